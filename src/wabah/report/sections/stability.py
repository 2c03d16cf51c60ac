"""The working of local stability at each equilibrium."""

from collections.abc import Sequence

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.questions.equilibria import stability_statement
from wabah.analysis.result import Analysis
from wabah.analysis.stability import Criterion, Numbers, Stability
from wabah.analysis.stability_forms import Factor, StabilityForm, general_determinants
from wabah.analysis.structure.system import System
from wabah.model.expression import ZERO, Expr, add, number, summands, symbol
from wabah.model.printing import name_latex
from wabah.report.document import (
    Block,
    Equations,
    Line,
    Math,
    Matrix,
    Paragraph,
    Points,
    Section,
    Table,
    equal,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.equilibria import explained
from wabah.report.sections.hypotheses import closing
from wabah.report.sections.reproduction import LARGEST_MATRIX

_MOST_SHOWN = 12
_LARGEST_JACOBIAN = 625
STABILITY = {True: "locally asymptotically stable", False: "unstable", None: "undecided"}
J = notation("J")
_REPAIRS = {
    "": "",
    "zero row": "a row of zeros, replaced by the derivative of the row above",
    "zero pivot": "a zero pivot: the row is added to itself shifted left, with the sign (-1)^shift",
}


def stability_blocks(analysis: Analysis) -> list[Block]:
    blocks: list[Block] = [
        Section(f"Equilibrium {index}, {found.kind}", _at_equilibrium(analysis, index, found))
        for index, found in enumerate(analysis.equilibria[:_MOST_SHOWN], 1)
    ]
    if not blocks or not analysis.is_exact:
        return blocks
    if analysis.system.has_delay:
        return [*blocks, Paragraph("'wabah delay' gives the characteristic equations, and stability at every delay.")]
    if len(analysis.equilibria) > _MOST_SHOWN:
        blocks.append(Paragraph("The working for the other equilibria is in the JSON output."))
    return [Section("The Jacobian", _jacobian(analysis.system), working=True), *blocks]


def _jacobian(system: System) -> list[Block]:
    kept, jacobian = system.reduced_jacobian
    order = joined(list(map(variable, kept)), ", ")
    blocks: list[Block] = [Paragraph(["Rows and columns are in the order ", *order, "."])]
    if kept and sum(entry.size for row in jacobian for entry in row) <= _LARGEST_JACOBIAN:
        rows = [[formula(add(summands(system.notation.abbreviated(entry)))) for entry in row] for row in jacobian]
        blocks.append(Matrix(J, rows))
    return blocks


def _eigenvalue_name(system: System) -> str:
    return next((name for name in ("s", "z", "x") if system.notation.fresh(name) == name), system.notation.fresh("s"))


def _at_equilibrium(analysis: Analysis, index: int, found: Equilibrium) -> list[Block]:
    system, stability, statement = analysis.system, found.stability, stability_statement(analysis, index, found)
    unknown = _eigenvalue_name(system)
    verdict = f"{STABILITY[stability.stable].capitalize()}: {stability.reason}"
    blocks: list[Block] = [Points([(statement.status, [verdict, *closing(statement), "."])])]
    if stability.eigenvalues:
        roots = joined(list(map(figure, stability.eigenvalues)), ", ")
        blocks.append(Paragraph([_name_of_roots(analysis), *roots, "."]))
    if found.working and found.working.jacobian and found.form:
        working = _in_symbols(system, found.working, unknown)
        nodes = [entry for row in found.working.jacobian for entry in row]
        blocks.append(Section("In symbols", working + explained(system, nodes, found.form.where), working=True))
    if stability.jacobian and len(stability.jacobian) <= LARGEST_MATRIX:
        blocks.append(Section("At the given values", _in_numbers(stability, unknown), working=True))
    return blocks


def _name_of_roots(analysis: Analysis) -> str:
    if analysis.system.has_delay:
        return "Rightmost characteristic roots: "
    return "Eigenvalues: " if analysis.is_exact else "The leading eigenvalues found: "


def _characteristic(unknown: str) -> Math:
    return notation(f"det({unknown}*Id - J)", f"\\det({name_latex(unknown)}\\,\\mathrm{{Id}} - J)")


def _product(factors: Sequence[tuple[Math, int]]) -> Math:
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    texts, pieces = [], []
    for factor, order in factors:
        power, typeset_power = (f"^{order}", f"^{{{order}}}") if order > 1 else ("", "")
        texts.append(f"({factor.text}){power}")
        own = list(factor.pieces)
        own[0] = "(" + own[0]
        own[-1] += ")" + typeset_power
        pieces += own
    return Math("*".join(texts), tuple(pieces))


def _in_symbols(system: System, working: StabilityForm, unknown: str) -> list[Block]:
    blocks: list[Block] = [Matrix(J, [list(map(formula, row)) for row in working.jacobian])]
    if not working.factors:
        return [*blocks, Paragraph("Its characteristic polynomial is too long to print in symbols.")]
    factors, rows = [], []
    higher = [factor for factor in working.factors if len(factor.coefficients) > 1]
    for factor in working.factors:
        coefficients: Sequence[Expr] = factor.coefficients
        if factor in higher:
            # The coefficients are a1, a2, ...; or with several such factors a11, a12, ..., a21, a22, ...
            mark = str(higher.index(factor) + 1) if len(higher) > 1 else ""
            coefficients = [symbol(system.notation.fresh(f"a{mark}{i}")) for i in range(1, len(coefficients) + 1)]
            rows += [
                (formula(name), formula(value)) for name, value in zip(coefficients, factor.coefficients, strict=True)
            ]
            rows += _determinant_formulas(factor, coefficients, mark)
        degree = len(coefficients)
        terms = [c * symbol(unknown) ** (degree - i) for i, c in enumerate(coefficients, 1) if c != ZERO]
        factors.append((formula(add([symbol(unknown) ** degree, *terms])), factor.order))
    blocks.append(Equations([(_characteristic(unknown), _product(factors))]))
    if rows:
        test = "A factor is stable exactly when its coefficients and its Hurwitz determinants are all positive."
        blocks += [Paragraph("with"), Equations(rows), Paragraph(test)]
    return blocks


def _determinant_formulas(factor: Factor, names: Sequence[Expr], mark: str) -> list[tuple[Math, Math]]:
    """The first determinant is a coefficient, and the last is the one before it times the last coefficient."""
    rows = []
    for k, general in enumerate(general_determinants(names), 2):
        rows.append((variable(f"Delta{mark}{k}"), formula(general)))
        if factor.determinants:
            rows.append((notation(""), formula(factor.determinants[k - 2])))
    return rows


def _numeric_polynomial(coefficients: Sequence[float], unknown: str) -> Math:
    degree = len(coefficients) - 1
    result = formula(symbol(unknown) ** degree)
    for order, value in zip(range(degree - 1, -1, -1), coefficients[1:], strict=True):
        if not value:
            continue
        sign, size = "-" if value < 0 else "+", figure(abs(value))
        plain, typeset = f" {sign} {size.text}", f"{sign} {size.latex}"
        if order:
            power = formula(symbol(unknown) ** order)
            plain, typeset = f"{plain}*{power.text}", f"{typeset}\\,{power.latex}"
        result += notation(plain, typeset)
    return result


def _numbers(rows: Numbers) -> list[list[Math]]:
    return [[figure(value, 5) for value in row] for row in rows]


def _in_numbers(stability: Stability, unknown: str) -> list[Block]:
    factors = [(_numeric_polynomial(coefficients, unknown), order) for coefficients, order in stability.factors]
    rows = [(_characteristic(unknown), _product(factors))]
    criterion = stability.criterion
    if criterion and (len(factors) > 1 or factors[0][1] > 1):
        rows.append((notation(""), _numeric_polynomial(criterion.coefficients, unknown)))
    blocks: list[Block] = [Matrix(J, _numbers(stability.jacobian)), Equations(rows)]
    if criterion:
        blocks += _criterion(criterion, unknown)
    return blocks


def _criterion(criterion: Criterion, unknown: str) -> list[Block]:
    minors = [equal(variable(f"Delta{k}"), figure(value)) for k, value in enumerate(criterion.hurwitz_determinants, 1)]
    degree, width = len(criterion.coefficients) - 1, len(criterion.routh[0])
    table = []
    for i, (entries, repair) in enumerate(zip(_numbers(criterion.routh), criterion.repairs, strict=True)):
        power = formula(Expr("pow", (symbol(unknown), number(degree - i))))
        row: list[Line] = [power, *entries, *[""] * (width - len(entries))]
        if any(criterion.repairs):
            row.append(_REPAIRS[repair])
        table.append(row)
    changes = criterion.sign_changes
    if changes is None:
        count = "The table stops at a pivot too close to zero for its sign to be certain."
    else:
        times = {0: "never changes sign", 1: "changes sign once"}.get(changes, f"changes sign {changes} times")
        count = f"Its first column {times}: that is the number of eigenvalues with a positive real part."
    return [
        Paragraph("The Hurwitz matrix of this polynomial is"),
        Matrix(notation("H"), _numbers(criterion.hurwitz_matrix)),
        Paragraph(["with the leading determinants ", *joined(minors), ". The Routh table is"]),
        Table([], table),
        Paragraph(count),
    ]
