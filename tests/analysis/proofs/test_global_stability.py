"""Whether a theorem on global stability covers the given values."""

from support import analysed

import wabah

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


def test_an_open_verdict_says_what_was_tried_and_what_runs_suggest():
    """The methods need rates with no corner."""
    result = analysed(SIR.replace("b*S*I", "b*S*min(I, 9)") + VALUES + "; S(0) = 9; I(0) = 1")
    found = result["proofs"]["endemic_global"]
    assert found["verdict"] == "undecided"
    assert all(name in found["reason"] for name in found["tried"])
    assert found["runs"]["count"] == found["runs"]["arrived"] == 24
    (runs,) = [finding for finding in result["findings"] if finding["id"] == "endemic_global.runs"]
    assert runs["status"] == "computed"


def test_values_outside_the_hypotheses_are_not_covered():
    found = wabah.load("seis").with_values(e=0.1, beta=0.01).analyze().to_dict()["proofs"]["disease_free_global"]
    assert "e >= b" not in found["hypotheses"]
    assert analysed(SIR)["proofs"]["endemic_global"]["verdict"] == "undecided"


def test_frozen_rates_decide_nothing_global():
    found = analysed(SIR.replace("b*S", "b*(1 + sin(t)/2)*S") + VALUES)["proofs"]
    assert found["disease_free_global"]["verdict"] == found["endemic_global"]["verdict"] == "undecided"
    assert found["positivity"]["verdict"] == "proved"
