"""The equilibria: their values, their formulas, and the polynomial that gives those with disease."""

from collections.abc import Iterable, Mapping, Sequence

from wabah.analysis.analyze import Analysis
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.status import proved_if, used_abbreviations
from wabah.analysis.structure.system import System
from wabah.model.expression import Expr, add, symbol
from wabah.report.document import (
    Block,
    Equations,
    Inline,
    Line,
    Math,
    Paragraph,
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
from wabah.report.sections.findings import r0_symbol
from wabah.report.sections.hypotheses import closing

_COLUMNS = 4


def equilibria_blocks(analysis: Analysis) -> list[Block]:
    system, endemic = analysis.system, analysis.endemic
    blocks = _values(analysis) if not system.lacking else []
    for family in analysis.families:
        free = joined(list(map(variable, family.free)))
        blocks.append(Paragraph(["A continuum of equilibria, for any ", *free, " at which no class is negative:"]))
        blocks.append(Equations([(variable(s), formula(family.state[s])) for s in system.states if s in family.state]))
    for number, found in enumerate(analysis.equilibria, 1):
        if found.form:
            blocks.append(Section(f"Equilibrium {number}, {found.kind}, in closed form", _closed(system, found.form)))
    for found in analysis.elsewhere:
        if found.form:
            note = Paragraph("It is not a non-negative equilibrium at the file's values.")
            blocks.append(
                Section(
                    f"At other values: a state that is {found.kind}", [*_closed(system, found.form), note], working=True
                )
            )
    if endemic.equal_classes and (endemic.forms or endemic.polynomials):
        groups = [
            notation(" = ".join(v.text for v in group), " = ".join(v.latex for v in group))
            for names in endemic.equal_classes
            for group in [list(map(variable, names))]
        ]
        blocks.append(Paragraph(["Formulas with disease were sought only where ", *joined(groups), "."]))
    blocks += [
        Section("The states with disease", _polynomial(analysis, polynomial)) for polynomial in endemic.polynomials
    ]
    if endemic.reason and not analysis.families:
        some = "some of the" if endemic.forms or endemic.polynomials else "the"
        blocks.append(Paragraph(f"No formula is given for {some} states with disease: {endemic.reason}."))
    return blocks


def _values(analysis: Analysis) -> list[Block]:
    numbered = [(number, found, found.point) for number, found in enumerate(analysis.equilibria, 1) if found.point]
    blocks: list[Block] = []
    for first in range(0, len(numbered), _COLUMNS):
        part = numbered[first : first + _COLUMNS]
        rows: list[list[Line]] = [["kind", *(found.kind for _, found, _ in part)]]
        rows += [[variable(s), *(figure(point.floats[s]) for _, _, point in part)] for s in analysis.system.states]
        rows.append(["exists", *(proved_if(point.rigorous) for _, _, point in part)])
        words = {True: "stable", False: "unstable", None: "open"}
        rows.append(
            ["locally", *([words[found.stability.stable], " ", found.stability.status] for _, found, _ in part)]
        )
        blocks.append(Table(["", *(f"Equilibrium {number}" for number, _, _ in part)], rows))
    return blocks


def explained(system: System, nodes: Iterable[Expr], where: Mapping[str, Expr]) -> list[Block]:
    known = {name: value for name, value in where.items() if name != system.notation.r0}
    return definitions(used_abbreviations(nodes, known))


def _closed(system: System, form: ClosedState) -> list[Block]:
    equations = Equations(
        [(variable(state), formula(value)) for state, value in form.values.items() if state in form.support]
    )
    zeros = [variable(state) for state in form.values if state not in form.support]
    blocks: list[Block] = [equations] if form.support else []
    blocks += [Paragraph([*joined(zeros), " are 0." if len(zeros) > 1 else " is 0."])] if zeros else []
    return blocks + explained(system, form.values.values(), form.where)


def _polynomial(analysis: Analysis, found: ForcePolynomial) -> list[Block]:
    system, unknown = analysis.system, variable(found.unknown)
    names = [system.notation.fresh(f"A{power}") for power in range(found.degree, -1, -1)]
    polynomial = add(symbol(name) * symbol(found.unknown) ** (found.degree - i) for i, name in enumerate(names))
    what: list[Inline] = (
        ["the force of infection ", equal(unknown, formula(found.meaning))] if found.meaning else [unknown]
    )
    blocks: list[Block] = [
        Paragraph(["At a state with disease, ", *what, " is a positive root of"]),
        Equations([(formula(polynomial), notation("0"))]),
    ]
    if found.coefficients:
        rows = [(variable(name), formula(value)) for name, value in zip(names, found.coefficients, strict=True)]
        blocks += [Paragraph("with"), Equations(rows), *explained(system, found.coefficients, found.where)]
    else:
        blocks.append(Paragraph("The formulas of the coefficients are too long to print."))
    if found.values:
        values = [equal(variable(name), figure(value)) for name, value in zip(names, found.values, strict=True)]
        blocks.append(Paragraph(["At the file's values, ", *joined(values), "."]))
    scope = closing(analysis.endemic.premises.for_all(found), could_pass_for_general=True)
    if found.table:
        blocks += [
            Paragraph(["Descartes' rule of signs bounds the number of positive roots", *scope, ":"]),
            _descartes(found, names, r0_symbol(system)),
        ]
    if found.roots_are_states:
        blocks.append(Paragraph(["Each positive root gives a non-negative state", *scope, "."]))
    else:
        blocks.append(Paragraph("A root counts only if it makes no class negative."))
    if found.state:
        state = [(variable(s), formula(value)) for s, value in found.state.values.items() if value != symbol(s)]
        blocks.append(
            Section(
                "The state at a root",
                [Equations(state), *explained(system, found.state.values.values(), found.where)],
                working=True,
            )
        )
    return blocks


def _descartes(found: ForcePolynomial, names: Sequence[str], r0: Math) -> Table:
    has_r0 = found.table[0].r0 is not None
    rows: list[list[Line]] = []
    for row in found.table:
        side = [equal(r0, notation("1"), "=><"[row.r0 or 0])] if has_r0 else []
        counts = " or ".join(map(str, range(row.changes % 2, row.changes + 1, 2)))
        rows.append(
            [*("0+-"[s] for s in row.signs), *side, str(row.changes), counts, "the file's values" * row.at_file_values]
        )
    return Table([*map(variable, names), *[""] * has_r0, "Sign changes", "Positive roots", ""], rows)
