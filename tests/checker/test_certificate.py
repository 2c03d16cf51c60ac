"""The checker accepts sound certificates, and rejects corrupted ones."""

from dataclasses import fields, replace
from functools import cache

import pytest
from support import model_of

import wabah
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate, verify
from wabah.checker.setting import MULTIPLE, SCALE
from wabah.checker.signs import Fact
from wabah.checker.stability import GloballyStable, require_answer
from wabah.model.expression import ONE, symbol

KEYS = ["positivity", "bounded", "disease_free_local", "endemic_local", "disease_free_global"]
SIRS = "S' = A - b*S*I - m*S + w*R; I' = b*S*I - (g + m)*I; R' = g*I - (m + w)*R; A = 1; b = 1; m = .1; w = .2; g = .3"
# With no births its total may fall to 0, so that uniqueness needs a bound on each slope.
STANDARD = "S' = -b*S*I/(S + I) - m*S; I' = b*S*I/(S + I) - m*I; b = 1; m = .1"
MODELS = {"sirs": SIRS, "standard": STANDARD}
CASES = [*(("seis", key) for key in [*KEYS, "endemic_global"]), ("sirs", "endemic_global"), ("standard", "well_posed")]


@cache
def certificates(name):
    model = model_of(MODELS[name]) if name in MODELS else wabah.load(name)
    proofs = analyze(model._equations).proofs
    return {subject: proof.certificate for subject in Subject if (proof := proofs.verdict(subject).proof)}


def rejects(certificate):
    try:
        verify(certificate)
    except Rejected:
        return True
    return False


@pytest.mark.parametrize(("name", "key"), CASES)
def test_every_witness_matters(name, key):
    certificate = certificates(name)[key]
    verify(certificate)
    witnesses = certificate.witnesses
    signs = [i for i, obligation in enumerate(certificate.theorem.obligations()) if obligation.sign != "zero"]
    assert signs
    for i in signs:
        assert rejects(replace(certificate, witnesses=(*witnesses[:i], witnesses[i] + ONE, *witnesses[i + 1 :])))
    assert rejects(replace(certificate, witnesses=witnesses[:-1]))


@pytest.mark.parametrize("key", ["disease_free_local", "endemic_local", "disease_free_global", "endemic_global"])
def test_every_hypothesis_matters(key):
    certificate = certificates("seis")[key]
    assert certificate.hypotheses
    for fact in certificate.hypotheses:
        others = tuple(other for other in certificate.hypotheses if other != fact)
        assert rejects(replace(certificate, hypotheses=others))
        assert rejects(replace(certificate, hypotheses=(*others, Fact(-fact.value, fact.strict))))
        assert rejects(replace(certificate, hypotheses=(*others, Fact(fact.value)))) or not fact.strict


@pytest.mark.parametrize(("name", "key"), [case for case in CASES if case[1] == "endemic_global"])
def test_every_part_of_a_lyapunov_function_matters(name, key):
    certificate = certificates(name)[key]
    theorem, count = certificate.theorem, 0
    for part in (field.name for field in fields(theorem) if isinstance(getattr(theorem, field.name), dict)):
        values = getattr(theorem, part)
        for own, value in values.items():
            count += 1
            assert rejects(replace(certificate, theorem=replace(theorem, **{part: values | {own: value + ONE}})))
    assert count >= 6


def without_the_last_step(certificate, theorem):
    """With witnesses to match, so that only the logic can be at fault."""
    witnesses = dict(zip(certificate.theorem.obligations(), certificate.witnesses, strict=True))
    verify(Certificate(theorem, certificate.hypotheses, tuple(witnesses[o] for o in theorem.obligations())))


def test_lasalle_step_cannot_be_skipped():
    linear, volterra = (certificates("seis")[key] for key in ("disease_free_global", "endemic_global"))
    with pytest.raises(Rejected, match="not shown to be at rest"):
        without_the_last_step(linear, replace(linear.theorem, stages=linear.theorem.stages[:-1]))
    with pytest.raises(Rejected, match="not forced to rest"):
        without_the_last_step(volterra, replace(volterra.theorem, at_rest=("S", "E", "I"), multiples=()))
    with pytest.raises(Rejected, match="not shown to be bounded"):
        without_the_last_step(linear, replace(linear.theorem, region=replace(linear.theorem.region, bounds=())))


@pytest.mark.parametrize("key", KEYS)
def test_a_certificate_does_not_fit_another_model(key):
    certificate = certificates("seis")[key]
    setting = certificate.theorem.setting
    equations = {**setting.model.equations, "I": setting.model.equations["I"] + symbol("E") * symbol("I") + symbol("E")}
    other = replace(setting, model=replace(setting.model, equations=equations))
    assert rejects(replace(certificate, theorem=replace(certificate.theorem, setting=other)))


@pytest.mark.parametrize("name", [SCALE, MULTIPLE, "t"])
def test_no_hypothesis_may_narrow_a_variable_of_the_proof(name):
    certificate = certificates("seis")["endemic_global"]
    assert rejects(replace(certificate, hypotheses=(*certificate.hypotheses, Fact(ONE - symbol(name)))))


def test_a_theorem_without_a_state_answers_only_for_one_with_every_infected_class_positive():
    theorem = certificates("seis")["endemic_global"].theorem
    weights = {term: weight for term, weight in theorem.weights.items() if term.classes != ("E",)}
    theorem = replace(theorem, state=None, weights=weights)
    require_answer(theorem, GloballyStable, theorem.setting, None, present=["I"])
    for present in (["E", "I"], []):
        with pytest.raises(Rejected, match="every infected class"):
            require_answer(theorem, GloballyStable, theorem.setting, None, present)
