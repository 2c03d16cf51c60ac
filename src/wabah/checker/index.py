"""The sign of det J at every equilibrium of a block, with no formula for any of them."""

# not prose: the labels and failures are for whoever writes a method

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, final

from flint import arb_poly, ctx, fmpq_poly

from wabah.checker.arithmetic import Fractions, require
from wabah.checker.attractor import PointAttractor
from wabah.checker.matrices import determinant
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting
from wabah.checker.signs import POSITIVE, Fact
from wabah.checker.slopes import is_smooth, jacobian_of, require_of_the_state
from wabah.checker.subdivision import Subdivision, require_positive
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add, symbol

# The classes whose rates are added. At an equilibrium that sum is 0.
Equation = tuple[str, ...]

_BITS = 400


@dataclass(frozen=True)
class Solved:
    """The `equation` is size (name - value), or minus that unless it `rises`, with size > 0. So at rest the `name` has
    that `value`. It is that of a class or of a parameter."""

    equation: Equation
    name: str
    value: Expr
    size: Expr
    rises: bool


@dataclass(frozen=True)
class Index:
    """det(-J) > 0 at every equilibrium at which the facts hold, as it is at a sink.

    Each relation that is `solved` is put into the determinant, the facts and the later relations. At an equilibrium
    this changes no value, and nor does taking a `multiple` of the `last` equation from the determinant. If there is a
    last equation but no multiple, it must be a polynomial equation in one class, and each of its roots is looked at.
    """

    solved: tuple[Solved, ...] = ()
    last: Equation = ()
    multiple: Expr = ZERO

    @property
    def is_by_roots(self) -> bool:
        return bool(self.last) and self.multiple == ZERO

    def obligations(self, setting: Setting, facts: tuple[Fact, ...]) -> Iterator[Obligation]:
        """The rates must be smooth."""
        rates = setting.reduced
        for step in self.solved:
            require_of_the_state(setting, [symbol(step.name), step.value, step.size])
            yield from is_smooth(setting, [step.value, step.size], facts)
            yield Obligation(f"the coefficient of {step.name} is not 0", step.size, "positive", facts)
            product = step.size * (symbol(step.name) - step.value)
            difference = Expr("add", (_sum(rates, step.equation), -product if step.rises else product))
            yield Obligation(f"an equation gives {step.name}", difference, "zero")
            rates = {name: substitute(rate, {step.name: step.value}) for name, rate in rates.items()}
            facts = facts_after(setting, facts, step)
        if self.is_by_roots:
            require(all(value > 0 for _, value in self.at_the_roots(setting, facts)), "an equilibrium may be a saddle")
            return
        require_of_the_state(setting, [self.multiple])
        yield from is_smooth(setting, [self.multiple], facts)
        left = Expr("add", (self.determinant(setting), -(self.multiple * self.last_equation(setting))))
        yield Obligation("det(-J) at an equilibrium", left, "positive", facts)

    def determinant(self, setting: Setting) -> Expr:
        return self._put_in(determinant([[-entry for entry in row] for row in jacobian_of(setting.reduced)]))

    def last_equation(self, setting: Setting) -> Expr:
        return self._put_in(_sum(setting.reduced, self.last))

    def _put_in(self, node: Expr) -> Expr:
        for step in self.solved:
            node = substitute(node, {step.name: step.value})
        return node

    def at_the_roots(self, setting: Setting, facts: Sequence[Fact]) -> list[tuple[Any, Any]]:
        """Each root of the last equation that may be positive and meet these facts, with det(-J) there. Both are balls,
        and a comparison of balls is true only if it is certain."""
        unknowns = set(setting.reduced) - {step.name for step in self.solved}
        require(len(unknowns) == 1, "more than one class is left")
        x = symbol(unknowns.pop())
        equation, target = (
            _in_one_variable(node, x) for node in (self.last_equation(setting), self.determinant(setting))
        )
        require(equation and target and not equation[0].is_zero(), "not a polynomial equation in one class")
        assert equation and target
        known = [own for fact in facts if (own := _in_one_variable(fact.value, x))]
        with ctx.workprec(_BITS):
            roots = [root.real for root, _ in equation[0].complex_roots() if root.imag.contains(0)]
            roots = [root for root in roots if not root <= 0 and not any(_value(own, root) < 0 for own in known)]
            return [(root, _value(target, root)) for root in roots]


@dataclass(frozen=True)
class RestsAtSinks(PointAttractor):
    """The rates are smooth near the attractor, and det(-J) > 0 at each of its equilibria. The theorem's own hypotheses
    must then make each equilibrium a sink, and each solution tend to one.

    The basins of the sinks are open and disjoint, and cover a connected set. So there is one sink. It attracts every
    compact set, and so it is the attractor.
    """

    index: Index
    # For those of its obligations that are shown in this way, and so need no witness.
    subdivisions: Mapping[Obligation, Subdivision] = field(default_factory=dict, kw_only=True)

    @final
    def argument(self) -> Iterator[Obligation]:
        yield from is_smooth(self.setting, self.setting.reduced.values(), self.facts)
        yield from self.needing_witnesses()
        yield from self.index.obligations(self.setting, self.facts)

    def needing_witnesses(self) -> Iterator[Obligation]:
        for obligation in self.comes_to_rest():
            if obligation in self.subdivisions and obligation.sign == "positive":
                classes = tuple(self.setting.reduced)
                require_positive(obligation.target, classes, obligation.facts, self.subdivisions[obligation])
            else:
                yield obligation

    def rates_of_shrinking(self) -> Iterator[Obligation]:
        """Those of its own hypotheses which say that areas shrink."""
        yield from ()

    @abstractmethod
    def comes_to_rest(self) -> Iterator[Obligation]:
        """The theorem's own hypotheses."""


def _sum(rates: Mapping[str, Expr], equation: Equation) -> Expr:
    require(set(equation) <= rates.keys(), "there is no such equation")
    return add(rates[name] for name in equation)


def _in_one_variable(node: Expr, x: Expr) -> tuple[Any, Any] | None:
    """Its numerator and denominator, if it is a rational function of x with rational coefficients."""
    fractions = Fractions(x, node)
    position, found = fractions(x).above.degrees().index(1), []
    for poly in fractions(node):
        if any(sum(powers) != powers[position] for powers in poly.monoms()):
            return None
        terms = {int(powers[position]): c for powers, c in poly.terms()}
        found.append(fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)]))
    return found[0], found[1]


def _value(fraction: tuple[Any, Any], ball: Any) -> Any:
    return arb_poly(fraction[0])(ball) / arb_poly(fraction[1])(ball)


def facts_after(setting: Setting, facts: Sequence[Fact], step: Solved) -> tuple[Fact, ...]:
    """The facts with the value in place of the name. A class is positive too, and so is a parameter that is not
    free."""
    domain = setting.domain()
    if domain.sign(symbol(step.name)) == POSITIVE and domain.sign(step.value) != POSITIVE:
        facts = (*facts, Fact(symbol(step.name), strict=True))
    changed = [
        Fact(substitute(fact.value, {step.name: step.value}), fact.strict) if step.name in fact.value.names else fact
        for fact in facts
    ]
    return tuple(dict.fromkeys(changed))
