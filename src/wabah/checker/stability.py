"""What local and global stability mean, and the hypotheses that every theorem on them needs.

A theorem derives from one of these classes and supplies only its own `argument`. So it cannot forget that the state
must be an equilibrium, or that LaSalle's principle and the theorem of Poincaré and Bendixson need a compact set.
"""

# not prose: the labels and failures are for whoever writes a method

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, final

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.certificate import Theorem
from wabah.checker.divisors import powers_are_real
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State
from wabah.checker.signs import NONNEGATIVE, Fact
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.positivity import Positivity
from wabah.model.expression import Expr


@dataclass(frozen=True)
class LocallyStable(Theorem):
    """The `state` is an equilibrium, and is asymptotically stable on its level set.

    Verified here: the system is autonomous, with no delay unless the theorem `allows_delays`; the level set is
    invariant; and the state is an equilibrium on it.
    """

    allows_delays: ClassVar[bool] = False

    state: State

    @final
    def obligations(self) -> Iterator[Obligation]:
        self.setting.require_autonomous(self.allows_delays)
        yield from self.setting.level_set_is_invariant()
        yield from self.setting.is_equilibrium(self.state)
        yield from self.argument()

    @abstractmethod
    def argument(self) -> Iterator[Obligation]:
        """The theorem's own hypotheses."""


@dataclass(frozen=True)
class GloballyStable(Theorem):
    """The `state` is a stable equilibrium, and attracts every non-negative solution on its level set that starts with
    the `positive_classes` positive. The solution must start within the walls of the setting and in the region that
    `positivity` needs, if any. It must start in the `region` too, unless that attracts.

    A theorem that needs no formula for the equilibrium has the state None. Its argument must then show four things:
    that there is an equilibrium at which the `positive_classes` are positive; that there is no other; that it is
    stable; and that these solutions tend to it, and not to the boundary. An argument from the limit set of a solution
    shows the first only if there is a start with those classes positive.

    Verified here:

    G1. The system is autonomous, with no delay unless the theorem `allows_delays`, and the level set is invariant.
    G2. The state, if there is one, is an equilibrium on the level set.
    G3. The rates are locally Lipschitz, and solutions stay non-negative.
    G4. The region is invariant and bounds every class, no rate divides by zero on it, and every power is real. A
        theorem that `bounds_its_solutions` by its own argument may have a region with no bounds.

    So each such solution has a compact limit set in the region, made of solutions that are bounded for all time, past
    and future. That set lies in the one that `facts_in_the_limit` describes, which is invariant, and is convex if the
    removed classes are linear in the others.
    """

    allows_delays: ClassVar[bool] = False

    state: State | None
    positivity: Positivity
    region: Region

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return ()

    @property
    def bounds_its_solutions(self) -> bool:
        return False

    @final
    def obligations(self) -> Iterator[Obligation]:
        self.setting.require_autonomous(self.allows_delays)
        self.setting.require_lipschitz()
        yield from self.setting.level_set_is_invariant()
        if self.state is not None:
            yield from self.setting.is_equilibrium(self.state)
        yield from self.argument()
        yield from self.compactness()
        yield from self.largest_invariant_set()

    @abstractmethod
    def argument(self) -> Iterator[Obligation]:
        """The theorem's own hypotheses."""

    def facts_in_the_limit(self) -> tuple[Fact, ...]:
        """What holds on the limit set, in the classes of the reduced system: the walls, the bounds of the regions, and
        that no removed class is negative."""
        removed, within = self.setting.removed, self.positivity.within
        bounds = [*self.region.facts(), *(within.facts() if within else ())]
        values = [*removed.values(), *(self.setting.on_the_level_set(bound.value) for bound in bounds)]
        return tuple(Fact(value) for value in dict.fromkeys(values) if not is_zero(value))

    def largest_invariant_set(self) -> Iterator[Obligation]:
        """For a Lyapunov function V: that the equilibrium is the only bounded solution on which V' = 0."""
        yield from ()

    def compactness(self) -> Iterator[Obligation]:
        """G3 and G4."""
        yield from compactness(self.setting, self.positivity, self.region, self.bounds_its_solutions)


def compactness(
    setting: Setting, positivity: Positivity, region: Region, are_bounded: bool = False
) -> Iterator[Obligation]:
    """G3 and G4."""
    require(positivity.setting == region.setting == setting, "a part is about another model")
    are_bounded = are_bounded or region.bounds_every_class
    require(positivity.is_unconditional and are_bounded, "solutions are not shown to be bounded")
    setting.require_lipschitz()
    yield from positivity.obligations()
    yield from region.obligations()
    for divisor in dict.fromkeys(node.args[0] for node in setting.parts_of_rates() if _may_divide(setting, node)):
        if not setting.is_constant(divisor):
            yield Obligation("a divisor in the rates", divisor, "positive", region.facts())
    # A solution must not end before it reaches the region, either.
    yield from powers_are_real(setting, positivity.facts)


def _may_divide(setting: Setting, node: Expr) -> bool:
    return node.op == "inv" or (node.op == "pow" and setting.domain().sign(node.args[1]) < NONNEGATIVE)


def require_answer(
    theorem: Theorem, conclusion: type[Theorem], setting: Setting, state: State | None, present: Iterable[str]
) -> None:
    """That a theorem answers the question that was put, since a sound theorem on another would be misreported.

    One on stability must be about the given state, or else about one at which the classes that are to be `present` are
    positive.
    """
    require(isinstance(theorem, conclusion), f"the theorem does not conclude {conclusion.__name__}")
    require(theorem.setting is setting, "the theorem is about another setting")
    if isinstance(theorem, GloballyStable) and theorem.state is None:
        wanted = set(present)
        is_endemic = wanted and wanted <= set(theorem.positive_classes)
        require(is_endemic, "a theorem without a state must have every infected class among its positive classes")
    elif isinstance(theorem, LocallyStable | GloballyStable):
        require(theorem.state == state, "the theorem is about another state")
