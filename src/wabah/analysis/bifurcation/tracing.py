"""Following a curve both ways from a point on it, to its ends."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from wabah.algebra.curves import Equations, OnCurve, Walker
from wabah.analysis.bifurcation.family import SIDE

_MOST_STEPS = 1500
_ACROSS = 48
_FLAT = 1e-7


class End(StrEnum):
    RANGE = "reaches the end of the range"
    BOUNDARY = "a class falls to zero"
    INFINITY = "a class grows without bound"
    LOOP = "closes on itself"
    CORNER = "meets another branch at a switch"
    OUTSIDE = "its orbits make a class negative"
    HOPF = "shrinks to a Hopf point"
    SLOW = "its frequency falls to zero (a Bogdanov-Takens point)"
    LONG_PERIOD = "its period grows too long to resolve, as it does near a homoclinic orbit"
    TOO_SHARP = "the orbit becomes too sharp to resolve"
    STUCK = "no step stays on it, as happens at a corner or a singular point"
    TOO_LONG = "it takes too many steps"

    @property
    def is_finished(self) -> bool:
        return self not in (End.STUCK, End.TOO_LONG, End.LONG_PERIOD, End.TOO_SHARP)


@dataclass
class Trace:
    """Every tangent points from the first end to the last."""

    curve: list[OnCurve]
    ends: tuple[End, End]


def trace(
    equations: Equations,
    start: OnCurve,
    boxed: int,
    stop: Callable[[OnCurve], End | None] = lambda _: None,
    restart: Callable[[], None] = lambda: None,
) -> Trace:
    """The last `boxed` coordinates are parameters. `stop` sees each new point, and `restart` the turn back."""
    forward, last = _one_way(equations, start, boxed, stop)
    restart()
    if last == End.LOOP:
        return Trace(forward, (last, last))
    backward, first = _one_way(equations, OnCurve(start.point, -start.tangent), boxed, stop)
    curve = [*(OnCurve(found.point, -found.tangent) for found in reversed(backward[1:])), *forward]
    if curve[0].point[-1] > curve[-1].point[-1]:
        return Trace([OnCurve(found.point, -found.tangent) for found in reversed(curve)], (last, first))
    return Trace(curve, (first, last))


def _one_way(
    equations: Equations, start: OnCurve, boxed: int, stop: Callable[[OnCurve], End | None]
) -> tuple[list[OnCurve], End]:
    walker, curve, flat_for = Walker(equations, start, boxed, SIDE), [start], 0.0
    while len(curve) < _MOST_STEPS:
        here = walker.here
        pace = float(np.abs(here.tangent[-boxed:]).max())
        if walker.is_leaving:
            return curve, End.RANGE
        # The parameters have stopped while a logarithm runs on: an asymptote.
        flat_for = flat_for + walker.step if pace < _FLAT else 0
        if flat_for > 1 or (pace < 1e-5 and walker.step < 1e-3):
            return curve, End.INFINITY if here.tangent.max() > 0.01 else End.BOUNDARY
        if not walker.advance(min(SIDE / _ACROSS / max(pace, 1e-9), 0.25 if pace > 1e-3 else 1.5)):
            return curve, End.BOUNDARY if pace < 1e-4 and here.tangent.max() < 0.01 else End.STUCK
        chord, back = walker.here.point - here.point, start.point - here.point
        fraction = back @ chord / (chord @ chord)
        if (
            len(curve) > 3
            and 0 < fraction <= 1
            and np.linalg.norm(back - fraction * chord) < 0.05 * np.linalg.norm(chord)
            and chord @ start.tangent > 0
        ):
            return [*curve, start], End.LOOP
        curve.append(walker.here)
        if end := stop(walker.here):
            return curve, end
    return curve, End.TOO_LONG
