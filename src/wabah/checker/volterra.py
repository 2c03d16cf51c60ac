"""A Lyapunov function of Volterra's type about a positive equilibrium x*, and why it is constant only at x*.

A *base* is a class, or a smooth positive function of the classes such as 1 + a I or S^q. A *ratio* is a product of
whole powers of the bases, each divided by its value at x*. Below, y, z, u and v are ratios, and X is a sum of classes.

    V = sum of w (the integral of y - z with respect to X, from X*)  +  sum of q y (X - X*)^2 / 2.

In an integral, y and z are functions of X alone. With y - z = 1 - x*/x it is Volterra's term x* h(x/x*), where
h(y) = y - 1 - ln y is positive but for h(1) = 0.

Lemma. Suppose that:

  V1. x* is positive, and every coefficient w, q, a, b and c is a positive constant. Where the `positive_classes` are
      positive and no class is negative, each base that is not a class is smooth and positive.
  V2. V' = -sum of a (y - 1)  -  sum of b y (u - 1)(v - 1)  -  sum of c y (X - X*)^2.
      A class that may be 0 occurs in no ratio but a y of the last two sums, and there with a positive power.
  V3. The sum of a ln y is 0: for each base, the sum of a times its power in y is 0.
  V4. Each product (u - 1)(v - 1) has a class x such that u and v rise strictly with x, and are 1 wherever x = x*.

By V3 the first sum in V2 is that of a h(y), and by V4 the two factors of a product have the sign of x - x*. So V' <= 0.
V' = 0 makes each y of the first sum 1, and gives x = x* or X = X* for each other term whose y is positive. Suppose too:

  V5a. By linear algebra on those equations, some classes are at rest.
  V5b. Further sets of classes follow in turn. By the same algebra, those of a set are one common multiple k of their
       rest. A class that is at rest has the rate 0, and for one of them that rate is (1 - k) times something of a
       fixed sign. So k = 1. For a removed class, x - x* takes the place of the rate.
  V5c. The remaining classes come to rest, by the lemma in `checker.lasalle`.

Then x* is the only solution that is bounded for all time, has the `positive_classes` positive, and has V' = 0.
"""

# not prose: its labels and failures are for whoever writes a method

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq_mat

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.certificate import Theorem
from wabah.checker.lasalle import Groups, all_come_to_rest
from wabah.checker.logarithmic_slope import is_a_root, logarithmic_slope
from wabah.checker.obligation import Obligation
from wabah.checker.setting import MULTIPLE, Setting, State, are_distinct_among
from wabah.checker.signs import Fact
from wabah.model.calculus import derivative, directional, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol

# A ratio, as the power of each base in it.
Powers = tuple[int, ...]


class Integral(NamedTuple):
    """Of y - z, with respect to the sum X of the `classes`."""

    classes: tuple[str, ...]
    y: Powers
    z: Powers


class Square(NamedTuple):
    """y (X - X*)^2, for the sum X of the `classes`."""

    classes: tuple[str, ...]
    y: Powers


class Product(NamedTuple):
    """y (u - 1)(v - 1), where u and v rise with the class that has this `name`."""

    name: str
    y: Powers
    u: Powers
    v: Powers


class Multiple(NamedTuple):
    """The `classes` are k times their rest, and the rate of the `deciding` class has the sign of `sign` (1 - k)."""

    classes: tuple[str, ...]
    deciding: str
    sign: int


@dataclass(frozen=True, kw_only=True)
class VolterraLemma(Theorem):
    state: State
    bases: tuple[Expr, ...]
    # V: each integral with its w, and each square with its q.
    weights: Mapping[Integral, Expr]
    quadratic_weights: Mapping[Square, Expr]
    # -V': each y with its a, each product with its b, and each square with its c.
    volterra_terms: Mapping[Powers, Expr]
    products: Mapping[Product, Expr]
    squares: Mapping[Square, Expr]
    # V5a, V5b and V5c: the classes, in the order in which they come to rest.
    at_rest: tuple[str, ...] = ()
    multiples: tuple[Multiple, ...] = ()
    groups: Groups = ()

    @cached_property
    def classes(self) -> tuple[str, ...]:
        return moving_classes(self.setting)

    @cached_property
    def _removed(self) -> dict[str, Expr]:
        return {name: value for name, value in self.setting.removed.items() if name in self.classes}

    @property
    @abstractmethod
    def positive_classes(self) -> tuple[str, ...]:
        """On the solutions that the theorem is about."""

    @property
    def sums_in_the_function(self) -> list[tuple[str, ...]]:
        """The X of each term of V."""
        return [*(term.classes for term in self.weights), *(term.classes for term in self.quadratic_weights)]

    @property
    def classes_of_the_function(self) -> list[str]:
        return [name for name in self.classes if any(name in own for own in self.sums_in_the_function)]

    def does_not_rise(self) -> Iterator[Obligation]:
        yield from self._signs()  # V1
        self._require_well_formed_terms()
        yield Obligation("the rate of the function is as stated", self._difference(), "zero")  # V2
        for k in range(len(self.bases)):  # V3
            total = add(a * y[k] for y, a in self.volterra_terms.items())
            yield Obligation("the logarithms cancel", total, "zero")
        for name, y in dict.fromkeys((own.name, y) for own in self.products for y in (own.u, own.v)):  # V4
            yield from self.rises_through_one(y, name)

    def _signs(self) -> Iterator[Obligation]:
        setting = self.setting
        parts = self.weights, self.quadratic_weights, self.volterra_terms, self.products, self.squares
        coefficients = [value for part in parts for value in part.values()]
        setting.require_constant(*coefficients)
        for name in self.classes:
            yield Obligation(f"{name} at rest", self.state[name], "positive")
        for name, value in self._removed.items():
            yield Obligation(f"{name} lies on the level set", self.state[name] - substitute(value, self.state), "zero")
        for value in coefficients:
            yield Obligation("a coefficient", value, "positive")
        for base in self.bases:
            require(not setting.is_constant(base), "a base is constant")
            if not self._is_a_class(base):
                yield from (
                    Obligation("a part of a base", part, "positive", self._facts) for part in self._within(base)
                )
                yield Obligation("a base", base, "positive", (*self._facts, *self._positive_powers))

    def _within(self, base: Expr) -> Iterator[Expr]:
        """What must be positive for a base to be smooth."""
        for node in base.walk():
            if not self.setting.is_constant(node) and not self._is_a_class(node):
                require(node.op in ("add", "neg", "mul", "inv", "pow", "sqrt", "exp"), "a base may not be smooth")
                require(node.op != "pow" or self.setting.is_constant(node.args[1]), "an exponent varies")
                if node.op == "inv" or is_a_root(node):
                    yield node.args[0]

    @cached_property
    def _facts(self) -> tuple[Fact, ...]:
        return tuple(Fact(symbol(name), strict=True) for name in self.positive_classes)

    @cached_property
    def _positive_powers(self) -> tuple[Fact, ...]:
        """Such as S^q, which is positive since `_within` has S."""
        parts = (node for base in self.bases for node in base.walk() if not self.setting.is_constant(node))
        return tuple(dict.fromkeys(Fact(node, strict=True) for node in parts if is_a_root(node)))

    def _is_a_class(self, node: Expr) -> bool:
        return node.op == "name" and node.name in self.classes

    def _classes_in(self, base: Expr) -> set[str]:
        return set(base.names.intersection(self.classes))

    def _may_be_zero(self, y: Powers) -> list[int]:
        """The powers in a ratio of the classes that may be 0."""
        factors = [(base, power) for base, power in zip(self.bases, y, strict=True) if power]
        return [power for base, power in factors if self._is_a_class(base) and base.name not in self.positive_classes]

    def _require_well_formed_terms(self) -> None:
        for classes in (*self.sums_in_the_function, *(square.classes for square in self.squares)):
            require(classes and are_distinct_among(classes, self.classes), "not a sum of classes")
        require(all(own.name in self.positive_classes for own in self.products), "a product has no positive class")
        positive = [*self.volterra_terms, *(own.y for own in self.quadratic_weights)]
        positive += [y for own in self.weights for y in (own.y, own.z)]
        positive += [y for own in self.products for y in (own.u, own.v)]
        require(not any(map(self._may_be_zero, positive)), "a ratio may be 0")
        factors = [*(own.y for own in self.products), *(own.y for own in self.squares)]
        require(all(power > 0 for y in factors for power in self._may_be_zero(y)), "a ratio may divide by 0")
        for classes, y, z in self.weights:
            for base, *powers in zip(self.bases, y, z, strict=True):
                is_own = {*classes} == self._classes_in(base) and (len(classes) == 1 or is_zero(base - _sum(classes)))
                require(is_own or not any(powers), "an integrand depends on another class")

    def _difference(self) -> Expr:
        """The left side of V2 less the right. The terms are added a class at a time, since most cancel within one."""
        parts: dict[str, list[Expr]] = {}
        for name, term in (*self._rate(), *self._stated_decline()):
            parts.setdefault(name, []).append(substitute(term, self._removed))
        return Expr("add", (ZERO, *(Expr("add", (ZERO, *terms)) for terms in parts.values())))

    def _rate(self) -> Iterator[tuple[str, Expr]]:
        """V' = sum of w (y - z) X' + sum of q (y (X - X*) X' + y' (X - X*)^2 / 2). Each term comes with a class."""
        reduced = self.setting.reduced
        rates = reduced | {name: directional(value, reduced) for name, value in self._removed.items()}
        for (classes, y, z), w in self.weights.items():
            yield classes[0], w * (self.ratio(y) - self.ratio(z)) * add(rates[name] for name in classes)
        for (classes, y), q in self.quadratic_weights.items():
            gap = self._gap(classes)
            yield classes[0], q * self.ratio(y) * gap * add(rates[name] for name in classes)
            yield classes[0], q * directional(self.ratio(y), rates) * gap**2 / 2

    def _stated_decline(self) -> Iterator[tuple[str, Expr]]:
        """Minus the right side of V2."""
        ratio = self.ratio
        for y, a in self.volterra_terms.items():
            lowest = min(range(len(y)), key=lambda k: (not y[k], y[k]))
            yield self.bases[lowest].name, a * (ratio(y) - 1)
        for (name, y, u, v), b in self.products.items():
            yield name, b * ratio(y) * (ratio(u) - 1) * (ratio(v) - 1)
        for (classes, y), c in self.squares.items():
            yield classes[0], c * ratio(y) * self._gap(classes) ** 2

    def _gap(self, classes: Sequence[str]) -> Expr:
        """X - X*."""
        return add(symbol(name) - self.state[name] for name in classes)

    def ratio(self, y: Powers) -> Expr:
        factors = zip(self.bases, y, strict=True)
        return multiply((base / substitute(base, self.state)) ** power for base, power in factors if power)

    def rises_through_one(self, y: Powers, name: str) -> Iterator[Obligation]:
        """V4 for one factor. The removed classes count as variables of their own here, which only asks for more."""
        yield Obligation(f"a ratio is 1 at {name}*", substitute(self.ratio(y), {name: self.state[name]}) - 1, "zero")
        slope = logarithmic_slope(self.bases, y, name)
        yield Obligation(f"a ratio rises with {name}", slope, "positive", (*self._facts, *self._positive_powers))

    def is_still_only_at_rest(self) -> Iterator[Obligation]:
        require(self.forced_to_rest >= set(self.at_rest), "a class is not forced to rest")  # V5a
        known = self.at_rest
        for multiple in self.multiples:  # V5b
            yield self.is_one(multiple, known)
            known += multiple.classes
        yield from all_come_to_rest(self.setting, self.state, known, self.groups)  # V5c

    def is_one(self, multiple: Multiple, at_rest: Sequence[str]) -> Obligation:
        (classes, name, sign), setting, state, k = multiple, self.setting, self.state, symbol(MULTIPLE)
        may_move = set(self.positive_classes) - set(at_rest)
        require(classes and are_distinct_among(classes, may_move), "not a set of positive classes")
        require(all(self.forces_in_proportion(own, classes[0]) for own in classes), "a class moves on its own")
        require(name in at_rest and sign in (1, -1), "the deciding class is not at rest")
        there = {own: state[own] for own in at_rest} | {own: k * state[own] for own in classes}
        is_zero_there = setting.removed[name] - state[name] if name in setting.removed else setting.reduced[name]
        return Obligation(f"{name} fixes the multiple", substitute(is_zero_there, there) * sign / (ONE - k), "positive")

    @cached_property
    def forced_to_rest(self) -> frozenset[str]:
        """The classes for which V' = 0 gives x = x*. Sums that are at rest and ratios that are 1 are used in turn."""
        classes = self.classes
        sums = [own.classes for own in self.squares if not self._may_be_zero(own.y)]
        sums += [(own.name,) for own in self.products if not self._may_be_zero(own.y)]
        for name, value in self._removed.items():
            total = (name, *self._classes_in(value))
            if all(is_zero(derivative(value, other) + 1) for other in total[1:]):
                sums.append(total)
        known: frozenset[str] = frozenset()
        while True:
            rows = [[int(name in own) for name in classes] for own in (*sums, *((name,) for name in known))]
            found = frozenset(
                name
                for name in classes
                if _spans(rows, [int(other == name) for other in classes]) or self._forces_to_one({name: 1}, known)
            )
            if found == known:
                return known
            known = found

    def forces_in_proportion(self, first: str, second: str) -> bool:
        """Whether V' = 0 gives these two classes the same x/x*."""
        return first == second or self._forces_to_one({first: 1, second: -1}, self.forced_to_rest)

    def _forces_to_one(self, powers: Mapping[str, int], at_rest: frozenset[str]) -> bool:
        """Whether V' = 0 makes this ratio of positive classes 1. In logarithms, that is linear algebra."""
        if not all(name in self.positive_classes and symbol(name) in self.bases for name in powers):
            return False
        indices = range(len(self.bases))
        rows = [list(y) for y in self.volterra_terms]
        rows += [[int(k == j) for j in indices] for k in indices if self._classes_in(self.bases[k]) <= at_rest]
        by_index = {self.bases.index(symbol(name)): power for name, power in powers.items()}
        return _spans(rows, [by_index.get(k, 0) for k in indices])


def moving_classes(setting: Setting) -> tuple[str, ...]:
    """Those of the reduced system, and the removed ones that are functions of them and not constant."""
    reduced, others = setting.reduced, set(setting.classes) - setting.reduced.keys()
    removed = {name for name, value in setting.removed.items() if value.names & reduced.keys()}
    return tuple(
        name
        for name in setting.classes
        if name in reduced or (name in removed and others.isdisjoint(setting.removed[name].names))
    )


def _sum(classes: Sequence[str]) -> Expr:
    return add(map(symbol, classes))


def _spans(rows: Sequence[Sequence[int]], row: Sequence[int]) -> bool:
    return bool(rows) and bool(fmpq_mat([*rows, row]).rank() == fmpq_mat(rows).rank())
