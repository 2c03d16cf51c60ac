import math

import pytest

from wabah.algebra.bracketing import false_position


@pytest.mark.parametrize(("f", "zero"), [(math.cos, math.pi / 2), (lambda x: x**9 - 0.5, 0.5 ** (1 / 9))])
def test_the_zero_is_found_to_rounding(f, zero):
    assert false_position(f, (0, 2), (f(0), f(2))) == pytest.approx(zero, rel=1e-11)
