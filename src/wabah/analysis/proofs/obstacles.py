"""What stands in the way of global stability at the given values.

A globally stable state draws in every solution that starts in the feasible region with all classes positive. So it is
not unstable, no other equilibrium there is positive or stable, and there is no other attractor.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.many_starts import OtherAttractor
from wabah.analysis.references import equilibrium_numbered
from wabah.analysis.status import Status, proved_if
from wabah.messages import listing, message
from wabah.model.expression import symbol


@dataclass(frozen=True)
class Obstacle:
    """It `is_evident` if the list of equilibria already shows it."""

    reason: str
    status: Status
    is_evident: bool = False


def other_equilibrium(listed: Sequence[Equilibrium], target: Equilibrium) -> Obstacle | None:
    """The list must have no state outside the feasible region."""
    if target.stability.stable is False:
        return Obstacle(message("it is unstable"), target.stability.status, is_evident=True)
    for index, other in enumerate(listed, 1):
        if other is not target and other.point and all(other.point.floats.values()):
            reason = message("{other} is another solution that stays positive", other=equilibrium_numbered(index))
            return Obstacle(reason, proved_if(other.point.rigorous))
    for index, other in enumerate(listed, 1):
        if other is not target and other.point and other.stability.stable:
            return Obstacle(message("{other} is stable too", other=equilibrium_numbered(index)), other.stability.status)
    return None


def other_attractor(found: OtherAttractor) -> Obstacle:
    start = listing(message("{name} = {value:.4g}", name=symbol(name), value=x) for name, x in found.start.items())
    if found.is_an_equilibrium:
        reason = message(
            "the solution from {start} comes to rest elsewhere, with {name} = {value:.3g}",
            start=start,
            name=symbol(found.watched),
            value=found.highest,
        )
    else:
        reason = message(
            "the solution from {start} keeps oscillating, with {name} between {lowest:.3g} and {highest:.3g}",
            start=start,
            name=symbol(found.watched),
            lowest=found.lowest,
            highest=found.highest,
        )
    return Obstacle(reason, Status.COMPUTED)
