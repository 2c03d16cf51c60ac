"""The vocabulary in which a method writes its proof. `checked_steps` verifies it, and the report typesets it.

A proof is a list of steps. Prose is a message, and a display is data:

    lyapunov, on_the_region = proof.letter(Role.LINEAR_LYAPUNOV_FUNCTION), Where([Hypothesis(S, "<=", S_dfe)])
    return [
        message("Consider"),
        display(Let(lyapunov, c * E + (b + c) * I)),
        message("By {first} and {second},", first=equation_of("E"), second=equation_of("I")),
        display(chain(rate(lyapunov), ("=", from_the_model), ("<=", at_most), where=on_the_region)),
        message("So {sign}.", sign=chain(rate(lyapunov), ("<=", ZERO), where=on_the_region)),
    ]

A `Chain` asserts something, and is verified. A `Let` defines a symbol for the steps after it. Either may stand in a
display or in the slot of a message. An Expr or a Hypothesis in a slot only names or supposes something.

These symbols need no `Let`: the model's names and definitions; the sums k1, k2, ...; R0; X' for any X that has a
meaning; `notation.endemic_value(X)` or `disease_free_value(X)`, whichever the theorem is about; the names in the closed
form of that equilibrium; and N(0) for the level of a total N. A theorem on stability is read on its level set. Sums get
their names when they are printed. Python's operators flatten a sum of sums, and `grouped` keeps its brackets.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.checker.matrices import Factors
from wabah.messages import Message, Reference, sentences
from wabah.model.calculus import substitute
from wabah.model.expression import TIME, ZERO, Expr, call, symbol
from wabah.model.printing import text

if TYPE_CHECKING:
    from wabah.analysis.proofs.method import Proof

# In nodes of the tree. This is about a third of a page.
LARGEST_FORMULA = 400


@dataclass(frozen=True)
class Where:
    """Where a chain holds: at the non-negative states that meet the `conditions`, and at which some classes have these
    `values`. The theorem's hypotheses are always in force. The prose must tell the reader all that is here,
    but for values that are to be shown beside the left side, as in S'|S=0. The `past` has earlier values,
    such as that of I(t - tau)."""

    conditions: Sequence[Hypothesis] = ()
    values: Mapping[str, Expr] = field(default_factory=dict)
    is_shown: bool = False
    past: Mapping[Expr, Expr] = field(default_factory=dict)


EVERYWHERE = Where()


@dataclass(frozen=True)
class Chain:
    """left = first <= second ..., where each side is compared with the one before it."""

    left: Expr
    sides: Sequence[tuple[Relation, Expr]]
    where: Where = EVERYWHERE

    def __str__(self) -> str:
        return " ".join([text(self.left), *(f"{relation} {text(side)}" for relation, side in self.sides)])


@dataclass(frozen=True)
class Let:
    """`name` is a new symbol, or a new function of one variable, as made by `applied`."""

    name: Expr
    value: Expr

    def __str__(self) -> str:
        return f"{text(self.name)} = {text(self.value)}"


@dataclass(frozen=True)
class Integral:
    """It defines `name` as the integral of a function of the classes over [t - `delay`, t], in which the time is the
    `variable`. So its rate is the `integrand` less the same at t - `delay`. It stands in a display."""

    name: Expr
    integrand: Expr
    delay: Expr
    variable: Expr
    # The names in the integrand that vary.
    varying: frozenset[str]

    @property
    def at_the_variable(self) -> Expr:
        """The integrand as it is printed, with I(s) for I."""
        return substitute(self.integrand, {name: Expr("at", (self.variable,), name) for name in self.varying}, False)

    def __str__(self) -> str:
        start = symbol(TIME) - self.delay
        return f"{self.name} = integral({self.at_the_variable}, {self.variable} = {start} .. {TIME})"


@dataclass(frozen=True)
class Display:
    """It has one number. A chain that is alone in it gets a line for each side, unless it is short."""

    rows: Sequence[Chain | Let | Integral]
    label: Reference | None = None
    ending: str = "."


@dataclass(frozen=True)
class Solved:
    """X(t) <= K + (X(0) - K) exp(-r t), which X' <= r (K - X) gives by comparison, or the same with "=". It stands
    in a slot."""

    total: Expr
    relation: Relation
    limit: Expr
    speed: Expr

    @property
    def start(self) -> Expr:
        return symbol(f"{self.total}(0)")

    @property
    def solution(self) -> Expr:
        return self.limit + (self.start - self.limit) * call("exp", -self.speed * symbol(TIME))

    def __str__(self) -> str:
        return f"{self.total}(t) {self.relation} {self.solution}"


@dataclass(frozen=True)
class InTheLimit:
    """lim sup X(t) <= K, or lim inf X(t) >= K. It stands in a slot, and like the prose around it is not verified."""

    total: Expr
    relation: Relation
    limit: Expr

    @property
    def operator(self) -> str:
        return "limsup" if self.relation == "<=" else "liminf"

    def __str__(self) -> str:
        return f"{self.operator} {self.total}(t) {self.relation} {self.limit}"


@dataclass(frozen=True)
class Foretold:
    """It prints nothing. It gives a symbol the `meaning`, in the setting, that the words around it describe."""

    name: Expr
    meaning: Expr


@dataclass(frozen=True)
class Matrix:
    """Each entry must equal its entry of `meanings`, which come from the theorem."""

    name: Expr
    rows: Sequence[Sequence[Expr]]
    meanings: Sequence[Sequence[Expr]]


@dataclass(frozen=True)
class Characteristic:
    """det(s - J) = the `product`, which must be that of the theorem's `factors`."""

    matrix: Expr
    variable: Expr
    product: Expr
    factors: Factors


@dataclass(frozen=True)
class SetOfStates:
    """It defines the set of the non-negative states that meet the `conditions`."""

    name: Expr
    classes: Sequence[str]
    conditions: Sequence[Hypothesis]
    label: Reference


@dataclass(frozen=True)
class Appendix:
    """Bulk. The proof must refer to it by its `label`, and read whole without it."""

    title: Message
    steps: Sequence["Step"]
    label: Reference


@dataclass(frozen=True)
class Either:
    """The `preferred` steps if they all verify and are short enough to print, and else the others."""

    preferred: Sequence["Step"]
    otherwise: Sequence["Step"]


@dataclass(frozen=True)
class Lemma:
    """The `opening` steps and then those of another `proof`, which are all read with that proof's symbols."""

    proof: "Proof"
    opening: Sequence["Step"]


Step = Message | Display | Matrix | Characteristic | SetOfStates | Foretold | Appendix | Either | Lemma


def chain(left: Expr, *sides: tuple[Relation, Expr], where: Where = EVERYWHERE) -> Chain:
    return Chain(left, sides, where)


def display(*rows: Chain | Let | Integral, label: Reference | None = None, ending: str = ".") -> Display:
    return Display(rows, label, ending)


def run_on(steps: Iterable[Step | None]) -> list[Step]:
    """With the messages that follow one another made into one paragraph."""
    joined: list[Step] = []
    for step in filter(None, steps):
        if joined and isinstance(step, Message) and isinstance(joined[-1], Message):
            joined[-1] = sentences(joined[-1], step)
        else:
            joined.append(step)
    return joined


def rate(quantity: Expr | str) -> Expr:
    """S', for a class or any symbol that has a meaning."""
    return symbol(f"{quantity}'")


def applied(function: Expr, argument: Expr) -> Expr:
    """g(x), for the symbol g."""
    return Expr(function.name, (argument,))


def grouped(terms: Iterable[Expr]) -> Expr:
    """Their sum, in which a term that is itself a sum keeps its brackets."""
    kept = tuple(term for term in terms if term != ZERO)
    if len(kept) < 2:
        return kept[0] if kept else ZERO
    return Expr("add", kept)
