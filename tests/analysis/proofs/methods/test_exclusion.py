"""Global stability of a state with some classes absent: competitive exclusion and its relatives."""

from dataclasses import replace

import pytest
from audit.statements import audit_result
from support import analysed_for

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject
from wabah.analysis.statements.theorems import theorem_statement
from wabah.checker.theorems.exclusion import Exclusion, Outgrown
from wabah.model.expression import ONE, symbol

VALUES = "; A = 1; b = 0.2; c = 0.06; m = 0.1; g = 0.3; k = 0.4; w = 0.05; S(0) = 9; I(0) = 1"
TWO = "dS/dt = A - b*S*I - c*S*J - m*S; dI/dt = b*S*I - g*I; dJ/dt = c*S*J - k*J" + VALUES
SIS = "dS/dt = A - b*S*I - c*S*J - m*S + g*I + k*J; dI/dt = b*S*I - (g + m)*I; dJ/dt = c*S*J - (k + m)*J" + VALUES
STANDARD = (
    "dS/dt = A - (b*I + c*J)*S/N - m*S; dI/dt = b*S*I/N - (w + m)*I; dJ/dt = c*S*J/N - (k + m)*J; N = S + I + J"
    + VALUES
)
LARGEST_WINS = ["R_1 > 1", "R_1 > R_2"]
TRUE = {
    "two strains": (TWO, Exclusion, LARGEST_WINS),
    "a latent stage": (TWO.replace("dJ/dt = c*S*J", "dE/dt = c*S*J - w*E; dJ/dt = w*E"), Exclusion, LARGEST_WINS),
    "a vaccine against one strain": (
        "dS/dt = A - b*S*I - c*S*J - (m + w)*S; dV/dt = w*S - c*V*J - m*V; dI/dt = b*S*I - g*I;"
        "dJ/dt = c*(S + V)*J - k*J" + VALUES,
        Exclusion,
        LARGEST_WINS,
    ),
    # Saturation lets the weaker strain in, so its own number no longer decides.
    "saturation": (TWO.replace("b*S*I", "b*S*I/(1 + w*I)"), Exclusion, ["R_1 > 1", "R_inv < 1"]),
    "recovery without immunity": (SIS, Outgrown, LARGEST_WINS),
    "mutation into the winner": (
        "dS/dt = A - b*S*I - c*S*J - m*S; dI/dt = b*S*I + w*J - (g + m)*I; dJ/dt = c*S*J - (k + m + w)*J" + VALUES,
        Outgrown,
        LARGEST_WINS,
    ),
}
# Van den Driessche and Watmough (2002): J takes over the hosts of I, and so can invade with the smaller number.
SUPERINFECTION = (
    "dS/dt = A - b*S*I - c*S*J - m*S + g*I + k*J; dI/dt = b*S*I - (g + m)*I - w*I*J;"
    "dJ/dt = c*S*J - (k + m)*J + w*I*J" + VALUES
)


def analysed(lines):
    return analysed_for(lines, "boundary_global", "boundary_local").to_dict()


def proofs_of(lines, subject=Subject.BOUNDARY_GLOBAL):
    subjects = ("boundary_global", "boundary_local") if subject.startswith("boundary") else (subject,)
    return analysed_for(lines, *subjects)._results.proofs


def theorem_of(lines, subject=Subject.BOUNDARY_GLOBAL):
    """Its proof and its hypotheses, once every step has been verified."""
    proofs = proofs_of(lines, subject)
    verdict = proofs.verdict(subject)
    checked = checked_steps(verdict.proof)
    assert verdict.verdict == "proved" and verdict.proof.general and not checked.refused and not checked.too_long
    return verdict.proof, list(map(str, theorem_statement(proofs, subject, verdict.proof).hypotheses))


@pytest.mark.parametrize("name", TRUE)
def test_it_is_proved_in_the_strains_own_numbers(name):
    lines, kind, expected = TRUE[name]
    proof, hypotheses = theorem_of(lines)
    assert isinstance(proof.theorem, kind) and hypotheses == expected


def test_the_json_says_what_the_numbers_are():
    result = analysed(TWO)
    assert result["proofs"]["boundary_global"]["where"] == {"R_1": "A*b/(m*g)", "R_2": "A*c/(m*k)"}
    assert result["proofs"]["boundary_local"]["verdict"] == "proved"
    assert not [found for found in result["findings"] if found["id"] == "endemic_global.verdict"]


def test_a_model_with_one_strain_has_no_finding_on_the_boundary():
    result = analysed("dS/dt = A - b*S*I - m*S; dI/dt = b*S*I - g*I" + VALUES)
    assert not [found for found in result["findings"] if found["id"].startswith("boundary")]


def test_logistic_hosts_lose_the_disease_below_the_threshold():
    lines = "dS/dt = k*S*(1 - S/K) - b*S*I; dI/dt = b*S*I - g*I; K = 1" + VALUES
    proof, hypotheses = theorem_of(lines, Subject.DISEASE_FREE_GLOBAL)
    assert hypotheses in (["R0 < 1"], ["R0 <= 1"]) and proof.theorem.positive_classes == ("S",)


def test_an_infection_too_weak_for_an_immune_response():
    """Nowak and Bangham (1996): the immune cells die out if c I* < k, where I* = A/g - m/b."""
    lines = "dS/dt = A - b*S*I - m*S; dI/dt = b*S*I - g*I - w*I*Z; dZ/dt = c*I*Z - k*Z" + VALUES
    proof, hypotheses = theorem_of(lines, Subject.ENDEMIC_GLOBAL)
    assert proof.theorem.absent == ("Z",) and len(hypotheses) == 2


def test_superinfection_is_not_excluded_by_the_larger_number():
    """With w = 0.1 the invasion number of J is (0.12 + 0.8)/0.5, though R_1 = 5 and R_2 = 1.2."""
    assert analysed(SUPERINFECTION.replace("w = 0.05", "w = 0.1"))["proofs"]["boundary_global"]["theorem"] is None
    # Where J cannot invade, a theorem must still say more than that.
    assert (
        analysed(SUPERINFECTION.replace("w = 0.05", "w = 0.01"))["proofs"]["boundary_global"]["hypotheses"]
        != LARGEST_WINS
    )


def test_local_stability_is_proved_where_global_stability_is_not():
    assert theorem_of(STANDARD, Subject.BOUNDARY_LOCAL)[1] == LARGEST_WINS


TAMPERINGS = {
    "another weight": (TWO, lambda t: replace(t, weights={"J": t.weights["J"] * 2})),
    "a larger margin": (TWO, lambda t: replace(t, margins={"J": t.margins["J"] + ONE})),
    "no margin": (TWO, lambda t: replace(t, margins={})),
    "a function on the whole system": (TWO, lambda t: replace(t, function=replace(t.function, setting=t.setting))),
    "another class taken as absent": (TWO, lambda t: replace(t, absent=("I",))),
    "another power": (SIS, lambda t: replace(t, powers={"J": t.powers["J"] * 2})),
    "a faster fall": (SIS, lambda t: replace(t, margins={"J": t.margins["J"] + symbol("m")})),
    "the loser as the winner": (SIS, lambda t: replace(t, winner="J")),
    "a class that is not fed": (SIS, lambda t: replace(t, fed=("S", "I"))),
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_a_tampered_theorem_gets_no_certificate(name):
    lines, tamper = TAMPERINGS[name]
    proof = proofs_of(lines).verdict(Subject.BOUNDARY_GLOBAL).proof
    with proof.prover.own_budget(1), proof.prover.supposing(proof.certificate.hypotheses, may_assume=False):
        assert proof.prover.certify(proof.theorem)
        assert proof.prover.certify(tamper(proof.theorem)) is None


def audited(lines, key, hypotheses=None, draws=5):
    result = analysed(lines)
    (finding,) = (found for found in result["findings"] if found["id"] == key)
    finding = finding | {"hypotheses": hypotheses or finding["hypotheses"]}
    text = "\n".join(line.strip() for line in lines.split(";"))
    return audit_result(text, result | {"findings": [finding]}, draws=draws)


@pytest.mark.parametrize(("lines", "key"), [(TWO, "boundary_global"), (STANDARD, "boundary_local")])
def test_the_audit_agrees_and_notices_a_dropped_hypothesis(lines, key):
    outcome = audited(lines, key)
    assert outcome.tried[key] == 1 and not outcome.failures
    assert audited(lines, key, hypotheses=["R_1 > 1"], draws=30).failures


def test_with_no_births_there_is_no_boundary_state_to_pose():
    rates = "S' = A - m*S - b*I*S - c*J*S; I' = b*I*S - (m + g + u)*I; J' = c*J*S - (m + k)*J + u*I"
    found = analysed(f"{rates}; m = 0.05; A = 0; b = 0.8; c = 0.6; g = 0.4; k = 0.3; u = 0.1")["proofs"]
    assert found["boundary_global"]["theorem"] is None
