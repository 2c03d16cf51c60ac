import json

import numpy as np
import pytest
from scipy import stats
from support import model_of

import wabah

ISHIGAMI = "x' = -x; f = sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)"
AROUND_ZERO = dict.fromkeys("abc", f"{-np.pi}..{np.pi}")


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


def test_sobol_indices_of_the_ishigami_function():
    variance = 49 / 8 + 0.1 * np.pi**4 / 5 + 0.01 * np.pi**8 / 18 + 0.5
    first = np.array([0.5 * (1 + 0.1 * np.pi**4 / 5) ** 2, 49 / 8, 0]) / variance
    total = first + np.array([1, 0, 1]) * 0.08 * np.pi**8 / 225 / variance
    got = model_of(ISHIGAMI).sensitivity("f", method="sobol", vary=AROUND_ZERO, samples=4096).indices["f"]
    for key, want in (("first", first), ("total", total)):
        assert [got[name][key] for name in "abc"] == pytest.approx(want, abs=0.01)
        assert all(
            got[name][f"{key}_low"] < x < got[name][f"{key}_high"] < x + 0.07
            for name, x in zip("abc", want, strict=True)
        )


def test_sobol_indices_of_r0_agree_with_scipy():
    def r0(x):
        return x[0] * 0.3 / (x[1] * (x[1] + 0.3) * 0.4002)

    want = stats.sobol_indices(func=r0, n=8192, dists=[stats.uniform(0.5, 1), stats.uniform(0.1, 0.3)])
    got = wabah.load("seis").sensitivity(method="sobol", vary={"beta": "0.5..1.5", "b": "0.1..0.4"}).indices["R0"]
    assert [got[name]["first"] for name in ("beta", "b")] == pytest.approx(want.first_order, abs=0.01)
    assert [got[name]["total"] for name in ("beta", "b")] == pytest.approx(want.total_order, abs=0.01)


def test_prcc_agrees_with_the_inverse_of_spearmans_matrix():
    model, vary = model_of("x' = -x; f = a^3 - 2*b + 0*c + sin(40*a*b)"), dict.fromkeys("abc", "0..1")
    sweep = model.sweep(vary, "f", samples=300, seed=4)
    inverse = np.linalg.inv(stats.spearmanr(np.column_stack([sweep[name] for name in "abcf"])).statistic)
    got = model.sensitivity("f", method="prcc", vary=vary, samples=300, seed=4).indices["f"]
    assert [got[name]["prcc"] for name in "abc"] == pytest.approx(
        -inverse[:3, 3] / np.sqrt(inverse.diagonal()[:3] * inverse[3, 3])
    )
    assert got["c"]["low"] < 0 < got["c"]["high"]
    assert got["b"]["p_value"] < 1e-10 < 0.01 < got["c"]["p_value"]


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_the_seed_fixes_the_result(method):
    results = [
        model_of(ISHIGAMI).sensitivity("f", method=method, vary=AROUND_ZERO, samples=64, seed=s).indices
        for s in (1, 1, 2)
    ]
    assert results[0] == results[1] != results[2]


def test_failed_runs_are_never_dropped_from_a_sample():
    with pytest.raises(wabah.ComputationError, match="no endemic state"):
        wabah.load("seis").sensitivity("endemic:I", method="prcc", vary={"beta": "0.05..2"})
