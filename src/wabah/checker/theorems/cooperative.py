"""The attractor of a cooperative and sublinear system, with or without delays (Lajmanovich and Yorke 1976).

Theorem. Let the block be x' = f(x), with all that `PointAttractor` takes as given. The *arguments* u of f are the
classes now and at each delay. Let D be the set of the positive arguments that meet those facts which no rise in a class
can bring about. So D holds the attractor, and with each point all the positive points below it. Suppose that, on D:

  C1. f is smooth.
  C2. df_i/du >= 0 for every argument u other than the present x_i.
  C3. f_i - (the sum of u df_i/du) >= 0. That is, f_i(s u)/s does not rise with s.
  C4. The classes have an order in which, for each i, either C3 is strict, or C2 is strict for an argument of an earlier
      class.

Then the attractor is one point.

Proof. Let s be the least of x_i/y_i over all classes and all points x and y of the attractor, and suppose that s < 1.
Take the first class i in the order of C4 at which it is attained, and the solutions x(t) and y(t) through those points,
which stay on the attractor for all time. Then x >= s y at all times, and x_i - s y_i has a minimum 0 at t = 0. So
f_i(x) = s f_i(y). But f_i(x) >= f_i(s y) by C2, and f_i(s y) >= s f_i(y) by C3. By C4 one of these is strict, since
x_j > s y_j for each earlier class j. So s = 1, and x = y.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from wabah.checker.arithmetic import require
from wabah.checker.attractor import PointAttractor
from wabah.checker.obligation import Obligation
from wabah.checker.signs import Fact
from wabah.checker.slopes import is_smooth, require_of_the_state, slope
from wabah.model.calculus import delayed, substitute, transform
from wabah.model.expression import ONE, Expr, add, symbol

_ARGUMENT = "the delayed argument"


@dataclass(frozen=True)
class CooperativeAndSublinear(PointAttractor):
    """`ceilings` are the facts that define D. `order` has each class with the argument of C4, or with None if C3 is
    strict."""

    allows_delays: ClassVar[bool] = True

    ceilings: tuple[Fact, ...]
    order: tuple[tuple[str, Expr | None], ...]

    def argument(self) -> Iterator[Obligation]:
        setting, rates = self.setting, self.setting.reduced
        require(sorted(name for name, _ in self.order) == sorted(rates), "not an order of the classes")
        yield from self._ceilings_hold_below()
        yield from is_smooth(setting, rates.values(), self.within)  # C1
        earlier: list[str] = []
        for name, source in self.order:
            require(source is None or (source in self.others(name) and source.name in earlier), "not an earlier class")
            for other in self.others(name):
                yield self.cooperation(name, other, strict=other == source)  # C2, C4
            yield self.sublinearity(name, strict=source is None)  # C3, C4
            earlier.append(name)

    def _ceilings_hold_below(self) -> Iterator[Obligation]:
        setting = self.setting
        require(set(self.ceilings) <= set(self.facts), "a fact is not known on the attractor")
        require_of_the_state(setting, (fact.value for fact in self.ceilings))
        yield from is_smooth(setting, (fact.value for fact in self.ceilings), ())
        for fact in self.ceilings:
            for name in (name for name in setting.reduced if name in fact.value.names):
                yield Obligation("a ceiling falls as a class rises", -slope(fact.value, {name: ONE}), "nonnegative")

    @cached_property
    def within(self) -> tuple[Fact, ...]:
        """What holds on D."""
        rates = self.setting.reduced
        delays = dict.fromkeys(node.args[0] for rate in rates.values() for node in rate.walk() if node.op == "lag")
        self.setting.require_constant(*delays)
        past = [Fact(delayed(fact.value, set(rates), delay), fact.strict) for delay in delays for fact in self.ceilings]
        return (*self.ceilings, *past)

    def arguments(self, name: str) -> list[Expr]:
        rates = self.setting.reduced
        return [node for node in rates[name].walk() if node.name in rates]

    def others(self, name: str) -> list[Expr]:
        return [node for node in self.arguments(name) if node != symbol(name)]

    def partial(self, name: str, argument: Expr) -> Expr:
        rate = self.setting.reduced[name]
        if argument.op != "lag":
            return slope(rate, {argument.name: ONE})
        named = transform(rate, lambda node: symbol(_ARGUMENT) if node == argument else None)
        return substitute(slope(named, {_ARGUMENT: ONE}), {_ARGUMENT: argument})

    def cooperation(self, name: str, other: Expr, strict: bool) -> Obligation:
        target = self.partial(name, other)
        return Obligation(f"{other} helps {name}", target, "positive" if strict else "nonnegative", self.within)

    def sublinearity(self, name: str, strict: bool) -> Obligation:
        tangent = add(argument * self.partial(name, argument) for argument in self.arguments(name))
        target = self.setting.reduced[name] - tangent
        return Obligation(f"{name} is sublinear", target, "positive" if strict else "nonnegative", self.within)
