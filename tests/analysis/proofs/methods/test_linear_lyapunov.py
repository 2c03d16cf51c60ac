"""Global stability of the disease-free state."""

from support import analysed


def test_a_leaky_vaccine():
    found = analysed(
        "S' = A - b*S*I - (m + v)*S + w*V; V' = v*S - s*b*V*I - (m + w)*V; I' = b*(S + s*V)*I - m*I; "
        "A = 1; b = 0.01; m = 0.1; v = 0.2; s = 0.2; w = 0.05"
    )["proofs"]["disease_free_global"]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, ["R0 < 1"])


def test_limited_treatment_gets_a_stricter_condition_than_r0():
    lines = "S' = A - b*S*I - m*S; I' = b*S*I - m*I - r*I/(1 + 10*I); A = 1; m = 0.1; r = 1; b = "
    assert analysed(lines + "0.005")["proofs"]["disease_free_global"]["hypotheses"] == ["m^2 > A*b"]
    assert analysed(lines + "0.1")["proofs"]["disease_free_global"]["verdict"] == "refuted"
