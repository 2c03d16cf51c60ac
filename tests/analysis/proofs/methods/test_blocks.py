"""Global stability by the attractor, a block at a time."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from audit.statements import audit
from scipy.optimize import fsolve
from support import analysed, model_of, verdicts_of_the_methods

from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import verify
from wabah.checker.signs import Fact
from wabah.model.evaluation import evaluate
from wabah.model.expression import symbol

VALUES = "A = 1; B = 6; m = 0.1; g = 0.2; k = 0.3; w = 0.15; b = 1; c = 0.4; S(0) = 9; I(0) = 1"
VECTOR = (
    "dS/dt = A - b*S*Y/N - m*S; dI/dt = b*S*Y/N - (g + m)*I; dR/dt = g*I - m*R; dX/dt = B - c*X*I/N - k*X; "
    f"dY/dt = c*X*I/N - k*Y; N = S + I + R; {VALUES}"
)
SPILLOVER = (
    "dX/dt = B - c*X*Y - k*X; dY/dt = c*X*Y - (k + w)*Y; dS/dt = A - b*(I + Y)*S - m*S; "
    f"dI/dt = b*(I + Y)*S - (2*g + m)*I; dR/dt = g*I - m*R; {VALUES}"
)
# The birds come to rest, and then the people have two stable states.
BISTABLE_DOWNSTREAM = (
    "dX/dt = B - c*X*Y - k*X; dY/dt = c*X*Y - (k + w)*Y; dS/dt = A - (b*I^2 + v*Y)*S - m*S; "
    f"dI/dt = (b*I^2 + v*Y)*S - (g + m)*I; v = 0.00001; {VALUES.replace('b = 1', 'b = 0.1')}"
)


@cache
def proof_of(lines):
    return analyze(model_of(lines)._equations).proofs.verdict(Subject.ENDEMIC_GLOBAL).proof


def test_totals_that_tend_to_their_limits_need_not_start_there():
    found = analysed(VECTOR)["proofs"]["endemic_global"]
    assert (found["verdict"], found["hypotheses"], found["region"]) == ("proved", ["R0 > 1"], ["I > 0", "Y > 0"])


def test_a_reservoir_comes_before_the_people_that_it_infects():
    proof = proof_of(SPILLOVER)
    assert [part.block.classes for part in proof.theorem.blocks] == [("X", "Y"), ("S", "I"), ("R",)]
    assert proof.general and len(proof.certificate.hypotheses) == 1


@pytest.mark.parametrize("lines", [VECTOR, SPILLOVER], ids=["vector", "spillover"])
def test_every_step_is_verified(lines):
    checked = checked_steps(proof_of(lines))
    assert not checked.refused and not checked.too_long


def test_one_block_with_two_attractors_spoils_the_whole():
    stable = [found for found in analysed(BISTABLE_DOWNSTREAM)["equilibria"] if found["stable"]]
    assert len(stable) == 2
    assert verdicts_of_the_methods(BISTABLE_DOWNSTREAM)["endemic_global"]["verdict"] == "undecided"


def test_the_solved_relations_give_back_the_true_values():
    def rates(x):
        S, I, R, X, Y = x  # noqa: E741
        infection, biting = S * Y / (S + I + R), 0.4 * X * I / (S + I + R)
        return [1 - infection - 0.1 * S, infection - 0.3 * I, 0.2 * I - 0.1 * R, 6 - biting - 0.3 * X, biting - 0.3 * Y]

    rest = fsolve(rates, [2, 3, 5, 15, 5], xtol=1e-13)
    assert rest.min() > 0.1
    values = model_of(VECTOR).parameters | {f"{name}_star": x for name, x in zip("SIRXY", rest, strict=True)}
    (part,) = proof_of(VECTOR).theorem.blocks
    assert len(part.block.solution) == 5
    for name, formula in part.block.solution.items():
        assert np.isclose(evaluate(formula, values), values[name])


def with_first_block(whole, **changes):
    first, *others = whole.blocks
    return replace(whole, blocks=(first._replace(**changes), *others))


@pytest.mark.parametrize(
    "change",
    [
        lambda theorem: replace(theorem, blocks=theorem.blocks[:-1]),
        lambda theorem: replace(theorem, blocks=theorem.blocks[::-1]),
        lambda theorem: replace(theorem, present=("I",)),
        lambda theorem: replace(theorem, at_rest=dict.fromkeys(theorem.at_rest, symbol("A"))),
        lambda theorem: replace(theorem, persistence=replace(theorem.persistence, stages=())),
        lambda theorem: with_first_block(theorem, hypotheses=(Fact(symbol("b") - symbol("c")),)),
        lambda theorem: with_first_block(theorem, theorem=theorem.blocks[1].theorem),
        lambda theorem: with_first_block(
            theorem, theorem=replace(theorem.blocks[0].theorem, facts=(Fact(symbol("X") - symbol("Y")),))
        ),
    ],
)
def test_a_wrong_part_is_rejected(change):
    theorem = change(proof_of(SPILLOVER).theorem)
    with pytest.raises(Rejected):
        list(theorem.obligations())


def test_a_parameter_that_is_zero_cannot_be_supposed_at_most_zero():
    """It is true, but a block reads every name as positive, and could show anything from that."""
    theorem = proof_of(VECTOR.replace("(g + m)*I", "(g + m + d)*I") + "; d = 0").theorem
    assert list(theorem.obligations())
    with pytest.raises(Rejected, match="not positive"):
        list(replace(theorem, conditions=(*theorem.conditions, Fact(-symbol("d")))).obligations())


def test_a_wrong_solution_of_the_relations_is_rejected():
    certificate = proof_of(VECTOR).certificate
    (part,) = certificate.theorem.blocks
    verify(certificate)
    for name, value in part.block.solution.items():
        block = replace(part.block, solution={**part.block.solution, name: value * 2})
        wrong = with_first_block(certificate.theorem, block=block, theorem=replace(part.theorem, setting=block.setting))
        with pytest.raises(Rejected):
            verify(replace(certificate, theorem=wrong))


def test_the_audit_finds_no_counterexample():
    outcome = audit(VECTOR.replace("; ", "\n"))
    assert outcome.tried["endemic_global"] == outcome.tried["persistence"] == 1
    assert not outcome.failures
