"""When two expressions are the same function.

An expression is brought to the form P/Q, where P and Q are coprime polynomials over the rationals and Q is monic. Each
name is a variable, and so is each part that is not rational, such as exp(-k*I) or I(t - tau). Expressions with the same
form are equal wherever both are defined. The converse fails, as for sin(x)^2 + cos(x)^2 and 1, which can lose a proof
but never makes a false one. Only `is_zero` also knows that sqrt(x)^2 = x.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from wabah.model.expression import Expr, as_number

_HIGHEST_EXPANDED_POWER = 24
# A theorem repeats the obligations of those that it stands on, so the latest answers are kept.
_REMEMBERED = 1000


class Rejected(Exception):
    """The certificate does not prove its theorem."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


class Quotient(NamedTuple):
    """Of two of FLINT's polynomials."""

    above: Any
    below: Any


def _whole_exponent(node: Expr) -> int | None:
    """The n of a power x^n that is to be multiplied out."""
    if node.op != "pow":
        return None
    exponent = as_number(node.args[1])
    if exponent is None or exponent.denominator != 1 or abs(exponent) > _HIGHEST_EXPANDED_POWER:
        return None
    return int(exponent)


def _is_variable(node: Expr) -> bool:
    return node.op not in ("num", "add", "neg", "mul", "inv", "fact") and _whole_exponent(node) is None


class Fractions:
    """Gives the form P/Q of these expressions and of their parts."""

    def __init__(self, *nodes: Expr) -> None:
        # Every operation on a polynomial takes time in proportion to the number of variables, used or not.
        count = sum(_is_variable(part) for part in Expr("add", nodes).walk())
        self._context = fmpq_mpoly_ctx.get(("c", count + 1), "lex")
        self._one = self._context.constant(1)
        self._variables: dict[tuple[str, ...], Any] = {}
        self._done: dict[Expr, Quotient] = {}
        # Each square root, as the index of its variable and its square. An inner one comes before an outer.
        self._roots: list[tuple[int, Quotient]] = []

    def __call__(self, node: Expr) -> Quotient:
        return _in_lowest_terms(self._quotient(node))

    def _quotient(self, node: Expr) -> Quotient:
        """Only sums are cancelled on the way. A witness may have thousands of terms, and a gcd for each is slow."""
        if node not in self._done:
            quotient = self._convert(node, [self._quotient(arg) for arg in node.args])
            require(not quotient.below.is_zero(), "a division by zero")
            self._done[node] = _in_lowest_terms(quotient) if node.op == "add" else quotient
        return self._done[node]

    def _convert(self, node: Expr, args: list[Quotient]) -> Quotient:
        exponent = _whole_exponent(node)
        if exponent is not None and exponent >= 0:
            return Quotient(args[0].above ** exponent, args[0].below ** exponent)
        if exponent is not None:
            return Quotient(args[0].below ** -exponent, args[0].above ** -exponent)
        match node.op:
            case "num":
                return Quotient(self._one * fmpq(*node.number.as_integer_ratio()), self._one)
            case "fact":
                return args[0]
            case "neg":
                return Quotient(-args[0].above, args[0].below)
            case "inv":
                return Quotient(args[0].below, args[0].above)
            case "add":
                return self._sum(args)
            case "mul":
                return self._product(args)
        # The key holds the forms of the arguments, so that exp(a + b) and exp(b + a) are one variable.
        key = (node.op, node.name, *(str(_in_lowest_terms(arg)) for arg in args))
        if key not in self._variables:
            if node.op == "sqrt":
                self._roots.append((len(self._variables), args[0]))
            self._variables[key] = self._context.gen(len(self._variables))
        return Quotient(self._variables[key], self._one)

    def vanishes_by_its_roots(self, quotient: Quotient) -> bool:
        """Whether its numerator is 0 once each sqrt(P/Q)^2 is P/Q, while its denominator is not, whichever signs the
        roots are given."""
        top, bottom = quotient
        for index, (above, below) in reversed(self._roots):
            root, coefficients = self._context.gen(index), []
            while not top.is_zero():
                coefficients.append(top.subs({index: 0}))
                top = (top - coefficients[-1]) / root
            most = len(coefficients) // 2
            for k, c in enumerate(coefficients):
                top += c * root ** (k % 2) * above ** (k // 2) * below ** (most - k // 2)
        if not top.is_zero():
            return False
        for index, (above, below) in reversed(self._roots):
            if bottom.degrees()[index] > 0:
                bottom = bottom.resultant(below * self._context.gen(index) ** 2 - above, index)
        return not bottom.is_zero()

    def _sum(self, terms: list[Quotient]) -> Quotient:
        """The terms that share a denominator are added first."""
        denominators: list[Any] = []
        numerators: list[list[Any]] = []
        for term in terms:
            if term.below not in denominators:
                denominators.append(term.below)
                numerators.append([])
            numerators[denominators.index(term.below)].append(term.above)
        above, below = self._one * 0, self._one
        for top, bottom in zip(map(self._total, numerators), denominators, strict=True):
            common = below.gcd(bottom)
            above, below = above * (bottom / common) + top * (below / common), below * (bottom / common)
        return Quotient(above, below)

    def _total(self, polys: Sequence[Any]) -> Any:
        """Of one or more, by halves. Adding them one by one would copy the sum so far each time."""
        half = len(polys) // 2
        return self._total(polys[:half]) + self._total(polys[half:]) if half else polys[0]

    def _product(self, factors: list[Quotient]) -> Quotient:
        above, below = self._one, self._one
        for factor in factors:
            above = above * factor.above
            if not factor.below.is_one():
                below = below * factor.below
        return Quotient(above, below)


def _in_lowest_terms(quotient: Quotient) -> Quotient:
    above, below = quotient
    if below.is_one():
        return quotient
    common = above.gcd(below)
    above, below = above / common, below / common
    scale = below.leading_coefficient()
    return Quotient(above / scale, below / scale)


@lru_cache(_REMEMBERED)
def is_zero(node: Expr) -> bool:
    """Wherever it is defined. Unlike `are_the_same`, it uses sqrt(x)^2 = x, which says nothing where x < 0."""
    fractions = Fractions(node)
    return fractions.vanishes_by_its_roots(fractions(node))


@lru_cache(_REMEMBERED)
def are_the_same(first: Expr, second: Expr) -> bool:
    fractions = Fractions(first, second)
    return fractions(first) == fractions(second)
