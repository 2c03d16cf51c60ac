"""What theorems are about. A report needs these even where no proof was sought, so this file imports no method."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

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
