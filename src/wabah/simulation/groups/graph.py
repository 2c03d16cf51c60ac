"""Vector expressions: sparse linear maps and elementwise functions, with their exact derivatives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from wabah.errors import InputError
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
    return lambda a, b: 1.0 * test(a.real, b.real)


# Branches go by the real part, so that a complex step gives second derivatives.
_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")},
    "mul": np.multiply, "div": np.divide, "pow": np.power, "abs": lambda x: np.where(x.real < 0, -x, x),
    "step": lambda x: 1.0 * (x.real >= 0), "if": lambda c, a, b: np.where(c.real != 0, a, b),
    "min": lambda a, b: np.where(a.real > b.real, b, a), "max": lambda a, b: np.where(a.real < b.real, b, a),
    "<": _real(np.less), "<=": _real(np.less_equal), ">": _real(np.greater), ">=": _real(np.greater_equal),
    "==": _real(np.equal), "!=": _real(np.not_equal), "and": _real(np.logical_and), "or": _real(np.logical_or),
}  # fmt: skip
_SLOPES: Mapping[str, Callable[..., Sequence[Any]]] = {
    "mul": lambda y, a, b: (b, a), "div": lambda y, a, b: (1 / b, -y / b), "exp": lambda y, x: (y,),
    "pow": lambda y, a, b: (np.where(b == 0, 0, b * a ** (b - 1)), np.where(y == 0, 0, y * np.log(a))),
    "log": lambda y, x: (1 / x,), "sqrt": lambda y, x: (0.5 / y,), "sin": lambda y, x: (np.cos(x),),
    "cos": lambda y, x: (-np.sin(x),), "tanh": lambda y, x: (1 - y * y,),
    "abs": lambda y, x: (np.where(x.real < 0, -1.0, 1.0),),
    "if": lambda y, c, a, b: (None, 1.0 * (c != 0), 1.0 * (c == 0)),
    "min": lambda y, a, b: (1.0 * (a.real <= b.real), 1.0 * (a.real > b.real)),
    "max": lambda y, a, b: (1.0 * (a.real >= b.real), 1.0 * (a.real < b.real)),
}  # fmt: skip


def constant(value: Any, size: int) -> Node:
    return Node("constant", size, value=np.broadcast_to(np.asarray(value, dtype=float), size))


def _parts(node: Node) -> list[tuple[Sparse, Node]]:
    if node.op == "linear":
        return list(zip(node.matrices, node.args, strict=True))
    return [] if node.op == "constant" else [(sparse.identity(node.size, format="csr"), node)]


def _linear(parts: Sequence[tuple[Sparse, Node]], offset: Any, size: int) -> Node:
    merged: dict[Node, Sparse] = {}
    for matrix, arg in parts:
        merged[arg] = merged[arg] + matrix if arg in merged else matrix
    # Terms in t alone are added first. Where they cancel, they would otherwise round a faint class's terms away.
    kept = {arg: merged[arg] for arg in sorted(merged, key=lambda arg: arg.inputs != {"time"}) if merged[arg].nnz}
    return Node("linear", size, tuple(kept), offset, tuple(kept.values())) if kept else constant(offset, size)


def total(nodes: Sequence[Node], size: int) -> Node:
    return _linear([part for node in nodes for part in _parts(node)], sum((node.value for node in nodes), 0.0), size)


def _product_size(left: Sparse, right: Sparse) -> int:
    return int(np.diff(right.indptr)[left.indices].sum())


def mapped(matrix: Sparse, node: Node) -> Node:
    """The matrix times the vector. Two maps become one, unless that would fill the matrix."""
    parts = _parts(node)
    if any(_product_size(matrix, inner) > 4 * (matrix.nnz + inner.nnz) for inner, _ in parts):
        return Node("linear", matrix.shape[0], (node,), 0.0, (matrix,))
    offset = matrix @ np.broadcast_to(node.value, node.size)
    return _linear([(matrix @ inner, arg) for inner, arg in parts], offset, matrix.shape[0])


def selection(rows: Array, columns: Array, shape: tuple[int, int], weights: Any = 1.0) -> Sparse:
    return sparse.csr_matrix((np.broadcast_to(weights, len(rows)).astype(float), (rows, columns)), shape=shape)


def gathered(node: Node, positions: Array) -> Node:
    """A position of -1 gives 0."""
    if node.op == "constant":
        return constant(np.append(node.value, 0.0)[positions], len(positions))
    rows = np.flatnonzero(positions >= 0)
    return mapped(selection(rows, positions[rows], (len(positions), node.size)), node)


def scattered(node: Node, positions: Array, size: int) -> Node:
    """Entries that land on one position add up."""
    if node.op == "constant":
        return constant(np.bincount(positions, node.value, size), size)
    return mapped(selection(positions, np.arange(node.size), (size, node.size)), node)


def apply(op: str, *args: Node) -> Node:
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
    """One vector as a function of the input nodes."""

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

    def values(self, feeds: Mapping[Node, Array]) -> dict[Node, Array]:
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
                    found[node] = node.value if node.op == "constant" else feeds[node]
        return found

    def _slopes(self, node: Node, values: Mapping[Node, Array]) -> list[tuple[Node, Any]]:
        if node.op not in _SLOPES:
            return []
        slopes = _SLOPES[node.op](values[node], *(values[arg] for arg in node.args))
        return [(arg, slope) for arg, slope in zip(node.args, slopes, strict=True) if slope is not None and arg.inputs]

    def jacobian(self, feeds: Mapping[Node, Array], seeds: Mapping[Node, Sparse], width: int) -> Sparse:
        """Forward mode. `seeds` has the Jacobian of each input that moves."""
        values, found = self.values(feeds), dict(seeds)
        with np.errstate(all="ignore"):
            for node in self.nodes:
                links = [(m, found[arg]) for m, arg in zip(node.matrices, node.args, strict=False) if arg in found]
                if any(min(_product_size(*link), node.size * width) > MOST_TERMS for link in links):
                    cause = f"So many groups act on each other that the Jacobian is past {MOST_TERMS:,} entries."
                    raise InputError(cause, "Use fewer groups, or a table that leaves out the weakest links.")
                terms = [matrix @ inner for matrix, inner in links]
                terms += [_scaled_rows(found[arg], slope) for arg, slope in self._slopes(node, values) if arg in found]
                if terms:
                    found[node] = sum(terms[1:], terms[0])
        result = sparse.csr_matrix(found.get(self.output, (self.output.size, width)), copy=True)
        result.eliminate_zeros()
        return result

    def gradients(self, feeds: Mapping[Node, Array], weights: Array) -> dict[Node, Array]:
        """Reverse mode: of the weighted sum of the output, in every node that it depends on."""
        values, found = self.values(feeds), {self.output: weights}
        with np.errstate(all="ignore"):
            for node in (node for node in reversed(self.nodes) if node in found):
                own = found[node]
                pulls = [(arg, matrix.T @ own) for matrix, arg in zip(node.matrices, node.args, strict=False)]
                pulls += [(arg, np.where(own == 0, 0, slope * own)) for arg, slope in self._slopes(node, values)]
                for arg, pull in pulls:
                    found[arg] = found.get(arg, 0) + pull
        return found
