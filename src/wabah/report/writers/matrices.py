"""How wide a displayed matrix is, which two share a line, and their LaTeX. Widths and scales are as in `displays`."""

from collections.abc import Sequence, Set
from dataclasses import replace

from wabah.model.breaking import width
from wabah.report.document import Block, Math, Matrix, Section, Theorem

_WIDEST_PAIR = 68  # what every format has room for, so that they all number alike
_BETWEEN = " \\qquad "
_TALL_ENTRY = "\\rule[-2.4ex]{0pt}{6ex}\\displaystyle "  # not prose


def column_widths(matrix: Matrix) -> list[float]:
    return [max(width(entry.latex) for entry in column) + 2 for column in zip(*matrix.rows, strict=True)]


def matrix_width(matrix: Matrix) -> float:
    """With its name, and with any matrix beside it."""
    own = sum(column_widths(matrix)) + width(matrix.name.latex) + 4
    return own + width(_BETWEEN) + matrix_width(matrix.beside) if matrix.beside else own


def in_pairs(blocks: Sequence[Block], referred_to: Set[str]) -> list[Block]:
    """Two narrow matrices with only a comma between them become one display, unless each needs a number of its own."""
    paired: list[Block] = []
    for block in blocks:
        before = paired[-1] if paired else None
        if isinstance(block, Section):
            paired.append(replace(block, blocks=in_pairs(block.blocks, referred_to)))
        elif isinstance(block, Theorem):
            paired.append(replace(block, proof=in_pairs(block.proof, referred_to)))
        elif isinstance(block, Matrix) and isinstance(before, Matrix) and _may_share(before, block, referred_to):
            label = block.label if block.label in referred_to else before.label
            paired[-1] = replace(before, beside=block, label=label)
        else:
            paired.append(block)
    return paired


def _may_share(first: Matrix, second: Matrix, referred_to: Set[str]) -> bool:
    if first.beside or first.ending != "," or {first.label, second.label} <= referred_to:
        return False
    return matrix_width(replace(first, beside=second)) <= _WIDEST_PAIR


def matrix_latex(matrix: Matrix, spread: bool = False) -> str:
    """If it is `spread`, fractions have their full size, and room above and below."""

    def typeset(entry: Math) -> str:
        return _TALL_ENTRY + entry.latex if spread and "\\frac" in entry.latex else entry.latex

    rows = " \\\\ ".join(" & ".join(map(typeset, row)) for row in matrix.rows)
    own = f"{matrix.name.latex} = \\begin{{pmatrix}} {rows} \\end{{pmatrix}}{matrix.ending}"
    return own + _BETWEEN + matrix_latex(matrix.beside, spread) if matrix.beside else own
