"""What is proved, against the studies and against runs of SciPy."""

import json
import random
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import REFERENCE, model_of
from support.oracle import Oracle, expression, value
from support.random_models import random_model

import wabah
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.regions import Lipschitz, Region
from wabah.checker.stability import LocallyStable
from wabah.examples import example_files
from wabah.model.printing import text

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


def proofs_of(model):
    return model.analyze().to_dict()["proofs"]


@pytest.mark.parametrize(
    ("name", "values", "key", "hypotheses"),
    [
        ("seis", {"beta": 0.1}, "disease_free_global", ["R0 < 1", "e >= b"]),
        ("seis-two-cities", {"beta": 0.1}, "disease_free_global", ["R0 < 1", "e >= b", "A*beta >= b*d"]),
        ("seir-all-infectious", {"A": 1}, "disease_free_global", ["R0 < 1"]),
        ("seir-all-infectious", {}, "endemic_global", ["R0 > 1"]),
        (str(REFERENCE / "seir-national-scale.epi"), {}, "endemic_global", ["R0 > 1"]),
        ("seis-two-cities", {}, "endemic_global", ["R0 > 1", "e >= b"]),
        ("seis-two-cities", {}, "endemic_local", ["R0 > 1"]),
        ("dengue", {}, "bounded", []),
    ],
)
def test_theorems_of_the_studies(name, values, key, hypotheses):
    found = proofs_of(wabah.load(name).with_values(values))[key]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, hypotheses)


@pytest.mark.parametrize(
    ("lines", "key"),
    [
        (SIR.replace("- m*S", "- m*S + w*R").replace("- m*R", "- (m + w)*R") + VALUES, "endemic_global"),
        (
            "S' = A - b*S*I - (m + v)*S + w*V; V' = v*S - s*b*V*I - (m + w)*V; I' = b*(S + s*V)*I - m*I; "
            "A = 1; b = 0.01; m = 0.1; v = 0.2; s = 0.2",
            "disease_free_global",
        ),
    ],
    ids=["waning immunity", "a leaky vaccine"],
)
def test_classic_global_theorems(lines, key):
    found = proofs_of(model_of(lines + "; w = 0.05"))[key]
    assert (found["verdict"], found["for_all_parameters"], len(found["hypotheses"])) == ("proved", True, 1)


def test_a_share_vaccinated_at_birth_needs_no_further_assumption():
    lines = SIR.replace("S' = A", "S' = (1 - p)*A").replace("R' = ", "R' = p*A + ") + VALUES + "; p = 0.6"
    found = proofs_of(model_of(lines))
    assert found["endemic_global"]["hypotheses"] == ["R0 > 1", "p < 1"]
    assert found["disease_free_global"]["hypotheses"] == ["R0 < 1", "p < 1"]


@pytest.mark.parametrize(("start", "verdict"), [(9, "proved"), (5, "undecided")])
def test_a_theorem_on_a_steady_total_covers_only_a_start_on_it(start, verdict):
    lines = SIR.replace("b*S*I", "b*S*I/(S + I + R)") + VALUES + f"; I(0) = 1; S(0) = {start}"
    found = proofs_of(model_of(lines))["endemic_global"]
    assert found["verdict"] == verdict
    assert "S + I + R = A/m" in found["theorem"]


def test_limited_treatment_gets_a_stricter_condition_than_r0():
    lines = "S' = A - b*S*I - m*S; I' = b*S*I - m*I - r*I/(1 + 10*I); A = 1; m = 0.1; r = 1; b = "
    assert proofs_of(model_of(lines + "0.005"))["disease_free_global"]["hypotheses"] == ["m^2 > A*b"]
    assert proofs_of(model_of(lines + "0.1"))["disease_free_global"]["verdict"] == "refuted"


def test_the_printed_hurwitz_determinant_is_right_and_has_no_minus(run):
    steps = run("analyze", "seis", "--working").out.partition("Local stability of the endemic state")[2]
    printed = dict(
        re.findall(r"(\w+) = ([^=]*?) > 0", " ".join(steps.partition("Chipart):")[2].partition("checker")[0].split()))
    )
    values = wabah.load("seis").parameters
    values["h1"] = value(printed["h1"], values)
    a1, a2, a3, delta = (value(printed[name], values) for name in ("a11", "a12", "a13", "Delta12"))
    assert "-" not in printed["Delta12"]
    assert delta == pytest.approx(a1 * a2 - a3)
    assert min(np.roots([1, a1, a2, a3]).real) == pytest.approx(-1.69, abs=0.005)


def test_three_cities_are_bounded_together():
    cities = [f"x{i}' = A - m*x{i} + a*(x{(i + 1) % 3} + x{(i + 2) % 3} - 2*x{i})" for i in range(3)]
    found = proofs_of(model_of("; ".join(cities)))["bounded"]
    assert found["verdict"] == "proved"
    assert "x0 + x1 + x2 <= 3*A/m" in found["theorem"]


def test_ebola_is_positive_only_under_its_condition():
    found = proofs_of(wabah.load("ebola-media"))["positivity"]
    assert found["verdict"] == "undecided"
    assert "as long as 1 - M >= 0" in found["theorem"]


def test_a_leak_comes_with_its_term_and_a_point_that_shows_it():
    model = wabah.load("seis-transport")
    analysis = model.analyze()
    found = analysis.to_dict()["proofs"]["positivity"]
    witness = found["witness"]
    assert (found["verdict"], found["status"], witness["terms"]) == ("refuted", "proved", ["-gamma*S2*I2"])
    start = {f"{name}(0)": x for name, x in witness["point"].items()}
    assert model.with_values(start).simulate(0.01)[witness["class"]][-1] < 0
    assert any("can go negative" in warning for warning in analysis.warnings)


def test_a_backward_bifurcation_refutes_both_global_claims():
    found = proofs_of(wabah.load("ebola-media-backward"))
    assert found["disease_free_global"]["verdict"] == found["endemic_global"]["verdict"] == "refuted"


def test_values_outside_the_hypotheses_are_not_covered():
    found = proofs_of(wabah.load("seis").with_values(e=0.1, beta=0.01))["disease_free_global"]
    assert "e >= b" not in found["hypotheses"]
    assert proofs_of(model_of(SIR))["endemic_global"]["verdict"] == "undecided"


def test_frozen_rates_decide_nothing_global():
    found = proofs_of(model_of(SIR.replace("b*S", "b*(1 + sin(t)/2)*S") + VALUES))
    assert found["disease_free_global"]["verdict"] == found["endemic_global"]["verdict"] == "undecided"
    assert found["positivity"]["verdict"] == "proved"


@pytest.mark.parametrize(
    ("rate", "key", "verdict"),
    [
        ("A - (m + a)*x + a*x(t - 2)", "bounded", "proved"),
        ("A - m*x + (m + a)*x(t - 2)", "bounded", "undecided"),
        ("A - m*x + a*x(t - 2)", "positivity", "proved"),
        ("A - m*x(t - 2)", "positivity", "refuted"),
        ("a*x^2 - m*x", "bounded", "undecided"),
        ("a*sqrt(x) - m*x", "well_posed", "undecided"),
    ],
)
def test_one_class(rate, key, verdict):
    assert proofs_of(model_of(f"x' = {rate}; A = 1; m = 0.5; a = 0.2"))[key]["verdict"] == verdict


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
    if isinstance(theorem, LocallyStable | DiesOut | Persists):
        rest = oracle.vector({name: value(text(x), values) for name, x in theorem.state.items()})
        slowest = np.linalg.eigvals(oracle.jacobian(rest)).real.max()
        assert slowest < 0
        if not isinstance(theorem, LocallyStable):
            run = solve_ivp(lambda t, x: oracle.rates(x), (0, 60 / -slowest), start, "LSODA", rtol=1e-9, atol=1e-100)
            assert run.y[:, -1] == pytest.approx(rest, abs=1e-4 * size)
        return
    bounds = (
        theorem.bounds
        if isinstance(theorem, Region)
        else theorem.region.bounds
        if isinstance(theorem, Lipschitz)
        else ()
    )
    run = solve_ivp(lambda t, x: oracle.rates(x), (0, 30 / values["mu"]), start, "LSODA", rtol=1e-9, atol=1e-100)
    assert run.y.min() > -1e-6
    for bound in bounds:
        total = sum(run.y[oracle.states.index(name)] for name in bound.classes) * (1 if bound.upper else -1)
        limit = value(text(bound.limit), values) * (1 if bound.upper else -1)
        assert total.max() <= max(limit, total[0]) + 1e-6 * size
        assert total[-1] <= limit + 1e-3 * size
    if isinstance(theorem, Lipschitz):
        limits = [
            [value(text(theorem.slopes.get((s, by))), values) if (s, by) in theorem.slopes else 0 for by in rates]
            for s in rates
        ]
        assert (np.abs(oracle.jacobian(run.y[:, -1])) <= np.array(limits) * 1.001 + 1e-12).all()


@pytest.mark.parametrize("seed", range(16))
def test_theorems_about_random_models_hold_in_runs_at_other_values(seed):
    model, pick = random_model(seed), random.Random(seed)
    found = wabah.parse(model.text()).analyze()._results.proofs
    proofs = [found.verdict(subject).proof for subject in Subject]
    checked = 0
    for proof in filter(None, proofs):
        for _ in range(30):
            values = {
                name: x * (10 ** pick.uniform(-0.7, 0.7) if proof.general else 1) for name, x in model.values.items()
            }
            if all(
                expression(text(fact.value)).subs(values) > 0.05 * fact.strict for fact in proof.certificate.hypotheses
            ):
                if type(proof.certificate.theorem).__name__ != "ThresholdAtOne":
                    check_against_runs(proof.certificate.theorem, model.rates, values, pick)
                    checked += 1
                break
    assert checked >= 2


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            SIR.replace("I' = b*", "I' = c*") + VALUES + "; c = 0.5",
            "What leaves S as b*S*I seems to arrive in I as c*S*I",
        ),
        (SIR.replace("R' = g*", "R' = c*") + VALUES + "; c = 0.5", "seems to arrive in R as c*I"),
        ("N = S + I + R;" + SIR.replace("A - b*S*I", "A - b*S*I/N"), "What leaves S as b*S*I/(S + I + R)"),
    ],
)
def test_a_flow_with_two_rates_is_pointed_out(lines, words):
    assert any(words in warning for warning in model_of(lines).analyze(proofs=False).warnings)


@pytest.mark.parametrize("name", example_files())
def test_the_examples_get_the_warnings_that_they_deserve(name):
    warnings = " ".join(wabah.load(name).analyze(proofs=False, effort=0.3).warnings)
    assert ("no disease-free state" in warnings) == ("dies out" in warnings) == (name == "dengue-printed")
    assert "seems to arrive" not in warnings


def test_shedding_and_shares_are_no_slips():
    lines = "S' = A - b*S*W - m*S; E' = p*b*S*W - (k + m)*E; I' = (1 - p)*b*S*W + k*E - (g + m)*I; W' = x*I - d*W"
    assert not model_of(lines).analyze(proofs=False).warnings
