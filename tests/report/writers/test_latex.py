"""LaTeX's own numbers and citations, in a whole file and in fragments within a thesis. LaTeX itself is the judge."""

import re
import subprocess
from dataclasses import replace

import pytest
from support import program
from support.chapters import NAMES, small_chapter, to
from support.reading import chapter_of_example

from wabah.errors import InputError
from wabah.literature import Work
from wabah.report.document import Equations, Paragraph, Section, Table, notation, variable
from wabah.report.writers.files import report_kind, write_report

MARKUP = "\\input{x} $ & # % _ ^ ~ }\n@book{"
HOST = r"""\documentclass[12pt]{report}
%(needs)s
%(natbib)s
\newcommand{\status}{ours}\newenvironment{marked}{}{}
\begin{document}
\chapter{One}\input{first}
\chapter{Two}\input{parts/second}
\bibliographystyle{%(style)s}
%(bibliography)s
\end{document}
"""


def run(*command, folder):
    done = subprocess.run([program(command[0]), *command[1:]], cwd=folder, capture_output=True, check=False)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    return log


def pdflatex(name, folder):
    return run("pdflatex", "-interaction=nonstopmode", "-no-shell-escape", name, folder=folder)


def numbers(aux):
    """What LaTeX has recorded for each label."""
    found = re.findall(r"\\newlabel\{(.*?)\}\{\{+(.*?)\}", aux.read_text(encoding="utf-8"))
    return dict(found)


def test_latex_counts_as_the_other_formats_do(tmp_path):
    system = Equations([(variable("x"), notation("1"))] * 28, row_labels=[f"row {i}" for i in range(28)])
    chapter = small_chapter()
    more = Section("More", [Paragraph(to("row 27")), system])
    write_report(replace(chapter, appendix=[*chapter.appendix, more]), tmp_path / "r.tex")
    pdflatex("r.tex", tmp_path)
    counted = numbers(tmp_path / "r.aux")

    def printed(found):
        return f"({counted[found[1]]})" if found[1] else f"{found[2]} {counted[found[3]]}"

    source = re.sub(r"\\eqref\{(.*?)\}|(\w+)~\\ref\{(.*?)\}", printed, (tmp_path / "r.tex").read_text(encoding="utf-8"))
    assert "; ".join(NAMES) in source
    assert "(B.1ab)" in source


@pytest.mark.xdist_group("chapters")
def test_the_body_of_the_ebola_chapter_fits_in_twelve_pages(tmp_path):
    write_report(replace(chapter_of_example("ebola-media"), appendix=[]), tmp_path / "r.tex")
    (pages,) = re.findall(r"Output written on r.pdf \((\d+) pages", pdflatex("r.tex", tmp_path))
    assert int(pages) <= 12


@pytest.mark.parametrize(("natbib", "style"), [("", "plain"), ("\\usepackage{natbib}", "plainnat")])
def test_two_fragments_sit_in_a_thesis_that_has_only_what_their_comment_asks(natbib, style, tmp_path):
    (tmp_path / "parts").mkdir()
    odd = Work("odd", ("O'Neil & Co, A.",), 2020, MARKUP.replace("}", "").replace("{", ""), publisher="100% Press")
    marked = Section(MARKUP, [Table([MARKUP], [[odd]], MARKUP, MARKUP), Paragraph(to(MARKUP))], label=MARKUP + "x")
    chapter = small_chapter(MARKUP)
    write_report(replace(chapter, blocks=[*chapter.blocks, marked]), tmp_path / "first.tex", fragment=True)
    write_report(chapter, tmp_path / "parts" / "second.tex", fragment=True)
    *needs, bibliography = re.findall(r"(?m)^%   (.*)", (tmp_path / "first.tex").read_text(encoding="utf-8"))
    host = HOST % {"needs": "\n".join(needs), "natbib": natbib, "style": style, "bibliography": bibliography}
    (tmp_path / "thesis.tex").write_text(host, encoding="utf-8")

    pdflatex("thesis", tmp_path)
    assert "Warning" not in run("bibtex", "thesis", folder=tmp_path)
    pdflatex("thesis", tmp_path)
    assert not re.search("undefined|multiply|Overfull", pdflatex("thesis", tmp_path))
    counted = numbers(tmp_path / "thesis.aux")
    assert (counted["first:eq-model-b"], counted["second:eq-model-b"]) == ("1.1b", "2.1b")
    assert (counted["second:thm-stable"], counted["second:sec-bounds"]) == ("2", "2.3")
    listed = re.findall(r"\{wabah:(\w+)\}", (tmp_path / "thesis.bbl").read_text(encoding="utf-8"))
    assert listed == ["gantmacher1959", "odd", "shuai2013"]


def test_only_latex_can_be_a_fragment(tmp_path):
    with pytest.raises(InputError, match="Only LaTeX"):
        report_kind(tmp_path / "r.docx", fragment=True)
    with pytest.raises(InputError, match="Only LaTeX"):
        write_report(small_chapter(), tmp_path / "r.html", fragment=True)


def test_a_database_is_replaced_only_if_wabah_wrote_it(tmp_path):
    database = tmp_path / "wabah.bib"
    database.write_text("@book{mine}", encoding="utf-8")
    with pytest.raises(InputError, match="did not write"):
        write_report(small_chapter(), tmp_path / "r.tex", fragment=True)
    assert list(tmp_path.iterdir()) == [database]
    assert database.read_text(encoding="utf-8") == "@book{mine}"

    database.unlink()
    write_report(small_chapter(), tmp_path / "r.tex", fragment=True)
    assert report_kind(tmp_path / "s.tex", fragment=True) == "tex"
