"""The smooth features in time of a model with indices, put in the form that simulation/bumps.py takes.

A vector such as exp(-(t - a[i])^2) becomes one expression with a parameter for a, and a row of values for each distinct
element. So the elements of a vector play the part of the runs of a sweep.
"""

import numpy as np

from wabah.model.expression import TIME, Expr, invert, symbol
from wabah.simulation.bumps import NONLINEAR, Bumps
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import Node
from wabah.simulation.problem import Array


def bumps_of(field: Field, start: float, end: float) -> list[Bumps]:
    found = []
    for node in field.program.nodes:
        if part := _shape(node):
            columns: list[Array] = []
            shape = _as_expression(part, np.arange(part.size), columns)
            names = [_name(number) for number in range(len(columns))]
            # The column of zeros keeps the table from being empty when the shape has no constant.
            values = np.unique(np.column_stack([np.zeros(part.size), *columns]), axis=0)[:, 1:]
            if node.op == "div":
                shape = invert(shape)
            found.append(Bumps([shape], names, values, start, end))
    return found


def _shape(node: Node) -> Node | None:
    """What `shapes_in` would take from this node; of a quotient, the divisor."""
    if node.op == "div":
        return node.args[1] if node.args[1].inputs == {"time"} else None
    if node.inputs != {"time"}:
        return None
    if node.op == "mul":
        return node if all(_has_power(arg) for arg in node.args) else None
    return node if node.op in NONLINEAR else None


def _has_power(node: Node) -> bool:
    if node.op == "linear":
        return len(node.args) == 1 and _has_power(node.args[0])
    return node.op in ("pow", "exp")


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
