"""The kind of file that --out writes."""

import csv
import math

import pytest
from openpyxl import load_workbook

from wabah.errors import InputError
from wabah.formats import xlsx_out
from wabah.formats.tables_out import write_table


def cells(path):
    return list(load_workbook(path).active.values)


@pytest.mark.parametrize(
    "command",
    [
        "simulate seis --until 5 --rows 4 --vary beta=1,2",
        "sweep seis --vary beta=0.5,1",
        "sensitivity seis --of R0",
        "control seis",
        "bifurcate seis --parameter beta --from 0.1 --to 1",
        "fit sir-fit simulated-cases --observe I=ill --estimate beta --starts 1",
    ],
)
def test_a_workbook_has_what_the_csv_has_with_numbers_as_numbers(run, tmp_path, command):
    assert run(*command.split(), "--out", "a.XLSX").status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["a.XLSX"]
    for row, written in zip(
        cells(tmp_path / "a.XLSX"), csv.reader(run(*command.split(), "--out", "-").out.splitlines()), strict=True
    ):
        for cell, text in zip(row, written, strict=True):
            try:
                assert cell == pytest.approx(float(text))
            except ValueError:
                assert (cell or "") == text


def test_text_stays_text(tmp_path):
    write_table(
        tmp_path / "a.xlsx", [["=A1", "2020", "#N/A", "d", "e", "f"], ["007", "2.5", "a\0", math.inf, math.nan, 1]]
    )
    sheet = load_workbook(tmp_path / "a.xlsx").active
    assert {cell.data_type for cell in sheet[1]} == {"s"}
    assert list(sheet.values) == [("=A1", "2020", "#N/A", "d", "e", "f"), ("007", 2.5, "a\ufffd", "inf", None, 1)]


def test_a_table_too_long_for_a_workbook_leaves_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_out, "MOST_ROWS", 2)
    write_table(tmp_path / "a.xlsx", [["x"], [1]])
    with pytest.raises(InputError, match="at most 2 rows"):
        write_table(tmp_path / "a.xlsx", [["x"], [2], [3]])
    assert cells(tmp_path / "a.xlsx") == [("x",), (1,)] and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("command", ["simulate seis --until 5", "sweep seis --vary beta=0.5,1"])
def test_other_endings(run, tmp_path, command):
    refused = run(*command.split(), "--out", "a.xls")
    assert refused.status == 2 and ".xlsx" in refused.err and not list(tmp_path.iterdir())
    for name, delimiter in (("a.tsv", "\t"), ("a.txt", ","), ("a", ",")):
        assert run(*command.split(), "--out", name).status == 0
        assert delimiter in (tmp_path / name).read_text(encoding="utf-8").splitlines()[0]
