"""The weights w of a linear function, for which the margins m = -w M in the worst case M are not negative.

Write M = G - V, with the transitions V of the next-generation method. Take a row u of G, and let f u be that row and
its multiples. The weights w = u (V - G + f u)^-1 give

    L' <= (R - 1) u . x,    where R = w . f.

If G = f u, these are the weights of Shuai and van den Driessche (2013). Where the worst case is the disease-free state,
G is F, and R is on the same side of 1 as R0. Otherwise R is a stricter threshold.

At the given values the weights solve a linear program instead, which has a constraint for each worst case that is met.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from wabah.algebra.exact_simplex import optimal_basis
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Rational
from wabah.algebra.reals import as_fraction, exact
from wabah.analysis.proofs.methods.linear_lyapunov.ceilings import Ceilings, Matrix, WorstCase
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Forms

_MOST_ROUNDS = 12
_DIGITS = (2, 3, 5, 8, 14)


class Weights(NamedTuple):
    """Each margin is its factor times 1 - R, if there is such a `threshold` R."""

    weights: dict[str, Rational]
    factors: dict[str, Rational]
    threshold: Rational | None = None


def margins(forms: Forms, matrix: Matrix, weights: Mapping[str, Rational]) -> dict[str, Rational]:
    found = {j: -sum((weights[i] * c for i, c in column.items()), forms.zero) for j, column in matrix.items()}
    return {name: margin for name, margin in found.items() if margin}


def for_all_parameters(
    forms: Forms, matrix: Matrix, transitions: Matrix, receiving: Sequence[str]
) -> Iterator[Weights]:
    """For each class that receives infections, those with its row as u. Then those with the weight 1 for all such
    classes, and the margin 0 for the others, which suit patches that are alike."""
    block = list(matrix)
    gains = {i: [matrix[j][i] + transitions[j][i] for j in block] for i in block}
    rows = [name for name in receiving if any(gains[name])]
    found, taken = [], set[str]()
    for name in rows:
        if name not in taken:
            multiples = {i: f for i in block if (f := _multiple(gains[i], gains[name]))}
            taken |= multiples.keys()
            found.append(_by_one_row(forms, matrix, gains[name], multiples))
    # A row that is on every cycle of infection leaves weights with no minus sign.
    yield from sorted(filter(None, found), key=lambda own: sum(map(_minus_signs, own.weights.values())))
    if len(found) != 1 and (weights := _with_ones(forms, matrix, rows or block[:1])):
        yield Weights(weights, margins(forms, matrix, weights))


def _minus_signs(value: Rational) -> int:
    return sum(c < 0 for poly in (value.above, value.below) for c in poly.coeffs())


def _multiple(row: Sequence[Rational], of: Sequence[Rational]) -> Rational | None:
    f = next(entry / other for entry, other in zip(row, of, strict=True) if other)
    return f if all(entry == f * other for entry, other in zip(row, of, strict=True)) else None


def _by_one_row(forms: Forms, matrix: Matrix, row: Sequence[Rational], f: Mapping[str, Rational]) -> Weights | None:
    block, algebra = list(matrix), forms.field
    above, below = algebra.zero.above, algebra.one.above
    for entry in filter(None, row):
        above = entry.above if above.is_zero() else algebra.gcd(above, entry.above)
        below = algebra.product(below, entry.below / algebra.gcd(below, entry.below))
    # The pressure u has no factor in common, and 1 for an entry where it can.
    common = algebra.whole(above) / algebra.whole(below)
    common = min(filter(None, row), key=len) if len(below) > 1 or common.value() is not None else common
    if forms.at_sample(common) < 0:
        common = -common
    u = {j: entry / common for j, entry in zip(block, row, strict=True)}
    rest = [[f.get(i, forms.zero) * common * u[j] - matrix[j][i] for i in block] for j in block]
    try:
        solved = solve(rest, [[u[j]] for j in block])
    except ZeroDivisionError:
        return None
    weights = {name: own[0] for name, own in zip(block, solved, strict=True)}
    threshold = common * sum((weights[i] * share for i, share in f.items()), forms.zero)
    return Weights(weights, {j: own for j, own in u.items() if own}, threshold)


def _with_ones(forms: Forms, matrix: Matrix, chosen: Sequence[str]) -> dict[str, Rational] | None:
    others = [name for name in matrix if name not in chosen]
    right = [[-sum((matrix[j][i] for i in chosen), forms.zero)] for j in others]
    try:
        solved = solve([[matrix[j][i] for i in others] for j in others], right)
    except ZeroDivisionError:
        return None
    found = dict.fromkeys(chosen, forms.one) | {name: own[0] for name, own in zip(others, solved, strict=True)}
    return {name: found[name] for name in matrix}


def at_the_sample(forms: Forms, ceilings: Ceilings, at_rest: Matrix) -> tuple[dict[str, Rational], WorstCase] | None:
    """Short weights for which every margin is positive. `at_rest` is the matrix at the disease-free state."""
    block = list(at_rest)
    scales = {j: abs(forms.at_sample(at_rest[j][j])) or fmpq(1) for j in block}
    cuts = {(j, tuple(forms.at_sample(at_rest[j][i]) for i in block)): None for j in block}
    for _ in range(_MOST_ROUNDS):
        # -w . cut - surplus = scale, for each cut.
        columns = [[-cut[k] for _, cut in cuts] for k in range(len(block))]
        surpluses = [[fmpq(-(i == k)) for i in range(len(cuts))] for k in range(len(cuts))]
        costs = [1] * len(block) + [0] * len(cuts)
        basis = optimal_basis([*columns, *surpluses], [scales[j] for j, _ in cuts], costs, forms.field.budget)
        if basis is None:
            return None
        numbers = _short([basis.get(k, fmpq(0)) for k in range(len(block))], [cut for _, cut in cuts])
        worst = ceilings.worst_case(dict(zip(block, numbers, strict=True)))
        if worst is None:
            return None
        found = [(j, tuple(map(forms.at_sample, column.values()))) for j, column in worst.matrix.items()]
        if all(_falls(numbers, cut) for _, cut in found):
            return dict(zip(block, map(forms.field.constant, numbers), strict=True)), worst
        cuts |= dict.fromkeys(found)
    return None


def _falls(weights: Sequence[Any], cut: Sequence[Any]) -> bool:
    return bool(sum(w * c for w, c in zip(weights, cut, strict=True)) < 0)


def _short(weights: Sequence[Any], cuts: Sequence[Sequence[Any]]) -> list[Any]:
    """With the first that is positive as 1, and with as few digits as keep to the cuts."""
    scaled = [weight / next(filter(None, weights)) for weight in weights]
    for digits in _DIGITS:
        rounded = [exact(Fraction(f"{float(as_fraction(weight)):.{digits}g}")) for weight in scaled]
        if all(_falls(rounded, cut) for cut in cuts):
            return rounded
    return scaled
