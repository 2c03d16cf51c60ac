from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from wabah.api.model import Model
from wabah.api.simulation import Simulation, overlay
from wabah.cli.common import FILE, check_outputs, deliver, name_and_value, names_in, takes_model, tell, warn
from wabah.errors import ComputationError, InputError
from wabah.formats.csv_out import Cell

_MOST_RUNS = 24


@click.command()
@takes_model
@click.option("--until", type=float, metavar="T", help="The last time. By default, the end of the 'time:' line.")
@click.option("--method", type=click.Choice(["auto", "rk4", "scipy"]), default="auto", help="rk4 needs --step.")
@click.option("--step", type=float, metavar="H", help="The fixed step of classical RK4.")
@click.option("--rtol", type=float, default=1e-9, show_default=True, help="The relative tolerance of each step.")
@click.option("--rows", type=int, metavar="N", help="Rows in the table. By default 1001, or every RK4 step.")
@click.option("--show", multiple=True, metavar="X,Y", help="Classes, definitions or sums to give in place of all.")
@click.option("--vary", multiple=True, metavar="NAME=A,B,C", help="Overlay a run for each value.")
@click.option("--compare", multiple=True, metavar="NAME,NAME", help="Overlay these scenarios on the model as given.")
@click.option("--phase", metavar="X,Y", help="Make the plot a phase portrait.")
@click.option("--view", type=click.Choice(["totals", "multiples", "heatmap"]), help="How to draw many groups.")
@click.option("--out", type=FILE, help="Write the table to a .csv or .xlsx file; - for standard output.")
@click.option("--plot", type=FILE, help="Draw it to this .png, .svg or .pdf file.")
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
    """Solve the equations from the initial values."""
    from wabah.report.sections.simulation import runs_document

    check_outputs(model, table=out, plot=plot)
    plane = names_in([phase]) if phase is not None else []
    if phase is not None and (len(plane) != 2 or not plot):
        raise InputError("A phase portrait needs two quantities and a file.", "Write --phase S,I --plot phase.png.")
    shown = list(dict.fromkeys([*(names_in(show) or model.states * (not model._model.grouped)), *plane]))
    shown = shown if show or plane else []
    variants = _variants(model, vary, names_in(compare))
    runs = {title: variant._simulate(show=shown, **settings) for title, variant in variants.items()}
    deliver(lambda: runs_document(model._equations, {title: run._run for title, run in runs.items()}), _rows(runs), out)
    shared = set.intersection(*(set(run._run.warnings) for run in runs.values()))
    warn(dict.fromkeys(w if w in shared else f"{title}: {w}" for title, run in runs.items() for w in run._run.warnings))
    if plot:
        if "" in runs and not plane:
            runs[""].plot(plot, view=view)
        else:
            overlay(runs, plot, phase=(plane[0], plane[1]) if plane else None)
        tell(f"Wrote {plot}.")
    if stops := [
        f"The run {title + ' ' * bool(title)}stopped early: {run.stopped}."
        for title, run in runs.items()
        if run.stopped
    ]:
        raise ComputationError("\n".join(stops), "The results up to that time are kept.")


def _variants(model: Model, vary: Sequence[str], scenarios: Sequence[str]) -> dict[str, Model]:
    from wabah.experiments.designs import axis

    bases = {"as given" * bool(scenarios): model} | {name: model.with_scenario(name) for name in scenarios}
    pairs = (name_and_value(written, "--vary", "tau=0,20,40") for written in vary)
    axes = [axis(model._about([name]), model._spelled(name), values) for name, values in pairs]
    if len(bases) * math.prod(a.count for a in axes) > _MOST_RUNS:
        raise InputError(f"One figure holds at most {_MOST_RUNS} runs.", "List fewer values, or use 'wabah sweep'.")
    variants = {}
    for (title, base), *values in itertools.product(bases.items(), *(a.points().tolist() for a in axes)):
        changes = {a.name: value for a, value in zip(axes, values, strict=True)}
        parts = [title] * bool(title) + [f"{name} = {value:.10g}" for name, value in changes.items()]
        variants[", ".join(parts)] = base.with_values(changes)
    return variants


def _rows(runs: dict[str, Simulation]) -> Iterator[Sequence[Cell]]:
    for index, (title, run) in enumerate(runs.items()):
        header, rows = next(table := run._rows()), table
        if not index:
            yield ["run", *header] if title else header
        yield from ([title, *row] for row in rows) if title else rows
