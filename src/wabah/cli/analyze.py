"""`wabah analyze`: the analysis of a model, as text, as JSON or as a report."""

from pathlib import Path

import click

from wabah.api.model import Model
from wabah.cli.common import (
    check_outputs,
    print_document,
    print_json,
    takes_language,
    takes_model,
    takes_report,
    tell,
    warn,
)
from wabah.messages import language


@click.command()
@takes_model
@click.option("--parameter", metavar="NAME", help="The parameter whose threshold leads the findings.")
@click.option("--working", is_flag=True, help="Also print the matrices, polynomials and Routh tables.")
@takes_report
@takes_language
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
@click.option("--at", type=float, metavar="T", help="Freeze rates that depend on time at this time.")
@click.option("--effort", type=float, default=1.0, metavar="X", help="Allow X times the usual symbolic work.")
@click.option("--no-proofs", is_flag=True, help="Skip the theorems, to answer sooner.")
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
    """Find R0, the equilibria and their stability, with proofs."""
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
        tell(f"Wrote {report}.")
    elif not (working or as_json):
        tell("\nFor the working, add --working, or --report FILE.html.")
