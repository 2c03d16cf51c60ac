import numpy as np
from support.formulas import read

from wabah.algebra.newton import VectorField, nonnegative_zeros


def test_zeros_are_found_on_the_faces_and_inside():
    """Two species in competition, with one zero on each face."""
    field = VectorField([read("x*(3 - x - 2*y)"), read("y*(2 - x - y)")], ["x", "y"])
    zeros = nonnegative_zeros(field, typical=np.ones(2), dynamic=np.ones(2))
    assert sorted(tuple(point.round(9)) for point in zeros.regular) == [(0, 0), (0, 2), (1, 1), (3, 0)]
    assert not zeros.singular
