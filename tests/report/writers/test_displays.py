"""Where a display breaks, and what stands side by side."""

from support.chapters import to

from wabah.report.document import Document, Equations, Matrix, Paragraph, chain, notation, rate_of, variable
from wabah.report.writers.displays import broken_into_lines, equation_lines
from wabah.report.writers.numbering import Medium, Numbering


def lines_of(equations):
    numbering = Numbering(Document("", [equations]), Medium.REPORT)
    lines = equation_lines(numbering.document.blocks[0], numbering, 80)
    return [(f"{line.left} {line.right}".strip(), line.number and line.number.name) for line in lines]


def test_short_definitions_share_a_line_and_a_number():
    rows = [(variable("a"), notation("1")), (variable("b"), notation("2"))]
    assert lines_of(Equations(rows, ending=".")) == [("a = 1, \\qquad b = 2.", "(1)")]


def test_a_system_and_a_chain_keep_a_line_for_each_row():
    system = Equations([(rate_of("S"), notation("1")), (rate_of("I"), notation("2"))], row_labels=["S", "I"])
    assert [number for _, number in lines_of(system)] == ["(1a)", "(1b)"]
    steps = chain(variable("L"), [("=", notation("1")), ("<=", notation("2"))], ".")
    assert lines_of(steps) == [("L = 1", None), ("\\le 2.", "(1)")]


def test_a_sum_breaks_before_a_product_does():
    assert broken_into_lines(["aaaaaaaa", "+ bb", "\\,cccccccc"], 18) == ["aaaaaaaa", "+ bb \\,cccccccc"]


def test_a_product_that_must_break_gets_its_sign():
    assert broken_into_lines(["aaaaaaaa", "\\,cccccccc"], 12) == ["aaaaaaaa", "\\times cccccccc"]


def test_no_sign_of_a_product_follows_another_sign():
    assert broken_into_lines(["aaaaaaaa +", "(cccccccc)"], 14) == ["aaaaaaaa +", "(cccccccc)"]


def test_two_narrow_matrices_share_a_number_unless_each_is_referred_to():
    pair = [Matrix(variable(name), [[notation("1")]], ending, name) for name, ending in (("F", ","), ("V", "."))]

    def numbers(*labels):
        numbering = Numbering(Document("", [*pair, Paragraph(list(map(to, labels)))]), Medium.REPORT)
        return [numbering.target(to(label)).name for label in labels]

    assert numbers("V") == ["(1)"]
    assert numbers("F", "V") == ["(1)", "(2)"]
