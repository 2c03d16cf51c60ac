"""What stands in the way of global stability at the given values.

A globally stable state draws in every solution that starts in the feasible region with all classes positive. So it is
not unstable, no other equilibrium there is positive or stable, and no positive solution keeps oscillating.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.reals import exact
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.references import equilibrium_numbered
from wabah.analysis.status import Status, proved_if
from wabah.analysis.structure.feasible import is_ruled_out
from wabah.analysis.structure.system import System
from wabah.errors import WabahError
from wabah.messages import message
from wabah.model.expression import number
from wabah.model.model import initial_name

_MOST_TURNS = 20_000
_ROWS = 60_000
# As a share of the value at rest, and of the distance from it.
_LEAST_SWING = 0.05
_PUSH = 0.05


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


def lasting_oscillation(system: System, target: Equilibrium) -> Obstacle | None:
    """A stable cycle about a stable focus.

    A run from far away may only be damped slowly, however steady its swings look. So a second run starts from the top
    of a late swing, pushed towards the equilibrium. On a cycle its swings grow back, and under damping they cannot.
    """
    if not target.point or not target.stability.stable:
        return None
    eigenvalues = target.stability.eigenvalues
    spiral = next((root for root in eigenvalues if root.imag), 0j)
    # Only a focus that turns several times as it decays is a likely place for a cycle.
    if not 5 < abs(spiral.imag / (spiral.real or -1e-300)) < _MOST_TURNS / 10:
        return None
    # By then the slowest mode of the equilibrium has fallen by a factor of exp(40).
    until = 40 / -eigenvalues[0].real
    if until * abs(spiral.imag) > _MOST_TURNS * 2 * np.pi:
        return None
    rest, watched = target.point.floats, system.infected[0]
    first = _late_part(system, _with_few_infected(system, rest), until)
    if first is None:
        return None
    swing = float(np.ptp(first[watched]))
    if not swing > _LEAST_SWING * rest[watched]:
        return None
    top = int(first[watched].argmax())
    pushed = {name: (1 - _PUSH) * float(first[name][top]) + _PUSH * value for name, value in rest.items()}
    second = _late_part(system, pushed, until)
    if second is None or not abs(np.ptp(second[watched]) / swing - 1) < _PUSH / 10:
        return None
    reason = message(
        "a run with the infected classes at 1e-4 of their rest keeps oscillating, by {swing:.3g} in {name}",
        swing=swing,
        name=watched,
    )
    return Obstacle(reason, Status.COMPUTED)


def _with_few_infected(system: System, rest: Mapping[str, float]) -> dict[str, float]:
    """On the same level set."""
    start = {name: value * (1e-4 if name in system.infected else 1) for name, value in rest.items()}
    for total in system.totals:
        start[total.removed] += sum(
            float(weight) * (rest[name] - start[name]) for name, weight in total.weights.items()
        )
    return start


def _late_part(system: System, start: Mapping[str, float], until: float) -> Mapping[str, Array] | None:
    """The last quarter of a run. None if it fails, or is ever at a state that the model rules out."""
    from wabah.simulation.problem import Settings
    from wabah.simulation.run import simulate

    if min(start.values()) < 0 or is_ruled_out(system, {name: exact(value) for name, value in start.items()}):
        return None
    model = system.model.with_values({initial_name(name): number(Fraction(repr(x))) for name, x in start.items()})
    if system.frozen_at is not None:
        model = replace(model, equations={state: system.prepared(rate) for state, rate in model.equations.items()})
    try:
        run = simulate(replace(model, history={}), Settings(model.start_time + until), rows=_ROWS)
    except WabahError:
        return None
    if run.stopped or any(np.min(run.series[name]) < -1e-9 * max(start.values()) for name in start):
        return None
    return {name: np.asarray(run.series[name])[-_ROWS // 4 :] for name in start}
