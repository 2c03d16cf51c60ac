"""Theorems on local stability, for all parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from wabah.checker.arithmetic import determinant, leading_minors, require
from wabah.checker.core import EIGENVALUE, Obligation, Setting, Theorem
from wabah.model.calculus import jacobian, substitute, switching_functions
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

Factors = tuple[tuple[Expr, ...], ...]
Grid = list[list[Expr]]


def linearised(setting: Setting, state: Mapping[str, Expr]) -> Grid:
    setting.require_smooth()
    require(not switching_functions(list(setting.rates.values())), "a rate has a corner")
    rows = jacobian(list(setting.reduced.values()), list(setting.reduced))
    return [[substitute(entry, state) for entry in row] for row in rows]


def hurwitz(setting: Setting, matrix: Grid, factors: Factors) -> Iterator[Obligation]:
    """The characteristic polynomial is the product of these monic factors, each given from its second coefficient on,
    and each passes the test of Liénard and Chipart: positive coefficients, and every other determinant positive."""
    s = symbol(EIGENVALUE)
    require(all(setting.is_constant(c) for factor in factors for c in factor), "not a coefficient")
    polynomials = [add(c * s ** (len(f) - k) for k, c in enumerate((ONE, *f))) for f in factors]
    whole = determinant([[s - x if i == j else -x for j, x in enumerate(row)] for i, row in enumerate(matrix)])
    yield Obligation("the factors make the characteristic polynomial", whole - Expr("mul", (ONE, *polynomials)), "zero")
    for number, factor in enumerate(dict.fromkeys(factors), 1):
        entries, size = (ONE, *factor), range(len(factor))
        minors = leading_minors(
            [[entries[k] if 0 <= (k := 2 * j - i + 1) <= len(factor) else ZERO for j in size] for i in size]
        )
        yield from (Obligation(f"a{number}{k}", c, "positive") for k, c in enumerate(factor, 1))
        yield from (Obligation(f"Delta{number}{k}", minors[k - 1], "positive") for k in range(len(factor) - 1, 1, -2))


def m_matrix(name: str, matrix: Sequence[Sequence[Expr]]) -> Iterator[Obligation]:
    """No entry off the diagonal is positive and every leading minor is, so all eigenvalues have positive real parts."""
    for i, row in enumerate(matrix):
        off = ((j, entry) for j, entry in enumerate(row) if i != j and entry != ZERO)
        yield from (Obligation(f"-{name}[{i + 1},{j + 1}]", -entry, "nonnegative") for j, entry in off)
    yield from (
        Obligation(f"minor {k} of {name}", minor, "positive") for k, minor in enumerate(leading_minors(matrix), 1)
    )


@dataclass(frozen=True)
class LocallyStable(Theorem):
    """The state is a non-negative equilibrium, and is locally asymptotically stable on its level set."""

    state: Mapping[str, Expr]
    factors: Factors

    def obligations(self) -> Iterator[Obligation]:
        yield from self.setting.at_rest(self.state)
        yield from (Obligation(f"{name} at rest", value, "nonnegative") for name, value in self.state.items())
        yield from hurwitz(self.setting, linearised(self.setting, self.state), self.factors)


@dataclass(frozen=True)
class ThresholdAtOne(Theorem):
    """The state is locally asymptotically stable if the spectral radius of F V^-1 is below 1, and unstable if it is
    above (van den Driessche and Watmough, 2002). `new` is F, and `factors` belong to the other classes."""

    state: Mapping[str, Expr]
    infected: tuple[str, ...]
    new: Grid
    factors: Factors

    def obligations(self) -> Iterator[Obligation]:
        setting, names = self.setting, list(self.setting.reduced)
        yield from setting.at_rest(self.state)
        require(len(set(self.infected) & set(names)) == len(self.infected) == len(self.new), "not a set of classes")
        require(
            all(len(row) == len(self.new) and all(map(setting.is_constant, row)) for row in self.new), "F is malformed"
        )
        matrix, own = linearised(setting, self.state), [names.index(name) for name in self.infected]
        rest = [i for i in range(len(names)) if i not in own]
        yield from (Obligation("the Jacobian is block triangular", matrix[i][j], "zero") for i in own for j in rest)
        yield from (
            Obligation("an entry of F", entry, "nonnegative") for row in self.new for entry in row if entry != ZERO
        )
        yield from m_matrix(
            "V",
            [[f - matrix[i][j] for f, j in zip(row, own, strict=True)] for row, i in zip(self.new, own, strict=True)],
        )
        yield from hurwitz(setting, [[matrix[i][j] for j in rest] for i in rest], self.factors)


@dataclass(frozen=True)
class Identity(Theorem):
    """Each of these expressions in the parameters is zero, and each of the `signs` is non-negative."""

    differences: tuple[Expr, ...]
    signs: tuple[Expr, ...] = ()

    def obligations(self) -> Iterator[Obligation]:
        yield from (Obligation("the two sides are equal", difference, "zero") for difference in self.differences)
        yield from (Obligation("the factor of a root", value, "nonnegative") for value in self.signs)
