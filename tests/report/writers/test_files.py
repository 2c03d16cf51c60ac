"""The list of writers, and the names of a report's files."""

import io
import re
import zipfile
from importlib.resources import files
from pathlib import Path
from typing import get_args

import pytest
from matplotlib.figure import Figure

from wabah.analysis.status import Status
from wabah.errors import InputError
from wabah.report import document as tree
from wabah.report.writers.files import WRITERS, report_files, report_kind

BLOCKS = [
    tree.Section("Alpha", [tree.Paragraph([Status.UNDECIDED, "Bravo", tree.notation("101")])]),
    tree.Points([("warning", "Charlie")]),
    tree.Equations([(tree.R0, tree.notation("102"))]),
    tree.Matrix(tree.R0, [[tree.notation("103")]]),
    tree.Table(["Delta"], [["Echo"]], "Foxtrot"),
    tree.Picture(Figure(figsize=(1, 1)), "Golf"),
    tree.Theorem("Hotel", [tree.Paragraph("India")]),
]
IN_ORDER = "Alpha undecided Bravo 101 warning Charlie 102 103 Foxtrot Delta Echo Golf Hotel India"


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.kind)
def test_each_writer_shows_every_kind_of_block(writer):
    assert {type(block) for block in tree.every_block(BLOCKS)} == set(get_args(tree.Block))
    report = writer.write(tree.Document("Title", BLOCKS), "figures").report
    if writer.kind == "docx":
        report = zipfile.ZipFile(io.BytesIO(report)).read("word/document.xml")
    assert re.search(IN_ORDER.replace(" ", ".*"), report.decode(), re.DOTALL)


def test_the_workbench_offers_every_writer():
    page = files("wabah.web").joinpath("static", "index.html").read_text(encoding="utf-8")
    assert all(f'<option value="{writer.kind}">' in page for writer in WRITERS)


def test_the_suffix_chooses_the_writer():
    assert [report_kind(Path(name)) for name in ("a.HTM", "a.b.docx", "a.tex")] == ["html", "docx", "tex"]
    with pytest.raises(InputError, match=r"\.html, \.docx, \.tex or \.md\. For a PDF"):
        report_kind(Path("a.pdf"))


def test_figures_go_in_a_folder_with_a_plain_name_of_its_own():
    def names(report):
        return list(report_files(tree.Document("Title", BLOCKS), Path(report)))

    assert names("bab4.md") == ["bab4-figures/figure-1.svg", "bab4.md"]
    with_space, with_underscore = names("bab 4.md")[0], names("bab_4.md")[0]
    assert re.fullmatch(r"bab-4-[0-9a-f]{8}-figures/figure-1\.svg", with_space)
    assert with_space != with_underscore
