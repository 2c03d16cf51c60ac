"""The last step of LaSalle's principle: the largest invariant set on which V' = 0 is the equilibrium alone.

That set is made of solutions that are bounded for all time, past and future, and V' = 0 puts some of their classes at
rest. The others follow, a group y at a time.

Lemma. Suppose that, with the classes so far at rest,

  (a) y is one class, and y' = -p (y - y*) with p > 0 at every non-negative state; or
  (b) y' = -M (y - y*), where M is a nonsingular M-matrix, which is constant but perhaps for its first entry; or
  (c) y is two classes, and y' = -M (y - y*), where M is constant and has a positive trace and determinant.

Then y = y* on every solution that is bounded for all time, for otherwise y would run away backwards in time. In (b),
compare with the M whose first entry is the least that it is on the closure of the solution.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.divisors import open_divisors
from wabah.checker.matrices import Matrix, determinant, is_m_matrix
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State
from wabah.checker.signs import NONNEGATIVE, Fact
from wabah.model.calculus import derivative, jacobian, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

# Groups of classes, in the order in which the lemma is applied to them.
Groups = tuple[tuple[str, ...], ...]


def rate_with(setting: Setting, state: State, at_rest: Sequence[str], name: str) -> Expr:
    """The rate of a class while some others are at rest."""
    return substitute(setting.reduced[name], {other: state[other] for other in at_rest})


def restoring_rate(setting: Setting, state: State, at_rest: Sequence[str], name: str) -> Expr:
    """The p of case (a). If y* has a square root, then y/y* times the rate at y*, which is 0, is first taken from the
    rate. That makes y - y* a factor of it, whatever that root is."""
    rate = rate_with(setting, state, at_rest, name)
    if "sqrt" in state[name].ops:
        rate -= substitute(rate, {name: state[name]}) * symbol(name) / state[name]
    return -rate / (symbol(name) - state[name])


def has_that_restoring_rate(setting: Setting, state: State, at_rest: Sequence[str], name: str) -> Iterator[Obligation]:
    """What `restoring_rate` takes from the rate is indeed 0, whatever the classes that still move."""
    if "sqrt" in state[name].ops:
        yield Obligation(f"{name} is positive at rest", state[name], "positive")
        yield Obligation(f"{name} is at rest", rate_with(setting, state, [*at_rest, name], name), "zero")


def least_rate(setting: Setting, state: State, name: str) -> Expr:
    """That p at the equilibrium."""
    return -substitute(derivative(setting.reduced[name], name), state)


def comes_to_rest(
    setting: Setting, state: State, at_rest: Sequence[str], group: Sequence[str], facts: tuple[Fact, ...] = ()
) -> Iterator[Obligation]:
    """The `facts` hold on the closure of the solution."""
    setting.require_autonomous(delays_allowed=True)
    require(group and set(group) <= setting.reduced.keys() - set(at_rest), "not a new group of classes")
    require(all("lag" not in rate_with(setting, state, at_rest, name).ops for name in group), "a rate has a delay")
    if len(group) == 1:
        rate = restoring_rate(setting, state, at_rest, group[0])
        label = f"the restoring rate of {group[0]}"
        yield from has_that_restoring_rate(setting, state, at_rest, group[0])
        if state[group[0]] == ZERO and open_divisors(setting, [rate_with(setting, state, at_rest, group[0])]):
            # A rate such as k + beta I/N is positive, wherever it is defined, because it is at least k.
            least = least_rate(setting, state, group[0])
            yield Obligation(label, least, "positive")
            yield Obligation(label, rate - least, "nonnegative")
        else:
            yield Obligation(label, rate, "positive", facts)
        return
    matrix = restoring_matrix(setting, state, at_rest, group)
    for name, row in zip(group, matrix, strict=True):
        linear = add(entry * (symbol(other) - state[other]) for entry, other in zip(row, group, strict=True))
        yield Obligation(f"the rate of {name} is linear", rate_with(setting, state, at_rest, name) + linear, "zero")
    if is_a_spiral(setting, matrix):
        yield Obligation("the trace", matrix[0][0] + matrix[1][1], "positive")
        yield Obligation("the determinant", determinant(matrix), "positive")
        return
    for obligation in is_m_matrix(f"the matrix of {', '.join(group)}", matrix):
        yield obligation if setting.is_constant(obligation.target) else replace(obligation, facts=facts)


def restoring_matrix(setting: Setting, state: State, at_rest: Sequence[str], group: Sequence[str]) -> list[list[Expr]]:
    """The M of cases (b) and (c)."""
    rates = [rate_with(setting, state, at_rest, name) for name in group]
    slopes = jacobian(rates, group)
    matrix = [[-substitute(entry, state) for entry in row] for row in slopes]
    if not is_zero(slopes[0][0] + matrix[0][0]):
        others = add(entry * (symbol(name) - state[name]) for entry, name in zip(matrix[0][1:], group[1:], strict=True))
        matrix[0][0] = -(rates[0] + others) / (symbol(group[0]) - state[group[0]])
    return matrix


def is_a_spiral(setting: Setting, matrix: Matrix) -> bool:
    """Whether case (c) is the one to use, since one class of the two does not plainly feed the other."""
    if len(matrix) != 2 or not setting.is_constant(matrix[0][0]):
        return False
    return any(setting.domain().sign(-entry * ONE) < NONNEGATIVE for entry in (matrix[0][1], matrix[1][0]))


def all_come_to_rest(setting: Setting, state: State, at_rest: Sequence[str], groups: Groups) -> Iterator[Obligation]:
    known = list(at_rest)
    for group in groups:
        yield from comes_to_rest(setting, state, known, group)
        known += group
    require(set(known) >= setting.reduced.keys(), "a class is not shown to be at rest")
