"""A zero of a function f between two points where its signs differ, by false position with the Illinois rule.

With a bracket [a, b] whose newer end is b, the next point is where the secant meets the axis:

    x = b - f(b) (b - a) / (f(b) - f(a)).

If f(x) has the sign of f(b), the end a stays and its value is halved, which pulls the next secant towards it. Every
fourth step bisects, so the bracket shrinks whatever f is.

SciPy's root finders would take longer to import than a whole bifurcation diagram takes to compute.
"""

from collections.abc import Callable

_MOST_STEPS = 120
_TOLERANCE = 1e-14


def false_position(f: Callable[[float], float], ends: tuple[float, float], values: tuple[float, float]) -> float:
    """`values` are those of f at the `ends`. The search stops at the first point where f gives NaN."""
    a, b = ends
    f_a, f_b = values
    narrow_enough = _TOLERANCE * abs(b - a)
    small_enough = _TOLERANCE * min(abs(f_a), abs(f_b))
    for step in range(_MOST_STEPS):
        x = b - f_b * (b - a) / (f_b - f_a)
        if step % 4 == 3 or not min(a, b) < x < max(a, b):
            x = (a + b) / 2
        f_x = f(x)
        is_zero_or_nan = not abs(f_x) > 0
        if is_zero_or_nan or abs(a - b) < narrow_enough or abs(f_x) < small_enough:
            return x
        if f_x * f_b < 0:
            a, f_a = b, f_b
        else:
            f_a = f_a / 2
        b, f_b = x, f_x
    return b
