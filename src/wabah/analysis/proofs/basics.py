"""Positivity, an invariant region and a Lipschitz bound: what every later theorem stands on."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.divisors import with_divisors
from wabah.analysis.proofs.regions import RegionSearch, complements
from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.arithmetic import Fact
from wabah.checker.core import Certificate
from wabah.checker.positivity import Positivity
from wabah.checker.regions import Lipschitz, Region
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, number
from wabah.model.terms import distribute

_LARGEST = 24


@dataclass(frozen=True)
class Basics:
    """`positivity` leaves the running counts aside. `hypotheses` are all that the search had to assume for it and for
    the region. `open_faces` are the classes that may fall when they are 0."""

    shop: Workshop
    region: Certificate | None
    positivity: Certificate | None
    positivity_with_counts: Certificate | None
    lipschitz: Certificate | None
    hypotheses: tuple[Fact, ...]
    open_faces: tuple[str, ...]

    @property
    def the_region(self) -> Region | None:
        return self.region.theorem if self.region and isinstance(self.region.theorem, Region) else None

    @property
    def the_positivity(self) -> Positivity | None:
        return self.positivity.theorem if self.positivity and isinstance(self.positivity.theorem, Positivity) else None

    @property
    def is_bounded(self) -> bool:
        return bool(self.the_region and self.the_region.bounds_every_class)

    @property
    def stays_nonnegative(self) -> bool:
        """Whether positivity is shown for the file's own start."""
        theorem = self.the_positivity
        return bool(theorem and theorem.is_unconditional and (not theorem.within or self.starts_inside(theorem.within)))

    def starts_inside(self, region: Region) -> bool:
        model = self.shop.system.model
        start = {state: model.initial.get(state, ZERO) for state in model.states}
        return not model.history and all(
            self.shop.holds(Fact(substitute(bound.room(), start))) for bound in region.bounds
        )


def basics(shop: Workshop) -> Basics:
    setting = shop.setting
    plain = Positivity(setting)
    with shop.supposing(()):
        open_faces = tuple(state for state in plain.with_a_face if not shop.shows([plain.face(state)]))
        found = RegionSearch(shop).run() if len(setting.classes) <= 2 * _LARGEST else Region(setting, ())
        region = shop.certify(found) if found.bounds else None
        upper = Region(setting, tuple(bound for bound in found.bounds if bound.upper))
        attempts = [] if open_faces else [plain]
        if open_faces and region:
            attempts.append(Positivity(setting, upper))
        if open_faces:
            attempts += [Positivity(setting, None, conditions) for conditions in _condition_sets(shop)]
        positivity = next(filter(None, (_certified(shop, attempt) for attempt in attempts)), None)
        with_counts = positivity
        counts = tuple(state for state in shop.system.running_counts if state in setting.model.states)
        if counts and positivity and isinstance(positivity.theorem, Positivity):
            with_counts = _certified(shop, replace(positivity.theorem, counts=counts))
        is_affordable = region and found.bounds_every_class and len(setting.classes) <= _LARGEST
        slopes = _slope_bounds(shop, found) if is_affordable else None
        lipschitz = shop.certify(Lipschitz(setting, found, slopes)) if slopes is not None else None
    used = dict.fromkeys(fact for c in (region, positivity) if c for fact in c.hypotheses)
    return Basics(shop, region, positivity, with_counts, lipschitz, tuple(used), open_faces)


def _certified(shop: Workshop, theorem: Positivity) -> Certificate | None:
    if not shop.shows(map(theorem.face, theorem.with_a_face)):
        return None
    # The divisors get a budget of their own, which leaves the faces as much as if there were none.
    left, shop.budget = shop.budget, Budget(0.5)
    certificate = shop.certify(with_divisors(shop, theorem))
    shop.budget = left
    return certificate


def _condition_sets(shop: Workshop) -> Iterator[tuple[Expr, ...]]:
    factors = complements(shop)
    yield from ((factor,) for factor in factors[:6])
    yield from [tuple(factors)] * (len(factors) > 1)


def _slope_bounds(shop: Workshop, region: Region) -> dict[tuple[str, str], Expr] | None:
    setting, bounds = shop.setting, {}
    if any("lag" in rate.ops for rate in setting.rates.values()):
        return None
    for state, rate in setting.rates.items():
        for by in (by for by in setting.classes if by in rate.names):
            limits = [
                _term_bound(shop, region, derivative(term, by)) for term in distribute(rate, set(setting.classes))
            ]
            if None in limits:
                return None
            bounds[state, by] = add(limit for limit in limits if limit)
    return bounds


def _term_bound(shop: Workshop, region: Region, slope: Expr) -> Expr | None:
    """Each monomial above the line is at most one of those below it times classes, and each class at most its limit."""
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([slope, *(bound.total for bound in region.bounds)], shop.budget)
        value, caps = algebra(slope), _caps(shop, region, algebra)
        below, floor = value.below, ONE
        for may_replace in (False, True):
            for bound in (bound for bound in region.bounds if may_replace and not bound.upper):
                while (below % (total := algebra(bound.total).above)).is_zero():
                    below, floor = below / total, floor * bound.limit
            limits = [_monomial_bound(algebra, caps, powers, c, below) for powers, c in value.above.terms()]
            if None not in limits:
                return add(limit for limit in limits if limit) / floor
    return None


def _caps(shop: Workshop, region: Region, algebra: Field) -> dict[int, Expr | None]:
    """For each variable of the field that varies, the most that it can be in size."""
    caps: dict[int, Expr | None] = {}
    for i, meaning in enumerate(algebra.meanings):
        if not shop.setting.is_constant(meaning):
            limits = [bound.limit for bound in region.bounds if bound.upper and meaning.name in bound.classes]
            is_unit = Fact(ONE - meaning) in shop.setting.domain().evident(meaning)
            caps[i] = ONE if is_unit else min(limits, key=shop.value_of, default=None)
    return caps


def _monomial_bound(
    algebra: Field, caps: dict[int, Expr | None], powers: tuple[int, ...], c: object, below: Poly
) -> Expr | None:
    if any(coefficient < 0 for coefficient in below.coeffs()):
        return None
    for under, d in sorted(below.terms(), key=lambda term: -sum(term[0][i] for i in caps)):
        excess = [int(p - q) for p, q in zip(powers, under, strict=True)]
        if all(excess[i] == 0 or (excess[i] > 0 and cap) for i, cap in caps.items()):
            bases = [(caps.get(i) or algebra.meanings[i], power) for i, power in enumerate(excess) if power]
            factors = (base**power if power > 0 else ONE / base**-power for base, power in bases)
            return multiply([number(abs(as_fraction(c / d))), *factors])
    return None
