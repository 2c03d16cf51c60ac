"""Finding a non-negative point from which a class goes negative."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from wabah.analysis.proofs.basics import Basics
from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.core import Certificate, Setting, at_present
from wabah.checker.regions import Escape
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


def find_leak(found: Basics) -> Leak | None:
    """Sought inside the region first, where it tells most, and with as many classes empty as can be."""
    shop, system = found.shop, found.shop.system
    model, random = system.model, np.random.default_rng(0)
    extra = {
        name: number(Fraction(f"{system.sample[name]:.1g}")) for name in model.parameters if name not in model.values
    }
    given = {**model.exact_values, **extra} | {
        name: value for name, value in shop.setting.given.items() if name == TIME
    }
    setting = Setting(model, system.states, given)
    size = max(system.typical(system.states).values())
    for state in found.open_faces:
        rate = at_present(setting.rates[state], {state: ZERO})
        inputs = list(dict.fromkeys(node for node in rate.walk() if node.name))
        points = _trial_points(random, size, len(inputs))
        with np.errstate(all="ignore"):
            rates = np.broadcast_to(Tape([rate], inputs).bind(arrays())(list(points.T))[0], len(points))
        if (rates < 0).any():
            row = min(
                np.flatnonzero(rates < 0),
                key=lambda row: (points[row].sum() > size, np.count_nonzero(points[row]), points[row].sum()),
            )
            point = {symbol(name): ZERO for name in system.states} | {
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
