"""The command `wabah simulate`."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from wabah.api.model import Model
from wabah.api.simulation import Simulation, overlay, stopped_early
from wabah.cli.common import (
    FILE,
    check_outputs,
    command,
    deliver,
    name_and_value,
    names_in,
    option,
    takes_model,
    warn,
    wrote,
)
from wabah.errors import ComputationError, InputError
from wabah.formats.csv_out import Cell
from wabah.messages import listing, message, sentences, separated
from wabah.simulation.integrators import AUTO, methods, with_fixed_step

_MOST_RUNS = 24
_METHOD_HELP = sentences(
    *(message("{method} needs --step.", method=integrator.name) for integrator in with_fixed_step())
)
_STEP_HELP = message("The fixed step of {methods}.", methods=listing([each.title for each in with_fixed_step()], "or"))


@command(message("Solve the equations from the initial values."))
@takes_model
@option("--until", type=float, metavar="T", help=message("The last time. By default, the end of the 'time:' line."))
@option("--method", type=click.Choice(methods()), default=AUTO, help=_METHOD_HELP)
@option("--step", type=float, metavar="H", help=_STEP_HELP)
@option("--rtol", type=float, default=1e-9, show_default=True, help=message("The relative tolerance of each step."))
@option("--rows", type=int, metavar="N", help=message("Rows in the table. By default 1001, or every RK4 step."))
@option("--show", multiple=True, metavar="X,Y", help=message("Classes, definitions or sums to give in place of all."))
@option("--vary", multiple=True, metavar="NAME=A,B,C", help=message("Overlay a run for each value."))
@option("--compare", multiple=True, metavar="NAME,NAME", help=message("Overlay these scenarios on the model as given."))
@option("--phase", metavar="X,Y", help=message("Make the plot a phase portrait."))
@option("--view", type=click.Choice(["totals", "multiples", "heatmap"]), help=message("How to draw many groups."))
@option("--out", type=FILE, help=message("Write the table to a .csv or .xlsx file; - for standard output."))
@option("--plot", type=FILE, help=message("Draw it to this .png, .svg or .pdf file."))
def simulate(
    model: Model,
    show: Sequence[str],
    vary: Sequence[str],
    compare: Sequence[str],
    phase: str | None,
    view: str | None,
    out: Path | None,
    plot: Path | None,
    **settings: Any,
) -> None:
    from wabah.report.sections.simulation import runs_document

    check_outputs(model, table=out, plot=plot)
    plane = names_in([phase]) if phase is not None else []
    if phase is not None and (len(plane) != 2 or not plot):
        cause = message("A phase portrait needs two quantities and a file.")
        raise InputError(cause, message("Write --phase S,I --plot phase.png."))
    shown = _shown(model, show, plane)
    variants = _variants(model, vary, names_in(compare))
    runs = {title: variant._simulate(show=shown, **settings) for title, variant in variants.items()}
    deliver(lambda: runs_document(model._equations, {title: run._run for title, run in runs.items()}), _rows(runs), out)
    warn(_warnings(runs))
    if plot:
        if plane:
            overlay(runs, plot, phase=(plane[0], plane[1]))
        elif "" in runs:
            runs[""].plot(plot, view=view)
        else:
            overlay(runs, plot)
        wrote(plot)
    _fail_if_stopped(runs)


def _shown(model: Model, show: Sequence[str], plane: Sequence[str]) -> list[str]:
    """The columns of the table, with the two axes of a phase portrait among them. Empty stands for all the classes."""
    if not show and not plane:
        return []
    names = list(names_in(show))
    if not names and not model._model.grouped:
        names = list(model.states)
    return list(dict.fromkeys([*names, *plane]))


def _variants(model: Model, vary: Sequence[str], scenarios: Sequence[str]) -> dict[str, Model]:
    """A model for each scenario and each combination of values, by its title. A single run has the title ""."""
    from wabah.experiments.designs import axis

    bases = {"": model}
    if scenarios:
        bases = {message("as given"): model} | {name: model.with_scenario(name) for name in scenarios}
    axes = []
    for written in vary:
        name, values = name_and_value(written, "--vary", "tau=0,20,40")
        axes.append(axis(model._about([name]), model._spelled(name), values))
    if len(bases) * math.prod(varied.count for varied in axes) > _MOST_RUNS:
        cause = message("One figure holds at most {most} runs.", most=_MOST_RUNS)
        raise InputError(cause, message("List fewer values, or use 'wabah sweep'."))

    variants: dict[str, Model] = {}
    for scenario, base in bases.items():
        for point in itertools.product(*(varied.points().tolist() for varied in axes)):
            changes = {varied.name: value for varied, value in zip(axes, point, strict=True)}
            parts: list[str] = [
                message("{name} = {value:.10g}", name=name, value=value) for name, value in changes.items()
            ]
            if scenario:
                parts.insert(0, scenario)
            variants[separated(parts)] = base.with_values(changes)
    return variants


def _rows(runs: dict[str, Simulation]) -> Iterator[Sequence[Cell]]:
    """One table for all the runs. If they have titles, those are its first column."""
    if "" in runs:
        yield from runs[""]._rows()
        return
    for index, (title, run) in enumerate(runs.items()):
        rows = run._rows()
        header = next(rows)
        if index == 0:
            yield ["run", *header]
        for row in rows:
            yield [str(title), *row]


def _warnings(runs: dict[str, Simulation]) -> list[str]:
    """A warning that every run has is given once, and any other is given with the title of its run."""
    shared = set.intersection(*(set(run._run.warnings) for run in runs.values()))
    found = []
    for title, run in runs.items():
        found += [warning if warning in shared else separated([title, warning], ": ") for warning in run._run.warnings]
    return list(dict.fromkeys(found))


def _fail_if_stopped(runs: dict[str, Simulation]) -> None:
    lines: list[str] = []
    for title, run in runs.items():
        if run.stopped and title:
            lines.append(message("The run {title} stopped early: {reason}.", title=title, reason=run.stopped))
        elif run.stopped:
            lines.append(stopped_early(run.stopped))
    if lines:
        raise ComputationError(separated(lines, "\n"), message("The results up to that time are kept."))
