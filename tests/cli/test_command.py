"""What holds for the command as a whole."""

import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest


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
        (["analyse", "seis"], "Did you mean analyze?"),
        (["analyze"], "MODEL is missing."),
        (["analyze", "seis", "--workin"], "Did you mean --working?"),
        (["analyze", "seis", "--at"], "--at needs a value."),
        (["analyze", "seis", "--json=1"], "--json takes no value."),
        (["analyze", "seis", "--at", "1,5", "--lang", "id"], "--at harus berupa bilangan"),
        (["analyze", "my", "model.epi"], "Put quotes around"),
        (["simulate", "seis", "--view", "all"], "totals, multiples or heatmap"),
        (["serve", "--port", "70000"], "from 0 to 65535"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(run, words, message):
    done = run(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "wabah", "--help"], capture_output=True, text=True)
    assert "analyze" in done.stdout
    assert not re.search(r"\| +(numpy|scipy|flint|matplotlib|llvmlite|rich)$", done.stderr, re.MULTILINE)


def test_on_windows_a_product_is_not_taken_for_a_pattern_of_file_names(run, tmp_path, monkeypatch):
    windows = SimpleNamespace(**vars(os) | {"name": "nt"})
    monkeypatch.setattr("click.core.os", windows)
    monkeypatch.setattr("wabah.cli.os", windows)
    (tmp_path / "SIR.EPI").touch()
    assert "called S*I." in run("examples", "S*I").err
    assert f"called {os.path.expanduser('~')}." in run("examples", "~").err
