"""Positivity needs the rates to stay defined, and covers the classes that no rate uses."""

from support import analysed, findings, ruling

import wabah

VALUES = "A = 1; b = 0.05; m = 0.1; g = 0.1; S(0) = 10; I(0) = 1"


def test_positivity_is_open_where_a_solution_can_reach_a_zero_divisor():
    """E + I falls at about c however small it is, so a solution runs into 0/0."""
    model = (
        "S' = A - b*S*I - m*S; E' = b*S*I - (k + m)*E - c*E/(E + I); I' = k*E - (g + m)*I - c*I/(E + I);"
        f"k = 0.2; c = 2; E(0) = 1; {VALUES}"
    )
    assert analysed(model)["proofs"]["positivity"]["verdict"] == "undecided"
    assert findings(model)["positivity"]["while"] == ["E + I > 0"]


def test_the_total_in_standard_incidence_keeps_away_from_zero():
    """N' >= -(g + m)*N."""
    model = f"N = S + I; S' = A - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; {VALUES}"
    assert analysed(model)["proofs"]["positivity"]["verdict"] == "proved"
    assert findings(model)["positivity"]["while"] == []


def test_a_class_that_no_rate_uses_can_go_negative():
    """m*S is a slip for m*R. At the endemic state R' = -0.1."""
    model = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = {}; " + VALUES
    assert ruling(model.format("g*I - m*S"), "non-negative")["verdict"] == "fails"
    assert ruling(model.format("g*I"), "non-negative")["verdict"] == "holds"


def test_ebola_is_positive_only_under_its_condition():
    found = wabah.load("ebola-media").analyze().to_dict()["proofs"]["positivity"]
    assert found["verdict"] == "undecided"
    assert "as long as 1 - M >= 0" in found["theorem"]
