"""A vector that depends on t alone, as one formula with a row of values for each distinct element.

For example, exp(-(t - a[i])^2) becomes a formula with a parameter in place of a[i]. The elements then play the part of
the runs of a sweep, and levels.py and bumps.py can treat them all at once.
"""

from typing import NamedTuple

import numpy as np

from wabah.model.expression import TIME, Expr, invert, symbol
from wabah.simulation.groups.graph import Node
from wabah.simulation.problem import Array


class Elementwise(NamedTuple):
    """`values` has a column for each of the `names` of the formula's parameters."""

    formula: Expr
    names: list[str]
    values: Array


def elementwise(node: Node) -> Elementwise:
    columns: list[Array] = []
    formula = _as_expression(node, np.arange(node.size), columns)
    # The column of zeros keeps the table from being empty when the formula has no constant.
    values = np.unique(np.column_stack([np.zeros(node.size), *columns]), axis=0)[:, 1:]
    return Elementwise(formula, [_name(number) for number in range(len(columns))], values)


def _name(number: int) -> str:
    return f"column{number}"


def _as_expression(node: Node, positions: Array, columns: list[Array]) -> Expr:
    """These elements of the vector as one expression. Its constants, which differ by element, go into `columns`."""

    def constant(values: Array) -> Expr:
        columns.append(values)
        return symbol(_name(len(columns) - 1))

    if node.op == "time":
        return symbol(TIME)
    if node.op == "constant":
        return constant(node.value[positions])
    if node.op != "linear":
        args = tuple(_as_expression(arg, positions, columns) for arg in node.args)
        return Expr("mul", (args[0], invert(args[1]))) if node.op == "div" else Expr(node.op, args)
    # Term number `place` has that entry of each row of the matrix, with the weight 0 in a row that has fewer.
    terms = [constant(np.broadcast_to(node.value, node.size)[positions])]
    for matrix, arg in zip(node.matrices, node.args, strict=True):
        rows = matrix.tocsr()[positions]
        lengths = np.diff(rows.indptr)
        for place in range(lengths.max()):
            entries = np.minimum(rows.indptr[:-1] + place, rows.nnz - 1)
            weights = np.where(place < lengths, rows.data[entries], 0)
            terms.append(Expr("mul", (constant(weights), _as_expression(arg, rows.indices[entries], columns))))
    return Expr("add", tuple(terms))
