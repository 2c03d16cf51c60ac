"""The direction of the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004), and any fold."""

from collections.abc import Mapping
from dataclasses import replace

from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.force_working import ratio_names
from wabah.analysis.equilibria.readable import differences, shows_its_sign
from wabah.analysis.questions.threshold import direction_statement
from wabah.analysis.references import THE_MODEL
from wabah.analysis.structure.letters import Role
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.analysis.threshold_working import ThresholdWorking, nonlinear_terms, threshold_working
from wabah.literature import CASTILLO_CHAVEZ_SONG
from wabah.messages import Message, Reference, counted, listing, message, sentences
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, Expr, invert, multiply, number, split_product, symbol
from wabah.report.chapter.force_polynomial import THE_POLYNOMIAL, coefficient_names
from wabah.report.chapter.threshold_hypothesis import hypothesis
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
_MOST_SECOND_DERIVATIVES = 16
_LONGEST_VECTORS_IN_THE_BODY = 450
_THE_VECTORS = Reference("null-vectors", message("the table of null vectors"))
_ZERO = notation("0")


def threshold_blocks(writing: Writing) -> list[Block]:
    analysis, threshold = writing.analysis, writing.analysis.threshold
    if not threshold or (threshold.a is None and not threshold.formulas):
        return []
    working = ThresholdWorking()
    if threshold.formulas:
        polynomials = analysis.endemic.polynomials
        ratios = {
            name: own.where[name] for own in polynomials[:1] for name in ratio_names(writing.system, own).values()
        }
        met = {name: value for name, value in ratios.items() if not writing.meanings([symbol(name)], ratios)}
        working = threshold_working(writing.system, analysis.reproduction, threshold.formulas, met)
    return [
        *_critical_value(writing, threshold, working),
        Paragraph(hypothesis(writing, threshold)),
        *_vectors(writing, threshold, working),
        *_coefficients(writing, threshold, working),
        *_direction(writing, threshold, working),
        *_fold(writing, threshold),
    ]


def _shown(writing: Writing, node: Expr) -> Math:
    """A formula at the threshold: the parameter has its star, and an entry of a vector has its class as a subscript."""
    assert writing.analysis.threshold
    names, parameter = writing.notation, writing.analysis.threshold.parameter
    starred = substitute(names.in_named_sums(node), {parameter: names.endemic_value(parameter)})
    entries = {
        names.letter(role, state): symbol(f"{names.letter(role)}@{state}")
        for role in (Role.RIGHT_NULL_VECTOR, Role.LEFT_NULL_VECTOR)
        for state in writing.system.states
        if "[" not in state
    }
    return Math(formula(starred).text, formula(substitute(starred, entries)).pieces)


def _at_one(writing: Writing) -> Math:
    return equal(writing.r0, notation("1"))


def _critical(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> Expr | None:
    """Of its two forms, the one with fewer differences."""
    forms = [writing.analysis.reproduction.threshold_formulas.get(threshold.parameter), working.critical]
    return min(filter(None, forms), key=lambda form: len(differences(form)), default=None)


def _may_not_be_positive(writing: Writing, critical: Expr) -> bool:
    sign = writing.system.plain_signs.of(writing.notation.unabbreviated(critical))
    return sign != Sign.POSITIVE or bool(differences(critical))


def _critical_value(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    star = _shown(writing, symbol(threshold.parameter))
    critical = _critical(writing, threshold, working)
    opening = message(
        "The theorem of {work} gives the direction of the bifurcation at {at_one}. Take {parameter} as the "
        "bifurcation parameter, and let {star} be its value there.",
        work=CASTILLO_CHAVEZ_SONG,
        at_one=_at_one(writing),
        parameter=variable(threshold.parameter),
        star=star,
    )
    value = None
    if threshold.value is not None:
        value = message("With the other values as given, {value}.", value=equal(star, figure(threshold.value)))
    if critical is None:
        return [Paragraph(sentences(opening, value))]
    lead = Paragraph(sentences(opening, message("Solving {at_one} gives", at_one=_at_one(writing))))
    proviso = None
    if _may_not_be_positive(writing, critical):
        proviso = message("provided that this is positive. What follows is about the parameters for which it is.")
    display = Equations([(star, writing.shown(critical))], ending="," if proviso else ".")
    return [lead, display, *([Paragraph(sentences(proviso, value))] if proviso or value else [])]


def _vectors(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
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
    caption = message("The null vectors of the Jacobian at {at_one}.", at_one=_at_one(writing))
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
        columns.append((vector, {state: _shown(writing, entry) for state, entry in written.items()}))
    if values:
        rounding = 1e-11 * max(map(abs, values.values()))
        values = {state: entry if abs(entry) > rounding else 0.0 for state, entry in values.items()}
        columns.append(
            (message("Value") if written else vector, {state: figure(entry, 4) for state, entry in values.items()})
        )
    return columns


def _coefficients(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    formulas, parameter = threshold.formulas, variable(threshold.parameter)
    a, b = _letters_of_the_coefficients(writing)
    rates, jacobian = writing.letter(Role.RATE), writing.letter(Role.JACOBIAN)
    right, left = writing.letter(Role.RIGHT_NULL_VECTOR), writing.letter(Role.LEFT_NULL_VECTOR)
    slope = notation(
        f"{left.text} . (d{jacobian.text}/d{parameter.text}) {right.text}",
        f"{left.latex} \\cdot \\frac{{d{jacobian.latex}}}{{d{parameter.latex}}}\\,{right.latex}",
    )
    definition = message(
        "The coefficient {a} of the theorem is a sum over the equations and over the ordered pairs of classes. Each "
        "term is the second derivative of the right side in that pair, times the entry of {left} for the equation and "
        "the entries of {right} for the pair. The other coefficient is {b}.",
        a=a,
        left=left,
        right=right,
        b=equal(b, slope),
    )
    if not formulas:
        return [Paragraph(definition)]
    blocks: list[Block] = []
    words = [definition, _nonlinear_terms(writing, formulas)]
    if 0 < len(working.second_derivatives) <= _MOST_SECOND_DERIVATIVES:
        lead = message(
            "Write {rates}, with a class as its subscript, for the right side of that class in {model}. At the "
            "disease-free equilibrium, the second derivatives in these equations that are not zero are",
            rates=rates,
            model=THE_MODEL,
        )
        rows = [(_partial(rates, *key), _shown(writing, value)) for key, value in working.second_derivatives.items()]
        blocks += [Paragraph(sentences(*words, lead)), Equations(rows, ending=".")]
        words = []
    rows = [(a, _shown(writing, working.a or formulas.a)), (b, _shown(writing, formulas.b))]
    blocks += [Paragraph(sentences(*words, message("The two coefficients are then"))), Equations(rows, ending=".")]

    written = _a_in_parameters(formulas, working)
    if written is None or written == (working.a or formulas.a):
        return blocks
    if threshold.parameter in written.names:
        lead = message("Putting in the entries of the vectors gives")
    else:
        star = _shown(writing, symbol(threshold.parameter))
        lead = message("Putting in the entries of the vectors, and the value of {star}, gives", star=star)
    meanings = writing.meanings([written], formulas.where)
    display = Equations([(a, _shown(writing, written))], ending="," if meanings else ".")
    return [*blocks, Paragraph(lead), display, *writing.where(meanings)]


def _a_in_parameters(formulas: ThresholdFormulas, working: ThresholdWorking) -> Expr | None:
    return (working.a_in_parameters or formulas.a_in_parameters) if formulas.always else None


def _nonlinear_terms(writing: Writing, formulas: ThresholdFormulas) -> Message | None:
    terms = nonlinear_terms(writing.system, tuple(formulas.left))
    if not terms:
        return None
    return counted(
        "Only the equations of {classes} count, since {left} is zero elsewhere, and their only nonlinear term is "
        "{terms}.",
        "Only the equations of {classes} count, since {left} is zero elsewhere, and their nonlinear terms are {terms}.",
        len(terms),
        classes=listing(map(variable, formulas.left)),
        left=writing.letter(Role.LEFT_NULL_VECTOR),
        terms=listing(map(writing.shown, terms)),
    )


def _partial(rates: Math, equation: str, first: str, second: str) -> Math:
    k, i, j = map(variable, (equation, first, second))
    below = f"\\partial {{{i.latex}}}^{{2}}" if first == second else f"\\partial {i.latex}\\,\\partial {j.latex}"
    return notation(
        f"d^2 {rates.text}_{k.text}/(d{i.text} d{j.text})",
        f"\\frac{{\\partial^{{2}} {rates.latex}_{{{k.latex}}}}}{{{below}}}",
    )


def _letters_of_the_coefficients(writing: Writing) -> tuple[Math, Math]:
    return writing.letter(Role.QUADRATIC_COEFFICIENT_AT_THRESHOLD), writing.letter(Role.LINEAR_COEFFICIENT_AT_THRESHOLD)


def _direction(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    """What holds in general, and then the numbers."""
    a, b = _letters_of_the_coefficients(writing)
    general = [
        _sign_of_b(writing, threshold, working),
        message(
            "The bifurcation is forward, with the small endemic equilibria on the side {above}, if {negative}, and "
            "backward if {positive}.",
            above=equal(writing.r0, notation("1"), ">"),
            negative=equal(a, _ZERO, "<"),
            positive=equal(a, _ZERO, ">"),
        ),
    ]
    numbers = []
    if threshold.a is not None and threshold.b is not None:
        numbers.append(
            message(
                "With the other values as given, {a} and {b}.",
                a=equal(a, figure(threshold.a, 5)),
                b=equal(b, figure(threshold.b, 5)),
            )
        )
    if threshold.direction:
        statement = direction_statement(writing.analysis, threshold)
        if statement.is_general:
            general.append(writing.sentence(_in_general(writing, threshold, working), statement, True))
        elif threshold.direction == "forward":
            numbers.append(writing.sentence(message("So at these values the bifurcation is forward"), statement, True))
        else:
            numbers.append(writing.sentence(message("So at these values the bifurcation is backward"), statement, True))
    if writing.system.has_delay:
        numbers.append(
            message("With a delay this gives the side on which endemic equilibria exist, and not their stability.")
        )
    formulas = threshold.formulas
    if formulas is None or formulas.condition is None:
        return [Paragraph(sentences(*general, *numbers))]
    words, inequality = _condition(writing, formulas, working.condition or formulas.condition)
    return [Paragraph(sentences(*general, words)), inequality, *([Paragraph(sentences(*numbers))] if numbers else [])]


def _sign_of_b(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> Message | None:
    _, b = _letters_of_the_coefficients(writing)
    parameter, positive = variable(threshold.parameter), equal(b, _ZERO, ">")
    if working.b_is_positive:
        clause = message("Here {positive}, as the theorem requires", positive=positive)
        return writing.sentence(clause, working.b_is_positive.for_all(b), could_pass_for_general=True)
    if threshold.b is not None and threshold.b > 0:
        return message("At the given values {positive}, as the theorem requires.", positive=positive)
    return message("The sign of {b} says whether {r0} rises with {parameter}.", b=b, r0=writing.r0, parameter=parameter)


def _in_general(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> Message:
    formulas = threshold.formulas
    assert formulas
    a, _ = _letters_of_the_coefficients(writing)
    is_forward = threshold.direction == "forward"
    sign = equal(a, _ZERO, "<" if is_forward else ">")
    written = _a_in_parameters(formulas, working)
    if written is not None and shows_its_sign(writing.system, written, formulas.premises):
        reason = message("The formula shows that {sign}", sign=sign)
    else:
        reason = message("Expanding {a} in the parameters shows that {sign}", a=a, sign=sign)
    critical = _critical(writing, threshold, working)
    if critical is not None and _may_not_be_positive(writing, critical):
        positive = equal(_shown(writing, symbol(threshold.parameter)), _ZERO, ">")
        if is_forward:
            return message("{reason}, so the bifurcation is forward whenever {case}", reason=reason, case=positive)
        return message("{reason}, so the bifurcation is backward whenever {case}", reason=reason, case=positive)
    if is_forward:
        return message("{reason}, so the bifurcation is forward", reason=reason)
    return message("{reason}, so the bifurcation is backward", reason=reason)


def _condition(writing: Writing, formulas: ThresholdFormulas, condition: Expr) -> tuple[Message, Equations]:
    shown = Reference("backward", message("the inequality below"))
    clause = message(
        "The bifurcation is backward exactly when {inequality} holds at {at_one}",
        inequality=shown,
        at_one=_at_one(writing),
    )
    words = writing.sentence(clause, formulas.premises.for_all(condition), could_pass_for_general=True)
    if condition.op == "neg":
        return words, Equations([(_shown(writing, -condition), _ZERO)], ["<"], ".", shown.label)
    return words, Equations([(_shown(writing, condition), _ZERO)], [">"], ".", shown.label)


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
