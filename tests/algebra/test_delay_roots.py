import numpy as np
import pytest
from scipy.special import lambertw

from wabah.algebra.delay_roots import LinearDelay, chebyshev, interpolation, rightmost_roots


def test_chebyshev_differentiation_and_interpolation_are_exact_for_a_polynomial():
    nodes, weights, differentiation = chebyshev(5)
    assert differentiation @ nodes**5 == pytest.approx(5 * nodes**4)
    assert interpolation(nodes, weights, 0.3) @ nodes**5 == pytest.approx(0.3**5)


def test_too_few_unknowns_leave_the_roots_unresolved():
    """The roots of s + 2 exp(-40 s) are the values of Lambert's function at -80, over 40."""
    system = LinearDelay(np.zeros((1, 1)), [(40.0, np.array([[-2.0]]))])
    roots = rightmost_roots(system)
    assert roots.resolved
    assert roots.values[0] == pytest.approx(lambertw(-80) / 40)
    assert not rightmost_roots(system, most_unknowns=10).resolved
