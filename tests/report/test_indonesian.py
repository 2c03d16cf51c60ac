"""Whatever can reach a document has its Indonesian."""

import re

import pytest
from support.prose import phrases

import wabah
from wabah.report.chapter import chapter
from wabah.report.language import Translator
from wabah.report.writers.terminal import as_text


def test_every_phrase_has_its_indonesian():
    missing = []
    for file, text in phrases():
        translator = Translator("id")
        translator(re.sub(r"(?<=[a-z]{2})(\{\})+", "", text).replace("{}", "0"))
        if translator.missed:
            missing.append(f"{text.strip(' .,:;')} =>    (in {file})")
    if missing:
        pytest.fail("These need a line in a file in report/id:\n" + "\n".join(missing))


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("ebola-media-backward", ["titik kesetimbangan bebas penyakit", "bifurkasi mundur", "stabil asimtotik lokal"]),
        ("cities-delay", ["bilangan reproduksi dasar", "stabil untuk setiap waktu tunda"]),
        ("ages-made-up", ["tidak ada teorema yang dicari", "nilai eigen terdepan"]),
        ("seis-transport", ["tetap menguras"]),
    ],
)
def test_a_whole_report_is_in_indonesian(name, terms):
    analysis = wabah.load(name).analyze()._results
    translator = Translator("id", analysis.model)
    text = as_text(translator.document(chapter(analysis)), 5000).lower()
    assert not translator.missed
    assert all(term in text for term in terms)


def test_a_name_that_is_an_english_word_is_not_translated(run, tmp_path):
    (tmp_path / "m.epi").write_text(
        "dS/dt = source - stable*S*I - S\ndI/dt = stable*S*I - I\nstable = 2\nsource = 1\nfold = 3"
    )
    done = run("analyze", "m.epi", "--lang", "id", "--no-proofs")
    assert "Tidak ada persamaan yang memakai fold." in done.err


def test_fit_and_control_are_in_indonesian_and_leave_the_tables_own_notes():
    fit = wabah.load("sir-fit").fit("simulated-cases", {"incidence:I": "new"}, ["beta", "gamma"], starts=2)
    for result, words in ((fit, "They are no real outbreak"), (wabah.load("dengue-control").control(), "terdominasi")):
        model, document = result._for_the_report()
        translator = Translator("id", model)
        assert words in as_text(translator.document(document), 5000)
        assert not translator.missed
