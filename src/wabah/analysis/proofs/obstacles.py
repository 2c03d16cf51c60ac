"""What stands in the way of global stability at the file's values."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.status import Statement, Status, proved_if
from wabah.analysis.system import System
from wabah.errors import WabahError
from wabah.model.expression import number
from wabah.model.model import initial_name

_MOST_TURNS = 20_000


def other_equilibrium(listed: Sequence[Equilibrium], target: Equilibrium) -> Statement | None:
    """Global stability here means drawing in every solution that starts with all classes positive."""
    if target.stability.stable is False:
        return Statement("it is unstable", target.stability.status)
    for index, other in enumerate(listed, 1):
        if other is not target and other.point and all(other.point.floats.values()):
            return Statement(
                f"equilibrium {index} is another solution that stays positive", proved_if(other.point.rigorous)
            )
    for index, other in enumerate(listed, 1):
        if other is not target and other.point and other.stability.stable:
            return Statement(f"equilibrium {index} is stable too", other.stability.status)
    return None


def lasting_oscillation(system: System, target: Equilibrium) -> Statement | None:
    """A stable cycle about a stable focus, sought by runs from far away on the same level set."""
    leading = next((root for root in target.stability.eigenvalues if root.imag), 0j)
    if (
        not target.point
        or not target.stability.stable
        or not 5 < abs(leading.imag / (leading.real or -1e-300)) < _MOST_TURNS / 10
    ):
        return None
    from wabah.simulation.problem import Settings
    from wabah.simulation.run import simulate

    rest, watched = target.point.floats, system.infected[0]
    until = 40 / -target.stability.eigenvalues[0].real
    if until * abs(leading.imag) > _MOST_TURNS * 2 * np.pi:
        return None
    start = {name: value * (1e-4 if name in system.infected else 1) for name, value in rest.items()}
    for total in system.totals:
        start[total.removed] += sum(
            float(weight) * (rest[name] - start[name]) for name, weight in total.weights.items()
        )
    model = system.model.with_values(
        {initial_name(name): number(Fraction(repr(value))) for name, value in start.items()}
    )
    try:
        run = simulate(replace(model, history={}), Settings(model.start_time + until), rows=60_000)
    except WabahError:
        return None
    earlier, later = (float(np.ptp(part)) for part in np.array_split(run.series[watched], 4)[2:])
    if run.stopped or not (later > 0.05 * rest[watched] and abs(later / earlier - 1) < 0.02):
        return None
    return Statement(
        f"a run with the infected classes at 1e-4 of their rest keeps oscillating, by {later:.3g} in {watched}",
        Status.COMPUTED,
    )
