"""A small chapter with one of everything that is numbered, referred to or cited."""

from matplotlib.figure import Figure

from wabah.literature import GANTMACHER, SHUAI_VAN_DEN_DRIESSCHE
from wabah.messages import Reference, message, separated
from wabah.report.document import (
    R0,
    Document,
    Equations,
    Matrix,
    Paragraph,
    Picture,
    Section,
    Table,
    Theorem,
    chain,
    figure,
    rate_of,
    variable,
)

LABELS = ["model", "row I", "chain", "matrix", "stable", "values", "curves", "second", "deep", "bounds", "bound"]
NAMES = [
    "(1)",
    "(1b)",
    "(2)",
    "(3)",
    "Theorem 1",
    "Table 1",
    "Figure 1",
    "Section 2",
    "Section 2.1",
    "Appendix A",
    "(A.1)",
]


def to(label):
    return Reference(label, message("that part"))


def small_chapter(title="Title"):
    """Its first paragraph refers forwards to all the LABELS, which have those NAMES."""
    a, b = variable("a"), variable("b")
    model = Equations([(rate_of("S"), a), (rate_of("I"), b)], ending=".", label="model", row_labels=["row S", "row I"])
    proof = [
        Paragraph(["By ", SHUAI_VAN_DEN_DRIESSCHE, ","]),
        chain(variable("L'"), [("=", a), ("<=", figure(2.5))], ".", "chain"),
        Paragraph("That is all."),
    ]
    second = [
        Theorem("It is stable.", proof, "stable"),
        Matrix(variable("J"), [[a, b], [b, a]], ".", "matrix"),
        Table(["Uncaptioned"], [["x"]]),
        Table(["Name"], [[a]], ["Values of ", R0], "values"),
        Picture(Figure(figsize=(1, 1)), "Curves", "curves"),
        Section("Inner", [Section("Deep", [], label="deep")]),
    ]
    body = [
        Section("First", [Paragraph(separated(map(to, LABELS), "; ")), model]),
        Section(message("R0"), second, label="second"),
    ]
    appendix = Section("Bounds", [Paragraph(GANTMACHER), Equations([(a, b)], label="bound")], label="bounds")
    return Document(title, body, [appendix])
