import math

import pytest
from support import model_of
from support.dynamics import HOPF, HUTCHINSON, classic, late


def test_both_sides_of_a_hopf_point_and_its_orbit_by_simulation():
    model = classic("sirs-three-stages")
    got = model.bifurcate({"beta": (101, 104)}).to_dict()
    (hopf,), orbit = got["points"], got["periodic"][0]["orbits"][-1]
    assert (hopf["criticality"], orbit["value"], orbit["stable"]) == ("supercritical", 104, True)
    low, high = late(model, 6000, "I", beta=hopf["value"] - 0.3)
    assert high - low < 1e-3 * high
    assert late(model, 1500, "I", beta=104) == pytest.approx((orbit["lowest"]["I"], orbit["highest"]["I"]), rel=2e-3)


@pytest.mark.parametrize("s", [-1, 1])
def test_the_hopf_normal_form(s):
    got = model_of(f"{HOPF}; s = {s}").bifurcate({"m": (-0.5, 0.4)}).to_dict()
    (point,), (branch,) = got["points"], got["periodic"]
    assert (point["type"], point["value"], point["frequency"]) == (
        "hopf",
        pytest.approx(0, abs=1e-10),
        pytest.approx(2),
    )
    assert point["first_lyapunov"] == pytest.approx(s)
    assert branch["end"] == "range"
    for orbit in branch["orbits"]:
        assert (orbit["period"], orbit["stable"]) == (pytest.approx(math.pi, rel=1e-5), s < 0)
        assert orbit["amplitude"]["x"] == pytest.approx(math.sqrt(-s * orbit["value"]), rel=1e-3)
        assert orbit["multiplier"] == pytest.approx(math.exp(-2 * math.pi * orbit["value"]), rel=1e-4)


def test_the_hopf_point_of_hutchinsons_equation_and_its_orbits():
    model = model_of(HUTCHINSON)
    got = model.bifurcate({"tau": (1, 2)}).to_dict()
    (point,), orbit = got["points"], got["periodic"][0]["orbits"][-1]
    assert (point["value"], point["criticality"]) == (pytest.approx(math.pi / 2), "supercritical")
    assert point["first_lyapunov"] == pytest.approx(-(3 * math.pi - 2) / (5 * (4 + math.pi**2)) * 2, rel=1e-6)
    late = model.with_values(tau=2).simulate(400, rows=40_001)["x"][-3000:]
    assert (orbit["lowest"]["x"], orbit["highest"]["x"]) == pytest.approx((late.min(), late.max()), rel=1e-3)
    assert orbit["stable"]
