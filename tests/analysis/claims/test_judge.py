import json
from pathlib import Path
from typing import get_args

import pytest
from support import REFERENCE, model_of

import wabah
from wabah.analysis.claims.judge import AnyClaim
from wabah.examples import example_files
from wabah.model.claims import Claim

STUDIES = json.loads((REFERENCE / "claims" / "studies.json").read_text(encoding="utf-8"))
SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


def test_the_dispatch_knows_every_kind_of_claim():
    assert set(get_args(AnyClaim)) == set(Claim.__subclasses__())


@pytest.mark.parametrize("case", STUDIES, ids=lambda case: f"{case['model']} {case['claim'][:30]}")
def test_the_claims_of_the_studies(case):
    model = wabah.parse(f"{example_files()[case['model']].read_text(encoding='utf-8')}\nclaim {case['claim']}")
    (claim,) = model.with_values(case["set"]).check().claims
    assert (claim.text, claim.verdict) == (case["claim"], case["verdict"])


def test_the_bifurcation_of_the_sir_model_is_forward():
    found = model_of(SIR + VALUES).check("forward bifurcation", "backward bifurcation")
    assert [claim.verdict for claim in found.claims] == ["holds", "fails"]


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
