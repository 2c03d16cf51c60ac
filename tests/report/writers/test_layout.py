"""Which tables are folded, and which may float."""

from wabah.report.document import Document, Paragraph, Section, Table
from wabah.report.writers.layout import floats, folded


def test_a_long_narrow_table_is_read_down_one_half_and_then_the_other():
    table = folded(Table(["n"], [[str(n)] for n in range(15)]), 80)
    assert table.header == ["n", "", "n"]
    assert (table.rows[0], table.rows[-1]) == (["0", "", "8"], ["7", "", ""])


def test_a_table_that_would_be_too_wide_is_not_folded():
    table = Table(["n"], [["long words " * 5]] * 15)
    assert folded(table, 80) is table


def test_only_a_numbered_table_after_some_text_of_the_body_floats():
    opening, later, appended = (Table([], [["x"]], "Caption") for _ in range(3))
    bare = Table([], [["x"]])
    body = Section("Body", [opening, Paragraph("Text."), later, bare])
    document = Document("", [body], [Section("Appendix", [Paragraph("Text."), appended])])
    assert [floats(table, document) for table in (opening, later, bare, appended)] == [False, True, False, False]
