"""Solutions stay non-negative, by Nagumo's condition.

Theorem. Let x' = f(t, x, x(t - tau)), and suppose that, for all non-negative classes within the walls:

  P1. f is locally Lipschitz in the classes wherever it is defined.
  P2. The room of each wall does not fall when it is 0.
  P3. No class falls when it is 0: f_i >= 0 where x_i = 0, whatever the non-negative past.
  P4. Each divisor D in f is positive; or D >= 0 and D' >= -c D, where c is bounded on bounded sets.

Then a solution with a non-negative start and history within the walls, at which f is defined, stays so. P4 keeps it
away from the states at which P1 says nothing: by Gronwall's inequality, D(t) >= D(0) exp(-integral of c) > 0.

There are two weaker forms. If P2 to P4 are known only in an invariant region (P5), the solution must start in it. If
they are known only under some conditions, or P4 is not known of a divisor, the conclusion holds as long as those
conditions do and that divisor is positive.

Without a wall, a region or a condition, f may also have powers such as I^p with 0 < p < 1. Solutions need then not be
unique, but each stays non-negative. Such a power is the same at a state and at its positive part, so by P3 the sum m of
the negative parts of the classes obeys m' <= C m.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from wabah.checker.arithmetic import require
from wabah.checker.conclusions import StaysNonnegative
from wabah.checker.divisors import open_divisors
from wabah.checker.obligation import Obligation
from wabah.checker.setting import at_present
from wabah.checker.signs import Fact
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.walls import Wall
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr
from wabah.model.printing import text


@dataclass(frozen=True)
class Positivity(StaysNonnegative):
    # The invariant region of P5.
    within: Region | None = None
    # The expressions that are taken to stay non-negative.
    conditions: tuple[Expr, ...] = ()
    # The c of P4, for each divisor that is 0 somewhere.
    decay: Mapping[Expr, Expr] = field(default_factory=dict)
    # The divisors of which P4 is not known.
    unproved: tuple[Expr, ...] = ()
    # Running counts, which the setting leaves out because no rate uses them, and which stay non-negative too.
    counts: tuple[str, ...] = ()

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        setting.require_lipschitz_but_for_powers()  # P1
        if self.within or self.conditions or setting.walls:
            setting.require_lipschitz()
        require(set(self.counts) <= set(setting.model.states) - set(setting.classes), "not a running count")
        if self.within:  # P5
            require(self.within.setting == setting, "the region is about another model")
            require(not self.within.has_transit, "the bounds do not say which starts stay in the region")
            yield from self.within.obligations()
        yield from setting.walls_are_well_formed()
        for wall in setting.walls:  # P2
            yield self.wall(wall)
        for name in self.with_a_face:  # P3
            yield self.face(name)
        for divisor in self.divisors():  # P4
            if divisor not in self.unproved:
                yield from self.divisor(divisor)

    @property
    def is_unconditional(self) -> bool:
        return not self.conditions and not self.unproved

    @property
    def facts(self) -> tuple[Fact, ...]:
        of_region = self.within.facts() if self.within else ()
        rooms = [wall.room for wall in self.setting.walls]
        return tuple(dict.fromkeys([*of_region, *self.setting.now_and_earlier([*rooms, *self.conditions])]))

    @property
    def with_a_face(self) -> list[str]:
        """The classes that need P3. One on top of a wall is at least the sum below it, and so does not."""
        on_top = {wall.top.name for wall in self.setting.walls}
        return [name for name in (*self.setting.classes, *self.counts) if name not in on_top]

    def wall(self, wall: Wall) -> Obligation:
        return self.setting.keeps_to(wall, self.facts)

    def face(self, name: str) -> Obligation:
        empty = {name: ZERO}
        facts = tuple(Fact(at_present(fact.value, empty)) for fact in self.facts)
        rate = self.setting.at_zero(name)
        return Obligation(f"{name} does not fall at {name} = 0", rate, "nonnegative", facts)

    def divisors(self) -> list[Expr]:
        return open_divisors(self.setting, [*self.setting.rates.values(), *map(self._rate, self.counts)])

    def divisor(self, divisor: Expr) -> Iterator[Obligation]:
        if divisor not in self.decay:
            yield Obligation(f"the divisor {text(divisor)}", divisor, "positive", self.facts)
            return
        c = self.decay[divisor]
        is_bounded = not open_divisors(self.setting, [c]) and c.ops.isdisjoint({"log", "fact"})
        require(is_bounded, "a rate of decay may be unbounded")
        require(set(divisor.walk()).isdisjoint(self.setting.rough_parts), "a divisor may have no derivative")
        yield Obligation(f"the divisor {text(divisor)}", divisor, "nonnegative", self.facts)
        excess = self.setting.rate_of(divisor) + c * divisor
        yield Obligation(f"{text(divisor)} falls at most exponentially", excess, "nonnegative", self.facts)

    def _rate(self, name: str) -> Expr:
        """Of a class or of a running count."""
        return substitute(self.setting.model.rates[name], self.setting.given)
