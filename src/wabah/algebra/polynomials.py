"""Reading and factoring one of FLINT's polynomials in many variables, of which few occur in any one term."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from itertools import compress
from typing import Any, TypeAlias

from flint import fmpq

from wabah.algebra.reals import as_float

# FLINT's fmpq_mpoly. Its `len` is its number of terms.
Poly: TypeAlias = Any
# A number, and the irreducible factors with their powers.
Factorisation: TypeAlias = tuple[Any, list[tuple[Poly, int]]]
# The index and the power of each variable that occurs, by rising index.
Monomial: TypeAlias = tuple[tuple[int, int], ...]


def variables(poly: Poly) -> list[int]:
    """The indices of the variables that occur in a polynomial."""
    if poly.is_zero():
        return []
    degrees = poly.degrees()
    return list(compress(range(len(degrees)), degrees))


def is_constant(poly: Poly) -> bool:
    """FLINT's own test reads every term."""
    return len(poly) <= 1 and bool(poly.is_one() or poly.is_zero() or poly == poly.leading_coefficient())


def monomials(poly: Poly) -> list[Monomial]:
    """In the order of `poly.coeffs()`.

    They are read from FLINT's text, as in -2*x0^2*x7 + x3. Its `monoms` is several times slower, since it makes an
    object for the power of every variable in every term, and nearly all of those are 0.
    """
    if poly.is_zero():
        return []
    context = poly.context()
    return [_monomial_in(term, context) for term in str(poly).lstrip("-").replace(" - ", " + ").split(" + ")]


@lru_cache(maxsize=20_000)
def _monomial_in(term: str, context: Any) -> Monomial:
    factors = term.split("*")
    return tuple([_power_in(factor, context) for factor in factors[term[0].isdigit() :]])


@lru_cache(maxsize=20_000)
def _power_in(factor: str, context: Any) -> tuple[int, int]:
    name, _, order = factor.partition("^")
    return context.variable_to_index(name), int(order or 1)


def terms_at(poly: Poly, values: Mapping[int, float] | Sequence[float]) -> list[float]:
    """The value of each term, in floats. One that is too large is infinite."""
    found = []
    for scale, monomial in zip(poly.coeffs(), monomials(poly), strict=True):
        term = as_float(scale)
        for v, order in monomial:
            for _ in range(order):
                term *= values[v]
        found.append(term)
    return found


def primitive(poly: Poly) -> tuple[Any, Poly]:
    """A number times a polynomial with coprime whole coefficients, of which the leading one is positive."""
    content = abs(reduce(fmpq.gcd, poly.coeffs()))
    if poly.leading_coefficient() < 0:
        content = -content
    return content, poly / content


def factored(poly: Poly) -> Factorisation:
    """With no limit on the work, which `Field.factor` has."""
    scale, factors = _plainly_factored(poly) or poly.factor()
    return scale, [(factor, int(order)) for factor, order in factors]


def _plainly_factored(poly: Poly) -> Factorisation | None:
    """A monomial times a x + b with two or three terms, as most are. One of a and b is then a monomial, so they
    have no common factor. The order is FLINT's: by the power, and then by the leading term."""
    if not 2 <= len(poly) <= 3:
        return None
    monomial = poly.term_content()
    scale, irreducible = primitive(poly / monomial)
    if 1 not in irreducible.degrees():
        return None
    (powers,), leading = monomials(monomial), variables(irreducible)[0]
    in_order = sorted(powers, key=lambda power: (power[1], -power[0]))
    factors = [(poly.context().gen(v), order) for v, order in in_order]
    factors.insert(sum(order == 1 and v >= leading for v, order in powers), (irreducible, 1))
    return scale, factors
