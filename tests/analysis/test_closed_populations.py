"""The state at which R0 is taken when the disease-free states form a continuum, or there is none."""

import pytest
from support import analysed, findings, model_of

VACCINATED = (
    "S' = -b*S*I - v*S; V' = v*S - s*b*V*I; I' = b*S*I + s*b*V*I - g*I; R' = g*I;"
    "b = 0.3; g = 0.1; v = 0.001; s = 0.1; S(0) = 0.99; I(0) = 0.01"
)
CONFINED = "S' = -b*S*I - c*S; C' = c*S; I' = b*S*I - g*I; R' = g*I; b = 0.4; g = 0.1; c = 0.01; S(0) = 0.9; I(0) = 0.1"


@pytest.mark.parametrize(("model", "r0"), [(VACCINATED, 3), (CONFINED, 4)], ids=["vaccination", "confinement"])
def test_a_slow_drain_of_the_susceptible_does_not_hide_the_outbreak(model, r0):
    result = analysed(model)
    assert result["r0"]["value"] == pytest.approx(r0)
    assert result["r0"]["at_the_start"]
    assert "grow" in findings(model)["r0.side"]["text"]
    assert any("R0 is taken at the start" in note for note in result["notes"])


def test_a_sweep_takes_r0_at_the_start_too_and_says_so():
    sweep = model_of(VACCINATED).sweep({"b": [0.1, 0.5]}, ["R0"])
    assert sweep["R0"] == pytest.approx([1, 5])
    assert any("R0 is taken at the start" in warning for warning in sweep.warnings)


def test_vaccination_that_wanes_comes_to_rest():
    """Half are vaccinated at the disease-free state."""
    model = (
        "S' = w*V + g*I - b*S*I - v*S; V' = v*S - w*V; I' = b*S*I - g*I;"
        "b = 0.3; g = 0.1; v = 0.01; w = 0.01; S(0) = 0.99; I(0) = 0.01"
    )
    assert analysed(model)["r0"]["value"] == pytest.approx(1.5)
    assert not analysed(model)["r0"]["at_the_start"]


@pytest.mark.parametrize("vector_births", ["u*(X + Y)", "u*X + u*Y", "B*(X + Y)"])
def test_the_state_keeps_every_conserved_total_of_the_start(vector_births):
    """100 hosts and 400 vectors, so that R0^2 = b*c*400/(100*g*u)."""
    model = (
        "N = S + I + R; S' = -b*S*Y/N; I' = b*S*Y/N - g*I; R' = g*I;"
        f"X' = {vector_births} - c*X*I/N - u*X; Y' = c*X*I/N - u*Y;"
        "b = 0.3; c = 0.2; g = 0.2; u = 0.1; S(0) = 99; I(0) = 1; X(0) = 390; Y(0) = 10"
    )
    result = analysed(model + "; B = 0.1" * ("B" in vector_births), proofs=False)
    assert result["r0"]["value"] == pytest.approx(12**0.5)
    assert result["r0"]["state"] == pytest.approx({"S": 100, "I": 0, "R": 0, "X": 400, "Y": 0})
    assert any("every conserved total" in note for note in result["notes"])


def test_the_recovered_are_not_taken_for_a_susceptible_class_that_is_not_depleted():
    model = (
        "S' = A - m*S; I' = b*S*I + s*b*R*I - (g + m)*I; R' = g*I - s*b*R*I - m*R;"
        "A = 1; b = 0.07; m = 0.1; g = 1; s = 3; S(0) = 4; I(0) = 0.1"
    )
    assert analysed(model, proofs=False)["r0"]["value"] == pytest.approx(0.7 / 1.1)


def test_nor_are_the_recovered_taken_for_the_start_where_their_immunity_wanes():
    model = (
        "S' = w*R; I' = b*S*I + s*b*R*I - g*I; R' = g*I - s*b*R*I - w*R;"
        "b = 0.2; g = 0.1; s = 3; w = 0.1; S(0) = 0.9; I(0) = 0.1"
    )
    assert analysed(model, proofs=False)["r0"]["value"] == pytest.approx(0.2 / 0.1)


def test_a_growing_host_does_not_take_the_name_of_the_vectors_total():
    hosts = "S' = a*(S + I) - m*S - b*S*Y + g*I; I' = b*S*Y - (m + g)*I; S(0) = 4; I(0) = 0.1"
    vectors = "X' = u*Y - c*X*I; Y' = c*X*I - u*Y; X(0) = 2; Y(0) = 0.5"
    result = analysed(f"{hosts}; {vectors}; a = 0.3; m = 0.02; b = 1.3; g = 0.4; c = 0.07; u = 0.1", proofs=False)
    assert (result["conserved_names"], result["conserved"][0]["total"]) == (["N"], "X + Y")
    assert result["r0"]["where"] == {"S_start": "4.1", "N": "2.5"}


def test_a_term_that_is_switched_off_by_a_zero_leaves_the_total_conserved():
    lines = "S' = g*I - b*S*I - b*(S(t - 1) + I)*I*0; I' = b*S*I - g*I; b = 1; g = 2; S(0) = 4; I(0) = 1"
    assert analysed(lines, proofs=False)["conserved"] == [{"total": "S + I", "removed": "S"}]
