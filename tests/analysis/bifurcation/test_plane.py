import numpy as np
import pytest
from support import model_of
from support.dynamics import HOPF

import wabah


def test_two_parameters_give_curves_and_regimes():
    found = model_of("I' = b*I*(1 - I)*(1 + k*I) - I").bifurcate({"b": (0.2, 2), "k": (0.1, 6)})
    got = found.to_dict()
    curves = {curve["type"]: np.array(curve["values"]).T for curve in got["curves"]}
    assert curves["transcritical"][0] == pytest.approx(1)
    assert curves["fold"][0] == pytest.approx(4 * curves["fold"][1] / (1 + curves["fold"][1]) ** 2)
    assert (curves["fold"][1].min(), curves["fold"][1].max()) == pytest.approx((1, 6), abs=1e-3)
    assert {r["name"] for r in got["regimes"]} == {
        "disease-free stable",
        "endemic stable",
        "disease-free and endemic stable",
    }
    assert not found.warnings
    assert found.plot().axes[0].get_xlabel() == "$b$"


def test_a_hopf_curve_and_a_pitchfork_curve():
    (curve,) = model_of(f"{HOPF}; s = -1; m = p*q - 1").bifurcate({"p": (0.5, 2), "q": (0.5, 3)}).to_dict()["curves"]
    assert np.prod(curve["values"], axis=1) == pytest.approx(1)
    got = wabah.load("seis-transport").bifurcate({"alpha": (0.3, 0.6), "gamma": (0.8, 1.2)}).to_dict()
    (fork,) = (np.array(sorted(c["values"])).T for c in got["curves"] if c["type"] == "pitchfork")
    assert np.interp(1, fork[1], fork[0]) == pytest.approx(0.4431422015, rel=1e-5)
    assert "2 endemic stable" in [regime["name"] for regime in got["regimes"]]
