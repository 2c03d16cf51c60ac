"""An equilibrium with all that is known of it."""

from dataclasses import dataclass

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.strains import Strain
from wabah.analysis.stability import Stability
from wabah.analysis.stability_forms import StabilityForm
from wabah.analysis.study import Kind


@dataclass(frozen=True)
class Equilibrium:
    """A state of rest, known by its numbers (`point`), by its formulas (`form`), or both."""

    kind: Kind
    point: Point | None
    stability: Stability
    form: ClosedState | None = None
    working: StabilityForm | None = None
    has_r0: bool = False
    invasion: tuple[Strain, ...] = ()
