"""Exactly one endemic equilibrium if R0 > 1, and none otherwise."""

from dataclasses import replace

import pytest
from audit.statements import audit_result
from support import analysed_for

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.theorems.one_endemic_state import OneChangeOfSign, RisingFunction, Z
from wabah.model.expression import ONE, symbol

VALUES = "; A = 1; m = 0.1; g = 0.2; w = 0.15; b = 0.3; S(0) = 9; I(0) = 1"
VACCINE = (
    "dS/dt = A - b*S*I - (m + w)*S; dV/dt = w*S - c*V*I - m*V; dI/dt = b*S*I + c*V*I - (g + m)*I; c = 0.02" + VALUES
)
MEDIA = "dS/dt = A - b*exp(-w*I)*S*I - m*S; dI/dt = b*exp(-w*I)*S*I - (g + m)*I" + VALUES
TRUE = {
    "a leaky vaccine": (VACCINE, OneChangeOfSign),
    "an exponential": (MEDIA, RisingFunction),
    "standard incidence with deaths": (
        "dS/dt = A - b*S*I/N - m*S + g*I; dI/dt = b*S*I/N - (g + m + w)*I; N = S + I" + VALUES,
        OneChangeOfSign,
    ),
    "a closed population": ("dS/dt = g*I - b*S*I; dI/dt = b*S*I - g*I" + VALUES, OneChangeOfSign),
    "three levels of risk": (
        "dS/dt = A - b*S*I - m*S; dU/dt = A - c*U*I - w*U; dV/dt = A - e*V*I - g*V;"
        "dI/dt = (b*S + c*U + e*V)*I - m*I; c = 0.1; e = 0.2" + VALUES,
        RisingFunction,
    ),
}
# Each has a backward bifurcation at some values, though not at these.
FALSE = {
    "recovery beside a leaky vaccine (Kribs-Zaleta and Velasco-Hernández 2000)": (
        "dS/dt = m - b*S*I - (m + v)*S + g*I + w*V; dV/dt = v*S - s*b*V*I - (m + w)*V;"
        "dI/dt = b*(S + s*V)*I - (g + m)*I; v = 0.1; s = 0.1" + VALUES
    ),
    "saturated treatment (Zhang and Liu 2008)": (
        "dS/dt = A - b*S*I - m*S; dI/dt = b*S*I - m*I - g*I/(1 + w*I)" + VALUES
    ),
    "contact that rises with the cases": (
        "dS/dt = A - b*(1 + w*I)*S*I - m*S; dI/dt = b*(1 + w*I)*S*I - (g + m)*I" + VALUES
    ),
}


def proof_of(lines):
    return analysed_for(lines, "endemic_count")._results.proofs.verdict(Subject.ENDEMIC_COUNT).proof


@pytest.mark.parametrize("name", TRUE)
def test_it_is_proved_with_no_hypothesis_and_every_step_is_verified(name):
    lines, argument = TRUE[name]
    proof = proof_of(lines)
    assert isinstance(proof.theorem, argument) and not proof.certificate.hypotheses
    checked = checked_steps(proof)
    assert not checked.refused and not checked.too_long


@pytest.mark.parametrize("name", FALSE)
def test_a_backward_bifurcation_must_be_ruled_out_by_a_hypothesis(name):
    proof = proof_of(FALSE[name])
    assert proof is None or proof.certificate.hypotheses


def with_reduction(theorem, **changes):
    return replace(theorem, reduction=replace(theorem.reduction, **changes))


TAMPERINGS = {
    "another value of a class": lambda t: with_reduction(
        t, values={**t.reduction.values, "V": t.reduction.values["V"] + Z}
    ),
    "another rate": lambda t: with_reduction(
        t, rewritten={**t.reduction.rewritten, "S": t.reduction.rewritten["S"] * 2}
    ),
    "a stage left out": lambda t: with_reduction(t, stages=t.reduction.stages[1:]),
    "the stages in the wrong order": lambda t: with_reduction(t, stages=t.reduction.stages[::-1]),
    "another threshold": lambda t: replace(t, excess=t.excess + ONE),
    "the opposite threshold": lambda t: replace(t, excess=-t.excess, multiple=-t.multiple),
    "another polynomial": lambda t: replace(t, coefficients=(t.coefficients[0], symbol("m"))),
    "a susceptible class taken as infected": lambda t: replace(t, infected=("S",)),
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_a_tampered_theorem_gets_no_certificate(name):
    proof = proof_of(VACCINE)
    with proof.prover.own_budget(1):
        assert proof.prover.certify(proof.theorem)
        assert proof.prover.certify(TAMPERINGS[name](proof.theorem)) is None


def audited(lines, claim_without_hypotheses=False):
    result = analysed_for(lines, "endemic_count").to_dict()
    (finding,) = (found for found in result["findings"] if found["id"] == "endemic_count")
    if claim_without_hypotheses:
        finding["hypotheses"] = []
    text = "\n".join(line.strip() for line in lines.split(";"))
    return audit_result(text, result | {"findings": [finding]}, draws=30 if claim_without_hypotheses else 6)


def test_the_audit_finds_no_counterexample():
    outcome = audited(VACCINE)
    assert outcome.tried["endemic_count"] == 1 and not outcome.failures


def test_the_audit_notices_a_dropped_hypothesis():
    assert audited(FALSE["saturated treatment (Zhang and Liu 2008)"], claim_without_hypotheses=True).failures
