"""Normalised indices, against closed forms."""

import json

import pytest
from support import model_of

import wabah


def test_the_endemic_state_of_seis_transport_in_gamma(run):
    got = json.loads(run("sensitivity", "seis-transport", "--vary", "gamma", "--json").out)["indices"]
    slopes = [got[f"endemic:{state}"]["gamma"]["derivative"] for state in ("S1", "E1", "I1")]
    assert slopes == pytest.approx([-0.551240, 0.220562, 0.165339], abs=1e-6)
    assert got["R0"]["gamma"]["index"] == pytest.approx(1 / 1.1)


def test_local_indices_of_a_run():
    got = (
        model_of("x' = -k*x; x(0) = 2; k = 0.5")
        .sensitivity("final:x", vary={"k": None, "x(0)": None}, until=3)
        .indices["final:x"]
    )
    assert (got["k"]["index"], got["x(0)"]["index"]) == pytest.approx((-1.5, 1))


def test_a_quantity_that_does_not_exist_is_named():
    found = wabah.load("seis").with_scenario("low").sensitivity().to_dict()
    assert (list(found["indices"]), found["missing"]["endemic:I"]) == (["R0"], "no endemic state")
