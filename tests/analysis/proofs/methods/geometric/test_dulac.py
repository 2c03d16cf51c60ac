"""Two equations."""

from dataclasses import replace
from functools import cache

import pytest
from audit.statements import audit
from support.blocks import accepts, block_of, new_hypotheses, proof_by

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods.geometric.dulac import Dulac, FittedDulac
from wabah.checker.index import Index
from wabah.checker.slopes import Drift
from wabah.model.expression import ONE, symbol

VALUES = "A = 1; m = 0.1; g = 0.2; d = 0.05; w = 0.15; a = 0.5; b = 0.9; k = 0.3; r = 0.1; S(0) = 9; I(0) = 1"
STANDARD = f"dS/dt = A - b*S*I/(S + I) - m*S + g*I; dI/dt = b*S*I/(S + I) - (g + m + d)*I; {VALUES}"
MEDIA = f"dS/dt = A - b*exp(-a*I)*S*I - m*S; dI/dt = b*exp(-a*I)*S*I - (g + m)*I; {VALUES}"
NON_MONOTONE = (
    "dS/dt = A - b*S*I/(1 + a*I^2) - m*S + w*R; dI/dt = b*S*I/(1 + a*I^2) - (g + m)*I; dR/dt = g*I - (m + w)*R; "
    f"{VALUES}"
)
GROWING = (
    "dS/dt = m - m*S - b*S*I + w*R + d*S*I; dI/dt = b*S*I - (g + d + m)*I + d*I^2; dR/dt = g*I - (m + w)*R + d*I*R; "
    f"{VALUES}"
)
TREATMENT = "dS/dt = A - m*S - b*S*I/(1 + k*I); dI/dt = b*S*I/(1 + k*I) - (m + g)*I - r*I/(1 + a*I); "
GRAZED = "dS/dt = S*(1 - S/K) - S*I/(1 + S); dI/dt = S*I/(1 + S) - I/2; K = {}; S(0) = 1; I(0) = 1"

TRUE = {
    "standard incidence": (STANDARD, None, ["A/m - S - I"], None),
    "media": (MEDIA, None, ["A/m - S - I"], None),
    "non-monotone": (NON_MONOTONE, {"R": "A/m - S - I"}, [], None),
    "fractions of a growing population": (GROWING, {"R": "1 - S - I"}, [], "b - g - d - m"),
}


@cache
def proof_of(name):
    return proof_by(Dulac(), block_of(*TRUE[name]))


@pytest.mark.parametrize("name", TRUE)
def test_is_proved_for_all_parameters_and_every_step_is_verified(name):
    proof = proof_of(name)
    checked = checked_steps(proof)
    assert not new_hypotheses(proof) and not checked.refused and not checked.too_long


def test_saturated_treatment_needs_one_condition():
    problem = block_of(TREATMENT + VALUES, bounds=["A/m - S - I"], above="b*A/m - m - g - r")
    assert len(new_hypotheses(proof_by(Dulac(), problem))) == 1


@pytest.mark.parametrize("method", [Dulac(), FittedDulac()])
def test_two_endemic_states_are_not_proved(method):
    """Zhang and Liu's backward bifurcation, with endemic states at I = 3.32 and I = 10.7."""
    values = "A = 16; m = 0.1; b = 0.01; k = 0.01; g = 0.32; r = 2; a = 0.5; S(0) = 100; I(0) = 20"
    assert not proof_by(method, block_of(TREATMENT + values, bounds=["160 - S - I"], near={"S": 81.4, "I": 10.7}))


@pytest.mark.parametrize(("capacity", "is_proved"), [(2.5, True), (3.5, False)])
def test_a_fitted_multiplier_stops_short_of_the_cycle(capacity, is_proved):
    """Rosenzweig and MacArthur's model rests at S = 1, I = 2 (1 - 1/K), and cycles for K > 3."""
    problem = block_of(GRAZED.format(capacity), bounds=["9 - S - I"], near={"S": 1.0, "I": 2 - 2 / capacity})
    proof = proof_by(FittedDulac(), problem)
    assert bool(proof) == is_proved
    assert not is_proved or not checked_steps(proof).refused


def test_a_wrong_multiplier_or_relation_is_rejected():
    proof = proof_of("media")
    step, *later = proof.theorem.index.solved
    assert accepts(proof)
    assert not accepts(proof, drift=Drift())
    assert not accepts(proof, drift=Drift(((-symbol("S"), symbol("I")),)))
    assert not accepts(proof, drift=Drift((*proof.theorem.drift.logarithms, (ONE - ONE, symbol("S") - ONE))))
    assert not accepts(proof, index=Index())
    assert not accepts(proof, index=Index((replace(step, value=step.value * 2), *later)))


def test_the_audit_finds_no_counterexample():
    outcome = audit((TREATMENT + VALUES).replace("; ", "\n"))
    assert outcome.tried["endemic_global"] and not outcome.failures
