import numpy as np
import pytest
from support.formulas import read

from wabah.analysis.equilibria.solving import solve


@pytest.mark.parametrize(
    ("equations", "want"),
    [
        (["x^2 + y^2 - 5", "x*y - 2"], [(1, 2), (2, 1)]),
        (["x^2 - 2", "y^2 - 3"], [(2**0.5, 3**0.5)]),
        (["x^2 + y^2 - 2", "(x - 2)^2 + (y - 2)^2 - 2"], [(1, 1)]),
        (["(x - 1)^2 + (y - 1)^3", "(x - 1)^3 + (y - 1)^2"], [(0, 0), (1, 1)]),
        (["x^2 - 2 + y^2", "y*(y^2 + x^2 + 1)"], [(2**0.5, 0)]),
        (["(x - 1)*(x - 1 - 1e-30)", "y - x"], [(1, 1), (1, 1)]),
        (["x + 1e-40", "y"], []),
        (["x*y/(x + y) - x", "y*(y - 1)"], [(0, 1)]),
        (["min(x, 2) - y", "x - 3*y + 1"], [(0.5, 0.5), (5, 2)]),
    ],
)
def test_every_non_negative_solution_is_found_exactly(equations, want):
    found = solve(dict(zip("xy", map(read, equations), strict=True)), [], {"x": 1.0, "y": 1.0})
    assert not found.gap
    assert np.ravel(sorted(tuple(point.floats.values()) for point in found.points)) == pytest.approx(np.ravel(want))


def test_a_curve_of_solutions_is_never_called_complete():
    found = solve({"x": read("x^2 + y^2 - 1"), "y": read("2*x^2 + 2*y^2 - 2")}, [], {"x": 1.0, "y": 1.0})
    assert found.gap
    assert not any(point.isolated for point in found.points)
