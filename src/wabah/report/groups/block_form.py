"""F and V of a model with indices: a block for each pair of infected families, and the general entry of each block."""

from collections.abc import Sequence

from wabah.analysis.groups.blocks import Blocks, Entry
from wabah.analysis.groups.structure import Structure
from wabah.analysis.structure.letters import Role
from wabah.messages import message
from wabah.model.groups.names import family_of
from wabah.model.printing import name_latex
from wabah.report.document import Block, Equations, Math, Matrix, Paragraph, formula, notation, variable
from wabah.report.groups.model import rows_of


def block_form(structure: Structure) -> list[Block]:
    f, v = (variable(structure.system.notation.letter(role)) for role in (Role.NEW_INFECTIONS, Role.TRANSITIONS))
    rates = [(_new_infections_in(name, f), rate) for name, rate in rows_of(structure.new)]
    blocks: list[Block] = [
        Paragraph(message("The new infections enter these classes at these rates:")),
        Equations(rates, ending="."),
    ]
    writer = Blocks(structure)
    new, transitions = writer.entries(structure.new), writer.entries(structure.transitions)
    if new is None or transitions is None:
        return blocks

    explanation = message(
        "R0 is the spectral radius of {product}. The matrices have a block for each pair of infected classes. Their "
        "entries are taken at the disease-free state, and {delta} is 1 where its two subscripts are equal, and else 0.",
        product=notation(f"{f.text} {v.text}^-1", f"{f.latex} {v.latex}^{{-1}}"),
        delta=variable(writer.delta),
    )
    blocks += [Paragraph(explanation), *_matrix(f, new, structure.infected)]
    if structure.indexed.groups.new_infections:
        words = message("The matrix {v} is {f} less the Jacobian of the infected classes.", v=v, f=f)
        blocks.append(Paragraph(words))
    else:
        blocks += _matrix(v, transitions, structure.infected)
    return blocks


def _new_infections_in(name: Math, letter: Math) -> Math:
    """In the script form of the matrix's letter. A Greek capital has none, and is set in bold."""
    style = "\\mathcal" if len(letter.text) == 1 else "\\boldsymbol"
    return notation(f"new({name.text})", f"{style}{{{letter.latex}}}_{{{name.latex}}}")


def _matrix(letter: Math, entries: Sequence[Entry], families: Sequence[str]) -> list[Block]:
    if not entries:
        return []
    general = Equations(
        [(_name(letter, entry.row, entry.column), formula(entry.value)) for entry in entries], ending="."
    )
    if len(families) == 1:
        return [Paragraph(message("The entries of {matrix} are", matrix=letter)), general]
    present = {(family_of(entry.row), family_of(entry.column)) for entry in entries}
    grid = [
        [_name(letter, row, column) if (row, column) in present else notation("0") for column in families]
        for row in families
    ]
    return [
        Paragraph(message("In blocks,")),
        Matrix(letter, grid, ending=","),
        Paragraph(message("with the entries")),
        general,
    ]


def _name(letter: Math, row: str, column: str) -> Math:
    return Math(f"{letter.text}({row}, {column})", (f"{letter.latex}_{{{name_latex(row)},\\,{name_latex(column)}}}",))
