"""A document as a page, and as a fragment for a notebook."""

import re

from support.chapters import NAMES, small_chapter, to

import wabah
from wabah.messages import speaking
from wabah.report.document import Document, Paragraph, Points, Section, Table, Theorem, figure, variable
from wabah.report.writers.html import as_html, line_html


def test_text_is_escaped_wherever_it_stands():
    text = "<b>&"
    blocks = [Paragraph(text), Points([("", text)]), Table([text], [[text]], text), Theorem(text, [])]
    page = as_html(Document(text, [Section(text, blocks)]))
    assert "<b>" not in page
    assert page.count("&lt;b&gt;&amp;") == 9  # the title is in the head too


def test_the_working_is_numbered_in_a_page_and_folded_in_a_notebook():
    document = Document("Title", [Section("R0", [Section("Working", [], working=True)])])
    assert "<h3><span>1.1</span> Working</h3>" in as_html(document)
    assert "<details><summary>Working</summary>" in as_html(document, whole_page=False)


def test_a_full_stop_stays_with_its_formula():
    assert line_html([variable("beta"), ". Next"]).endswith("</math>.</span> Next")


def test_notebook_display():
    model = wabah.load("seis")
    assert "<math" in model._repr_html_()
    assert "<details>" in model.analyze()._repr_html_()
    assert "<img" in model.simulate()._repr_html_()


def test_every_link_has_one_anchor():
    page = as_html(small_chapter())
    links = re.findall(r'<a href="#(.*?)">(.*?)</a>', page.replace("\u00a0", " "))
    assert [words for _, words in links] == [*NAMES, "Shuai and van den Driessche (2013)", "Gantmacher (1959)"]
    assert all(page.count(f' id="{anchor}"') == 1 for anchor, _ in links)


def test_a_label_stays_out_of_the_markup():
    label = '"><b>'
    assert "<b>" not in as_html(Document("", [Theorem("True.", [], label), Paragraph(to(label))]))


def test_a_theorem_is_marked_as_proved_only_on_a_screen():
    document = Document("", [Theorem("True.", [])])
    assert ">proved<" not in as_html(document)
    assert ">proved<" in as_html(document, whole_page=False)


def test_a_decimal_comma_is_a_part_of_its_number():
    with speaking("id"):
        assert "<mn>2,5</mn>" in line_html(figure(2.5))
