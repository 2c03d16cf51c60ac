"""Rates in which each delayed class is a variable of its own, and their linearisation at a state of rest."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from wabah.algebra.delay_roots import LinearDelay, rightmost_roots
from wabah.algebra.newton import Array
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.stability import Stability, is_smooth
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import Total, reduced_jacobian
from wabah.errors import listing
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate_all
from wabah.model.expression import ZERO, Expr, symbol


class LaggedRates:
    """`copies[k]` names the classes as they were `delays[k]` earlier."""

    def __init__(self, rates: Mapping[str, Expr], totals: Sequence[Total]) -> None:
        lags = list(dict.fromkeys(node for rate in rates.values() for node in rate.walk() if node.op == "lag"))
        self.delays = list(dict.fromkeys(lag.args[0] for lag in lags))
        self.copies = [{state: f"{state} at delay {k}" for state in rates} for k in range(len(self.delays))]
        names = {lag: symbol(self.copies[self.delays.index(lag.args[0])][lag.name]) for lag in lags}
        self.rates = {state: transform(rate, names.get, fold=False) for state, rate in rates.items()}
        self.totals = totals
        self.at_rest = {copy: symbol(state) for copies in self.copies for state, copy in copies.items()}

    @cached_property
    def matrices(self) -> list[list[list[Expr]]]:
        """A0, A1, ... at a state of rest, on the level set of the totals."""
        names = [dict(zip(self.rates, self.rates, strict=True)), *self.copies]
        grids = (reduced_jacobian(self.rates, self.totals, variables)[1] for variables in names)
        return [[[substitute(entry, self.at_rest) for entry in row] for row in grid] for grid in grids]

    @cached_property
    def entries(self) -> list[Expr]:
        return [*self.delays, *(entry for grid in self.matrices for row in grid for entry in row)]

    def assembled(self, entries: Sequence[float]) -> LinearDelay | None:
        """From the values of `entries`; None if one is not finite."""
        count, size = len(self.delays), len(self.matrices[0])
        if not np.isfinite(entries).all():
            return None
        present, *delayed = np.array(entries[count:], dtype=float).reshape(count + 1, size, size)
        return LinearDelay(present, list(zip(map(float, entries[:count]), delayed, strict=True)))

    def linearised(self, values: Mapping[str, float]) -> LinearDelay | None:
        return self.assembled(evaluate_all(self.entries, values))


def without_classes(rates: Mapping[str, Expr], absent: Sequence[str]) -> dict[str, Expr]:
    empty = dict.fromkeys(absent, ZERO)
    return {state: substitute(rate, empty) for state, rate in rates.items() if state not in empty}


def noise_of(roots: Array) -> float:
    return 1e-11 * float(np.abs(roots).max(initial=0))


def delay_stability(rates: LaggedRates, system: System, point: Point) -> Stability:
    """From the rightmost characteristic roots."""
    if lacking := system.model.lacking(rates.delays):
        return Stability(None, Status.UNDECIDED, f"there is no value for {listing(lacking)}")
    linear = rates.linearised(system.model.values | point.floats)
    at_rest = [substitute(rate, rates.at_rest) for rate in rates.rates.values()]
    if linear is None or not is_smooth(at_rest, {**system.values, **point.state}, point.state):
        return Stability(None, Status.UNDECIDED, "the rates have no derivative there")
    roots = rightmost_roots(linear)
    noise, shown = noise_of(roots.values), tuple(map(complex, roots.values))
    growing = int((roots.values.real > noise).sum())
    found = Stability(True, Status.COMPUTED, "every characteristic root has a negative real part", eigenvalues=shown)
    if growing:
        count = "one characteristic root has" if growing == 1 else f"{growing} characteristic roots have"
        return Stability(
            False,
            Status.COMPUTED,
            f"{'at least ' * (not roots.resolved)}{count} a positive real part",
            eigenvalues=shown,
        )
    if not roots.resolved:
        return found.undecided("the delay is too long beside the fastest rate for all the roots to be resolved")
    if (roots.values.real >= -noise).any():
        return found.undecided("a characteristic root lies on the imaginary axis, to working precision")
    return found
