"""`wabah check`: the verdicts on what a paper claims."""

import sys

import click

from wabah.api.model import Model
from wabah.cli.answering import answer, spinner
from wabah.cli.common import takes_model, takes_working
from wabah.messages import message


@click.command()
@takes_model
@click.option("--claim", "claims", multiple=True, metavar="TEXT", help='A further claim, such as "R0 < 1".')
@takes_working
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
def check(model: Model, claims: tuple[str, ...], working: bool, as_json: bool) -> None:
    """Judge the model's 'claim' lines. The exit status is 1 if one fails."""
    with spinner(message("Judging the claims")):
        found = model.check(*claims)
    if any(claim.counterexample for claim in found.claims):
        hint = message("Next: give those --set options to 'wabah analyze', or add --working to see the model as read.")
    else:
        hint = message("Next: --working shows the model as read, and 'wabah analyze --working' the steps.")
    answer(found, as_json, working, hint)
    one_fails = any(claim.verdict == "fails" for claim in found.claims)
    sys.exit(1 if one_fails else 0)
