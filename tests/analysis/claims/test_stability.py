import json
import shlex

import numpy as np
import pytest
from support import model_of, ruling
from support.oracle import Oracle

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


@pytest.mark.parametrize(
    ("lines", "claim", "want"),
    [
        (SIR + VALUES, "disease-free unstable when R0 > 1", "holds"),
        (SIR + VALUES, "disease-free stable when R0 > 1", "fails"),
        (SIR + VALUES, "endemic globally asymptotically stable when R0 > 1", "holds"),
        (SIR + VALUES, "endemic stable for all b", "fails"),
    ],
)
def test_claims_with_known_answers(lines, claim, want):
    assert ruling(lines, claim)["verdict"] == want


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
