"""Global stability of the endemic state."""

from support import analysed

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


def test_waning_immunity():
    lines = SIR.replace("- m*S", "- m*S + w*R").replace("- m*R", "- (m + w)*R") + VALUES + "; w = 0.05"
    found = analysed(lines)["proofs"]["endemic_global"]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, ["R0 > 1"])


def test_a_share_vaccinated_at_birth_needs_no_further_assumption():
    lines = SIR.replace("S' = A", "S' = (1 - p)*A").replace("R' = ", "R' = p*A + ") + VALUES + "; p = 0.6"
    found = analysed(lines)["proofs"]
    assert found["endemic_global"]["hypotheses"] == ["R0 > 1", "p < 1"]
    assert found["disease_free_global"]["hypotheses"] == ["R0 <= 1", "p < 1"]
