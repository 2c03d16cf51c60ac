import pytest
from support import ruling

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"
CLOSED = (
    "N = S + I + R; S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; R' = g*I - m*R; b = 1; m = .1; g = "
    ".3; S(0) = 99; I(0) = 1"
)


@pytest.mark.parametrize(
    ("lines", "claim", "want"),
    [
        (SIR + VALUES, "equilibrium: S* = A/(m*R0), I* = m*(R0 - 1)/b, R* = g*I/m", "holds"),
        (SIR + VALUES, "equilibrium: S = (g + m)/b", "holds"),
        (SIR + VALUES, "equilibrium: S = g/b", "fails"),
        (SIR + VALUES, "equilibrium: S = 1/m, I = 0, R = 0", "fails"),
        (SIR + VALUES, "equilibrium: S = 0.4, I = 2.4, R = 7.2", "holds"),
        (SIR + VALUES, "equilibrium: S = 0.4, I = 7.2", "fails"),
        (SIR + VALUES, "eigenvalues at disease-free: -0.1, -0.1, 9.6", "holds"),
        (SIR + VALUES, "eigenvalues at disease-free: 9.6, 9.6", "fails"),
        (SIR + VALUES.replace("b = 1", "b = 0.1"), "eigenvalues at endemic: -0.125 ± 0.211i", "holds"),
        (CLOSED, "equilibrium: S = N/R0, I = m*N*(R0 - 1)/b, R = g*I/m", "holds"),
    ],
)
def test_claims_with_known_answers(lines, claim, want):
    assert ruling(lines, claim)["verdict"] == want
