"""The linearisation of a delay model at an equilibrium, and its stability at the given delays.

For x'(t) = f(x(t), x(t - tau_1), x(t - tau_2), ...), a small departure y from an equilibrium obeys

    y'(t) = A_0 y(t) + sum_k A_k y(t - tau_k),

where A_k is the derivative of f in its kth argument. The equilibrium is stable if every root s of

    det(s I - A_0 - sum_k A_k exp(-s tau_k)) = 0

has a negative real part, and unstable if some root has a positive one.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from wabah.algebra.delay_roots import LinearDelay, rightmost_roots
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.stability import Stability, is_smooth
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import Total, reduced_jacobian
from wabah.messages import counted, listing, message
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate_all
from wabah.model.expression import ZERO, Expr, symbol


class LaggedRates:
    """The `rates` f, with each delayed class as a variable of its own, so that f can be differentiated in it.

    `copies[k]` names the classes as they were `delays[k]` earlier. `at_rest` turns each copy back into its class.
    """

    def __init__(self, rates: Mapping[str, Expr], totals: Sequence[Total]) -> None:
        lags = list(dict.fromkeys(node for rate in rates.values() for node in rate.walk() if node.op == "lag"))
        self.delays = list(dict.fromkeys(lag.args[0] for lag in lags))
        self.copies = [{state: f"{state} #lag{k}" for state in rates} for k in range(len(self.delays))]
        names = {lag: symbol(self.copies[self.delays.index(lag.args[0])][lag.name]) for lag in lags}
        self.rates = {state: transform(rate, names.get, fold=False) for state, rate in rates.items()}
        self.totals = totals
        self.at_rest = {copy: symbol(state) for copies in self.copies for state, copy in copies.items()}

    @cached_property
    def matrices(self) -> list[list[list[Expr]]]:
        """A_0, A_1, ... as formulas in an equilibrium, on the level set of the totals."""
        present = {state: state for state in self.rates}
        matrices = []
        for variables in [present, *self.copies]:
            _, rows = reduced_jacobian(self.rates, self.totals, variables)
            matrices.append([[substitute(entry, self.at_rest) for entry in row] for row in rows])
        return matrices

    @cached_property
    def entries(self) -> list[Expr]:
        """The delays, and then the entries of the matrices, as one list to evaluate."""
        return [*self.delays, *(entry for matrix in self.matrices for row in matrix for entry in row)]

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
    """The rates of the other classes, while these are zero."""
    empty = dict.fromkeys(absent, ZERO)
    return {state: substitute(rate, empty) for state, rate in rates.items() if state not in empty}


def delay_stability(rates: LaggedRates, system: System, point: Point) -> Stability:
    """From the rightmost characteristic roots."""
    if lacking := system.model.lacking(rates.delays):
        return Stability(None, Status.UNDECIDED, message("there is no value for {names}", names=listing(lacking)))
    linear = rates.linearised(system.model.values | point.floats)
    at_rest = [substitute(rate, rates.at_rest) for rate in rates.rates.values()]
    if linear is None or not is_smooth(at_rest, {**system.values, **point.state}, point.state):
        return Stability(None, Status.UNDECIDED, message("the rates have no derivative there"))
    roots = rightmost_roots(linear)
    noise = 1e-11 * float(np.abs(roots.values).max(initial=0))
    listed = tuple(map(complex, roots.values))
    if growing := int((roots.values.real > noise).sum()):
        if roots.resolved:
            reason = counted(
                "one characteristic root has a positive real part",
                "{count} characteristic roots have a positive real part",
                growing,
            )
        else:
            reason = counted(
                "at least one characteristic root has a positive real part",
                "at least {count} characteristic roots have a positive real part",
                growing,
            )
        return Stability(False, Status.COMPUTED, reason, eigenvalues=listed)
    stable = Stability(
        True, Status.COMPUTED, message("every characteristic root has a negative real part"), eigenvalues=listed
    )
    if not roots.resolved:
        return stable.undecided(
            message("the delay is too long beside the fastest rate for all the roots to be resolved")
        )
    if (roots.values.real >= -noise).any():
        return stable.undecided(message("a characteristic root lies on the imaginary axis, to working precision"))
    return stable
