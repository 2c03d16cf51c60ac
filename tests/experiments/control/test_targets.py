"""The value that each parameter needs, against closed forms."""

import pytest
from support import model_of

import wabah


def test_targets_have_their_closed_forms():
    model = (
        "dS/dt = mu - beta*S*I - (mu + v)*S; dI/dt = beta*S*I - (mu + gamma)*I; mu = 0.1; beta = 1; gamma = 0.3; v = 0"
    )
    found = model_of(model).control().targets
    assert found == pytest.approx({"beta": 0.4, "gamma": 0.9, "mu": 0.7, "v": 0.15})


def test_where_the_bifurcation_is_backward_the_target_is_the_fold():
    found = wabah.load("ebola-media-backward").control()
    assert found.targets["beta"] == pytest.approx(0.1744428755, rel=1e-8)
    assert "can persist" in str(found)


def test_a_disease_that_dies_out_needs_no_target():
    found = wabah.load("seis").with_values({"beta": 1e-4}).control().to_dict()
    assert found["targets"] == [] and "below 1" in found["reason"]
