"""Global stability of a positive equilibrium x*, by a Lyapunov function V that meets the lemma in `checker.volterra`.

Theorem (`VolterraFunction`). Besides G1 to G4 of `GloballyStable` and the hypotheses of the lemma, suppose that

    V = sum of w x* h(x/x*)  +  sum of q (X - X*)^2 / 2.

V tends to infinity as one of those classes x tends to 0, so a solution that starts with them positive stays away from
there, and by LaSalle's invariance principle it tends to x*.

The region may have no bounds, and then needs no hypothesis. For V does not rise, so the classes in its terms are
bounded. Each other class y must in turn have y' = f - p y, where p is a positive constant and f has only classes that
are known to be bounded. By G3 and G4, f is continuous at all non-negative states, so f is bounded, and so is y.

If V is positive definite, x* is stable by Lyapunov's theorem. It is stable in any case. Otherwise, solutions that start
ever closer to it would first reach some fixed distance from it at ever later times. With those times shifted to 0, they
would have as a limit another solution that is bounded for all time and has V = 0 throughout, against the lemma.

Theorem (`VolterraOnTheAttractor`). With A1 to A4 of `PointAttractor` and the lemma, the attractor is x* alone.

Take a solution in the attractor. V is monotone and bounded on it, so it is constant on each of its two limit sets, past
and future. By the lemma both are x*. So V has the same limit at both ends, and is constant on the solution, which is
then x* by the lemma again. This needs no sign of V, and nothing of V near the boundary.
"""

# not prose: its labels and failures are for whoever writes a method

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq_mat

from wabah.checker.arithmetic import require
from wabah.checker.attractor import PointAttractor
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State
from wabah.checker.stability import GloballyStable
from wabah.checker.volterra import VolterraLemma
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ZERO, Expr, symbol


@dataclass(frozen=True, kw_only=True)
class ClassicFunction(VolterraLemma):
    """V has only Volterra's terms in single classes, and plain squares."""

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return tuple(name for term in self.weights for name in term.classes)

    @property
    def is_positive_definite(self) -> bool:
        """Whether V is 0 at x* alone: whether its classes and its sums of classes determine every class."""
        classes, removed = self.setting.reduced, self.setting.removed
        sums = self.sums_in_the_function
        rows = [[int(name in own) for name in classes] for own in sums if removed.keys().isdisjoint(own)]
        return bool(rows) and bool(fmpq_mat(rows).rank() == len(classes))

    def require_classic_terms(self) -> None:
        for classes, y, z in self.weights:
            inverse = tuple(-int(base == symbol(classes[0])) for base in self.bases)
            require(len(classes) == 1 and not any(y) and z == inverse and any(z), "an integral is not Volterra's term")
        require(not any(any(term.y) for term in self.quadratic_weights), "a square has a factor")


@dataclass(frozen=True)
class BoundingFunction(GloballyStable):
    """A theorem whose function bounds the classes in its terms, so that its region need have no bounds."""

    @property
    def bounds_its_solutions(self) -> bool:
        return not self.region.bounds

    @property
    @abstractmethod
    def classes_of_the_function(self) -> list[str]:
        """Those with which it tends to infinity."""

    def losses_of_the_others(self) -> dict[str, Expr]:
        """The p of each class that is not in V, in the order in which they are shown to be bounded."""
        rates, losses = self.setting.rates, dict[str, Expr]()
        while left := rates.keys() - {*self.classes_of_the_function, *losses}:
            ready = [name for name in rates if name in left and rates[name].names.isdisjoint(left - {name})]
            require(ready, "solutions are not shown to be bounded")
            losses |= {name: -derivative(rates[name], name) for name in ready}
        return losses

    def others_are_bounded(self) -> Iterator[Obligation]:
        require(not self.setting.removed, "a level set needs a region")
        for name, loss in self.losses_of_the_others().items():
            rate = self.setting.rates[name]
            self.setting.require_constant(loss)
            yield Obligation(
                f"the rate of {name} is linear", rate - substitute(rate, {name: ZERO}) + loss * symbol(name), "zero"
            )
            yield Obligation(f"the loss of {name}", loss, "positive")


@dataclass(frozen=True)
class VolterraFunction(ClassicFunction, BoundingFunction):
    state: State

    def argument(self) -> Iterator[Obligation]:
        self.require_classic_terms()
        yield from self.does_not_rise()
        if self.bounds_its_solutions:
            yield from self.others_are_bounded()

    def largest_invariant_set(self) -> Iterator[Obligation]:
        yield from self.is_still_only_at_rest()


@dataclass(frozen=True)
class VolterraOnTheAttractor(VolterraLemma, PointAttractor):
    state: State

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return self.classes

    def argument(self) -> Iterator[Obligation]:
        require(self.state is not None, "the function needs a state")
        yield from self.does_not_rise()
        yield from self.is_still_only_at_rest()
