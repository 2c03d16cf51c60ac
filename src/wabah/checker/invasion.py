"""A set of classes B invades the face on which it is absent (Thieme 1993).

Lemma. Let the solutions have a compact attractor, on which the rates f are continuously differentiable. Suppose that:

  I1. f_B = 0 wherever the classes of B are 0, so that this face is invariant.
  I2. The solutions in the face that are bounded for all time make up a set M. On it some classes are at rest, by the
      lemma in `checker.lasalle`.
  I3. B has a *core* C, with f_C >= 0 wherever the classes of C are 0. Let J be the derivative of f_C in those classes,
      on M. A delayed class counts in J as the present one does, and only with a positive entry. With delays, the
      derivative in each class, present or delayed, must be constant on M.
  I4. There is a positive vector w with w J > 0 on M. If J is constant and irreducible, and has no negative entry off
      the diagonal, then det(-J) < 0 gives one, by the theorem of Perron and Frobenius. So does J = F - V, if F >= 0,
      V is a nonsingular M-matrix, and F V^-1 has an eigenvalue above 1 (van den Driessche and Watmough 2002).
  I5. Each class of B leads to each class of C by *links*. There is a link from x to y if y' > 0 wherever y = 0 < x.

Then the solutions that start with a class of C positive have a compact attractor, on which all of C is positive.

Proof. Near M, I3 and I4 give (w . x_C)' >= s (w . x_C) with s > 0. With delays, add to w . x_C the integrals of its
delayed terms over the past. So no solution with x_C other than 0 stays near M. A solution that is bounded for all time
has y' = 0 where y = 0. So by I5 it is in the face as soon as one class of C is 0: with delays, because a class that is
0 has always been 0. And a class that is positive stays so, since its rate is Lipschitz and not negative at 0. Hence M
is isolated, attracts the face, and attracts no solution that starts with x_C other than 0. The links are known only on
the attractor, but every limit set lies there. So Thieme's theorem gives uniform persistence.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.lasalle import Groups, comes_to_rest
from wabah.checker.limit_system import LimitSystem, Stage
from wabah.checker.matrices import determinant, is_m_matrix
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State, are_distinct_among
from wabah.model.calculus import derivative, substitute, transform, without_lags
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

Link = tuple[str, str]


@dataclass(frozen=True)
class Invasion(Stage):
    classes: tuple[str, ...]
    # The values of any classes that are at rest on M, with 0 for those of B; and the order in which they come to rest.
    state: State
    groups: Groups
    core: tuple[str, ...]
    links: tuple[Link, ...]
    # For I4: the w; or else F, and that eigenvalue; or neither, to use the determinant.
    weights: tuple[Expr, ...] = ()
    new: tuple[tuple[Expr, ...], ...] = ()
    eigenvalue: Expr = ZERO

    def obligations(self, known: LimitSystem) -> Iterator[Obligation]:
        setting, state = known.setting, self.state
        require(self.core and are_distinct_among(self.core, self.classes), "not a core")
        require(are_distinct_among(self.classes, setting.reduced), "not a set of classes")
        require(state.keys() == set(setting.classes), "not a state")
        require(all(state[name] == ZERO for name in self.classes), "the state is not in the face")
        setting.require_constant(*state.values())
        for name in self.classes:  # I1
            yield Obligation(f"{name} stays absent", without(self.classes, setting.rates[name]), "zero")
        for k, group in enumerate(self.groups):  # I2
            yield from replace(self, groups=self.groups[:k]).brings_to_rest(known, group)
        yield from self.growth(known)
        require(all_lead_to(self.core, self.classes, self.links), "a class does not lead to the core")  # I5
        if setting.has_delay:
            require(known.keeps_classes_positive, "a class that is positive may not stay so")
        for source, target in self.links:
            yield known.fills(target, given=(source,))

    def after(self, known: LimitSystem) -> LimitSystem:
        return known.with_positive(self.core)

    @property
    def at_rest(self) -> list[str]:
        """On M."""
        return [*self.classes, *(name for group in self.groups for name in group)]

    def brings_to_rest(self, known: LimitSystem, group: Sequence[str]) -> Iterator[Obligation]:
        """One more group of classes."""
        for obligation in comes_to_rest(known.setting, self.state, self.at_rest, group):
            yield replace(obligation, positive=known.positive)

    def on_m(self, known: LimitSystem, node: Expr) -> Expr:
        return substitute(known.setting.on_the_level_set(node), {name: self.state[name] for name in self.at_rest})

    def matrix(self, known: LimitSystem) -> list[list[Expr]]:
        """J."""
        rates = [without_lags(known.setting.rates[name]) for name in self.core]
        return [[self.on_m(known, derivative(rate, other)) for other in self.core] for rate in rates]

    def growth(self, known: LimitSystem) -> Iterator[Obligation]:
        """I3 and I4."""
        rates = known.setting.rates
        if set(self.core) != set(self.classes):
            for name in self.core:
                yield Obligation(f"the inflow to {name}", without(self.core, rates[name]), "nonnegative", known.facts)
        for name in self.core:
            for past in dict.fromkeys(node for node in rates[name].walk() if node.op == "lag"):
                if past.name in self.core:
                    slope = self.on_m(known, _slope_in(past, rates[name]))
                    yield Obligation(f"the slope of {name} in the past", slope, "positive")
            if known.setting.has_delay:
                # J takes the classes at different times for one, so on a level set it would read S(t - tau) + R as N.
                linear = (self.on_m(known, slope) for slope in self._slopes(rates[name]))
                require(all(map(known.setting.is_constant, linear)), "with a delay, the linear terms must be constant")
        yield from self._by_the_weights(known) if self.weights else self._by_an_eigenvalue(known)

    def _slopes(self, rate: Expr) -> Iterator[Expr]:
        """In each class of the core, now and at each delay."""
        yield from (derivative(rate, name) for name in self.core)
        yield from (_slope_in(past, rate) for past in rate.walk() if past.op == "lag" and past.name in self.core)

    def _by_the_weights(self, known: LimitSystem) -> Iterator[Obligation]:
        require(len(self.weights) == len(self.core), "not a vector")
        known.setting.require_constant(*self.weights)
        for name, weight, growth in zip(self.core, self.weights, self.weighted_columns(known), strict=True):
            yield Obligation(f"the weight of {name}", weight, "positive")
            yield Obligation(f"the part of {name} in w J", growth, "positive")

    def weighted_columns(self, known: LimitSystem) -> list[Expr]:
        """w J."""
        columns = zip(*self.matrix(known), strict=True)
        return [add(w * entry for w, entry in zip(self.weights, column, strict=True)) for column in columns]

    def _by_an_eigenvalue(self, known: LimitSystem) -> Iterator[Obligation]:
        edges = []
        for name, row in zip(self.core, self.matrix(known), strict=True):
            known.setting.require_constant(*row)
            for other, entry in zip(self.core, row, strict=True):
                if other != name and not is_zero(entry):
                    edges.append((other, name))
                    yield Obligation(f"the slope of {name} in {other}", entry, "positive")
        require(all_lead_to(self.core, self.core, edges), "the matrix is reducible")
        if not self.new:
            yield self.instability(known)
            return
        require([len(row) for row in self.new] == [len(self.core)] * len(self.core), "F is malformed")
        known.setting.require_constant(self.eigenvalue, *(entry for row in self.new for entry in row))
        for entry in (entry for row in self.new for entry in row if entry != ZERO):
            yield Obligation("an entry of F", entry, "nonnegative")
        pairs = [list(zip(*rows, strict=True)) for rows in zip(self.new, self.matrix(known), strict=True)]
        yield from is_m_matrix("V", [[f - j for f, j in row] for row in pairs])
        pencil = [[self.eigenvalue * (f - j) - f for f, j in row] for row in pairs]
        yield Obligation("it is an eigenvalue of F V^-1", determinant(pencil), "zero")
        yield Obligation("the eigenvalue is above 1", self.eigenvalue - ONE, "positive")

    def instability(self, known: LimitSystem) -> Obligation:
        negated = [[-entry for entry in row] for row in self.matrix(known)]
        return Obligation("det(-J) is negative", -determinant(negated), "positive")


def without(classes: Sequence[str], node: Expr) -> Expr:
    return substitute(node, dict.fromkeys(classes, ZERO))


def _slope_in(past: Expr, rate: Expr) -> Expr:
    """The derivative in one delayed class, where that is 0."""
    variable = symbol("the delayed class")
    named = transform(rate, lambda node: variable if node == past else None)
    return substitute(derivative(named, variable.name), {variable.name: ZERO})


def all_lead_to(targets: Sequence[str], nodes: Sequence[str], edges: Sequence[Link]) -> bool:
    """Whether there is a path from each of the nodes to each of the targets."""
    for end in targets:
        leading = {end}
        for _ in nodes:
            leading |= {source for source, target in edges if target in leading}
        if not leading >= set(nodes):
            return False
    return True
