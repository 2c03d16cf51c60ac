"""The derivation of R0."""

from wabah.algebra.shortening import length
from wabah.analysis.analyze import Analysis
from wabah.analysis.reproduction.conditions import Condition
from wabah.analysis.reproduction.formula import Derivation, Grid, abbreviations_of
from wabah.analysis.reproduction.response import DECADES
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.statements.findings import formula_statement, strain_formula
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
    equal,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.findings import finding, r0_symbol
from wabah.report.sections.hypotheses import conditions, scope

LARGEST_MATRIX = 16
_MOST_ROUTES = 24
_LONGEST_CELL = 110
_LONGEST_STRAIN = 400
F, V, K = notation("F"), notation("V"), notation("K")


def reproduction_blocks(analysis: Analysis) -> list[Block]:
    r0 = analysis.reproduction
    if not r0.linear or not r0.split:
        return []
    state = next((f"(equilibrium {i})" for i, found in enumerate(analysis.equilibria, 1) if found.has_r0), "")
    blocks: list[Block] = [
        Paragraph(
            [
                r0_symbol(analysis.system),
                " is the spectral radius of ",
                notation("F V^-1", "F V^{-1}"),
                f" at the disease-free state{' ' * bool(state)}{state}, over the infected classes ",
                *joined(list(map(variable, r0.linear.classes))),
                " (van den Driessche and Watmough, 2002).",
            ]
        ),
        Section("New infections and transitions", _split(r0), working=True),
        Section(
            "The next-generation matrix", _matrices(analysis), working=bool(r0.derivation and r0.derivation.formula)
        ),
    ]
    if r0.derivation and r0.derivation.formula:
        short, number = r0.derivation.formula, [(notation(""), figure(r0.value))] if r0.value is not None else []
        plain = [(notation(""), formula(r0.shortest.body))] if r0.shortest and r0.shortest != short else []
        result: list[Block] = [
            Equations([(r0_symbol(analysis.system), formula(short.body)), *plain, *number]),
            *definitions(short.where),
        ]
        if (statement := formula_statement(analysis)) and statement.status == Status.PROVED:
            result.append(Paragraph(["The formula holds ", *scope(statement), "."]))
        if r0.formula is None:
            result.append(Paragraph(f"There is no formula in the parameters alone: {r0.formula_reason}."))
        blocks.append(Section("The formula", result))
    if strains := _strains(analysis):
        blocks.append(Section("Each infection on its own, and the invasion numbers", [Points(strains)]))
    blocks.append(Section("Conditions of the method", _conditions(r0), working=True))
    blocks += [Section("Routes of infection", _routes(r0))] if len(r0.linear.routes) > 1 else []
    response = _response(analysis)
    return blocks + ([Section("What moves R0", response)] if response else [])


def _strains(analysis: Analysis) -> list[tuple[Status, Line]]:
    """The formulas. Their numbers are among the findings."""
    places = [(None, analysis.reproduction.strains)]
    boundary = [(number, found.invasion) for number, found in enumerate(analysis.equilibria, 1)]
    return [
        finding(analysis.system, strain_formula(strain, order, number)).marked
        for number, strains in (*places, *boundary)
        for order, strain in enumerate(strains, 1)
        if strain.formula is not None and strain.value is not None and length(strain.formula) <= _LONGEST_STRAIN
    ]


def evidence(statement: Statement[Condition]) -> list[Inline]:
    line: list[Inline] = [statement.reason] if statement.reason else scope(statement)
    return [*line, ", where ", *conditions(statement.region)] if statement.region else line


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


def _matrices(analysis: Analysis) -> list[Block]:
    r0 = analysis.reproduction
    assert r0.linear
    found, rows = r0.derivation or Derivation({}), r0.linear.receiving
    if len(r0.linear.classes) > LARGEST_MATRIX:
        return [Paragraph("The matrices are too large to print. They are in the JSON output.")]
    receiving = joined([variable(r0.linear.classes[i]) for i in rows])
    blocks: list[Block] = [Paragraph(["Their Jacobians at the disease-free state are ", F, " and ", V, "."])]
    blocks += [Matrix(name, _typeset(grid)) for name, grid in ((F, found.new), (V, found.transitions)) if grid]
    if r0.numbers and not found.new:
        blocks += [
            Matrix(n, [list(map(figure, row)) for row in m])
            for n, m in ((F, r0.numbers.new), (V, r0.numbers.transitions))
        ]
    if not rows:
        return [*blocks, Paragraph(["With ", F, " zero, no case is caused when disease is rare."])]
    only: list[Inline] = [
        " has entries only in the row" + "s" * (len(rows) > 1) + " of ",
        *receiving,
        ", so it has the spectral radius of the block ",
    ]
    blocks.append(Paragraph([notation("F V^-1", "F V^{-1}"), *only, K, " in those rows and columns."]))
    blocks += [Matrix(K, _typeset(found.matrix))] if found.matrix else []
    blocks += definitions(
        [pair for pair in abbreviations_of(found) if pair[0] not in analysis.system.notation.abbreviations]
    )
    if r0.numbers:
        blocks += [
            Paragraph("At the file's values,"),
            Matrix(K, [[figure(r0.numbers.matrix[i, j]) for j in rows] for i in rows]),
        ]
    return blocks


def _typeset(grid: Grid) -> list[list[Math]]:
    return [list(map(formula, row)) for row in grid]


def _conditions(r0: Reproduction) -> list[Block]:
    verdicts = {True: "holds", False: "fails", None: "open"}
    rows: list[list[Line]] = [
        [c.conclusion.label, c.conclusion.claim, verdicts[c.conclusion.holds], c.status, evidence(c)]
        for c in r0.conditions
    ]
    blocks: list[Block] = [Table(["", "Condition", "Verdict", "Status", "Evidence"], rows)]
    if r0.numbers and not r0.obstacle and not r0.is_at_the_start:
        status = "in exact arithmetic" if r0.numbers.rigorous else "numerically"
        checked: list[Inline] = [
            " is non-negative and ",
            V,
            f" is a non-singular M-matrix at the file's values, as checked {status}.",
        ]
        needs = " With A4 and A5, that is all that the threshold needs: A1 and A2 are about every non-negative state."
        blocks.append(
            Paragraph([F, *checked, needs, " The side of 1 on which ", R0, " lies agrees with the Jacobian."])
        )
    return blocks


def _routes(r0: Reproduction) -> list[Block]:
    assert r0.linear
    formulas = r0.derivation.routes if r0.derivation else ()
    header: list[Line] = ["From", "To", "Term"]
    if formulas:
        header += [("Part of ", R0), *["Value"] * bool(r0.numbers)]
    header += ["Share"] * bool(r0.numbers)
    rows = []
    for i, route in enumerate(r0.linear.routes):
        row: list[Line] = [
            variable(r0.linear.classes[route.column]),
            variable(r0.linear.classes[route.row]),
            formula(route.term),
        ]
        row += [formula(formulas[i])] if formulas else []
        if r0.numbers:
            row += [figure(r0.numbers.shares[i] * r0.numbers.value)] * bool(formulas) + [f"{r0.numbers.shares[i]:.1%}"]
        rows.append(row)
    if len(rows) > _MOST_ROUTES and r0.numbers:
        rows = [row for _, row in sorted(zip(r0.numbers.shares, rows, strict=True), key=lambda pair: -pair[0])]
    blocks: list[Block] = [Table(header, rows[:_MOST_ROUTES])]
    if len(rows) > _MOST_ROUTES:
        blocks.append(Paragraph(f"These are {_MOST_ROUTES} of the {len(rows)} routes. The JSON output has them all."))
    if r0.numbers and not formulas:
        blocks.append(
            Paragraph(["The routes do not simply add up here. A share is the elasticity of ", R0, " in that route."])
        )
    return blocks


def _response(analysis: Analysis) -> list[Block]:
    r0 = analysis.reproduction
    names = [
        n
        for n in analysis.system.model.parameters
        if r0.elasticities.get(n, 0) != 0 or r0.thresholds.get(n) or n in r0.elasticity_formulas
    ]
    names.sort(key=lambda name: -round(abs(r0.elasticities.get(name) or 0), 6))
    if not names:
        return []
    blocks: list[Block] = []
    if r0.elasticities or r0.thresholds:
        rows = [
            [variable(n), figure(analysis.system.model.values[n]), _elasticity(r0, n), _thresholds(r0, n)]
            for n in names
        ]
        explanation: list[Inline] = [
            "An elasticity is the change in ", R0, ", in per cent, for a rise of one per cent in the parameter. ",
            f"Thresholds were sought within a factor of 1e{DECADES} of each value. All are computed.",
        ]  # fmt: skip
        blocks += [
            Table(["Parameter", "Value", "Elasticity", [equal(R0, notation("1")), " at"]], rows),
            Paragraph(explanation),
        ]
    cells = [
        [formula(f[n]) if n in f else None for f in (r0.elasticity_formulas, r0.threshold_formulas)] for n in names
    ]
    table: list[list[Line]] = [
        [variable(name), *(cell if cell and len(cell.text) <= _LONGEST_CELL else "" for cell in row)]
        for name, row in zip(names, cells, strict=True)
        if any(cell and len(cell.text) <= _LONGEST_CELL for cell in row)
    ]
    if table:
        note = Paragraph(
            "These are the formulas that are short. A threshold counts only where it is positive. "
            "They hold where the formula for R0 does."
        )
        in_symbols = Table(["Parameter", "Elasticity", [equal(R0, notation("1")), " at"]], table)
        blocks.append(Section("As formulas", [note, in_symbols], working=bool(blocks)))
    return blocks


def _elasticity(r0: Reproduction, name: str) -> Line:
    value = r0.elasticities.get(name)
    return figure(value, 4) if value is not None else "none (a kink)" if name in r0.elasticities else ""


def _thresholds(r0: Reproduction, name: str) -> Line:
    if name not in r0.thresholds:
        return "not sought"
    return joined(list(map(figure, sorted(r0.thresholds[name])))) or "none found"
