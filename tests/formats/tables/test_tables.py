import math
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from wabah.errors import InputError
from wabah.formats.tables import TableOptions, read_grid, read_table


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        path = tmp_path / "t.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return saved


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return workbook


@pytest.mark.parametrize(
    "text",
    [
        "place,k\nA,0.5\nB,1234.5\n",
        "place;k\r\nA;0,5\r\nB;1.234,5",
        "place\tk\rA\t0,5\rB\t1\u00a0234,5\r",
        'place,k\nA,"0,5"\nB,"1234,5"\n',
        '"place", "K "\n"A", "50%"\n"B", "1,234.5"\n',
        "sep=;\nplace;k;\nA;.5;\n;;\nB;1'234.5;\n;;\n",
        "Kasus DBD, 2020\nKota Surabaya\n\nplace;k\nA;0,5\nB;1234,5\nJumlah;1235\n\nSumber: Dinkes, 2021\n",
        "Report,Dengue\nExported,2024-01-31\nRows,2\n\nplace,k\nA,0.5\nB,1234.5\n",
        "Title,,\n,,\n,place,k\n,,(per day)\n,A,5e-1\n,B,１２３４.５\n,* provisional,\n",
        "```\n| place | k |\n|---|--:|\n| A | 0.5 |\n| B | 1234.5 |\n```\n",
        "place   k\nA   0.5\n  B 1234.5\n",
        '"k" "j"\n"A" 0.5 1\n"B" 1234.5 2\n',
        "k\n0,5\n1234,5\n",
        "# a title\nk\n0.5\n# 7\n1234.5\n",
        "#,k,comment\n1,0.5\n2,1234.5,late\n",
        'k,comment\n0.5,"two\nlines"\n1234.5,\n',
    ],
)
def test_one_table_saved_in_many_ways(saved, text):
    assert read_table(saved(text)).numbers("k") == [0.5, 1234.5]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    table = read_table(saved("lieu;décès\nGuéckédou;3\n", encoding))
    assert (table.header, table.rows) == (("lieu", "décès"), [["Guéckédou", "3"]])
    assert any("Windows-1252" in note for note in table.comments) == (encoding == "cp1252")


def test_what_is_left_out_is_said(saved):
    table = read_table(saved("Dengue\n\nplace,k\n,(people)\nA,1\nB,2\nTotal,3\nSource: a clinic\n"))
    assert table.lines == [5, 6]
    assert table.comments == (
        "Dengue",
        "Source: a clinic",
        "Line 4 was read as units, and changes no value.",
        "Line 7 was left out, as a row of totals.",
    )


def test_merged_cells_name_groups_of_columns(saved):
    table = read_table(saved("day,Guinea,,Liberia,\n,cases,deaths,cases,deaths\n1,2,3,4,5\n2,3,4,5,6\n"))
    assert table.header == ("day", "Guinea cases", "Guinea deaths", "Liberia cases", "Liberia deaths")


@pytest.mark.parametrize("text", ["a;k\nA;1.234\n", "a\tk\nA\t1.234\n", "a,k\nA,1.234\nB,2.500\nC,12\n"])
def test_a_mark_with_two_readings_needs_the_option(saved, text):
    with pytest.raises(InputError, match=r"(?s)line 2: 1.234 may have.*--decimal point.*--decimal comma to read 1234"):
        read_table(saved(text)).numbers("k")
    with pytest.raises(InputError, match="decimal = comma"):
        read_table(saved(text), TableOptions(spelling="model")).numbers("k")
    assert [read_table(saved(text), TableOptions(mark)).numbers("k")[0] for mark in ("point", "comma")] == [1.234, 1234]


def test_another_column_may_show_the_mark(saved):
    table = read_table(saved("a;k\n0,5;1.234\n"))
    assert table.numbers("k") == [1234]
    assert "thousands mark" in table.comments[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no rows"),
        ("a,k\n", "has no rows"),
        ("a,k\nA,about 3\nB,4\nC,5\n", "line 2: 'about 3' in the column k is not a number"),
        ("a,k\nA,unknown\nB,4\nC,5\n", "line 2: 'unknown'"),
        ("a,k\nA,1\nB,2\nC,\n", "line 4: A cell of the column k is empty"),
        ("a,k\nA,1\nB,1e999\n", "too large"),
        ("a;k\nA;0,5\nB;0.5\n", "line 3: 0.5 in the column k needs a decimal point"),
        ("j,k\n1,5,1\n2,7,2\n", "line 2: This row has 3 cells"),
        ("a,j,k\nA,1,2\nB,3\n", "line 3: This row has 2 cells"),
        ("k,k\n1,2\n", "Two columns are named k"),
        ('k,a\n1,"A\n2,B\n3,C\n', "line 2: A quote is left open"),
        ("j,k\n1,2\n3,4\n\nj,k\n5,6\n", "line 5: A second table"),
        ("<!DOCTYPE html>\n<p>1,2</p>", "web page"),
        ("k\n" + "1," * 20_000, "past the limits"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_table_is_refused_at_its_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(text)).numbers("k")


@pytest.mark.parametrize(
    "written",
    [
        "2020-08-17", "2020/8/17", "20200817", "17/08/2020", "17.8.20", "8/17/2020", "17 Agustus 2020", "17-Agt-20",
        "Senin, 17 Agustus 2020", "August 17th, 2020", "17AUG2020", "2020-08-17T00:00:00Z", "8/17/2020 12:00 AM",
    ],
)  # fmt: skip
def test_dates(saved, written):
    assert read_table(saved(f"when;k\n{written};1\n")).dates("when") == [(datetime(2020, 8, 17),) * 2]


def test_months_and_weeks_have_a_first_and_a_last_day(saved):
    table = read_table(saved("a,b,year,month\nPebruari 2020,2020-W01,2019,Des\n"))
    assert table.dates("a") == [(datetime(2020, 2, 1), datetime(2020, 2, 29))]
    assert table.dates("b") == [(datetime(2019, 12, 30), datetime(2020, 1, 5))]
    assert table.dates("year", "month") == [(datetime(2019, 12, 1), datetime(2019, 12, 31))]


def test_the_order_of_day_and_month(saved):
    def months(cells, **options):
        table = read_table(saved("d,k\n" + "".join(f"{c}/2020,1\n" for c in cells.split())), TableOptions(**options))
        return [period.first.month for period in table.dates("d")]

    with pytest.raises(InputError, match="--dates day-first for 1 Feb 2020, or --dates month-first for 2 Jan 2020"):
        months("1/2 2/2 3/2")
    with pytest.raises(InputError, match="line 3: 2/14/2020 does not have its day and month in the order"):
        months("13/2 2/14")
    assert months("1/2 2/2 3/2", dates="month-first") == [1, 2, 3]
    assert months("1/2 13/2") == [2, 2]
    assert months("1/2 1/9 2/1") == [1, 1, 2]


MATRIX = [[5, 7], [9, 4]]


@pytest.mark.parametrize(
    ("text", "shape", "down", "across", "values"),
    [
        ("5,7\n9,4\n", (None, None), "", "", MATRIX),
        ("5 7\n9 4\n", (2, 2), "", "", MATRIX),
        ("Contacts\n\n5;7\n9;4\n", (2, 2), "", "", MATRIX),
        ("from,a,b\na,5,7\nb,9,4\n", (None, None), "a b", "a b", MATRIX),
        ("a,b\n5,7\n9,4\n", (None, None), "", "a b", MATRIX),
        ("a,5,7\nb,9,4\n", (None, None), "a b", "", MATRIX),
        (",0,1\n0,5,7\n1,9,4\n", (None, None), "0 1", "0 1", MATRIX),
        ("0,1\n5,7\n9,4\n", (2, 2), "", "0 1", MATRIX),
        ("1,5,7\n2,9,4\n", (2, 2), "1 2", "", MATRIX),
        ("kode,3501,3502\n3501,5,7\n3502,9,4\n", (None, None), "3501 3502", "3501 3502", MATRIX),
        ('"","V1","V2"\n"1",5,7\n"2",9,4\n', (None, None), "1 2", "V1 V2", MATRIX),
        ('"V1" "V2"\n"1" 5 7\n"2" 9 4\n', (None, None), "1 2", "V1 V2", MATRIX),
        ("a,b\na,5,7\nb,9,4\n", (2, 2), "a b", "a b", MATRIX),
        (",a,b,Total\na,5,7,12\nb,9,4,13\nTotal,14,11,25\n", (2, 2), "a b", "a b", MATRIX),
        ("age,0,1+\n0,5,7\n1+,9,4\n", (2, 2), "0 1+", "0 1+", MATRIX),
        ("5\n9\n", (2, 1), "", "", [[5], [9]]),
        ("5,9\n", (2, 1), "", "", [[5, 9]]),
        ("N\n5\n9\n", (None, None), "", "N", [[5], [9]]),
        ("a,5\nb,9\n", (None, None), "a b", "", [[5], [9]]),
        ("a,b\n5,9\n", (2, 1), "", "a b", [[5, 9]]),
        (",0\na,5\nb,9\n", (2, 1), "a b", "0", [[5], [9]]),
        ("kode,Jumlah\n3501,5\n3502,9\n", (2, 1), "3501 3502", "Jumlah", [[5], [9]]),
        ("No.;Kota;2020\n1;a;5\n2;b;9\n", (2, 1), "a b", "2020", [[5], [9]]),
        ("1,5\n2,9\n", (2, 1), "1 2", "", [[5], [9]]),
        ("0,5\n0,9\n", (2, 1), "", "", [[0.5], [0.9]]),
        ("1.234;0,5\n2;3\n", (2, 2), "", "", [[1234, 0.5], [2, 3]]),
    ],
)
def test_labels_are_optional(saved, text, shape, down, across, values):
    grid = read_grid(saved(text), shape=shape)
    assert (grid.row_labels, grid.column_labels) == (tuple(down.split()) or None, tuple(across.split()) or None)
    assert grid.values == values


def test_an_empty_cell_of_a_grid_is_nan_and_has_a_place(saved):
    grid = read_grid(saved("x,a,b\na,,1\nb,2,NA\n"))
    assert [[math.isnan(value) for value in row] for row in grid.values] == [[True, False], [False, True]]
    assert (grid.place(1, 1).line, grid.place(1, 1).column) == (3, 4)


@pytest.mark.parametrize(
    ("text", "shape", "message"),
    [
        ("12,5\n17,9\n", (2, 1), "decimal comma, or a label and a number"),
        ("1,2,3\n4,x,6\n7,8,9\n", (3, 3), "line 2: 'x'"),
        ("1,2,x\n4,5,6\n7,8,9\n", (3, 3), "line 1: 'x'"),
        ("x,a,b\na,1,2\na,3,4\n", (2, 2), "line 3: The label a is used twice"),
        ("1,2,3\n4,5\n7,8,9\n", (3, 3), "line 2: This row has 2 cells"),
    ],
)
def test_a_bad_grid(saved, text, shape, message):
    with pytest.raises(InputError, match=message):
        read_grid(saved(text), shape=shape)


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
