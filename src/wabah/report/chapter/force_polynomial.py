"""The polynomial whose positive roots give the equilibria with disease, and Descartes' rule for it."""

import math
from collections.abc import Sequence

from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.equilibria.force_working import Uncleared, before_clearing, successive_ratios
from wabah.analysis.references import THE_FORMULA_FOR_R0, THE_MODEL, equation_of
from wabah.analysis.structure.letters import Role
from wabah.messages import Message, Reference, listing, message, sentences
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, Expr, add, symbol
from wabah.report.chapter.writing import Writing
from wabah.report.document import Block, Equations, Line, Paragraph, Table, equal, figure, formula, notation, variable

THE_POLYNOMIAL = Reference("polynomial-1", message("the polynomial for the equilibria with disease"))
_SIGNS = {1: notation("+"), 0: notation("0"), -1: notation("-")}
_RELATIONS = {1: ">", 0: "=", -1: "<"}


def coefficient_names(writing: Writing, found: ForcePolynomial) -> list[Expr]:
    """From the highest power down."""
    return [symbol(writing.notation.letter(Role.FORCE_COEFFICIENT, power)) for power in range(found.degree, -1, -1)]


def polynomial_blocks(writing: Writing, found: ForcePolynomial) -> list[Block]:
    place = next(place for place, other in enumerate(writing.analysis.endemic.polynomials, 1) if other is found)
    names = coefficient_names(writing, found)
    polynomial = add(name * symbol(found.unknown) ** (found.degree - i) for i, name in enumerate(names))
    equation = [(formula(polynomial), notation("0"))]
    blocks = _elimination(writing, found)
    blocks.append(Equations(equation, ending="," if found.coefficients else ".", label=f"polynomial-{place}"))
    if found.coefficients:
        rows = [(formula(name), value) for name, value in zip(names, found.coefficients, strict=True)]
        blocks += [Paragraph(message("with the coefficients")), *writing.display(rows, found.where)]

    table = Reference(f"signs {place}", message("the table of signs"))
    blocks.append(Paragraph(_about_the_roots(writing, found, names, table)))
    if found.table:
        blocks.append(_table_of_signs(writing, found, names, table.label))
    return blocks


def _elimination(writing: Writing, found: ForcePolynomial) -> list[Block]:
    """Up to the words that lead into the polynomial."""
    unknown = variable(found.unknown)
    if found.meaning:
        force = equal(unknown, formula(found.meaning))
        opening = message("Consider an equilibrium at which the force of infection {force} is positive.", force=force)
    else:
        opening = message("Consider an equilibrium at which {unknown} is positive.", unknown=unknown)
    if not found.state:
        eliminating = message(
            "Setting the right sides of {model} to zero, and eliminating all but {unknown}, gives",
            model=THE_MODEL,
            unknown=unknown,
        )
        return [Paragraph(sentences(opening, eliminating))]

    values = {state: value for state, value in found.state.values.items() if value != symbol(state)}
    if not values:
        return [Paragraph(sentences(opening, message("Its equation then becomes")))]
    rows = [(variable(state), value) for state, value in values.items() if state not in found.multiples]
    if found.multiples and rows:
        solving = message("Solving the other equations in terms of {unknown} gives", unknown=unknown)
        blocks = [*_ratios(writing, found, opening), Paragraph(solving)]
    else:
        rows = [(variable(state), value) for state, value in values.items()]
        solving = message(
            "Setting the right sides of {model} to zero, and solving for the classes in terms of {unknown}, gives",
            model=THE_MODEL,
            unknown=unknown,
        )
        blocks = [Paragraph(sentences(opening, solving))]
    blocks += writing.display(rows, found.where)

    if not _definition_remains(writing, found):
        last_step = message("Putting these into the remaining equation, and clearing the fractions, gives")
    elif uncleared := before_clearing(writing.system, found, writing.analysis.endemic.premises.signs):
        return [*blocks, *_clearing(writing, found, uncleared)]
    else:
        last_step = message(
            "Putting these into the definition of {unknown}, and clearing the fractions, gives", unknown=unknown
        )
    return [*blocks, Paragraph(last_step)]


def _ratios(writing: Writing, found: ForcePolynomial, opening: Message) -> list[Block]:
    lead = message(
        "With their right sides set to zero, {equations} give",
        equations=listing(map(equation_of, found.multiples)),
    )
    if len(found.multiples) == 1:
        lead = message("From {equation},", equation=equation_of(*found.multiples))
    multiples = Equations([(variable(state), formula(value)) for state, value in found.multiples.items()], ending=",")
    ratios = successive_ratios(writing.system, found)
    return [Paragraph(sentences(opening, lead)), multiples, *writing.where(list(ratios.items()))]


def _clearing(writing: Writing, found: ForcePolynomial, uncleared: Uncleared) -> list[Block]:
    unknown, base = variable(found.unknown), variable(uncleared.base)
    if uncleared.denominator == ONE:
        lead = message(
            "Divide the definition of {unknown} by {base}, which is positive. With these values it becomes",
            unknown=unknown,
            base=base,
        )
    else:
        lead = message(
            "Multiply the definition of {unknown} by {denominator}, and divide it by {base}, which is positive. With "
            "these values it becomes",
            unknown=unknown,
            denominator=writing.shown(uncleared.denominator),
            base=base,
        )
    multiplier = writing.shown(uncleared.multiplier)
    if uncleared.kept:
        last_step = message(
            "Putting in {classes}, multiplying by {multiplier} and collecting the powers of {unknown} gives",
            classes=listing(map(variable, uncleared.kept)),
            multiplier=multiplier,
            unknown=unknown,
        )
    elif uncleared.multiplier == ONE:
        last_step = message("Collecting the powers of {unknown} gives", unknown=unknown)
    else:
        last_step = message(
            "Multiplying by {multiplier} and collecting the powers of {unknown} gives",
            multiplier=multiplier,
            unknown=unknown,
        )
    equation = Equations([(writing.shown(uncleared.left), writing.shown(uncleared.right))], ending=".")
    return [Paragraph(lead), equation, Paragraph(last_step)]


def _definition_remains(writing: Writing, found: ForcePolynomial) -> bool:
    """Whether the definition of the force of infection is the equation that is left. If a class was solved from it
    instead, it holds for any value of that force."""
    if not found.meaning or not found.state:
        return False
    system, trial = writing.system, 0.618
    values = system.sample.updated({found.unknown: trial})
    force = evaluate(system.prepared(found.meaning), values.updated(found.state.at(system, values)))
    return not math.isclose(force, trial)


def _about_the_roots(writing: Writing, found: ForcePolynomial, names: Sequence[Expr], table: Reference) -> Message:
    statement = writing.analysis.endemic.premises.for_all(found)
    words = []
    if any(writing.notation.r0 in coefficient.names for coefficient in found.coefficients):
        words.append(
            message(
                "Here {formula} was used to write a coefficient with {r0}.", formula=THE_FORMULA_FOR_R0, r0=writing.r0
            )
        )
    if not found.coefficients:
        words.append(message("The formulas of the coefficients are too long to print."))
    if found.values:
        values = listing(equal(formula(name), figure(value)) for name, value in zip(names, found.values, strict=True))
        words.append(message("At the given values, {values}.", values=values))
    gives_states = message("Each positive root gives a non-negative equilibrium")
    if found.roots_are_states and found.table:
        clause = message(
            "{table} bounds the number of positive roots by Descartes' rule of signs, and each such root gives a "
            "non-negative equilibrium",
            table=table,
        )
        words.append(writing.sentence(clause, statement, could_pass_for_general=True))
    elif found.roots_are_states:
        words.append(writing.sentence(gives_states, statement, could_pass_for_general=True))
    else:
        words.append(message("A positive root gives an equilibrium of the model only if it makes no class negative."))
        if found.table:
            clause = message("{table} bounds the number of positive roots by Descartes' rule of signs", table=table)
            words.append(writing.sentence(clause, statement, could_pass_for_general=True))
    if found.table:
        words.append(message("A coefficient that is zero adds no change of sign."))
    return sentences(*words, *_read_from_the_table(writing, found))


def _read_from_the_table(writing: Writing, found: ForcePolynomial) -> list[Message]:
    """A table of one row may hold only the signs at the given values, and so shows nothing in general."""
    if len(found.table) <= 1:
        return []
    words = []
    if {row.changes for row in found.table if row.r0 == 1} == {1}:
        above = equal(writing.r0, notation("1"), ">")
        words.append(message("By that table, there is exactly one positive root if {above}.", above=above))
    if {row.changes for row in found.table if row.r0 == -1} == {0}:
        below = equal(writing.r0, notation("1"), "<")
        words.append(message("There is no positive root if {below}.", below=below))
    return words


def _table_of_signs(writing: Writing, found: ForcePolynomial, names: Sequence[Expr], label: str) -> Table:
    """With n changes of sign there are n, n - 2, n - 4, ... positive roots."""
    has_r0 = found.table[0].r0 is not None
    header: list[Line] = list(map(formula, names))
    if has_r0:
        header.append(message("Case"))
    header += [message("Sign changes"), message("Positive roots")]
    rows = []
    for case in found.table:
        row: list[Line] = [_SIGNS[sign] for sign in case.signs]
        if has_r0:
            row.append(equal(writing.r0, notation("1"), _RELATIONS[case.r0 or 0]))
        counts = listing(range(case.changes % 2, case.changes + 1, 2), "or")
        if case.at_file_values:
            counts = message("{counts} (the case of the given values)", counts=counts)
        rows.append([*row, str(case.changes), counts])
    return Table(
        header, rows, message("The possible signs of the coefficients, and the number of positive roots."), label
    )
