"""A set of classes B invades the face on which it is absent (Thieme 1993).

Lemma. Let the solutions have a compact attractor, on which the rates f are continuously differentiable. Suppose that:

  I1. f_B = 0 wherever the classes of B are 0, so that this face is invariant.
  I2. On a solution in the face that is bounded for all time, some other classes are at rest. These solutions make up
      a compact set M.
  I3. B has a *core* C, with f_C >= 0 wherever the classes of C are 0. On M, the derivative of f_C in those classes is
      a constant matrix J. A delayed class counts in J as the present one does, and only with a positive entry.
  I4. Each entry of J off the diagonal is positive or 0, J is irreducible, and det(-J) < 0; or in place of
      the last, J v > 0 for a positive vector v.
  I5. Each class of B leads to every other by *links*. There is a link from x to y if y' > 0 wherever y = 0 < x.

Then the solutions that start with a class of C positive have a compact attractor, on which all of B is positive.

Proof. By I4 and the theorem of Perron and Frobenius, J has an eigenvalue s > 0 with a left eigenvector w > 0. Near M,
I3 gives (w . x_C)' >= s (w . x_C)/2. With delays, add to w . x_C the integrals of its delayed terms over the past. So
no solution with x_C other than 0 stays near M. A solution that is bounded for all time has y' = 0 where y = 0. So by I5
it is in the face as soon as one class of B is 0: with delays, because a class that is 0 has always been 0. Hence M is
isolated, attracts the face, and attracts nothing else, and Thieme's theorem gives uniform persistence.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.lasalle import Groups, comes_to_rest
from wabah.checker.limit_system import LimitSystem, Stage
from wabah.checker.matrices import determinant
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State, are_distinct_among
from wabah.model.calculus import derivative, substitute, transform, without_lags
from wabah.model.expression import ZERO, Expr, add, symbol

Link = tuple[str, str]


@dataclass(frozen=True)
class Invasion(Stage):
    classes: tuple[str, ...]
    # The values of the classes that are at rest on M, with 0 for those of B, and the order in which they come to rest.
    state: State
    groups: Groups
    core: tuple[str, ...]
    links: tuple[Link, ...]
    # The v of I4, if it is used.
    direction: tuple[Expr, ...] = ()

    def obligations(self, known: LimitSystem) -> Iterator[Obligation]:
        setting, state = known.setting, self.state
        require(self.core and are_distinct_among(self.core, self.classes), "not a core")
        require(are_distinct_among(self.classes, setting.reduced), "not a set of classes")
        require(all(state.get(name) == ZERO for name in self.classes), "the state is not in the face")
        setting.require_constant(*state.values())
        for name in self.classes:  # I1
            yield Obligation(f"{name} stays absent", self.without(self.classes, setting.rates[name]), "zero")
        at_rest = list(self.classes)
        for group in self.groups:  # I2
            yield from self.coming_to_rest(known, at_rest, group)
            at_rest += group
        yield from self.growth(known)
        require(is_strongly_connected(self.classes, self.links), "a class does not lead to every other")  # I5
        if setting.has_delay:
            require(known.keeps_classes_positive, "a class that is positive may not stay so")
        for source, target in self.links:
            yield known.fills(target, given=(source,))

    def after(self, known: LimitSystem) -> LimitSystem:
        return known.with_positive(self.classes)

    @staticmethod
    def without(classes: Sequence[str], node: Expr) -> Expr:
        return substitute(node, dict.fromkeys(classes, ZERO))

    def coming_to_rest(self, known: LimitSystem, at_rest: Sequence[str], group: Sequence[str]) -> Iterator[Obligation]:
        require(self.state.keys() >= set(group), "a class has no value at rest")
        for obligation in comes_to_rest(known.setting, self.state, at_rest, group):
            yield replace(obligation, positive=known.positive)

    def growth(self, known: LimitSystem) -> Iterator[Obligation]:
        """I3 and I4."""
        rates, matrix = known.setting.rates, self.matrix(known)
        known.setting.require_constant(*(entry for row in matrix for entry in row))
        if set(self.core) != set(self.classes):
            for name in self.core:
                inflow = self.without(self.core, rates[name])
                yield Obligation(f"the inflow to {name}", inflow, "nonnegative", known.facts)
        for name in self.core:
            for past in self._delayed_classes(rates[name]):
                yield Obligation(f"the slope of {name} in the past", self._slope(known, name, past), "positive")
        edges = []
        for name, row in zip(self.core, matrix, strict=True):
            for other, entry in zip(self.core, row, strict=True):
                if other != name and not is_zero(entry):
                    edges.append((other, name))
                    yield Obligation(f"the slope of {name} in {other}", entry, "positive")
        require(is_strongly_connected(self.core, edges), "the matrix is reducible")
        if not self.direction:
            yield self.instability(known)
            return
        require(len(self.direction) == len(self.core), "not a vector")
        known.setting.require_constant(*self.direction)
        for name, value, growth in zip(self.core, self.direction, self.growth_in_its_direction(known), strict=True):
            yield Obligation(f"the part of {name} in v", value, "positive")
            yield Obligation(f"the part of {name} in J v", growth, "positive")

    def growth_in_its_direction(self, known: LimitSystem) -> list[Expr]:
        """J v."""
        return [add(entry * v for entry, v in zip(row, self.direction, strict=True)) for row in self.matrix(known)]

    def instability(self, known: LimitSystem) -> Obligation:
        negated = [[-entry for entry in row] for row in self.matrix(known)]
        return Obligation("det(-J) is negative", -determinant(negated), "positive")

    def matrix(self, known: LimitSystem) -> list[list[Expr]]:
        """J."""
        rates = [without_lags(known.setting.rates[name]) for name in self.core]
        return [[self.on_m(known, derivative(rate, other)) for other in self.core] for rate in rates]

    def on_m(self, known: LimitSystem, node: Expr) -> Expr:
        at_rest = [*self.classes, *(name for group in self.groups for name in group)]
        return substitute(known.setting.on_the_level_set(node), {name: self.state[name] for name in at_rest})

    def _delayed_classes(self, rate: Expr) -> list[Expr]:
        return list(dict.fromkeys(node for node in rate.walk() if node.op == "lag" and node.name in self.core))

    def _slope(self, known: LimitSystem, name: str, past: Expr) -> Expr:
        """Of the rate of a class in one delayed class, on M."""
        variable = symbol("the delayed class")
        rate = transform(known.setting.rates[name], lambda node: variable if node == past else None)
        return self.on_m(known, substitute(derivative(rate, variable.name), {variable.name: ZERO}))


def is_strongly_connected(nodes: Sequence[str], edges: Sequence[Link]) -> bool:
    """Whether the first node leads to all the others, and they to it."""
    for arrows in (edges, [(target, source) for source, target in edges]):
        reached = {nodes[0]}
        for _ in nodes:
            reached |= {target for source, target in arrows if source in reached}
        if reached != set(nodes):
            return False
    return True
