"""Guesses at the limit K and the rate r of a bound on a sum X, from the terms of X'.

    X' <= A - mu X + (what bounded classes feed in)    K = (A + the most that is fed in)/mu,  r = mu
    X' <= A + g X - h X^2                              K = A/g + g/h,                         r = g
    X' <= 0                                            K = X(0),                              r = 0
    X' >= A - nu X                                     K = A/nu,                              r = nu
    X' >= g X - h X^2                                  K = g/h,                               r = g

Here mu is the least of the rates at which the classes of X are lost, and nu the largest. Where their order is not
known, these are a minimum and a maximum. A factor such as 1 - M in a rate suggests the bound M <= 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

from wabah.algebra.rational import Rational
from wabah.analysis.proofs.methods.comparison_sums import Sum
from wabah.analysis.proofs.methods.comparison_terms import CONSTANT, RateTerms, Shape, Terms, divides
from wabah.checker.setting import SCALE
from wabah.checker.signs import Fact
from wabah.checker.theorems.invariant_region import Bound, Region, room_under_a_hump
from wabah.model.calculus import derivative, substitute, transform, without_lags
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol
from wabah.model.terms import canonical

_SCALE = ONE + symbol(SCALE)


class Doubt(IntEnum):
    """What a guess is likely to need as a new hypothesis."""

    NONE = 0
    # That its rate r is positive.
    RATE = 1
    # That a gain which it ignores is outweighed.
    GAIN = 2


@dataclass(frozen=True)
class Guess:
    """It `leans_on` some earlier bounds. Of the excess in its differential inequality, the slacks of the bound should
    each be non-negative by those, and the rest at every state."""

    bound: Bound
    doubt: Doubt = Doubt.NONE
    leans_on: frozenset[Bound] = frozenset()


@dataclass(frozen=True)
class _Most:
    """The most that something can be, by the `bounds` that say so. It is of this `degree` in their limits. Where
    they hold at a scale s, the products of the pairs in `slacks` are a part of the room that is left."""

    value: Expr = ZERO
    bounds: frozenset[Bound] = frozenset()
    degree: int = 0
    slacks: tuple[tuple[Expr, Expr], ...] = ()

    @classmethod
    def of(cls, quantity: Expr, value: Expr, bounds: Sequence[Bound]) -> "_Most":
        slack = _SCALE ** len(bounds) * value - quantity
        return cls(value, frozenset(bounds), len(bounds), () if quantity == value else ((ONE, slack),))

    def __add__(self, other: "_Most") -> "_Most":
        degree = max(self.degree, other.degree)
        return _Most(self.value + other.value, self.bounds | other.bounds, degree, self.slacks + other.slacks)

    def times(self, factor: Expr) -> "_Most":
        return replace(self, value=factor * self.value, slacks=tuple((factor * c, room) for c, room in self.slacks))


@dataclass
class _Gains:
    """Those of a sum but for its slopes in its own classes: what is `bounded` and not linear, the coefficient of each
    bounded class that it is `fed` by, those of its own `delayed` classes, and the shapes that have no bound."""

    bounded: _Most = _Most()
    fed: dict[str, Expr] = field(default_factory=dict)
    delayed: list[Expr] = field(default_factory=list)
    # For births that level off or fall with crowding: the most that each class gives, by the room that they share.
    humps: dict[Expr, list[Expr]] = field(default_factory=dict)
    unbounded: list[Shape] = field(default_factory=list)


class Guesses:
    """From the bounds of the `region` so far."""

    def __init__(self, rates: RateTerms, region: Region) -> None:
        self._rates, self._prover, self._setting = rates, rates.prover, region.setting
        self._bound_of = {name: bound for bound in reversed(region.upper_bounds) for name in bound.classes}

    def is_bounded(self, shape: Shape) -> bool:
        return bool(self._most(shape) or self._hump(shape))

    def _most(self, shape: Shape) -> _Most | None:
        """A term of the divisor cancels what it can, as in S*I/(1 + a*I) <= S/a. The rest is at its limit."""
        rates, options = self._rates, []
        below = rates.monomials(rates.algebra(shape.below).above)
        if not all(rates.is_nonnegative(rates.algebra.whole(c)) for c in below.values()):
            return None
        for factors, c in below.items():
            if (rest := divides(factors, shape)) is None:
                continue
            classes = [factor.name for factor in rest.factors if not self._is_at_most_one(factor)]
            if all(name in self._bound_of for name in classes):
                bounds = [self._bound_of[name] for name in classes]
                limits = [bound.limit / bound.weight(name) for bound, name in zip(bounds, classes, strict=True)]
                options.append(_Most.of(shape.value, multiply(limits) / rates.algebra.written_out(c), bounds))
        return min(options, key=lambda option: option.degree, default=None)

    def _is_at_most_one(self, factor: Expr) -> bool:
        return Fact(ONE - factor) in self._setting.domain().evident(factor)

    # From above

    def _gains(self, total: Sum) -> _Gains:
        rates, gains = self._rates, _Gains()
        for shape, c in total.terms.items():
            name = shape.single_class
            if (name in total.classes and not shape.is_delayed) or not (gain := rates.gain(c)):
                continue
            if name in self._bound_of and not shape.is_delayed:
                gains.fed[name] = rates.written(gain)
            elif name in total.classes and name not in self._bound_of:
                gains.delayed.append(rates.written(gain) / total.weight(name))
            elif hump := self._hump(shape):
                gains.humps.setdefault(hump[0], []).append(rates.written(gain) / hump[1])
            elif most := self._most(shape):
                gains.bounded += most.times(rates.written(gain))
            else:
                gains.unbounded.append(shape)
        return gains

    def _hump(self, shape: Shape) -> tuple[Expr, Expr] | None:
        """For x exp(-u) or x/(c + u), where x has no bound and u is linear: what is left under the bound 1 of
        u exp(-u) or u/(c + u), and the coefficient of x in u."""
        rates = self._rates
        exponentials = [factor for factor in shape.factors if factor.op == "exp"]
        if exponentials and shape.below == ONE:
            x, u, room = shape.without(exponentials[0]), -exponentials[0].args[0], room_under_a_hump(exponentials[0])
        else:
            x, u, room = Shape(shape.factors), shape.below, ONE
        terms = rates.of(u) if x.single_class and x.single_class not in self._bound_of else {}
        is_linear = all(own == CONSTANT or own.single_class for own in terms)
        if x not in terms or not is_linear or not all(map(rates.is_nonnegative, terms.values())):
            return None
        if room == ONE:
            room = ONE - add(rates.written(c) * own.value for own, c in terms.items() if own != CONSTANT) / u
        return room, rates.written(terms[x])

    def _supply(self, gains: _Gains) -> _Most:
        """Classes under one bound together feed in at most its limit times the largest of their coefficients."""
        supply = gains.bounded
        for room, heights in gains.humps.items():
            supply += _Most(ONE, slacks=((ONE, room),)).times(self._rates.largest(heights))
        for bound in dict.fromkeys(self._bound_of[name] for name in gains.fed):
            own = {name: gain for name, gain in gains.fed.items() if self._bound_of[name] == bound}
            largest = self._rates.largest(gain / bound.weight(name) for name, gain in own.items())
            supply += _Most(bound.limit, frozenset({bound}), 1, ((ONE, bound.room(_SCALE)),)).times(largest)
        return supply

    def _guess(self, bound: Bound, supply: _Most, gains: _Gains) -> Guess:
        doubt = Doubt.GAIN if gains.unbounded else self._doubt_of(bound.rate)
        degree = supply.degree if supply.degree > 1 else 0
        return Guess(replace(bound, degree=degree, slacks=supply.slacks), doubt, supply.bounds)

    def _doubt_of(self, rate: Expr) -> Doubt:
        return Doubt.NONE if self._rates.has_sign(rate, strict=True) else Doubt.RATE

    def by_losses(self, total: Sum, with_squares: bool = False) -> Guess | None:
        """A class that has a bound already need not be lost at all: its growth counts as supply. So does that of a
        crowded class `with_squares`, since g x - h x^2 <= g^2/(4 h)."""
        rates, gains = self._rates, self._gains(total)
        if any(shape.single_class for shape in gains.unbounded):
            return None
        slopes = zip(total.classes, self._slopes(total.classes, total.terms), strict=True)
        losses = {name: -slope / rates.algebra(total.weight(name)) for name, slope in slopes}
        crowded = {name: own[0] for name in losses if with_squares and (own := rates.crowding([name], total.terms))}
        may_grow = (name for name in losses if name in self._bound_of or name in crowded)
        growing = [name for name in may_grow if self._doubt_of(rates.written(losses[name]))]
        counted = [rates.written(loss) for name, loss in losses.items() if name not in growing]
        if not counted or any(map(self._is_refuted, counted)):
            return None
        rate = rates.least([*counted, *(transit.loss for transit in total.in_transit)])
        if gains.delayed:
            rate -= rates.largest(gains.delayed)
        for name in growing:
            growth = rates.gain(-losses[name])
            shortfall = ZERO if rates.has_sign(rates.written(growth + losses[name]) - rate) else rate
            gain = total.weight(name) * (rates.written(growth) + shortfall)
            if name in self._bound_of:
                gains.fed[name] = gain
            else:
                h = crowded[name]
                peak = self._prover.simplified(gain / (h * 2))
                gains.bounded += _Most(h * peak**2, slacks=((h, (symbol(name) - peak) ** 2),))
        supply = self._supply(gains)
        if supply.value == ZERO:
            return None
        bound = Bound(total.classes, supply.value / rate, rate, weights=total.weights, in_transit=total.in_transit)
        return self._guess(bound, supply, gains)

    def _is_refuted(self, loss: Expr) -> bool:
        """Whether it cannot be supposed positive."""
        if loss == ZERO or self._rates.has_sign(-loss):
            return True
        return self._prover.value_of(loss) <= 0 and self._prover.holds(Fact(loss, strict=True)) is False

    def by_crowding(self, total: Sum) -> Guess | None:
        """With a supply the limit is not sharp anyway, so the deaths are left out of g, which is then positive."""
        rates, crowding = self._rates, self._rates.crowding(total.classes, total.terms)
        if not crowding or total.weights or total.in_transit:
            return None
        gains = self._gains(total)
        supply, slopes = self._supply(gains), self._slopes(total.classes, total.terms, with_the_past=True)
        growth = rates.largest(rates.written(slope if supply.value == ZERO else rates.gain(slope)) for slope in slopes)
        if not self._prover.value_of(growth) > 0 or any(shape.single_class for shape in gains.unbounded):
            return None
        least = rates.least(crowding)
        guess = self._guess(Bound(total.classes, supply.value / growth + growth / least, growth), supply, gains)
        x, slacks = guess.bound.total, list(supply.slacks)
        # r (K - X) - (A + g X - h X^2) is h (X - g/h)^2.
        slacks.append((least, (x - self._prover.simplified(growth / least)) ** 2))
        if len(set(crowding)) > 1:
            slacks += [(h - least, symbol(name) * x) for name, h in zip(total.classes, crowding, strict=True)]
        # The sign of h may be that of g, as in g X (1 - X/K).
        return Guess(replace(guess.bound, slacks=tuple(slacks)), self._doubt_of(growth) or guess.doubt, guess.leans_on)

    def _slopes(self, classes: Sequence[str], terms: Terms, with_the_past: bool = False) -> list[Rational]:
        linear = [(shape.single_class, c) for shape, c in terms.items() if with_the_past or not shape.is_delayed]
        return [sum((c for own, c in linear if own == name), self._rates.algebra.zero) for name in classes]

    def by_its_start(self, total: Sum) -> Guess | None:
        gains = [shape for shape, c in total.terms.items() if not self._rates.is_nonnegative(-c)]
        is_fed = any(shape == CONSTANT or shape.single_class not in ("", *total.classes) for shape in gains)
        if is_fed or total.weights or total.in_transit:
            return None
        return Guess(
            Bound(total.classes, self._initial_value(total.classes), ZERO), Doubt.GAIN if gains else Doubt.NONE
        )

    def by_a_capacity(self, factor: Expr) -> Iterator[Guess]:
        """X <= K, for a factor c (K - X) in the rates. It is approached by the losses that lack that factor, or else as
        a logistic class approaches it."""
        rates, prover, setting = self._rates, self._prover, self._setting
        classes = tuple(name for name in setting.classes if name in factor.names)
        if len({canonical(prover.simplified(derivative(factor, name))) for name in classes}) != 1:
            return
        c = -derivative(factor, classes[0])
        if not setting.is_constant(c):
            return
        limit, key = substitute(factor, dict.fromkeys(classes, ZERO)) / c, canonical(factor)
        rest = transform(
            add(setting.rates[name] for name in classes),
            lambda node: ZERO if node.op == "add" and canonical(without_lags(node)) == key else None,
        )
        losses = rates.least(rates.written(-slope) for slope in self._slopes(classes, rates.of(rest)))
        growth = rates.written(self._slopes(classes, rates.of_sum(classes), with_the_past=True)[0])
        for rate in dict.fromkeys([losses, growth]):
            if prover.value_of(rate) > 0:
                yield Guess(Bound(classes, limit, rate), self._doubt_of(rate))
        yield Guess(Bound(classes, limit, ZERO), Doubt.GAIN)

    # From below

    def from_below(self, classes: tuple[str, ...]) -> Guess | None:
        rates, terms = self._rates, self._rates.of_sum(classes)
        if not terms:
            return Guess(Bound(classes, self._initial_value(classes), ZERO, upper=False))
        if CONSTANT in terms:
            return self._fed_from_outside(classes, terms)
        if not (crowding := self._rates.crowding(classes, terms)):
            return None
        growth = rates.least(map(rates.written, self._slopes(classes, terms)))
        bound = Bound(classes, growth / rates.largest(crowding), growth, upper=False, is_logistic=True)
        return Guess(bound, self._doubt_of(growth))

    def _fed_from_outside(self, classes: tuple[str, ...], terms: Terms) -> Guess | None:
        """Each loss must be a class of the sum, or one that a wall keeps under such, times something bounded."""
        rates = self._rates
        walled = {name: wall.top.name for wall in self._setting.walls for name in wall.classes}
        owners = {name: top for name, top in walled.items() if top in classes} | {name: name for name in classes}
        per_head = {name: _Gains() for name in owners}
        for shape, c in terms.items():
            if shape == CONSTANT or not (loss := rates.gain(-c)):
                continue
            rests = {x.name: shape.without(x) for x in shape.factors if x.op == "name" and x.name in owners}
            options = {name: most for name, rest in rests.items() if (most := self._most(rest))}
            if not options:
                return None
            # A loss such as 2 h x y by crowding is shared between x and y.
            sharing = [name for name in options if rests[name].single_class and not shape.is_delayed]
            for name in sharing:
                per_head[name].fed[rests[name].single_class] = rates.written(loss) / len(sharing)
            if not sharing:
                name = min(options, key=lambda name: options[name].degree)
                per_head[name].bounded += options[name].times(rates.written(loss))
        losses = {name: self._supply(gains) for name, gains in per_head.items()}
        rate = rates.largest(add(losses[name].value for name in owners if owners[name] == own) for own in classes)
        if rate == ZERO:
            return None
        degree = max(loss.degree for loss in losses.values())
        slacks = tuple((c * symbol(name), room) for name, loss in losses.items() for c, room in loss.slacks)
        limit = rates.written(terms[CONSTANT]) / rate
        return Guess(Bound(classes, limit, rate, upper=False, degree=degree, slacks=slacks))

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
