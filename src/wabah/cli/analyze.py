"""`wabah analyze`: the analysis of a model, as text, as JSON or as a report."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wabah.api.model import Model
from wabah.cli.common import (
    ReportWanted,
    check_outputs,
    command,
    option,
    print_document,
    print_json,
    takes_json,
    takes_model,
    takes_report,
    takes_working,
    warn,
    wrote,
)
from wabah.cli.common.output import has_colour, terminal_width
from wabah.messages import message

if TYPE_CHECKING:
    from wabah.analysis import result
    from wabah.analysis.watching import Watcher
    from wabah.api.analysis import Analysis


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
    report: ReportWanted | None,
    as_json: bool,
    at: float | None,
    effort: float,
    no_proofs: bool,
) -> None:
    check_outputs(model, report=report)
    analysis = _watched(lambda watcher: model._analyze(parameter, at, effort, not no_proofs, watcher))
    if as_json:
        print_json(analysis.to_dict())
        warn(analysis.warnings)
    elif working:
        print_document(analysis._document())
        warn(analysis.warnings)
    else:
        _print_screen(analysis._results, "" if report else _what_next(model))
    if report:
        report.write(analysis)
        wrote(report.path)


def _watched(analysed: Callable[[Watcher | None], Analysis]) -> Analysis:
    """Only a terminal shows the progress. There, Ctrl-C during the theorems still leaves the rest of the answer."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
        return analysed(None)
    from wabah.cli.waiting import Waiting

    waiting = Waiting()
    try:
        with waiting:
            return analysed(waiting)
    except KeyboardInterrupt:
        if waiting.without_theorems:
            _print_screen(waiting.without_theorems, hint="")
        raise


def _print_screen(results: result.Analysis, hint: str) -> None:
    from wabah.report.screen.whole import screen

    shown = screen(results, terminal_width(), has_colour(), hint)
    click.echo(shown.results, nl=False)
    click.echo(shown.closing, nl=False, err=True)


def _what_next(model: Model) -> str:
    name = Path(model._model.source).stem
    if not re.fullmatch(r"[\w-]{1,20}", name):
        name = "model"
    return message("Next: --working shows the steps, and --report {name}.docx writes the chapter.", name=name)
