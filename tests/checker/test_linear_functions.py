"""The theorem on eventual bounds and linear functions accepts no stage that has been tampered with.

The prover is asked afresh for the witnesses, so that only the logic can be at fault.
"""

from dataclasses import replace
from functools import cache

import pytest
from support import analysed_for

from wabah.checker.complete_solutions import Lift
from wabah.checker.signs import Fact
from wabah.checker.theorems.linear_lyapunov import Bounds, Decline, Persists, Strictness
from wabah.model.expression import ONE, ZERO, Expr, symbol

VACCINE = (
    "S' = A - b*S*I - (m + v)*S; E' = b*S*I - (k + m)*E; I' = k*E - (g + m)*I; R' = g*I + v*S - m*R; "
    "A = 1; b = 0.01; m = 0.1; v = 0.2; k = 0.3; g = 0.4"
)
CROWDED = (
    "X' = r*(X + Y) - c*X*Y - (k + q*(X + Y))*X; Y' = c*X*Y - (k + q*(X + Y))*Y; r = 0.5; k = 0.1; q = 0.01; c = 0.001"
)
LOGISTIC = "S' = k*S*(1 - S/K) - b*S*I; I' = b*S*I - g*I; k = 0.3; g = 0.2; K = 10; b = 0.01"
S, I = symbol("S"), symbol("I")  # noqa: E741


@cache
def proof_of(lines):
    return analysed_for(lines, "disease_free_global")._results.proofs.verdict("disease_free_global").proof


def is_accepted(lines, kind=None, change=None, more=()):
    """With the first stage of this kind changed, or left out if the change gives None."""
    proof = proof_of(lines)
    stages = list(proof.theorem.stages)
    if kind:
        k = next(k for k, stage in enumerate(stages) if isinstance(stage, kind))
        stages[k] = change(stages[k])
    with proof.prover.supposing([*proof.certificate.hypotheses, *more], may_assume=False):
        return proof.prover.certify(replace(proof.theorem, stages=tuple(filter(None, stages)))) is not None


def with_first_strictness(**changes):
    return lambda stage: replace(stage, strict=(replace(stage.strict[0], **changes),))


def only_the_margin(stage):
    return replace(stage, strict=(Strictness("I", stage.margins["I"]),))


@pytest.mark.parametrize("lines", [VACCINE, CROWDED, LOGISTIC], ids=["vaccine", "crowded", "logistic"])
def test_the_stages_as_they_were_found_are_accepted(lines):
    assert is_accepted(lines)


TAMPERED = {
    "a bound that was not shown": (VACCINE, Bounds, lambda stage: None),
    "a lower limit": (
        VACCINE,
        Bounds,
        lambda stage: replace(stage, bounds=(replace(stage.bounds[0], limit=stage.bounds[0].limit / 2),)),
    ),
    "a bound that is not approached": (
        VACCINE,
        Bounds,
        lambda stage: replace(
            stage, matrix=((ZERO,),), slacks=((*stage.slacks[0], (stage.matrix[0][0], -stage.bounds[0].room)),)
        ),
    ),
    "another weight": (VACCINE, Decline, lambda stage: replace(stage, weights={**stage.weights, "E": ONE})),
    "a negative term in the slack": (
        VACCINE,
        Decline,
        lambda stage: replace(stage, slacks={"I": (*stage.slacks["I"], (ONE, S), (-ONE, S))}),
    ),
    "a factor with no sign": (
        VACCINE,
        Decline,
        lambda stage: replace(stage, slacks={"I": (*stage.slacks["I"], (S - I,), (I - S,))}),
    ),
    "a margin that may be 0": (VACCINE, Decline, only_the_margin),
    "a room that may be 0": (VACCINE, Decline, with_first_strictness(lifts=())),
    "a term that L' does not have": (VACCINE, Decline, with_first_strictness(product=(ONE,))),
    "a term that the room does not have": (
        VACCINE,
        Decline,
        lambda stage: with_first_strictness(lifts=(Lift(stage.strict[0].lifts[0].quantity, (I,)),))(stage),
    ),
    "a class that is not at rest": (VACCINE, Decline, lambda stage: replace(stage, groups=stage.groups[:-1])),
    "no argument that the host persists": (LOGISTIC, Persists, lambda stage: replace(stage, lifts={})),
    "a class that dies out": (
        LOGISTIC,
        Persists,
        lambda stage: replace(stage, weights={"S": ONE, "I": ONE}),
    ),
    "a higher floor": (
        CROWDED,
        Persists,
        lambda stage: replace(stage, floor=replace(stage.floor, limit=stage.floor.limit * 2)),
    ),
    "a floor that was not shown": (CROWDED, Persists, lambda stage: replace(stage, floor=None)),
}


@pytest.mark.parametrize("name", TAMPERED)
def test_a_tampered_stage_is_rejected(name):
    assert not is_accepted(*TAMPERED[name])


def test_the_margin_alone_is_enough_below_the_threshold():
    strictly = [Fact(fact.value, strict=True) for fact in proof_of(VACCINE).certificate.hypotheses]
    assert is_accepted(VACCINE, Decline, only_the_margin, strictly)


def test_a_square_hides_no_divisor_in_a_slack():
    """Where S is held at 1 from both sides, (1 - S) (S - 1)/(S - 1)^2 = -1 would be a sum of non-negative terms."""
    proof, above, below = proof_of(VACCINE), ONE - S, S - ONE
    known = replace(proof.theorem.at_first, region=(above, below))
    hidden = Expr("pow", (Expr("inv", (below,)), ONE + ONE))
    with proof.prover.supposing((), may_assume=False):
        assert proof.prover.shows(known.is_slack("a product", above * below, ((above, below),)))
        assert not proof.prover.shows(known.is_slack("-1", -ONE, ((above, below, hidden),)))
