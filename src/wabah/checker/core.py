"""What a theorem is about, what it must show, and the check itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from wabah.checker.arithmetic import Domain, Fact, check_witness, is_zero, require
from wabah.checker.walls import Wall
from wabah.model.calculus import directional, substitute, transform
from wabah.model.expression import COMPARISONS, TIME, Expr, as_number, symbol
from wabah.model.model import Model

# The variables over which obligations range besides the classes. No model can use a name with a space.
SCALE, MULTIPLE, EIGENVALUE = "scale above 1", "the common multiple", "the eigenvalue"


@dataclass(frozen=True, eq=False)
class Setting:
    """The rates of `classes`, with some parameters or the time `given`. Every other parameter is positive, or `free`
    to have any sign. `removed` gives the classes that totals at a steady level fix, in terms of the others.
    Theorems on all solutions are about those that start within the `walls`."""

    model: Model
    classes: tuple[str, ...]
    given: Mapping[str, Expr] = field(default_factory=dict)
    free: frozenset[str] = frozenset()
    removed: Mapping[str, Expr] = field(default_factory=dict)
    walls: tuple[Wall, ...] = ()

    @cached_property
    def rates(self) -> dict[str, Expr]:
        rates = {state: substitute(self.model.rates[state], self.given) for state in self.classes}
        left_out = set(self.model.states) - set(self.classes)
        require(all(rate.names.isdisjoint(left_out) for rate in rates.values()), "a rate uses a class that is left out")
        require(self.given.keys().isdisjoint(self.model.states), "a class is given a value")
        require(all(map(self.is_constant, self.given.values())), "a given value is not constant")
        return rates

    def is_constant(self, node: Expr) -> bool:
        return node.names.isdisjoint({TIME, SCALE, MULTIPLE, EIGENVALUE, *self.model.states}) and "fact" not in node.ops

    def domain(self, facts: Sequence[Fact] = ()) -> Domain:
        return Domain(frozenset({*self.classes, SCALE}), self.free | {TIME}, facts)

    def rate_of(self, quantity: Expr) -> Expr:
        """Along solutions, of a function of the classes alone."""
        require(TIME not in quantity.names and "lag" not in quantity.ops, "a quantity depends on the time or the past")
        return directional(quantity, self.rates)

    def require_smooth(self) -> None:
        """Locally Lipschitz in the classes wherever defined, so that solutions are unique."""
        for node in (
            node for rate in self.rates.values() for node in rate.walk() if not node.names.isdisjoint(self.classes)
        ):
            order = as_number(node.args[1]) if node.op == "pow" else 1
            is_rough = order is None or (order < 1 and order % 1 != 0)
            require(not is_rough and node.op not in ("sqrt", "log", "step", *COMPARISONS), "a rate is not Lipschitz")

    def require_ordinary(self) -> None:
        require(all(TIME not in r.names and "lag" not in r.ops for r in self.rates.values()), "not an autonomous ODE")

    def of_walls(self) -> Iterator["Obligation"]:
        classes = set(self.classes)
        below = {name for wall in self.walls for name in wall.classes}
        for wall in self.walls:
            require(wall.classes and len(classes.intersection(wall.classes)) == len(wall.classes), "not a wall")
            if wall.has_class_on_top(classes):
                require(wall.top.name not in below, "the top of a wall is under a wall")
            else:
                require(self.is_constant(wall.top), "not a wall")
                yield Obligation("the top of a wall is positive", wall.top, "positive")

    def on_level_set(self) -> Iterator["Obligation"]:
        for state, rest in self.removed.items():
            require(rest.names.isdisjoint(self.removed), "one total uses a class that another removes")
            drift = substitute(self.rate_of(symbol(state) - rest), self.removed)
            yield Obligation(f"the total that fixes {state} stays at its level", drift, "zero")

    @cached_property
    def reduced(self) -> dict[str, Expr]:
        return {s: substitute(rate, self.removed) for s, rate in self.rates.items() if s not in self.removed}

    def at_rest(self, state: Mapping[str, Expr]) -> Iterator["Obligation"]:
        self.require_ordinary()
        require(state.keys() == set(self.classes) and all(map(self.is_constant, state.values())), "not a state")
        yield from self.on_level_set()
        for name, rate in self.rates.items():
            yield Obligation(f"{name} is at rest", substitute(rate, state), "zero")
        for name, rest in self.removed.items():
            yield Obligation(f"{name} lies on the level set", state[name] - substitute(rest, state), "zero")


def at_present(root: Expr, values: Mapping[str, Expr]) -> Expr:
    """Put in values for the classes as they are now, and leave their past alone."""
    return transform(root, lambda node: node if node.op == "lag" else values.get(node.name))


@dataclass(frozen=True)
class Obligation:
    """`facts` are about the classes, and hold besides the certificate's hypotheses."""

    label: str
    target: Expr
    sign: Literal["zero", "nonnegative", "positive"]
    facts: tuple[Fact, ...] = ()


@dataclass(frozen=True)
class Theorem(ABC):
    setting: Setting

    @abstractmethod
    def obligations(self) -> Iterator[Obligation]:
        """Raises Rejected if the theorem's own data is malformed."""


@dataclass(frozen=True)
class Certificate:
    """The theorem holds for all parameters that meet the `hypotheses`. There is a witness for each obligation."""

    theorem: Theorem
    hypotheses: tuple[Fact, ...]
    witnesses: tuple[Expr, ...]


def verify(certificate: Certificate) -> None:
    """Raises Rejected unless the certificate proves its theorem."""
    setting = certificate.theorem.setting
    require(
        all(setting.is_constant(fact.value) for fact in certificate.hypotheses), "a hypothesis is about the classes"
    )
    obligations = list(certificate.theorem.obligations())
    require(len(obligations) == len(certificate.witnesses), "the number of witnesses is wrong")
    for obligation, witness in zip(obligations, certificate.witnesses, strict=True):
        if obligation.sign == "zero":
            require(is_zero(obligation.target), f"it is false that {obligation.label}")
            continue
        facts = (*certificate.hypotheses, *obligation.facts, *setting.domain().evident(obligation.target))
        check_witness(obligation.target, witness, setting.domain(facts), obligation.sign == "positive")
