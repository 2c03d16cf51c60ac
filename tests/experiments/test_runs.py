"""Single runs with the columns that were asked for."""

import csv
import json

import pytest
from support import REFERENCE


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_overlaid_runs_make_one_tidy_table(run):
    rows = table(
        run(
            "simulate", "seis-delay", "--vary", "tau=0,20", "--until", 50, "--rows", 2, "--show", "I1+I2", "--out", "-"
        ).out
    )
    want = json.loads((REFERENCE / "seis-delay.json").read_text(encoding="utf-8"))["trajectory"]["state"]
    assert [row["run"] for row in rows] == ["tau = 0"] * 2 + ["tau = 20"] * 2
    assert float(rows[-1]["I1+I2"]) == pytest.approx(want["I1"] + want["I2"])
