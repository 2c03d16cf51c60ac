"""Names that may not mean what the author thinks are pointed out."""

import pytest
from support import analysed, findings, model_of

from wabah.messages import say, speaking, without_advice

OWN_R0 = "S' = m - R0*g*S*I - m*S; I' = R0*g*S*I - (g + m)*I; R0 = 1.2; m = 0.05; g = 0.1; S(0) = 0.99; I(0) = 0.01"


def test_an_undefined_total_gets_the_line_to_add():
    model = (
        "Sh' = Lh - bh*Sh*Iv/Nh - mh*Sh; Ih' = bh*Sh*Iv/Nh - (mh + g + d)*Ih; Rh' = g*Ih - mh*Rh;"
        "Sv' = Lv - bv*Sv*Ih/Nh - mv*Sv; Iv' = bv*Sv*Ih/Nh - mv*Iv; g = 0.1"
    )
    assert any("'Nh = Sh + Ih + Rh'" in warning for warning in analysed(model, proofs=False)["warnings"])


def test_a_constant_total_with_a_value_is_taken_at_its_word():
    model = "S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; N = 1000; m = 0.01; b = 0.3; g = 0.1"
    assert analysed(model, proofs=False)["warnings"] == []


def test_a_parameter_called_r0_keeps_its_name_apart():
    assert analysed(OWN_R0)["r0"]["name"] == "R0_ngm"
    assert findings(OWN_R0)["r0.formula"]["text"].startswith("R0_ngm = ")
    assert any("It is 0.8, and the model's R0 is 1.2" in warning for warning in analysed(OWN_R0)["warnings"])


def test_a_sweep_over_a_parameter_called_r0_has_a_column_for_each():
    sweep = model_of(OWN_R0).sweep({"R0": [1.5, 3]}, ["R0_ngm"])
    assert sweep["R0"] == pytest.approx([1.5, 3])
    assert sweep["R0_ngm"] == pytest.approx([1, 2])


def test_a_delay_with_no_value_leaves_r0_known_and_stability_open():
    result = analysed("S' = m - b*S*I(t - tau) - m*S; I' = b*S*I(t - tau) - (g + m)*I; m = 0.05; g = 0.1; b = 0.3")
    assert result["r0"]["value"] == pytest.approx(2)
    assert [state["stable"] for state in result["equilibria"]] == [None, None]
    assert any("'tau = 5'" in warning for warning in result["warnings"])


def test_the_fact_in_a_warning_stands_without_its_advice_in_either_language():
    (warning,) = analysed("S' = m - b*S*I(t - tau) - m*S; I' = b*S*I(t - tau) - m*I; m = 0.1; b = 0.3")["warnings"]
    assert without_advice(warning) == "The delay tau has no value, so stability is undecided."
    with speaking("id"):
        assert (
            say(without_advice(warning)) == "Waktu tunda tau tidak memiliki nilai, sehingga kestabilannya belum pasti."
        )
