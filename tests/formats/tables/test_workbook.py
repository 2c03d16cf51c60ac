"""Workbooks."""

import zipfile
from datetime import date

import pytest

from wabah.errors import InputError
from wabah.formats.tables import TableOptions, read_grid, read_table


def test_a_workbook_keeps_its_numbers_and_dates_whatever_the_options(workbook):
    rows = [["Cases"], [], [None, "when", "k"], [None, date(2020, 2, 1), 1.234], [None, date(2020, 2, 2), "2,5"]]
    table = read_table(workbook(About=[["From a clinic"]], Data=rows), TableOptions("comma", "month-first"))
    assert (table.numbers("k"), table.lines) == ([1.234, 2.5], [4, 5])
    assert [period.first.day for period in table.dates("when")] == [1, 2]
    assert "The sheet Data was read" in table.comments[0]


def test_two_sheets_need_the_option(workbook):
    path = workbook(A=[[1, 2]], B=[[3, 4]])
    with pytest.raises(InputError, match=r"(?s)sheets A and B.*--sheet A"):
        read_grid(path)
    assert read_grid(path, TableOptions(sheet="b")).values == [[3, 4]]


def test_a_formula_with_no_value_is_not_a_gap(workbook):
    with pytest.raises(InputError, match="line 3: '=formula with no saved value'"):
        read_table(workbook(A=[["j", "k"], [1, 1], [2, "=B2+1"]])).numbers("k", gaps=True)


def test_dates_that_a_spreadsheet_half_converted_are_refused(workbook):
    path = workbook(A=[["d", "k"], [date(2020, 11, 4), 1], [date(2020, 12, 4), 1], ["13/04/2020", 1]])
    with pytest.raises(InputError, match="swapped days and months"):
        read_table(path).dates("d")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 60_000_000, "unpacks to more than"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="2000000000"'), "past the limits"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "damaged"),
        (lambda xml: xml[:-40], "damaged"),
    ],
)
def test_a_swollen_or_damaged_workbook(workbook, tmp_path, change, message):
    with (
        zipfile.ZipFile(workbook(A=[["k"], [1]])) as sound,
        zipfile.ZipFile(tmp_path / "bad.xlsx", "w", zipfile.ZIP_DEFLATED) as bad,
    ):
        for name in sound.namelist():
            bad.writestr(name, change(sound.read(name)) if "sheet1" in name else sound.read(name))
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "bad.xlsx")
