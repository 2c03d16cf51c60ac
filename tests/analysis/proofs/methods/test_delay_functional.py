"""Global stability for every delay, by a Lyapunov functional."""

from dataclasses import replace
from functools import cache

import pytest
from audit.statements import audit_result
from support import analysed, model_of, verdicts_of_the_methods

import wabah
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.steps import Integral, Let, chain, display, rate
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.arithmetic import is_zero
from wabah.checker.functional import Past, own_ratio
from wabah.checker.theorems.delay_functional import LinearFunctional, ProperFunctional
from wabah.model.calculus import delayed
from wabah.model.expression import ONE, symbol
from wabah.report.document import Equations
from wabah.report.sections.proof_steps import step_blocks
from wabah.report.writers.mathml import for_browsers
from wabah.report.writers.omml import office_math

VALUES = (
    "A = 1; m = 0.1; g = 0.2; d = 0.05; k = 0.3; w = 0.15; a = 0.5; c = 0.4; b = 0.2; tau = 3; sigma = 2; "
    "S(0) = 9; I(0) = 1"
)


def sir(incidence, more=""):
    return f"dS/dt = A - {incidence} - m*S; dI/dt = {incidence} - (g + m)*I; {more}{VALUES}"


# McCluskey (2010).
INCIDENCE = sir("b*S*I(t - tau)", "dR/dt = g*I - m*R; ")
SATURATING = sir("b*S*I(t - tau)/(1 + a*I(t - tau))")
# Its endemic state is found only in symbols, on the attractor.
STANDARD = sir("5*b*S*I(t - tau)/(S + I + R)", "dR/dt = g*I - m*R; ")
TWO_DELAYS = (
    "dS/dt = A - b*S*V/(1 + a*S + c*V) - m*S; "
    "dI/dt = b*exp(-d*tau)*S(t - tau)*V(t - tau)/(1 + a*S(t - tau) + c*V(t - tau)) - g*I; "
    f"dV/dt = k*I(t - sigma) - w*V; V(0) = 1; {VALUES}"
)
# E goes negative from some histories.
LATENT = (
    "dS/dt = A - b*S*I - m*S; dE/dt = b*S*I - b*exp(-m*tau)*S(t - tau)*I(t - tau) - m*E; "
    f"dI/dt = b*exp(-m*tau)*S(t - tau)*I(t - tau) - (g + m)*I; {VALUES}"
)
# Cooke (1979).
VECTOR = "dI/dt = b*I(t - tau)*(1 - I) - c*I; b = 0.6; c = 0.25; tau = 4; I(0) = 0.02"
# Only one route loses cases on the way, so no Volterra term in S cancels both. The total does not give S <= S0 either.
TWO_ROUTES = (
    "dS/dt = A - b*S*I - c*S*V - (m + w)*S; dI/dt = b*S*I + c*exp(-m*tau)*S(t - tau)*V(t - tau) - (g + m)*I; "
    f"dV/dt = k*I - a*V; dR/dt = w*S + g*I - m*R; {VALUES}"
)
MODELS = {
    "incidence": INCIDENCE,
    "saturating": SATURATING,
    "standard": STANDARD,
    "two delays": TWO_DELAYS,
    "latent": LATENT,
    "vector": VECTOR,
}

# Each has a Hopf bifurcation in the delay.
FIXED_IMMUNITY = (
    "dS/dt = m - b*S*I - m*S + g*exp(-m*tau)*I(t - tau); dI/dt = b*S*I - (g + m)*I; "
    "m = 0.1; g = 0.2; tau = 1; b = 1; S(0) = 0.9; I(0) = 0.1"
)
DELAYED_CAUTION = sir("b*S*I/(1 + a*I(t - tau)^2)")

FREE, ENDEMIC = Subject.DISEASE_FREE_GLOBAL, Subject.ENDEMIC_GLOBAL


@cache
def proofs_of(lines):
    return analyze(model_of(lines)._equations).proofs


def proof_of(lines, subject):
    return proofs_of(lines).verdict(subject).proof


def hypotheses_of(proof):
    return [proof.problem.r0.relation(fact) for fact in proof.certificate.hypotheses]


def is_certified(proof, theorem):
    with proof.prover.own_budget(1), proof.prover.supposing(proof.certificate.hypotheses, may_assume=False):
        return proof.prover.certify(theorem) is not None


@pytest.mark.parametrize("name", MODELS)
def test_the_endemic_state_is_globally_stable_on_r0_alone(name):
    verdict = proofs_of(MODELS[name]).verdict(ENDEMIC)
    assert verdict.verdict == "proved" and verdict.proof.general and hypotheses_of(verdict.proof) == [">"]


@pytest.mark.parametrize("name", MODELS)
def test_the_disease_free_state_is_globally_stable_on_r0_alone(name):
    proof = proof_of(MODELS[name], FREE)
    assert proof.general and not proof.theorem.positive_classes
    assert hypotheses_of(proof) == ["<" if name in ("standard", "vector") else "<="]


@pytest.mark.parametrize("subject", [FREE, ENDEMIC])
@pytest.mark.parametrize("name", MODELS)
def test_every_step_is_verified(name, subject):
    checked = checked_steps(proof_of(MODELS[name], subject))
    assert not checked.refused and not checked.too_long


def test_the_functional_is_that_of_mccluskey():
    """Up to its scale it is S* h(S/S*) + I* h(I/I*) + b S* I* (the integral of h(I/I*))."""
    functional = proof_of(INCIDENCE, ENDEMIC).theorem.functional
    assert functional.weights == {"S": ONE, "I": ONE}
    ((past, weight),) = functional.past_ratios.items()
    assert past == Past(own_ratio("I"), symbol("tau"))
    assert is_zero(weight - symbol("b") * functional.state["S"] * functional.state["I"])


def test_classes_are_capped_on_the_limit_set():
    proof = proof_of(TWO_ROUTES, FREE)
    assert proof.theorem.capped == ("S",) and hypotheses_of(proof) == ["<"]
    assert not checked_steps(proof).refused
    assert not is_certified(proof, replace(proof.theorem, capped=()))


def test_cities_between_which_travel_takes_time():
    proofs = analyze(wabah.load("seis-delay")._equations).proofs
    assert hypotheses_of(proofs.verdict(ENDEMIC).proof) == [">"]
    assert "<=" in hypotheses_of(free := proofs.verdict(FREE).proof) and not checked_steps(free).refused


@pytest.mark.parametrize("lines", [FIXED_IMMUNITY, DELAYED_CAUTION], ids=["immunity", "caution"])
def test_a_delay_that_can_bring_cycles_gives_no_theorem_on_r0_alone(lines):
    found = verdicts_of_the_methods(lines)["endemic_global"]
    assert found["verdict"] == "undecided" and found["hypotheses"] != ["R0 > 1"]


def test_a_class_with_a_root_at_rest_does_not_settle_while_another_drives_it():
    """S and X cycle for a delay of 4, whatever the disease does. No functional here depends on the delay."""
    lines = (
        "dS/dt = A + S - S^2/20 - S*X; dX/dt = S(t - tau) - X; dT/dt = 1 - T - b*T*I; dI/dt = b*T*I - I; "
        "A = 0.01; tau = 0.1; b = 0.5; S(0) = 1; X(0) = 1; T(0) = 1; I(0) = 1"
    )
    assert verdicts_of_the_methods(lines)["disease_free_global"]["verdict"] == "undecided"


def test_a_class_that_may_go_negative_is_not_negative_at_rest():
    """With a chance p of surviving latency, E* = (1 - p) b S* I*/m. So there is no endemic state for p > 1."""
    proof = proof_of(LATENT.replace("exp(-m*tau)", "p") + "; p = 0.8", ENDEMIC)
    assert proof.general and [str(fact.value) for fact in proof.certificate.hypotheses[1:]] == ["1 - p"]


def test_the_audit_finds_the_delay_at_which_a_false_theorem_fails():
    true = next(own for own in analysed(INCIDENCE)["findings"] if own["id"] == "endemic_global")
    result = {**analysed(DELAYED_CAUTION), "findings": [true]}
    (failure,) = audit_result(DELAYED_CAUTION.replace("; ", "\n"), result).failures
    assert "is unstable" in failure


def doubled(coefficients):
    return {term: value * 2 for term, value in coefficients.items()}


TAMPERINGS = {
    "no integral": lambda own: replace(own, past_ratios={}),
    "a heavier integral": lambda own: replace(own, past_ratios=doubled(own.past_ratios)),
    "another delay": lambda own: replace(
        own, past_ratios={past._replace(delay=symbol("sigma")): c for past, c in own.past_ratios.items()}
    ),
    "a faster decline": lambda own: replace(own, volterra_terms=doubled(own.volterra_terms)),
    "no decision": lambda own: replace(own, decisions=()),
    "no groups": lambda own: replace(own, groups=()),
}


@pytest.mark.parametrize("change", TAMPERINGS)
def test_a_tampered_functional_is_rejected(change):
    proof = proof_of(INCIDENCE, ENDEMIC)
    assert is_certified(proof, replace(proof.theorem))
    assert not is_certified(proof, replace(proof.theorem, functional=TAMPERINGS[change](proof.theorem.functional)))


def test_a_theorem_must_bound_its_solutions():
    proof = proof_of(INCIDENCE, ENDEMIC)
    assert not is_certified(proof, replace(proof.theorem, followers={}))
    assert not is_certified(proof, replace(proof.theorem, fed=("S", "I")))
    # This one rests on S <= S + I + R = A/m, which holds only in the limit.
    proof = proof_of(STANDARD, FREE)
    theorem, losses = proof.theorem, dict.fromkeys("SR", symbol("m"))
    assert isinstance(theorem, LinearFunctional)
    foundations = theorem.setting, theorem.state, theorem.positivity, theorem.region
    assert not is_certified(proof, ProperFunctional(*foundations, theorem.functional, (), losses))


def test_a_margin_that_may_vanish_puts_no_class_at_rest():
    proof = proof_of(INCIDENCE, FREE)
    functional = proof.theorem.functional
    assert not is_certified(proof, replace(proof.theorem, functional=replace(functional, decisions=())))
    assert not is_certified(proof, replace(proof.theorem, functional=replace(functional, margins_may_vanish=False)))


@pytest.mark.parametrize(("delay", "is_true"), [("tau", True), ("sigma", False)])
def test_a_printed_integral_has_the_rate_of_its_integrand_now_less_earlier(delay, is_true):
    s, i, z, total = map(symbol, ("S", "I", "Z", "Y"))
    integral = Integral(z, s * i, symbol("tau"), symbol("u"), frozenset({"S", "I"}))
    change = (s * i - delayed(s * i, {"S", "I"}, symbol(delay))) * 2 + rate("I")
    steps = [display(integral, Let(total, z * 2 + i), chain(rate(total), ("=", change)))]
    assert (not checked_steps(proof_of(INCIDENCE, ENDEMIC), steps).refused) == is_true


def test_the_integral_is_typeset_for_every_writer():
    blocks = step_blocks(proof_of(INCIDENCE, ENDEMIC))
    sides = [right for block in blocks if isinstance(block, Equations) for _, right in block.rows]
    (integral,) = [side for side in sides if "integral" in side.text]
    assert integral.text == "integral(h(x_I(u)), u = t - tau .. t)"
    assert integral.latex == r"\int_{t - \tau}^{t} h(x_{I}(u))\,d{u}"
    assert "<msubsup><mo>&#x0222B;</mo>" in for_browsers(integral.latex)
    assert "∫" in office_math(integral.latex, 11).partition("<m:sSubSup>")[2]
