"""What is proved, against the studies and against runs of SciPy."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import REFERENCE
from support.oracle import Oracle, expression, value
from support.random_models import random_model

import wabah
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.methods.picard_slopes import with_slopes
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.stability import GloballyStable, LocallyStable
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.next_generation import ThresholdAtOne
from wabah.checker.theorems.picard_lindelof import Lipschitz
from wabah.model.printing import text


@pytest.mark.parametrize(
    ("name", "values", "key", "hypotheses"),
    [
        ("seis", {"beta": 0.1}, "disease_free_global", ["R0 <= 1", "e >= b"]),
        ("seis-two-cities", {"beta": 0.1}, "disease_free_global", ["R0 <= 1", "e >= b", "alpha >= d"]),
        ("seir-all-infectious", {"A": 1}, "disease_free_global", ["R0 <= 1"]),
        ("seir-all-infectious", {}, "endemic_global", ["R0 > 1"]),
        (str(REFERENCE / "seir-national-scale.epi"), {}, "endemic_global", ["R0 > 1"]),
        ("seis-two-cities", {}, "endemic_global", ["R0 > 1"]),
        ("seis-two-cities", {}, "endemic_local", ["R0 > 1"]),
        ("dengue", {}, "bounded", []),
    ],
)
def test_theorems_of_the_studies(name, values, key, hypotheses):
    found = wabah.load(name).with_values(values).analyze().to_dict()["proofs"][key]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, hypotheses)


def test_proofs_can_be_left_out(run):
    data = json.loads(run("analyze", "seis", "--no-proofs", "--json").out)
    assert {found["verdict"] for found in data["proofs"].values()} == {"undecided"}
    assert data["r0"]["value"] == pytest.approx(7.49625, rel=1e-6)


def check_against_runs(theorem, rates, values, pick):
    oracle = Oracle(rates, values)
    size = values["A"] / values["mu"]
    start = size * 10 ** np.array([pick.uniform(-2, 0.3) for _ in rates])
    for name, rest in theorem.setting.removed.items():
        start /= 100
        start[oracle.states.index(name)] = value(text(rest), values | dict(zip(rates, start, strict=True)))
    if isinstance(theorem, LocallyStable | GloballyStable):
        if theorem.state is None:
            # The theorem names no state, so it is where the solution from another positive start ends.
            other, end = np.roll(start, 1), 1e4 / values["mu"]
            rest = solve_ivp(lambda t, x: oracle.rates(x), (0, end), other, "LSODA", rtol=1e-9, atol=1e-100).y[:, -1]
            assert rest.min() > 1e-9 * size
        else:
            rest = oracle.vector({name: value(text(x), values) for name, x in theorem.state.items()})
        slowest = np.linalg.eigvals(oracle.jacobian(rest)).real.max()
        assert slowest < 0
        if not isinstance(theorem, LocallyStable):
            run = solve_ivp(lambda t, x: oracle.rates(x), (0, 60 / -slowest), start, "LSODA", rtol=1e-9, atol=1e-100)
            assert run.y[:, -1] == pytest.approx(rest, abs=1e-4 * size)
        return
    region = theorem.region if isinstance(theorem, Lipschitz) else theorem
    bounds = region.bounds if isinstance(region, Region) else ()
    run = solve_ivp(lambda t, x: oracle.rates(x), (0, 30 / values["mu"]), start, "LSODA", rtol=1e-9, atol=1e-100)
    assert run.y.min() > -1e-6
    for bound in bounds:
        weighted = (
            value(text(bound.weight(name)), values) * run.y[oracle.states.index(name)] for name in bound.classes
        )
        total = sum(weighted) * (1 if bound.upper else -1)
        limit = value(text(bound.limit), values) * (1 if bound.upper else -1)
        assert total.max() <= max(limit, total[0]) + 1e-6 * size
        assert total[-1] <= limit + 1e-3 * size
    if isinstance(theorem, Lipschitz) and theorem.slopes is not None:
        limits = [
            [value(text(theorem.slopes.get((s, by))), values) if (s, by) in theorem.slopes else 0 for by in rates]
            for s in rates
        ]
        assert (np.abs(oracle.jacobian(run.y[:, -1])) <= np.array(limits) * 1.001 + 1e-12).all()


@pytest.mark.parametrize("seed", range(16))
def test_theorems_about_random_models_hold_in_runs_at_other_values(seed):
    model, pick = random_model(seed), random.Random(seed)
    found = analyze(wabah.parse(model.text())._equations).proofs
    proofs = [found.verdict(subject).proof for subject in Subject]
    checked = 0
    for proof in filter(None, proofs):
        # The bounds on the slopes are sought only for an appendix.
        if isinstance(proof.theorem, Lipschitz) and proof.theorem.slopes is None:
            with proof.prover.own_budget(1.0):
                proof = replace(proof, certificate=with_slopes(proof.prover, proof.theorem.region) or proof.certificate)
        for _ in range(30):
            values = {
                name: x * (10 ** pick.uniform(-0.7, 0.7) if proof.general else 1) for name, x in model.values.items()
            }
            if all(
                expression(text(fact.value)).subs(values) > 0.05 * fact.strict for fact in proof.certificate.hypotheses
            ):
                if not isinstance(proof.theorem, ThresholdAtOne):
                    check_against_runs(proof.certificate.theorem, model.rates, values, pick)
                    checked += 1
                break
    assert checked >= 2
