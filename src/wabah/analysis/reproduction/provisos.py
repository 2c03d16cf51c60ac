"""What must be non-negative for a formula of R0 to hold, beyond the parameters themselves.

The method needs F >= 0 and V to be a nonsingular M-matrix, that is V_ij <= 0 for i != j, and leading minors that are
positive. The disease-free state must be non-negative too, and each switch must lie on the side that the formula
takes. Most of this is seen to hold for all positive parameters. What is left, such as 1 - p for a share p, is a
proviso.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import Matrix, determinant
from wabah.algebra.rational import Rational
from wabah.algebra.shortening import Shortener, length
from wabah.algebra.signs import Sign
from wabah.analysis.reproduction.matrices import WRONG_SIGNS, NoReproductionNumber
from wabah.analysis.structure.system import System
from wabah.model.calculus import transform
from wabah.model.expression import Expr, split_product, symbol


class Provisos(NamedTuple):
    nonnegative: tuple[Expr, ...]
    # Those of them that may not be 0 either, since V would then have no inverse.
    positive: frozenset[Expr]


def provisos(system: System, shorten: Shortener, f: Matrix, v: Matrix, others: Iterable[Expr]) -> Provisos:
    """Those of F and V, and of the `others` that must be non-negative. Raises if F or V never has its signs."""
    size = range(len(f))
    minors = _leading_minors(v)
    needed = [entry for row in f for entry in row]
    needed += [v[i][j] if i == j else -v[i][j] for i in size for j in size]
    in_doubt = {
        value: shorten(value)
        for value in dict.fromkeys([*needed, *minors])
        if system.plain_signs.of_rational(value) not in Sign.NONNEGATIVE
    }
    if any(_sign(system, node) == Sign.NEGATIVE for node in in_doubt.values()):
        raise NoReproductionNumber(WRONG_SIGNS)
    parts = [part for node in (*in_doubt.values(), *others) for part in _sufficient_parts(system, node)]
    of_minors = [part for minor in minors if minor in in_doubt for part in _sufficient_parts(system, in_doubt[minor])]
    return Provisos(_without_implied(system, parts), frozenset(of_minors))


def is_nonnegative(system: System, node: Expr) -> bool:
    """Whether that is seen for all positive parameters."""
    return _sign(system, node) in Sign.NONNEGATIVE


def _sign(system: System, node: Expr) -> Sign:
    return system.plain_signs.of(system.notation.unabbreviated(node))


def _leading_minors(v: Matrix) -> list[Rational]:
    """Those of each diagonal block."""
    blocks = diagonal_blocks(len(v), lambda i, j: bool(v[i][j]))
    return [determinant(submatrix(v, block[:k])) for block in blocks for k in range(1, len(block) + 1)]


def _sufficient_parts(system: System, node: Expr) -> list[Expr]:
    """Short expressions that, if they are non-negative, make this one so: 1 - p for beta (1 - p)/gamma."""
    scale, above, below = split_product(node)
    in_doubt = [factor for factor in (*above, *below) if not is_nonnegative(system, factor)]
    if is_nonnegative(system, node):
        return []
    if scale > 0:
        return in_doubt
    return [-in_doubt[0]] if len(in_doubt) == 1 else [node]


def _without_implied(system: System, parts: Sequence[Expr]) -> tuple[Expr, ...]:
    """Shortest first. A longer one is tried with a positive name in the place of each that is already kept."""
    kept: list[Expr] = []
    for part in sorted(dict.fromkeys(parts), key=length):
        given_the_kept = transform(part, dict.fromkeys(kept, symbol("a proviso")).get)
        if not is_nonnegative(system, given_the_kept):
            kept.append(part)
    return tuple(kept)
