"""Global stability of the disease-free state."""

from unittest import mock

import pytest
from audit.statements import audit_result
from support import analysed_for, model_of
from support.pencil import redo

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods import METHODS
from wabah.analysis.proofs.verdicts import Subject

FREE = Subject.DISEASE_FREE_GLOBAL
RATES = "A = 1; m = 0.1; g = 0.2; d = 0.05; k = 0.3; w = 0.15; "


def model(equations, values):
    """In the form that the audit reads."""
    return "; ".join("d" + line.replace(" =", "/dt =", 1) for line in equations.split("; ")) + "; " + values


SIR = model("S = A - b*S*I - m*S; I = b*S*I - (g + m + d)*I; R = g*I - m*R", RATES + "b = 0.035")
WANING_VACCINE = model(
    "S = A - b*S*I - (m + v)*S + p*w*V; V = v*S - c*V*I - (m + w)*V; I = b*S*I + c*V*I - (g + m)*I",
    RATES + "b = 0.01; c = 0.002; v = 0.2; p = 0.5",
)
RESERVOIR = model(
    "X = A - c*X*Y/(X + Y) - k*X; Y = c*X*Y/(X + Y) - (k + d)*Y; S = A - (b*I + a*Y)*S - m*S; "
    "I = (b*I + a*Y)*S - (g + m)*I",
    RATES + "a = 5; b = 0.01; c = 0.2",
)
TWO_ROUTES = model(
    "S = A - (b*Y + a*I)*S - m*S; I = (b*Y + a*I)*S - (g + m)*I; X = B - c*X*I - k*X; Y = c*X*I - k*Y",
    RATES + "B = 2; a = 0.01; b = 0.01; c = 0.02",
)
TWO_GROUPS = model(
    "S = A - S*(a*I + b*J) - m*S; I = S*(a*I + b*J) - (g + m)*I; T = B - T*(c*I + e*J) - w*T; J = T*(c*I + e*J) - k*J",
    RATES + "B = 2; a = 0.01; b = 0.005; c = 0.004; e = 0.012",
)
WITH_DEATHS = model(
    "S = A - b*S*Y/N - m*S; I = b*S*Y/N - (g + m + d)*I; R = g*I - m*R; X = B - c*X*I/N - k*X; Y = c*X*I/N - k*Y",
    RATES + "N = S + I + R; B = 3; c = 0.3; b = ",
)
LOGISTIC = model("S = k*S*(1 - S/K) - b*S*I; I = b*S*I - g*I", RATES + "K = 10; b = 0.01")
CROWDED_VECTOR = model(
    "S = A - b*S*Y - m*S; I = b*S*Y - (g + m)*I; X = r*(X + Y) - c*X*I - (k + q*(X + Y))*X; "
    "Y = c*X*I - (k + q*(X + Y))*Y",
    RATES + "r = 0.5; q = 0.01; b = 0.01; c = 0.01",
)
LARVAE = model(
    "S = A - b*S*Y - m*S; I = b*S*Y - (g + m)*I; Q = f*(1 - Q/K)*(X + Y) - w*Q; X = d*Q - c*X*I - k*X; Y = c*X*I - k*Y",
    RATES + "f = 6; K = 30; b = 0.01; c = 0.05",
)
T_CELLS = model(
    "T = A - m*T + r*T*(1 - T/K) - b*V*T; I = b*V*T - k*I; V = p*I - c*V",
    RATES + "r = 0.3; K = 14; p = 2; c = 3; b = 0.01",
)
# The rate of vaccination is as large as that of waning, and N can fall far, so only S/N is bounded well enough.
VACCINE_AND_DEATHS = model(
    "S = A - b*S*I/N - (m + v)*S + w*V; V = v*S - (m + w)*V; I = b*S*I/N - (g + m + d)*I",
    "N = S + V + I; A = 1; m = 0.001; v = 0.1; w = 0.1; g = 0.002; d = 0.002; b = 0.007",
)
LEAKY = model(
    "S = m - b*S*I - (m + v)*S + g*I + w*V; V = v*S - s*b*V*I - (m + w)*V; I = b*(S + s*V)*I - (g + m)*I",
    "m = 0.01; g = 1; v = 0.5; w = 0.01; s = 0.2; b = ",
)
TREATMENT = model("S = A - b*S*I - m*S; I = b*S*I - m*I - r*I/(1 + 10*I)", "A = 1; m = 0.1; r = 1; b = ")
RELAPSE = model("S = A - b*S*U - m*S; U = b*S*U + c*U*T - (g + m)*U; T = g*U - c*U*T - m*T", RATES + "b = 0.025; c = ")


def result(lines):
    return analysed_for(lines, FREE).to_dict()


def verdict(lines):
    return result(lines)["proofs"]["disease_free_global"]


@pytest.mark.parametrize(
    ("lines", "hypotheses"),
    [
        pytest.param(SIR, ["R0 <= 1"], id="R0 is exactly 1"),
        pytest.param(WANING_VACCINE, ["R0 <= 1", "m + w > p*w"], id="waning vaccine"),
        pytest.param(RESERVOIR, ["R0 <= 1"], id="reservoir"),
        pytest.param(TWO_ROUTES, ["R0 <= 1"], id="two routes"),
        pytest.param(TWO_GROUPS, ["R0 < 1"], id="two groups"),
        pytest.param(TREATMENT + "0.005", ["A*b/m^2 <= 1"], id="limited treatment"),
        pytest.param(LOGISTIC, ["R0 <= 1"], id="logistic"),
        pytest.param(CROWDED_VECTOR, ["R0 <= 1", "r > k"], id="crowded vector"),
        pytest.param(T_CELLS, ["R0 <= 1"], id="T cells"),
        # N >= A/(m + d), and more sharply N >= A g/(m (g + d)), since S + I + (1 + d/g) R tends to A/m.
        pytest.param(WITH_DEATHS + "0.1", ["R0^2*(m + d)/m <= 1"], id="deaths"),
        pytest.param(WITH_DEATHS + "0.25", ["R0^2*(g + d)/g <= 1"], id="deaths, nearer the threshold"),
        # The larvae are at most K, and at rest they are K (1 - w k/(f d)).
        pytest.param(LARVAE, ["R0^2*f*d/(f*d - w*k) <= 1", "f*d > w*k"], id="larvae"),
    ],
)
def test_a_theorem_for_all_parameters_has_these_hypotheses_and_every_step_is_verified(lines, hypotheses):
    found = verdict(lines)
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, hypotheses)
    checked = checked_steps(analysed_for(lines, FREE)._results.proofs.verdict(FREE).proof)
    assert (checked.refused, checked.too_long) == ([], 0)


@pytest.mark.parametrize("lines", [RESERVOIR, WITH_DEATHS + "0.25", LOGISTIC], ids=["reservoir", "deaths", "logistic"])
def test_the_independent_reader_redoes_the_steps(lines):
    assert redo(analysed_for(lines, FREE)._results.proofs, FREE)["="] >= 3


def test_a_stricter_threshold_has_a_name():
    assert "R1 = R0^2*(m + d)/m <= 1" in verdict(WITH_DEATHS + "0.1")["theorem"]


def test_a_threshold_is_no_multiple_of_an_r0_that_is_0():
    lines = SIR.replace("A = 1", "A = 0") + "; S(0) = 9; I(0) = 1"
    assert not any("R0" in own for own in verdict(lines)["hypotheses"])
    assert not checked_steps(analysed_for(lines, FREE)._results.proofs.verdict(FREE).proof).refused


def test_a_logistic_population_must_be_there_at_the_start():
    assert "start with S > 0" in verdict(LOGISTIC)["theorem"]


def test_the_share_of_the_susceptible_is_bounded_at_the_given_values():
    found = verdict(VACCINE_AND_DEATHS)
    assert (found["verdict"], found["for_all_parameters"]) == ("proved", False)


def test_treatment_that_saturates_slowly_is_bounded_with_the_infection():
    """0.1 (10 - I) < 0.1 + 1/(1 + 0.1 I) for all I, though 0.1*10 > 0.1 + 1/(1 + 0.1*10)."""
    found = verdict(TREATMENT.replace("10*I", "0.1*I") + "0.1")
    assert (found["verdict"], found["for_all_parameters"]) == ("proved", False)


@pytest.mark.parametrize(
    "lines",
    [
        # R0 = 0.914, and those who recover are not protected, which bends the branch back.
        pytest.param(LEAKY + "4", id="leaky vaccine"),
        # R0 = 0.909, and 1/(1 + I) = 0.1 + 1/(1 + 10 I) at I = 0.0127 and at I = 7.89.
        pytest.param(TREATMENT + "0.1", id="limited treatment"),
        # R0 = 5/6, and U'/U = 1/(U + 4) + 0.2 U/(U + 0.1) - 0.3 is positive at U = 1.
        pytest.param(RELAPSE + "1", id="relapse"),
    ],
)
def test_nothing_is_proved_at_values_with_an_endemic_state(lines):
    kept = [entry for entry in METHODS if entry.subject in ("positivity", "bounded", FREE)]
    with (
        mock.patch("wabah.analysis.proofs.attempts.METHODS", kept),
        mock.patch("wabah.analysis.proofs.global_stability.other_equilibrium", return_value=None),
        mock.patch("wabah.analysis.proofs.global_stability.from_many_starts", return_value=None),
    ):
        found = model_of(lines).analyze().to_dict()
    assert found["r0"]["value"] < 1 and any(state["kind"] == "endemic" for state in found["equilibria"])
    assert found["proofs"]["disease_free_global"]["verdict"] == "undecided"


def test_the_audit_reads_a_stricter_threshold_and_finds_no_counterexample():
    lines = WITH_DEATHS + "0.1"
    findings = [own for own in result(lines)["findings"] if own["id"] == "disease_free_global"]
    outcome = audit_result(lines.replace("; ", "\n"), result(lines) | {"findings": findings}, draws=4)
    assert outcome.tried["disease_free_global"] == 1
    assert not outcome.failures
