"""Whether a theorem on global stability covers the given values."""

import pytest
from support import analysed

import wabah

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


@pytest.mark.parametrize(("start", "verdict"), [(9, "proved"), (5, "undecided")])
def test_a_theorem_on_a_steady_total_covers_only_a_start_on_it(start, verdict):
    lines = SIR.replace("b*S*I", "b*S*I/(S + I + R)") + VALUES + f"; I(0) = 1; S(0) = {start}"
    found = analysed(lines)["proofs"]["endemic_global"]
    assert found["verdict"] == verdict
    assert "S + I + R = A/m" in found["theorem"]


def test_values_outside_the_hypotheses_are_not_covered():
    found = wabah.load("seis").with_values(e=0.1, beta=0.01).analyze().to_dict()["proofs"]["disease_free_global"]
    assert "e >= b" not in found["hypotheses"]
    assert analysed(SIR)["proofs"]["endemic_global"]["verdict"] == "undecided"


def test_frozen_rates_decide_nothing_global():
    found = analysed(SIR.replace("b*S", "b*(1 + sin(t)/2)*S") + VALUES)["proofs"]
    assert found["disease_free_global"]["verdict"] == found["endemic_global"]["verdict"] == "undecided"
    assert found["positivity"]["verdict"] == "proved"
