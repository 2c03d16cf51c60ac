"""Finding a *leak*: a non-negative point at which a class is 0 and still falls, so that positivity fails.

Thousands of random points with one significant digit are tried at once in floating point. The plainest that shows a
negative rate then goes to the checker, as the point of the theorem in `checker.theorems.negativity`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from wabah.analysis.proofs.prover import Prover
from wabah.checker.certificate import Certificate
from wabah.checker.divisors import open_divisors
from wabah.checker.setting import Setting, at_present
from wabah.checker.theorems.negativity import GoesNegative
from wabah.checker.walls import Wall
from wabah.messages import Message, message
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import Tape, arrays, evaluate
from wabah.model.expression import TIME, ZERO, Expr, add, number, symbol
from wabah.model.model import initial_name

_TRIALS = 4000

Point = dict[Expr, Expr]


@dataclass(frozen=True)
class Leak:
    """At the `point`, the class `state` is 0 and has this negative `rate`, because of these `terms`. That is at the
    file's values, and with these `values` for any that it lacks."""

    state: str
    terms: tuple[Expr, ...]
    point: Point
    values: dict[str, Expr]
    rate: float
    certificate: Certificate[GoesNegative] | None

    @property
    def cause(self) -> Message:
        cause = message("the term {term} still drains it when it is empty", term=add(self.terms))
        if any("lag" in term.ops for term in self.terms):
            return message("{cause}, unless the start is made to match the history", cause=cause)
        return cause

    @property
    def settings(self) -> dict[str, Expr] | None:
        """The values from which a run shows it, unless that takes a history or a later start."""
        if any(node.op == "lag" or node.name == TIME for node in self.point):
            return None
        return self.values | {initial_name(node.name): value for node, value in self.point.items()}


def find_leak(prover: Prover, suspects: Sequence[str], within: Sequence[Wall] | None = None) -> Leak | None:
    """For one of these classes, at a point of the feasible region where the rates are defined. The point may be
    asked to lie `within` other walls instead."""
    system, model = prover.system, prover.system.model
    values = {name: _to_one_digit(system.sample[name]) for name in model.parameters if name not in model.values}
    frozen = {name: value for name, value in prover.setting.given.items() if name == TIME}
    given = {**model.exact_values, **values, **frozen}
    region = system.feasible_region if within is None else within
    walls = tuple(Wall(wall.classes, substitute(wall.top, given)) for wall in region)
    setting = Setting(model, model.states, given, walls=walls)
    size, random = max(system.typical(system.states).values()), np.random.default_rng(0)
    for name in suspects:
        found = _falling_at(setting, name, size, random)
        if found is None:
            continue
        coordinates, rate = found
        point = {symbol(other): ZERO for other in (*system.states, name)} | coordinates
        draining = [term for term in system.flows.terms[name] if _value_at(setting, point, term.value) < 0]
        with prover.supposing((), may_assume=False):
            certificate = prover.certify(GoesNegative(setting, name, point))
        return Leak(name, tuple(system.flows.as_written(draining)), point, values, rate, certificate)
    return None


def _falling_at(setting: Setting, name: str, size: float, random: np.random.Generator) -> tuple[Point, float] | None:
    """A point at which this class is 0 and falls, with its rate there."""
    walls, divisors = setting.walls, open_divisors(setting, list(setting.rates.values()))
    nodes = [at_present(node, {name: ZERO}) for node in (setting.rates[name], *(w.room for w in walls), *divisors)]
    inputs = list(dict.fromkeys(part for node in nodes for part in node.walk() if part.name))
    points = _trial_points(random, size, len(inputs))
    with np.errstate(all="ignore"):
        columns = Tape(nodes, inputs).bind(arrays())(list(points.T))
    rates, *others = (np.broadcast_to(column, len(points)) for column in columns)
    is_leak = rates < 0
    for room in others[: len(walls)]:
        is_leak &= room >= 0
    for divisor in others[len(walls) :]:
        is_leak &= divisor > 0
    if not is_leak.any():
        return None

    def oddness(row: int) -> tuple[bool, int, float]:
        """Small points with many classes empty tell most."""
        return points[row].sum() > size, int(np.count_nonzero(points[row])), points[row].sum()

    row = min(np.flatnonzero(is_leak).tolist(), key=oddness)
    return {node: _to_one_digit(x) for node, x in zip(inputs, points[row], strict=True)}, float(rates[row])


def _trial_points(random: np.random.Generator, size: float, width: int) -> np.ndarray:
    """Mostly below the typical size, a quarter far above it, and with four in ten coordinates 0."""
    points = size * 10 ** random.uniform(-2.5, 0, (_TRIALS, width)) * random.choice([1, 1, 1, 1e3], (_TRIALS, 1))
    points *= random.random(points.shape) < 0.6
    leading_place = 10 ** np.floor(np.log10(np.where(points > 0, points, 1)))
    return np.round(points / leading_place) * leading_place


def _to_one_digit(value: float) -> Expr:
    return number(Fraction(f"{value:.1g}"))


def _value_at(setting: Setting, point: Point, node: Expr) -> float:
    return evaluate(transform(substitute(node, setting.given), point.get), {})
