"""The slips that are pointed out unasked."""

import pytest
from support import model_of

import wabah
from wabah.examples import example_files

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            SIR.replace("I' = b*", "I' = c*") + VALUES + "; c = 0.5",
            "What leaves S as b*S*I seems to arrive in I as c*S*I",
        ),
        (SIR.replace("R' = g*", "R' = c*") + VALUES + "; c = 0.5", "seems to arrive in R as c*I"),
        ("N = S + I + R;" + SIR.replace("A - b*S*I", "A - b*S*I/N"), "What leaves S as b*S*I/(S + I + R)"),
    ],
)
def test_a_flow_with_two_rates_is_pointed_out(lines, words):
    assert any(words in warning for warning in model_of(lines).analyze(proofs=False).warnings)


@pytest.mark.parametrize("name", example_files())
def test_the_examples_get_the_warnings_that_they_deserve(name):
    warnings = " ".join(wabah.load(name).analyze(proofs=False, effort=0.3).warnings)
    assert ("no disease-free equilibrium" in warnings) == ("dies out" in warnings) == (name == "dengue-printed")
    assert "seems to arrive" not in warnings


def test_shedding_and_shares_are_no_slips():
    lines = "S' = A - b*S*W - m*S; E' = p*b*S*W - (k + m)*E; I' = (1 - p)*b*S*W + k*E - (g + m)*I; W' = x*I - d*W"
    assert not model_of(lines).analyze(proofs=False).warnings
