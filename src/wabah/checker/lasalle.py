"""The last step of LaSalle's principle: the largest invariant set on which V' = 0 is the equilibrium alone.

That set is made of solutions that are bounded for all time, past and future, and V' = 0 puts some of their classes at
rest. The others follow, a group y at a time.

Lemma. Suppose that, with the classes so far at rest,

  (a) y is one class, and y' = -p (y - y*) with p > 0 at every non-negative state; or
  (b) y' = -M (y - y*), where M is a constant, nonsingular M-matrix.

Then y = y* on every solution that is bounded for all time, for otherwise y would run away backwards in time.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Sequence

from wabah.checker.arithmetic import require
from wabah.checker.matrices import is_m_matrix
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State
from wabah.model.calculus import jacobian, substitute
from wabah.model.expression import Expr, add, symbol

# Groups of classes, in the order in which the lemma is applied to them.
Groups = tuple[tuple[str, ...], ...]


def rate_with(setting: Setting, state: State, at_rest: Sequence[str], name: str) -> Expr:
    """The rate of a class while some others are at rest."""
    return substitute(setting.reduced[name], {other: state[other] for other in at_rest})


def restoring_rate(setting: Setting, state: State, at_rest: Sequence[str], name: str) -> Expr:
    """The p of case (a)."""
    return -rate_with(setting, state, at_rest, name) / (symbol(name) - state[name])


def comes_to_rest(setting: Setting, state: State, at_rest: Sequence[str], group: Sequence[str]) -> Iterator[Obligation]:
    setting.require_autonomous(delays_allowed=True)
    require(group and set(group) <= setting.reduced.keys() - set(at_rest), "not a new group of classes")
    require(all("lag" not in rate_with(setting, state, at_rest, name).ops for name in group), "a rate has a delay")
    if len(group) == 1:
        rate = restoring_rate(setting, state, at_rest, group[0])
        yield Obligation(f"the restoring rate of {group[0]}", rate, "positive")
        return
    rates = [rate_with(setting, state, at_rest, name) for name in group]
    slopes = [[substitute(entry, state) for entry in row] for row in jacobian(rates, group)]
    for name, rate, row in zip(group, rates, slopes, strict=True):
        linear = add(slope * (symbol(other) - state[other]) for slope, other in zip(row, group, strict=True))
        yield Obligation(f"the rate of {name} is linear", rate - linear, "zero")
    yield from is_m_matrix(f"the matrix of {', '.join(group)}", [[-entry for entry in row] for row in slopes])


def all_come_to_rest(setting: Setting, state: State, at_rest: Sequence[str], groups: Groups) -> Iterator[Obligation]:
    known = list(at_rest)
    for group in groups:
        yield from comes_to_rest(setting, state, known, group)
        known += group
    require(set(known) >= setting.reduced.keys(), "a class is not shown to be at rest")
