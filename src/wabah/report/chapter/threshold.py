"""The direction of the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004), and any fold."""

from collections.abc import Mapping, Sequence

from wabah.algebra.shortening import length
from wabah.analysis.questions.threshold import direction_statement
from wabah.analysis.references import THE_MODEL
from wabah.analysis.structure.letters import Role
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.literature import CASTILLO_CHAVEZ_SONG
from wabah.messages import Message, Reference, message, sentences
from wabah.model.expression import ONE, Expr, invert, multiply, number, split_product, symbol
from wabah.report.chapter.force_polynomial import THE_POLYNOMIAL, coefficient_names
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Line,
    Math,
    Paragraph,
    Section,
    Table,
    equal,
    figure,
    formula,
    notation,
    variable,
)

_MOST_ROWS = 24
_LONGEST_VECTORS_IN_THE_BODY = 450
_THE_VECTORS = Reference("null-vectors", message("the table of null vectors"))
_ZERO, _BLANK = notation("0"), notation("")


def threshold_blocks(writing: Writing) -> list[Block]:
    threshold = writing.analysis.threshold
    if not threshold or (threshold.a is None and not threshold.formulas):
        return []
    return [
        *_critical_value(writing, threshold),
        *_vectors(writing, threshold),
        *_coefficients(writing, threshold),
        *_direction(writing, threshold),
        *_fold(writing, threshold),
    ]


def _at_one(writing: Writing) -> Math:
    return equal(writing.r0, notation("1"))


def _chain(left: Math, sides: Sequence[Math]) -> list[tuple[Math, Math]]:
    """The rows of left = first = second = ..., with the left side on the first row alone."""
    return [(left if i == 0 else _BLANK, side) for i, side in enumerate(sides)]


def _critical_value(writing: Writing, threshold: Threshold) -> list[Block]:
    parameter = variable(threshold.parameter)
    critical = writing.analysis.reproduction.threshold_formulas.get(threshold.parameter)
    opening = message(
        "The theorem of {work} gives the direction of the bifurcation at {at_one}. Take {parameter} as the "
        "bifurcation parameter.",
        work=CASTILLO_CHAVEZ_SONG,
        at_one=_at_one(writing),
        parameter=parameter,
    )
    value = None
    if threshold.value is not None:
        there = equal(parameter, figure(threshold.value))
        value = message("With the other values as given, the threshold is at {value}.", value=there)
    if critical is None:
        return [Paragraph(sentences(opening, value))]
    lead = message("In general, {at_one} where", at_one=_at_one(writing))
    return [Paragraph(sentences(opening, value, lead)), Equations([(parameter, writing.shown(critical))], ending=".")]


def _vectors(writing: Writing, threshold: Threshold) -> list[Block]:
    formulas = threshold.formulas
    right, left = writing.letter(Role.RIGHT_NULL_VECTOR), writing.letter(Role.LEFT_NULL_VECTOR)
    columns = [
        *_columns(writing, right, formulas.right if formulas else {}, threshold.right),
        *_columns(writing, left, formulas.left if formulas else {}, threshold.left),
    ]
    states = list(formulas.right if formulas else threshold.right)[:_MOST_ROWS]
    rows: list[list[Line]] = [[variable(state), *(cells.get(state, _ZERO) for _, cells in columns)] for state in states]
    caption = message("The null vectors of the Jacobian at {at_one}.", at_one=_at_one(writing))
    table: list[Block] = [
        Table([message("Class"), *(header for header, _ in columns)], rows, caption, _THE_VECTORS.label)
    ]

    words = message(
        "There the Jacobian {jacobian} at the disease-free equilibrium has the simple eigenvalue 0. {table} gives a "
        "right null vector {right} and a left null vector {left}, with a subscript for each class.",
        jacobian=writing.letter(Role.JACOBIAN),
        table=_THE_VECTORS,
        right=right,
        left=left,
    )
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
        columns.append((vector, {state: writing.shown(entry) for state, entry in written.items()}))
    if values:
        rounding = 1e-11 * max(map(abs, values.values()))
        values = {state: entry if abs(entry) > rounding else 0.0 for state, entry in values.items()}
        columns.append(
            (message("Value") if written else vector, {state: figure(entry, 4) for state, entry in values.items()})
        )
    return columns


def _coefficients(writing: Writing, threshold: Threshold) -> list[Block]:
    formulas, parameter = threshold.formulas, variable(threshold.parameter)
    a, b = _letters_of_the_coefficients(writing)
    rates, jacobian = writing.letter(Role.RATE), writing.letter(Role.JACOBIAN)
    right, left = writing.letter(Role.RIGHT_NULL_VECTOR), writing.letter(Role.LEFT_NULL_VECTOR)
    second = notation(f"{rates.text}''({right.text}, {right.text})", f"{rates.latex}''({right.latex}, {right.latex})")
    a_sides = [notation(f"{left.text} . {second.text}", f"{left.latex} \\cdot {second.latex}")]
    b_sides = [
        notation(
            f"{left.text} . (d{jacobian.text}/d{parameter.text}) {right.text}",
            f"{left.latex} \\cdot \\frac{{d{jacobian.latex}}}{{d{parameter.latex}}}\\,{right.latex}",
        )
    ]
    if formulas:
        a_sides.append(writing.shown(formulas.a))
        b_sides.append(writing.shown(formulas.b))
    words = message(
        "Let {rates} be the right side of {model}, and {second} its second derivative in the direction {right} at "
        "that equilibrium. The two coefficients of the theorem are",
        rates=rates,
        model=THE_MODEL,
        second=second,
        right=right,
    )
    blocks: list[Block] = [Paragraph(words), Equations([*_chain(a, a_sides), *_chain(b, b_sides)], ending=".")]
    if formulas and formulas.a_in_parameters is not None and formulas.a_in_parameters != formulas.a:
        lead = message(
            "Putting in the entries of the vectors, and the threshold value of {parameter}, gives", parameter=parameter
        )
        blocks += [Paragraph(lead), *writing.display([(a, formulas.a_in_parameters)], formulas.where)]
    return blocks


def _letters_of_the_coefficients(writing: Writing) -> tuple[Math, Math]:
    return writing.letter(Role.QUADRATIC_COEFFICIENT_AT_THRESHOLD), writing.letter(Role.LINEAR_COEFFICIENT_AT_THRESHOLD)


def _direction(writing: Writing, threshold: Threshold) -> list[Block]:
    a, b = _letters_of_the_coefficients(writing)
    words = [
        message(
            "The sign of {b} says whether {r0} rises with {parameter}. The bifurcation is forward, with the small "
            "endemic equilibria on the side {above}, if {negative}, and backward if {positive}.",
            b=b,
            r0=writing.r0,
            parameter=variable(threshold.parameter),
            above=equal(writing.r0, notation("1"), ">"),
            negative=equal(a, _ZERO, "<"),
            positive=equal(a, _ZERO, ">"),
        )
    ]
    if threshold.a is not None and threshold.b is not None:
        words.append(
            message(
                "With the other values as given, {a} and {b}.",
                a=equal(a, figure(threshold.a, 5)),
                b=equal(b, figure(threshold.b, 5)),
            )
        )
    if threshold.direction:
        statement = direction_statement(writing.analysis, threshold)
        words.append(
            writing.sentence(_verdict(threshold, a, statement.is_general), statement, could_pass_for_general=True)
        )
    if writing.system.has_delay:
        words.append(
            message("With a delay this gives the side on which endemic equilibria exist, and not their stability.")
        )
    return [Paragraph(sentences(*words)), *_condition(writing, threshold.formulas)]


def _verdict(threshold: Threshold, a: Math, is_general: bool) -> Message:
    if threshold.direction == "forward":
        if is_general:
            return message("With those entries {sign}, so the bifurcation is forward", sign=equal(a, _ZERO, "<"))
        return message("So at these values the bifurcation is forward")
    if is_general:
        return message("With those entries {sign}, so the bifurcation is backward", sign=equal(a, _ZERO, ">"))
    return message("So at these values the bifurcation is backward")


def _condition(writing: Writing, formulas: ThresholdFormulas | None) -> list[Block]:
    if formulas is None or formulas.condition is None:
        return []
    condition, shown = formulas.condition, Reference("backward", message("the inequality below"))
    clause = message(
        "The bifurcation is backward exactly when {inequality} holds at {at_one}",
        inequality=shown,
        at_one=_at_one(writing),
    )
    words = writing.sentence(clause, formulas.premises.for_all(condition), could_pass_for_general=True)
    if condition.op == "neg":
        inequality = Equations([(writing.shown(-condition), _ZERO)], ["<"], ".", shown.label)
    else:
        inequality = Equations([(writing.shown(condition), _ZERO)], [">"], ".", shown.label)
    return [Paragraph(words), inequality]


def _fold(writing: Writing, threshold: Threshold) -> list[Block]:
    if not threshold.fold:
        return []
    value, r0_at_fold = threshold.fold
    turn = equal(variable(threshold.parameter), figure(value, 9))
    if r0_at_fold is None:
        words = message("Followed numerically, the backward branch turns at a fold, at {turn}.", turn=turn)
    else:
        there = equal(writing.r0, figure(r0_at_fold))
        words = message(
            "Followed numerically, the backward branch turns at a fold, at {turn}, where {r0}.", turn=turn, r0=there
        )
    written = _r0_at_double_root(writing)
    if written is None:
        return [Paragraph(words)]
    lead = message(
        "There the quadratic {polynomial} has a double root. So, with its coefficients taken at the fold,",
        polynomial=THE_POLYNOMIAL,
    )
    return [Paragraph(sentences(words, lead)), Equations([(writing.r0, formula(written))], ending=".")]


def _r0_at_double_root(writing: Writing) -> Expr | None:
    """If the endemic states solve A2 x^2 + A1 x + c (1 - R0) = 0, the discriminant is 0 at R0 = 1 - A1^2/(4 c A2)."""
    if not writing.analysis.endemic.polynomials:
        return None
    polynomial, r0 = writing.analysis.endemic.polynomials[0], writing.notation.r0
    if polynomial.degree != 2 or not polynomial.coefficients:
        return None
    one_minus_r0 = ONE - symbol(r0)
    scale, above, below = split_product(polynomial.coefficients[-1])
    factors_with_r0 = [factor for factor in (*above, *below) if r0 in factor.names]
    if one_minus_r0 not in above or len(factors_with_r0) != 1:
        return None
    four_c = multiply([number(4 * scale), *(factor for factor in above if factor != one_minus_r0), *map(invert, below)])
    a2, a1, _ = coefficient_names(writing, polynomial)
    return ONE - a1**2 / (a2 * writing.notation.in_named_sums(four_c))
