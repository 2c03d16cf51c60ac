import math

import numpy as np
import pytest

from wabah.algebra.curves import Continuation, CurvePoint, correct, lies_on, point_between


def circle(z):
    """The unit circle about (0, 2)."""
    x, y = z[0], z[1] - 2
    return np.array([x**2 + y**2 - 1]), np.array([[2 * x, 2 * y]])


def at_angle(angle):
    return CurvePoint(np.array([math.cos(angle), 2 + math.sin(angle)]), np.array([-math.sin(angle), math.cos(angle)]))


def test_the_corrector_stays_in_its_plane():
    found = correct(circle, np.array([0.9, 2.6]), normal=np.array([0.0, 1.0]))
    assert found.z == pytest.approx([0.8, 2.6])
    assert found.tangent == pytest.approx([-0.6, 0.8])


def test_continuation_passes_a_fold_and_lands_on_the_edge_of_its_box():
    """The circle about (0, 0.5) rises to y = 1.5, turns, and falls to the edge y = 0."""

    def lowered(z):
        return circle(z + np.array([0, 1.5]))

    start = at_angle(0)
    continuation = Continuation(lowered, CurvePoint(start.z - [0, 1.5], start.tangent), parameters=1, side=4)
    for _ in range(100):
        if continuation.is_leaving:
            break
        assert continuation.advance(0.2)
    assert continuation.here.z == pytest.approx([-math.sqrt(0.75), 0])


def test_a_point_on_the_chord_is_not_on_the_curve():
    first, second = at_angle(0), at_angle(0.2)
    assert point_between(circle, first, second, 0.5).z == pytest.approx(at_angle(0.1).z)
    assert lies_on(circle, [first, second], at_angle(0.07).z)
    assert not lies_on(circle, [first, second], (first.z + second.z) / 2)
