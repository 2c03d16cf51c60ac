"""Boundedness, by comparison: a bound for each population, and for whatever the populations feed.

If a sum of classes X obeys X' <= r (K - X) wherever X >= K, then X <= K is kept, and is approached from outside.
Contacts cancel in the sum of a population, so K and r are guessed from the expansion of X' about the empty state:

    X' <= A - mu X + (what bounded classes feed in)    K = (A + the most that is fed in)/mu,  r = mu
    X' <= A + g X - h X^2                              K = A/g + g/h,                         r = g
    X' <= 0                                            K = X(0),                              r = 0

Here mu is the slowest rate at which a class of X is lost. A factor such as 1 - M in a rate suggests the bound M <= 1.
A total that a rate divides by is bounded from below too, with the fastest rate of loss. A guess is kept only if the
prover can show it, and later bounds may lean on it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.methods.comparison_steps import region_steps
from wabah.analysis.proofs.methods.region_statement import region_statement
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.messages import Message, listing, message
from wabah.model.calculus import derivative, substitute, without_lags
from wabah.model.expression import ZERO, Expr, add, symbol
from wabah.model.terms import canonical

_MOST_CLASSES = 48


class Comparison(Method[Region]):
    name = message("comparison")

    def applies(self, problem: Problem) -> bool:
        return len(problem.system.states) <= _MOST_CLASSES

    def search(self, problem: Problem) -> Certificate[Region] | None:
        region = _RegionSearch(problem.prover).run()
        return problem.prover.certify(region) if region.bounds else None

    def settles_its_subject(self, proof: Proof[Region]) -> bool:
        return proof.theorem.bounds_every_class

    def start(self, proof: Proof[Region]) -> list[Hypothesis]:
        return proof.within_walls_and(proof.theorem.bounds)

    def statement(self, proof: Proof[Region], start: Sequence[Hypothesis]) -> Message:
        kept = message("a non-negative solution that starts with {conditions} keeps to that", conditions=listing(start))
        if not proof.theorem.bounds_every_class:
            return kept
        if proof.theorem.setting.walls:
            return message("{kept}, and is bounded", kept=kept)
        return message("{kept}, and is bounded wherever it starts", kept=kept)

    def statement_in_a_chapter(self, proof: Proof[Region], start: Sequence[Hypothesis]) -> list[Message]:
        return region_statement(proof, start)

    def steps(self, proof: Proof[Region]) -> list[Step]:
        return region_steps(proof, self.start(proof))


def complements(prover: Prover) -> list[Expr]:
    """The factors such as 1 - M or N - I, which the modeller means to be non-negative."""
    found: dict[str, Expr] = {}
    for terms in prover.system.flows.terms.values():
        for factor in (factor for term in terms for factor in term.product.above):
            if factor.op == "add" and any(arg.op == "neg" for arg in factor.args):
                complement = without_lags(prover.in_setting(factor))
                found[canonical(complement)] = complement
    return list(found.values())


class _Expansion(NamedTuple):
    """The rate of a sum, with its value and its slope in each class at the empty state."""

    rate: Expr
    inflow: Expr
    slopes: dict[str, Expr]


class _RegionSearch:
    def __init__(self, prover: Prover) -> None:
        self._prover, self._setting = prover, prover.setting
        self._empty = dict.fromkeys(prover.setting.classes, ZERO)
        self._region = Region(prover.setting, ())

    def run(self) -> Region:
        classes = self._setting.classes
        tops = [wall.top.name for wall in self._setting.walls if wall.top.name in classes]
        others = [name for name in classes if name not in tops]
        populations = [*((name,) for name in tops), *self._prover.system.flows.populations(others)]
        capacities = list(self._capacities())
        # A population may be fed by one that comes later, so go round until nothing is gained.
        for _ in range(len(populations) + 2):
            count = len(self._region.bounds)
            for population in populations:
                self._add_walls()
                self._bound_population(population)
            if len(self._region.bounds) == count and not self._bound_the_rest(capacities):
                break
        self._add_walls()
        divisors = [node.args[0] for node in self._setting.parts_of_rates() if node.op == "inv"]
        for population in populations:
            if any(divisor.names.issuperset(population) for divisor in divisors):
                self._keep_first(self._lower_bounds(population))
        return self._region

    def _unbounded(self, classes: Iterable[str]) -> tuple[str, ...]:
        bounded = self._region.bounded_classes
        return tuple(name for name in classes if name not in bounded)

    def _with(self, bound: Bound) -> Region:
        """The region so far, and this bound as its next stage."""
        bounds = self._region.bounds
        return Region(self._setting, (*bounds, replace(bound, stage=len(bounds))))

    def _keep_first(self, guesses: Iterable[Bound]) -> bool:
        """Add the first of these that can be shown, if there is one."""
        simplified = self._prover.simplified
        for guess in guesses:
            region = self._with(replace(guess, limit=simplified(guess.limit), rate=simplified(guess.rate)))
            if self._prover.shows(region.of_bound(region.bounds[-1])):
                self._region = region
                return True
        return False

    def _bound_population(self, population: tuple[str, ...]) -> None:
        """As a whole, or else the part of it that has no bound yet."""
        rest = self._unbounded(population)
        if not rest or self._keep_first(self._upper_bounds(population)):
            return
        if rest != population:
            self._keep_first(self._upper_bounds(rest))

    def _bound_the_rest(self, capacities: Sequence[Bound]) -> bool:
        if self._keep_first(bound for bound in capacities if self._unbounded(bound.classes)):
            return True
        # Travel may link populations in a way that the terms do not show, as in m*(S2 + S3 - 2*S1).
        rest = self._unbounded(self._setting.classes)
        return bool(rest) and self._keep_first(self._upper_bounds(rest))

    def _add_walls(self) -> None:
        """The classes under a wall are at most its top, or the limit of that."""
        for wall in self._setting.walls:
            limits = [bound.limit for bound in self._region.upper_bounds if bound.total == wall.top]
            if self._setting.is_constant(wall.top):
                limits = [wall.top]
            if limits and self._unbounded(wall.classes):
                self._region = self._with(Bound(wall.classes, limits[0], ZERO))

    def _expansion(self, classes: Sequence[str]) -> _Expansion:
        simplified = self._prover.simplified
        rate = simplified(without_lags(self._setting.rate_of(add(map(symbol, classes)))))
        slopes = {name: simplified(substitute(derivative(rate, name), self._empty)) for name in self._setting.classes}
        return _Expansion(rate, substitute(rate, self._empty), slopes)

    def _capacities(self) -> Iterator[Bound]:
        """X <= K, for each factor c (K - X) in the rates."""
        for factor in complements(self._prover):
            classes = tuple(name for name in self._setting.classes if name in factor.names)
            slopes = {canonical(self._prover.simplified(derivative(factor, name))) for name in classes}
            if len(slopes) != 1:
                continue
            c = -derivative(factor, classes[0])
            if self._setting.is_constant(c):
                slope = self._expansion(classes).slopes[classes[0]]
                speed = slope if self._prover.value_of(slope) > 0 else -slope
                for rate in dict.fromkeys([speed, ZERO]):
                    yield Bound(classes, substitute(factor, self._empty) / c, rate)

    def _upper_bounds(self, classes: tuple[str, ...]) -> Iterator[Bound]:
        """The three guesses in the table above."""
        value = self._prover.value_of
        rate, inflow, slopes = self._expansion(classes)
        losses = [-slopes[name] for name in classes if value(slopes[name]) < 0]
        feeding = {name: slope for name, slope in slopes.items() if name not in classes and value(slope) > 0}
        if losses:
            slowest = min(losses, key=value)
            growing = {name: slopes[name] + slowest for name in classes if value(slopes[name]) >= 0}
            supply = self._most_supplied(inflow, growing | feeding)
            if supply is not None and supply != ZERO:
                yield Bound(classes, supply / slowest, slowest)
        growth = slopes[classes[0]]
        crowding = -substitute(derivative(derivative(rate, classes[0]), classes[0]), self._empty) / 2
        if value(crowding) > 0 and value(growth) > 0:
            yield Bound(classes, inflow / growth + growth / crowding, growth)
        if inflow == ZERO and not feeding:
            yield Bound(classes, self._initial_value(classes), ZERO)

    def _most_supplied(self, inflow: Expr, gains: dict[str, Expr]) -> Expr | None:
        """The most that inflow + the sum of gain * class can be. None if one of those classes has no bound yet."""
        supply, left = inflow, set(gains)
        for bound in self._region.upper_bounds:
            if covered := [name for name in bound.classes if name in left]:
                supply += max((gains[name] for name in covered), key=self._prover.value_of) * bound.limit
                left -= set(covered)
        return None if left else supply

    def _lower_bounds(self, classes: tuple[str, ...]) -> Iterator[Bound]:
        rate, inflow, slopes = self._expansion(classes)
        if rate == ZERO:
            yield Bound(classes, self._initial_value(classes), ZERO, upper=False)
        elif inflow != ZERO:
            fastest = max((-slopes[name] for name in classes), key=self._prover.value_of)
            yield Bound(classes, inflow / fastest, fastest, upper=False)

    def _initial_value(self, classes: Sequence[str]) -> Expr:
        """Of their sum, as a constant: the name of that conserved total, or else a new one that the prover is told."""
        prover, system, total = self._prover, self._prover.system, add(map(symbol, classes))
        name = system.notation.fresh(f"{classes[0]}_total")
        for conserved, level in zip(system.totals, system.levels, strict=True):
            if conserved.of() == total and not conserved.is_unit:
                name = level
        start = system.initial(classes)
        prover.levels.setdefault(name, None if start is None else add(start.values()))
        return prover.in_setting(symbol(name))
