"""A document as text."""

from wabah.report.document import Document, Matrix, notation
from wabah.report.writers.terminal import as_text


def shown(rows, width):
    matrix = Matrix(notation("C"), [[notation(entry) for entry in row] for row in rows])
    return [line.strip() for line in as_text(Document("Title", [matrix]), width).splitlines()[1:]]


def test_a_matrix_that_fits_is_in_rows_and_columns():
    assert shown([["1", "0"], ["20", "3"]], 40) == ["C = [  1  0 ]", "[ 20  3 ]"]


def test_a_row_that_is_too_wide_keeps_every_entry():
    long = ["0.11111111", "0.22222222", "0.33333333"]
    entries = ["C[1,1] = 0.11111111", "C[1,2] = 0.22222222", "C[1,3] = 0.33333333"]
    assert shown([long], 40) == entries
    assert shown([[*long, "0"]], 40) == [*entries, "and 0 elsewhere"]
