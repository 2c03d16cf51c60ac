import pytest
from support import model_of, reference_cases
from support.dynamics import HOPF, classic, close, late, points_of

import wabah

POINTS = [case for case in reference_cases() if case.values[1].get("points")]


@pytest.mark.parametrize(("source", "want"), POINTS)
def test_reference_points(source, want):
    want = want["points"]
    found = wabah.load(source).bifurcate({want["parameter"]: tuple(want["range"])}, orbits=False)
    got = [(p["type"], p["value"]) for p in found.to_dict()["points"]]
    assert got == close(*((p["type"], p["value"]) for p in want["found"]))
    assert not found.warnings


def test_the_pitchfork_of_seis_transport_and_both_sides_of_it():
    model = wabah.load("seis-transport")
    got = model.bifurcate({"alpha": (0.2, 1)}).to_dict()
    assert [(p["type"], p["value"]) for p in got["points"]] == close(("pitchfork", 0.4431422015))
    assert got["bistable"][0][1] == pytest.approx(0.4431422015)
    near = {"S1(0)": 0.62, "S2(0)": 0.59, "E1(0)": 1.76, "E2(0)": 1.76, "I1(0)": 1.32, "I2(0)": 1.32}
    assert late(model.with_values(near), 9000, "S1", alpha=0.446) == pytest.approx((0.6063636364,) * 2)
    assert late(model.with_values(near), 9000, "S1", alpha=0.44)[0] in (
        pytest.approx(0.9322179768),
        pytest.approx(0.3077306111),
    )


def test_both_sides_of_a_fold_and_of_a_transcritical_point_by_simulation():
    model = classic("kribs-siv")
    (_, fold), (_, crossing) = points_of(model, beta=(2, 12))
    assert late(model, 3000, "I", beta=fold * 0.995)[1] < 1e-6 < 100 < late(model, 3000, "I", beta=fold * 1.005)[0]
    rare = model.with_values({"S(0)": 36.14, "I(0)": 0.001, "V(0)": 963.859})
    assert late(rare, 3000, "I", beta=crossing * 0.99)[1] < 1e-6 < 100 < late(rare, 3000, "I", beta=crossing * 1.01)[0]


def test_two_hopf_points_closer_than_one_step():
    model = model_of(f"{HOPF}; s = -1; m = 1e-4 - (p - 5.123)^2")
    assert points_of(model, p=(1, 10)) == close(("hopf", 5.113), ("hopf", 5.133))


def test_two_branches_that_cross_inside_the_region():
    assert points_of(model_of("x' = (x - 2)*(p - x)"), p=(1, 3.5)) == close(("transcritical", 2))
