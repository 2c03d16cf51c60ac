"""The polynomial whose positive roots give the equilibria with disease, and Descartes' rule for it."""

import math
from collections.abc import Sequence

from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.references import THE_MODEL
from wabah.analysis.structure.letters import Role
from wabah.messages import Message, Reference, listing, message, sentences
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, symbol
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

    solving = message(
        "Setting the right sides of {model} to zero, and solving for the classes in terms of {unknown}, gives",
        model=THE_MODEL,
        unknown=unknown,
    )
    rows = [(variable(state), value) for state, value in found.state.values.items() if value != symbol(state)]
    if _definition_remains(writing, found):
        last_step = message(
            "Putting these into the definition of {unknown}, and clearing the fractions, gives", unknown=unknown
        )
    else:
        last_step = message("Putting these into the remaining equation, and clearing the fractions, gives")
    if not rows:
        return [Paragraph(sentences(opening, message("Its equation then becomes")))]
    return [Paragraph(sentences(opening, solving)), *writing.display(rows, found.where), Paragraph(last_step)]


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
            counts = message("{counts} (at the given values)", counts=counts)
        rows.append([*row, str(case.changes), counts])
    return Table(
        header, rows, message("The possible signs of the coefficients, and the number of positive roots."), label
    )
