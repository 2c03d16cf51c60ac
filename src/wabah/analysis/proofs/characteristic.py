"""The factors of a characteristic polynomial det(sI - J), and the wording of the test that their roots are stable.

A block-triangular J splits the polynomial, and factoring finds the rest, such as A + B and A - B for two equal patches.
The test is that of Liénard and Chipart, in `checker.matrices`.
"""

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.steps import Notation, Series, Signs
from wabah.analysis.stability_forms import EIGENVALUE, monic_factors
from wabah.checker.matrices import Factors, Matrix, lienard_chipart
from wabah.model.expression import add, symbol

_HIGHEST_DEGREE = 5

THE_TEST = (
    "A factor has only stable roots when its coefficients and every other Hurwitz determinant are "
    "positive (Liénard and Chipart):"
)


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


def product_of(proof: Proof, factors: Factors) -> Series:
    """(s + a11)*(s^2 + a21*s + a22)^2, with the coefficients named as in `signs_of`."""
    s, parts = proof.new_symbol("s"), []
    for number, factor in enumerate(dict.fromkeys(factors), 1):
        degree, multiplicity = len(factor), factors.count(factor)
        lower_terms = [proof.new_symbol(f"a{number}{k}") * s ** (degree - k) for k in range(1, degree + 1)]
        plain, latex = "(#)" if number == 1 else "*(#)", "(#)"
        if multiplicity > 1:
            plain, latex = f"{plain}^{multiplicity}", f"{latex}^{{{multiplicity}}}"
        parts.append(Notation(plain, latex, [add([s**degree, *lower_terms])]))
    return Series([Notation("", ""), *parts])


def signs_of(proof: Proof, factors: Factors) -> Signs:
    return Signs([(proof.new_symbol(obligation.label), obligation) for obligation in lienard_chipart(factors)])
