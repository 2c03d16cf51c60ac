"""The command `control`."""

from typing import Any

import click

from wabah.api.model import Model
from wabah.cli.common import FILE, check_outputs, hand_over, progress_bar, takes_model, takes_report


@click.command()
@takes_model
@click.option("--until", type=float, metavar="T", help="The end of the plan. By default, that of the 'time:' line.")
@click.option("--cases", metavar="RATE", help="The rate of the cases to avert. By default, new infections.")
@click.option("--at", type=float, metavar="T", help="For R0, freeze rates that depend on time at this time.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
@click.option("--out", type=FILE, help="Write plans, or else targets, as .csv or .xlsx; - for standard output.")
@click.option("--plot", type=FILE, help="Draw them to this .png, .svg or .pdf file.")
@takes_report
def control(model: Model, until: float | None, cases: str | None, at: float | None, **outputs: Any) -> None:
    """Find what ends the spread, and the cheapest controls."""
    check_outputs(model, table=outputs["out"], plot=outputs["plot"], report=outputs["report"])
    with progress_bar("parts") as progress:
        found = model.control(until, cases=cases, at=at, progress=progress)
    hand_over(model, found, **outputs)
