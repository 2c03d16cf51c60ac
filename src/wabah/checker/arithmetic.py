"""Exact identities, and signs that can be read off an expression."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from wabah.model.expression import ONE, ZERO, Expr, as_number

NOTHING, NONNEGATIVE, POSITIVE = range(3)


class Rejected(Exception):
    """The certificate does not prove its theorem."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


@dataclass(frozen=True)
class Fact:
    """value >= 0, or value > 0 if `strict`. In a witness, `cited(value)` stands for it."""

    value: Expr
    strict: bool = False


def cited(value: Expr) -> Expr:
    return Expr("fact", (value,))


class Fractions:
    """Expressions as fractions in lowest terms. Whatever is not rational becomes a variable of its own."""

    def __init__(self, *nodes: Expr) -> None:
        parts = Expr("add", nodes).walk()
        count = sum(part.op not in ("num", "add", "neg", "mul", "inv", "fact") for part in parts)
        self._context = fmpq_mpoly_ctx.get(("c", count + 1), "lex")
        self._variables: dict[tuple[str, ...], Any] = {}
        self._done: dict[Expr, tuple[Any, Any]] = {}

    def __call__(self, node: Expr) -> tuple[Any, Any]:
        if node not in self._done:
            above, below = self._convert(node, [self(arg) for arg in node.args])
            require(not below.is_zero(), "a division by zero")
            common = below if below.is_constant() else above.gcd(below)
            scale = (below / common).leading_coefficient()
            self._done[node] = above / common / scale, below / common / scale
        return self._done[node]

    def _convert(self, node: Expr, args: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        one = self._context.constant(1)
        order = as_number(node.args[1]) if node.op == "pow" else None
        if order is not None and order.denominator == 1 and abs(order) <= 24:
            above, below = args[0][:: 1 if order >= 0 else -1]
            return above ** abs(int(order)), below ** abs(int(order))
        match node.op:
            case "num":
                return one * fmpq(*node.number.as_integer_ratio()), one
            case "fact":
                return args[0]
            case "neg":
                return -args[0][0], args[0][1]
            case "inv":
                return args[0][1], args[0][0]
            case "add" | "mul":
                above, below = (one * 0 if node.op == "add" else one), one
                for top, bottom in args:
                    if node.op == "mul":
                        above, below = above * top, below * bottom
                    else:
                        common = below.gcd(bottom)
                        above, below = above * (bottom / common) + top * (below / common), below * (bottom / common)
                return above, below
        key = (node.op, node.name, *map(str, args))
        return self._variables.setdefault(key, self._context.gen(len(self._variables))), one


def is_zero(node: Expr) -> bool:
    return bool(Fractions(node)(node)[0].is_zero())


@dataclass(frozen=True)
class Domain:
    """Every name is positive, but for those that are `nonnegative` or `free`."""

    nonnegative: frozenset[str]
    free: frozenset[str]
    facts: Sequence[Fact] = ()

    def sign(self, node: Expr, divisors: list[Expr] | None = None) -> int:
        """What the form alone shows. A divisor that might be zero is allowed only if `divisors` collects it."""
        if node.name:
            return NOTHING if node.name in self.free else NONNEGATIVE if node.name in self.nonnegative else POSITIVE
        if node.op == "fact":
            known = [fact.strict for fact in self.facts if fact.value == node.args[0]]
            return (POSITIVE if any(known) else NONNEGATIVE) if known else NOTHING
        args = [self.sign(arg, divisors if node.op in ("add", "mul") else None) for arg in node.args]
        match node.op:
            case "num":
                return POSITIVE if node.number > 0 else NONNEGATIVE if node.number == 0 else NOTHING
            case "pi" | "exp":
                return POSITIVE
            case "add":
                return min(args) and max(args)
            case "mul" | "min":
                return min(args)
            case "max":
                return max(args)
            case "if":
                return min(args[1:])
            case "inv" if args[0] == NONNEGATIVE and divisors is not None:
                divisors.append(node.args[0])
                return POSITIVE
            case "inv":
                return POSITIVE if args[0] == POSITIVE else NOTHING
            case "sqrt" | "abs":
                return max(args[0], NONNEGATIVE)
            case "step":
                return NONNEGATIVE
            case "pow" if args[0] == POSITIVE or args[1] == POSITIVE:
                return args[0] or int(node.args[1].op == "num" and node.args[1].number % 2 == 0)
        return NOTHING

    def evident(self, root: Expr) -> Iterator[Fact]:
        """The bounds that some functions have whatever their argument."""
        for node in root.walk():
            decays = node.op == "exp" and node.args[0].op in ("neg", "mul") and self._is_nonpositive(node.args[0])
            if decays or node.op in ("step", "sin", "cos", "tanh"):
                yield Fact(ONE - node)
            if node.op in ("sin", "cos", "tanh"):
                yield Fact(ONE + node)

    def _is_nonpositive(self, node: Expr) -> bool:
        return self.sign(-node * ONE) > NOTHING


def check_witness(target: Expr, witness: Expr, domain: Domain, strict: bool) -> None:
    """The target has the sign wherever it is defined."""
    divisors: list[Expr] = []
    require(domain.sign(witness, divisors) >= (POSITIVE if strict else NONNEGATIVE), "a witness does not show its sign")
    require(not (strict and divisors), "a witness of a positive value has a divisor that may be zero")
    fractions = Fractions(target, witness)
    require(fractions(target) == fractions(witness), "a witness is another function than its target")
    for divisor in divisors:
        top = fractions(divisor)[0]
        require(not top.is_zero() and (fractions(target)[1] % top).is_zero(), "a witness has a divisor of its own")


def determinant(rows: Sequence[Sequence[Expr]]) -> Expr:
    """By Laplace's expansion, with each minor built once."""
    minors: dict[tuple[int, ...], Expr] = {(): ONE}

    def minor(columns: tuple[int, ...]) -> Expr:
        if columns not in minors:
            terms = []
            for k, column in enumerate(columns):
                entry = rows[len(rows) - len(columns)][column]
                rest = ZERO if entry == ZERO else minor(columns[:k] + columns[k + 1 :])
                terms += [Expr("mul", (-entry if k % 2 else entry, rest))] if rest != ZERO else []
            minors[columns] = Expr("add", tuple(terms)) if terms else ZERO
        return minors[columns]

    return minor(tuple(range(len(rows))))


def leading_minors(rows: Sequence[Sequence[Expr]]) -> list[Expr]:
    return [determinant([row[:k] for row in rows[:k]]) for k in range(1, len(rows) + 1)]
