"""Local stability: the theorems for all parameters, and then each equilibrium at the given values."""

import cmath
from collections.abc import Sequence
from typing import Any

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.routh_hurwitz import RouthHurwitz
from wabah.analysis.proofs.subjects import SUBJECTS, Heading
from wabah.analysis.questions.equilibria import stability_statement
from wabah.analysis.questions.reproduction import strain_formula
from wabah.analysis.references import THE_JACOBIAN, THE_MODEL
from wabah.analysis.status import Status
from wabah.analysis.structure.letters import Role
from wabah.messages import Message, Reference, listing, message, sentences, separated
from wabah.model.expression import add, summands
from wabah.report.chapter.hurwitz import conditions_in_numbers, in_numbers, in_symbols
from wabah.report.chapter.next_generation import LARGEST_MATRIX
from wabah.report.chapter.part import Part, run_on
from wabah.report.chapter.theorems import theorems_under
from wabah.report.chapter.writing import Writing
from wabah.report.document import Block, Line, Math, Matrix, Paragraph, Section, Table, figure, notation, variable
from wabah.report.questions.equilibria import among_its_states

_HEADING: Heading = "Local stability"  # not prose
_MOST_SHOWN = 12
_MOST_WORKED_IN_THE_BODY = 3
_LARGEST_JACOBIAN = 625
_LARGEST_JACOBIAN_IN_THE_BODY = 90
_LONGEST_INVASION_NUMBER = 400
_THE_WORKING = Reference("linearisation", message("the last part of this section"))
_THE_EIGENVALUES = Reference("eigenvalues", message("the table of eigenvalues"))


def local_stability_part(writing: Writing) -> Part:
    analysis = writing.analysis
    shown = writing.listed[:_MOST_SHOWN]
    jacobian, working = _jacobian(writing) if shown and analysis.is_exact else ([], [])
    blocks: list[Block] = []
    for found in shown:
        blocks += _verdict(writing, found, is_worked=len(shown) <= _MOST_WORKED_IN_THE_BODY)
        working += _working(writing, found)

    words = []
    table = _eigenvalues(writing, shown)
    if table and writing.system.has_delay:
        words.append(
            message("{table} gives the rightmost roots of the characteristic equations.", table=_THE_EIGENVALUES)
        )
    elif table:
        words.append(message("{table} gives the eigenvalues at the given values.", table=_THE_EIGENVALUES))
    if working:
        words.append(message("{appendix} has the matrices and the Routh tables.", appendix=_THE_WORKING))
    if len(analysis.equilibria) > len(shown):
        words.append(message("Only the first {count} equilibria are treated here.", count=len(shown)))
    if words:
        blocks += [Paragraph(sentences(*words)), *table]
    if working:
        blocks.append(
            Section(message("Linearisation at the equilibria"), working, working=True, label=_THE_WORKING.label)
        )
    return Part([*jacobian, *theorems_under(writing, _HEADING), *run_on(blocks)])


def _jacobian(writing: Writing) -> tuple[list[Block], list[Block]]:
    """What goes in the body, and what in the appendix."""
    system = writing.system
    kept, jacobian = system.reduced_jacobian
    if system.has_delay or not kept:
        return [], []
    name, order = writing.letter(Role.JACOBIAN), listing(map(variable, kept))
    size = sum(entry.size for row in jacobian for entry in row)
    definition = message(
        "Let {name} be the Jacobian of {model}, with its rows and columns in the order {order}.",
        name=name,
        model=THE_MODEL,
        order=order,
    )
    if system.totals:
        removed = listing(variable(total.removed) for total in system.totals)
        definition = sentences(
            definition, message("The conserved totals are used to remove {removed}.", removed=removed)
        )
    if size > _LARGEST_JACOBIAN:
        return [Paragraph(definition)], []
    rows = [[writing.shown(add(summands(writing.notation.abbreviated(entry)))) for entry in row] for row in jacobian]
    matrix = Matrix(name, rows, ".", THE_JACOBIAN.label)
    if size <= _LARGEST_JACOBIAN_IN_THE_BODY:
        return [Paragraph(sentences(definition, message("It is"))), matrix], []
    where = message("It is written out in {appendix}.", appendix=_THE_WORKING)
    return [Paragraph(sentences(definition, where))], [
        Paragraph(message("At a general state, the Jacobian is")),
        matrix,
    ]


def _verdict(writing: Writing, found: Equilibrium, is_worked: bool) -> list[Block]:
    """An open verdict is left to the closing section."""
    statement = stability_statement(writing.analysis, writing.number_of(found), found)
    invasion = _invasion(writing, found)
    if statement.status == Status.UNDECIDED:
        return [Paragraph(sentences(*invasion))] if invasion else []

    equilibrium = writing.called(found)
    if found.stability.stable:
        clause = message("{equilibrium} is locally asymptotically stable", equilibrium=equilibrium)
    else:
        clause = message("{equilibrium} is unstable", equilibrium=equilibrium)
    clause = among_its_states(clause, writing.system, statement)

    if statement.is_general:
        clause = message("Wherever it exists, {verdict} by the Routh-Hurwitz test", verdict=clause)
        working = [] if _has_a_theorem_by_hurwitz(writing, found) else in_symbols(writing, found, in_appendix=False)
        return [*working, Paragraph(sentences(writing.sentence(clause, statement), *invasion))]
    clause = message("At the given values, {verdict}: {reason}", verdict=clause, reason=found.stability.reason)
    verdict = Paragraph(sentences(writing.sentence(clause, statement), *invasion))
    if is_worked and found.stability.stable and not _has_a_theorem(writing, found):
        return [verdict, *conditions_in_numbers(writing, found)]
    return [verdict]


def _invasion(writing: Writing, found: Equilibrium) -> list[Message]:
    """The number of each infection that is absent there."""
    words = []
    for order, strain in enumerate(found.invasion, 1):
        classes, name = listing(map(variable, strain.classes)), writing.name_of(found)
        if strain.formula is not None and len(str(strain.formula)) <= _LONGEST_INVASION_NUMBER:
            clause = message(
                "At {name}, the invasion number of {classes} is {size}",
                name=name,
                classes=classes,
                size=writing.shown(strain.formula),
            )
            words.append(writing.sentence(clause, strain_formula(strain, order, writing.number_of(found))))
        if strain.value is not None:
            words.append(
                message(
                    "At the given values, the invasion number of {classes} at {name} is {size}.",
                    name=name,
                    classes=classes,
                    size=figure(strain.value),
                )
            )
    return words


def _theorems_on(writing: Writing, found: Equilibrium) -> list[Proof[Any]]:
    proofs = writing.analysis.proofs
    subjects = [subject for subject in proofs.subjects_shown if SUBJECTS[subject].heading == _HEADING]
    own = (proofs.verdict(subject).proof for subject in subjects if SUBJECTS[subject].kind == found.kind)
    return [proof for proof in own if proof and found.form and proof.problem.form is found.form]


def _is_the_subject_of_a_theorem(writing: Writing, found: Equilibrium) -> bool:
    """On its local or its global stability."""
    proofs = writing.analysis.proofs
    own = (proofs.verdict(subject).proof for subject in proofs.subjects_shown)
    return any(proof and proof.problem.form is found.form for proof in own)


def _has_a_theorem(writing: Writing, found: Equilibrium) -> bool:
    return any(proof.covers_the_values for proof in _theorems_on(writing, found))


def _has_a_theorem_by_hurwitz(writing: Writing, found: Equilibrium) -> bool:
    """Its proof has shown the characteristic polynomial in symbols."""
    return any(isinstance(proof.method, RouthHurwitz) for proof in _theorems_on(writing, found))


def _working(writing: Writing, found: Equilibrium) -> list[Block]:
    blocks: list[Block] = []
    is_in_the_body = found.stability.premises is not None or _has_a_theorem_by_hurwitz(writing, found)
    # With no theorem or verdict that rests on them, a chapter has no use for the coefficients in symbols.
    if not is_in_the_body and (not writing.is_chapter or not _is_the_subject_of_a_theorem(writing, found)):
        blocks += in_symbols(writing, found, in_appendix=True)
    if found.stability.jacobian and len(found.stability.jacobian) <= LARGEST_MATRIX:
        blocks += in_numbers(writing, found)
    return blocks


def _eigenvalues(writing: Writing, equilibria: Sequence[Equilibrium]) -> list[Block]:
    rows: list[list[Line]] = [
        [writing.name_of(found), separated(_in_pairs(found.stability.eigenvalues))]
        for found in equilibria
        if found.stability.eigenvalues
    ]
    if not rows:
        return []
    if writing.system.has_delay:
        heading, caption = message("Roots"), message("The rightmost characteristic roots.")
    elif writing.analysis.is_exact:
        heading, caption = message("Eigenvalues"), message("The eigenvalues of the Jacobian.")
    else:
        heading, caption = message("Eigenvalues"), message("The leading eigenvalues that were found.")
    return [Table([message("Equilibrium"), heading], rows, caption, _THE_EIGENVALUES.label)]


def _in_pairs(roots: Sequence[complex]) -> list[Math]:
    """A conjugate pair is written once, with a plus-or-minus sign."""
    written = []
    for root in roots:
        has_its_conjugate = root.imag != 0 and any(cmath.isclose(root.conjugate(), other) for other in roots)
        if not has_its_conjugate:
            written.append(figure(root))
        elif root.imag > 0:
            real, imaginary = figure(root.real if abs(root.real) > 1e-14 * root.imag else 0.0), figure(root.imag)
            written.append(
                notation(f"{real.text} +- {imaginary.text}i", f"{real.latex} \\pm {imaginary.latex}\\,\\mathrm{{i}}")
            )
    return written
