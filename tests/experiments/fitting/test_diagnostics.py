"""What a fit warns of."""

import numpy as np
import pytest
from support import model_of
from support.fitting import DAYS, TOWN, sir

import wabah


def test_parameters_that_cannot_be_told_apart_are_named_and_r0_is_still_found(table):
    model = wabah.load("ebola-media")
    run = model.simulate(until=40, rows=21)
    counts = np.random.default_rng(3).normal(run["I_s"], 0.3)
    found = model.fit(table(t=run.t, ill=counts), {"I_s": "ill"}, ["beta", "c"], starts=4)
    assert [sorted(names) for names in found.to_dict()["confounded"]] == [["beta", "c"]]
    assert any("cannot be told apart" in warning for warning in found.warnings)
    assert found.estimates["beta"].high is None and found.r0.high < 1.2 * found.r0.low
    assert found.r0.value == pytest.approx(model.analyze(proofs=False).r0.value, rel=0.05)


def test_an_estimate_on_its_bound_is_said_to_be(table):
    found = model_of(TOWN).fit(table(t=DAYS, ill=sir(DAYS)[0]), {"I": "ill"}, {"beta": (0, 0.45), "gamma": None})
    assert found.estimates["beta"].value == 0.45 and "The estimate of beta sits on its bound, 0.45." in found.warnings
