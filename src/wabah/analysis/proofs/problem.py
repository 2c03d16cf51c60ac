"""What a method is given to work on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.system import System
from wabah.analysis.study import Kind
from wabah.checker.block import Block
from wabah.checker.setting import State
from wabah.checker.signs import Fact
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.persistence import Persistent
from wabah.checker.theorems.positivity import Positivity
from wabah.messages import Message
from wabah.model.expression import Expr

if TYPE_CHECKING:
    from wabah.analysis.proofs.crossing import Crossing
    from wabah.analysis.proofs.method import Proof
    from wabah.analysis.proofs.prover import Prover


@dataclass(frozen=True)
class NamedNumber:
    """The reproduction number of the strain with these `classes`, or its invasion number at the state in question."""

    name: Expr
    formula: Expr
    classes: tuple[str, ...]
    is_of_invasion: bool = False


@dataclass(frozen=True)
class R0Facts:
    """The facts that together mean R0 < 1, those that mean R0 > 1, and those without which the formula is not R0.
    A side is empty if R0 has no formula that is simple enough."""

    below: tuple[Fact, ...] = ()
    above: tuple[Fact, ...] = ()
    provided: tuple[Fact, ...] = ()
    # What R0 means in a printed step.
    formula: Expr | None = None
    # For a boundary state: the facts that it exists and keeps the absent strains out, each with how it reads in these
    # numbers, as R_1 > R_2 does.
    numbers: tuple[NamedNumber, ...] = ()
    of_strains: tuple[tuple[Fact, Hypothesis], ...] = ()
    # R0 > 1 as it stands, with its square root, where that is not the same as any one fact without a root.
    as_a_root: tuple[Fact, ...] = ()

    def in_the_numbers(self, fact: Fact) -> Hypothesis | None:
        return dict(self.of_strains).get(fact)

    @property
    def at_most(self) -> tuple[Fact, ...]:
        """Those that together mean R0 <= 1."""
        return tuple(Fact(fact.value) for fact in self.below)

    def relation(self, fact: Fact) -> Relation | None:
        """The relation of R0 to 1 from which a fact comes, if it does."""
        if fact in self.below:
            return "<"
        if fact in self.at_most:
            return "<="
        return ">" if fact in (*self.above, *self.as_a_root) else None

    @property
    def power(self) -> int | None:
        """The n for which the facts are about 1 - R0^n itself, if there is one."""
        if self.formula is None or len(self.below) != 1 or self.formula.op == "max":
            return None
        inner = self.formula.args[0] if self.formula.op == "sqrt" else self.formula
        has_own_root = any(node.op == "sqrt" and node not in self.below[0].value.walk() for node in inner.walk())
        if has_own_root or inner.op == "max":
            return None
        return 2 if self.formula.op == "sqrt" else 1


@dataclass(frozen=True)
class Foundations:
    """What one prover has shown of all solutions, on which the theorems on stability stand."""

    prover: Prover
    # The classes that are not shown, without a region or a condition, not to fall when they are 0.
    open_faces: tuple[str, ...] = ()
    bounded: Proof | None = None
    nonnegative: Proof | None = None
    nonnegative_with_counts: Proof | None = None
    well_posed: Proof | None = None

    @property
    def region(self) -> Region | None:
        if self.bounded and isinstance(self.bounded.theorem, Region):
            return self.bounded.theorem
        return None

    @property
    def positivity(self) -> Positivity | None:
        if self.nonnegative and isinstance(self.nonnegative.theorem, Positivity):
            return self.nonnegative.theorem
        return None

    @property
    def hypotheses(self) -> tuple[Fact, ...]:
        """All that had to be assumed for the region and for positivity."""
        proofs = [proof for proof in (self.bounded, self.nonnegative) if proof]
        return tuple(dict.fromkeys(fact for proof in proofs for fact in proof.certificate.hypotheses))

    @property
    def is_bounded(self) -> bool:
        return self.bounded is not None and self.bounded.settles_its_subject

    @property
    def is_positively_invariant(self) -> bool:
        """Whether a solution that starts in the region stays non-negative too, by the region's own hypotheses."""
        proof, positivity = self.nonnegative_with_counts or self.nonnegative, self.positivity
        if not (proof and positivity and positivity.is_unconditional and self.bounded):
            return False
        return set(proof.certificate.hypotheses) <= set(self.bounded.certificate.hypotheses)

    @property
    def stays_nonnegative(self) -> bool:
        """Whether positivity is shown for the file's own start."""
        return self.nonnegative is not None and self.nonnegative.settles_its_subject


@dataclass(frozen=True)
class Problem:
    """A subject is posed for all parameters first. If that does not settle it, it is posed `at_values`: with the file's
    numbers in place of the parameters, and so with no facts on R0."""

    system: System
    at_values: bool
    # The foundations take algebra, so they are laid only when a method first asks for them or for the prover.
    lay_foundations: Callable[[], Foundations]
    # Which equilibrium is meant, if the subject is about one.
    kind: Kind | None = None
    # Of a boundary state, its place among them all, by which a chapter names it.
    place: int = 0
    # That equilibrium, exactly. None if it has no closed form, or is an irrational endemic one at the values.
    state: State | None = None
    # The same in the file's own notation, for printing.
    form: ClosedState | None = None
    r0: R0Facts = R0Facts()
    # F and V of the next-generation matrix.
    linear: Linearisation | None = None
    # Where R0 = 1, for a theorem on what happens near there.
    crossing: Crossing | None = None
    # The running counts that a theorem on positivity is to cover as well.
    counts: tuple[str, ...] = ()
    # The theorems on equilibria that are already proved for all parameters, for a method that builds on them.
    earlier: tuple[Proof, ...] = ()
    # The disease-free state at which R0 is taken, if it has a closed form.
    disease_free: ClosedState | None = None
    # The theorem on uniform persistence that the chapter will have.
    persistence: Proof[Persistent] | None = None
    # The equilibrium at the given values, roughly, if it is there. Only a guide.
    near: Mapping[str, float] | None = None
    # The names of the methods that have been tried, which every problem that is made from this one adds to.
    tried: list[Message] = field(default_factory=list)
    # What may be supposed of the constants, where that is not the usual.
    supposed: tuple[Fact, ...] | None = None
    # For a method on one block: the block, and what holds of its classes on the attractor.
    block: Block | None = None
    on_the_attractor: tuple[Fact, ...] = ()

    @property
    def foundations(self) -> Foundations:
        return self.lay_foundations()

    @property
    def prover(self) -> Prover:
        return self.foundations.prover

    @property
    def is_ordinary(self) -> bool:
        """Whether the rates depend neither on the past nor on the time."""
        return not self.system.has_delay and not self.system.is_stand_in

    @property
    def has_disease(self) -> bool:
        """At the equilibrium that is meant, whose values then have stars."""
        return self.kind in ("endemic", "boundary")

    @property
    def is_delayed(self) -> bool:
        """Whether the rates depend on the past, if only by a delay that is 0, and not on the time."""
        return bool(self.system.model.delays) and not self.system.is_stand_in and self.prover.setting.has_delay

    @property
    def side_of_r0(self) -> tuple[Fact, ...]:
        """R0 > 1 for an endemic state, and R0 < 1 for a disease-free one. A boundary state adds its own numbers."""
        if self.kind == "boundary":
            return (*self.r0.above, *(fact for fact, _ in self.r0.of_strains))
        return self.r0.above if self.kind == "endemic" else self.r0.below

    @property
    def hypotheses(self) -> tuple[Fact, ...]:
        """What a theorem on all solutions may suppose: its side of R0 = 1, and whatever the foundations needed."""
        if self.supposed is not None:
            return self.supposed
        return (*self.r0.provided, *self.side_of_r0, *self.foundations.hypotheses)

    def compact_region(self) -> tuple[Positivity, Region] | None:
        """The theorems that keep solutions in a compact set, if both are proved in full."""
        positivity, region = self.foundations.positivity, self.foundations.region
        if positivity and positivity.is_unconditional and region and region.bounds_every_class:
            return (positivity, region) if region.setting.is_lipschitz else None
        return None
