"""Theorems as a chapter states them, with what they say of the given values."""

from functools import cache

from support import model_of

from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.verdicts import Subject
from wabah.messages import Reference, pieces
from wabah.report.document import Paragraph, Theorem, every_inline
from wabah.report.sections.proofs import theorem_blocks
from wabah.report.wording import plain_text

# R0 = A*b/(m*e) = 4.
SI = "S' = A - b*S*I - m*S; I' = b*S*I - e*I; A = 1; b = 0.2; m = 0.1; e = 0.5"
# R0 = 1.5. Those who recover are susceptible again, so S stays below A/m only if the infected die no slower.
SEIS = (
    "S' = A - b*S*I - m*S + g*I; E' = b*S*I - (m + c)*E; I' = c*E - (e + g)*I; "
    "A = 1; b = 0.2; m = 0.1; e = 0.5; g = 0.5; c = 0.3"
)


@cache
def proofs_of(lines):
    return analyze(model_of(lines)._equations).proofs


def said(lines, subject):
    """The theorem's statement, and the paragraph after it."""
    blocks = theorem_blocks(proofs_of(lines), Subject(subject))
    return [plain_text(block.statement if isinstance(block, Theorem) else block.content) for block in blocks]


def test_the_hypotheses_come_first_and_the_other_theorem_is_pointed_to():
    statement, remark = said(SEIS, "disease_free_global")
    assert statement == (
        "Suppose that e >= m. If R0 <= 1, then the disease-free equilibrium P0 is globally asymptotically stable. "
        "That is, it is stable, and every non-negative solution tends to it."
    )
    assert "R0 = 1.5, so this theorem does not apply, and the theorem on the global stability of the endemic" in remark


def proof_of(lines, subject):
    theorem = theorem_blocks(proofs_of(lines), Subject(subject))[0]
    return " ".join(plain_text(block.content) for block in theorem.proof if isinstance(block, Paragraph))


def test_the_local_theorem_has_both_halves():
    statement, remark = said(SI, "disease_free_local")
    assert statement.endswith("If R0 > 1, it is unstable.") and remark.endswith("R0 = 4, so P0 is unstable.")
    assert "is a positive multiple of R0 - 1" in proof_of(SI, "disease_free_local")


def test_a_solution_lasts_under_the_hypotheses_that_bound_it():
    assert said(SI.replace("- e*I", "+ f*I - e*I") + "; f = 0.2", "well_posed")[0].endswith(
        "Under the hypotheses of the theorem on boundedness, every non-negative start has exactly one solution, which "
        "exists for all t >= 0."
    )


def test_an_equation_for_the_total_is_solved_and_not_compared():
    assert "Solving this gives N(t) = " in proof_of(SI.replace("e*I", "m*I").replace("; e = 0.5", ""), "bounded")
    assert "By comparison, N(t) <= " in proof_of(SI, "bounded")


def test_an_empty_class_at_the_start_is_covered_only_if_it_fills():
    assert "By the equations of the model, that happens to S." in said(SI + "; S(0) = 0; I(0) = 1", "endemic_global")[1]
    assert said(SI + "; S(0) = 1; I(0) = 0", "endemic_global")[1].endswith("I = 0, so the theorem does not cover it.")


def test_an_open_proviso_is_not_followed_by_a_reassurance():
    media = (
        "S' = A - b*(1 - M)*S*I - m*S; E' = b*(1 - M)*S*I - (c + m)*E; I' = c*E - m*I; M' = a*I - w*M; "
        "A = 1; b = 1; m = 0.1; c = 1; a = 1; w = 0.1; infected: E, I"
    )
    statement, remark = said(media, "positivity")
    assert "as long as 1 - M >= 0" in statement and "meet the hypotheses" not in remark
    assert "is not shown to last" in remark and "Nor can it be dropped" in remark and "E' = -" in remark


def test_a_theorem_for_the_given_values_says_so():
    waning = "S' = A - b*S*I - m*S + w*R; E' = b*S*I - (c + m)*E; I' = c*E - (g + m)*I; R' = g*I - (m + w)*R"
    statement = said(f"{waning}; A = 1; b = 0.2; m = 0.1; c = 0.3; g = 0.2; w = 0.15", "endemic_global")[0]
    assert statement.startswith("Let the parameters have the values in the table of parameters. Then the endemic")


def test_a_region_is_called_invariant_only_if_solutions_stay_non_negative():
    assert "is positively invariant" in said(SI, "bounded")[0]
    statement = said(SI.replace("A - b*S*I", "A - b*S*I - h*I") + "; h = 0.3", "bounded")[0]
    assert "invariant" not in statement and "as long as it is non-negative" in statement


def test_a_running_count_is_left_aside_from_the_whole_theorem():
    statement = said(SI + "; C' = b*S*I", "bounded")[0]
    assert statement.endswith("approaches Omega. This theorem leaves aside C, on which no rate depends.")


def test_a_refutation_gives_its_counterexample_in_plain_words():
    (refutation,) = said(SI.replace("A - b*S*I", "A - b*S*I - h*I") + "; h = 0.3", "positivity")
    assert (
        "not every solution stays non-negative: S can go negative" in refutation and "At S = 0 and I = " in refutation
    )


def test_what_is_undecided_is_left_to_the_chapter():
    assert said("S' = r*S - b*S*I; I' = b*S*I + r*I; r = 1; b = 1; infected: I", "bounded") == []


def test_a_theorem_for_other_values_is_not_followed_by_a_failure():
    assert proofs_of(SI).verdict(Subject.DISEASE_FREE_GLOBAL).verdict == "refuted"
    _, remark = said(SI, "disease_free_global")
    assert "fails" not in remark and "not globally stable" not in remark


def test_a_proof_about_the_numbers_does_not_refer_to_the_equations_of_the_fractions():
    growing = (
        "N = S + I + R; S' = b*N - c*S*I/N - m*S; I' = c*S*I/N - (g + m + a)*I; R' = g*I - m*R; "
        "b = 0.2; c = 1; m = 0.1; g = 0.05; a = 0.1; S(0) = 10; I(0) = 1"
    )
    (theorem,) = theorem_blocks(proofs_of(growing), Subject.POSITIVITY)
    paragraphs = [block.content for block in theorem.proof if isinstance(block, Paragraph)]
    assert {own.label for line in paragraphs for own in pieces(line) if isinstance(own, Reference)} == {"numbers"}
    assert not any("k1" in plain_text(part) for part in every_inline([theorem]))
