"""Local stability of the endemic state just above R0 = 1."""

from dataclasses import replace

import pytest
from audit.statements import audit_result
from support import analysed_for, model_of

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.arithmetic import is_zero
from wabah.checker.setting import Setting
from wabah.checker.theorems.centre_manifold import ForwardBranch
from wabah.model.expression import ONE, ZERO, symbol

KEY = "endemic_near_threshold"
# For a large R0 it can cycle (Hethcote, Stech and van den Driessche 1981), so it has no general theorem.
STAGES = (
    "dS/dt = m - b*S*I - m*S + w*Z; dI/dt = b*S*I - (g + m)*I; dX/dt = g*I - (w + m)*X; dY/dt = w*X - (w + m)*Y;"
    "dZ/dt = w*Y - (w + m)*Z; m = 0.1; g = 0.2; w = 0.3; b = 1; S(0) = 0.9; I(0) = 0.1"
)
TREATED = "dS/dt = A - b*S*I - m*S; dI/dt = b*S*I - m*I - g*I/(1 + a*I); A = 1; m = 0.1; g = 0.2; b = 0.3; a = {}"


def proof_of(lines):
    return analysed_for(lines, KEY, "endemic_local")._results.proofs.verdict(Subject.ENDEMIC_NEAR_THRESHOLD).proof


def test_it_is_proved_and_is_not_the_theorem_for_every_r0():
    """A claim for every R0 > 1 is judged by the verdict on `endemic_local`."""
    proofs = analysed_for(STAGES, KEY, "endemic_local").to_dict()["proofs"]
    assert (proofs[KEY]["verdict"], proofs[KEY]["for_all_parameters"], proofs[KEY]["hypotheses"]) == (
        "proved",
        True,
        [],
    )
    assert proofs["endemic_local"]["verdict"] == "undecided"
    assert not checked_steps(proof_of(STAGES)).refused


def test_it_is_not_sought_beside_a_general_theorem():
    assert proof_of("dS/dt = A - b*S*I - m*S; dI/dt = b*S*I - g*I; A = 1; m = 0.1; g = 0.2; b = 0.3") is None


def test_a_branch_that_can_bend_back_needs_a_hypothesis():
    """It is backward where a g A > (m + g)^2 (Zhang and Liu 2008), which here means a > 0.45."""
    assert proof_of(TREATED.format(0.5)) is None
    forward = proof_of(TREATED.format(0.4))
    assert forward is None or forward.certificate.hypotheses


TAMPERINGS = {
    "w turned round": lambda t: replace(t, right={name: -w for name, w in t.right.items()}),
    "another w": lambda t: replace(t, right={**t.right, "S": t.right["S"] * 2}),
    "v turned round": lambda t: replace(t, left={name: -v for name, v in t.left.items()}),
    "another critical value": lambda t: replace(t, critical=t.critical * 2),
    "the other side of the threshold": lambda t: replace(t, excess=-t.excess),
    "an eigenvalue left out": lambda t: replace(t, factors=t.factors[1:]),
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_a_tampered_theorem_gets_no_certificate(name):
    proof = proof_of(STAGES)
    with proof.prover.own_budget(1):
        assert proof.prover.certify(proof.theorem)
        assert proof.prover.certify(TAMPERINGS[name](proof.theorem)) is None


def test_the_state_must_be_at_rest_beside_the_threshold_too():
    """Here b - 1 moves the disease-free S, so that R0 = b (3 - 2 b) falls through 1 at b = 1."""
    setting = Setting(model_of("S' = 3 - 2*b - S - b*S*I; I' = b*S*I - I")._equations, ("S", "I"))
    state, right = {"S": ONE, "I": ZERO}, {"S": -ONE, "I": ONE}
    theorem = ForwardBranch(setting, state, ("I",), "b", ONE, symbol("b") - 1, right, {"I": ONE}, ((ONE,),))
    false = [own.label for own in theorem.obligations() if own.sign == "zero" and not is_zero(own.target)]
    assert false == ["S is at rest"]


def test_the_audit_finds_no_counterexample():
    result = analysed_for(STAGES, KEY, "endemic_local").to_dict()
    findings = [found for found in result["findings"] if found["id"] == KEY]
    text = "\n".join(line.strip() for line in STAGES.split(";"))
    outcome = audit_result(text, result | {"findings": findings}, draws=6)
    assert outcome.tried[KEY] == 1 and not outcome.failures
