"""`wabah simulate`."""

import csv
from pathlib import Path

import pytest


def test_simulate_writes_a_table_and_a_plot(run):
    assert run("simulate", "seis", "--until", 2, "--out", "s.csv", "--plot", "s.png").status == 0
    rows = list(csv.reader(Path("s.csv").read_text(encoding="utf-8").splitlines()))
    assert (rows[0], rows[1], rows[-1][0]) == (["t", "S", "E", "I"], ["0", "5", "1", "0"], "2")
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")


def test_a_blow_up_exits_with_1_and_keeps_the_table(run):
    done = run("simulate", "seis-transport-slow", "--out", "-")
    assert done.status == 1
    assert "blows up at t = 4.7045" in done.err
    assert float(done.out.splitlines()[-1].split(",")[0]) == pytest.approx(4.7046, abs=1e-4)
