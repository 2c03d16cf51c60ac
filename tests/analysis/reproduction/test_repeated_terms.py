"""A term that is written twice counts twice."""

import pytest
import sympy
from support import analysed

SUSCEPTIBLE = "S' = A - 2*b*S*I - m*S; A = 1; b = 0.05; m = 0.1"


@pytest.mark.parametrize(
    ("infected", "formula"),
    [
        ("I' = b*S*I - m*I - m*I", "A*b/(2*m**2)"),
        ("I' = b*S*I + b*S*I - m*I", "2*A*b/m**2"),
        ("I' = b*S*I + b*S*I - 8*m*I; new infections in I: b*S*I", "A*b/(8*m**2 - A*b)"),
    ],
)
def test_r0(infected, formula):
    r0 = analysed(f"{SUSCEPTIBLE}; {infected}", proofs=False)["r0"]
    assert sympy.simplify(sympy.sympify(r0["formula"]) - sympy.sympify(formula)) == 0
    assert r0["value"] == pytest.approx(float(sympy.sympify(formula).subs({"A": 1, "b": 0.05, "m": 0.1})))


def test_travel_between_three_equal_patches_leaves_r0_as_it_is_in_one():
    model = (
        "index i, j: 1 .. 3; dS[i]/dt = A - b*S[i]*I[i] - m*S[i];"
        "dI[i]/dt = b*S[i]*I[i] - g*I[i] + sum(j != i, k*(I[j] - I[i]));"
        "A = 1; b = 0.05; m = 0.1; g = 0.2; k = 0.01"
    )
    assert analysed(model, proofs=False)["r0"]["value"] == pytest.approx(2.5)
