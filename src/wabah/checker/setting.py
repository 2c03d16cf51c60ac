"""The system x' = f(x) that a theorem is about.

Where a total such as N = S + I + R stays at its level, one class is *removed*: R = N - S - I. The *reduced* system is
that of the other classes, on this level set. Stability is a property of the reduced system, since the full one has a
line of equilibria.

A *block* is a part of the reduced system that is closed on an attractor. There more classes are removed: one for each
total that is at its limit, and those that are known to be at rest. The classes that it does not use are left aside.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from wabah.checker.arithmetic import require
from wabah.checker.obligation import Obligation
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Domain, Fact
from wabah.checker.walls import Wall
from wabah.model.calculus import delayed, directional, substitute, switching_functions, transform
from wabah.model.expression import COMPARISONS, TIME, ZERO, Expr, add, as_number, split_product, summands, symbol
from wabah.model.model import Model
from wabah.model.printing import text

# The variables over which obligations range besides the classes. No model can use a name with a space.
SCALE, MULTIPLE, EIGENVALUE = "scale above 1", "the common multiple", "the eigenvalue"

State = Mapping[str, Expr]


@dataclass(frozen=True, eq=False)
class Setting:
    """The rates of `classes`, with some parameters or the time `given`. Every other parameter is positive, or `free`
    to have any sign. `removed` gives each removed class in terms of the others. Theorems on all solutions are about
    those that start within the `walls`. In a block, some classes are left `aside`, and all are `positive`."""

    model: Model
    classes: tuple[str, ...]
    given: Mapping[str, Expr] = field(default_factory=dict)
    free: frozenset[str] = frozenset()
    removed: Mapping[str, Expr] = field(default_factory=dict)
    walls: tuple[Wall, ...] = ()
    aside: frozenset[str] = frozenset()
    positive: frozenset[str] = frozenset()

    @cached_property
    def rates(self) -> dict[str, Expr]:
        rates = {state: substitute(self.model.rates[state], self.given) for state in self.classes}
        left_out = set(self.model.states) - set(self.classes)
        require(all(rate.names.isdisjoint(left_out) for rate in rates.values()), "a rate uses a class that is left out")
        require(self.given.keys().isdisjoint(self.model.states), "a class is given a value")
        require(all(map(self.is_constant, self.given.values())), "a given value is not constant")
        return rates

    @cached_property
    def reduced(self) -> dict[str, Expr]:
        """The rates of the classes that are not removed, in terms of those alone."""
        kept = (name for name in self.rates if name not in self.removed and name not in self.aside)
        rates = {name: self.on_the_level_set(self.rates[name]) for name in kept}
        require(all(rate.names.isdisjoint(self.aside) for rate in rates.values()), "a rate uses a class left aside")
        return rates

    def on_the_level_set(self, node: Expr) -> Expr:
        """With its value in place of each removed class, now and earlier. So S + I + R becomes N."""

        def value(part: Expr) -> Expr | None:
            if part.names.isdisjoint(self.removed):
                return part
            if part.op == "lag":
                return delayed(self.removed[part.name], set(self.classes), part.args[0])
            if part.op == "add":
                return _without_opposites(add(transform(term, value) for term in part.args))
            return self.removed.get(part.name)

        return transform(node, value)

    def with_totals_at_their_levels(self, node: Expr) -> Expr:
        """With a constant for each sum of classes that is one on the level set, and the classes else as they are."""

        def level(part: Expr) -> Expr | None:
            if part.names.isdisjoint(self.removed):
                return part
            if part.op == "add" and self.is_constant(there := self.on_the_level_set(part)):
                return there
            return None

        return transform(node, level)

    @property
    def has_delay(self) -> bool:
        return any("lag" in rate.ops for rate in self.rates.values())

    def parts_of_rates(self) -> Iterator[Expr]:
        for rate in self.rates.values():
            yield from rate.walk()

    def is_constant(self, node: Expr) -> bool:
        """Whether it depends on the parameters alone."""
        return node.names.isdisjoint({TIME, SCALE, MULTIPLE, EIGENVALUE, *self.model.states}) and "fact" not in node.ops

    def domain(self, facts: Sequence[Fact] = (), positive: frozenset[str] = frozenset()) -> Domain:
        """Where these facts hold, and these classes are positive too."""
        return Domain(frozenset({*self.classes, SCALE}) - self.positive - positive, self.free | {TIME}, facts)

    def rate_of(self, quantity: Expr) -> Expr:
        """The derivative along solutions, grad(quantity) . f, of a function of the classes alone."""
        require(TIME not in quantity.names and "lag" not in quantity.ops, "a quantity depends on the time or the past")
        return directional(quantity, self.rates)

    def earlier(self, values: Sequence[Expr]) -> list[Expr]:
        """Each of these as it was at t - tau, for each delay tau in the rates."""
        delays = dict.fromkeys(node.args[0] for node in self.parts_of_rates() if node.op == "lag")
        return [delayed(value, set(self.classes), delay) for delay in delays for value in values]

    def now_and_earlier(self, values: Sequence[Expr]) -> tuple[Fact, ...]:
        """The facts that these are non-negative, and have been so far."""
        return tuple(Fact(value) for value in (*values, *self.earlier(values)))

    @cached_property
    def rough_parts(self) -> list[Expr]:
        """The parts of the rates that may jump, or have an infinite slope, at a non-negative state."""
        varying = (node for node in self.parts_of_rates() if not node.names.isdisjoint(self.classes))
        return [node for node in dict.fromkeys(varying) if _is_rough(node, self.domain())]

    def class_under(self, part: Expr) -> str | None:
        """The x of a power (c x)^q, with positive constants c and q. That is continuous, and smooth where x > 0."""
        if part.op not in ("pow", "sqrt"):
            return None
        scale, above, below = split_product(part.args[0])
        varying = [factor for factor in above if not self.is_constant(factor)]
        constants = [*(factor for factor in above if self.is_constant(factor)), *below, *part.args[1:]]
        are_positive = all(self.is_constant(c) and self.domain().sign(c) == POSITIVE for c in constants)
        if scale > 0 and are_positive and len(varying) == 1 and varying[0].name in self.classes:
            return varying[0].name
        return None

    @cached_property
    def is_lipschitz(self) -> bool:
        """Whether the rates are locally Lipschitz in the classes wherever defined, so that solutions are unique.

        They may also have a power x^q of a class whose rate is positive wherever x = 0. No solution reaches such a
        state, so no equilibrium or limit set has one. From a start with x = 0 we have x >= c t for a while, so the
        Lipschitz constant, of the order of t^(q - 1), has a finite integral, and the solution is still unique.
        """
        names = map(self.class_under, self.rough_parts)
        return all(name and self.domain().sign(self.at_zero(name), []) == POSITIVE for name in names)

    def at_zero(self, name: str) -> Expr:
        """The rate of a class, or of a running count, when it is 0."""
        return self.with_zeros_folded(at_present(substitute(self.model.rates[name], self.given), {name: ZERO}))

    def with_zeros_folded(self, root: Expr) -> Expr:
        """min(0, x) is 0 for a non-negative x, and 0^q is for a positive q."""

        def folded(node: Expr) -> Expr | None:
            if node.op == "min" and ZERO in node.args and self.domain().sign(node) >= NONNEGATIVE:
                return ZERO
            is_a_power_of_zero = node.op == "pow" and node.args[0] == ZERO
            return ZERO if is_a_power_of_zero and self.domain().sign(node.args[1]) == POSITIVE else None

        return transform(root, folded)

    def require_lipschitz(self) -> None:
        require(self.is_lipschitz, "a rate is not Lipschitz")

    def require_lipschitz_but_for_powers(self) -> None:
        """The rates are locally Lipschitz functions of the classes and of their positive powers."""
        require(all(map(self.class_under, self.rough_parts)), "a rate is not Lipschitz")

    def require_differentiable(self) -> None:
        """The rates are continuously differentiable wherever defined. A Lipschitz rate may still have corners."""
        self.require_lipschitz()
        require(not switching_functions(list(self.rates.values())), "a rate has a corner")

    def require_autonomous(self, delays_allowed: bool = False) -> None:
        require(all(TIME not in rate.names for rate in self.rates.values()), "a rate depends on the time")
        require(delays_allowed or not self.has_delay, "a rate has a delay")

    def require_constant(self, *nodes: Expr) -> None:
        require(all(map(self.is_constant, nodes)), "a coefficient or a bound is not constant")

    def walls_are_well_formed(self) -> Iterator[Obligation]:
        classes = set(self.classes)
        under_a_wall = {name for wall in self.walls for name in wall.classes}
        for wall in self.walls:
            require(wall.classes and are_distinct_among(wall.classes, self.classes), "not a wall")
            if wall.has_class_on_top(classes):
                require(wall.top.name not in under_a_wall, "the top of a wall is under a wall")
            else:
                require(self.is_constant(wall.top), "not a wall")
                yield Obligation("the top of a wall is positive", wall.top, "positive")

    def keeps_to(self, wall: Wall, known: Sequence[Fact]) -> Obligation:
        """Nagumo's condition on a wall: its room does not fall when it is 0."""
        classes = set(self.classes)
        facts = tuple(fact for fact in known if fact.value != wall.room)
        if wall.has_class_on_top(classes):
            facts = tuple(Fact(wall.on_it(fact.value, classes)) for fact in facts)
        rate = wall.on_it(self.rate_of(wall.room), classes)
        return Obligation(f"{text(wall.room)} does not fall when it is 0", rate, "nonnegative", facts)

    def level_set_is_invariant(self) -> Iterator[Obligation]:
        for name, value in self.removed.items():
            require(value.names.isdisjoint(self.removed), "one total uses a class that another removes")
            drift = self.on_the_level_set(self.rate_of(symbol(name) - value))
            yield Obligation(f"the total that fixes {name} stays at its level", drift, "zero")

    def is_equilibrium(self, state: State) -> Iterator[Obligation]:
        """f(state) = 0, and the state lies on the level set."""
        require(state.keys() == set(self.classes) and all(map(self.is_constant, state.values())), "not a state")
        for name, rate in self.rates.items():
            yield Obligation(f"{name} is at rest", substitute(rate, state), "zero")
        for name, value in self.removed.items():
            yield Obligation(f"{name} lies on the level set", state[name] - substitute(value, state), "zero")


def _without_opposites(total: Expr) -> Expr:
    """A sum without its pairs of terms x and -x. One that has none stays as it is written."""
    terms, kept = summands(total), list[Expr]()
    for term in terms:
        if -term in kept:
            kept.remove(-term)
        else:
            kept.append(term)
    return total if len(kept) == len(terms) else add(kept)


def _is_rough(node: Expr, domain: Domain) -> bool:
    if node.op in ("pow", "sqrt", "log") and domain.sign(node.args[0]) == POSITIVE:
        return False
    if node.op == "pow":
        exponent = as_number(node.args[1])
        return exponent is None or (exponent < 1 and exponent.denominator != 1)
    return node.op in ("sqrt", "log", "step", *COMPARISONS)


def are_distinct_among(names: Sequence[str], classes: Iterable[str]) -> bool:
    return len(set(names).intersection(classes)) == len(names)


def at_present(root: Expr, values: State) -> Expr:
    """Put in values for the classes as they are now, and leave their past alone."""
    return transform(root, lambda node: node if node.op == "lag" else values.get(node.name))
