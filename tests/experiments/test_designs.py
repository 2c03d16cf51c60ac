"""Latin hypercubes and tables of runs."""

import csv
from pathlib import Path

import numpy as np
import pytest
from support import model_of

DECAY = "x' = -k*x; x(0) = 1; k = 1"


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_surabaya_table_comes_out_of_the_threshold(run):
    done = run(
        "sweep",
        "dengue",
        "--table",
        "surabaya-dengue",
        "--column",
        "eta_h=recovered",
        "--of",
        "threshold:beta_h",
        "--out",
        "-",
    )
    rows = table(done.out)
    assert len(rows) == 243
    assert [float(row["threshold:beta_h"]) for row in rows] == pytest.approx(
        [float(row["printed_beta_h"]) for row in rows], rel=5e-6
    )
    assert "Dinas Kesehatan Kota Surabaya" in done.err
    assert "only restates a count" in done.err


def test_a_latin_hypercube_tries_each_slice_once_and_is_seeded():
    first, again, other = (
        model_of(DECAY).sweep({"k": "0..50"}, "k*2", samples=50, seed=seed)["k"] for seed in (1, 1, 2)
    )
    assert sorted(first.astype(int)) == list(range(50))
    assert list(first) == list(again) != list(other)


@pytest.mark.parametrize(
    "content", ["place,k\n=A1,0.5\n", "\ufeffplace;k\r\n=A1;0,5\r\n\r\n", "# a title\nplace\tk\n=A1\t 5e-1\n"]
)
def test_a_table_carries_its_other_columns_as_text(run, content):
    Path("m.epi").write_text(DECAY.replace(";", "\n"))
    Path("t.csv").write_bytes(content.encode())
    (row,) = table(run("sweep", "m.epi", "--table", "t.csv", "--of", "final:x", "--until", 2, "--out", "-").out)
    assert (row["place"], float(row["final:x"])) == ("'=A1", pytest.approx(np.exp(-1)))
