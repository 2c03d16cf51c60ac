"""Finding a non-negative point from which a class goes negative."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from wabah.analysis.proofs.basics import Basics
from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.core import Certificate, Setting, at_present
from wabah.checker.positivity import Escape, open_divisors
from wabah.checker.walls import Wall
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import Tape, arrays, evaluate
from wabah.model.expression import TIME, ZERO, Expr, add, number, symbol
from wabah.model.model import initial_name
from wabah.model.printing import text

_TRIALS = 4000


@dataclass(frozen=True)
class Leak:
    """A non-negative point from which `state` goes negative, at the file's values and any others in `values`."""

    state: str
    terms: tuple[Expr, ...]
    point: dict[Expr, Expr]
    values: dict[str, Expr]
    rate: float
    certificate: Certificate | None

    @property
    def cause(self) -> str:
        cause = f"the term {text(add(self.terms))} still drains it when it is empty"
        return cause + ", unless the start is made to match the history" * any("lag" in term.ops for term in self.terms)

    @property
    def settings(self) -> dict[str, Expr] | None:
        """The values from which a run shows it, unless that takes a history or a later start."""
        if any(node.op == "lag" or node.name == TIME for node in self.point):
            return None
        return self.values | {initial_name(node.name): value for node, value in self.point.items()}


def find_leak(found: Basics, faces: Sequence[str]) -> Leak | None:
    """For one of these classes, at a point of the feasible region where the rates are defined. Small points with many
    classes empty come first, since they tell most."""
    shop, system = found.shop, found.shop.system
    model, random = system.model, np.random.default_rng(0)
    extra = {
        name: number(Fraction(f"{system.sample[name]:.1g}")) for name in model.parameters if name not in model.values
    }
    frozen = {name: value for name, value in shop.setting.given.items() if name == TIME}
    given = {**model.exact_values, **extra, **frozen}
    walls = tuple(Wall(wall.classes, substitute(wall.top, given)) for wall in system.feasible_region)
    setting = Setting(model, model.states, given, walls=walls)
    divisors = open_divisors(setting, list(setting.rates.values()))
    size = max(system.typical(system.states).values())
    for state in faces:
        nodes = [setting.rates[state], *(wall.room for wall in walls), *divisors]
        nodes = [at_present(node, {state: ZERO}) for node in nodes]
        inputs = list(dict.fromkeys(part for node in nodes for part in node.walk() if part.name))
        points = _trial_points(random, size, len(inputs))
        with np.errstate(all="ignore"):
            rates, *others = (
                np.broadcast_to(x, len(points)) for x in Tape(nodes, inputs).bind(arrays())(list(points.T))
            )
        leaks = rates < 0
        for room in others[: len(walls)]:
            leaks &= room >= 0
        for divisor in others[len(walls) :]:
            leaks &= divisor > 0
        if leaks.any():
            row = min(
                np.flatnonzero(leaks),
                key=lambda row: (points[row].sum() > size, np.count_nonzero(points[row]), points[row].sum()),
            )
            point = {symbol(name): ZERO for name in dict.fromkeys([*system.states, state])} | {
                node: number(Fraction(f"{x:.1g}")) for node, x in zip(inputs, points[row], strict=True)
            }
            return _leak(shop, setting, state, point, extra, float(rates[row]))
    return None


def _trial_points(random: np.random.Generator, size: float, width: int) -> np.ndarray:
    points = size * 10 ** random.uniform(-2.5, 0, (_TRIALS, width)) * random.choice([1, 1, 1, 1e3], (_TRIALS, 1))
    points *= random.random(points.shape) < 0.6
    scale = 10 ** np.floor(np.log10(np.where(points > 0, points, 1)))
    return np.round(points / scale) * scale


def _leak(
    shop: Workshop, setting: Setting, state: str, point: dict[Expr, Expr], values: dict[str, Expr], rate: float
) -> Leak:
    def size(term: Expr) -> float:
        return evaluate(transform(substitute(term, setting.given), point.get), {})

    flows = shop.system.flows
    terms = flows.as_written([term for term in flows.terms[state] if size(term.value) < 0])
    with shop.supposing((), may_assume=False):
        return Leak(state, tuple(terms), point, values, rate, shop.certify(Escape(setting, state, point)))
