import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import wabah


def test_findings_come_first_and_the_working_on_request(run):
    brief, full = run("analyze", "seis"), run("analyze", "seis", "--working")
    assert brief.status == 0
    assert brief.out.index("R0 = 7.49625") < brief.out.index("dS/dt = A - beta*S*I - b*S + d*I")
    assert "Routh table" not in brief.out
    assert "(s + b)*(s^2 + a1*s + a2)" in full.out
    assert "Routh table" in full.out


def test_json_with_a_scenario_and_settings(run):
    got = json.loads(run("analyze", "seis", "--json", "--scenario", "low", "--set", "A=1/2").out)
    assert got["format"] == 1
    assert got["r0"]["value"] == pytest.approx(0.7496251874 / 2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["analyze", "sies"], "Did you mean seis?"),
        (["analyze", "seis", "--set", "bta=1"], "Did you mean beta?"),
        (["analyze", "seis", "--set", "beta"], "has no '='"),
        (["analyze", "seis", "--set", "S=1"], "write S(0)"),
        (["analyze", "seis", "--scenario", "high"], "It has low."),
        (["analyze", "ebola-media", "--parameter", "Q1"], "Q1 is a definition"),
        (["analyze", "seis", "--report", "r.txt"], ".html"),
        (["analyze", "seis", "--report", "none/r.html"], "there is no folder"),
        (["simulate", "seis", "--until", "-1"], "must end after"),
        (["simulate", "seis", "--until", "nan"], "must end after"),
        (["simulate", "seis", "--method", "rk4"], "--step"),
        (["simulate", "seis", "--plot", "p.bmp"], ".png"),
        (["examples", "dengu"], "Did you mean dengue?"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(run, words, message):
    done = run(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_an_example_is_copied_but_no_file_is_overwritten(run):
    assert "Ebola with media coverage" in run("examples").out
    assert run("examples", "seis", "--out", "mine.epi").status == 0
    assert run("examples", "dengue", "--out", "mine.epi").status == 2
    assert run("simulate", "mine.epi", "--out", "mine.epi").status == 2
    assert wabah.load("mine.epi").title == "SEIS in one city"


def test_simulate_writes_a_table_and_a_plot(run):
    assert run("simulate", "seis", "--until", 2, "--out", "s.csv", "--plot", "s.png").status == 0
    rows = list(csv.reader(Path("s.csv").read_text().splitlines()))
    assert (rows[0], rows[1], rows[-1][0]) == (["t", "S", "E", "I"], ["0", "5", "1", "0"], "2")
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")


def test_a_blow_up_exits_with_1_and_keeps_the_table(run):
    done = run("simulate", "seis-transport-slow", "--out", "-")
    assert done.status == 1
    assert "blows up at t = 4.7045" in done.err
    assert float(done.out.splitlines()[-1].split(",")[0]) == pytest.approx(4.7046, abs=1e-4)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    from wabah.formats.csv_out import write_csv

    def rows():
        yield ["t"]
        raise KeyboardInterrupt

    (tmp_path / "old.csv").write_text("kept")
    with pytest.raises(KeyboardInterrupt):
        write_csv(tmp_path / "old.csv", rows())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.csv", "kept")]


def test_a_users_text_stays_text(run):
    text = (
        "title: <script>x</script> [red]$\\frac{$\nS' = 1 - β*S*I - S\nI' = β*S*I - I\nβ = 2  # <b>rate</b>\nI(0) = 1"
    )
    Path("m.epi").write_text(text, encoding="utf-8")
    assert "<script>x</script> [red]$\\frac{$" in run("analyze", "m.epi", "--report", "r.html").out
    for page in (Path("r.html").read_text(encoding="utf-8"), wabah.load("m.epi").analyze()._repr_html_()):
        assert "&lt;script&gt;" in page
        assert "<script>" not in page
        assert "<b>" not in page


def test_notebook_display():
    model = wabah.load("seis")
    assert "<math" in model._repr_html_()
    assert "<details>" in model.analyze()._repr_html_()
    assert "<img" in model.simulate()._repr_html_()


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "wabah", "--help"], capture_output=True, text=True)
    assert "analyze" in done.stdout
    assert not re.search(r"\| +(numpy|scipy|flint|matplotlib|llvmlite|rich)$", done.stderr, re.MULTILINE)
