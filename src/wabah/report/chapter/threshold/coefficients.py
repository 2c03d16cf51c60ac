"""The coefficients a and b of Castillo-Chavez and Song (2004), from the second derivatives."""

from wabah.analysis.references import THE_MODEL
from wabah.analysis.structure.letters import Role
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.analysis.threshold_working import ThresholdWorking, nonlinear_terms
from wabah.messages import Message, counted, listing, message, sentences
from wabah.model.expression import Expr, symbol
from wabah.report.chapter.threshold.critical_value import at_the_threshold
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Math,
    Paragraph,
    notation,
    variable,
)

_MOST_SECOND_DERIVATIVES = 16


def coefficient_blocks(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    formulas, rates = threshold.formulas, writing.letter(Role.RATE)
    a, b = letters_of_the_coefficients(writing)
    blocks = _definitions(writing, threshold)
    if not formulas:
        return blocks
    words = [_nonlinear_terms(writing, formulas)]
    if 0 < len(working.second_derivatives) <= _MOST_SECOND_DERIVATIVES:
        lead = message("The second derivatives in these equations that are not zero are")
        rows = [
            (_partial(rates, *key), at_the_threshold(writing, value))
            for key, value in working.second_derivatives.items()
        ]
        blocks += [Paragraph(sentences(*words, lead)), Equations(rows, ending=".")]
        words = []
    rows = [(a, at_the_threshold(writing, working.a or formulas.a)), (b, at_the_threshold(writing, formulas.b))]
    blocks += [Paragraph(sentences(*words, message("The two coefficients are then"))), Equations(rows, ending=".")]

    written = a_in_parameters(formulas, working)
    if written is None or written == (working.a or formulas.a):
        return blocks
    if threshold.parameter in written.names:
        lead = message("Putting in the entries of the vectors gives")
    else:
        star = at_the_threshold(writing, symbol(threshold.parameter))
        lead = message("Putting in the entries of the vectors, and the value of {star}, gives", star=star)
    meanings = writing.meanings([written], formulas.where)
    display = Equations([(a, at_the_threshold(writing, written))], ending="," if meanings else ".")
    return [*blocks, Paragraph(lead), display, *writing.where(meanings)]


def _definitions(writing: Writing, threshold: Threshold) -> list[Block]:
    """Those of the two coefficients. The indices run over the classes themselves."""
    a, b = letters_of_the_coefficients(writing)
    roles = (Role.RATE, Role.JACOBIAN, Role.RIGHT_NULL_VECTOR, Role.LEFT_NULL_VECTOR)
    f, jacobian, w, v = map(writing.letter, roles)
    k, i, j = map(writing.letter, (Role.INDEX_OF_AN_EQUATION, Role.FIRST_INDEX, Role.SECOND_INDEX))
    parameter, partial = variable(threshold.parameter), _partial(f, k.text, i.text, j.text)
    quadratic = notation(
        f"sum({v}_{k}*{w}_{i}*{w}_{j}*{partial})",
        f"\\sum_{{{k.latex},{i.latex},{j.latex}}} {v.latex}_{{{k.latex}}}\\,{w.latex}_{{{i.latex}}}\\,"
        f"{w.latex}_{{{j.latex}}}\\,{partial.latex}",
    )
    linear = notation(
        f"{v} . (d{jacobian}/d{parameter}) {w}",
        f"{v.latex} \\cdot \\frac{{d{jacobian.latex}}}{{d{parameter.latex}}}\\,{w.latex}",
    )
    words = message(
        "Let {indices} run over the classes, and let {rate} be the right side of the class {index} in {model}. With "
        "all derivatives taken at the disease-free equilibrium and at the threshold, the coefficients of the theorem "
        "are",
        indices=listing([k, i, j]),
        rate=notation(f"{f}_{k}", f"{f.latex}_{{{k.latex}}}"),
        index=k,
        model=THE_MODEL,
    )
    return [Paragraph(words), Equations([(a, quadratic), (b, linear)], ending=".")]


def a_in_parameters(formulas: ThresholdFormulas, working: ThresholdWorking) -> Expr | None:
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


def letters_of_the_coefficients(writing: Writing) -> tuple[Math, Math]:
    return writing.letter(Role.QUADRATIC_COEFFICIENT_AT_THRESHOLD), writing.letter(Role.LINEAR_COEFFICIENT_AT_THRESHOLD)
