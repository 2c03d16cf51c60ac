"""The working of local stability at each equilibrium."""

from collections.abc import Sequence

from wabah.analysis.analyze import Analysis
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.stability import Criterion, Numbers, Stability
from wabah.analysis.stability_forms import Factor, StabilityForm, general_determinants
from wabah.analysis.statements.findings import stability_statement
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
from wabah.report.sections.findings import STABILITY
from wabah.report.sections.hypotheses import closing
from wabah.report.sections.reproduction import LARGEST_MATRIX

_MOST_SHOWN = 12
_LONGEST_JACOBIAN = 2_500
J = notation("J")
_REPAIRS = {
    "": "",
    "zero row": "a row of zeros, replaced by the derivative of the row above",
    "zero pivot": "a zero pivot: the row is added to itself shifted left, with the sign (-1)^shift",
}


def stability_blocks(analysis: Analysis) -> list[Block]:
    system = analysis.system
    if not analysis.equilibria:
        return []
    if system.has_delay:
        sections = [
            Section(f"Equilibrium {i}, {e.kind}", _at_equilibrium(analysis, i, e))
            for i, e in enumerate(analysis.equilibria, 1)
        ]
        return [
            *sections[:_MOST_SHOWN],
            Paragraph("'wabah delay' gives the characteristic equations, and stability at every delay."),
        ]
    kept, jacobian = system.reduced_jacobian
    general: list[Block] = [
        Paragraph(["Rows and columns are in the order ", *joined(list(map(variable, kept)), ", "), "."])
    ]
    if sum(entry.size for row in jacobian for entry in row) <= _LONGEST_JACOBIAN / 4 and kept:
        general.append(
            Matrix(J, [[formula(add(summands(system.notation.abbreviated(e)))) for e in row] for row in jacobian])
        )
    blocks: list[Block] = [Section("The Jacobian", general, working=True)]
    for index, found in enumerate(analysis.equilibria[:_MOST_SHOWN], 1):
        blocks.append(Section(f"Equilibrium {index}, {found.kind}", _at_equilibrium(analysis, index, found)))
    if len(analysis.equilibria) > _MOST_SHOWN:
        blocks.append(Paragraph("The working for the other equilibria is in the JSON output."))
    return blocks


def _eigenvalue_name(system: System) -> str:
    return next((name for name in ("s", "z", "x") if system.notation.fresh(name) == name), system.notation.fresh("s"))


def _at_equilibrium(analysis: Analysis, index: int, found: Equilibrium) -> list[Block]:
    system, stability, statement = analysis.system, found.stability, stability_statement(analysis, index, found)
    unknown = _eigenvalue_name(system)
    verdict = f"{STABILITY[stability.stable].capitalize()}: {stability.reason}"
    blocks: list[Block] = [Points([(statement.status, [verdict, *closing(statement), "."])])]
    if stability.eigenvalues:
        blocks.append(
            Paragraph(
                [
                    "Rightmost characteristic roots: " if system.has_delay else "Eigenvalues: ",
                    *joined(list(map(figure, stability.eigenvalues)), ", "),
                    ".",
                ]
            )
        )
    if found.working and found.working.jacobian and found.form:
        working = _in_symbols(system, found.working, unknown)
        nodes = [entry for row in found.working.jacobian for entry in row]
        blocks.append(Section("In symbols", working + explained(system, nodes, found.form.where), working=True))
    if stability.jacobian and len(stability.jacobian) <= LARGEST_MATRIX:
        blocks.append(Section("At the file's values", _in_numbers(stability, unknown), working=True))
    return blocks


def _characteristic(unknown: str) -> Math:
    return notation(f"det({unknown}*Id - J)", f"\\det({name_latex(unknown)}\\,\\mathrm{{Id}} - J)")


def _product(factors: Sequence[tuple[Math, int]]) -> Math:
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    plain = "*".join(f"({factor.text})" + f"^{order}" * (order > 1) for factor, order in factors)
    pieces: list[str] = []
    for factor, order in factors:
        first, *rest = [*factor.pieces[:-1], factor.pieces[-1] + ")" + f"^{{{order}}}" * (order > 1)]
        pieces += ["(" + first, *rest]
    return Math(plain, tuple(pieces))


def _in_symbols(system: System, working: StabilityForm, unknown: str) -> list[Block]:
    blocks: list[Block] = [Matrix(J, [list(map(formula, row)) for row in working.jacobian])]
    if not working.factors:
        return [*blocks, Paragraph("Its characteristic polynomial is too long to print in symbols.")]
    factors, rows = [], []
    higher = [factor for factor in working.factors if len(factor.coefficients) > 1]
    for factor in working.factors:
        coefficients: Sequence[Expr] = factor.coefficients
        if factor in higher:
            mark = str(higher.index(factor) + 1) * (len(higher) > 1)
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
        rows += [(notation(""), formula(factor.determinants[k - 2]))] if factor.determinants else []
    return rows


def _numeric_polynomial(coefficients: Sequence[float], unknown: str) -> Math:
    degree = len(coefficients) - 1
    result = formula(symbol(unknown) ** degree)
    for order, value in zip(range(degree - 1, -1, -1), coefficients[1:], strict=True):
        size, power, sign = figure(abs(value)), formula(symbol(unknown) ** order), "-" if value < 0 else "+"
        plain, typeset = (f"*{power.text}", f"\\,{power.latex}") if order else ("", "")
        result += notation(f" {sign} {size.text}{plain}", f"{sign} {size.latex}{typeset}") if value else Math("", ())
    return result


def _numbers(rows: Numbers) -> list[list[Math]]:
    return [[figure(value, 5) for value in row] for row in rows]


def _in_numbers(stability: Stability, unknown: str) -> list[Block]:
    factors = [(_numeric_polynomial(coefficients, unknown), order) for coefficients, order in stability.factors]
    rows = [(_characteristic(unknown), _product(factors))]
    criterion = stability.criterion
    if criterion and (len(factors) > 1 or factors[0][1] > 1):
        rows.append((notation(""), _numeric_polynomial(criterion.coefficients, unknown)))
    return [
        Matrix(J, _numbers(stability.jacobian)),
        Equations(rows),
        *(_criterion(criterion, unknown) if criterion else []),
    ]


def _criterion(criterion: Criterion, unknown: str) -> list[Block]:
    minors = [equal(variable(f"Delta{k}"), figure(value)) for k, value in enumerate(criterion.hurwitz_determinants, 1)]
    degree, width = len(criterion.coefficients) - 1, len(criterion.routh[0])
    repaired = any(criterion.repairs)
    table: list[list[Line]] = [
        [
            formula(Expr("pow", (symbol(unknown), number(degree - i)))),
            *row,
            *[""] * (width - len(row)),
            *[_REPAIRS[repair]] * repaired,
        ]
        for i, (row, repair) in enumerate(zip(_numbers(criterion.routh), criterion.repairs, strict=True))
    ]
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
