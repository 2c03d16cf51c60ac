from functools import cache

import pytest
from support import reference_cases
from support.oracle import value

import wabah

CASES = list(reference_cases())


@cache
def analysed(source, parameter):
    return wabah.load(source).analyze(parameter=parameter).to_dict()


def analysis_for(source, want):
    return analysed(source, (want["threshold"] or {}).get("parameter"))


def having(key):
    return [case for case in CASES if case.values[1].get(key)]


def near(state, tolerance):
    return pytest.approx(state, rel=tolerance, abs=1e-3 * tolerance * max(state.values()) + 1e-12)


@pytest.mark.parametrize(("source", "want"), CASES)
def test_r0_and_its_formula(source, want):
    got = analysis_for(source, want)
    if want["R0"] is None:
        assert (got["r0"]["value"], got["r0"]["formula"]) == (None, None)
        assert got["r0"]["reason"]
        return
    assert got["r0"]["value"] == pytest.approx(want["R0"], rel=1e-8)
    assert value(got["r0"]["formula"], got["model"]["parameters"]) == pytest.approx(want["R0"], rel=1e-8)
    if "R0_formula" in want:
        moved = {name: x * (1 + i / 200) for i, (name, x) in enumerate(got["model"]["parameters"].items())}
        assert value(got["r0"]["formula"], moved) == pytest.approx(value(want["R0_formula"], moved), rel=1e-9)


@pytest.mark.parametrize(("source", "want"), having("equilibria"))
def test_equilibria_and_their_stability(source, want):
    got = analysis_for(source, want)["equilibria"]
    assert len(got) == len(want["equilibria"])
    for point in want["equilibria"]:
        assert [e["stable"] for e in got if e["state"] == near(point["state"], 1e-6)] == [point["stable"]]


@pytest.mark.parametrize(("source", "want"), having("threshold"))
def test_threshold(source, want):
    got = analysis_for(source, want)["threshold"]
    assert got["value"] == pytest.approx(want["threshold"]["value"], rel=1e-8)
    assert got["direction"] == want["threshold"]["direction"]


@pytest.mark.parametrize("method", ["auto", "scipy"])
@pytest.mark.parametrize(("source", "want"), having("trajectory"))
def test_trajectory(source, want, method):
    model = wabah.load(source)
    run = model.simulate(want["trajectory"]["t"], method=method, rows=2)
    assert {state: run[state][-1] for state in model.states} == near(want["trajectory"]["state"], 2e-5)


@pytest.mark.parametrize(("source", "want"), CASES)
def test_the_infected_classes_need_not_be_given(source, want):
    given = analysis_for(source, want)["infected"]
    text = wabah.examples.locate(source).read_text(encoding="utf-8").replace("infected:", "# infected:")
    assert wabah.parse(text).analyze(effort=0).to_dict()["infected"] == given


@pytest.mark.parametrize(("source", "want"), CASES)
def test_no_global_proof_contradicts_the_reference(source, want):
    data = analysis_for(source, want)
    states = want.get("equilibria") or []
    sick = [e for e in states if any(e["state"][name] for name in data["infected"])]
    is_healthy_stable = any(e["stable"] for e in states if e not in sick)
    verdicts = {key: data["proofs"][key]["verdict"] for key in ("disease_free_global", "endemic_global")}
    assert set(verdicts.values()) <= {"proved", "refuted", "undecided"}
    if states and (sick or not is_healthy_stable):
        assert verdicts["disease_free_global"] != "proved"
    if states and (is_healthy_stable or sum(e["stable"] for e in sick) != 1):
        assert verdicts["endemic_global"] != "proved"
