"""Nothing is listed or refuted at a state that the model rules out."""

import pytest
from support import REFERENCE, analysed, findings

import wabah

WITH_ITS_TOTAL = (
    "S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m + d)*I; R' = g*I - m*R; N' = -d*I;"
    "m = 0.001; g = 0.09; d = 0.01; b = 0.3; S(0) = 990; I(0) = 10; N(0) = 1000"
)


def test_a_model_in_fractions_lives_where_they_sum_to_at_most_one():
    """The rates are also 0 at a state with i = 1.8, which would refute the paper's theorem."""
    result = wabah.load(REFERENCE / "published" / "yang-2010-vaccination.epi").analyze().to_dict()
    assert result["feasible_region"] == ["s + i + v <= 1"]
    assert [state["kind"] for state in result["equilibria"]] == ["disease-free", "endemic"]
    assert result["proofs"]["endemic_global"]["verdict"] != "refuted"
    assert result["proofs"]["positivity"]["region"] == ["s + i + v <= 1"]


def test_a_total_with_its_own_equation_does_not_go_negative():
    """N - S - I - R is 0 at the start, and stays so."""
    assert analysed(WITH_ITS_TOTAL)["feasible_region"] == ["S + I + R <= N"]
    assert analysed(WITH_ITS_TOTAL)["proofs"]["positivity"]["verdict"] == "proved"


def test_a_model_in_head_counts_has_no_such_region():
    model = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; A = 0.05; b = 1; m = 0.1; g = 0.1; S(0) = 0.4; I(0) = 0.1"
    assert analysed(model)["feasible_region"] == []


def test_the_recovered_do_not_stand_in_for_a_susceptible_class_that_is_left_out():
    model = (
        "I' = b*I*(1 - I - R) + s*b*I*R - (g + m)*I; R' = g*I - s*b*I*R - (w + m)*R;"
        "b = 0.03; g = 0.5; w = 0.05; m = 0.1; s = 10; I(0) = 0.1"
    )
    assert analysed(model)["r0"]["value"] == pytest.approx(0.03 / 0.6)
    assert findings(model)["r0.formula"]["text"].startswith("R0 = b/(g + m),")
    assert analysed(model)["warnings"] == []
