"""Vector expressions: sparse linear maps and elementwise functions, with their exact derivatives.

An expression is a graph whose nodes are vectors. Beside constants and inputs there are two kinds:

    linear       v = c + sum_k M_k u_k,   with sparse matrices M_k
    elementwise  v_i = g(u_1,i, u_2,i, ...)

Sums, constant factors and the picking of elements are all linear, and are merged as the graph is built. So the number
of nodes grows with the formula, and not with the number of groups.

Derivatives follow by the chain rule, as in automatic differentiation. Forward mode gives a sparse Jacobian:

    Dv = sum_k M_k Du_k,   or   Dv = sum_k diag(dg/du_k) Du_k.

Reverse mode gives the gradient of one weighted sum in every node at once: a node with the gradient w passes M_k^T w, or
(dg/du_k) w, to its argument u_k.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from wabah.errors import InputError
from wabah.messages import message
from wabah.simulation.problem import Array

MOST_TERMS = 10_000_000
Sparse = Any


@dataclass(frozen=True, eq=False)
class Node:
    """`op` is constant, an input (state, time, lag or scale), linear, or a function. A linear node is its `value`
    plus each of its `matrices` times the argument beside it."""

    op: str
    size: int
    args: tuple["Node", ...] = ()
    value: Any = 0.0
    matrices: tuple[Sparse, ...] = ()

    @cached_property
    def inputs(self) -> frozenset[str]:
        own = [self.op] if not self.args and self.op != "constant" else []
        return frozenset(own).union(*(arg.inputs for arg in self.args))


def _real(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A test on the real parts, as 0 or 1."""
    return lambda a, b: 1.0 * test(a.real, b.real)


# Branches go by the real part, so that a complex step gives second derivatives.
_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")},
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "abs": lambda x: np.where(x.real < 0, -x, x),
    "step": lambda x: 1.0 * (x.real >= 0),
    "if": lambda c, a, b: np.where(c.real != 0, a, b),
    "min": lambda a, b: np.where(a.real > b.real, b, a),
    "max": lambda a, b: np.where(a.real < b.real, b, a),
    "<": _real(np.less),
    "<=": _real(np.less_equal),
    ">": _real(np.greater),
    ">=": _real(np.greater_equal),
    "==": _real(np.equal),
    "!=": _real(np.not_equal),
    "and": _real(np.logical_and),
    "or": _real(np.logical_or),
}
# From the value y and the arguments to the derivative in each argument. A function that is not here is flat.
_SLOPES: Mapping[str, Callable[..., Sequence[Any]]] = {
    "mul": lambda y, a, b: (b, a),
    "div": lambda y, a, b: (1 / b, -y / b),
    "exp": lambda y, x: (y,),
    "pow": lambda y, a, b: (np.where(b == 0, 0, b * a ** (b - 1)), np.where(y == 0, 0, y * np.log(a))),
    "log": lambda y, x: (1 / x,),
    "sqrt": lambda y, x: (0.5 / y,),
    "sin": lambda y, x: (np.cos(x),),
    "cos": lambda y, x: (-np.sin(x),),
    "tanh": lambda y, x: (1 - y * y,),
    "abs": lambda y, x: (np.where(x.real < 0, -1.0, 1.0),),
    "if": lambda y, c, a, b: (None, 1.0 * (c != 0), 1.0 * (c == 0)),
    "min": lambda y, a, b: (1.0 * (a.real <= b.real), 1.0 * (a.real > b.real)),
    "max": lambda y, a, b: (1.0 * (a.real >= b.real), 1.0 * (a.real < b.real)),
}


def constant(value: Any, size: int) -> Node:
    return Node("constant", size, value=np.broadcast_to(np.asarray(value, dtype=float), size))


def _linear_parts(node: Node) -> list[tuple[Sparse, Node]]:
    """The pairs (M_k, u_k) with which the node is its `value` plus sum_k M_k u_k."""
    if node.op == "linear":
        return list(zip(node.matrices, node.args, strict=True))
    if node.op == "constant":
        return []
    return [(sparse.identity(node.size, format="csr"), node)]


def _linear(parts: Sequence[tuple[Sparse, Node]], offset: Any, size: int) -> Node:
    merged: dict[Node, Sparse] = {}
    for matrix, arg in parts:
        merged[arg] = merged[arg] + matrix if arg in merged else matrix
    # Terms in t alone are added first. Where they cancel, they would otherwise round a faint class's terms away.
    kept = {arg: merged[arg] for arg in sorted(merged, key=lambda arg: arg.inputs != {"time"}) if merged[arg].nnz}
    return Node("linear", size, tuple(kept), offset, tuple(kept.values())) if kept else constant(offset, size)


def total(nodes: Sequence[Node], size: int) -> Node:
    """The sum of vectors of this size."""
    parts = [part for node in nodes for part in _linear_parts(node)]
    return _linear(parts, sum((node.value for node in nodes), 0.0), size)


def _product_size(left: Sparse, right: Sparse) -> int:
    """A bound on the number of entries of left @ right."""
    return int(np.diff(right.indptr)[left.indices].sum())


def mapped(matrix: Sparse, node: Node) -> Node:
    """The matrix times the vector. Two maps become one, unless that would fill the matrix."""
    parts = _linear_parts(node)
    if any(_product_size(matrix, inner) > 4 * (matrix.nnz + inner.nnz) for inner, _ in parts):
        return Node("linear", matrix.shape[0], (node,), 0.0, (matrix,))
    offset = matrix @ np.broadcast_to(node.value, node.size)
    return _linear([(matrix @ inner, arg) for inner, arg in parts], offset, matrix.shape[0])


def selection(rows: Array, columns: Array, shape: tuple[int, int], weights: Any = 1.0) -> Sparse:
    """The sparse matrix with the weights at these rows and columns."""
    return sparse.csr_matrix((np.broadcast_to(weights, len(rows)).astype(float), (rows, columns)), shape=shape)


def gathered(node: Node, positions: Array) -> Node:
    """v[k] = node[positions[k]]. A position of -1 gives 0."""
    if node.op == "constant":
        return constant(np.append(node.value, 0.0)[positions], len(positions))
    rows = np.flatnonzero(positions >= 0)
    return mapped(selection(rows, positions[rows], (len(positions), node.size)), node)


def scattered(node: Node, positions: Array, size: int) -> Node:
    """v[positions[k]] = node[k], in a vector of this size. Entries that land on one position add up."""
    if node.op == "constant":
        return constant(np.bincount(positions, node.value, size), size)
    return mapped(selection(positions, np.arange(node.size), (size, node.size)), node)


def summed(node: Node) -> Node:
    """The sum of the entries, as a vector of size 1."""
    return scattered(node, np.zeros(node.size, dtype=np.intp), 1)


def stacked(nodes: Sequence[Node]) -> Node:
    """The vectors one after another."""
    size = sum(node.size for node in nodes)
    parts, offset = [], 0
    for node in nodes:
        parts.append(scattered(node, offset + np.arange(node.size), size))
        offset += node.size
    return total(parts, size)


def apply(op: str, *args: Node) -> Node:
    """An elementwise function. Of constants it is computed at once, and a constant factor becomes a linear map."""
    size = args[0].size
    with np.errstate(all="ignore"):
        if all(arg.op == "constant" for arg in args):
            return constant(_FUNCTIONS[op](*(arg.value for arg in args)), size)
        if op == "div" and args[1].op == "constant" and args[1].value.all():
            return apply("mul", constant(1 / args[1].value, size), args[0])
    if op == "mul" and any(arg.op == "constant" for arg in args):
        factor, other = args if args[0].op == "constant" else args[::-1]
        rows = np.flatnonzero(factor.value)
        return mapped(selection(rows, rows, (size, size), factor.value[rows]), other)
    return Node(op, size, args)


def _scaled_rows(matrix: Sparse, factors: Any) -> Sparse:
    """A factor of 0 clears its row whatever that holds, as in the unused branch of a conditional."""
    repeated = np.repeat(np.broadcast_to(factors, matrix.shape[0]), np.diff(matrix.indptr))
    data = np.where((repeated == 0) | (matrix.data == 0), 0.0, matrix.data * repeated)
    return sparse.csr_matrix((data, matrix.indices, matrix.indptr), shape=matrix.shape)


class Program:
    """One vector as a function of the input nodes. In `nodes`, each comes after its arguments."""

    def __init__(self, output: Node) -> None:
        self.output = output
        order: dict[Node, None] = {}
        waiting = [output]
        while waiting:
            if unmet := [arg for arg in waiting[-1].args if arg not in order]:
                waiting += unmet
            else:
                order[waiting.pop()] = None
        self.nodes = list(order)

    def values(self, inputs: Mapping[Node, Array]) -> dict[Node, Array]:
        """Of every node, from those of the inputs."""
        found: dict[Node, Array] = {}
        with np.errstate(all="ignore"):
            for node in self.nodes:
                if node.op == "linear":
                    value = node.value
                    for matrix, arg in zip(node.matrices, node.args, strict=True):
                        value = value + matrix @ found[arg]
                    found[node] = value
                elif node.args:
                    found[node] = _FUNCTIONS[node.op](*[found[arg] for arg in node.args])
                else:
                    found[node] = node.value if node.op == "constant" else inputs[node]
        return found

    def _slopes(self, node: Node, values: Mapping[Node, Array]) -> list[tuple[Node, Any]]:
        """dg/du for each argument u of an elementwise node that is not constant."""
        if node.op not in _SLOPES:
            return []
        slopes = _SLOPES[node.op](values[node], *(values[arg] for arg in node.args))
        return [(arg, slope) for arg, slope in zip(node.args, slopes, strict=True) if slope is not None and arg.inputs]

    def jacobian(self, inputs: Mapping[Node, Array], seeds: Mapping[Node, Sparse], width: int) -> Sparse:
        """Forward mode. `seeds` has the Jacobian of each input that moves."""
        values, found = self.values(inputs), dict(seeds)
        with np.errstate(all="ignore"):
            for node in self.nodes:
                linear_parts = zip(node.matrices, node.args, strict=False)  # none if the node is elementwise
                factors = [(matrix, found[arg]) for matrix, arg in linear_parts if arg in found]
                if any(min(_product_size(*pair), node.size * width) > MOST_TERMS for pair in factors):
                    cause = message(
                        "So many groups act on each other that the Jacobian is past {most:,} entries.", most=MOST_TERMS
                    )
                    raise InputError(cause, message("Use fewer groups, or a table that leaves out the weakest links."))
                terms = [matrix @ inner for matrix, inner in factors]
                terms += [_scaled_rows(found[arg], slope) for arg, slope in self._slopes(node, values) if arg in found]
                if terms:
                    found[node] = sum(terms[1:], terms[0])
        result = sparse.csr_matrix(found.get(self.output, (self.output.size, width)), copy=True)
        result.eliminate_zeros()
        return result

    def gradients(self, inputs: Mapping[Node, Array], weights: Array) -> dict[Node, Array]:
        """Reverse mode: of the weighted sum of the output, in every node that it depends on."""
        values, found = self.values(inputs), {self.output: weights}
        with np.errstate(all="ignore"):
            for node in reversed(self.nodes):
                if node not in found:
                    continue
                gradient = found[node]
                for matrix, arg in zip(node.matrices, node.args, strict=False):
                    found[arg] = found.get(arg, 0) + matrix.T @ gradient
                for arg, slope in self._slopes(node, values):
                    # A gradient of 0 clears an undefined slope, as in the unused branch of a conditional.
                    found[arg] = found.get(arg, 0) + np.where(gradient == 0, 0, slope * gradient)
        return found
