"""Boundedness, by comparison: a bound for each population, and for whatever the populations feed.

If a sum of classes X obeys X' <= r (K - X) wherever X >= K, then X <= K is kept, and is approached from outside.
`comparison_sums` chooses the weights of X, and `comparison_guesses` has K and r. A guess is kept only if the prover can
show it, and later bounds may lean on it.

Whole populations are tried first, and then the parts of them that are fed only by what is bounded already,
such as a logistic prey before its predator. A new hypothesis is allowed only when none of that gains a bound. Last,
each sum that a rate divides by is bounded from below.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import permutations

from wabah.algebra.budget import OverBudget
from wabah.algebra.graphs import reachable, strong_components
from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.methods.comparison_guesses import Doubt, Guess, Guesses
from wabah.analysis.proofs.methods.comparison_steps import region_steps
from wabah.analysis.proofs.methods.comparison_sums import Sums
from wabah.analysis.proofs.methods.comparison_terms import RateTerms
from wabah.analysis.proofs.methods.region_statement import approach_statement, region_statement
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.arithmetic import Rejected, is_zero
from wabah.checker.certificate import Certificate
from wabah.checker.divisors import open_divisors
from wabah.checker.obligation import Obligation
from wabah.checker.signs import Fact
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.messages import Message, listing, message
from wabah.model.calculus import derivative, substitute, without_lags
from wabah.model.expression import ZERO, Expr, add, members, symbol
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
        return proof.within_walls_and(() if proof.theorem.has_transit else proof.theorem.bounds)

    def statement(self, proof: Proof[Region], start: Sequence[Hypothesis]) -> Message:
        if proof.theorem.has_transit:
            return approach_statement(proof, start)
        kept = message("a non-negative solution that starts with {conditions} keeps to that", conditions=listing(start))
        if proof.problem.system.model.delays:
            kept = message(
                "a non-negative solution whose whole history has {conditions} keeps to that", conditions=listing(start)
            )
        if not proof.theorem.bounds_every_class:
            return kept
        if proof.theorem.setting.walls:
            return message("{kept}, and is bounded", kept=kept)
        return message("{kept}, and is bounded wherever it starts", kept=kept)

    def statement_in_a_chapter(self, proof: Proof[Region], start: Sequence[Hypothesis]) -> list[Message]:
        return region_statement(proof, start)

    def steps(self, proof: Proof[Region]) -> list[Step]:
        return region_steps(proof)


def complements(prover: Prover) -> list[Expr]:
    """The factors such as 1 - M or N - I, which the modeller means to be non-negative."""
    found: dict[str, Expr] = {}
    for terms in prover.system.flows.terms.values():
        for factor in (factor for term in terms for factor in term.product.above):
            if factor.op == "add" and any(arg.op == "neg" for arg in factor.args):
                complement = without_lags(prover.in_setting(factor))
                found[canonical(complement)] = complement
    return list(found.values())


def orders_of_rates(prover: Prover, region: Region) -> list[Fact]:
    """Hypotheses such as e >= b, which say of each least rate min(b, e) which it is, as the given values have it."""
    orders = []
    for bound in region.upper_bounds:
        if bound.rate.op == "min":
            least, *others = sorted(members(bound.rate), key=prover.value_of)
            orders += [Fact(prover.simplified(other - least)) for other in others]
    return [fact for fact in dict.fromkeys(orders) if prover.holds(fact) is not False]


def _of_sums(guesses: Guesses, sums: Sums, groups: Iterable[tuple[str, ...]], is_whole: bool) -> Iterator[Guess | None]:
    """A bound by the start does not attract, and so is only for a whole population."""
    for classes in groups:
        for total in sums.of(classes):
            yield guesses.by_losses(total)
            yield guesses.by_crowding(total)
            if is_whole:
                yield guesses.by_its_start(total)


def _with_squares(guesses: Guesses, sums: Sums, groups: Iterable[tuple[str, ...]]) -> Iterator[Guess | None]:
    """For a crowded class that has no bound of its own, because others return to it or give birth to it."""
    for classes in filter(sums.has_a_crowded_class, groups):
        for total in filter(None, [*sums.of(classes), sums.with_the_young_discounted(classes)]):
            yield guesses.by_losses(total, with_squares=True)


def _with_infected_births(prover: Prover, classes: Sequence[str]) -> list[tuple[str, ...]]:
    """The populations. Births A (1 - v C) of which A v C go to the carriers C join those to the class that is born."""
    flows, rates = prover.system.flows, prover.setting.rates
    linked = {name: set(population) for population in flows.populations(classes) for name in population}
    for name, carrier in permutations(classes, 2):
        if carrier not in linked[name] and carrier in rates[name].names:
            lost = -substitute(derivative(rates[name], carrier), {name: ZERO})
            gains = [prover.in_setting(term.value) for term in flows.terms[carrier] if term.is_inflow]
            if prover.setting.is_constant(lost) and any(is_zero(gain - lost * symbol(carrier)) for gain in gains):
                linked[name].add(carrier)
                linked[carrier].add(name)
    return list(map(tuple, strong_components({name: linked[name] for name in classes})))


class _RegionSearch:
    def __init__(self, prover: Prover) -> None:
        self._prover, self._setting, self._rates = prover, prover.setting, RateTerms(prover)
        self._region = Region(prover.setting, ())
        self._kept: dict[Bound, Guess] = {}
        classes = self._setting.classes
        tops = [wall.top.name for wall in self._setting.walls if wall.top.name in classes]
        others = [name for name in classes if name not in tops]
        self._populations = [*((name,) for name in tops), *_with_infected_births(prover, others)]
        self._joined_by_births = set(self._populations[len(tops) :]) - set(prover.system.flows.populations(others))

    def run(self) -> Region:
        with suppress(OverBudget, ZeroDivisionError):
            self._add_walls()
            while not self._region.bounds_every_class and self._add_upper_bound():
                self._add_walls()
            self._drop_what_is_covered()
            self._add_lower_bounds()
        return self._region

    def _unbounded(self, classes: Iterable[str]) -> tuple[str, ...]:
        bounded = self._region.bounded_classes
        return tuple(name for name in classes if name not in bounded)

    def _with(self, bound: Bound) -> Region:
        """The region so far, and this bound as its next stage."""
        bounds = self._region.bounds
        return Region(self._setting, (*bounds, replace(bound, stage=len(bounds))))

    def _keeps(self, guess: Guess, may_assume: bool) -> bool:
        """Add it to the region, if it can be shown."""
        if guess.doubt and not may_assume:
            return False
        prover, bound = self._prover, guess.bound
        region = self._with(replace(bound, limit=prover.simplified(bound.limit), rate=prover.simplified(bound.rate)))
        with nullcontext() if may_assume else prover.outright():
            if not self._shows(region, region.bounds[-1]):
                return False
        self._region, self._kept[region.bounds[-1]] = region, guess
        if may_assume:
            self._rates.forget_failures()
        return True

    def _shows(self, region: Region, bound: Bound) -> bool:
        """The differential inequality is first tried slack by slack."""
        try:
            *constants, inequality = region.of_bound(bound)
        except Rejected:
            return False
        parts = [Expr("mul", pair) for pair in bound.slacks]
        if parts and self._prover.shows(constants):
            rest = replace(inequality, target=inequality.target - add(parts), facts=())
            with self._prover.outright():
                self._prover.shows_by_parts(inequality, [*(replace(inequality, target=part) for part in parts), rest])
        return self._prover.shows([*constants, inequality])

    def _add_upper_bound(self) -> bool:
        """A population that is crowded comes before any part of it, though its births must be supposed to exceed its
        deaths. Its limit is sharp, and without that hypothesis it dies out."""
        guesses = Guesses(self._rates, self._region)
        sums, tried = Sums(self._rates, guesses.is_bounded), []

        def keeps_one(options: Iterable[Guess | None]) -> bool:
            for guess in filter(None, options):
                if self._keeps(guess, may_assume=False):
                    return True
                tried.append(guess)
            return False

        # The part of a population that has no bound yet, or else the whole of it.
        wholes = [own for whole in self._populations if (rest := self._unbounded(whole)) for own in (rest, whole)]
        wholes = list(dict.fromkeys(wholes))
        if keeps_one(_of_sums(guesses, sums, wholes, is_whole=True)) or keeps_one(self._capacities(guesses)):
            return True
        crowded = (guesses.by_crowding(next(sums.of(classes))) for classes in wholes)
        if any(guess and guess.doubt == Doubt.RATE and self._keeps(guess, may_assume=True) for guess in crowded):
            return True
        # Only a bound on the whole keeps births such as A (1 - v C) positive, so it is worth a hypothesis too.
        joined = [own for own in wholes if own in self._joined_by_births]
        if any(guess and self._keeps(guess, may_assume=True) for guess in _of_sums(guesses, sums, joined, True)):
            return True
        parts = [part for part in self._parts(sums) if part not in wholes]
        if keeps_one(_of_sums(guesses, sums, parts, is_whole=False)):
            return True
        if keeps_one(_with_squares(guesses, sums, [*wholes, *parts])):
            return True
        # Travel may link populations in a way that the terms do not show, as in m*(S2 + S3 - 2*S1).
        rest = self._unbounded(self._setting.classes)
        if rest not in wholes and keeps_one(_of_sums(guesses, sums, [rest], is_whole=True)):
            return True
        return any(self._keeps(guess, may_assume=True) for guess in sorted(tried, key=lambda guess: guess.doubt))

    def _capacities(self, guesses: Guesses) -> Iterator[Guess]:
        for factor in complements(self._prover):
            if self._unbounded(name for name in self._setting.classes if name in factor.names):
                yield from guesses.by_a_capacity(factor)

    def _parts(self, sums: Sums) -> list[tuple[str, ...]]:
        """Each class that has no bound, with all that must be in a sum with it. The largest come first."""
        classes, bounded = self._setting.classes, self._region.bounded_classes
        suppliers = {name: sums.suppliers(name, bounded) for name in classes}
        parts = (reachable(suppliers, [name]) for name in self._unbounded(classes))
        return sorted(
            dict.fromkeys(tuple(name for name in classes if name in part) for part in parts), key=len, reverse=True
        )

    def _add_walls(self) -> None:
        """The classes under a wall are at most its top, or the limit of that."""
        for wall in self._setting.walls:
            tops = [bound for bound in self._region.upper_bounds if bound.total == wall.top]
            limits = [wall.top] if self._setting.is_constant(wall.top) else [bound.limit for bound in tops]
            if limits and self._unbounded(wall.classes):
                self._region = self._with(Bound(wall.classes, limits[0], ZERO))

    def _drop_what_is_covered(self) -> None:
        """A bound on a part is not needed if a later one has all its classes, and none leans on it."""
        whole, kept = self._region, dict(self._kept)
        leaned_on = {bound for guess in kept.values() for bound in guess.leans_on}
        covered = (own for own in kept if any(set(own.classes) < set(other.classes) for other in whole.bounds))
        dropped = set(covered) - leaned_on
        if dropped and not self._setting.walls:
            self._region = Region(self._setting, ())
            needed = (replace(guess, doubt=Doubt.NONE) for bound, guess in kept.items() if bound not in dropped)
            if not all(self._keeps(guess, may_assume=False) for guess in needed):
                self._region = whole

    def _add_lower_bounds(self) -> None:
        """For each divisor, on the populations in it, or else on its own classes together, or on one of those."""
        guesses, classes = Guesses(self._rates, self._region), self._setting.classes
        for divisor in open_divisors(self._setting, list(self._setting.rates.values())):
            own = tuple(name for name in classes if name in divisor.names)
            parts = [population for population in self._populations if divisor.names.issuperset(population)]
            for part in dict.fromkeys([*parts, own, *((name,) for name in own)]):
                if self._is_positive(divisor):
                    break
                if guess := guesses.from_below(part):
                    self._keeps(guess, may_assume=bool(guess.doubt))

    def _is_positive(self, divisor: Expr) -> bool:
        lower = [bound for bound in self._region.bounds if not bound.upper]
        if any(set(bound.classes) <= divisor.names for bound in lower):
            return True
        is_a_difference = "neg" in divisor.ops
        return is_a_difference and self._prover.shows(
            [Obligation("a divisor", divisor, "positive", self._region.facts())]
        )
