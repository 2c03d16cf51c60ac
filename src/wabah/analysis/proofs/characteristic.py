"""The factors of a characteristic polynomial det(sI - J).

A block-triangular J splits the polynomial, and factoring finds the rest, such as A + B and A - B for two equal patches.
The test is that of Liénard and Chipart, in `checker.matrices`.
"""

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.stability_forms import EIGENVALUE, monic_factors
from wabah.checker.matrices import Factors, Matrix
from wabah.model.expression import symbol

_HIGHEST_DEGREE = 5


def find_factors(prover: Prover, matrix: Matrix) -> Factors:
    """Raises OverBudget for a factor whose Hurwitz determinants would be too large."""
    entries = [entry for row in matrix for entry in row]
    algebra = Field([*entries, symbol(EIGENVALUE)], prover.budget, prover.system.model.parameters)
    found = monic_factors(algebra, [list(map(algebra, row)) for row in matrix])
    if any(len(coefficients) - 1 > _HIGHEST_DEGREE for coefficients in found):
        raise OverBudget
    factors = []
    for (_, *coefficients), multiplicity in found.items():
        factor = tuple(algebra.written_out(c.above) / algebra.written_out(c.below) for c in coefficients)
        factors += [factor for _ in range(multiplicity)]
    return tuple(factors)
