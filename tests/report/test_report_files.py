"""A whole report in each format, with a user's markup kept as text."""

import re
import subprocess
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import docx
import pytest
from markdown_it import MarkdownIt
from support import program
from support.screens import assert_no_condition_is_lost, assert_on_one_screen

import wabah
from wabah.examples import example_files
from wabah.messages import speaking
from wabah.report.outline import Topic
from wabah.report.writers.files import write_report

MARKUP = r'<script>x</script> *a* _b_ [c](d) \input{e} $f$ & 5% ~^ "g" | `h` β 病'


MARKED = f"""title: {MARKUP}
dSü/dt = 1 - βx*Sü*I - Sü
dI/dt = βx*Sü*I - 2*I
βx = 4  # {MARKUP}
Sü(0) = 1
I(0) = 1
time: 0 .. 9
scenario <b>$\\x{{_</b>: βx = 1
claim R0 < 1
"""


def compiled(path):
    done = subprocess.run(
        [program("pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", path.name],
        cwd=path.parent,
        capture_output=True,
        check=False,
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert all(float(points) < 12 for points in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log))
    return log


@pytest.mark.parametrize(("number", "name"), list(enumerate(example_files())))
def test_each_example_has_html_that_stands_alone_and_latex_that_keeps_to_the_page(number, name, tmp_path):
    analysis = wabah.load(name).analyze()
    # The analysis takes most of the time, so its screen is tried here too.
    assert_on_one_screen(analysis._results)
    assert_no_condition_is_lost(analysis._results)
    with speaking(("en", "id")[number % 2]):
        document = analysis._chapter(frozenset(Topic))
        write_report(document, tmp_path / "r.html")
        write_report(document, path := tmp_path / ("chapter.tex" if number else "bab 4_%.tex"))
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<mfrac>" in page
    assert 'src="data:image/svg+xml' in page
    assert not re.search(r'https?:|<script|<link|src="(?!data:)|<mi>\\', page)
    assert "figure-2.pdf" in compiled(path.replace(tmp_path / "compiled.tex")).replace("\n", "")


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    with speaking("id"):
        document = wabah.parse(MARKED).analyze()._chapter(frozenset(Topic))
        for kind in ("html", "tex", "docx", "md"):
            write_report(document, folder / f"r.{kind}")
    return folder


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_markup_stays_text_in_html(marked):
    page = Page((marked / "r.html").read_text(encoding="utf-8"))
    assert page.text.count(MARKUP) == 3
    assert "script" not in page.tags
    assert "math" in page.tags
    assert all(link.startswith(("data:image/svg+xml", "#")) for link in page.links)


def test_markup_stays_text_in_markdown(marked):
    page = Page(MarkdownIt().enable("table").render((marked / "r.md").read_text(encoding="utf-8")))
    assert page.text.count(MARKUP) == 2
    assert page.tags.isdisjoint({"script", "a", "b", "code"})
    assert all((marked / link).is_file() for link in page.links)


def test_markup_stays_text_in_latex(marked):
    assert r"\input" not in (marked / "r.tex").read_text(encoding="utf-8")
    compiled(marked / "r.tex")


def test_word_has_the_text_and_native_equations(marked):
    assert docx.Document(marked / "r.docx").paragraphs[0].text == MARKUP
    body = ElementTree.fromstring(zipfile.ZipFile(marked / "r.docx").read("word/document.xml"))
    first = body.find(".//{*}tr")
    assert ["".join(part.itertext()).strip() for part in first.find(".//{*}f")] == ["dSü", "dt"]
    assert "=1−βxSüI−Sü" in re.sub(r"\s", "", "".join(first.itertext()))
