"""F and V of a model with indices: a block for each pair of infected families, and the general entry of each block."""

from collections.abc import Sequence

from wabah.analysis.groups.blocks import Blocks, Entry
from wabah.analysis.groups.structure import Structure
from wabah.model.groups.names import family_of
from wabah.model.printing import name_latex
from wabah.report.document import R0, Block, Equations, Line, Math, Matrix, Paragraph, formula, notation, variable
from wabah.report.groups.model import rows_of


def block_form(structure: Structure) -> list[Block]:
    blocks: list[Block] = [
        Paragraph("The new infections enter these classes at these rates:"),
        Equations(rows_of(structure.new)),
    ]
    writer = Blocks(structure)
    new, transitions = writer.entries(structure.new), writer.entries(structure.transitions)
    if new is None or transitions is None:
        return blocks

    explanation: Line = [
        R0,
        " is the spectral radius of ",
        notation("F V^-1", "F V^{-1}"),
        ". The matrices have a block for each pair of infected classes. "
        "Their entries are taken at the disease-free state, and ",
        variable(writer.delta),
        " is 1 where its two subscripts are equal, and else 0.",
    ]
    blocks += [Paragraph(explanation), *_matrix("F", new, structure.infected)]
    if structure.indexed.groups.new_infections:
        rest = " less the Jacobian of the infected classes."
        blocks.append(Paragraph(["The matrix ", notation("V"), " is ", notation("F"), rest]))
    else:
        blocks += _matrix("V", transitions, structure.infected)
    return blocks


def _matrix(letter: str, entries: Sequence[Entry], families: Sequence[str]) -> list[Block]:
    if not entries:
        return []
    general = Equations([(_name(letter, entry.row, entry.column), formula(entry.value)) for entry in entries])
    if len(families) == 1:
        return [general]
    present = {(family_of(entry.row), family_of(entry.column)) for entry in entries}
    grid = [
        [_name(letter, row, column) if (row, column) in present else notation("0") for column in families]
        for row in families
    ]
    return [Matrix(notation(letter), grid), general]


def _name(letter: str, row: str, column: str) -> Math:
    return Math(f"{letter}({row}, {column})", (f"{letter}_{{{name_latex(row)},\\,{name_latex(column)}}}",))
