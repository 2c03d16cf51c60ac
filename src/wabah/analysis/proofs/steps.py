"""The vocabulary in which a method writes its theorem and its proof. The report typesets it, in every format.

A sentence is a message whose slots hold formulas, references and citations. A formula is an expression, a float, or one of the forms below.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.checker.obligation import Obligation
from wabah.model.expression import Expr, symbol
from wabah.model.printing import text


@dataclass(frozen=True)
class Compared:
    left: "Formula"
    relation: Relation
    right: "Formula"


@dataclass(frozen=True)
class Notation:
    """What an expression cannot say, as plain text and as LaTeX. In both, each # stands for the next of the `parts`."""

    plain: str
    latex: str
    parts: Sequence["Formula"] = ()


@dataclass(frozen=True)
class Series:
    """Formulas side by side, between which a line may break."""

    parts: Sequence["Formula"]


@dataclass(frozen=True)
class Factor:
    """An expression in brackets, if it needs them to be multiplied."""

    value: Expr


@dataclass(frozen=True)
class Abridged:
    """A formula that is left out if it would fill half a page."""

    formula: "Formula"


@dataclass(frozen=True)
class Shortest:
    """Whichever of these equal formulas is the shortest to print."""

    options: Sequence["Formula"]


Formula = Expr | float | Hypothesis | Compared | Notation | Series | Factor | Abridged | Shortest
Sentence = list[str | Formula]


@dataclass(frozen=True)
class Paragraph:
    sentence: Sentence


@dataclass(frozen=True)
class Equations:
    """Displayed, each as left = right."""

    rows: Sequence[tuple[Formula, Formula]]


@dataclass(frozen=True)
class Matrix:
    name: Formula
    rows: Sequence[Sequence[Formula]]


@dataclass(frozen=True)
class Table:
    header: Sequence[str | Formula]
    rows: Sequence[Sequence[str | Formula]]


@dataclass(frozen=True)
class Signs:
    """Obligations of the theorem, each under a name. Each is displayed as name = its witness > 0, or >= 0.

    Each must equal one that the theorem yields, with the same label and facts, so have one function make both.
    """

    rows: Sequence[tuple[Formula, Obligation]]


Step = Paragraph | Equations | Matrix | Table | Signs


def equal(left: Formula, right: Formula) -> Compared:
    return Compared(left, "=", right)


def rate_of(quantity: Expr) -> Notation:
    """S', or (S + I)'."""
    if text(quantity).isidentifier():
        return Notation("#'", "{#}'", [quantity])
    return Notation("(#)'", "(#)'", [quantity])


def starred(name: str) -> Notation:
    """S*, the value of a class at an equilibrium."""
    return Notation("#*", "{#}^{*}", [symbol(name)])


def deviation(classes: Sequence[str]) -> Notation:
    """(S - S* + I - I*)."""
    template = "(" + " + ".join("# - #" for _ in classes) + ")"
    return Notation(template, template, [part for name in classes for part in (symbol(name), starred(name))])


def times(left: Formula, right: Formula, sign: str = "") -> Notation:
    return Notation(sign + "#*#", sign + "#\\,#", [left, right])


def listed(parts: Sequence[Formula]) -> Sentence:
    """a, b and c."""
    sentence: Sentence = []
    for k, part in enumerate(parts):
        if k > 0:
            sentence.append(" and " if k == len(parts) - 1 else ", ")
        sentence.append(part)
    return sentence
