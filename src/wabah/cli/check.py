"""`wabah check`: the verdicts on what a paper claims."""

import sys

import click

from wabah.api.model import Model
from wabah.cli.common import print_document, print_json, takes_model, warn


@click.command()
@takes_model
@click.option("--claim", "claims", multiple=True, metavar="TEXT", help='A further claim, such as "R0 < 1".')
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
def check(model: Model, claims: tuple[str, ...], as_json: bool) -> None:
    """Judge the model's 'claim' lines. The exit status is 1 if one fails."""
    found = model.check(*claims)
    if as_json:
        print_json(found.to_dict())
    else:
        print_document(found._document())
    warn(found.warnings)
    one_fails = any(claim.verdict == "fails" for claim in found.claims)
    sys.exit(1 if one_fails else 0)
