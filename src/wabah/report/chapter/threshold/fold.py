"""The fold at which a backward branch turns."""

from wabah.analysis.threshold import Threshold
from wabah.messages import message, sentences
from wabah.model.expression import ONE, Expr, invert, multiply, number, split_product, symbol
from wabah.report.chapter.force_polynomial import THE_POLYNOMIAL, coefficient_names
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Paragraph,
    equal,
    figure,
    formula,
    variable,
)


def fold_blocks(writing: Writing, threshold: Threshold) -> list[Block]:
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
