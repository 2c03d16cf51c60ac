import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
from support import REFERENCE, model_of, reference_cases
from support.oracle import same_formula, value
from support.random_models import random_model

import wabah

POINTS = [case for case in reference_cases() if case.values[1].get("points")]
# The Hopf normal form z' = (m + 2i) z + s z |z|^2, moved to (3, 3).
HOPF = "u = x - 3; v = y - 3; x' = m*u - 2*v + s*u*(u^2 + v^2); y' = 2*u + m*v + s*v*(u^2 + v^2)"


def classic(name):
    return wabah.load(REFERENCE / f"{name}.epi")


def points_of(model, **ranges):
    return [(p["type"], p["value"]) for p in model.bifurcate(ranges, orbits=False).to_dict()["points"]]


def close(*points):
    return [(kind, pytest.approx(x, rel=1e-8)) for kind, x in points]


def late(model, until, name, **values):
    """The lowest and the highest value over the last tenth of a run."""
    series = model.with_values(values).simulate(until, rows=20_001)[name][-2000:]
    return series.min(), series.max()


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


def test_two_hopf_points_closer_than_one_step():
    model = model_of(f"{HOPF}; s = -1; m = 1e-4 - (p - 5.123)^2")
    assert points_of(model, p=(1, 10)) == close(("hopf", 5.113), ("hopf", 5.133))


def test_a_small_isolated_branch():
    got = model_of("x' = 1e-4 - (x - 2)^2 - (p - 3.3)^2").bifurcate({"p": (1, 10)}).to_dict()
    assert [(p["type"], p["value"]) for p in got["points"]] == close(("fold", 3.29), ("fold", 3.31))
    assert [branch["ends"] for branch in got["branches"]] == [["loop", "loop"]]


def test_two_branches_that_cross_inside_the_region():
    assert points_of(model_of("x' = (x - 2)*(p - x)"), p=(1, 3.5)) == close(("transcritical", 2))


def test_a_branch_that_cannot_be_finished_is_reported():
    found = model_of("x' = p - x - step(x - 1)").bifurcate({"p": (0.2, 3)})
    assert len(found.to_dict()["branches"]) == 2
    assert sum("stops at p = " in warning for warning in found.warnings) == 2


def test_a_continuum_is_reported():
    assert "continuum" in classic("kermack-mckendrick").bifurcate({"beta": (0.001, 0.01)}).warnings[0]


@pytest.mark.parametrize("seed", range(8))
def test_branches_agree_with_the_exact_equilibria_at_another_value(seed):
    model = wabah.parse(random_model(seed).text())
    got = model.bifurcate(orbits=False).to_dict()
    low, high = got["range"]
    for x in (low + 0.137 * (high - low), low + 0.81 * (high - low)):
        exact = model.with_values({got["parameter"]: x}).analyze(effort=0.2).equilibria
        passes = [(b, i) for b in got["branches"] for i in np.flatnonzero(np.diff(np.sign(np.array(b["values"]) - x)))]
        verdicts = [
            branch["stable"][i] if branch["stable"][i] is not None else branch["stable"][i + 1] for branch, i in passes
        ]
        assert sorted(verdicts) == sorted(found.stable for found in exact)


def test_the_figure_and_the_table(run):
    done = run("bifurcate", "ebola-media-backward", "--against", "R0", "--plot", "d.pdf", "--out", "d.csv", "--json")
    (fold,) = (row for row in csv.DictReader(Path("d.csv").read_text().splitlines()) if row["what"] == "fold")
    assert float(fold["R0"]) == pytest.approx(0.222832, abs=1e-6)
    assert json.loads(done.out)["bistable"] == [pytest.approx([0.1744428755, 0.782844885])]
    assert Path("d.pdf").read_bytes().startswith(b"%PDF")
    axes = wabah.load("seis").bifurcate().plot(against_r0=True).axes[0]
    healthy = {
        line.get_linestyle(): line.get_xdata()
        for line in axes.lines
        if len(line.get_ydata()) > 1 and not line.get_ydata().any()
    }
    assert (healthy["-"].max(), healthy["--"].min()) == pytest.approx((1, 1))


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


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--parameter", "beta", "--from", 2, "--to", 1], "smaller number first"),
        (["--parameter", "beta", "--from", 1], "its own --from and --to"),
        (["--parameter", "bta", "--from", 1, "--to", 2], "Did you mean beta?"),
    ],
)
def test_bad_requests(run, words, message):
    done = run("bifurcate", "seis", *words)
    assert done.status == 2
    assert message in done.err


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
