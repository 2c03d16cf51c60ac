"""A Lyapunov functional for a system with delays (McCluskey 2010), and why it is constant only at the equilibrium x*.

Let h(y) = y - 1 - ln y, which is positive but for h(1) = 0. A *reading* is a class as it is now, or as it was at
t - tau. A *base* is a reading of a class with x* > 0, or a positive function of those such as 1 + a I(t - tau). A
*ratio* is a product of whole powers of bases, each divided by its value at x*. Below, y, u and v are ratios, and

    L = sum of w (the integral of 1 - 1/u with respect to x, from x*)  +  sum of w x
        +  sum of c (the integral of h(y) over [t - tau, t])  +  sum of (the integral of G over [t - tau, t]).

The first sum is over the *Volterra classes*, which have x* > 0. With u = x/x* its term is Volterra's, x* h(x/x*). The
second is over classes with x* = 0. The rate of an integral over the past is its integrand at t, less that at t - tau.

Lemma. Take the states, present and past, at which some facts hold and the Volterra classes are positive. Suppose that:

  F1. The delays are constant. The coefficients w, c, a and b are positive constants, as is x* in the first sum, and
      each margin m is a non-negative one.
  F2. Each base and each G is smooth, G >= 0, and G(x*) = 0. A ratio does not divide by an earlier value of a class,
      and one under h in L does not divide by a class at all.
  F3. L' <= -sum of a h(y) - sum of b y (u - 1)(v - 1) - sum of m x, where the last sum is over classes with x* = 0.
      Each u and v goes with a reading x of a Volterra class, rises strictly with x, and is 1 wherever x = x*. A u in L
      depends on the present x alone, and has it as a factor. So its term tends to infinity as x tends to 0 or infinity.

The inequality is verified in two parts: the logarithms on its two sides are the same, and the rest has the right sign.
So L' <= 0. If L' = 0 for all time, each y under h is 1, and each x in a product or with m > 0 is at rest. Suppose too:

  F4. The other classes follow in turn. A class at rest has the rate 0, which may put readings at rest in two ways:

      (a) By the equations y = 1, they are one common multiple k of their rest. With that, the rate is (1 - k) times
          something that has one sign.
      (b) It is one reading x with x* = 0, and the rate is x times something that has one sign, plus more of that sign.

      The remaining classes come to rest by Lemma 2 of `checker.delays`.

Then x* is the only solution that is bounded for all time, keeps to those states, and has L' = 0.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from flint import fmpq_mat

from wabah.checker.arithmetic import require
from wabah.checker.delays import comes_to_rest, delays_are_constant, delays_in, readings_in, slope, with_readings
from wabah.checker.lasalle import Groups, rate_with
from wabah.checker.obligation import Obligation
from wabah.checker.setting import MULTIPLE, Setting, State
from wabah.checker.signs import POSITIVE, Fact
from wabah.model.calculus import delayed, substitute
from wabah.model.expression import ONE, TIME, ZERO, Expr, add, as_number, multiply, symbol

# Each base with its power.
Ratio = tuple[tuple[Expr, int], ...]


class Past(NamedTuple):
    """The integral of h(y) over [t - delay, t]."""

    y: Ratio
    delay: Expr


class Product(NamedTuple):
    """y (u - 1)(v - 1), where u and v rise with the `reading`."""

    reading: Expr
    y: Ratio
    u: Ratio
    v: Ratio


def own_ratio(name: str, power: int = 1) -> Ratio:
    """x/x*, or a power of it."""
    return ((symbol(name), power),)


class Decision(NamedTuple):
    """A step of F4: the rate of the class with this `name` puts the `readings` at rest. What has one sign there
    `is_negative` or else positive."""

    name: str
    readings: tuple[Expr, ...]
    is_negative: bool


@dataclass(frozen=True)
class Functional:
    setting: Setting
    state: State
    # L: each class with its w, each u that is not x/x*, each integral of h(y) with its c, and each delay with its G.
    weights: Mapping[str, Expr]
    shapes: Mapping[str, Ratio] = field(default_factory=dict)
    past_ratios: Mapping[Past, Expr] = field(default_factory=dict)
    past_flows: Mapping[Expr, Expr] = field(default_factory=dict)
    # F3: each y with its a, each product with its b, and each class with its m.
    volterra_terms: Mapping[Ratio, Expr] = field(default_factory=dict)
    products: Mapping[Product, Expr] = field(default_factory=dict)
    margins: Mapping[str, Expr] = field(default_factory=dict)
    # If so, as at R0 = 1, the margins are only non-negative, and put no class at rest.
    margins_may_vanish: bool = False
    # If so, what the inequality leaves out is shown to have its sign one empty class at a time.
    is_shown_in_parts: bool = False
    # F4, in order.
    decisions: tuple[Decision, ...] = ()
    groups: Groups = ()
    # The same in the model's letters and in symbols for the values at rest. It only guides the printing of the proof.
    in_letters: "Functional | None" = None

    @property
    def volterra_classes(self) -> tuple[str, ...]:
        return tuple(name for name in self.weights if self.state[name] != ZERO)

    def does_not_rise(self, facts: Sequence[Fact]) -> Iterator[Obligation]:
        """F1 to F3."""
        self._require_well_formed()
        yield from delays_are_constant(self.setting)  # F1
        for name in self.volterra_classes:
            yield Obligation(f"{name} at rest", self.state[name], "positive")
        for value in self._coefficients:
            yield Obligation("a coefficient", value, "positive")
        for value in self.margins.values():
            yield Obligation("a margin", value, "nonnegative" if self.margins_may_vanish else "positive")
        for divisor in _constant_divisors(self.setting, [*self.margins.values(), *self.past_flows.values()]):
            yield Obligation("a divisor is not 0", divisor**2, "positive")
        for base in self._bases:  # F2
            if not base.name:
                yield from is_smooth(self.setting, base, ())
                yield Obligation("a base", base, "positive")
        for flow in self.past_flows.values():
            yield from is_smooth(self.setting, flow, facts)
            yield Obligation("an integrand", flow, "nonnegative", tuple(facts))
            yield Obligation("an integrand is 0 at rest", substitute(flow, self.state), "zero")
        for total in self._logarithms().values():  # F3
            yield Obligation("the logarithms cancel", total, "zero")
        for reading, u in self._rising:
            yield from self._rises_through_one(reading, u)
        for part in self.slack_in_parts():
            yield Obligation("L declines", part, "nonnegative", tuple(facts))

    def shape(self, name: str) -> Ratio:
        """The u of a Volterra class in L."""
        return self.shapes.get(name, own_ratio(name))

    @property
    def _rising(self) -> list[tuple[Expr, Ratio]]:
        """Each u and v with its reading, but for x/x* itself."""
        found = [(symbol(name), u) for name, u in self.shapes.items()]
        found += [(own.reading, u) for own in self.products for u in (own.u, own.v)]
        return [(reading, u) for reading, u in dict.fromkeys(found) if u != ((reading, 1),)]

    def _rises_through_one(self, reading: Expr, u: Ratio) -> Iterator[Obligation]:
        at_rest = with_readings(self.ratio(u), {reading: self.state[reading.name]})
        yield Obligation(f"a ratio is 1 where {reading} is at rest", at_rest - 1, "zero")
        growth = add(slope(base, reading) * power / base for base, power in u if not base.name)
        if power := _power_of(reading, u):
            growth = reading * growth + power
        yield Obligation(f"a ratio rises with {reading}", growth, "positive")

    @property
    def _coefficients(self) -> list[Expr]:
        parts = self.weights, self.past_ratios, self.volterra_terms, self.products
        return list(dict.fromkeys(value for part in parts for value in part.values()))

    @property
    def _ratios(self) -> list[Ratio]:
        factors = [y for own in self.products for y in (own.y, own.u, own.v)]
        return [*self.volterra_terms, *factors, *self.shapes.values(), *(own.y for own in self.past_ratios)]

    @cached_property
    def _bases(self) -> list[Expr]:
        return list(dict.fromkeys(base for y in self._ratios for base, _ in y))

    def _require_well_formed(self) -> None:
        setting = self.setting
        require(self.weights and {*self.weights, *self.margins} <= setting.reduced.keys(), "not a set of classes")
        setting.require_constant(*self._coefficients, *self.margins.values())
        require(all(self.state[name] == ZERO for name in self.margins), "a class with a margin is not empty")
        rising = {*self.shapes, *(own.reading.name for own in self.products)}
        require(rising <= set(self.volterra_classes), "a ratio rises with no Volterra class")
        for name, u in self.shapes.items():
            is_own = all(readings_in(base, setting.classes) == [symbol(name)] for base, _ in u)
            require(is_own and _power_of(symbol(name), u) > 0, "a term of L may stay finite")
        others = set(setting.model.states) - set(self.volterra_classes)
        require(all(base.names.isdisjoint(others) for base in self._bases), "a base has another class")
        readings = [base for base in self._bases if base.name]
        require(all(x.op in ("name", "lag") and x.name in self.weights for x in readings), "a base is not a reading")
        left_out = set(setting.model.states) - setting.reduced.keys()
        require(all(flow.names.isdisjoint(left_out) for flow in self.past_flows.values()), "G has another class")
        require(all(power > 0 for y in self._ratios for base, power in y if base.op == "lag"), "a ratio may be 1/0")
        integrands = [*self.past_flows.values()]
        for y, _ in self.past_ratios:
            require(all(power > 0 for base, power in y if base.name), "an integrand may be unbounded")
            integrands += [base for base, _ in y]
        require(not delays_in(integrands), "an integrand has a delay of its own")
        delays = {*self.past_flows, *(own.delay for own in self.past_ratios), *delays_in(self._bases)}
        require(delays <= set(delays_in(setting.reduced.values())), "a delay is not in the rates")

    def earlier(self, y: Ratio, delay: Expr) -> Ratio:
        return tuple((delayed(base, set(self.setting.classes), delay), power) for base, power in y)

    def ratio(self, y: Ratio) -> Expr:
        return multiply((base / substitute(base, self.state)) ** power for base, power in y)

    def _logarithms(self) -> dict[Expr, Expr]:
        """For each base, the coefficient of its logarithm on the right side of F3, less that on the left."""
        terms = list(self.volterra_terms.items())
        for (y, delay), c in self.past_ratios.items():
            terms += [(y, c), (self.earlier(y, delay), -c)]
        totals: dict[Expr, Expr] = {}
        for y, coefficient in terms:
            for base, power in y:
                totals[base] = totals.get(base, ZERO) + coefficient * power
        return totals

    def slack(self) -> Expr:
        """The right side of F3 less the left, both without their logarithms."""
        rates, classes = self.setting.reduced, set(self.setting.classes)
        slopes = {name: ONE - ONE / self.ratio(self.shape(name)) for name in self.volterra_classes}
        terms = [w * slopes.get(name, ONE) * rates[name] for name, w in self.weights.items()]
        terms += [c * (self.ratio(y) - self.ratio(self.earlier(y, tau))) for (y, tau), c in self.past_ratios.items()]
        terms += [flow - delayed(flow, classes, tau) for tau, flow in self.past_flows.items()]
        terms += [a * (self.ratio(y) - 1) for y, a in self.volterra_terms.items()]
        for (_, y, u, v), b in self.products.items():
            terms.append(b * self.ratio(y) * (self.ratio(u) - 1) * (self.ratio(v) - 1))
        terms += [m * symbol(name) for name, m in self.margins.items()]
        return -add(terms)

    def slack_in_parts(self) -> list[Expr]:
        """What is lost of it as each reading of an empty class is put at 0, and what is then left."""
        rest, parts = self.slack(), []
        empty = [name for name in self.weights if self.state[name] == ZERO]
        for reading in readings_in(rest, empty) if self.is_shown_in_parts else ():
            without = with_readings(rest, {reading: ZERO})
            parts.append(rest - without)
            rest = without
        return [*parts, rest]

    def is_still_only_at_rest(self) -> Iterator[Obligation]:
        """F4."""
        known = list(self.forced_to_rest(()))
        for decision in self.decisions:
            yield from self.decides(decision, known)
            known = list(self.forced_to_rest([*known, *(reading.name for reading in decision.readings)]))
        for group in self.groups:
            yield from comes_to_rest(self.setting, self.state, known, group)
            known += group
        require(set(known) >= self.setting.reduced.keys(), "a class is not shown to be at rest")

    def decides(self, decision: Decision, known: Sequence[str]) -> Iterator[Obligation]:
        name, readings, is_negative = decision
        setting, state = self.setting, self.state
        require(name in known and name in setting.reduced, "the deciding class is not at rest")
        rate = rate_with(setting, state, known, name) * (-1 if is_negative else 1)
        in_the_rate = readings_in(rate, setting.reduced)
        require(readings and set(readings) <= set(in_the_rate), "not a set of readings in the rate")
        first = readings[0]
        if state[first.name] == ZERO:  # (b)
            require(len(readings) == 1, "empty classes are decided one at a time")
            alone = with_readings(rate, {x: ZERO for x in in_the_rate if x != first and state[x.name] == ZERO})
            yield Obligation(f"the other terms of {name}'", rate - alone, "nonnegative")
            yield Obligation(f"{name}' fixes {first}", alone / first, "positive")
            return
        require(all(x.name in self.volterra_classes for x in readings), "a reading may be 0")  # (a)
        require(all(self.forces_to_one(((x, 1), (first, -1)), known) for x in readings[1:]), "a reading moves alone")
        k = symbol(MULTIPLE)
        there = with_readings(rate, {x: k * state[x.name] for x in readings})
        yield Obligation(f"{name}' fixes the multiple", there / (ONE - k), "positive")

    def forced_to_rest(self, known: Sequence[str]) -> tuple[str, ...]:
        """These classes, and those that L' = 0 then puts at rest. One reading that is always at rest is enough."""
        found = {
            *known,
            *(() if self.margins_may_vanish else self.margins),
            *(own.reading.name for own in self.products),
        }
        readings = [base for base in self._bases if base.name]
        while more := {x.name for x in readings if x.name not in found and self.forces_to_one(((x, 1),), list(found))}:
            found |= more
        return tuple(name for name in self.setting.reduced if name in found)

    def forces_to_one(self, ratio: Ratio, known: Sequence[str]) -> bool:
        """Whether L' = 0 makes this ratio 1, with some classes at rest. In logarithms, that is linear algebra."""
        bases = list(dict.fromkeys([*self._bases, *(base for base, _ in ratio)]))
        moving = set(self.setting.classes) - set(known)
        ones = [*self.volterra_terms, *(((base, 1),) for base in bases if base.names.isdisjoint(moving))]
        rows = [[_power_of(base, y) for base in bases] for y in (*ones, ratio)]
        return bool(ones) and bool(fmpq_mat(rows).rank() == fmpq_mat(rows[:-1]).rank())


def _constant_divisors(setting: Setting, roots: Sequence[Expr]) -> list[Expr]:
    """Those that may be 0. A sign that is not strict is shown only where its expression is defined."""
    parts = (node for root in roots for node in root.walk() if setting.is_constant(node))
    below = (node.args[0] for node in parts if node.op == "inv" or (node.op == "pow" and node.args[1].op != "num"))
    return [node for node in dict.fromkeys(below) if setting.domain().sign(node) < POSITIVE]


def _power_of(base: Expr, y: Ratio) -> int:
    return sum(power for own, power in y if own == base)


def is_smooth(setting: Setting, root: Expr, facts: Sequence[Fact]) -> Iterator[Obligation]:
    """At all the non-negative states that meet the facts."""
    require(TIME not in root.names, "a function depends on the time")
    for node in root.walk():
        if setting.is_constant(node):
            continue
        require(node.op in ("name", "lag", "add", "neg", "mul", "inv", "pow", "exp"), "a function may not be smooth")
        require(not node.name or node.name in setting.classes, "a function has an unknown variable")
        exponent = as_number(node.args[1]) if node.op == "pow" else 1
        if node.op == "inv" or exponent is None or exponent < 0 or exponent.denominator != 1:
            yield Obligation("a divisor", node.args[0], "positive", tuple(facts))
