"""Global stability on the boundary, by eventual bounds and linear Lyapunov functions, in stages.

Theorem. Besides G1 to G4 of `GloballyStable`, suppose that some stages, of the three kinds below, put every class at
rest. Then the conclusion of `GloballyStable` holds.

Let C be a compact invariant set in the region, on the level set. Each stage adds to what is `Known` on C, and may use
what the stages before it have shown.

B. *Bounds*, with the rooms r_i. There is a constant, nonsingular M-matrix M with r_i' >= -(M r)_i wherever r_i <= 0.
   Take v > 0 with M v > 0. If the least of the r_i/v_i on C were negative, then r_i' > 0 where it is reached, which is
   impossible in an invariant set. So r >= 0 on C (Kamgang and Sallet 2008).

D. *A decline* of L = sum of w_i x_i, over classes that are 0 at the equilibrium (Shuai and van den Driessche 2013).
   D1. The weights are non-negative constants.
   D2. L' = -(sum of h_j x_j), where each h_j is a slack.
   D3. For some classes x_j, one product in h_j is positive wherever x_j is, by the lemma of `complete_solutions`.
   D4. With those classes at 0, the classes of L come to rest, by the lemma of `lasalle`.
   L is largest on C at some point, and so is constant on the limit set of that point backwards in time. There L' = 0,
   and so L = 0 by D3 and D4. Hence L = L' = 0 on all of C, where D3 and D4 now apply.

P. *A population that persists*, as a logistic one does. It is a sum Z of classes with positive weights, and is positive
   at the equilibrium. The rates are differentiable, Z' >= 0 wherever Z = 0, and Z' has a positive slope in each class
   of Z wherever Z = 0 on C. So on a solution that has its limit set in C, Z' >= eps Z whenever Z is small, from some
   time on. If Z starts positive, it is then positive on that limit set. By the lemma of `complete_solutions`, so is
   each of its classes that is not known to be 0, if the stage shows that they feed each other. If Z' >= c Z (K - Z)
   with c > 0, then Z >= K, since Z' = 0 where Z is least.

Take for C the limit set of a solution that starts with each Z of a stage P positive. Then C is the equilibrium alone.

That is stable too, although no L is positive definite. Otherwise, solutions that start ever closer to it would first
reach some small fixed distance from it at ever later times. With those times shifted to 0, they would have as a limit
another solution, which is bounded for all time and near the equilibrium for all t <= 0, and so lies in the region. Take
its closure for C. Each Z is positive on C, so again C is the equilibrium alone, which is absurd.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from wabah.checker.arithmetic import require
from wabah.checker.complete_solutions import EventualBound, Known, Lift, Product, Slack
from wabah.checker.lasalle import Groups, comes_to_rest
from wabah.checker.matrices import is_m_matrix
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State
from wabah.checker.signs import Fact
from wabah.checker.stability import GloballyStable
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ZERO, Expr, add, symbol


@dataclass(frozen=True)
class Bounds:
    """r_i' + (M r)_i is the i-th slack, which may have -r_i as a factor."""

    bounds: tuple[EventualBound, ...]
    matrix: tuple[tuple[Expr, ...], ...]
    slacks: tuple[Slack, ...]

    def obligations(self, known: Known) -> Iterator[Obligation]:
        setting = known.setting
        require(len(self.bounds) == len(self.matrix) == len(self.slacks), "the bounds and their matrix do not match")
        for bound, row, slack in zip(self.bounds, self.matrix, self.slacks, strict=True):
            require(len(row) == len(self.bounds), "the matrix is not square")
            require(all(name in setting.classes for name, _ in bound.weights), "not a sum of classes")
            for constant in (bound.limit, *row, *(weight for _, weight in bound.weights)):
                yield from known.is_defined(constant)
            approach = add(entry * other.room for entry, other in zip(row, self.bounds, strict=True))
            yield from known.is_slack("the rate of a room", setting.rate_of(bound.room) + approach, slack, -bound.room)
        yield from is_m_matrix("the matrix of the bounds", self.matrix)

    def after(self, known: Known) -> Known:
        return replace(known, bounds={**known.bounds, **dict(zip(self.bounds, self.slacks, strict=True))})


@dataclass(frozen=True)
class Strictness:
    """D3 for one class. Where it is positive, so are the quantities of the `lifts` in turn, and then the `product`."""

    name: str
    product: Product
    lifts: tuple[Lift, ...] = ()


@dataclass(frozen=True)
class Decline:
    weights: Mapping[str, Expr]
    # By j and then by i, the a_ij with x_i' = sum of a_ij x_j. They split D2 into short identities.
    shares: Mapping[str, Mapping[str, Expr]]
    # The slack h_j is a constant margin, if there is one, and the rest.
    margins: Mapping[str, Product]
    slacks: Mapping[str, Slack]
    strict: tuple[Strictness, ...] = ()
    # The classes that follow, in the order in which they come to rest.
    groups: Groups = ()

    def column(self, name: str) -> Slack:
        margin = (self.margins[name],) if name in self.margins else ()
        return (*margin, *self.slacks.get(name, ()))

    def obligations(self, known: Known) -> Iterator[Obligation]:
        require(all(known.state.get(name) == ZERO for name in (*self.weights, *self.shares)), "a class is not empty")
        require(self.shares.keys() >= {*self.margins, *self.slacks}, "a slack is of no class")
        for name, weight in self.weights.items():
            yield from known.has_sign(weight)  # D1
            split = add(shares.get(name, ZERO) * symbol(owner) for owner, shares in self.shares.items())
            yield Obligation(f"the terms of {name}'", known.there(known.setting.rates[name] - split), "zero")
        for owner, shares in self.shares.items():  # D2
            coefficient = add(weight * shares.get(name, ZERO) for name, weight in self.weights.items())
            yield from known.is_slack(f"the terms of L' in {owner}", -coefficient, self.column(owner))
        for own in self.strict:  # D3
            require(own.product in self.column(own.name), "not a term in the rate of L")
            yield from known.lifts(own.lifts, own.name)
            yield from known.is_positive(own.product, [symbol(own.name), *(lift.quantity for lift in own.lifts)])
        yield from follow(known.resting(own.name for own in self.strict), self.groups)  # D4
        at_rest = set(self.after(known).at_rest)
        require(at_rest >= self.weights.keys() or at_rest >= known.setting.reduced.keys(), "L is not shown to be 0")

    def after(self, known: Known) -> Known:
        return known.resting([*(own.name for own in self.strict), *(name for group in self.groups for name in group)])


@dataclass(frozen=True)
class Floor:
    """Z' - c Z (K - Z) is the `slack`, for the `crowding` c and the `limit` K."""

    crowding: Expr
    limit: Expr
    slack: Slack


@dataclass(frozen=True)
class Persists:
    """Z has these `weights`, and the class with this `name` starts positive. If there are `lifts`, then for each class
    of Z that is not at rest they show that the others are positive where it is."""

    name: str
    weights: Mapping[str, Expr]
    lifts: Mapping[str, tuple[Lift, ...]]
    groups: Groups = ()
    floor: Floor | None = None

    @property
    def bound(self) -> EventualBound:
        return EventualBound(tuple(self.weights.items()), self.floor.limit if self.floor else ZERO, upper=False)

    def growth(self, known: Known, name: str) -> Expr:
        """The slope of Z' in one of its classes, where Z = 0."""
        return substitute(derivative(self._rate(known), name), known.values | dict.fromkeys(self.weights, ZERO))

    def _rate(self, known: Known) -> Expr:
        return add(weight * known.setting.reduced[name] for name, weight in self.weights.items())

    def obligations(self, known: Known) -> Iterator[Obligation]:
        require(self.weights.keys() >= {self.name, *self.lifts}, "not a class of Z")
        require(self.weights.keys() <= known.setting.reduced.keys(), "not a sum of classes")
        known.setting.require_differentiable()
        yield from known.has_sign(known.state[self.name], strict=True)
        yield Obligation("Z' at 0", substitute(self._rate(known), dict.fromkeys(self.weights, ZERO)), "nonnegative")
        for name, weight in self.weights.items():
            is_covered = not self.lifts or name in self.lifts or known.values.get(name) == ZERO
            require(is_covered, "a class of Z may be the only positive one")
            yield from known.has_sign(weight, strict=True)
            yield Obligation(f"Z grows from 0 with {name}", self.growth(known, name), "positive")
        for name, lifts in self.lifts.items():
            reached = {symbol(name), *(lift.quantity for lift in lifts)}
            require(reached >= set(map(symbol, self.lifts)), "a class of Z may be 0")
            yield from known.lifts(lifts, name)
        if self.floor:
            yield from known.has_sign(self.floor.crowding, strict=True)
            yield from known.is_defined(self.floor.limit)
            excess = self._rate(known) + self.floor.crowding * self.bound.total * self.bound.room
            yield from known.is_slack("the rate of Z", excess, self.floor.slack)
        yield from follow(self.knowing(known), self.groups)

    def knowing(self, known: Known) -> Known:
        bounds = {**known.bounds, self.bound: ()} if self.floor else known.bounds
        return replace(known, bounds=bounds, positive=(*known.positive, *self.lifts))

    def after(self, known: Known) -> Known:
        return self.knowing(known).resting(name for group in self.groups for name in group)


Stage = Bounds | Decline | Persists


def follow(known: Known, groups: Groups) -> Iterator[Obligation]:
    """That each group in turn comes to rest."""
    for group in groups:
        facts = tuple(Fact(symbol(name), strict=True) for name in known.positive if name in group)
        facts += tuple(Fact(room) for name in group for room in known.floors(name))
        yield from comes_to_rest(known.setting, known.state, known.at_rest, group, facts)
        known = known.resting(group)


@dataclass(frozen=True)
class LinearFunctions(GloballyStable):
    state: State
    stages: tuple[Stage, ...]

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(stage.name for stage in self.stages if isinstance(stage, Persists)))

    @property
    def at_first(self) -> Known:
        return Known(self.setting, self.state, tuple(fact.value for fact in self.region.facts()))

    def argument(self) -> Iterator[Obligation]:
        require(self.state is not None, "this theorem needs a state")
        known = self.at_first
        for stage in self.stages:
            yield from stage.obligations(known)
            known = stage.after(known)
        require(set(known.at_rest) >= self.setting.reduced.keys(), "a class is not shown to be at rest")
