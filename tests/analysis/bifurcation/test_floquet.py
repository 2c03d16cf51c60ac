import math

import numpy as np
import pytest
from scipy.special import lambertw

from wabah.analysis.bifurcation.floquet import largest_multiplier


def test_without_a_delay_the_multiplier_is_the_exponential_of_the_mean_rate():
    times = np.arange(256) / 256
    matrices = np.zeros((1, len(times), 2, 2))
    matrices[0, :, 1, 1] = -0.5 + np.sin(2 * np.pi * times)
    multiplier = largest_multiplier(matrices, [0.0], velocity=np.array([1.0, 0.0]))
    assert (multiplier.size, multiplier.is_stable) == (pytest.approx(math.exp(-0.5)), True)


def test_with_a_delay_it_is_the_exponential_of_the_rightmost_root():
    """y' = 0.4 y(t - 0.7) grows at the rate W(0.28)/0.7. A first component at rest gives the trivial multiplier."""
    matrices = np.zeros((2, 256, 2, 2))
    matrices[1, :, 1, 1] = 0.4
    multiplier = largest_multiplier(matrices, [0.0, 0.7], velocity=np.array([1.0, 0.0]))
    assert multiplier.size == pytest.approx(math.exp(lambertw(0.28).real / 0.7), rel=1e-5)
    assert multiplier.is_stable is False
