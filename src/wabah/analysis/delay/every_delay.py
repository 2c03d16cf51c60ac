"""The stability of an equilibrium for every delay tau, where its matrices A_0, A_1, ... do not depend on tau.

At tau = 0 the roots are the eigenvalues of A_0 + A_1 + ..., and Routh's test decides them. As tau grows, a root can
enter or leave the right half-plane only across the imaginary axis. Whether 0 is a root does not depend on tau, so if
it is not, only pairs +-i w cross. Each crossing frequency w does so at the delays

    tau_0 + 2 pi k / w,        k = 0, 1, 2, ...,

and always in one direction. Taking all those delays in order, and adding or taking off two roots at each, gives the
number of growing roots at every delay. The equilibrium is stable where that number is zero.

Two things spoil this. A root that stays on the axis at every delay leaves linearisation unable to show stability. And
if that root is 0, in a factor with a delay, a real root may pass through it uncounted.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wabah.algebra.delay_roots import LinearDelay
from wabah.algebra.reals import Real, is_exact, precision
from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.verdicts import DelayVerdict, Switch
from wabah.analysis.stability import linear_stability
from wabah.analysis.status import Status, proved_if
from wabah.messages import message
from wabah.model.expression import as_number

_FEWEST_SWITCHES = 8
_MOST_SWITCHES = 2000


class _Crossing(NamedTuple):
    """The next crossing at one frequency. As many `pairs` cross as the power of their factor."""

    delay: float
    frequency: float
    direction: int
    pairs: int


def verdict_for_every_delay(
    verdict: DelayVerdict, matrices: Sequence[Sequence[Sequence[Real]]], linear: LinearDelay | None, is_rigorous: bool
) -> DelayVerdict | None:
    """Complete a verdict that has its factors in numbers. None if some crossing, or its direction, cannot be told.

    `linear` has the `matrices` in floating point. `is_rigorous` says that the equilibrium itself is certified.
    """
    crossings = _first_crossings(verdict.numbers)
    if crossings is None:
        return None
    size = len(matrices[0])
    with precision():
        total = [[sum(a[i][j] for a in matrices) for j in range(size)] for i in range(size)]
        undelayed = linear_stability(total, is_rigorous)
    verdict = replace(verdict, linear=linear)

    noise = 1e-12 * max(map(abs, undelayed.eigenvalues), default=0)
    growing = sum(root.real > noise for root in undelayed.eigenvalues)
    switches = tuple(_switches(crossings, growing))
    ranges = _stable_ranges(switches, growing)
    if not undelayed.stable:
        has_zero_root = any(abs(root) <= noise for root in undelayed.eigenvalues)
        if has_zero_root and (ranges or undelayed.stable is None or _may_lose_growth_through_zero(verdict.numbers)):
            return replace(
                verdict,
                status=Status.UNDECIDED,
                reason=message("0 is a root at every delay, so linearisation cannot decide"),
            )
        pairs_on_axis = sum(abs(root.real) <= noise < root.imag for root in undelayed.eigenvalues)
        pairs_that_leave = sum(crossing.pairs for crossing in crossings if crossing.delay == 0)
        if (ranges and pairs_on_axis > pairs_that_leave) or (undelayed.stable is None and not crossings):
            return replace(
                verdict, status=Status.UNDECIDED, reason=message("a pair of roots stays on the imaginary axis")
            )

    is_cut_short = len(switches) == _MOST_SWITCHES
    are_exact = all(is_exact(entry) for a in matrices for row in a for entry in row)
    return replace(
        verdict,
        status=proved_if(undelayed.status == Status.PROVED and are_exact and not is_cut_short),
        for_all_delays=bool(undelayed.stable) and not crossings,
        critical=ranges[0][1] if ranges and crossings else None,
        switches=switches,
        stable_ranges=ranges[:-1] if is_cut_short else ranges,
        reason="" if crossings else message("no root ever crosses the imaginary axis"),
    )


def _first_crossings(factors: Sequence[Factor]) -> list[_Crossing] | None:
    found = []
    for factor in factors:
        if factor.crossings is None or any(crossing.direction == 0 for crossing in factor.crossings):
            return None
        found += [_Crossing(c.first_delay, c.value, c.direction, factor.order) for c in factor.crossings]
    return found


def _may_lose_growth_through_zero(factors: Sequence[Factor]) -> bool:
    """Whether a factor with a delay has the root 0, and no other factor is sure to keep a root growing.

    Each factor tends to +infinity with s. So one that is negative at s = 0 has a positive root at every delay.
    """
    has_zero_root = False
    for factor in factors:
        constants = [float(as_number(part[-1]) or 0) for part in factor.terms if part]
        # The coefficients are rounded to 12 digits.
        at_zero, rounding = sum(constants), 1e-10 * sum(abs(c) for c in constants)
        if at_zero < -rounding:
            return False
        if len(factor.terms) > 1 and at_zero <= rounding:
            has_zero_root = True
    return has_zero_root


def _switches(first_crossings: Sequence[_Crossing], growing: int) -> Iterator[Switch]:
    """In order, from this number of `growing` roots at tau = 0, until too many grow for stability ever to return.

    Rightward crossings come at least as often as leftward ones, so the count can fall by at most a pair for each
    frequency and each direction.
    """
    queue = list(first_crossings)
    heapq.heapify(queue)
    greatest_fall = 4 * sum(crossing.pairs for crossing in queue)
    for count in range(_MOST_SWITCHES):
        if not queue or (growing > greatest_fall and count >= _FEWEST_SWITCHES):
            return
        crossing = heapq.heappop(queue)
        # A pair on the axis at tau = 0 was not counted as growing, so its leaving to the left changes nothing.
        if crossing.delay > 0 or crossing.direction > 0:
            growing += 2 * crossing.pairs * crossing.direction
        yield Switch(crossing.delay, crossing.frequency, crossing.direction, growing)
        heapq.heappush(queue, crossing._replace(delay=crossing.delay + 2 * math.pi / crossing.frequency))


def _stable_ranges(switches: Sequence[Switch], growing_at_zero: int) -> tuple[tuple[float, float], ...]:
    starts = [0.0, *(switch.delay for switch in switches)]
    ends = [*starts[1:], math.inf]
    counts = [growing_at_zero, *(switch.growing_after for switch in switches)]
    return tuple((a, b) for a, b, growing in zip(starts, ends, counts, strict=True) if growing == 0 and a < b)
