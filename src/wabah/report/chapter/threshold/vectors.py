"""The right and left null vectors of the Jacobian at R0 = 1."""

from collections.abc import Mapping
from dataclasses import replace

from wabah.algebra.shortening import length
from wabah.analysis.structure.letters import Role
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.analysis.threshold_working import ThresholdWorking
from wabah.messages import Message, Reference, message, sentences
from wabah.model.expression import Expr
from wabah.report.chapter.threshold.critical_value import (
    at_the_threshold,
    r0_is_one,
)
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Line,
    Math,
    Paragraph,
    Section,
    Table,
    figure,
    notation,
    variable,
)

_MOST_ROWS = 24
_LONGEST_VECTORS_IN_THE_BODY = 450
_THE_VECTORS = Reference("null-vectors", message("the table of null vectors"))
_ZERO = notation("0")


def vector_blocks(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    formulas = threshold.formulas
    if formulas and working.right:
        formulas = replace(formulas, right=working.right)
    right, left = writing.letter(Role.RIGHT_NULL_VECTOR), writing.letter(Role.LEFT_NULL_VECTOR)
    columns = [
        *_columns(writing, right, formulas.right if formulas else {}, threshold.right),
        *_columns(writing, left, formulas.left if formulas else {}, threshold.left),
    ]
    states = list(formulas.right if formulas else threshold.right)[:_MOST_ROWS]
    rows: list[list[Line]] = [[variable(state), *(cells.get(state, _ZERO) for _, cells in columns)] for state in states]
    caption = message("The null vectors of the Jacobian at {at_one}.", at_one=r0_is_one(writing))
    table: list[Block] = [
        Table([message("Class"), *(header for header, _ in columns)], rows, caption, _THE_VECTORS.label)
    ]

    words = message(
        "{table} gives a right null vector {right} and a left null vector {left} of {jacobian}, with a subscript for "
        "each class.",
        jacobian=writing.letter(Role.JACOBIAN),
        table=_THE_VECTORS,
        right=right,
        left=left,
    )
    words = sentences(words, _about_the_signs(writing, threshold))
    entries = [*formulas.right.values(), *formulas.left.values()] if formulas else []
    is_long = sum(map(length, entries)) > _LONGEST_VECTORS_IN_THE_BODY
    if formulas and (
        meanings := writing.meanings([*entries, formulas.a, formulas.b], _beside_the_vectors(writing, formulas))
    ):
        _, definitions = writing.where(meanings, in_appendix=is_long)
        table += [Paragraph(message("In that table,")), definitions]
    if is_long:
        return [Paragraph(words), Section(message("The null vectors at the threshold"), table, working=True)]
    return [Paragraph(words), *table]


def _about_the_signs(writing: Writing, threshold: Threshold) -> Message:
    scale = message("Their scale changes the size of the coefficients below, but not their signs.")
    point = writing.analysis.reproduction.point
    negative = [state for state, entry in threshold.right.items() if entry < -1e-11]
    if not point or not negative or not all(point.floats.get(state, 0) > 0 for state in negative):
        return scale
    allowed = message(
        "The theorem allows a negative entry of {right} for a class that is positive at the equilibrium.",
        right=writing.letter(Role.RIGHT_NULL_VECTOR),
    )
    return sentences(scale, allowed)


def _beside_the_vectors(writing: Writing, formulas: ThresholdFormulas) -> dict[str, Expr]:
    """The abbreviations, less the entries of the vectors, which the table gives."""
    roles = (Role.RIGHT_NULL_VECTOR, Role.LEFT_NULL_VECTOR)
    entries = {writing.notation.letter(role, state) for role in roles for state in writing.system.states}
    return {name: value for name, value in formulas.where.items() if name not in entries}


def _columns(
    writing: Writing, vector: Math, written: Mapping[str, Expr], values: Mapping[str, float]
) -> list[tuple[Line, dict[str, Math]]]:
    """Those of one vector, each with its heading."""
    columns: list[tuple[Line, dict[str, Math]]] = []
    if written:
        columns.append((vector, {state: at_the_threshold(writing, entry) for state, entry in written.items()}))
    if values:
        rounding = 1e-11 * max(map(abs, values.values()))
        values = {state: entry if abs(entry) > rounding else 0.0 for state, entry in values.items()}
        columns.append(
            (message("Value") if written else vector, {state: figure(entry, 4) for state, entry in values.items()})
        )
    return columns
