from pathlib import Path

import click

from wabah.api.analysis import check_report_name
from wabah.api.model import Model
from wabah.cli.common import FILE, check_outputs, print_document, print_json, takes_model, tell, warn


@click.command()
@takes_model
@click.option("--parameter", metavar="NAME", help="The parameter whose threshold leads the findings.")
@click.option("--working", is_flag=True, help="Also print the matrices, polynomials and Routh tables.")
@click.option("--report", type=FILE, help="Write everything, with figures, to this .html file.")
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
    check_outputs(model, report)
    if report:
        check_report_name(report)
    analysis = model.analyze(parameter=parameter, at=at, effort=effort, proofs=not no_proofs)
    if as_json:
        print_json(analysis.to_dict())
    else:
        print_document(analysis._notebook_document() if working else analysis._document())
    warn(analysis.warnings)
    if report:
        analysis.report(report)
        tell(f"Wrote {report}.")
    elif not (working or as_json):
        tell("\nFor the working, add --working, or --report FILE.html.")
