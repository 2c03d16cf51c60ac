"""Trial points that meet some facts. A polynomial that is negative at one of them has no witness, so none is sought.

The points are drawn around the sample values, over several decades. Those that break a fact are moved at random, and
keep each move that breaks no more facts than before. The draws are seeded by the names, so every run gets the same.

This only saves time. Where no point is found, or floating point cannot tell a sign, the search goes ahead.
"""

import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.polynomials import monomials
from wabah.algebra.rational import Field, Poly, variables
from wabah.algebra.reals import as_float
from wabah.checker.signs import Fact
from wabah.model.calculus import without_lags
from wabah.model.evaluation import FLOATS, Tape, arrays
from wabah.model.expression import Expr, names_in, symbol

_DRAWN = 128
_KEPT = 48
_ENOUGH = 24
_ROUNDS = 12
# A value counts as negative only if it is this share of the sum of the sizes of its terms.
_MARGIN = 1e-7
_KNOWN_OPS = frozenset({*FLOATS, "name", "inv", "lag"})


@lru_cache(maxsize=5000)
def _factors(name: str) -> Array:
    """For each round, the factor by which each point moves in this name. After round 0, most are 1."""
    random = np.random.default_rng(zlib.crc32(name.encode()))
    logs = random.uniform(-1, 1, (_ROUNDS + 1, _DRAWN)) * np.geomspace(0.2, 7, _DRAWN)
    logs[1:] = random.uniform(-4, 4, (_ROUNDS, _DRAWN)) * (random.random((_ROUNDS, _DRAWN)) < 0.2)
    return np.exp(logs)


class Trials:
    """Points at which every name is positive and the facts hold. The past is taken to be like the present."""

    def __init__(self, facts: Sequence[Fact], value_of: Callable[[Expr], float]) -> None:
        self._value_of = value_of
        self._kept = np.arange(0)
        self._columns: dict[str, Array] = {}
        if all(fact.value.ops <= _KNOWN_OPS for fact in facts):
            self._meet([without_lags(fact.value) for fact in facts])

    def _drawn(self, name: str) -> Array:
        centre = abs(self._value_of(symbol(name)))
        return (centre if 0 < centre < np.inf else 1.0) * _factors(name)[0]

    def _meet(self, values: Sequence[Expr]) -> None:
        names = sorted(names_in(values))
        run = Tape(values, names).bind(arrays())

        def broken(points: Array) -> Array:
            counts = np.zeros(_DRAWN, dtype=int)
            with np.errstate(all="ignore"):
                for value in run(list(points)):
                    counts += np.logical_not(value > 0)
            return counts

        points = np.array([self._drawn(name) for name in names]).reshape(-1, _DRAWN)
        counts = broken(points)
        for turn in range(1, _ROUNDS + 1):
            if np.count_nonzero(counts == 0) >= _ENOUGH:
                break
            moved = points * np.array([_factors(name)[turn] for name in names]).reshape(-1, _DRAWN)
            after = broken(moved)
            points, counts = np.where(after <= counts, moved, points), np.minimum(after, counts)
        # The last ones range the widest.
        self._kept = np.flatnonzero(counts == 0)[-_KEPT:]
        self._columns = dict(zip(names, points[:, self._kept], strict=True))

    def _values(self, node: Expr) -> Array:
        for name in node.names - self._columns.keys():
            self._columns[name] = self._drawn(name)[self._kept]
        if node.name:
            return self._columns[node.name]
        names = list(node.names)
        (values,) = Tape([without_lags(node)], names).bind(arrays())([self._columns[name] for name in names])
        return np.broadcast_to(values, len(self._kept))

    def signs_taken(self, algebra: Field, poly: Poly) -> set[int]:
        """Those of 1 and -1 that the polynomial is seen to take."""
        used = {v: k for k, v in enumerate(variables(poly))}
        if not len(self._kept) or not used or not all(algebra.meanings[v].ops <= _KNOWN_OPS for v in used):
            return set()
        powers = np.zeros((len(poly), len(used)))
        for row, monomial in zip(powers, monomials(poly), strict=True):
            for v, order in monomial:
                row[used[v]] = order
        scales = np.array([as_float(scale) for scale in poly.coeffs()])
        # A part that is not positive, such as sin(t), gives NaN, which has neither sign.
        with np.errstate(all="ignore"):
            logs = powers @ np.log([self._values(algebra.meanings[v]) for v in used]) + np.log(np.abs(scales))[:, None]
            sizes = np.exp(logs - logs.max(axis=0))
            shares = np.sign(scales) @ sizes / sizes.sum(axis=0)
        return {sign for sign in (1, -1) if (sign * shares > _MARGIN).any()}
