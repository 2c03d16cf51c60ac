"""Linear systems with delays,  z' = A_0 z(t) + sum of A_k z(t - tau_k),  and the last step of LaSalle's principle.

Such a system is *cooperative* if A_0 has no negative entry off its diagonal, and no other A_k has any. Let A be the sum
of all the A_k, which is the system without its delays, and let s(A) be the largest real part of its eigenvalues.

Lemma 1. If a cooperative system has s(A) < 0, every characteristic root has a negative real part, whatever the delays.
If it has s(A) > 0, there is a positive root.

For let r be a root with Re r >= 0, and let r v = (A_0 + sum of A_k exp(-r tau_k)) v. Taking moduli in each row gives
A |v| >= (Re r) |v|, so s(A) >= 0 by Perron and Frobenius. And s(A_0 + sum of A_k exp(-r tau_k)) - r is continuous in a
real r, is s(A) at r = 0, and is negative for large r. Where it is 0, r is a root.

Lemma 2. Take a solution that is bounded for all time, past and future, on which some classes are at rest. Suppose that
then

  (a) y is one class, and y' = -p (y - y*) with p > 0 at all non-negative states, present and past; or
  (b) z = y - y* obeys a cooperative linear system, for which -A is a nonsingular M-matrix.

Then y = y* throughout. In case (a), y would otherwise run away backwards in time. In case (b) there is a v > 0 with
A v < 0. If |z| <= c v for all time, then by variation of constants in each row the same holds with a smaller c.

Lemma 3. Take a compact invariant set and some classes y. With z = y - y*, suppose that each z_i' is at most its row of
such a system wherever z_i >= 0. Then y <= y* on that set. For where the largest z_i/v_i is reached, it would else fall.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterable, Iterator, Mapping, Sequence

from wabah.checker.arithmetic import require
from wabah.checker.lasalle import has_that_restoring_rate, rate_with, restoring_rate
from wabah.checker.matrices import is_m_matrix
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State, are_distinct_among
from wabah.checker.signs import Fact
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ZERO, Expr, add, symbol

# For each class, the slope of its rate in each *reading*: a class as it is now, or as it was at an earlier time.
Slopes = Mapping[str, Mapping[Expr, Expr]]


def readings_in(root: Expr, classes: Iterable[str]) -> list[Expr]:
    """Of these classes, such as S and I(t - tau)."""
    names = set(classes)
    return [node for node in root.walk() if node.name in names]


def with_readings(root: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """With these values for just these readings. `substitute` would replace a class at every time."""
    return transform(root, lambda node: values.get(node, node) if node.name else None)


def delays_in(roots: Iterable[Expr]) -> list[Expr]:
    return list(dict.fromkeys(node.args[0] for root in roots for node in root.walk() if node.op == "lag"))


def delays_are_constant(setting: Setting) -> Iterator[Obligation]:
    for delay in delays_in(setting.reduced.values()):
        setting.require_constant(delay)
        yield Obligation("a delay", delay, "nonnegative")


def slope(root: Expr, reading: Expr) -> Expr:
    """The partial derivative in one reading."""
    variable = symbol("the reading")
    return substitute(derivative(with_readings(root, {reading: variable}), variable.name), {variable.name: reading})


def slopes_at(state: State, rates: Mapping[str, Expr]) -> Slopes:
    """The entries of all the A_k, for the classes that have these rates."""
    return {
        name: {reading: substitute(slope(rate, reading), state) for reading in readings_in(rate, rates)}
        for name, rate in rates.items()
    }


def without_delays(slopes: Slopes) -> list[list[Expr]]:
    """A."""
    return [
        [add(x for reading, x in row.items() if reading.name == name) for name in slopes] for row in slopes.values()
    ]


def couplings(slopes: Slopes, block: Sequence[str]) -> dict[tuple[str, Expr], Expr]:
    """The entries among these classes that must not be negative, by their class and their reading."""
    return {
        (name, reading): entry
        for name in block
        for reading, entry in slopes[name].items()
        if reading.name in block and reading != symbol(name) and entry != ZERO
    }


def is_cooperative(slopes: Slopes, block: Sequence[str]) -> Iterator[Obligation]:
    for (name, reading), entry in couplings(slopes, block).items():
        yield Obligation(f"the slope of {name}' in {reading}", entry, "nonnegative")


def is_case_a(setting: Setting, state: State, at_rest: Sequence[str], group: Sequence[str]) -> bool:
    """Whether the group is one class whose rate does not have its own past."""
    readings = readings_in(rate_with(setting, state, at_rest, group[0]), group)
    return len(group) == 1 and all(reading.op != "lag" for reading in readings)


def comes_to_rest(setting: Setting, state: State, at_rest: Sequence[str], group: Sequence[str]) -> Iterator[Obligation]:
    """Lemma 2."""
    require(group and set(group) <= setting.reduced.keys() - set(at_rest), "not a new group of classes")
    if is_case_a(setting, state, at_rest, group):
        yield from has_that_restoring_rate(setting, state, at_rest, group[0])
        rate = restoring_rate(setting, state, at_rest, group[0])
        yield Obligation(f"the restoring rate of {group[0]}", rate, "positive")
        return
    rates = {name: rate_with(setting, state, at_rest, name) for name in group}
    slopes = slopes_at(state, rates)
    for name, rate in rates.items():
        yield Obligation(f"the rate of {name} is linear", rate - linear_rate(state, slopes, name), "zero")
    yield from _dies_away(slopes)


def stays_below(setting: Setting, state: State, group: Sequence[str], facts: Sequence[Fact]) -> Iterator[Obligation]:
    """Lemma 3, on a set where the facts hold. The system is the linear part of these rates in their own classes."""
    require(are_distinct_among(group, setting.reduced), "not a set of classes")
    slopes = slopes_at(state, {name: setting.reduced[name] for name in group})
    for name in group:
        excess = linear_rate(state, slopes, name) - setting.reduced[name]
        yield Obligation(f"{name} falls from above", excess, "nonnegative", (Fact(symbol(name) - state[name]), *facts))
    yield from _dies_away(slopes)


def linear_rate(state: State, slopes: Slopes, name: str) -> Expr:
    return add(entry * (reading - state[reading.name]) for reading, entry in slopes[name].items())


def _dies_away(slopes: Slopes) -> Iterator[Obligation]:
    yield from is_cooperative(slopes, list(slopes))
    yield from is_m_matrix(f"the matrix of {', '.join(slopes)}", [[-x for x in row] for row in without_delays(slopes)])
