"""Local stability of the disease-free state by R0, for every delay."""

import pytest
from audit.statements import audit
from support import analysed, model_of, ruling

from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject

VALUES = "A = 1; m = 0.1; g = 0.2; k = 0.3; b = 0.01; tau = 3; S(0) = 9; I(0) = 1"
INCIDENCE = f"dS/dt = A - b*S*I(t - tau) - m*S; dI/dt = b*S*I(t - tau) - (g + m)*I; {VALUES}"
# The equation of E has a negative delayed term, but E is in no block with I.
LATENT = (
    "dS/dt = A - b*S*I - m*S; dE/dt = b*S*I - b*exp(-m*tau)*S(t - tau)*I(t - tau) - m*E; "
    f"dI/dt = b*exp(-m*tau)*S(t - tau)*I(t - tau) - (g + m)*I; {VALUES}"
)
# With b = 0, I' = -g I(t - tau) is unstable once g tau > pi/2, although R0 = 0.
DELAYED_RECOVERY = f"dS/dt = A - b*S*I - m*S; dI/dt = b*S*I - g*I(t - tau); {VALUES}"
# Without the disease this is Hutchinson's equation, which is unstable once k tau > pi/2.
DELAYED_CROWDING = f"dS/dt = k*S*(1 - S(t - tau)/A) - b*S*I; dI/dt = b*S*I - g*I; {VALUES}"


@pytest.mark.parametrize("lines", [INCIDENCE, LATENT], ids=["incidence", "latent"])
def test_r0_decides_for_every_delay(lines):
    found = analysed(lines)["proofs"]["disease_free_local"]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, [])
    assert "unstable if R0 > 1" in found["theorem"]


def test_every_step_is_verified():
    checked = checked_steps(analyze(model_of(LATENT)._equations).proofs.verdict(Subject.DISEASE_FREE_LOCAL).proof)
    assert not checked.refused and not checked.too_long


@pytest.mark.parametrize("lines", [DELAYED_RECOVERY, DELAYED_CROWDING], ids=["recovery", "crowding"])
def test_a_delayed_loss_gives_no_theorem(lines):
    proofs = analysed(lines)["proofs"]
    assert not proofs["disease_free_local"]["theorem"] and not proofs["disease_free_global"]["theorem"]


@pytest.mark.parametrize(("b", "is_stable"), [("0.01", True), ("0.2", False)])
def test_the_theorem_proves_the_verdict_at_the_given_values(b, is_stable):
    """R0 = 10 b/0.3. Without the theorem, the roots are only computed."""
    lines = INCIDENCE.replace("b = 0.01", f"b = {b}")
    for with_proofs, status in ((True, "proved"), (False, "computed")):
        result = analysed(lines, with_proofs)
        finding = next(own for own in result["findings"] if own["id"] == "equilibrium.1.stability")
        assert (result["equilibria"][0]["stable"], finding["status"]) == (is_stable, status)


def test_a_claim_of_instability_holds_by_the_theorem():
    assert ruling(INCIDENCE, "disease-free unstable if R0 > 1")["verdict"] == "holds"


def test_the_audit_finds_no_counterexample():
    outcome = audit(INCIDENCE.replace("; ", "\n"))
    assert all(outcome.tried[key] == 1 for key in ("disease_free_local", "disease_free_global", "endemic_global"))
    assert not outcome.failures
