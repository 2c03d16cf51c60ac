"""The list of proof methods, in the order in which they are tried, and the subjects that they prove.

A new method is a file in this folder, a theorem in `checker/theorems/`, and a line in METHODS or BLOCK_METHODS.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from wabah.analysis.proofs.method import Method
from wabah.analysis.proofs.methods.blocks import BlockEntry, Blocks
from wabah.analysis.proofs.methods.centre_manifold import CentreManifold
from wabah.analysis.proofs.methods.comparison import Comparison
from wabah.analysis.proofs.methods.exclusion import CompetitiveExclusion
from wabah.analysis.proofs.methods.geometric.cooperative import Cooperative
from wabah.analysis.proofs.methods.geometric.dulac import Dulac
from wabah.analysis.proofs.methods.geometric.li_muldowney import LiMuldowney
from wabah.analysis.proofs.methods.geometric.phase_line import PhaseLine
from wabah.analysis.proofs.methods.linear_block import LinearBlock
from wabah.analysis.proofs.methods.linear_lyapunov import LinearLyapunov
from wabah.analysis.proofs.methods.nagumo import Nagumo
from wabah.analysis.proofs.methods.next_generation import NextGeneration
from wabah.analysis.proofs.methods.one_equation import ForceOfInfection
from wabah.analysis.proofs.methods.persistence import Persistence
from wabah.analysis.proofs.methods.picard_lindelof import PicardLindelof
from wabah.analysis.proofs.methods.routh_hurwitz import RouthHurwitz
from wabah.analysis.proofs.methods.semidefinite import Semidefinite
from wabah.analysis.proofs.methods.volterra_lyapunov import VolterraLyapunov, VolterraOnABlock
from wabah.analysis.study import Kind
from wabah.checker.conclusions import (
    HasOneEndemicState,
    HasUniqueSolutions,
    StableNearThreshold,
    StaysBounded,
    StaysNonnegative,
)
from wabah.checker.stability import GloballyStable, LocallyStable
from wabah.checker.theorems.persistence import Persistent
from wabah.messages import Message, message


class Subject(StrEnum):
    """What a theorem is about, in the order of a report. The value is its key in JSON."""

    POSITIVITY = "positivity"
    BOUNDED = "bounded"
    WELL_POSED = "well_posed"
    ENDEMIC_COUNT = "endemic_count"
    DISEASE_FREE_LOCAL = "disease_free_local"
    BOUNDARY_LOCAL = "boundary_local"
    ENDEMIC_LOCAL = "endemic_local"
    DISEASE_FREE_GLOBAL = "disease_free_global"
    PERSISTENCE = "persistence"
    ENDEMIC_GLOBAL = "endemic_global"
    BOUNDARY_GLOBAL = "boundary_global"
    ENDEMIC_NEAR_THRESHOLD = "endemic_near_threshold"


@dataclass(frozen=True)
class Entry:
    """The `budget` is the algebra that the search may do for all parameters, where 1 is about a second's worth. With
    None it draws on the one that the first three subjects share."""

    subject: Subject
    method: Method
    budget: float | None = None


# For the parts into which `Blocks` splits the global stability of the endemic state.
BLOCK_METHODS = (
    # The cheap ones come first, and those for the given values alone last.
    BlockEntry(LinearBlock(), budget=0.3),
    BlockEntry(PhaseLine(), budget=0.3),
    BlockEntry(Cooperative(), budget=0.5),
    BlockEntry(VolterraOnABlock(), budget=1.0),
    BlockEntry(Dulac(), budget=0.7),
    BlockEntry(LiMuldowney(), budget=0.7),
    BlockEntry(Semidefinite(), budget=0.5),
)

METHODS = (
    Entry(Subject.POSITIVITY, Nagumo()),
    Entry(Subject.BOUNDED, Comparison()),
    Entry(Subject.WELL_POSED, PicardLindelof()),
    Entry(Subject.ENDEMIC_COUNT, ForceOfInfection(), budget=0.25),
    Entry(Subject.ENDEMIC_NEAR_THRESHOLD, CentreManifold(), budget=0.15),
    Entry(Subject.DISEASE_FREE_LOCAL, RouthHurwitz(), budget=1.0),
    Entry(Subject.DISEASE_FREE_LOCAL, NextGeneration(), budget=0.7),
    Entry(Subject.ENDEMIC_LOCAL, RouthHurwitz(), budget=2.0),
    Entry(Subject.DISEASE_FREE_GLOBAL, LinearLyapunov(), budget=1.5),
    Entry(Subject.DISEASE_FREE_GLOBAL, CompetitiveExclusion(), budget=0.5),
    Entry(Subject.PERSISTENCE, Persistence(), budget=1.0),
    Entry(Subject.ENDEMIC_GLOBAL, VolterraLyapunov(), budget=2.0),
    Entry(Subject.ENDEMIC_GLOBAL, CompetitiveExclusion(), budget=1.0),
    Entry(Subject.BOUNDARY_LOCAL, RouthHurwitz(), budget=0.5),
    Entry(Subject.BOUNDARY_GLOBAL, CompetitiveExclusion(), budget=1.0),
    Entry(Subject.ENDEMIC_GLOBAL, Blocks(BLOCK_METHODS), budget=1.0),
    Entry(Subject.ENDEMIC_GLOBAL, VolterraLyapunov(for_long_formulas=True), budget=2.0),
)

Heading = Literal["Well-posedness", "Equilibria", "Local stability", "Global stability", "Bifurcation"]  # not prose
_LOCAL: Heading = "Local stability"  # not prose
_GLOBAL: Heading = "Global stability"  # not prose


@dataclass(frozen=True)
class About:
    title: Message
    # The part of a report that has it.
    heading: Heading
    # The class in the checker from which each of its theorems derives.
    conclusion: type
    # The equilibrium that it is about, if any.
    kind: Kind | None = None
    # A subject whose theorem implies this one.
    follows_from: Subject | None = None
    # If so, it is posed after the others, and a model that it does not suit has no statement on it.
    suits_only_some_models: bool = False

    @property
    def is_judged_at_values(self) -> bool:
        """These conclusions have a verdict at the given values. Any other is reported where it has a theorem."""
        return self.conclusion in (StaysNonnegative, StaysBounded, HasUniqueSolutions, Persistent, GloballyStable)


SUBJECTS = {
    Subject.POSITIVITY: About(message("Positivity"), "Well-posedness", StaysNonnegative),
    Subject.BOUNDED: About(message("Boundedness"), "Well-posedness", StaysBounded),
    Subject.WELL_POSED: About(message("Existence and uniqueness"), "Well-posedness", HasUniqueSolutions),
    Subject.DISEASE_FREE_LOCAL: About(
        message("Local stability of the disease-free state"),
        _LOCAL,
        LocallyStable,
        "disease-free",
        follows_from=Subject.DISEASE_FREE_GLOBAL,
    ),
    Subject.ENDEMIC_LOCAL: About(
        message("Local stability of the endemic state"),
        _LOCAL,
        LocallyStable,
        "endemic",
        follows_from=Subject.ENDEMIC_GLOBAL,
    ),
    Subject.DISEASE_FREE_GLOBAL: About(
        message("Global stability of the disease-free state"), _GLOBAL, GloballyStable, "disease-free"
    ),
    Subject.PERSISTENCE: About(message("Uniform persistence"), _GLOBAL, Persistent),
    Subject.ENDEMIC_GLOBAL: About(message("Global stability of the endemic state"), _GLOBAL, GloballyStable, "endemic"),
    Subject.ENDEMIC_COUNT: About(
        message("The number of endemic states"),
        "Equilibria",
        HasOneEndemicState,
        "endemic",
        suits_only_some_models=True,
    ),
    Subject.BOUNDARY_LOCAL: About(
        message("Local stability of the boundary state"),
        _LOCAL,
        LocallyStable,
        "boundary",
        follows_from=Subject.BOUNDARY_GLOBAL,
        suits_only_some_models=True,
    ),
    Subject.BOUNDARY_GLOBAL: About(
        message("Global stability of the boundary state"),
        _GLOBAL,
        GloballyStable,
        "boundary",
        suits_only_some_models=True,
    ),
    Subject.ENDEMIC_NEAR_THRESHOLD: About(
        message("Local stability of the endemic state near the threshold"),
        "Bifurcation",
        StableNearThreshold,
        "endemic",
        suits_only_some_models=True,
    ),
}
