"""The derivatives of a system at positive states.

An obligation says nothing where its target is undefined. So a theorem that differentiates the rates, or divides by
something, must also show that all is defined where it is needed. `is_smooth` gives those obligations.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting
from wabah.checker.signs import POSITIVE, Fact
from wabah.model.calculus import directional, substitute, transform
from wabah.model.expression import ONE, SWITCHES, TIME, ZERO, Expr, add, as_number


def is_smooth(setting: Setting, roots: Iterable[Expr], facts: tuple[Fact, ...]) -> Iterator[Obligation]:
    """These functions are smooth near each state at which the facts hold: they have no corner, and every divisor,
    every base of a power that is not a polynomial, and every argument of a root or a logarithm is positive."""
    whole, domain = Expr("add", tuple(roots)), setting.domain(facts)
    require(TIME not in whole.names and "fact" not in whole.ops, "not a function of the state")
    for node in whole.walk():
        require(node.op not in SWITCHES or setting.is_constant(node), "a function has a corner")
        is_a_root = node.op == "pow" and not _is_whole(node.args[1], least=0)
        if (is_a_root or node.op in ("inv", "log", "sqrt")) and domain.sign(node.args[0]) != POSITIVE:
            yield Obligation("a divisor or a base is positive", node.args[0], "positive", facts)


def _is_whole(exponent: Expr, least: int) -> bool:
    value = as_number(exponent)
    return value is not None and value.denominator == 1 and value >= least


def slope(root: Expr, direction: Mapping[str, Expr]) -> Expr:
    """The derivative in a direction, where `root` is smooth. It has x^q/x for x^(q - 1), which the arithmetic of the
    checker would take for a variable that has nothing to do with x^q."""
    lowered = {
        node.args[0] ** (node.args[1] - 1): node / node.args[0]
        for node in root.walk()
        if node.op == "pow" and not _is_whole(node.args[1], least=0)
    }
    own = set(root.walk())
    found = directional(root, direction)
    return transform(found, lambda node: node if node in own else lowered.get(node)) if lowered else found


def jacobian_of(rates: Mapping[str, Expr]) -> list[list[Expr]]:
    return [[slope(rate, {name: ONE}) for name in rates] for rate in rates.values()]


@dataclass(frozen=True)
class Drift:
    """h' along solutions, where h is the sum of c log q over the `logarithms` (c, q), and a `plain` function.

    Since h is bounded on the attractor, h' has the mean 0 there. The multiplier exp(h) is a product of powers.
    """

    logarithms: tuple[tuple[Expr, Expr], ...] = ()
    plain: Expr = ZERO

    def along(self, rates: Mapping[str, Expr]) -> Expr:
        return add([*(c * slope(q, rates) / q for c, q in self.logarithms), slope(self.plain, rates)])

    def is_well_formed(self, setting: Setting, facts: tuple[Fact, ...]) -> Iterator[Obligation]:
        setting.require_constant(*(c for c, _ in self.logarithms))
        parts = [self.plain, *(part for pair in self.logarithms for part in pair)]
        require_of_the_state(setting, parts)
        yield from is_smooth(setting, parts, facts)
        for _, q in self.logarithms:
            yield Obligation("a factor of the multiplier is positive", q, "positive", facts)


def require_of_the_state(setting: Setting, nodes: Iterable[Expr]) -> None:
    """That they depend on nothing that varies but the present classes of the reduced system."""
    at_one = dict.fromkeys(setting.reduced, ONE)
    for node in nodes:
        is_of_the_state = "lag" not in node.ops and setting.is_constant(substitute(node, at_one, fold=False))
        require(is_of_the_state, "not a function of the state")
