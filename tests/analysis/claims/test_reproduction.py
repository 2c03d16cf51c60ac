import pytest
from support import ruling

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"
CLOSED = (
    "N = S + I + R; S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; R' = g*I - m*R; b = 1; m = .1; g = "
    ".3; S(0) = 99; I(0) = 1"
)
VECTOR = "infected: x, y; x' = a*y*(1 - x) - r*x; y' = c*x*(1 - y) - m*y; a = 1; c = 0.5; r = 0.1; m = 0.2"


@pytest.mark.parametrize(
    ("lines", "claim", "want"),
    [
        (SIR, "R0 = A*b/(m*(g + m))", "holds"),
        (SIR, "R0 = b*S/(g + m)", "holds"),
        (SIR, "R0 = b/g", "fails"),
        (SIR, "R0 > 1", "undecided"),
        (SIR + VALUES, "R0 = b/(m*(g + m))", "fails"),
        (SIR + VALUES, "R0 = 25", "holds"),
        (SIR + VALUES, "R0 = 25.01", "fails"),
        (SIR + VALUES, "R0 >= 25", "holds"),
        (SIR + VALUES, "R0 > 25", "fails"),
        (SIR + VALUES.replace("b = 1", "b = 0.05"), "R0 = 1", "fails"),
        (CLOSED, "R0 = b/(g + m)", "holds"),
        (VECTOR, "R0 = sqrt(a/r)*sqrt(c/m)", "holds"),
        (VECTOR, "R0 = (a*c/(r*m))^(1/2)", "holds"),
        (VECTOR, "R0 = -sqrt(a*c/(r*m))", "fails"),
        (VECTOR, "R0 = a*c/(r*m)", "fails"),
    ],
)
def test_claims_with_known_answers(lines, claim, want):
    assert ruling(lines, claim)["verdict"] == want


def test_a_search_without_a_counterexample_is_not_a_proof():
    """True, since sin^2 + cos^2 = 1, but past the algebra."""
    assert ruling(SIR + VALUES, "R0 = A*b*(sin(g)^2 + cos(g)^2)/(m*(g + m))")["verdict"] == "undecided"


def test_a_parameter_at_zero_is_still_free_in_a_general_claim():
    leaky = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I + w*R; R' = g*I - (m + w)*R; w = 0; infected: I, R" + VALUES
    assert ruling(leaky, "R0 = A*b/(m*(g + m))")["verdict"] == "fails"


def test_an_r0_of_zero_is_not_said_to_have_no_value():
    found = ruling("S' = 1 - S - b*S*I^2; I' = b*S*I^2 - I; b = 9", "R0 = b")
    assert "no value" not in found["evidence"]
    assert "gives R0 = 0" in found["evidence"]
