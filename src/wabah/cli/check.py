"""`wabah check`: the verdicts on what a paper claims."""

import sys

from wabah.api.model import Model
from wabah.cli.answering import answer, spinner
from wabah.cli.common import command, option, takes_json, takes_model, takes_working
from wabah.messages import message


@command(message("Judge the model's 'claim' lines. The exit status is 1 if one fails."))
@takes_model
@option("--claim", "claims", multiple=True, metavar="TEXT", help=message('A further claim, such as "R0 < 1".'))
@takes_working
@takes_json
def check(model: Model, claims: tuple[str, ...], working: bool, as_json: bool) -> None:
    with spinner(message("Judging the claims")):
        found = model.check(*claims)
    if any(claim.counterexample for claim in found.claims):
        hint = message("Next: give those --set options to 'wabah analyze', or add --working to see the model as read.")
    else:
        hint = message("Next: --working shows the model as read, and 'wabah analyze --working' the steps.")
    answer(found, as_json, working, hint)
    one_fails = any(claim.verdict == "fails" for claim in found.claims)
    sys.exit(1 if one_fails else 0)
