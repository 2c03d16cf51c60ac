"""What is known so far of the *complete* solutions: those that stay in a compact region for all time, past and future.

A sign is shown here by writing a function as a *slack*: a sum of products, in which each factor is a constant that is
not negative, or plainly not negative, or the room of a known bound, or 1/D for a D that is positive in the region.

Lemma. Let g >= 0 on a complete solution. Then g' = 0 wherever g = 0, since g is at its least there. So g > 0 at any
time at which g = 0 would give g' > 0.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wabah.checker.arithmetic import require
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Fact
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol

Product = tuple[Expr, ...]
Slack = tuple[Product, ...]


def total_of(slack: Slack) -> Expr:
    return add(multiply(product) for product in slack)


@dataclass(frozen=True)
class EventualBound:
    """A sum X of classes with constant `weights` is at most the `limit`, or at least that if not `upper`."""

    weights: tuple[tuple[str, Expr], ...]
    limit: Expr
    upper: bool = True

    @property
    def total(self) -> Expr:
        return add(weight * symbol(name) for name, weight in self.weights)

    @property
    def room(self) -> Expr:
        return self.limit - self.total if self.upper else self.total - self.limit


@dataclass(frozen=True)
class Lift:
    """For the lemma. The `quantity` g is a class or a room, and where it is 0 its rate is at least the `product`."""

    quantity: Expr
    product: Product


@dataclass(frozen=True)
class Known:
    """The rooms of the `region` and of the `bounds` are not negative. Where the room of one of the `bounds` is 0, its
    rate is at least the slack beside it. Some classes are `at_rest`, at the `state`, and some are `positive`."""

    setting: Setting
    state: State
    region: tuple[Expr, ...]
    bounds: Mapping[EventualBound, Slack] = field(default_factory=dict)
    at_rest: tuple[str, ...] = ()
    positive: tuple[str, ...] = ()

    @property
    def rooms(self) -> tuple[Expr, ...]:
        return (*self.region, *(bound.room for bound in self.bounds))

    @property
    def values(self) -> dict[str, Expr]:
        return {name: self.state[name] for name in self.at_rest if name not in self.setting.removed}

    def resting(self, classes: Iterable[str]) -> "Known":
        return replace(self, at_rest=tuple(dict.fromkeys([*self.at_rest, *classes])))

    def there(self, node: Expr) -> Expr:
        """On the level set, with the classes at rest."""
        return substitute(substitute(node, self.setting.removed), self.values)

    def floors(self, name: str) -> list[Expr]:
        """The rooms x - K of the region that are left with this one class."""
        rooms = (self.there(room) for room in self.region)
        return [
            own for own in rooms if own.names & set(self.setting.classes) == {name} and derivative(own, name) == ONE
        ]

    def is_defined(self, constant: Expr) -> Iterator[Obligation]:
        self.setting.require_constant(constant)
        yield from self._divisors_are_not_zero(constant)

    def _divisors_are_not_zero(self, root: Expr) -> Iterator[Obligation]:
        """A square hides one: r (-r) (1/r)^2 = -1 would be a slack where r = 0."""
        domain = self.setting.domain()
        for node in root.walk():
            may_divide = node.op == "inv" or (node.op == "pow" and domain.sign(node.args[1]) < POSITIVE)
            if not may_divide or domain.sign(divisor := node.args[0]) == POSITIVE:
                continue
            if self.setting.is_constant(divisor):
                yield Obligation("a divisor is not 0", divisor**2, "positive")
            else:
                yield self._is_positive_in_the_region(divisor)

    def has_sign(self, constant: Expr, strict: bool = False) -> Iterator[Obligation]:
        yield from self.is_defined(constant)
        if self.setting.domain().sign(constant) < (POSITIVE if strict else NONNEGATIVE):
            yield Obligation("the sign of a constant", constant, "positive" if strict else "nonnegative")

    def is_slack(self, label: str, target: Expr, slack: Slack, beyond: Expr | None = None) -> Iterator[Obligation]:
        """target = slack >= 0, wherever the function `beyond` is not negative either."""
        yield Obligation(label, self.there(target - total_of(slack)), "zero")
        rooms, domain = {*self.rooms, beyond}, self.setting.domain()
        for factor in dict.fromkeys(factor for product in slack for factor in product):
            if self.setting.is_constant(factor):
                yield from self.has_sign(factor)
            elif factor not in rooms:
                is_plain = domain.sign(factor) >= NONNEGATIVE or Fact(factor) in domain.evident(factor)
                yield from self._has_its_sign(factor, is_plain)

    def _has_its_sign(self, factor: Expr, is_plain: bool) -> Iterator[Obligation]:
        """Of a factor that varies: by its form, or as 1/D."""
        require(is_plain or factor.op == "inv", "a factor has no sign")
        yield from self._divisors_are_not_zero(factor)

    def _is_positive_in_the_region(self, divisor: Expr) -> Obligation:
        facts = tuple(Fact(substitute(room, self.values)) for room in self.region)
        return Obligation("a divisor in the rates", divisor, "positive", facts)

    def is_positive(self, product: Product, positive: Iterable[Expr]) -> Iterator[Obligation]:
        """Where these classes and rooms are positive."""
        known = {*positive, *map(symbol, self.positive)}
        domain = self.setting.domain()
        for factor in product:
            if self.setting.is_constant(factor):
                yield from self.has_sign(factor, strict=True)
            elif factor not in known:
                yield from self._has_its_sign(factor, domain.sign(factor) == POSITIVE)

    def face(self, quantity: Expr) -> dict[str, Expr] | None:
        """Where a class is 0, or a room K - x of the region is, as the value of that class."""
        for name in quantity.names & self.setting.reduced.keys() - set(self.at_rest):
            limit = substitute(quantity, {name: ZERO})
            is_a_room = quantity in self.region and self.setting.is_constant(limit) and quantity == limit - symbol(name)
            if quantity == symbol(name) or is_a_room:
                return {name: limit}
        return None

    def lifts(self, lifts: Iterable[Lift], name: str) -> Iterator[Obligation]:
        """The lemma for each quantity in turn, at a time at which this class is positive."""
        positive = [symbol(name)]
        for lift in lifts:
            yield from self._lifts(lift, positive)
            positive.append(lift.quantity)

    def _lifts(self, lift: Lift, positive: Sequence[Expr]) -> Iterator[Obligation]:
        if face := self.face(lift.quantity):
            excess = substitute(self.there(self.setting.rate_of(lift.quantity) - multiply(lift.product)), face)
            rooms = (*self.setting.removed.values(), *self.region)
            facts = tuple(Fact(substitute(self.there(room), face)) for room in rooms)
            yield Obligation("a rate where a quantity is 0", excess, "nonnegative", facts)
            ((name, limit),) = face.items()
            if symbol(name) in lift.product:
                yield from self.has_sign(limit, strict=True)
            yield from self.is_positive(lift.product, [*positive, symbol(name)])
            return
        own = [bound for bound, slack in self.bounds.items() if bound.room == lift.quantity and lift.product in slack]
        require(own, "not a term in the rate of a room")
        # Where the room is 0, the sum is at its limit.
        if own[0].total in lift.product:
            yield from self.has_sign(own[0].limit, strict=True)
        yield from self.is_positive(lift.product, [*positive, own[0].total])
