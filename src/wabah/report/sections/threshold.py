"""The working of the bifurcation at R0 = 1: the null vectors, the coefficients a and b, and any fold."""

from collections.abc import Mapping, Sequence

from wabah.analysis.result import Analysis
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.model.expression import ONE, Expr, invert, multiply, number, split_product, symbol
from wabah.report.document import (
    Block,
    Equations,
    Inline,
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
from wabah.report.sections.equilibria import explained
from wabah.report.sections.findings import r0_symbol
from wabah.report.sections.hypotheses import closing

_MOST_ROWS = 24
_A = notation(
    "sum of v_k*w_i*w_j*d2(f_k)/(dx_i dx_j)",
    "\\sum_{k,i,j} v_k\\,w_i\\,w_j\\,\\frac{\\partial^2 f_k}{\\partial x_i\\,\\partial x_j}",
)


def _b(parameter: Math) -> Math:
    return notation(
        f"sum of v_k*w_i*d(df_k/dx_i)/d{parameter.text}",
        f"\\sum_{{k,i}} v_k\\,w_i\\,\\frac{{d}}{{d{parameter.latex}}}\\frac{{\\partial f_k}}{{\\partial x_i}}",
    )


def threshold_blocks(analysis: Analysis) -> list[Block]:
    threshold, system = analysis.threshold, analysis.system
    if not threshold or (threshold.a is None and not threshold.formulas):
        return []
    parameter, formulas, r0 = variable(threshold.parameter), threshold.formulas, r0_symbol(system)
    critical = analysis.reproduction.threshold_formulas.get(threshold.parameter)
    a = _chain(notation("a"), [_A, *_sides(formulas.a if formulas else None, threshold.a)])
    b = _chain(notation("b"), [_b(parameter), *_sides(formulas.b if formulas else None, threshold.b)])
    blocks: list[Block] = [
        Paragraph(["By the theorem of Castillo-Chavez and Song (2004), at the disease-free state with"]),
        Equations(_chain(parameter, _sides(critical, threshold.value, digits=9))),
        Section("The eigenvectors", _vectors(threshold), working=True),
        Paragraph("the coefficients, for the rates f, the classes x and the null vectors w and v, are"),
        Equations([*a, *b]),
    ]
    if formulas:
        blocks += explained(system, [formulas.a, formulas.b, formulas.condition or ONE], formulas.where)
    blocks.append(_rule(r0, parameter))
    if formulas:
        blocks += _condition(formulas, r0)
    if system.has_delay:
        blocks.append(
            Paragraph("With a delay this gives the side on which endemic states exist, and not their stability.")
        )
    return blocks + _fold(analysis, threshold)


def _sides(written: Expr | None, value: float | None, digits: int = 6) -> list[Math]:
    """A formula and its value, as far as they are known."""
    sides = []
    if written is not None:
        sides.append(formula(written))
    if value is not None:
        sides.append(figure(value, digits))
    return sides


def _chain(left: Math, sides: Sequence[Math]) -> list[tuple[Math, Math]]:
    """The rows of left = first = second = ..., with the left side on the first row alone."""
    return [(left if i == 0 else notation(""), side) for i, side in enumerate(sides)]


def _vectors(threshold: Threshold) -> list[Block]:
    formulas = threshold.formulas
    columns = {
        **_columns("w", formulas.right if formulas else {}, threshold.right),
        **_columns("v", formulas.left if formulas else {}, threshold.left),
    }
    states = list(formulas.right if formulas else threshold.right)
    rows: list[list[Line]] = [
        [variable(state), *(column.get(state, figure(0.0)) for column in columns.values())]
        for state in states[:_MOST_ROWS]
    ]
    text = (
        "The Jacobian there has a simple zero eigenvalue, with right vector w and left vector v, scaled to 1 "
        "in one class."
    )
    return [Paragraph(text), Table(["", *columns], rows)]


def _columns(name: str, written: Mapping[str, Expr], values: Mapping[str, float]) -> dict[str, dict[str, Math]]:
    """Those of one vector, by their headings."""
    columns = {}
    if written:
        columns[name] = {state: formula(entry) for state, entry in written.items()}
    if values:
        heading = f"{name}, in numbers" if written else name
        columns[heading] = {state: figure(entry) for state, entry in values.items()}
    return columns


def _rule(r0: Math, parameter: Math) -> Paragraph:
    a, b, zero = notation("a"), notation("b"), notation("0")
    on_a: list[Inline] = ["It is backward if ", equal(a, zero, ">"), " and forward if ", equal(a, zero, "<")]
    on_b: list[Inline] = [". The sign of ", b, " says whether ", r0, " rises with ", parameter, "."]
    return Paragraph([*on_a, *on_b])


def _condition(formulas: ThresholdFormulas, r0: Math) -> list[Block]:
    condition = formulas.condition
    if condition is None:
        return []
    opening: list[Inline] = ["So it is backward exactly when the following holds at ", equal(r0, notation("1"))]
    hypotheses = closing(formulas.premises.for_all(condition), could_pass_for_general=True)
    if condition.op == "neg":
        inequality = equal(formula(-condition), notation("0"), "<")
    else:
        inequality = equal(formula(condition), notation("0"), ">")
    return [Paragraph([*opening, *hypotheses, ":"]), Paragraph(inequality)]


def _fold(analysis: Analysis, threshold: Threshold) -> list[Block]:
    if not threshold.fold:
        return []
    value, r0_at_fold = threshold.fold
    turn = equal(variable(threshold.parameter), figure(value, 9))
    blocks: list[Block] = [Paragraph(["The branch turns at ", turn, "."])]
    written = _r0_at_double_root(analysis)
    if written is not None:
        blocks.append(Paragraph("There the quadratic above has a double root, so with its coefficients at that value,"))
    if sides := _sides(written, r0_at_fold):
        blocks.append(Equations(_chain(notation("critical R0", "R_0^{\\mathrm{c}}"), sides)))
    return blocks


def _r0_at_double_root(analysis: Analysis) -> Expr | None:
    """If the endemic states solve A2 x^2 + A1 x + c (1 - R0) = 0, the discriminant is 0 at R0 = 1 - A1^2/(4 c A2)."""
    if not analysis.endemic.polynomials:
        return None
    polynomial = analysis.endemic.polynomials[0]
    if polynomial.degree != 2 or not polynomial.coefficients:
        return None
    names = analysis.system.notation
    one_minus_r0 = ONE - symbol(names.r0)
    scale, above, below = split_product(polynomial.coefficients[-1])
    factors_with_r0 = [factor for factor in (*above, *below) if names.r0 in factor.names]
    if one_minus_r0 not in above or len(factors_with_r0) != 1:
        return None
    four_c = multiply([number(4 * scale), *(factor for factor in above if factor != one_minus_r0), *map(invert, below)])
    a2, a1 = symbol(names.fresh("A2")), symbol(names.fresh("A1"))
    return ONE - a1**2 / (a2 * four_c)
