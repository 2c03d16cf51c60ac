"""Theorems on global stability, by a Lyapunov function and LaSalle's invariance principle.

Each shows that the only solution that is bounded for all time, past and future, is the equilibrium.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq_mat

from wabah.checker.arithmetic import Fact, require
from wabah.checker.core import MULTIPLE, Obligation, Setting, Theorem
from wabah.checker.positivity import Positivity
from wabah.checker.regions import Region
from wabah.checker.stability import m_matrix
from wabah.model.calculus import jacobian, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol

Chain = tuple[tuple[str, ...], ...]


class Square(NamedTuple):
    """y * (x/x* - 1)^2 for the class x of this `name`, times the ratios of `others`, which may be 0."""

    name: str
    powers: tuple[int, ...]
    others: tuple[str, ...]


def settling(
    setting: Setting, state: Mapping[str, Expr], known: Sequence[str], group: Sequence[str]
) -> Iterator[Obligation]:
    """With the `known` classes at rest, this group can only be drawn to its own rest. Backwards in time it would then
    run away, so on a bounded solution it is there already."""
    require(group and set(group) <= setting.reduced.keys() - set(known), "not a new group of classes")
    rates = [substitute(setting.reduced[name], {other: state[other] for other in known}) for name in group]
    if len(group) == 1:
        pull = -rates[0] / (symbol(group[0]) - state[group[0]])
        yield Obligation(f"the pull on {group[0]}", pull, "positive")
        return
    slopes = [[substitute(entry, state) for entry in row] for row in jacobian(rates, group)]
    for name, rate, row in zip(group, rates, slopes, strict=True):
        linear = add(slope * (symbol(other) - state[other]) for slope, other in zip(row, group, strict=True))
        yield Obligation(f"the rate of {name} is linear", rate - linear, "zero")
    yield from m_matrix(f"the matrix of {', '.join(group)}", [[-entry for entry in row] for row in slopes])


def _chained(setting: Setting, state: Mapping[str, Expr], start: Sequence[str], chain: Chain) -> Iterator[Obligation]:
    known = list(start)
    for group in chain:
        yield from settling(setting, state, known, group)
        known += group
    require(set(known) >= setting.reduced.keys(), "a class is not shown to be at rest")


def _well_behaved(setting: Setting, positivity: Positivity, region: Region) -> Iterator[Obligation]:
    require(positivity.setting == region.setting == setting, "a part is about another model")
    require(positivity.is_unconditional and region.bounds_every_class, "solutions are not shown to be bounded")
    yield from positivity.obligations()
    yield from region.obligations()
    for divisor in dict.fromkeys(n.args[0] for rate in setting.rates.values() for n in rate.walk() if _divides(n)):
        if not setting.is_constant(divisor):
            yield Obligation("a divisor in the rates", divisor, "positive", region.facts())


def _spans(rows: Sequence[Sequence[int]], row: Sequence[int]) -> bool:
    return bool(rows) and bool(fmpq_mat([*rows, row]).rank() == fmpq_mat(rows).rank())


def _divides(node: Expr) -> bool:
    return node.op == "inv" or (node.op == "pow" and node.args[1].op != "num")


@dataclass(frozen=True)
class DiesOut(Theorem):
    """The state attracts every solution that approaches the region. The function is L = the sum of `weights` times
    classes (Shuai and van den Driessche, 2013), and L' <= -the sum of `margins` times classes."""

    state: Mapping[str, Expr]
    positivity: Positivity
    region: Region
    weights: Mapping[str, Expr]
    margins: Mapping[str, Expr]
    chain: Chain

    @property
    def function(self) -> Expr:
        return add(weight * symbol(name) for name, weight in self.weights.items())

    @property
    def decline(self) -> Expr:
        return add(margin * symbol(name) for name, margin in self.margins.items())

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        yield from setting.at_rest(self.state)
        require(
            all(self.state.get(name) == ZERO for name in (*self.weights, *self.margins)), "a class of L is not empty"
        )
        require(
            all(map(setting.is_constant, (*self.weights.values(), *self.margins.values()))), "a weight is not constant"
        )
        yield from (Obligation(f"the weight of {name}", weight, "nonnegative") for name, weight in self.weights.items())
        yield from (Obligation(f"the margin of {name}", margin, "positive") for name, margin in self.margins.items())
        yield Obligation(
            "L declines", -setting.rate_of(self.function) - self.decline, "nonnegative", self.region.facts()
        )
        yield from _well_behaved(setting, self.positivity, self.region)
        yield from _chained(setting, self.state, list(self.margins), self.chain)


@dataclass(frozen=True)
class Persists(Theorem):
    """The state attracts every solution that starts with the classes of `weights` positive.

    With h(y) = y - 1 - ln y, which is positive but at y = 1, the function is the sum of weight * x* * h(x/x*), and of
    `bowls` times (X - X*)^2 / 2, where X is a sum of classes. Its rate is minus the sum of `terms` times h(y),
    `squares` times their Square and `gaps` times (X - X*)^2, where each y is a product of powers of the `bases`
    over their values at rest. Where that is zero, the `held` classes are at rest and the `moving` ones are one multiple
    of theirs; the rate of `anchor` shows that multiple to be 1.
    """

    state: Mapping[str, Expr]
    positivity: Positivity
    region: Region
    weights: Mapping[str, Expr]
    bases: tuple[Expr, ...]
    terms: Mapping[tuple[int, ...], Expr]
    squares: Mapping[Square, Expr]
    bowls: Mapping[tuple[str, ...], Expr]
    gaps: Mapping[tuple[str, ...], Expr]
    held: tuple[str, ...] = ()
    moving: tuple[str, ...] = ()
    anchor: str = ""
    chain: Chain = ()

    def _gap(self, group: Sequence[str]) -> Expr:
        require(len(set(group) & self.setting.reduced.keys()) == len(group), "not a sum of classes")
        return add(symbol(name) - self.state[name] for name in group)

    def ratio(self, powers: Sequence[int]) -> Expr:
        return multiply(
            (base / substitute(base, self.state)) ** power for base, power in zip(self.bases, powers, strict=True)
        )

    def obligations(self) -> Iterator[Obligation]:
        setting, state = self.setting, self.state
        yield from setting.at_rest(state)
        require(
            self.bases[: len(self.weights)] == tuple(map(symbol, self.weights)),
            "the bases do not start with the classes",
        )
        require(
            {square.name for square in self.squares} <= self.weights.keys() <= setting.reduced.keys(),
            "not a set of classes",
        )
        coefficients = [
            c for own in (self.weights, self.terms, self.squares, self.bowls, self.gaps) for c in own.values()
        ]
        require(all(map(setting.is_constant, coefficients)), "a coefficient is not constant")
        yield from (Obligation(f"{name} at rest", value, "positive") for name, value in state.items())
        yield from (Obligation("a coefficient", value, "positive") for value in coefficients)
        for base in self.bases[len(self.weights) :]:
            require(base.names.isdisjoint(set(setting.classes) - self.weights.keys()), "a base uses another class")
            yield Obligation(
                "a base", base, "positive", tuple(Fact(symbol(name), strict=True) for name in self.weights)
            )
        rate = add(
            weight * (ONE - state[name] / symbol(name)) * setting.reduced[name] for name, weight in self.weights.items()
        )
        sums = [c * (self.ratio(powers) - 1) for powers, c in self.terms.items()]
        for (name, powers, others), c in self.squares.items():
            require(setting.reduced.keys() >= set(others), "not a set of classes")
            factor = multiply([self.ratio(powers), *(symbol(other) / state[other] for other in others)])
            sums.append(c * factor * (symbol(name) / state[name] - 1) ** 2)
        sums += [c * self._gap(group) ** 2 for group, c in self.gaps.items()]
        rate += add(c * self._gap(group) * add(setting.reduced[n] for n in group) for group, c in self.bowls.items())
        yield Obligation("the rate of the function is as stated", rate + add(sums), "zero")
        for k in range(len(self.bases)):
            yield Obligation("the logarithms cancel", add(c * powers[k] for powers, c in self.terms.items()), "zero")
        yield from _well_behaved(setting, self.positivity, self.region)
        yield from self._invariant_set()

    def implies(self, powers: Mapping[str, int]) -> bool:
        """Whether this product of ratios is 1 wherever every y and every squared ratio is."""
        names = [base.name for base in self.bases]
        alone = [
            *(square.name for square in self.squares if not square.others),
            *(group[0] for group in self.gaps if len(group) == 1),
        ]
        rows = [*map(list, self.terms), *([int(name == own) for name in names] for own in alone)]
        return powers.keys() <= self.weights.keys() and _spans(rows, [powers.get(name, 0) for name in names])

    def holds(self, name: str) -> bool:
        """Whether this class is at rest wherever the rate of the function is zero."""
        groups = [*self.gaps, *((own,) for own in self.weights if self.implies({own: 1}))]
        classes = self.setting.reduced
        rows = [[int(own in group) for own in classes] for group in groups]
        return name in classes and _spans(rows, [int(own == name) for own in classes])

    def _invariant_set(self) -> Iterator[Obligation]:
        setting, state, multiple = self.setting, self.state, symbol(MULTIPLE)
        require(len(set(self.moving)) == len(self.moving), "a class is named twice")
        require(self.weights.keys() - set(self.held) >= set(self.moving), "not a class of the function")
        require(all(map(self.holds, self.held)), "a class is not held")
        require(
            all(self.implies({name: 1, self.moving[0]: -1}) for name in self.moving[1:]), "a class moves on its own"
        )
        if self.moving:
            require(self.anchor in self.held, "the anchor is not held")
            there = {name: state[name] for name in self.held} | {name: multiple * state[name] for name in self.moving}
            ratio = substitute(setting.reduced[self.anchor], there) / (ONE - multiple)
            yield Obligation(f"the rate of {self.anchor} fixes the multiple", ratio, "positive")
        yield from _chained(setting, state, (*self.held, *self.moving), self.chain)
