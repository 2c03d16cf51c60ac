"""Uniform persistence."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import analysed, model_of

from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.invasion import Invasion
from wabah.checker.limit_system import Fed, SteadyTotal
from wabah.model.expression import ONE, ZERO, number, symbol

VALUES = "A = 1; m = 0.1; g = 0.2; k = 0.3; w = 0.15; b = 0.2; S(0) = 9; I(0) = 1"
SEIRS = f"S' = A - b*S*I - m*S + w*R; E' = b*S*I - (k + m)*E; I' = k*E - (g + m)*I; R' = g*I - (m + w)*R; {VALUES}"
LOGISTIC = f"S' = k*S*(1 - (S + I)/K) - b*S*I; I' = b*S*I - g*I; K = 10; {VALUES}"
DELAYED = f"S' = A - b*S*I(t - tau) - m*S; I' = b*S*I(t - tau) - (g + m)*I; tau = 3; {VALUES}"
ROSS = "x' = b*(1 - x)*y - g*x; y' = k*(1 - y)*x - m*y; b = 1; g = 0.2; k = 0.3; m = 0.1; x(0) = 0.1"
# The surfaces infect only at second order, so they are no part of the linear system.
SURFACES = f"S' = A - b*S*I - w*S*C^2 - m*S; I' = b*S*I + w*S*C^2 - (g + m)*I; C' = k*I - g*C; {VALUES}"
# Both the sum and the difference of the patches grow, so the determinant has the wrong sign.
PATCHES = (
    "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I + v*(J - I); U' = A - b*U*J - m*U; "
    f"J' = b*U*J - (g + m)*J + v*(I - J); v = 0.01; {VALUES}"
)
STRAINS = f"S' = A - b*S*I - c*S*J - m*S; I' = b*S*I - (g + m)*I; J' = c*S*J - (k + m)*J; c = 0.06; J(0) = 1; {VALUES}"
AQUATIC = (
    "S' = m*N - b*S*Y/N - m*S; I' = b*S*Y/N - (g + m)*I; L' = f*(1 - L/K)*(X + Y) - (e + w)*L; "
    f"X' = e*L - c*X*I/N - k*X; Y' = c*X*I/N - k*Y; N = 10; f = 6; K = 300; e = 0.08; c = 0.3; {VALUES}"
)
GROUPS = (
    "x' = (b*x + c*y)*(1 - x) - g*x; y' = (k*x + w*y)*(1 - y) - m*y; "
    "b = 0.4; c = 0.1; k = 0.1; w = 0.05; g = 0.2; m = 0.3; x(0) = 0.1; y(0) = 0.1"
)
# The disease-free state is the root of a quadratic.
DIVIDING = f"S' = A - m*S + k*S*(1 - S/K) - b*S*V; I' = b*S*V - g*I; V' = w*I - k*V; K = 15; {VALUES}"
# Below the level L the host dies out, and takes the disease with it.
ALLEE = f"S' = k*S*(S - L)*(1 - S/K) - b*S*I; I' = b*S*I - g*I; K = 10; L = 0.5; {VALUES}"


@cache
def proof_of(lines):
    return analyze(model_of(lines)._equations).proofs.verdict(Subject.PERSISTENCE).proof


@pytest.mark.parametrize(
    ("lines", "start"),
    [(SEIRS, ["E + I > 0"]), (LOGISTIC, ["S > 0", "I > 0"]), (DELAYED, ["I > 0"]), (SURFACES, ["I > 0"])],
    ids=["SEIRS", "logistic", "delayed", "surfaces"],
)
def test_r0_above_one_is_enough(lines, start):
    found = analysed(lines)["proofs"]["persistence"]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, ["R0 > 1"])
    assert found["region"] == start


@pytest.mark.parametrize("lines", [SEIRS, LOGISTIC, DELAYED, ROSS, PATCHES, AQUATIC, DIVIDING], ids=range(7))
def test_every_step_is_verified(lines):
    checked = checked_steps(proof_of(lines))
    assert not checked.refused and not checked.too_long


def test_patches_that_both_grow_are_proved_by_a_vector():
    assert analysed(PATCHES)["proofs"]["persistence"]["verdict"] == "proved"
    assert proof_of(PATCHES).theorem.stages[2].weights == (ONE, ONE)


def test_two_groups_need_only_their_own_r0():
    for subject in ("persistence", "endemic_global"):
        found = analysed(GROUPS)["proofs"][subject]
        assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, ["R0 > 1"])


@pytest.mark.parametrize(
    ("lines", "level"),
    [
        ("S' = g*I - b*S*I; I' = b*S*I - g*I; b = 1; g = 1; S(0) = 9; I(0) = 1", "S + I = N"),
        (
            "S' = g*I - b*S*I + v*(U - S); I' = b*S*I - g*I + v*(J - I); U' = g*J - b*U*J + v*(S - U); "
            "J' = b*U*J - g*J + v*(I - J); b = 1; g = 1; v = 0.01; S(0) = 9; I(0) = 1; U(0) = 10",
            "S + I + U + J = 20",
        ),
    ],
    ids=["for all parameters", "at the values"],
)
def test_the_theorem_keeps_to_the_level_of_a_conserved_total(lines, level):
    """With a total below g/b = 1, the infected classes only fall."""
    found = analysed(lines)["proofs"]["persistence"]
    assert (found["verdict"], found["region"][0]) == ("proved", level)


def test_a_vector_with_an_aquatic_stage_must_outgrow_its_losses():
    found = analysed(AQUATIC)["proofs"]["persistence"]
    assert (found["verdict"], found["for_all_parameters"]) == ("proved", True)
    assert found["region"][-2:] == ["L + X > 0", "I + Y > 0"]
    assert len(found["hypotheses"]) == 2


def test_a_disease_free_state_may_be_irrational():
    assert analysed(DIVIDING)["proofs"]["persistence"]["verdict"] == "proved"


def test_a_stable_disease_free_state_refutes_it():
    found = analysed(SEIRS.replace("b = 0.2", "b = 0.01"))["proofs"]["persistence"]
    assert (found["verdict"], found["hypotheses"]) == ("refuted", ["R0 > 1"])


def test_a_strain_that_loses_does_not_persist():
    assert analysed(STRAINS)["proofs"]["persistence"]["theorem"] is None


def test_a_host_that_can_die_out_gives_no_theorem():
    run = solve_ivp(
        lambda _, x: [0.3 * x[0] * (x[0] - 0.5) * (1 - x[0] / 10) - 0.2 * x[0] * x[1], 0.2 * x[0] * x[1] - 0.2 * x[1]],
        (0, 200),
        [0.4, 0.1],
    )
    assert np.abs(run.y[:, -1]).max() < 1e-4
    assert analysed(ALLEE)["proofs"]["persistence"]["theorem"] is None


def test_solutions_that_leave_the_domain_of_a_power_give_no_theorem():
    def rates(_, x):
        infection = x[0] * x[1] * max(1 - x[2] / 2, 0) ** 1.5
        return [1 - infection - 0.1 * x[0], infection - 0.3 * x[1], 0.2 * x[1] - 0.1 * x[2]]

    assert solve_ivp(rates, (0, 10), [9, 1, 0], rtol=1e-8).y[2].max() > 2
    infection = "S*I*(1 - R/K)^1.5"
    lines = f"S' = A - {infection} - m*S; I' = {infection} - (g + m)*I; R' = g*I - m*R; K = 2; {VALUES}"
    for subject in ("persistence", "well_posed"):
        assert analysed(lines)["proofs"][subject]["verdict"] == "undecided"


def changed_invasion(**changes):
    def change(stages):
        return [replace(own, **changes) if isinstance(own, Invasion) else own for own in stages]

    return change


@pytest.mark.parametrize(
    "change",
    [
        lambda stages: [Fed("I"), *stages],
        lambda stages: stages[::-1],
        lambda stages: [*stages, SteadyTotal(("S", "E", "I"), symbol("A") / symbol("m"), "S")],
        lambda stages: [*stages, SteadyTotal(("S", "E", "I", "R"), symbol("A"), "R")],
        changed_invasion(classes=("I",), core=("I",), links=()),
        changed_invasion(core=("E",)),
        changed_invasion(links=(("E", "I"),)),
        changed_invasion(groups=()),
        changed_invasion(new=((ZERO, ONE), (ZERO, ZERO)), eigenvalue=number(2)),
        changed_invasion(groups=(("S",), ("R",))),
        changed_invasion(state={"S": number(1000), "E": ZERO, "I": ZERO, "R": ZERO}),
        changed_invasion(weights=(ONE, -ONE)),
    ],
)
def test_a_wrong_stage_gets_no_certificate(change):
    proof = proof_of(SEIRS)
    theorem = proof.theorem
    with proof.prover.own_budget(1), proof.prover.supposing(proof.certificate.hypotheses, may_assume=False):
        assert proof.prover.certify(replace(theorem, stages=theorem.stages))
        assert proof.prover.certify(replace(theorem, stages=tuple(change(theorem.stages)))) is None
