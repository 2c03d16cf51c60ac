"""Reachability in small directed graphs, and the block triangular form of a matrix.

Two nodes are in one strongly connected component if each can be reached from the other. In the graph with an edge
i -> j for each non-zero entry A_ij, the components are the irreducible diagonal blocks of A, once its rows and columns
are reordered. The eigenvalues of A are those of the blocks together.

SciPy's csgraph would cost more to import than all of this costs to run.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
Entry = TypeVar("Entry")


def reachable(edges: Mapping[Node, Iterable[Node]], starts: Iterable[Node]) -> set[Node]:
    """The starts, and every node that a path leads to from them."""
    found, waiting = set(), list(starts)
    while waiting:
        node = waiting.pop()
        if node not in found:
            found.add(node)
            waiting.extend(edges.get(node, ()))
    return found


def strong_components(edges: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The strongly connected components, with nodes in the order of the mapping."""
    reach = {node: reachable(edges, [node]) for node in edges}
    components: list[list[Node]] = []
    placed: set[Node] = set()
    for node in edges:
        if node not in placed:
            components.append([other for other in edges if other in reach[node] and node in reach[other]])
            placed.update(components[-1])
    return components


def diagonal_blocks(size: int, is_nonzero: Callable[[int, int], bool]) -> list[list[int]]:
    """The index sets of the diagonal blocks of a matrix in block triangular form."""
    return strong_components({i: [j for j in range(size) if is_nonzero(i, j)] for i in range(size)})


def submatrix(matrix: Sequence[Sequence[Entry]], indices: Sequence[int]) -> list[list[Entry]]:
    return [[matrix[i][j] for j in indices] for i in indices]
