"""What gets a number, and what a reference to it says."""

from support.chapters import LABELS, NAMES, small_chapter, to

from wabah.messages import message, speaking
from wabah.report.document import Document, Equations, Paragraph, Theorem, notation, variable
from wabah.report.writers.html import as_html
from wabah.report.writers.numbering import Medium, Numbering
from wabah.report.writers.terminal import as_text


def equation(name, **labels):
    return Equations([(variable(name), notation("1"))], **labels)


def shown(*blocks):
    return [" ".join(line.split()) for line in as_text(Document("Title", blocks)).splitlines()[1:]]


def test_a_report_numbers_everything_before_it_is_referred_to():
    numbering = Numbering(small_chapter(), Medium.REPORT)
    assert [numbering.target(to(label)).name for label in LABELS] == NAMES


def test_references_are_in_the_language_that_is_spoken():
    with speaking("id"):
        numbering = Numbering(small_chapter(), Medium.REPORT)
        names = [numbering.target(to(label)).name for label in ("stable", "values", "curves", "bounds")]
    assert names == ["Teorema 1", "Tabel 1", "Gambar 1", "Lampiran A"]


def test_letters_go_on_past_z():
    system = Equations([(variable("x"), notation("1"))] * 28, row_labels=[f"row {i}" for i in range(28)])
    numbering = Numbering(Document("", [system]), Medium.REPORT)
    assert [numbering.target(to(f"row {i}")).name for i in (25, 26, 27)] == ["(1z)", "(1aa)", "(1ab)"]


def test_a_block_that_stands_twice_has_two_numbers_and_two_anchors():
    twice = equation("x", label="same")
    numbering = Numbering(Document("", [twice, twice]), Medium.REPORT)
    first, second = map(numbering.of, numbering.document.blocks)
    assert (first.name, second.name, numbering.target(to("same"))) == ("(1)", "(2)", first)
    assert first.anchor != second.anchor


def test_a_screen_numbers_only_theorems_and_what_is_referred_to():
    blocks = [equation("x", label="x"), Theorem("Idle.", [], "idle"), equation("y", label="y"), Paragraph(to("y"))]
    assert shown(*blocks) == ["x = 1", "", "proved Theorem 1. Idle.", "Proof.", "", "y = 1 (1)", "(1)"]
    assert as_html(Document("", blocks), whole_page=False).count("(1)") == 2


def test_a_missing_block_is_named_in_words_with_a_capital_if_they_open_a_sentence():
    line = message("{first} holds. {second} does, by {third}.", first=to("a"), second=to("b"), third=to("c"))
    assert shown(Paragraph(line)) == ["That part holds. That part does, by that part."]
