import math

import pytest
from flint import arb, fmpq_poly

from wabah.algebra.quasipolynomials import crossings_at


def test_the_crossing_of_a_scalar_equation():
    """s + 3 + 5 exp(-s tau) has the root 4i where cos(4 tau) = -3/5, and that root moves right."""
    (crossing,) = crossings_at([fmpq_poly([3, 1]), fmpq_poly([5])], arb(16))
    assert (crossing.value, crossing.first_delay, crossing.direction) == pytest.approx((4, math.acos(-0.6) / 4, 1))
