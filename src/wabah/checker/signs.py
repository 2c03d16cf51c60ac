"""When a sign can be read off an expression.

Sums and products of positive things are positive, an exponential is positive, an even power is non-negative, and so on.
A *fact* g >= 0 that is known for another reason is written `cited(g)`, which has the value of g and the sign of the
fact. So (b + c)*cited(1 - R0) is a *witness* that b + c - b*R0 - c*R0 is positive, given the fact 1 - R0 > 0.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wabah.checker.arithmetic import Fractions, are_the_same, require
from wabah.checker.surds import beside_the_square, is_a_positive_number
from wabah.model.expression import EXTREMES, ONE, TIME, Expr, as_number, members

# What is known of a sign. Each says more than the one before, so min and max combine them.
UNKNOWN, NONNEGATIVE, POSITIVE = range(3)


@dataclass(frozen=True)
class Fact:
    """The value is defined and >= 0, or > 0 if `strict`."""

    value: Expr
    strict: bool = False


def cited(value: Expr) -> Expr:
    return Expr("fact", (value,))


@dataclass(frozen=True)
class Domain:
    """Where signs are read: the `facts` hold, and every name is positive but for those that are only `nonnegative`,
    or `free` to have any sign."""

    nonnegative: frozenset[str]
    free: frozenset[str]
    facts: Sequence[Fact] = ()

    def sign(self, node: Expr, divisors: list[Expr] | None = None) -> int:
        """What the form alone shows. A divisor that might be zero is allowed only if `divisors` collects it."""
        if node.name:
            return self._of_name(node.name)
        if node.op == "fact":
            return self._of_fact(node.args[0])
        collected = divisors if node.op in ("add", "mul") else None
        args = [self.sign(arg, collected) for arg in node.args]
        match node.op:
            case "num" if node.number >= 0:
                return POSITIVE if node.number > 0 else NONNEGATIVE
            case "pi" | "exp":
                return POSITIVE
            case "add" if UNKNOWN not in args:
                return max(args)
            case "add" if (rest := beside_the_square(node)) and self.sign(rest) == POSITIVE:
                return POSITIVE
            case "add" if is_a_positive_number(node):
                return POSITIVE
            case "mul" | "min":
                return min(args)
            case "max":
                return max(args)
            case "if":
                return min(args[1:])
            case "inv" if args[0] == POSITIVE:
                return POSITIVE
            case "inv" if args[0] == NONNEGATIVE and divisors is not None:
                divisors.append(node.args[0])
                return POSITIVE
            case "sqrt" | "abs":
                return max(args[0], NONNEGATIVE)
            case "step":
                return NONNEGATIVE
            case "pow":
                return _of_power(args[0], args[1], node.args[1])
        return UNKNOWN

    def _of_name(self, name: str) -> int:
        if name in self.free:
            return UNKNOWN
        return NONNEGATIVE if name in self.nonnegative else POSITIVE

    def _of_fact(self, value: Expr) -> int:
        if Fact(value, strict=True) in self.facts:
            return POSITIVE
        return NONNEGATIVE if Fact(value) in self.facts else UNKNOWN

    def evident(self, root: Expr) -> Iterator[Fact]:
        """The bounds that the functions in an expression have anyway: exp(-x) <= 1, -1 <= sin x <= 1, min(a, b) <= a
        for constants, and the like."""
        if not root.ops.isdisjoint(EXTREMES):
            yield from self._of_extremes(root)
        for node in root.walk():
            if self._is_decaying_exponential(node) or node.op in ("step", "sin", "cos", "tanh"):
                yield Fact(ONE - node)
            if node.op in ("sin", "cos", "tanh"):
                yield Fact(ONE + node)

    def _of_extremes(self, root: Expr) -> Iterator[Fact]:
        for node in root.walk(is_opened=lambda node: node.op not in (*EXTREMES, "if")):
            if node.op in EXTREMES and node.names.isdisjoint({TIME, *self.nonnegative}):
                for member in members(node):
                    yield Fact(member - node if node.op == "min" else node - member)

    def _is_decaying_exponential(self, node: Expr) -> bool:
        if node.op != "exp" or node.args[0].op not in ("neg", "mul"):
            return False
        # Multiplying by 1 gathers the minus signs of a product.
        return self.sign(-node.args[0] * ONE) >= NONNEGATIVE


def _of_power(base_sign: int, exponent_sign: int, exponent: Expr) -> int:
    if base_sign == POSITIVE:
        return POSITIVE
    is_even = exponent.op == "num" and exponent.number % 2 == 0
    if exponent_sign == POSITIVE and (base_sign == NONNEGATIVE or is_even):
        return NONNEGATIVE
    return UNKNOWN


def check_witness(target: Expr, witness: Expr, domain: Domain, strict: bool) -> None:
    """Raises Rejected unless target >= 0, or target > 0 if `strict`, wherever in the domain it is defined."""
    divisors: list[Expr] = []
    needed = POSITIVE if strict else NONNEGATIVE
    require(domain.sign(witness, divisors) >= needed, "a witness does not show its sign")
    require(not (strict and divisors), "a witness of a positive value has a divisor that may be zero")
    require(are_the_same(target, witness), "a witness is another function than its target")
    # The witness says nothing where it divides by zero, so the target must be undefined there too.
    if unsure := [divisor for divisor in _divisors_of_its_own(witness, target) if domain.sign(divisor) != POSITIVE]:
        fractions = Fractions(target, *unsure)
        for divisor in unsure:
            factor = fractions(divisor).above
            is_shared = not factor.is_zero() and (fractions(target).below % factor).is_zero()
            require(is_shared, "a witness has a divisor of its own")


def _divisors_of_its_own(witness: Expr, target: Expr) -> Iterator[Expr]:
    """Each x in a 1/x or x^-n at any depth, except in a cited fact or in a part that the target needs too.

    Under a square a divisor is hidden from `Domain.sign`: e*(-e)*(1/e)^2 would show that -1 >= 0 where e = 0.
    """
    # A branch of an `if` need not be defined where it is not taken.
    defined = set(target.walk(is_opened=lambda node: node.op != "if"))
    for node in witness.walk(is_opened=lambda node: node.op != "fact" and node not in defined):
        if node not in defined and _divides(node):
            yield node.args[0]


def outer_divisors(witness: Expr) -> Iterator[Expr]:
    """Each x in a 1/x or x^-n, under a square too. A cited fact or a function such as exp is not looked into."""
    for node in witness.walk(is_opened=lambda node: node.op in ("add", "neg", "mul", "inv", "pow")):
        if _divides(node):
            yield node.args[0]


def _divides(node: Expr) -> bool:
    return node.op == "inv" or (node.op == "pow" and (as_number(node.args[1]) or 0) < 0)
