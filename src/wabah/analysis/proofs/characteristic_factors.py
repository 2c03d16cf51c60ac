"""The factors of a characteristic polynomial, with all that a printed proof says of each.

A linear factor is an eigenvalue. Any other has named coefficients. Each is a sum of principal minors of a diagonal
block, and is then written so that its sign can be read off. So are the Hurwitz determinants in those coefficients.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.shortening import length
from wabah.analysis.proofs.at_rest import AtRest
from wabah.analysis.proofs.evident import (
    Evident,
    constants_first,
    from_witness,
    with_r0_apart,
)
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import (
    LARGEST_FORMULA,
    Chain,
    Matrix,
)
from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.vector_field import GenericValues
from wabah.checker import matrices
from wabah.checker.obligation import Obligation
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, add, multiply
from wabah.model.terms import canonical

# In characters.
_LONGEST_EIGENVALUE = 73
_LONGEST_SUM_OF_MINORS = 110


class Block(NamedTuple):
    """A diagonal block of a matrix in block triangular form."""

    matrix: Matrix
    indices: list[int]


@dataclass(frozen=True)
class Quantity:
    """A coefficient or a determinant: what it is by definition, and the same with its sign plain. Each is None if it
    is too long."""

    name: Expr
    meaning: Expr
    definition: Expr | None
    evident: Evident | None

    def row(self) -> Chain:
        forms = [self.definition, self.evident and self.evident.form]
        sides: list[tuple[Relation, Expr]] = [("=", form) for form in forms if form]
        if len(sides) == 2 and canonical(sides[0][1]) == canonical(sides[1][1]):
            del sides[1]
        if self.evident:
            sides.append((">", ZERO))
        return Chain(self.name, sides)


class Factorisation:
    """The `polynomials` are the factors as they print. Each with named coefficients has one of the `blocks`."""

    def __init__(self, proof: Proof, at_rest: AtRest, parts: Sequence[Matrix], factors: matrices.Factors) -> None:
        self._proof, self._at_rest, self._parts, self._factors = proof, at_rest, parts, factors
        self._obligations = {own.label: own for own in matrices.lienard_chipart(factors)}
        self.variable = proof.letter(Role.EIGENVALUE)
        self.coefficients: list[Quantity] = []
        self.determinants: list[Quantity] = []
        self.eigenvalues: list[tuple[Expr, Evident]] = []
        self.blocks: list[Block] = []
        # Of each factor, as it prints.
        self.constant_terms: dict[tuple[Expr, ...], Expr] = {}
        self.polynomials = [self._factor(k, factor) for k, factor in enumerate(dict.fromkeys(factors), 1)]

    def _factor(self, number: int, factor: tuple[Expr, ...]) -> Expr:
        degree, s, block = len(factor), self.variable, self._block_of(factor)
        from_entries = [self._from_entries(block, k) if block else None for k in range(1, degree + 1)]
        evident = [self._evident(self._obligations[f"a{number}{k}"], form) for k, form in enumerate(from_entries, 1)]
        if degree == 1 and evident[0] and length(evident[0].form) <= _LONGEST_EIGENVALUE:
            self.eigenvalues.append((from_entries[0] or evident[0].form, evident[0]))
            self.constant_terms[factor] = self.eigenvalues[-1][0]
            return (s + self.eigenvalues[-1][0]) ** self._factors.count(factor)
        if block:
            self.blocks.append(block)
        first = len(self.coefficients) + 1
        names = [self._proof.letter(Role.CHARACTERISTIC_COEFFICIENT, first + k) for k in range(degree)]
        self.constant_terms[factor] = names[-1]
        self.coefficients += map(Quantity, names, factor, from_entries, evident)
        forms = {name.name: own.form for name, own in zip(names, evident, strict=True) if own}
        # The determinants of one factor go by their orders, and those of several are counted.
        is_alone = sum(len(own) > 2 for own in set(self._factors)) == 1
        for k in range(2 + (degree + 1) % 2, degree, 2):
            obligation, formula = self._obligations[f"Delta{number}{k}"], _hurwitz_determinant(k, names)
            name = self._proof.letter(Role.HURWITZ_DETERMINANT, k if is_alone else len(self.determinants) + 1)
            from_coefficients = substitute(formula, forms) if len(forms) == degree else None
            evident_value = self._evident(obligation, from_coefficients)
            self.determinants.append(Quantity(name, formula, formula, evident_value))
        polynomial = add([s**degree, *(name * s ** (degree - k) for k, name in enumerate(names, 1))])
        return polynomial ** self._factors.count(factor)

    def _block_of(self, factor: tuple[Expr, ...]) -> Block | None:
        """The diagonal block whose polynomial this is."""
        blocks = (block for part in self._parts for block in blocks_of(part) if len(block.indices) == len(factor))
        return next((block for block in blocks if _has_the_polynomial(block, factor)), None)

    def splitting(self, block: Block) -> list[Chain]:
        """For a 2 x 2 block with two linear factors s + p and s + q, that minus its trace is p + q and its determinant
        is p q. Empty if it does not split."""
        trace, determinant = (self._from_entries(block, k) for k in (1, 2))
        if trace is None or determinant is None:
            return []
        for p, q in combinations([factor for factor in self._factors if len(factor) == 1], 2):
            if _has_the_polynomial(block, (p[0] + q[0], p[0] * q[0])):
                first, second = self.constant_terms[p], self.constant_terms[q]
                total = Expr("add", (first, second))
                return [Chain(trace, [("=", total)]), Chain(determinant, [("=", first * second)])]
        return []

    def _from_entries(self, block: Block, k: int) -> Expr | None:
        """The sum of the principal minors of order k of minus the block."""
        terms = []
        for chosen in combinations(block.indices, k):
            for order in permutations(chosen):
                exchanges = sum(first > second for first, second in combinations(order, 2))
                entries = [-block.matrix.rows[i][j] for i, j in zip(chosen, order, strict=True)]
                terms.append(multiply(entries) * (-1) ** exchanges)
        minors = constants_first(self._proof, add(terms))
        if minors.size > 4 * LARGEST_FORMULA:
            return None
        # As it comes from the entries it is the easiest to check.
        if k > 1 and length(minors) <= _LONGEST_SUM_OF_MINORS:
            return minors
        form = self._at_rest.short(self._at_rest.written_out(minors))
        return form if form.size <= LARGEST_FORMULA else None

    def _evident(self, obligation: Obligation, form: Expr | None) -> Evident | None:
        """From this form if multiplying it out shows the sign, and else from the certificate."""
        plain = form and self._at_rest.plainly_positive(form)
        if plain and plain.size <= LARGEST_FORMULA:
            return Evident(plain)
        forms = [
            with_r0_apart(self._proof, obligation.target),
            from_witness(self._proof, self._proof.witnesses[obligation], {}),
        ]
        return min(filter(None, forms), key=lambda evident: length(evident.form), default=None)


def blocks_of(matrix: Matrix) -> list[Block]:
    return [Block(matrix, own) for own in diagonal_blocks(len(matrix.rows), lambda i, j: matrix.rows[i][j] != ZERO)]


def _has_the_polynomial(block: Block, coefficients: Sequence[Expr]) -> bool:
    """As far as arbitrary values tell. The given ones may coincide."""

    def value(node: Expr) -> float:
        return evaluate(node, GenericValues())

    wanted = list(map(value, coefficients))
    entries = np.array([list(map(value, row)) for row in submatrix(block.matrix.meanings, block.indices)])
    return bool(np.isfinite(entries).all() and np.allclose(np.poly(entries)[1:], wanted, rtol=1e-6, atol=0))


def _hurwitz_determinant(order: int, coefficients: Sequence[Expr]) -> Expr:
    """Of order 2, 3 or 4, which are all that a polynomial of degree up to 5 needs."""
    a1, a2, a3, a4, a5 = [*coefficients, ZERO, ZERO][:5]
    if order == 2:
        return a1 * a2 - a3
    if order == 3:
        return a1 * a2 * a3 - a3**2 - a1**2 * a4 + a1 * a5
    return (a1 * a2 - a3) * (a3 * a4 - a2 * a5) - (a1 * a4 - a5) ** 2
