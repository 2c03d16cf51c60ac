"""Cooperative and sublinear blocks."""

import pytest
from support.blocks import accepts, block_of, new_hypotheses, proof_by

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods.geometric.cooperative import Cooperative
from wabah.checker.signs import Fact
from wabah.model.expression import symbol

VALUES = "b = 0.9; c = 0.4; r = 0.1; m = 0.1; k = 0.3; a = 0.5; tau = 2; x(0) = 0.1; y(0) = 0.1"
ROSS = "x' = b*y*(1 - x) - r*x; y' = c*x*(1 - y) - m*y"
STAGED = "x' = b*z*(1 - x) - r*x; y' = k*x - m*y; z' = c*y - a*z"
BELOW_ONE = ["1 - x", "1 - y"]


def tried(equations, bounds=BELOW_ONE):
    return proof_by(Cooperative(), block_of(f"{equations}; {VALUES}", bounds=bounds))


@pytest.mark.parametrize(
    "equations",
    [ROSS, STAGED, "x' = b*y(t - tau)*(1 - x) - r*x; y' = c*x(t - tau)/(1 + a*x(t - tau)) - m*y"],
    ids=["Ross and Macdonald", "linear stages", "delays"],
)
def test_is_proved_for_all_parameters_and_every_step_is_verified(equations):
    proof = tried(equations)
    checked = checked_steps(proof)
    assert not new_hypotheses(proof) and not checked.refused and not checked.too_long


@pytest.mark.parametrize(
    "equations",
    [
        "x' = b*y^2*(1 - x) - r*x; y' = c*x*(1 - y) - m*y",
        "x' = b*y - r*x; y' = r*x - b*y",
        "x' = b*y*(1 - x(t - tau)) - r*x; y' = c*x - m*y",
    ],
    ids=["a threshold in the dose", "a line of equilibria", "a delayed brake"],
)
def test_a_false_neighbour_is_not_proved(equations):
    assert not tried(equations)


def test_only_a_known_ceiling_may_be_used():
    proof = tried(ROSS, [*BELOW_ONE, "x - m"])
    floor = proof.theorem.facts[-1]
    assert floor not in proof.theorem.ceilings
    assert not accepts(proof, ceilings=(*proof.theorem.ceilings, floor))
    assert not accepts(proof, ceilings=(*proof.theorem.ceilings, Fact(symbol("m") - symbol("x"))))


def test_strictness_must_come_from_an_earlier_class():
    proof = tried(STAGED)
    assert not accepts(proof, order=proof.theorem.order[::-1])
    assert not accepts(proof, order=tuple((name, None) for name, _ in proof.theorem.order))
    assert not accepts(proof, order=proof.theorem.order[:2])
