import pytest
from support import model_of
from support.dynamics import classic
from support.oracle import same_formula, value
from support.random_models import random_model

import wabah


def test_the_coefficients_of_castillo_chavez_and_song_for_sir():
    got = (
        model_of("S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I; m = 0.1; g = 0.4; b = 2")
        .analyze(proofs=False)
        .to_dict()["threshold"]
    )
    assert (got["parameter"], got["direction"], got["status"]) == ("b", "forward", "proved")
    assert got["right_eigenvector"] == pytest.approx({"S": -5, "I": 1})
    assert (got["a"]["value"], got["b"]["value"]) == pytest.approx((-5, 1))
    assert same_formula(got["a"]["formula"].replace("w_S", f"({got['where']['w_S']})"), "-2*b**2/m")


def test_b_follows_a_disease_free_state_that_moves():
    got = wabah.load("seis").analyze(parameter="A").to_dict()["threshold"]
    assert got["b"]["value"] == pytest.approx(1 / 0.2 * 0.3 / 0.4002)
    assert got["direction"] == "forward"


def test_the_condition_for_backward_is_the_published_one():
    got = classic("kribs-siv").analyze(proofs=False).to_dict()["threshold"]
    assert same_formula(got["backward_if_positive"], "(mu + c)*sigma*(1 - sigma)*phi - (mu + theta + sigma*phi)^2")


def test_the_media_term_makes_ebola_backward_and_its_fold_is_found():
    got = wabah.load("ebola-media-backward").analyze(proofs=False).to_dict()
    threshold, values = got["threshold"], got["model"]["parameters"]
    assert (threshold["parameter"], threshold["direction"], threshold["status"]) == ("beta", "backward", "computed")
    assert threshold["fold"] == pytest.approx({"value": 0.1744428755, "r0": 0.222832}, rel=1e-6)
    values |= {"beta": threshold["value"]} | {f"w_{name}": x for name, x in threshold["right_eigenvector"].items()}
    assert "w_M" in threshold["a"]["formula"]
    assert value(threshold["a"]["formula"], values) == pytest.approx(threshold["a"]["value"])


def test_a_zero_coefficient_is_undecided():
    got = model_of("I' = b*I*(1 - I)*(1 + I) - I; b = 2").analyze(proofs=False).to_dict()["threshold"]
    assert (got["value"], got["direction"], got["status"]) == (1, None, "undecided")


@pytest.mark.parametrize("seed", range(24))
def test_backward_means_a_small_endemic_state_just_below_the_threshold(seed):
    model = wabah.parse(random_model(seed).text())
    got = model.analyze(proofs=False).to_dict()["threshold"]
    below = model.with_values({got["parameter"]: got["value"] * (1 - 1e-6)}).analyze(effort=0.2, proofs=False)
    small = [e for e in below.equilibria if e.kind == "endemic" and e.state["I0"] < 0.01]
    assert below.r0.value < 1
    assert got["direction"] == ("backward" if small else "forward")
