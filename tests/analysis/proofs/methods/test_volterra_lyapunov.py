"""Global stability of the endemic state, by a function of Volterra's type."""

from unittest import mock

import pytest
from audit.statements import audit
from support import analysed
from support.volterra import MODELS, proof_of, with_values

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods.volterra_lyapunov.linear_program import LinearProgram

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
VALUES = "; A = 1; b = 1; m = 0.1; g = 0.3"


def test_waning_immunity():
    lines = SIR.replace("- m*S", "- m*S + w*R").replace("- m*R", "- (m + w)*R") + VALUES + "; w = 0.05"
    found = analysed(lines)["proofs"]["endemic_global"]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, ["R0 > 1"])


def test_a_share_vaccinated_at_birth_needs_no_further_assumption():
    lines = SIR.replace("S' = A", "S' = (1 - p)*A").replace("R' = ", "R' = p*A + ") + VALUES + "; p = 0.6"
    found = analysed(lines)["proofs"]
    assert found["endemic_global"]["hypotheses"] == ["R0 > 1", "p < 1"]
    assert found["disease_free_global"]["hypotheses"] == ["R0 <= 1", "p < 1"]


def further_hypotheses(proof):
    return [str(fact.value) for fact in proof.certificate.hypotheses if fact not in proof.problem.r0.above]


def assert_every_step_is_verified(proof):
    checked = checked_steps(proof)
    assert (checked.refused, checked.too_long) == ([], 0)


@pytest.mark.parametrize(
    "name",
    ["vaccinated", "host and vector", "Beddington-DeAngelis", "non-monotone, waning", "killer cells", "standard SIS"],
)
def test_is_proved_on_r0_alone(name):
    proof = proof_of(MODELS[name])
    assert proof.general and further_hypotheses(proof) == []
    assert_every_step_is_verified(proof)


def test_standard_incidence_with_waning_needs_one_inequality():
    """The rate of (R - R*)^2/(2 N) has (R - R*)^2/N times m + w + N'/(2 N), and N' >= -(m + d) N."""
    proof = proof_of(MODELS["standard SIRS"])
    assert proof.general and further_hypotheses(proof) == ["m + 2*w - d"]
    assert_every_step_is_verified(proof)


def test_an_immune_response_needs_its_own_threshold():
    """I* = r/c and S* = A c/(m c + b r), so that p Z* = b S* - g."""
    proof = proof_of(MODELS["immune response"])
    assert proof.general and further_hypotheses(proof) == ["A*b*c - b*g*r - m*g*c"]
    assert_every_step_is_verified(proof)


@pytest.mark.parametrize("name", ["two groups", "power of S"])
def test_an_irrational_state_is_no_obstacle(name):
    proof = proof_of(MODELS[name])
    assert proof.covers_the_values
    assert_every_step_is_verified(proof)


def test_three_groups_are_proved_at_the_given_values():
    """Their R0 is the root of a cubic, but the weights of the block are those of Kirchhoff's theorem all the same."""
    proof = proof_of(MODELS["three groups"])
    assert proof.covers_the_values and proof.certificate.parts[0].proof.general
    assert not checked_steps(proof).refused


def test_the_function_bounds_the_solutions_without_a_region():
    """S* = (g - r)/c and b I* = A/S* - m, and nothing is assumed but that these are positive."""
    proof = proof_of("S' = A - b*S*I - m*S; I' = c*S*I + r*I - g*I; R' = g*I - m*R")
    assert proof.general and proof.theorem.bounds_its_solutions
    assert set(further_hypotheses(proof)) <= {"g - r", "A*c + m*r - m*g"}
    assert_every_step_is_verified(proof)


@pytest.mark.parametrize(
    "equations",
    [
        # An incidence that is convex in I bends the branch back, and can cycle.
        "S' = A - b*S*I*(1 + a*I) - m*S; I' = b*S*I*(1 + a*I) - (g + m)*I",
        # Three stages of immunity can cycle.
        "S' = m - b*S*I - m*S + w*Z; I' = b*S*I - (g + m)*I; X' = g*I - (w + m)*X; Y' = w*X - (w + m)*Y; "
        "Z' = w*Y - (w + m)*Z",
        # So can a host that grows logistically, if the incidence saturates in S.
        "S' = k*S*(1 - S/K) - b*S*I/(1 + a*S); I' = b*S*I/(1 + a*S) - g*I",
    ],
)
def test_a_false_neighbour_is_not_proved_on_r0_alone(equations):
    proof = proof_of(equations)
    assert proof is None or not proof.general or proof.prover.special_values or further_hypotheses(proof)


def test_a_search_that_fails_does_no_algebra():
    with mock.patch.object(LinearProgram, "exactly", side_effect=AssertionError):
        assert proof_of("S' = A - b*S*I*(1 + c*I^2) - m*S; I' = b*S*I*(1 + c*I^2) - (g + m)*I") is None


def test_the_audit_finds_no_counterexample():
    lines = with_values(MODELS["Beddington-DeAngelis"]).split("; ")
    outcome = audit("\n".join(f"d{line[0]}/dt{line[2:]}" if line[1] == "'" else line for line in lines))
    assert outcome.tried["endemic_global"] == 1
    assert not outcome.failures
