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
    """Known by its numbers (`point`), by its formulas (`form`), or both."""

    kind: Kind
    point: Point | None
    stability: Stability
    form: ClosedState | None = None
    # The Jacobian and the Routh-Hurwitz test in symbols.
    working: StabilityForm | None = None
    # Whether this is the disease-free state at which R0 is taken.
    has_r0: bool = False
    # The strains that are absent here, each with its invasion number.
    invasion: tuple[Strain, ...] = ()
