"""The working of the bifurcation at R0 = 1."""

from collections.abc import Mapping

from wabah.analysis.analyze import Analysis
from wabah.analysis.threshold import Threshold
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
    found, system = analysis.threshold, analysis.system
    if not found or (found.a is None and not found.formulas):
        return []
    parameter, formulas, r0 = variable(found.parameter), found.formulas, r0_symbol(system)
    place = [formula(critical)] if (critical := analysis.reproduction.threshold_formulas.get(found.parameter)) else []
    place += [figure(found.value, 9)] if found.value is not None else []
    blocks: list[Block] = [
        Paragraph(["By the theorem of Castillo-Chavez and Song (2004), at the disease-free state with"]),
        Equations([(parameter if not i else notation(""), side) for i, side in enumerate(place)]),
        Section("The eigenvectors", _vectors(found), working=True),
    ]
    rows = []
    for name, meaning, written, value in (
        ("a", _A, formulas and formulas.a, found.a),
        ("b", _b(parameter), formulas and formulas.b, found.b),
    ):
        rows += [(notation(name), meaning), *([(notation(""), formula(written))] if written else [])]
        rows += [(notation(""), figure(value))] if value is not None else []
    blocks += [
        Paragraph("the coefficients, for the rates f, the classes x and the null vectors w and v, are"),
        Equations(rows),
    ]
    if formulas:
        blocks += explained(system, [formulas.a, formulas.b, formulas.condition or ONE], formulas.where)
    rule: Line = [
        "It is backward if ",
        equal(notation("a"), notation("0"), ">"),
        " and forward if ",
        equal(notation("a"), notation("0"), "<"),
        ". The sign of ",
        notation("b"),
        " says whether ",
        r0,
        " rises with ",
        parameter,
        ".",
    ]
    blocks.append(Paragraph(rule))
    if formulas and formulas.condition is not None:
        opening: list[Inline] = ["So it is backward exactly when the following holds at ", equal(r0, notation("1"))]
        statement = formulas.premises.for_all(formulas.condition)
        blocks += [
            Paragraph([*opening, *closing(statement, could_pass_for_general=True), ":"]),
            Paragraph(_positive(formulas.condition)),
        ]
    if system.has_delay:
        blocks.append(
            Paragraph("With a delay this gives the side on which endemic states exist, and not their stability.")
        )
    return blocks + (_fold(analysis, found) if found.fold else [])


def _positive(node: Expr) -> Math:
    return equal(formula(-node), notation("0"), "<") if node.op == "neg" else equal(formula(node), notation("0"), ">")


def _vectors(found: Threshold) -> list[Block]:
    formulas = found.formulas
    columns: list[tuple[str, Mapping[str, Expr] | Mapping[str, float]]] = []
    for name, written, values in (
        ("w", formulas and formulas.right, found.right),
        ("v", formulas and formulas.left, found.left),
    ):
        columns += [(name, written)] if written else []
        columns += [(f"{name}, in numbers" if written else name, values)] if values else []
    rows: list[list[Line]] = [
        [
            variable(state),
            *(formula(x) if isinstance(x := entries.get(state, 0.0), Expr) else figure(x) for _, entries in columns),
        ]
        for state in list(columns[0][1])[:_MOST_ROWS]
    ]
    text = (
        "The Jacobian there has a simple zero eigenvalue, with right vector w and left vector v, scaled to 1 "
        "in one class."
    )
    return [Paragraph(text), Table(["", *(name for name, _ in columns)], rows)]


def _fold(analysis: Analysis, found: Threshold) -> list[Block]:
    assert found.fold
    value, critical = found.fold
    blocks: list[Block] = [Paragraph(["The branch turns at ", equal(variable(found.parameter), figure(value, 9)), "."])]
    sides = [] if critical is None else [figure(critical)]
    for polynomial in (p for p in analysis.endemic.polynomials[:1] if p.degree == 2 and p.coefficients):
        scale, above, below = split_product(polynomial.coefficients[-1])
        name = analysis.system.notation.r0
        if (excess := ONE - symbol(name)) in above and sum(name in factor.names for factor in (*above, *below)) == 1:
            rest = multiply([number(4 * scale), *(factor for factor in above if factor != excess), *map(invert, below)])
            first, second = (symbol(analysis.system.notation.fresh(f"A{power}")) for power in (2, 1))
            blocks.append(
                Paragraph("There the quadratic above has a double root, so with its coefficients at that value,")
            )
            sides.insert(0, formula(ONE - second**2 / (first * rest)))
    label = notation("critical R0", "R_0^{\\mathrm{c}}")
    return blocks + (
        [Equations([(label if not i else notation(""), side) for i, side in enumerate(sides)])] if sides else []
    )
