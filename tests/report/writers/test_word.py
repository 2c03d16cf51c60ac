"""Word's numbers are fields, and a reference shows what its bookmark holds."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import fromstring

from support.chapters import NAMES, small_chapter, to

from wabah.report.document import Document, Matrix, Paragraph, Section, Table, figure, variable
from wabah.report.writers.files import report_files

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def part(document, name="document"):
    archive = zipfile.ZipFile(io.BytesIO(report_files(document, Path("r.docx"))["r.docx"]))
    return fromstring(archive.read(f"word/{name}.xml"))


def text_of(element):
    return "".join(text.text or "" for text in element.iter(f"{W}t")).replace("\u00a0", " ")


def fields(body):
    """The instruction of each, and the result that it shows."""
    elements = [element for element in body.iter() if element.tag in (f"{W}instrText", f"{W}t")]
    return [(e.text.strip(), elements[i + 1].text) for i, e in enumerate(elements) if e.tag == f"{W}instrText"]


def bookmarks(body):
    names, held = {}, {}
    for element in body.iter():
        if element.tag == f"{W}bookmarkStart":
            assert element.get(f"{W}name") not in held
            names[element.get(f"{W}id")] = element.get(f"{W}name")
            held[element.get(f"{W}name")] = ""
        elif element.tag == f"{W}bookmarkEnd":
            del names[element.get(f"{W}id")]
        elif element.tag == f"{W}t":
            for name in names.values():
                held[name] += element.text or ""
    return held


def test_references_read_rightly_before_and_after_an_update():
    body = part(small_chapter())
    assert "; ".join(NAMES) in text_of(body)
    held = bookmarks(body)
    references = [(code.split(), result) for code, result in fields(body) if code.startswith("REF")]
    assert len(references) == len(NAMES)
    assert all(held[code[1]] == result for code, result in references if "\\r" not in code)
    assert [held[code[1]] for code, _ in references if "\\r" in code] == ["", "Inner", "Bounds"]  # the first is R0


def test_each_sequence_counts_up_but_for_the_later_rows_of_a_system():
    sequences = [(code.removesuffix(" \\* ARABIC"), result) for code, result in fields(part(small_chapter()))]
    assert [pair for pair in sequences if pair[0].startswith("SEQ Equation")] == [
        ("SEQ Equation", "1"),
        ("SEQ Equation \\c", "1"),
        ("SEQ Equation", "2"),
        ("SEQ Equation", "3"),
        ("SEQ Equation_A", "1"),
    ]


def test_word_numbers_the_headings_and_the_pages():
    chapter = small_chapter()
    assert "First" in map(text_of, part(chapter).iter(f"{W}p"))
    assert part(chapter, "styles").find(f"{W}style[@{W}styleId='Heading1']/{W}pPr/{W}numPr") is not None
    assert fields(part(chapter, "footer1")) == [("PAGE", "1")]


def test_markup_in_a_title_a_caption_or_a_label_stays_text():
    markup = '</w:t>" \\h & <b>'
    blocks = [Section(markup, [Table([], [["x"]], markup, markup), Paragraph(to(markup))], label=markup + "!")]
    body = part(replace(small_chapter(markup), blocks=blocks))
    assert text_of(body).count(markup) == 3
    assert all(re.fullmatch(r"_Ref\d+", name) for name in bookmarks(body))


def test_a_wide_matrix_of_numbers_keeps_its_rows_and_columns():
    matrix = Matrix(variable("J"), [[figure(-0.123456)] * 7, [figure(2.5e-7)] * 7])
    first, second = part(Document("", [matrix])).iter(f"{W}tr")
    assert text_of(first) == "−0.123456" * 7 + "(1)"
    assert text_of(second) == "2.5 × 10−7" * 7
    assert len(second.findall(f".//{W}vertAlign")) == 7
