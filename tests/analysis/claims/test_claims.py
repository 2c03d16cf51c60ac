import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from support import REFERENCE, model_of
from support.oracle import Oracle

import wabah
from wabah.examples import example_files

STUDIES = json.loads((REFERENCE / "claims" / "studies.json").read_text())
SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"
CLOSED = (
    "N = S + I + R; S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; R' = g*I - m*R; b = 1; m = .1; g = "
    ".3; S(0) = 99; I(0) = 1"
)
VECTOR = "infected: x, y; x' = a*y*(1 - x) - r*x; y' = c*x*(1 - y) - m*y; a = 1; c = 0.5; r = 0.1; m = 0.2"


def verdict(model, claim):
    return model.check(claim).claims[0].verdict


@pytest.mark.parametrize("case", STUDIES, ids=lambda case: f"{case['model']} {case['claim'][:30]}")
def test_the_claims_of_the_studies(case):
    model = wabah.parse(f"{example_files()[case['model']].read_text()}\nclaim {case['claim']}")
    (claim,) = model.with_values(case["set"]).check().claims
    assert (claim.text, claim.verdict) == (case["claim"], case["verdict"])


@pytest.mark.parametrize(
    ("lines", "claim", "want"),
    [
        (SIR, "R0 = A*b/(m*(g + m))", "holds"),
        (SIR, "R0 = b*S/(g + m)", "holds"),
        (SIR, "R0 = b/g", "fails"),
        (SIR, "R0 > 1", "undecided"),
        (SIR + VALUES, "R0 = b/(m*(g + m))", "fails"),
        (SIR + VALUES, "R0 = 25", "holds"),
        (SIR + VALUES, "R0 = 25.01", "fails"),
        (SIR + VALUES, "R0 >= 25", "holds"),
        (SIR + VALUES, "R0 > 25", "fails"),
        (SIR + VALUES.replace("b = 1", "b = 0.05"), "R0 = 1", "fails"),
        (SIR + VALUES, "equilibrium: S* = A/(m*R0), I* = m*(R0 - 1)/b, R* = g*I/m", "holds"),
        (SIR + VALUES, "equilibrium: S = (g + m)/b", "holds"),
        (SIR + VALUES, "equilibrium: S = g/b", "fails"),
        (SIR + VALUES, "equilibrium: S = 1/m, I = 0, R = 0", "fails"),
        (SIR + VALUES, "equilibrium: S = 0.4, I = 2.4, R = 7.2", "holds"),
        (SIR + VALUES, "equilibrium: S = 0.4, I = 7.2", "fails"),
        (SIR + VALUES, "eigenvalues at disease-free: -0.1, -0.1, 9.6", "holds"),
        (SIR + VALUES, "eigenvalues at disease-free: 9.6, 9.6", "fails"),
        (SIR + VALUES.replace("b = 1", "b = 0.1"), "eigenvalues at endemic: -0.125 ± 0.211i", "holds"),
        (SIR + VALUES, "disease-free unstable when R0 > 1", "holds"),
        (SIR + VALUES, "disease-free stable when R0 > 1", "fails"),
        (SIR + VALUES, "endemic globally asymptotically stable when R0 > 1", "holds"),
        (SIR + VALUES, "endemic stable for all b", "fails"),
        (SIR + VALUES, "forward bifurcation", "holds"),
        (CLOSED, "R0 = b/(g + m)", "holds"),
        (CLOSED, "equilibrium: S = N/R0, I = m*N*(R0 - 1)/b, R = g*I/m", "holds"),
        (VECTOR, "R0 = sqrt(a/r)*sqrt(c/m)", "holds"),
        (VECTOR, "R0 = (a*c/(r*m))^(1/2)", "holds"),
        (VECTOR, "R0 = -sqrt(a*c/(r*m))", "fails"),
        (VECTOR, "R0 = a*c/(r*m)", "fails"),
    ],
)
def test_claims_with_known_answers(lines, claim, want):
    assert verdict(model_of(lines), claim) == want


def test_a_search_without_a_counterexample_is_not_a_proof():
    """True, since sin^2 + cos^2 = 1, but past the algebra."""
    assert verdict(model_of(SIR + VALUES), "R0 = A*b*(sin(g)^2 + cos(g)^2)/(m*(g + m))") == "undecided"


def test_a_parameter_at_zero_is_still_free_in_a_general_claim():
    leaky = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I + w*R; R' = g*I - (m + w)*R; w = 0; infected: I, R" + VALUES
    assert verdict(model_of(leaky), "R0 = A*b/(m*(g + m))") == "fails"


def test_a_counterexample_can_be_run(run):
    done = run("check", "seis-transport", "--claim", "endemic stable when R0 > 1", "--json")
    (claim,) = json.loads(done.out)["claims"]
    assert (done.status, claim["verdict"]) == (1, "fails")
    words = shlex.split(claim["evidence"].removeprefix("With ").partition(",")[0])
    data = json.loads(run("analyze", "seis-transport", *words, "--json", "--no-proofs").out)
    oracle = Oracle(data["model"]["equations"], data["model"]["parameters"])
    states = [oracle.vector(found["state"]) for found in data["equilibria"] if found["kind"] == "endemic"]
    assert data["r0"]["value"] > 1
    assert any(np.linalg.eigvals(oracle.jacobian(state)).real.max() > 0 for state in states)


def test_a_delay_that_destabilises_is_given():
    """Hutchinson's equation loses stability at r*tau = pi/2."""
    model = model_of("infected: x; x' = r*x*(1 - x(t - tau)); r = 1; tau = 1")
    (claim,) = model.check("endemic stable for all tau").claims
    assert claim.verdict == "fails"
    assert float(claim.counterexample["tau"]) > np.pi / 2
    assert "1.570796" in claim.evidence


def test_the_command_keeps_the_order_and_the_words_of_the_file(run):
    claims = "claim R0 = A*b/  # Theorem 2\n  (m*(g + m))\nclaim: non-negative\n"
    Path("m.epi").write_text((SIR + VALUES).replace(";", "\n") + "\n" + claims)
    done = run("check", "m.epi", "--json", "--claim", "R0 > 1")
    assert done.status == 0
    assert [claim["text"] for claim in json.loads(done.out)["claims"]] == [
        "R0 = A*b/ (m*(g + m))",
        "non-negative",
        "R0 > 1",
    ]
    assert "Holds: 2" in run("check", "m.epi").out
    assert run("analyze", "m.epi", "--no-proofs").status == 0


def test_a_parameter_may_be_called_claim():
    assert model_of("x' = -claim*x; claim = 2").parameters == {"claim": 2}


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("it is stable", "not a claim that Wabah knows"),
        ("R0 = bb/g", "The model has no bb"),
        ("R0 =", "should stand here"),
        ("equilibrium: X = 1", "X is not a class"),
        ("equilibrium: S = 1, S = 2", "given twice"),
        ("eigenvalues at endemic: -1 2", "not a number"),
        ("endemic stable for all tau", "no parameter tau"),
        ("R0 = " + "(" * 40 + "b" + ")" * 40, "limit"),
    ],
)
def test_a_bad_claim_is_refused_with_its_line(run, claim, words):
    Path("m.epi").write_text(SIR.replace(";", "\n") + f"\nclaim {claim}\n")
    done = run("check", "m.epi")
    assert done.status == 2
    assert words in done.err
    assert "m.epi" in done.err


def test_a_model_without_claims_says_how_to_add_one(run):
    done = run("check", "seis")
    assert done.status == 2
    assert "claim R0 < 1" in done.err
