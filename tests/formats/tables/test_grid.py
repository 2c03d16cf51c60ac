"""Vectors and matrices, with or without labels."""

import math

import pytest

from wabah.errors import InputError
from wabah.formats.tables import read_grid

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
