"""A step that does not verify is never printed."""

from dataclasses import replace
from functools import cache

import pytest
from support import model_of

from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.steps import Characteristic, Display, Either, Let, Matrix, Where, chain, display, rate
from wabah.analysis.proofs.verdicts import Subject
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.messages import message
from wabah.model.expression import ZERO, add, symbol

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; A = 1; b = 1; m = 0.1; g = 0.3"
S, I, A, b, m, g, R0, S0 = map(symbol, ["S", "I", "A", "b", "m", "g", "R0", "S_dfe"])  # noqa: E741
BELOW_S0 = Where([Hypothesis(S, "<=", S0)])
EXACT, AT_MOST = (g + m) * (R0 * S / S0 - 1) * I, (g + m) * (R0 - 1) * I


@cache
def proof_of(subject=Subject.DISEASE_FREE_LOCAL, lines=SIR):
    return analyze(model_of(lines)._equations).proofs.verdict(subject).proof


def is_replaced_by_one_sentence(checked):
    return len(checked.steps) == 1 and "verified in exact arithmetic" in checked.steps[0]


def test_a_true_chain_is_printed_whole():
    shown = display(chain(rate(I), ("=", EXACT), ("<=", AT_MOST), ("<=", ZERO), where=BELOW_S0))
    checked = checked_steps(proof_of(), [shown])
    assert not checked.refused
    assert str(checked.steps[0].rows[0]) == "I' = (g + m)*(R0*S/S_dfe - 1)*I <= (g + m)*(R0 - 1)*I <= 0"


@pytest.mark.parametrize(
    "false",
    [
        chain(rate(I), ("=", AT_MOST), where=BELOW_S0),
        chain(rate(I), ("<=", AT_MOST)),
        chain(rate(I), ("<", ZERO), where=BELOW_S0),
        chain(R0, (">", A / A)),
        Let(b, g + m),
    ],
    ids=["no identity", "outside its region", "not strict", "against the hypothesis", "a letter in use"],
)
def test_a_false_step_is_refused_in_a_display_and_in_a_sentence(false):
    for step in (display(false), message("Here {signs}.", signs=false)):
        checked = checked_steps(proof_of(), [step])
        assert checked.refused and is_replaced_by_one_sentence(checked)


def test_a_chain_with_a_false_middle_is_printed_without_it():
    checked = checked_steps(proof_of(), [display(chain(rate(I), ("=", AT_MOST), ("<=", ZERO), where=BELOW_S0))])
    assert checked.refused and str(checked.steps[0].rows[0]) == "I' <= 0"


def test_an_alternative_does_not_know_what_the_refused_steps_defined():
    defining = [display(Let(symbol("L"), I)), display(chain(symbol("L"), ("=", S)))]
    checked = checked_steps(proof_of(), [Either(defining, [display(Let(symbol("L"), S))])])
    assert [str(step.rows[0]) for step in checked.steps] == ["L = S"]


def test_a_formula_too_long_to_print_is_counted_apart():
    long = add(S**power for power in range(2, 200))
    checked = checked_steps(proof_of(), [display(Let(symbol("L"), long))])
    assert (checked.refused, checked.too_long) == ([], 1) and is_replaced_by_one_sentence(checked)


@pytest.mark.parametrize("kind", [Matrix, Characteristic, Display])
def test_a_corrupted_step_of_a_real_proof_is_refused(kind):
    proof = proof_of(Subject.ENDEMIC_LOCAL)
    steps = proof.method.steps(proof)
    index, step = next((k, step) for k, step in enumerate(steps) if isinstance(step, kind))
    if kind is Matrix:
        steps[index] = replace(step, rows=step.rows[::-1])
    elif kind is Characteristic:
        steps[index] = replace(step, product=step.product + m)
    else:
        steps[index] = display(chain(step.rows[0].left, ("=", step.rows[0].sides[0][1] + m)))
    assert not checked_steps(proof).refused
    assert is_replaced_by_one_sentence(checked_steps(proof, steps))


@pytest.mark.parametrize(
    "lines",
    [
        "S' = A - b*S*I - m*S; I' = b*S*I - m*I - min(r*I, h); A = 1; b = 1; m = 0.1; r = 1; h = 1",
        "S' = g*I - c*W*S; I' = c*W*S - g*I; W' = k*I - u*W; g = 1; c = 1; k = 1; u = 1; S(0) = 5; I(0) = 1",
        "x' = a*y*(1 - x) - r*x; y' = c*x(t - tau)*(1 - y(t - tau)) - m*y; a = 1; r = 1; c = 1; m = 2; tau = 1",
        "I' = b*(N - I - R)*I - g*I; R' = g*I - w*R; b = 1; N = 9; g = 1; w = 1",
        "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; A = 1; b = 1; m = 0.1; g = -0.05",
    ],
    ids=["a cap", "a conserved total that feeds a class", "a delay", "a class left out", "for the values alone"],
)
def test_no_step_is_refused_for_these_kinds_of_model(lines):
    proofs = analyze(model_of(lines)._equations).proofs
    for subject in (Subject.POSITIVITY, Subject.BOUNDED):
        checked = checked_steps(proofs.verdict(subject).proof)
        assert (checked.refused, checked.too_long) == ([], 0)
