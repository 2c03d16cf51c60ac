"""`wabah analyze`: the analysis of a model, as text, as JSON or as a report."""

from pathlib import Path

from wabah.api.model import Model
from wabah.cli.common import (
    check_outputs,
    command,
    option,
    print_document,
    print_json,
    takes_json,
    takes_model,
    takes_report,
    takes_working,
    tell,
    warn,
    wrote,
)
from wabah.messages import language, message


@command(message("Find R0, the equilibria and their stability, with proofs."))
@takes_model
@option("--parameter", metavar="NAME", help=message("The parameter whose threshold leads the findings."))
@takes_working
@takes_report
@takes_json
@option("--at", type=float, metavar="T", help=message("Freeze rates that depend on time at this time."))
@option("--effort", type=float, default=1.0, metavar="X", help=message("Allow X times the usual symbolic work."))
@option("--no-proofs", is_flag=True, help=message("Skip the theorems, to answer sooner."))
def analyze(
    model: Model,
    parameter: str | None,
    working: bool,
    report: Path | None,
    as_json: bool,
    at: float | None,
    effort: float,
    no_proofs: bool,
) -> None:
    check_outputs(model, report=report)
    analysis = model.analyze(parameter=parameter, at=at, effort=effort, proofs=not no_proofs)
    warnings = list(analysis.warnings)
    if as_json:
        print_json(analysis.to_dict())
    else:
        document = analysis._notebook_document() if working else analysis._document()
        print_document(document)
    warn(warnings)
    if report:
        analysis.report(report, lang=language())
        wrote(report)
    elif not (working or as_json):
        tell("\nFor the working, add --working, or --report FILE.html.")
