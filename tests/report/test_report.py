"""The report in each format and language."""

import re
import subprocess
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import docx
import pytest
from markdown_it import MarkdownIt
from support import model_of, program
from support.prose import phrases

import wabah
from wabah.analysis.chart import arrows
from wabah.analysis.structure.settling import settle
from wabah.examples import example_files
from wabah.model.breaking import WIDEST_PIECE, pieces, width
from wabah.model.evaluation import evaluate
from wabah.report.chapter import chapter
from wabah.report.language import Translator
from wabah.report.sections.parameters import described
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
    document = wabah.load(name).analyze()._chapter(("en", "id")[number % 2])
    write_report(document, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<mfrac>" in page
    assert 'src="data:image/svg+xml' in page
    assert not re.search(r'https?:|<script|<link|src="(?!data:)|<mi>\\', page)
    write_report(document, path := tmp_path / ("chapter.tex" if number else "bab 4_%.tex"))
    assert "figure-2.pdf" in compiled(path.replace(tmp_path / "compiled.tex")).replace("\n", "")


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder, document = tmp_path_factory.mktemp("marked"), wabah.parse(MARKED).analyze()._chapter("id")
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
    assert all(link.startswith("data:image/svg+xml") for link in page.links)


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
    first = body.find(".//{*}oMathPara")
    assert ["".join(part.itertext()).strip() for part in first.find(".//{*}f")] == ["dSü", "dt"]
    assert "".join(first.itertext()).replace("\u2009", "").endswith("=1−βxSüI−Sü")


def test_the_chapter_is_in_order_and_cites_only_what_it_used():
    def parts(name):
        sections = chapter(wabah.load(name).analyze()._results).blocks
        return [section.title for section in sections], " ".join(block.content for block in sections[-1].blocks)

    titles, sources = parts("seis-delay")
    assert titles[:5] == ["Findings", "The model", "Well-posedness", "Equilibria", "The basic reproduction number"]
    assert titles[-5:] == ["Bifurcation", "Delay", "Sensitivity", "Simulation", "References"]
    assert "Breda" in sources
    assert "Shuai" not in sources
    assert "Watmough" not in parts("dengue-printed")[1]


def test_every_phrase_has_its_indonesian():
    missing = []
    for file, text in phrases():
        translator = Translator("id")
        translator(re.sub(r"(?<=[a-z]{2})(\{\})+", "", text).replace("{}", "0"))
        missing += [(file, text)] if translator.missed else []
    assert not missing


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("ebola-media-backward", ["titik kesetimbangan bebas penyakit", "bifurkasi mundur", "stabil asimtotik lokal"]),
        ("cities-delay", ["bilangan reproduksi dasar", "stabil untuk setiap waktu tunda"]),
        ("seis-transport", ["tetap menguras"]),
    ],
)
def test_a_whole_report_is_in_indonesian(name, terms):
    from wabah.report.writers.terminal import as_text

    whole = wabah.load(name).analyze()._results
    translator = Translator("id", whole.model)
    text = as_text(translator.document(chapter(whole)), 5000).lower()
    assert not translator.missed
    assert all(term in text for term in terms)


def test_a_name_that_is_an_english_word_is_not_translated(run, tmp_path):
    (tmp_path / "m.epi").write_text(
        "dS/dt = source - stable*S*I - S\ndI/dt = stable*S*I - I\nstable = 2\nsource = 1\nfold = 3"
    )
    done = run("analyze", "m.epi", "--lang", "id", "--no-proofs")
    assert "Tidak ada persamaan yang memakai fold." in done.err


@pytest.mark.parametrize("name", ["ebola-media", "dengue", "seis-transport", "seir-two-regions", "seir-routes"])
def test_the_arrows_of_the_diagram_add_up_to_the_rates(name):
    system = settle(wabah.load(name)._model)
    links = arrows(system)
    for state, rate in system.model.rates.items():
        signs = ((a, (a.target == state) - (a.source == state and a.kind == "moves")) for a in links)
        drawn = sum(sign * evaluate(system.model.expand(arrow.rate), system.sample) for arrow, sign in signs)
        assert drawn == pytest.approx(evaluate(rate, system.sample))
    if name == "ebola-media":
        moves = {(a.source, a.target) for a in links if a.source and a.target}
        assert moves == {
            ("S", "E"),
            ("E", "I_a"),
            ("E", "I_s"),
            ("I_a", "I_s"),
            ("I_a", "R"),
            ("I_s", "R"),
            ("I_s", "D"),
        }


def test_a_wide_fraction_can_break():
    top = "*".join(f"(a{i} + b{i}*x)" for i in range(12))
    cut = pieces(model_of(f"dx/dt = sqrt({top}/(1 + {top}))")._model.equations["x"])
    assert max(map(width, cut)) < WIDEST_PIECE + 8
    assert "".join(cut).count("b_{") == 24


@pytest.mark.parametrize(
    ("comment", "parts"),
    [
        ("recovery rate (per day)", ("recovery rate", "per day")),
        ("laju sembuh [1/hari]", ("laju sembuh", "1/hari")),
        ("births, people per year", ("births", "people per year")),
        ("per day", ("", "per day")),
        ("contact rate (assumed)", ("contact rate (assumed)", "")),
        ("infectious people", ("infectious people", "")),
    ],
)
def test_units_come_from_comments(comment, parts):
    assert described(comment) == parts


def test_fit_and_control_are_in_indonesian_and_leave_the_tables_own_notes():
    from wabah.report.writers.terminal import as_text

    fit = wabah.load("sir-fit").fit("simulated-cases", {"incidence:I": "new"}, ["beta", "gamma"], starts=2)
    for result, words in ((fit, "They are no real outbreak"), (wabah.load("dengue-control").control(), "terdominasi")):
        model, document = result._for_the_report()
        translator = Translator("id", model._model)
        assert words in as_text(translator.document(document), 5000)
        assert not translator.missed
