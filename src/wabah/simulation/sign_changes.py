"""Every time at which a function g of t alone changes sign, however briefly.

Sampling could miss a short pulse, so the interval is bisected with ball arithmetic, which encloses all the values of g
and g' on a part T. With m the middle of T:

- if g(T) or the mean value form g(m) + g'(T) (T - m) excludes 0, then g keeps its sign on T;
- if g'(T) excludes 0, then g is monotone on T, and changes sign only if it differs in sign at the two ends;
- otherwise T is halved, down to 1e-10 of the whole interval, where the ends decide too.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

import numpy as np
from flint import arb

from wabah.algebra.reals import REALS, precision
from wabah.errors import ComputationError
from wabah.messages import message
from wabah.model.calculus import choose_branches, derivative, switching_functions
from wabah.model.evaluation import Tape, evaluate
from wabah.model.expression import TIME, Expr

_MOST_INTERVALS = 300_000


def sign_changes(function: Expr, values: Mapping[str, float], start: float, end: float) -> list[float]:
    """In order. The function may have switches inside it. Their times are included, and between them it is smooth."""
    inner = switching_functions([function])
    cuts = sorted({time for switch in inner for time in sign_changes(switch, values, start, end)})
    found = list(cuts)
    for low, high in pairwise([start, *cuts, end]):
        middle = {**values, TIME: (low + high) / 2}
        sides = {switch: int(np.sign(np.nan_to_num(evaluate(switch, middle)))) for switch in inner}
        found += _smooth_sign_changes(choose_branches(function, sides), values, low, high)
    return sorted(found)


def _smooth_sign_changes(function: Expr, values: Mapping[str, float], start: float, end: float) -> Iterator[float]:
    if TIME not in function.names:
        return
    inputs, numbers = [TIME, *values], list(values.values())
    balls = [arb(number) for number in numbers]
    on_floats = Tape([function], inputs).bind()
    on_balls = Tape([function, derivative(function, TIME)], inputs).bind(REALS)

    def is_non_negative(time: float) -> bool:
        return on_floats([time, *numbers])[0] >= 0

    waiting = [(start, end)]
    for _ in range(_MOST_INTERVALS):
        if not waiting:
            return
        low, high = waiting.pop()
        middle = (low + high) / 2
        with precision(64):
            interval = arb(low).union(arb(high))
            value, slope = on_balls([interval, *balls])
            mean_value_form = on_balls([arb(middle), *balls])[0] + slope * (interval - middle)
        if _excludes_zero(value) or _excludes_zero(mean_value_form):
            continue
        is_monotone = _excludes_zero(slope) or slope == 0
        if not is_monotone and high - low > 1e-10 * (end - start):
            waiting += [(middle, high), (low, middle)]
        elif is_non_negative(low) != is_non_negative(high):
            yield _first_time_past(is_non_negative, low, high)
    raise ComputationError(
        message("The times at which {function} changes sign could not all be found.", function=function),
        message("Shorten the run, or write the condition in a simpler form."),
    )


def _excludes_zero(ball: arb) -> bool:
    """A comparison of balls is true only if it holds for all their points."""
    return ball > 0 or ball < 0


def _first_time_past(side: Callable[[float], bool], low: float, high: float) -> float:
    """The first float at which the side differs from that at `low`, by bisection."""
    first_side = side(low)
    while low < (middle := (low + high) / 2) < high:
        if side(middle) == first_side:
            low = middle
        else:
            high = middle
    return high
