"""The shape of a chapter."""

import re

import pytest
from support import model_of
from support.reading import all_blocks, analysis_of_example, chapter_of_example, pieces_of, text_of

from wabah.messages import Numeral, Reference, Words, speaking
from wabah.report.document import Picture, Section, Table, Verbatim, every_block
from wabah.report.writers.terminal import as_text

pytestmark = pytest.mark.xdist_group("chapters")
EXAMPLES = ["seis", "seis-delay", "ebola-media-backward", "dengue-printed", "sir-fit", "ages-made-up"]


def test_the_sections_come_in_the_order_of_a_thesis():
    titles = [section.title for section in chapter_of_example("seis").blocks]
    assert titles == [
        "The model",
        "Well-posedness",
        "The basic reproduction number",
        "Equilibria",
        "Local stability",
        "Global stability",
        "Bifurcation",
        "Sensitivity",
        "Simulation",
        "Conclusion",
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_reference_has_its_target_and_every_figure_is_spoken_of(name):
    document = chapter_of_example(name)
    labels = [getattr(block, "label", "") for block in all_blocks(document)]
    labels += [label for block in all_blocks(document) for label in getattr(block, "row_labels", ())]
    labels = [label for label in labels if label]
    referred_to = {piece.label for piece in pieces_of(document) if isinstance(piece, Reference)}
    assert len(labels) == len(set(labels))
    assert referred_to <= {*labels, *document.symbols}
    shown = [block for block in every_block(document.blocks) if isinstance(block, Picture | Table)]
    assert all(block.caption and block.label in referred_to for block in shown)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_body_has_no_working_and_no_word_of_the_program(name):
    document = chapter_of_example(name)
    assert not any(isinstance(block, Section) and block.working for block in all_blocks(document))
    words = " ".join(piece for piece in pieces_of(document) if isinstance(piece, Words))
    assert not re.search(r"(?i)wabah|json|--\w|the file|\[proved\]|budget", words)


@pytest.mark.parametrize("name", EXAMPLES)
def test_nothing_in_a_chapter_escapes_translation(name):
    document = chapter_of_example(name)
    loose = [piece for piece in pieces_of(document) if type(piece) is str]
    assert not [piece for piece in loose if re.search(r"[a-z]{2,} [a-z]{2,}", piece)]
    with speaking("id"):
        said = pieces_of(document)
    words = " ".join(piece for piece in said if isinstance(piece, Words) and not isinstance(piece, Verbatim))
    assert not re.findall(r"\b(?:the|and|is|of|with)\b", words)
    assert not [piece for piece in said if isinstance(piece, Numeral) and re.fullmatch(r"-?0\.\d+", piece)]


def test_indonesian_has_the_terms_of_a_thesis_and_decimal_commas():
    with speaking("id"):
        text = as_text(chapter_of_example("seis"), 5000)
    for term in ("titik kesetimbangan bebas penyakit", "bilangan reproduksi dasar", "stabil asimtotik lokal"):
        assert term in text.lower()
    assert "R0 = 7,49625" in text


def test_all_that_is_undecided_is_in_one_section():
    analysis = analysis_of_example("ages-made-up")
    left_open = [found["text"] for found in analysis.to_dict()["findings"] if found["status"] == "undecided"]
    section = text_of(analysis, "undecided")
    assert len(left_open) == 3
    assert all(sentence.partition(":")[0] in section for sentence in left_open)
    assert "UNDECIDED" not in as_text(chapter_of_example("seis"))


def test_chosen_sections_stand_on_their_own():
    analysis = model_of(
        "dS/dt = A - beta*S*I - mu*S; dI/dt = beta*S*I - (mu + gamma + delta)*I; A = 1; beta = 1; mu = 0.1\n"
        "gamma = 0.2; delta = 0.1"
    ).analyze()
    text = text_of(analysis, "r0")
    assert "k1 = mu + gamma + delta" in text
    assert "R0 = A*beta/(mu*k1)" in text
    assert "setting the right sides of the equations of the model to zero" in text
    assert "dS/dt" not in text
    assert "Theorem" not in text


def test_the_command_checks_the_sections_before_the_work(run, tmp_path):
    done = run("analyze", "seis", "--report", "r.md", "--sections", "model,stabilty")
    assert (done.status, done.out) == (2, "")
    assert "A chapter has no section called stabilty." in done.err
    assert run("analyze", "seis", "--fragment").status == 2
    assert run("analyze", "seis", "--no-proofs", "--report", "r.tex", "--fragment", "--sections", "r0").status == 0
    fragment = (tmp_path / "r.tex").read_text(encoding="utf-8")
    assert "\\begin{document}" not in fragment
    assert "\\section{The model}" not in fragment
    assert "vandendriessche2002" in fragment
    assert "vandendriessche2002" in (tmp_path / "wabah.bib").read_text(encoding="utf-8")
