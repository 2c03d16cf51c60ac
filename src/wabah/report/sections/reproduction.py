"""The derivation of R0 by the next-generation matrix, step by step."""

from typing import Any

from wabah.algebra.shortening import length
from wabah.analysis.questions.reproduction import StrainNumber, formula_statement, strain_formula
from wabah.analysis.reproduction.conditions import Condition
from wabah.analysis.reproduction.formula import Derivation, Grid, abbreviations_of
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.model.expression import add
from wabah.model.printing import name_latex
from wabah.report.document import (
    R0,
    Block,
    Equations,
    Inline,
    Line,
    Math,
    Matrix,
    Paragraph,
    Points,
    Section,
    Table,
    definitions,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.findings import Finding, r0_symbol, sentence
from wabah.report.sections.hypotheses import conditions, scope

LARGEST_MATRIX = 16
_MOST_ROUTES = 24
_LONGEST_STRAIN = 400
F, V, K = notation("F"), notation("V"), notation("K")
_PRODUCT = notation("F V^-1", "F V^{-1}")


def derivation_blocks(analysis: Analysis) -> list[Block]:
    r0 = analysis.reproduction
    if not r0.linear or not r0.split:
        return []
    formula_blocks = _formula(analysis)
    blocks: list[Block] = [
        _definition(analysis, r0.linear),
        Section("New infections and transitions", _split(r0), working=True),
        Section("The next-generation matrix", _matrices(analysis, r0.linear), working=bool(formula_blocks)),
    ]
    if formula_blocks:
        blocks.append(Section("The formula", formula_blocks))
    if strains := _strain_formulas(analysis):
        blocks.append(Section("Each infection on its own, and the invasion numbers", [Points(strains)]))
    blocks.append(Section("Conditions of the method", _conditions(r0), working=True))
    if len(r0.linear.routes) > 1:
        blocks.append(Section("Routes of infection", _routes(r0, r0.linear)))
    return blocks


def _definition(analysis: Analysis, linear: Linearisation) -> Block:
    which = next((f" (equilibrium {i})" for i, found in enumerate(analysis.equilibria, 1) if found.has_r0), "")
    return Paragraph(
        [
            r0_symbol(analysis.system),
            " is the spectral radius of ",
            _PRODUCT,
            f" at the disease-free state{which}, over the infected classes ",
            *joined(list(map(variable, linear.classes))),
            " (van den Driessche and Watmough, 2002).",
        ]
    )


def _split(r0: Reproduction) -> list[Block]:
    assert r0.split and r0.linear

    def label(letter: str, state: str) -> Math:
        return Math(f"{letter}[{state}]", (f"\\mathcal{{{letter}}}_{{{name_latex(state)}}}",))

    new = [(label("F", state), formula(add(r0.split.new[state]))) for state in r0.linear.classes]
    transitions = [(label("V", state), formula(r0.split.transitions[state])) for state in r0.linear.classes]
    return [
        Paragraph("The rate of each infected class is its new infections less its net transitions out:"),
        Equations(new),
        Equations(transitions),
        Paragraph("Another split, set with 'new infections in', may give another R0, but the same threshold."),
    ]


def _matrices(analysis: Analysis, linear: Linearisation) -> list[Block]:
    r0 = analysis.reproduction
    if len(linear.classes) > LARGEST_MATRIX:
        return [Paragraph("The matrices are too large to print. They are in the JSON output.")]
    derivation, numbers, rows = r0.derivation or Derivation({}), r0.numbers, linear.receiving

    blocks: list[Block] = [Paragraph(["Their Jacobians at the disease-free state are ", F, " and ", V, "."])]
    for name, grid in ((F, derivation.new), (V, derivation.transitions)):
        if grid:
            blocks.append(Matrix(name, _typeset(grid)))
    if numbers and not derivation.new:
        for name, matrix in ((F, numbers.new), (V, numbers.transitions)):
            blocks.append(Matrix(name, [list(map(figure, row)) for row in matrix]))
    if not rows:
        return [*blocks, Paragraph(["With ", F, " zero, no case is caused when disease is rare."])]

    plural = "s" if len(rows) > 1 else ""
    reduction: list[Inline] = [_PRODUCT, f" has entries only in the row{plural} of "]
    reduction += joined([variable(linear.classes[i]) for i in rows])
    reduction += [", so it has the spectral radius of the block ", K, " in those rows and columns."]
    blocks.append(Paragraph(reduction))
    if derivation.matrix:
        blocks.append(Matrix(K, _typeset(derivation.matrix)))
    in_the_file = analysis.system.notation.abbreviations
    blocks += definitions([(name, value) for name, value in abbreviations_of(derivation) if name not in in_the_file])
    if numbers:
        blocks.append(Paragraph("At the given values,"))
        blocks.append(Matrix(K, [[figure(numbers.matrix[i, j]) for j in rows] for i in rows]))
    return blocks


def _typeset(grid: Grid) -> list[list[Math]]:
    return [list(map(formula, row)) for row in grid]


def _formula(analysis: Analysis) -> list[Block]:
    r0 = analysis.reproduction
    if not r0.derivation or not r0.derivation.formula:
        return []
    derived = r0.derivation.formula
    rows = [(r0_symbol(analysis.system), formula(derived.body))]
    if r0.shortest and r0.shortest != derived:
        rows.append((notation(""), formula(r0.shortest.body)))
    if r0.value is not None:
        rows.append((notation(""), figure(r0.value)))

    blocks: list[Block] = [Equations(rows), *definitions(derived.where)]
    statement = formula_statement(analysis)
    if statement and statement.status == Status.PROVED:
        blocks.append(Paragraph(["The formula holds ", *scope(statement), "."]))
    if r0.formula is None:
        blocks.append(Paragraph(f"There is no formula in the parameters alone: {r0.formula_reason}."))
    return blocks


def strain_finding(strain: StrainNumber, statement: Statement[Any]) -> Finding:
    classes = joined(list(map(variable, strain.classes)))
    size = formula(strain.formula) if strain.formula else figure(strain.value or 0)
    if strain.equilibrium is None:
        words = ["The infection of ", *classes, " on its own has the number ", size]
        return sentence(f"r0.strain.{strain.order}", words, statement)
    words = [f"At equilibrium {strain.equilibrium}, the invasion number of ", *classes, " is ", size]
    return sentence(f"equilibrium.{strain.equilibrium}.invasion.{strain.order}", words, statement)


def _strain_formulas(analysis: Analysis) -> list[tuple[Status, Line]]:
    """Their numbers are among the findings."""
    invaders = [(number, found.invasion) for number, found in enumerate(analysis.equilibria, 1)]
    marked = []
    for equilibrium, strains in ((None, analysis.reproduction.strains), *invaders):
        for order, strain in enumerate(strains, 1):
            if strain.formula is not None and strain.value is not None and length(strain.formula) <= _LONGEST_STRAIN:
                statement = strain_formula(strain, order, equilibrium)
                marked.append(strain_finding(statement.conclusion, statement).marked)
    return marked


def evidence(statement: Statement[Condition]) -> list[Inline]:
    line: list[Inline] = [statement.reason] if statement.reason else scope(statement)
    return [*line, ", where ", *conditions(statement.region)] if statement.region else line


def _conditions(r0: Reproduction) -> list[Block]:
    verdicts = {True: "holds", False: "fails", None: "open"}
    rows: list[list[Line]] = []
    for statement in r0.conditions:
        condition = statement.conclusion
        rows.append(
            [condition.label, condition.claim, verdicts[condition.holds], statement.status, evidence(statement)]
        )
    blocks: list[Block] = [Table(["", "Condition", "Verdict", "Status", "Evidence"], rows)]
    if r0.numbers and not r0.obstacle and not r0.is_at_the_start:
        how = "in exact arithmetic" if r0.numbers.rigorous else "numerically"
        checked: list[Inline] = [
            F,
            " is non-negative and ",
            V,
            f" is a non-singular M-matrix at the given values, as checked {how}.",
            " With A4 and A5, that is all that the threshold needs: A1 and A2 are about every non-negative state.",
            " The side of 1 on which ",
            R0,
            " lies agrees with the Jacobian.",
        ]
        blocks.append(Paragraph(checked))
    return blocks


def _routes(r0: Reproduction, linear: Linearisation) -> list[Block]:
    formulas, numbers = r0.derivation.routes if r0.derivation else (), r0.numbers
    columns: list[tuple[Line, list[Line]]] = [
        ("From", [variable(linear.classes[route.column]) for route in linear.routes]),
        ("To", [variable(linear.classes[route.row]) for route in linear.routes]),
        ("Term", [formula(route.term) for route in linear.routes]),
    ]
    if formulas:
        columns.append((("Part of ", R0), list(map(formula, formulas))))
    if formulas and numbers:
        columns.append(("Value", [figure(share * numbers.value) for share in numbers.shares]))
    if numbers:
        columns.append(("Share", [f"{share:.1%}" for share in numbers.shares]))

    order = list(range(len(linear.routes)))
    if numbers and len(order) > _MOST_ROUTES:
        order.sort(key=lambda i: -numbers.shares[i])
    rows = [[cells[i] for _, cells in columns] for i in order[:_MOST_ROUTES]]
    blocks: list[Block] = [Table([header for header, _ in columns], rows)]
    if len(order) > _MOST_ROUTES:
        blocks.append(Paragraph(f"These are {_MOST_ROUTES} of the {len(order)} routes. The JSON output has them all."))
    if numbers and not formulas:
        blocks.append(
            Paragraph(["The routes do not simply add up here. A share is the elasticity of ", R0, " in that route."])
        )
    return blocks
