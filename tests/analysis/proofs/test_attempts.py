"""The list of methods decides what is tried, and a faulty method or line gives no proof."""

from dataclasses import replace

import pytest
from support import model_of

from wabah.analysis.analyze import analyze
from wabah.analysis.proofs import attempts
from wabah.analysis.proofs.methods import METHODS, Entry
from wabah.analysis.proofs.methods.linear_lyapunov import LinearLyapunov
from wabah.analysis.proofs.methods.next_generation import NextGeneration
from wabah.analysis.proofs.methods.routh_hurwitz import RouthHurwitz
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import chain, display, rate
from wabah.analysis.proofs.subjects import SUBJECTS
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.arithmetic import Rejected
from wabah.checker.stability import GloballyStable
from wabah.model.expression import ZERO, symbol
from wabah.report.document import every_inline
from wabah.report.sections.proofs import theorem_blocks
from wabah.report.wording import plain_text

SIR = "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; A = 1; b = 1; m = 0.1; g = 0.3"
REMOVAL = (symbol("g") + symbol("m")) * symbol("I")
TREATED = "S' = A - b*S*I - m*S; I' = b*S*I - m*I - r*I/(1 + 10*I); A = 1; m = 0.1; r = 1; b = 0.005"


@pytest.fixture
def proofs_with(monkeypatch):
    """The proofs about a model, with these entries after those of the first three subjects."""

    def proofs_with(*entries, lines=SIR):
        monkeypatch.setattr(attempts, "METHODS", (*(entry for entry in METHODS if entry.budget is None), *entries))
        return analyze(model_of(lines)._equations).proofs

    return proofs_with


def test_every_subject_is_described_and_has_a_method():
    assert set(SUBJECTS) == {entry.subject for entry in METHODS} == set(Subject)


def test_the_first_method_that_succeeds_gives_the_proof_and_the_source(proofs_with):
    first, second = NextGeneration(), RouthHurwitz()
    proofs = proofs_with(*(Entry(Subject.DISEASE_FREE_LOCAL, method, 1.0) for method in (first, second)))
    assert proofs.verdict(Subject.DISEASE_FREE_LOCAL).proof.method is first
    assert proofs.verdict(Subject.ENDEMIC_LOCAL).verdict == "undecided"
    assert "van den Driessche and Watmough" in " ".join(
        map(plain_text, every_inline(theorem_blocks(proofs, Subject.DISEASE_FREE_LOCAL)))
    )


def test_a_theorem_with_a_further_hypothesis_does_not_end_the_search(proofs_with):
    asked = []

    class Later(LinearLyapunov):
        def applies(self, problem):
            asked.append(problem.kind)
            return False

    entries = [Entry(Subject.DISEASE_FREE_GLOBAL, method, 1.5) for method in (LinearLyapunov(), Later())]
    assert proofs_with(*entries).verdict(Subject.DISEASE_FREE_GLOBAL).proof
    assert not asked
    assert proofs_with(*entries, lines=TREATED).verdict(Subject.DISEASE_FREE_GLOBAL).verdict == "proved"
    assert asked == ["disease-free"]


def test_a_local_theorem_cannot_be_listed_as_global(proofs_with):
    with pytest.raises(Rejected, match="does not conclude GloballyStable"):
        proofs_with(Entry(Subject.ENDEMIC_GLOBAL, RouthHurwitz(), 1.0))


def test_a_method_cannot_pass_off_a_certificate_of_its_own(proofs_with):
    class Careless(RouthHurwitz):
        def search(self, problem):
            return replace(super().search(problem), hypotheses=())

    with pytest.raises(Rejected, match="does not show its sign"):
        proofs_with(Entry(Subject.ENDEMIC_LOCAL, Careless(), 1.0))


def test_a_sound_theorem_on_another_state_is_refused(proofs_with):
    class Confused(RouthHurwitz):
        def search(self, problem):
            disease_free = {"S": symbol("A") / symbol("m"), "I": ZERO}
            return super().search(replace(problem, kind="disease-free", state=disease_free))

    with pytest.raises(Rejected, match="about another state"):
        proofs_with(Entry(Subject.ENDEMIC_LOCAL, Confused(), 1.0))


def test_the_report_prints_the_steps_that_a_method_gives(proofs_with):
    class Brief(RouthHurwitz):
        def steps(self, proof):
            return [display(chain(rate("I"), ("=", symbol("b") * symbol("S") * symbol("I") - REMOVAL)))]

    theorem, *_ = theorem_blocks(proofs_with(Entry(Subject.ENDEMIC_LOCAL, Brief(), 1.0)), Subject.ENDEMIC_LOCAL)
    ((left, right),) = theorem.proof[0].rows
    assert (left.text, right.text) == ("I'", "b*S*I - (g + m)*I")


def test_a_false_theorem_is_withheld_where_the_eigenvalues_contradict_it(proofs_with):
    class AlwaysStable(GloballyStable):
        def argument(self):
            yield from ()

    class Careless(GlobalStabilityMethod):
        name = "no argument"

        def applies(self, problem):
            return True

        def search(self, problem):
            return problem.prover.certify(
                AlwaysStable(problem.prover.setting, problem.state, *problem.compact_region())
            )

        def steps(self, proof):
            return []

    # R0 = A*b/(m*(g + m)) = 25.
    verdict = proofs_with(Entry(Subject.DISEASE_FREE_GLOBAL, Careless(), 1.0)).verdict(Subject.DISEASE_FREE_GLOBAL)
    assert (verdict.verdict, verdict.proof) == ("undecided", None)
    assert "fault in Wabah" in verdict.reason
