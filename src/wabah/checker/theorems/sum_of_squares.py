"""A Lyapunov function on the attractor, whose decline is a sum of positive forms and of Volterra's terms.

Let x* be a point whose coordinates are real algebraic numbers. A *quantity* is a polynomial p in the classes, such as a
class, a total or K - N, and its *ratio* is p(x)/p(x*). A *monomial* is a product of whole powers of the ratios. With
g(y) = y - 1 - ln y, a *sum* has terms of two kinds:

    c g(y)                                    for a monomial y, and
    m sum_ij Q_ij (y_i - y_0) (y_j - y_0)     for monomials m, y_0, y_1, ..., and a symmetric matrix Q.

Theorem. Besides A1 to A4 of `PointAttractor`, suppose that V and W are sums, and that:

  S1. Each quantity is positive at x*. On the attractor it is positive, or at least not negative if it is `weak`. No
      weak quantity has a negative power in a monomial, or stands under a logarithm.
  S2. V' = -W, as functions of the classes.
  S3. In W each c is positive, and each Q is positive definite.
  S4. The equations y = 1, from each g(y) in W, and y_i = y_0, from each form in W whose m y_0 has no weak quantity,
      make some ratios of affine quantities equal to one another or to 1. These linear equations have the rank of the
      number of classes.

Then the attractor is x*.

Proof. By S1, V is smooth near the attractor, and on it every term of W is non-negative by S3. Where W = 0 each term is
zero, so the equations of S4 hold. Both sides of each are positive, so they are linear equations in the logarithms of
the ratios that occur in them. Those that follow from them hold at x*, and by their rank nowhere else. So on the
attractor V' < 0 except at x*. Take a solution in the attractor. It is bounded for all time, so by LaSalle's principle
it tends to x* both forwards and backwards. So V, which never rises along it, is constant, and the solution is x*.

V need not be positive, so its coefficients may have any sign.
"""

# not prose: the labels and failures are for whoever writes a method

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from math import prod
from typing import Any

from flint import arb_mat, ctx, fmpq_mpoly_ctx, fmpq_poly, fmpz_mat

from wabah.checker.algebraic import BITS, Number, NumberField, pivots
from wabah.checker.arithmetic import Fractions, Quotient, require
from wabah.checker.attractor import PointAttractor
from wabah.checker.obligation import Obligation
from wabah.model.expression import Expr, symbol

# A monomial: the power of the ratio of each quantity.
Powers = tuple[int, ...]

_ZERO = fmpq_poly([])


def times(*monomials: Powers) -> Powers:
    return tuple(map(sum, zip(*monomials, strict=True)))


def over(above: Powers, below: Powers) -> Powers:
    return tuple(a - b for a, b in zip(above, below, strict=True))


@dataclass(frozen=True)
class Volterra:
    """c g(y)."""

    weight: Number
    monomial: Powers


@dataclass(frozen=True)
class Form:
    """The `multiplier` times a quadratic form in the differences of the `monomials` from the `base`."""

    multiplier: Powers
    base: Powers
    monomials: tuple[Powers, ...]
    matrix: tuple[tuple[Number, ...], ...]


@dataclass(frozen=True)
class Sum:
    volterra: tuple[Volterra, ...]
    forms: tuple[Form, ...]

    def expanded(self, count: int) -> tuple[dict[Powers, Number], list[Number]]:
        """The coefficient of each monomial, and that of the logarithm of each of the `count` ratios."""
        monomials: dict[Powers, Number] = defaultdict(lambda: _ZERO)
        logarithms = [_ZERO] * count
        for term in self.volterra:
            monomials[term.monomial] += term.weight
            monomials[(0,) * count] -= term.weight
            logarithms = [old - term.weight * power for old, power in zip(logarithms, term.monomial, strict=True)]
        for form in self.forms:
            for first, row in zip(form.monomials, form.matrix, strict=True):
                for second, entry in zip(form.monomials, row, strict=True):
                    monomials[times(form.multiplier, first, second)] += entry
                row_sum = sum(row, _ZERO)
                monomials[times(form.multiplier, first, form.base)] -= 2 * row_sum
                monomials[times(form.multiplier, form.base, form.base)] += row_sum
        return {monomial: weight for monomial, weight in monomials.items() if weight}, logarithms


def quotients(nodes: Sequence[Expr], classes: Sequence[str]) -> list[Quotient]:
    """Each as a quotient of polynomials whose variables are the classes, in their order."""
    names = [symbol(name) for name in classes]
    fractions = Fractions(*names, *nodes)
    places = [fractions(name).above.degrees().index(1) for name in names]
    context = fmpq_mpoly_ctx.get(("x", len(classes)), "lex")

    def in_the_classes(polynomial: Any) -> Any:
        others = (degree for place, degree in enumerate(polynomial.degrees()) if place not in places)
        require(all(degree <= 0 for degree in others), "it is not a rational function of the classes alone")
        return context.from_dict({tuple(powers[k] for k in places): scale for powers, scale in polynomial.terms()})

    return [Quotient(*map(in_the_classes, fractions(node))) for node in nodes]


def equal_ratios(equations: Sequence[Powers], count: int) -> list[tuple[int, int]]:
    """The pairs of ratios that are equal where these monomials are 1. The index `count` stands for the number 1.

    Two are equal if their logarithms agree in every solution of the linear equations.
    """
    solutions, _ = fmpz_mat([(0,) * count, *equations]).nullspace()
    rows = [*solutions.tolist(), [0] * count]
    return [(i, j) for i, j in combinations(range(count + 1), 2) if rows[i] == rows[j]]


@dataclass(frozen=True)
class SumOfSquares(PointAttractor):
    """`point` is x*, `function` is V and `decline` is W. `weak` has indices of `quantities`."""

    field: NumberField
    point: Mapping[str, Number]
    quantities: tuple[Expr, ...]
    weak: frozenset[int]
    function: Sum
    decline: Sum

    def argument(self) -> Iterator[Obligation]:
        for k, quantity in enumerate(self.quantities):  # S1
            if k in self.weak:
                yield Obligation(f"{quantity} is not negative", quantity, "nonnegative", self.facts)
            else:
                yield Obligation(f"{quantity} is positive", quantity, "positive", self.facts)
        require(self._has_its_identity_and_signs, "the function is not shown to fall")

    @cached_property
    def _has_its_identity_and_signs(self) -> bool:
        """The obligations are asked for many times, and this is the costly part."""
        require(all(value > 0 for value in self.field.balls(self.values)), "a quantity is not positive at the point")
        self._require_well_formed(self.function)
        self._require_well_formed(self.decline)
        return self._terms_are_positive() and self._is_an_identity() and self._vanishes_only_at_the_point()

    @cached_property
    def _polynomials(self) -> list[Any]:
        for node in Expr("add", self.quantities).walk():
            may_divide = node.op == "inv" or (node.op == "pow" and node.args[1].op != "num")
            require(not (may_divide and node.names), "a quantity divides by a class")
        found = quotients(self.quantities, list(self.setting.reduced))
        require(all(own.below.is_one() for own in found), "a quantity is not a polynomial")
        return [own.above for own in found]

    @cached_property
    def values(self) -> list[Number]:
        """Of the quantities at x*."""
        require(self.point.keys() == self.setting.reduced.keys(), "the point is not one of this system")
        point = [self.point[name] for name in self.setting.reduced]
        return [self.field.value(polynomial, point) for polynomial in self._polynomials]

    @cached_property
    def matrices(self) -> list[list[list[Any]]]:
        """Each matrix of W, in balls."""
        forms = self.decline.forms
        balls = iter(self.field.balls([entry for form in forms for row in form.matrix for entry in row]))
        return [[list(islice(balls, len(row))) for row in form.matrix] for form in forms]

    def _has_a_weak_quantity(self, monomial: Powers) -> bool:
        return any(power and k in self.weak for k, power in enumerate(monomial))

    def _require_well_formed(self, terms: Sum) -> None:
        """S1, and that the monomials and matrices are what they are said to be."""
        under_logarithms = [term.monomial for term in terms.volterra]
        require(not any(map(self._has_a_weak_quantity, under_logarithms)), "a logarithm may be that of 0")
        in_forms = [own for form in terms.forms for own in (form.multiplier, form.base, *form.monomials)]
        for monomial in (*under_logarithms, *in_forms):
            require(len(monomial) == len(self.quantities), "not a monomial")
            require(all(isinstance(power, int) for power in monomial), "not a monomial")
            require(all(power >= 0 for k, power in enumerate(monomial) if k in self.weak), "a divisor may be 0")
        for form in terms.forms:
            require([len(row) for row in form.matrix] == [len(form.monomials)] * len(form.monomials), "not a matrix")
            require(list(map(tuple, form.matrix)) == list(zip(*form.matrix, strict=True)), "a matrix is not symmetric")

    def _terms_are_positive(self) -> bool:
        """S3."""
        weights = self.field.balls([term.weight for term in self.decline.volterra])
        return all(ball > 0 for ball in (*weights, *(pivot for matrix in self.matrices for pivot in pivots(matrix))))

    def _is_an_identity(self) -> bool:
        """S2. The derivative of a monomial y is the sum of y e p'/p, over the quantities p with their powers e in y."""
        field, polynomials, count = self.field, self._polynomials, len(self.quantities)
        in_function, logarithms = self.function.expanded(count)
        in_decline, left_over = self.decline.expanded(count)
        if any(weight % field.polynomial for weight in left_over):
            return False
        unit = [tuple(int(j == k) for j in range(count)) for k in range(count)]
        denominator, rates = self._rates_of_the_quantities()
        # Each term of V' + W, times that denominator: a weight, a monomial, and a polynomial.
        terms = [(weight, monomial, denominator) for monomial, weight in in_decline.items()]
        inverses = [field.inverse(value) for value in self.values]
        for k in range(count):
            # (ln r)' = r'/r for the ratio r, and r' = p'/p(x*).
            slopes = [(logarithms[k], (0,) * count), *((weight * y[k], y) for y, weight in in_function.items())]
            terms += [(field.times(slope, inverses[k]), over(y, unit[k]), rates[k]) for slope, y in slopes if slope]
        lowest = [min((monomial[k] for _, monomial, _ in terms), default=0) for k in range(count)]
        cleared = []
        for weight, monomial, polynomial in terms:
            powers = over(monomial, tuple(lowest))
            expansion = prod((p**power for p, power in zip(polynomials, powers, strict=True)), start=polynomial)
            cleared.append((field.times(weight, field.product(inverses, powers)), expansion.to_dict()))
        return not field.combination(cleared)

    def _rates_of_the_quantities(self) -> tuple[Any, list[Any]]:
        """A common denominator, and the numerator of each."""
        rates = quotients(list(self.setting.reduced.values()), list(self.setting.reduced))
        denominator = rates[0].below
        for rate in rates:
            denominator = denominator * (rate.below / rate.below.gcd(denominator))
        above = [rate.above * (denominator / rate.below) for rate in rates]
        return denominator, [sum(p.derivative(i) * rate for i, rate in enumerate(above)) for p in self._polynomials]

    def equations_where_it_vanishes(self) -> list[Powers]:
        """The monomials that are 1 where W = 0."""
        equations = [term.monomial for term in self.decline.volterra]
        for form in self.decline.forms:
            if not self._has_a_weak_quantity(times(form.multiplier, form.base)):
                equations += [over(monomial, form.base) for monomial in form.monomials]
        return equations

    def _vanishes_only_at_the_point(self) -> bool:
        """S4. A matrix A has the rank of its columns if A^T A is positive definite."""
        size, count = len(self.point), len(self.quantities)
        values = self.field.balls(self.values)
        with ctx.workprec(BITS):
            slopes = {count: [0] * size}
            for k, p in enumerate(self._polynomials):
                if p.total_degree() <= 1:
                    slopes[k] = [p.derivative(i)(*[0] * size) / values[k] for i in range(size)]
            pairs = equal_ratios(self.equations_where_it_vanishes(), count)
            rows = [[a - b for a, b in zip(slopes[i], slopes[j], strict=True)] for i, j in pairs if {i, j} <= {*slopes}]
            matrix = arb_mat([[0] * size, *rows])
            return all(pivot > 0 for pivot in pivots((matrix.transpose() * matrix).tolist()))
