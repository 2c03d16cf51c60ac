from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.descartes import sign_table


def test_the_table_of_a_backward_bifurcation():
    """a x^2 + b x + c (1 - R0) has one positive root if R0 > 1, and below that two or none if b < 0."""
    rows = sign_table([Sign.POSITIVE, Sign.UNKNOWN, Sign.UNKNOWN], -1, (1, -1, 1))
    assert [(row.signs, row.changes, row.r0, row.at_file_values) for row in rows] == [
        ((1, 1, 1), 0, -1, False),
        ((1, 1, -1), 1, 1, False),
        ((1, -1, 1), 2, -1, True),
        ((1, -1, -1), 1, 1, False),
    ]


def test_with_many_open_signs_only_the_row_of_the_values_is_given_and_its_zeros_are_passed_over():
    (row,) = sign_table([Sign.UNKNOWN] * 5, 0, (1, 0, 1, 0, -1))
    assert (row.changes, row.r0) == (1, None)
