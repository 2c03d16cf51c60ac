"""--lang and WABAH_LANG."""

import re
from pathlib import Path

import pytest

from wabah.cli import commands

SIS = "S' = 1 - beta*S*I - S\nI' = beta*S*I - 2*I\nbeta = 2.5\nS(0) = 1\nI(0) = 0.5\ntime: 0 .. 2\n"


@pytest.mark.parametrize("name", ["", *commands.commands])
def test_all_help_is_in_the_language(run, name):
    done = run(*name.split(), "--help", "--lang", "id")
    assert done.status == 0
    assert done.out.startswith("Penggunaan: wabah")
    assert not re.search(r"\b(the|of|this|and|default)\b", re.sub(r"--\w+", "", done.out), re.IGNORECASE)


def test_an_error_in_the_model_is_in_the_language(run):
    Path("m.epi").write_text("S' = 1\nI' = b*(S - 1\n", encoding="utf-8")
    done = run("simulate", "m.epi", "--lang=id")
    assert done.status == 2
    assert done.err.startswith("Galat: m.epi, baris 2:")


def test_the_environment_sets_the_default(run, monkeypatch):
    monkeypatch.setenv("WABAH_LANG", "id")
    assert run("examples", "seis", "--out", "a.epi").err == "Berkas a.epi telah ditulis.\n"
    assert run("examples", "seis", "--out", "b.epi", "--lang", "en").err == "Wrote b.epi.\n"
    monkeypatch.setenv("WABAH_LANG", "fr")
    done = run("examples")
    assert (done.status, done.out) == (2, "")
    assert "There is no language fr." in done.err


@pytest.mark.parametrize(
    "words", [["analyze", "m.epi", "--json"], ["simulate", "m.epi", "--vary", "beta=1.5,2.5", "--out", "-"]]
)
def test_json_and_csv_stay_english(run, words):
    Path("m.epi").write_text(SIS, encoding="utf-8")
    english = run(*words)
    assert "2.5" in english.out
    assert run(*words, "--lang", "id").out == english.out
