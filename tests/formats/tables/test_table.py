"""Tables with a header: separators, layout and numbers."""

import pytest

from wabah.errors import InputError
from wabah.formats.tables import TableOptions, read_table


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
