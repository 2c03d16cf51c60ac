"""Two lemmas on where the eigenvalues of a matrix lie.

Liénard and Chipart (Gantmacher 1959, volume 2). The roots of s^n + a1 s^(n-1) + ... + an all have negative real parts
if every ak is positive, and so are Delta(n-1), Delta(n-3), ..., where Delta(k) is the k-th leading minor of the Hurwitz
matrix H[i][j] = a(2j - i). Delta(1) is a1 again.

M-matrices. If no entry of M off the diagonal is positive and every leading minor is, then M is a nonsingular M-matrix:
its eigenvalues all have positive real parts, and its inverse has no negative entry.
"""

from collections.abc import Iterator, Sequence

from wabah.checker.obligation import Obligation
from wabah.checker.setting import EIGENVALUE, Setting, State
from wabah.model.calculus import jacobian, substitute, without_lags
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

Matrix = Sequence[Sequence[Expr]]
# Monic polynomials, each as (a1, ..., an). One that is repeated is listed again.
Factors = tuple[tuple[Expr, ...], ...]


def determinant(rows: Matrix) -> Expr:
    """By Laplace's expansion, with each minor built once."""
    minors: dict[tuple[int, ...], Expr] = {(): ONE}

    def minor(columns: tuple[int, ...]) -> Expr:
        """Of these columns, and as many of the last rows."""
        if columns not in minors:
            row, terms = rows[len(rows) - len(columns)], []
            for k, column in enumerate(columns):
                if row[column] == ZERO:
                    continue
                rest = minor(columns[:k] + columns[k + 1 :])
                if rest != ZERO:
                    terms.append(Expr("mul", (-row[column] if k % 2 else row[column], rest)))
            minors[columns] = Expr("add", tuple(terms)) if terms else ZERO
        return minors[columns]

    return minor(tuple(range(len(rows))))


def leading_minors(rows: Matrix) -> list[Expr]:
    return [determinant([row[:k] for row in rows[:k]]) for k in range(1, len(rows) + 1)]


def linearised(setting: Setting, state: State, without_delays: bool = False) -> list[list[Expr]]:
    """The Jacobian of the reduced system at a state, if the rates are differentiable ordinary ones, or are made so by
    going `without_delays`."""
    setting.require_autonomous(delays_allowed=without_delays)
    setting.require_differentiable()
    rows = jacobian(list(map(without_lags, setting.reduced.values())), list(setting.reduced))
    return [[substitute(entry, state) for entry in row] for row in rows]


def is_stable(setting: Setting, matrix: Matrix, factors: Factors) -> Iterator[Obligation]:
    """det(sI - matrix) is the product of the factors, and each of them passes the test of Liénard and Chipart."""
    s = symbol(EIGENVALUE)
    for factor in factors:
        setting.require_constant(*factor)
    shifted = [[s - entry if i == j else -entry for j, entry in enumerate(row)] for i, row in enumerate(matrix)]
    difference = determinant(shifted) - product_of(factors)
    yield Obligation("the factors make the characteristic polynomial", difference, "zero")
    yield from lienard_chipart(factors)


def product_of(factors: Factors) -> Expr:
    s = symbol(EIGENVALUE)
    polynomials = [add(a * s ** (len(factor) - k) for k, a in enumerate((ONE, *factor))) for factor in factors]
    return Expr("mul", (ONE, *polynomials))


def lienard_chipart(factors: Factors) -> Iterator[Obligation]:
    """Each is labelled with its symbol: a23 and Delta23 are the third coefficient and minor of the second factor."""
    for number, factor in enumerate(dict.fromkeys(factors), 1):
        degree = len(factor)
        a = dict(enumerate((ONE, *factor)))
        minors = leading_minors([[a.get(2 * j - i + 1, ZERO) for j in range(degree)] for i in range(degree)])
        for k in range(1, degree + 1):
            yield Obligation(f"a{number}{k}", a[k], "positive")
        for k in range(degree - 1, 1, -2):
            yield Obligation(f"Delta{number}{k}", minors[k - 1], "positive")


def is_m_matrix(name: str, matrix: Matrix) -> Iterator[Obligation]:
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            if i != j and entry != ZERO:
                yield Obligation(f"-{name}[{i + 1},{j + 1}]", -entry, "nonnegative")
    for k, minor in enumerate(leading_minors(matrix), 1):
        yield Obligation(f"minor {k} of {name}", minor, "positive")
