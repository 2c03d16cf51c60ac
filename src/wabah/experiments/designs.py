"""Which sets of values to try: a grid, a Latin hypercube or the rows of a table."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from wabah.errors import InputError, listing
from wabah.formats.tables import Table
from wabah.model.model import Model, initial_name
from wabah.simulation.problem import Array

MOST_RUNS = 10_000_000
MOST_VALUES = 30_000_000
_POINTS = 41

Spec = str | Sequence[float] | None


@dataclass(frozen=True)
class Axis:
    """The values of one parameter: those `listed`, or else a range, with `count` points if it is part of a grid."""

    name: str
    low: float
    high: float
    count: int = _POINTS
    logarithmic: bool = False
    listed: tuple[float, ...] = ()

    def at(self, fractions: Array) -> Array:
        """The values that lie these fractions of the way along."""
        if self.listed:
            return np.array(self.listed)[np.minimum((fractions * len(self.listed)).astype(int), len(self.listed) - 1)]
        if self.logarithmic:
            return rounded(self.low * (self.high / self.low) ** fractions)
        return rounded(self.low + (self.high - self.low) * fractions)

    def points(self) -> Array:
        return np.array(self.listed) if self.listed else self.at(np.linspace(0, 1, self.count))


def rounded(values: Array) -> Array:
    """To the 12 digits that a table of results shows, so that a row of it can be run again exactly."""
    parts = np.array_split(values, 1 + len(values) // 50_000)
    return np.concatenate([np.array([float(f"{value:.12g}") for value in part.tolist()]) for part in parts])


def require_varied(model: Model, name: str) -> None:
    if name.removesuffix("(0)") not in model.states or not name.endswith("(0)"):
        model.require_parameter(name)


def axis(model: Model, name: str, spec: Spec, spread: float | None = None) -> Axis:
    """From "0.1..2", "0.1..2:50", "0.1..2:50:log", "0,20,40", a list of numbers, or nothing: the model's range."""
    require_varied(model, name)
    if spec is None:
        if name in model.ranges:
            return Axis(name, *model.ranges[name])
        if spread is not None and model.values.get(name):
            low, high = sorted(model.values[name] * (1 + side * spread) for side in (-1, 1))
            return Axis(name, low, high)
        raise InputError(
            f"{name} has no range.", f"Write --vary {name}=0.1..2, or add a line 'range {name}: 0.1 .. 2'."
        )
    return read_axis(name, spec)


def read_axis(name: str, spec: str | Sequence[float]) -> Axis:
    forms = f"Write {name}=0.1..2, {name}=0.1..2:50 for 50 points, {name}=0.1..2:50:log, or {name}=0,20,40."
    try:
        found = _parsed(name, spec)
    except (ValueError, TypeError, ZeroDivisionError, OverflowError):
        raise InputError(f"Cannot read the values of {name}.", forms) from None
    is_range = found.low < found.high and found.count >= 2 and (found.low > 0 or not found.logarithmic)
    if not all(map(math.isfinite, (found.low, found.high, *found.listed))) or not (found.listed or is_range):
        raise InputError(f"The range of {name} is empty, or has no logarithm.", f"Put the smaller end first. {forms}")
    return found


def _number(written: str) -> float:
    above, _, below = written.partition("/")
    return float(above) / float(below or 1)


def _parsed(name: str, spec: str | Sequence[float]) -> Axis:
    found = (
        re.fullmatch(r"([^:]+?)\.\.([^:]+)(?::(\d{1,9}))?(:log)?", spec.replace(" ", ""))
        if isinstance(spec, str)
        else None
    )
    if found:
        return Axis(name, _number(found[1]), _number(found[2]), int(found[3] or _POINTS), bool(found[4]))
    listed = tuple(map(_number, spec.split(","))) if isinstance(spec, str) else tuple(map(float, spec))
    return Axis(name, min(listed), max(listed), len(listed), listed=listed)


@dataclass(frozen=True)
class Design:
    """A row of `values` for each run. A grid has `axes`; a table carries its other columns along as text."""

    names: tuple[str, ...]
    values: Array
    axes: tuple[Axis, ...] = ()
    is_grid: bool = False
    carried: Mapping[str, Sequence[str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def check_size(runs: int, width: int) -> None:
    if not 1 <= runs <= min(MOST_RUNS, MOST_VALUES // max(width, 1)):
        limits = f"{MOST_RUNS:,} runs and {MOST_VALUES:,} varied values"
        raise InputError(f"This asks for {runs:,} runs. The limits are 1 to {limits}.", "Change the number of points.")


def grid(axes: Sequence[Axis]) -> Design:
    """The last parameter changes fastest."""
    check_size(math.prod(a.count for a in axes), len(axes))
    columns = np.meshgrid(*(a.points() for a in axes), indexing="ij", copy=False)
    return Design(tuple(a.name for a in axes), np.stack(columns, axis=-1).reshape(-1, len(axes)), tuple(axes), True)


def latin_hypercube(axes: Sequence[Axis], samples: int, seed: int) -> Design:
    """McKay, Beckman and Conover (1979): each of `samples` equal slices of every range is tried once."""
    check_size(samples, len(axes))
    random, values = np.random.default_rng(abs(seed)), np.empty((samples, len(axes)))
    for column, a in zip(values.T, axes, strict=True):
        column[:] = a.at((random.permutation(samples) + random.random(samples)) / samples)
    return Design(tuple(a.name for a in axes), values, tuple(axes))


def from_table(model: Model, table: Table, columns: Mapping[str, str]) -> Design:
    """A column sets the parameter that `columns` gives it to, or else the one with its name."""
    settable = [*model.parameters, *map(initial_name, model.states)]
    sources = {name: name for name in table.header if name in settable and name not in columns.values()} | dict(columns)
    if not sources:
        remedy = f"Say which column sets which parameter, as in --column {(settable or ['p'])[0]}={table.header[-1]}."
        raise InputError(f"No column of {table.source} is named after a parameter.", remedy)
    for name in sources:
        require_varied(model, name)
    check_size(len(table.rows), len(sources))
    values = np.array([table.numbers(column) for column in sources.values()]).T
    carried = {name: [row[i] for row in table.rows] for i, name in enumerate(table.header) if sources.get(name) != name}
    carried = {f"{name} (table)" if name in sources else name: cells for name, cells in carried.items()}
    taken = "The table sets " + listing(n if n == column else f"{n} (from {column})" for n, column in sources.items())
    return Design(tuple(sources), values, carried=carried, notes=(*table.comments, f"{taken}."))
