"""The equilibria: their values, their formulas, and the polynomial that gives those with disease."""

from collections.abc import Iterable, Mapping, Sequence

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.questions.equilibria import family_totals
from wabah.analysis.result import Analysis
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
_STABILITY = {True: "stable", False: "unstable", None: "open"}
_SIGNS = {1: "+", 0: "0", -1: "-"}
_RELATIONS = {1: ">", 0: "=", -1: "<"}


def equilibria_blocks(analysis: Analysis) -> list[Block]:
    system = analysis.system
    blocks = _values(analysis)
    for family in analysis.families:
        free = joined(list(map(variable, family.free)))
        blocks.append(Paragraph(["A continuum of equilibria, for any ", *free, " at which no class is negative:"]))
        blocks.append(Equations([(variable(s), formula(family.state[s])) for s in system.states if s in family.state]))
    for number, found in enumerate(analysis.equilibria, 1):
        if found.form:
            blocks.append(Section(f"Equilibrium {number}, {found.kind}, in closed form", _closed(system, found.form)))
    for found in analysis.elsewhere:
        if found.form:
            title = f"At other values: a state that is {found.kind}"
            note = Paragraph("It is not a non-negative equilibrium at the given values.")
            blocks.append(Section(title, [*_closed(system, found.form), note], working=True))
    return blocks + _with_disease(analysis)


def _values(analysis: Analysis) -> list[Block]:
    """Tables with a column for each equilibrium that is known in numbers."""
    columns: list[list[Line]] = []
    names = analysis.system.states
    for number, found in enumerate(analysis.equilibria, 1):
        if not found.point:
            continue
        state = found.point.floats if analysis.is_exact else family_totals(found.point)
        locally = [_STABILITY[found.stability.stable], " ", found.stability.status]
        sizes = [figure(state[name]) for name in names]
        columns.append([f"Equilibrium {number}", found.kind, *sizes, proved_if(found.point.rigorous), locally])

    labels: list[Line] = ["", "kind", *map(variable, names), "exists", "locally"]
    blocks: list[Block] = []
    for first in range(0, len(columns), _COLUMNS):
        header, *rows = zip(labels, *columns[first : first + _COLUMNS], strict=True)
        blocks.append(Table(header, rows))
    if blocks and not analysis.is_exact:
        blocks.append(Paragraph("The classes are given as totals over the groups."))
    return blocks


def _with_disease(analysis: Analysis) -> list[Block]:
    endemic, blocks = analysis.endemic, list[Block]()
    has_formulas = bool(endemic.forms or endemic.polynomials)
    if endemic.equal_classes and has_formulas:
        equalities = joined(list(map(_all_equal, endemic.equal_classes)))
        blocks.append(Paragraph(["Formulas with disease were sought only where ", *equalities, "."]))
    for polynomial in endemic.polynomials:
        blocks.append(Section("The states with disease", _polynomial(analysis, polynomial)))
    if endemic.reason and not analysis.families:
        some = "some of the" if has_formulas else "the"
        blocks.append(Paragraph(f"No formula is given for {some} states with disease: {endemic.reason}."))
    return blocks


def _all_equal(names: Sequence[str]) -> Math:
    return notation(" = ".join(names), " = ".join(variable(name).latex for name in names))


def explained(system: System, nodes: Iterable[Expr], where: Mapping[str, Expr]) -> list[Block]:
    known = {name: value for name, value in where.items() if name != system.notation.r0}
    return definitions(used_abbreviations(nodes, known))


def _closed(system: System, form: ClosedState) -> list[Block]:
    blocks: list[Block] = []
    if present := [(variable(state), formula(value)) for state, value in form.values.items() if state in form.support]:
        blocks.append(Equations(present))
    if zeros := [variable(state) for state in form.values if state not in form.support]:
        blocks.append(Paragraph([*joined(zeros), " are 0." if len(zeros) > 1 else " is 0."]))
    return blocks + explained(system, form.values.values(), form.where)


def _polynomial(analysis: Analysis, found: ForcePolynomial) -> list[Block]:
    system, unknown = analysis.system, variable(found.unknown)
    names = [system.notation.fresh(f"A{power}") for power in range(found.degree, -1, -1)]
    polynomial = add(symbol(name) * symbol(found.unknown) ** (found.degree - i) for i, name in enumerate(names))
    what: list[Inline] = [unknown]
    if found.meaning:
        what = ["the force of infection ", equal(unknown, formula(found.meaning))]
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
        blocks.append(Paragraph(["At the given values, ", *joined(values), "."]))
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
        where = explained(system, found.state.values.values(), found.where)
        blocks.append(Section("The state at a root", [Equations(state), *where], working=True))
    return blocks


def _descartes(found: ForcePolynomial, names: Sequence[str], r0: Math) -> Table:
    """With n changes of sign there are n, n - 2, n - 4, ... positive roots."""
    has_r0 = found.table[0].r0 is not None
    header: list[Line] = list(map(variable, names))
    if has_r0:
        header.append("")
    rows = []
    for case in found.table:
        row: list[Line] = [_SIGNS[sign] for sign in case.signs]
        if has_r0:
            row.append(equal(r0, notation("1"), _RELATIONS[case.r0 or 0]))
        counts = " or ".join(map(str, range(case.changes % 2, case.changes + 1, 2)))
        rows.append([*row, str(case.changes), counts, "the given values" if case.at_file_values else ""])
    return Table([*header, "Sign changes", "Positive roots", ""], rows)
