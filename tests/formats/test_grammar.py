"""Expressions and statements of the model language."""

import pytest

from wabah.formats.epi import parse_model
from wabah.model.evaluation import evaluate
from wabah.model.printing import text


def rate(written):
    return parse_model(f"x' = {written}").rates["x"]


@pytest.mark.parametrize("left", ["dS/dt", "S'", "dS(t)/dt", "S'(t)", "d S / dt"])
def test_the_forms_of_a_derivative(left):
    assert text(parse_model(f"{left} = -k*S(t)").equations["S"]) == "-k*S"


@pytest.mark.parametrize(
    ("written", "want"),
    [
        ("-2^2", -4), ("2^3^2", 512), ("2**-1", 0.5), ("8/4/2", 1), ("8 - 4 - 2", 2), ("1/14*7", 0.5), (".5e1", 5),
        ("step(0) + step(-1e-9)", 1), ("min(3, 2, 5) + max(1, 4)", 6), ("abs(-2)*sqrt(4)", 4), ("cos(pi)", -1),
        ("log(exp(2)) + sin(0) + tanh(0)", 2), ("if(1 < 2 <= 2, 5, 6)", 5), ("if(1 > 2 or (2 < 3 and 3 < 1), 5, 6)", 6),
    ],
)  # fmt: skip
def test_operators_and_functions(written, want):
    assert evaluate(rate(written), {}) == pytest.approx(want)


def test_long_equations_run_over_lines():
    model = parse_model("dS/dt = A\n   - b*S +\n   c*(S\n   - 1)  # a comment\nA = 1")
    assert text(model.equations["S"]) == "A - b*S + c*(S - 1)"
