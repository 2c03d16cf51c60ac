from functools import cache

import numpy as np
import pytest
from scipy.optimize import root
from support.oracle import Oracle, value
from support.random_models import random_model

import wabah

pytestmark = pytest.mark.parametrize("seed", range(24))


@cache
def case(seed):
    model = random_model(seed)
    return model, Oracle(model.rates, model.values), wabah.parse(model.text()).analyze(proofs=False).to_dict()


def test_r0_is_above_one_exactly_when_the_disease_free_state_is_unstable(seed):
    model, oracle, got = case(seed)
    (healthy,) = (e for e in got["equilibria"] if e["kind"] == "disease-free")
    growth = np.linalg.eigvals(oracle.jacobian(oracle.vector(healthy["state"]))).real.max()
    assert got["infected"] == model.infected
    assert (got["r0"]["value"] > 1) == (growth > 0) == (not healthy["stable"])
    assert value(got["r0"]["formula"], model.values) == pytest.approx(got["r0"]["value"])


def test_equilibria_have_zero_residual(seed):
    _, oracle, got = case(seed)
    assert got["equilibria"]
    for found in got["equilibria"]:
        assert np.abs(oracle.rates(oracle.vector(found["state"]))).max() < 1e-10


def test_a_list_that_is_proved_complete_holds_every_root_that_scipy_finds(seed):
    _, oracle, got = case(seed)
    assert got["equilibria_complete"]
    listed = [oracle.vector(found["state"]) for found in got["equilibria"]]
    starts = 10 ** np.random.default_rng(seed).uniform(-1, 2.5, (40, len(oracle.states)))
    with np.errstate(all="ignore"):
        roots = [root(oracle.rates, start, jac=oracle.jacobian, tol=1e-13).x for start in starts]
        roots = [x for x in roots if x.min() > -1e-9 and np.abs(oracle.rates(x)).max() < 1e-9]
    assert roots
    assert all(any(np.allclose(x, y, rtol=1e-5, atol=1e-6) for y in listed) for x in roots)


def test_routh_hurwitz_agrees_with_the_eigenvalues(seed):
    _, oracle, got = case(seed)
    for found in got["equilibria"]:
        matrix = oracle.jacobian(oracle.vector(found["state"]))
        growing = int((np.linalg.eigvals(matrix).real > 0).sum())
        working = found["routh_hurwitz"]
        assert working["coefficients"] == pytest.approx(np.poly(matrix).real, rel=1e-6)
        assert working["sign_changes"] == growing
        assert all(minor > 0 for minor in working["determinants"]) == found["stable"] == (growing == 0)
        assert found["stability_status"] == "proved"


def test_renaming_and_reordering_change_nothing(seed):
    model, _, got = case(seed)
    names, other = model.renamed(seed)
    again = wabah.parse(other.text(seed)).analyze(proofs=False).to_dict()
    assert sorted(again["infected"]) == sorted(other.infected)
    assert again["r0"]["value"] == pytest.approx(got["r0"]["value"])
    assert again["r0"]["elasticities"] == pytest.approx(
        {names[p]: x for p, x in got["r0"]["elasticities"].items()}, abs=1e-7
    )
    assert len(again["equilibria"]) == len(got["equilibria"])
    for first, second in zip(got["equilibria"], again["equilibria"], strict=True):
        assert second["state"] == pytest.approx({names[state]: x for state, x in first["state"].items()})
        assert second["stable"] == first["stable"]


def test_r0_is_one_at_every_threshold(seed):
    model, _, got = case(seed)
    thresholds = [(name, x) for name, values in got["r0"]["thresholds"].items() for x in values]
    assert thresholds
    for name, x in thresholds:
        assert value(got["r0"]["formula"], {**model.values, name: x}) == pytest.approx(1, abs=1e-8)


def test_without_symbolic_work_the_numbers_are_the_same(seed):
    model, _, got = case(seed)
    numeric = wabah.parse(model.text()).analyze(effort=0)
    assert numeric.r0.value == pytest.approx(got["r0"]["value"])
    assert "too long to handle" in numeric.r0.reason
    assert not numeric.equilibria_complete
    assert [e.state for e in numeric.equilibria] == [pytest.approx(e["state"]) for e in got["equilibria"]]
    assert [(e.stable, e.stability_status) for e in numeric.equilibria] == [
        (e["stable"], "computed") for e in got["equilibria"]
    ]


def test_closed_forms_and_polynomials_fit_the_equilibria(seed):
    model, _, got = case(seed)
    for found in got["equilibria"]:
        if found["formulas"]:
            values = dict(model.values)
            for name, formula in reversed(found["where"].items()):
                values[name] = value(formula, values)
            assert {s: value(formula, values) for s, formula in found["formulas"].items()} == pytest.approx(
                found["state"]
            )
    for polynomial in got["polynomials"]:
        for found in (e for e in got["equilibria"] if e["kind"] == "endemic" and not e["formulas"]):
            x = value(polynomial["meaning"] or polynomial["unknown"], model.values | found["state"])
            assert np.abs(np.roots(polynomial["values"]) - x).min() < 1e-7 * x
    assert got["closed_forms"][0]["kind"] == "disease-free"
