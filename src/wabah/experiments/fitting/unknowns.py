"""What a fit estimates, and the coordinates in which it searches."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wabah.errors import InputError
from wabah.experiments.designs import read_axis, require_varied
from wabah.model.evaluation import evaluate
from wabah.model.model import Model
from wabah.simulation.problem import Array

# The time at which the model starts, and the time from then to the first count.
TIMING = ("start", "lead")
Bounds = str | tuple[float, float] | None
_REACH = 1e6


@dataclass(frozen=True)
class Unknown:
    """A bound that is not `stated` is only as far as the search goes. For the start, the value is the lead."""

    name: str
    guess: float
    low: float
    high: float
    stated: tuple[bool, bool]
    is_timing: bool = False

    @property
    def typical(self) -> float:
        return abs(self.guess) or min(0.1, max(abs(self.low), abs(self.high)) / 2)


def _bounds(model: Model, name: str, written: Bounds) -> tuple[float, float] | None:
    if written is None:
        return model.ranges.get(name)
    text = written if isinstance(written, str) else "..".join(map(repr, map(float, written)))
    if not re.fullmatch(r"[^:,]+\.\.[^:,]+", text):
        raise InputError(f"Cannot read the bounds of {name}.", f"Write {name}=0..2.")
    found = read_axis(name, text)
    return found.low, found.high


def unknown(model: Model, name: str, written: Bounds, first: float, lead: float, length: float) -> Unknown:
    """`first` is the time of the first count, `lead` the lead that is given, and `length` the span of the data."""
    bounds = _bounds(model, name, written)
    if name in TIMING and name not in (*model.parameters, *model.definitions):
        bounds = bounds and ((first - bounds[1], first - bounds[0]) if name == "start" else bounds)
        low, high = bounds or (0.0, 20 * max(length, lead))
        if low < 0:
            raise InputError("The model cannot start after the first count.", f"Change the bounds of {name}.")
        return Unknown(name, min(max(lead or length / 4, low), high), low, high, (True, bool(bounds)), True)
    require_varied(model, name)
    given = model.expand(model.given[name]) if name in model.given else None
    value = evaluate(given, model.values) if given and given.names <= model.values.keys() else None
    guess = value if value is not None else 1.0 if name.endswith("(0)") else 0.1
    reach = _REACH * (abs(guess) or 1)
    low, high = bounds or (0.0 if guess >= 0 else -reach, reach)
    guess = guess if low <= guess <= high else (low + high) / 2
    return Unknown(name, guess, low, high, (bool(bounds) or not low, bool(bounds)))


@dataclass(frozen=True)
class Space:
    """A coordinate is the inverse hyperbolic sine of a value: like its logarithm, yet able to reach 0."""

    unknowns: Sequence[Unknown]

    def is_start(self, name: str) -> bool:
        """Whether it is the time at which the model starts, and not a value of the model's that has that name."""
        return name == "start" and any(own.is_timing and own.name == name for own in self.unknowns)

    @cached_property
    def _knees(self) -> Array:
        return np.array([own.typical / (1 if own.is_timing else 300) for own in self.unknowns])

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        low, high = (self.point(np.array([getattr(own, end) for own in self.unknowns])) for end in ("low", "high"))
        return low, high

    def point(self, values: Array) -> Array:
        return np.arcsinh(values / self._knees)

    def values(self, points: Array) -> Array:
        return np.sinh(points) * self._knees

    def starts(self, count: int, seed: int) -> Array:
        """The guess, and a Latin hypercube over the stated bounds, or else within a factor of 10 of the guess."""
        random, (low, high) = np.random.default_rng(abs(seed)), self.bounds
        typical = self.point(np.array([own.guess or own.typical for own in self.unknowns]))
        is_stated = np.array([own.stated[1] for own in self.unknowns])
        top = np.where(is_stated, high, np.minimum(typical + math.log(10), high))
        bottom = np.maximum(np.where(is_stated, np.minimum(top - 5, typical - 2), typical - math.log(10)), low)
        fractions = np.array(
            [(random.permutation(count - 1) + random.random(count - 1)) / max(count - 1, 1) for _ in typical]
        ).T
        return np.vstack(
            [self.point(np.array([own.guess for own in self.unknowns])), bottom + fractions * (top - bottom)]
        )


def require_some(estimate: Mapping[str, Bounds]) -> None:
    if not 0 < len(estimate) <= 30:
        raise InputError("A fit estimates 1 to 30 values.", "Write --estimate beta,gamma.")
