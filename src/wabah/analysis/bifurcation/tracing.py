"""Following a curve both ways from a point on it, and telling how each end comes about.

The coordinates are logarithms of classes, and then places of parameters. So where a class falls to zero or grows
without bound, the curve has an asymptote: the parameters come to a stop while a logarithm runs on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from wabah.algebra.curves import Continuation, CurvePoint, Equations
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import SIDE
from wabah.messages import Message, message

_MOST_STEPS = 1500
_FEWEST_STEPS_ACROSS_THE_RANGE = 48


class End(Enum):
    """Why a branch of equilibria, a branch of orbits or a curve of bifurcation points ends."""

    RANGE = auto()
    BOUNDARY = auto()
    INFINITY = auto()
    LOOP = auto()
    CORNER = auto()
    OUTSIDE = auto()
    HOPF = auto()
    SLOW = auto()
    LONG_PERIOD = auto()
    TOO_SHARP = auto()
    STUCK = auto()
    TOO_LONG = auto()

    @property
    def reason(self) -> Message:
        return _REASONS[self]

    @property
    def is_finished(self) -> bool:
        """False where the method gave out, and the curve may go on."""
        return self not in (End.STUCK, End.TOO_LONG, End.LONG_PERIOD, End.TOO_SHARP)


_REASONS = {
    End.RANGE: message("it reaches the end of the range"),
    End.BOUNDARY: message("a class falls to zero"),
    End.INFINITY: message("a class grows without bound"),
    End.LOOP: message("it closes on itself"),
    End.CORNER: message("it meets another branch at a switch"),
    End.OUTSIDE: message("its orbits make a class negative"),
    End.HOPF: message("it shrinks to a Hopf point"),
    End.SLOW: message("its frequency falls to zero (a Bogdanov-Takens point)"),
    End.LONG_PERIOD: message("its period grows too long to resolve, as it does near a homoclinic orbit"),
    End.TOO_SHARP: message("the orbit becomes too sharp to resolve"),
    End.STUCK: message("no step stays on it, as happens at a corner or a singular point"),
    End.TOO_LONG: message("it takes too many steps"),
}


@dataclass
class Trace:
    """Every tangent points from the first end to the last."""

    curve: list[CurvePoint]
    ends: tuple[End, End]


def trace(
    equations: Equations,
    start: CurvePoint,
    parameters: int,
    end_at: Callable[[CurvePoint], End | None] = lambda _: None,
    restart: Callable[[], None] = lambda: None,
) -> Trace:
    """The curve through `start`, from the end at which its last coordinate is lower.

    The last `parameters` coordinates are places. `end_at` is shown each new point, and may end the curve there.
    `restart` is called on the return to `start`, before the other direction is taken.
    """
    forward, last_end = _one_way(equations, start, parameters, end_at)
    restart()
    if last_end == End.LOOP:
        return Trace(forward, (End.LOOP, End.LOOP))
    backward, first_end = _one_way(equations, start.reversed(), parameters, end_at)
    curve = [*_reversed(backward[1:]), *forward]
    if curve[0].z[-1] > curve[-1].z[-1]:
        return Trace(_reversed(curve), (last_end, first_end))
    return Trace(curve, (first_end, last_end))


def _reversed(curve: list[CurvePoint]) -> list[CurvePoint]:
    return [point.reversed() for point in reversed(curve)]


def _one_way(
    equations: Equations, start: CurvePoint, parameters: int, end_at: Callable[[CurvePoint], End | None]
) -> tuple[list[CurvePoint], End]:
    continuation = Continuation(equations, start, parameters, SIDE)
    curve = [start]
    length_at_a_standstill = 0.0
    while len(curve) < _MOST_STEPS:
        if continuation.is_leaving:
            return curve, End.RANGE
        here = continuation.here
        parameter_speed = float(np.abs(here.tangent[-parameters:]).max())
        a_class_grows = here.tangent.max() > 0.01

        if parameter_speed < 1e-7:
            length_at_a_standstill += continuation.step
        else:
            length_at_a_standstill = 0
        # Far out on an asymptote, rounding may shorten the steps before the parameters have quite stopped.
        if length_at_a_standstill > 1 or (parameter_speed < 1e-5 and continuation.step < 1e-3):
            return curve, End.INFINITY if a_class_grows else End.BOUNDARY
        if not continuation.advance(_longest_step(parameter_speed)):
            return curve, End.BOUNDARY if parameter_speed < 1e-4 and not a_class_grows else End.STUCK

        if len(curve) > 3 and _passes(start, here.z, continuation.here.z):
            return [*curve, start], End.LOOP
        curve.append(continuation.here)
        if end := end_at(continuation.here):
            return curve, end
    return curve, End.TOO_LONG


def _longest_step(parameter_speed: float) -> float:
    """Long steps are allowed along an asymptote, where the curve is straight."""
    for_the_parameters = SIDE / _FEWEST_STEPS_ACROSS_THE_RANGE / max(parameter_speed, 1e-9)
    return min(for_the_parameters, 0.25 if parameter_speed > 1e-3 else 1.5)


def _passes(point: CurvePoint, before: Array, after: Array) -> bool:
    """Whether a step goes through this point, in the direction of its tangent."""
    chord, to_point = after - before, point.z - before
    fraction = to_point @ chord / (chord @ chord)
    is_near = np.linalg.norm(to_point - fraction * chord) < 0.05 * np.linalg.norm(chord)
    return bool(0 < fraction <= 1 and is_near and chord @ point.tangent > 0)
