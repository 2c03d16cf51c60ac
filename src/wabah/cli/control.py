"""The command `control`."""

from pathlib import Path

from wabah.api.model import Model
from wabah.cli.answering import answer, report_file
from wabah.cli.common import (
    FILE,
    check_outputs,
    command,
    option,
    progress_bar,
    takes_json,
    takes_model,
    takes_report,
    takes_working,
)
from wabah.cli.common.reports import ReportWanted
from wabah.messages import message


@command(message("Find what ends the spread, and the cheapest controls."))
@takes_model
@option("--until", type=float, metavar="T", help=message("The end of the plan. By default, that of the 'time:' line."))
@option("--cases", metavar="RATE", help=message("The rate of the cases to avert. By default, new infections."))
@option("--at", type=float, metavar="T", help=message("For R0, freeze rates that depend on time at this time."))
@takes_working
@takes_json
@option("--out", type=FILE, help=message("Write plans, or else targets, as .csv or .xlsx; - for standard output."))
@option("--plot", type=FILE, help=message("Draw them to this .png, .svg or .pdf file."))
@takes_report
def control(
    model: Model,
    until: float | None,
    cases: str | None,
    at: float | None,
    working: bool,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    report: ReportWanted | None,
) -> None:
    check_outputs(model, table=out, plot=plot, report=report)
    with progress_bar(message("parts")) as progress:
        found = model.control(until, cases=cases, at=at, progress=progress)
    hint = message("Next: --working shows the details, and --report control.docx writes the chapter.")
    files = [(plot, found.plot), *report_file(report, found)]
    answer(found, as_json, working, "" if report else hint, out, found._rows(), files)
