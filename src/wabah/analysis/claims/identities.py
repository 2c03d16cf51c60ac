"""Whether two formulas in the parameters are the same function."""

from collections.abc import Iterator
from contextlib import suppress

from wabah.algebra.budget import OverBudget
from wabah.algebra.signs import Sign
from wabah.analysis.claims.trials import is_level
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.structure.system import System
from wabah.checker.arithmetic import Fact, is_zero
from wabah.checker.core import Setting
from wabah.checker.stability import Identity
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, call, multiply, symbol


def in_parameters(system: System, written: Expr) -> Expr:
    """With definitions written out, but for a conserved total, which stays a constant."""
    hidden = {name: symbol(f"total {name}") for name in system.levels}
    node = substitute(written, hidden)
    while names := node.names & system.model.definitions.keys():
        node = substitute(substitute(node, {name: system.model.definitions[name] for name in names}), hidden)
    return substitute(system.prepared(node), {value.name: symbol(name) for name, value in hidden.items()})


def with_levels(system: System, node: Expr) -> Expr:
    """With each conserved total as the file gives it."""
    levels = {
        total: next((symbol(name) for name in system.model.parameters if is_level(system, total, name)), level)
        for total, level in system.levels.items()
        if level is not None
    }
    return substitute(node, levels)


class Identities:
    """`premises` grow with each identity that is shown, by what its certificate and the totals need."""

    def __init__(self, system: System, premises: Premises) -> None:
        self._system, self._shop = system, Workshop(system, keep_zeros=False)
        self._setting = Setting(system.model, system.states, free=self._shop.setting.free)
        inequalities = (condition for condition in premises.required if condition.relation != "=")
        self._facts = [Fact(self._shop.level(c.excess), c.sign == Sign.POSITIVE) for c in inequalities]
        self.premises = premises.without_assumptions()

    def equal(self, left: Expr, right: Expr) -> bool:
        """True only with a certificate."""
        first, second = (
            _with_roots(with_levels(self._system, substitute(side, self._system.fixed))) for side in (left, right)
        )
        if first.op == second.op == "max":
            pairs = ((first, second), (second, first))
            return all(any(self.equal(x, y) for y in _branches(b)) for a, b in pairs for x in _branches(a))
        self._shop.renew(1.0)
        with self._shop.supposing(self._facts, may_assume=False), suppress(OverBudget, ZeroDivisionError):
            for certificate in filter(None, map(self._shop.certify, self._theorems(first, second))):
                used = (Hypothesis.positive(fact.value, fact.strict) for fact in certificate.hypotheses)
                self.premises = self.premises.given([*used, *self._totals_used(left, right)])
                return True
        return False

    def _totals_used(self, left: Expr, right: Expr) -> list[Hypothesis]:
        """The value of each total that the two sides do not hold alike."""
        names = [name for name in self._system.levels if (name in left.names) != (name in right.names)]
        values = ((symbol(name), with_levels(self._system, symbol(name))) for name in names)
        return [Hypothesis(name, "=", value) for name, value in values if value != name]

    def _theorems(self, first: Expr, second: Expr) -> Iterator[Identity]:
        yield Identity(self._setting, (first - second,))
        if "sqrt" in first.ops | second.ops:
            splits = [_root_and_rest(side) for side in (first, second)]
            for way in (1, -1):
                (a, b, square), (c, d, other) = splits
                yield Identity(self._setting, (a - c, square - other), (b * way, d * way))


def _with_roots(root: Expr) -> Expr:
    def as_root(node: Expr) -> Expr | None:
        is_root = node.op == "pow" and not node.args[1].names and is_zero(node.args[1] * 2 - ONE)
        return call("sqrt", _with_roots(node.args[0])) if is_root else None

    return transform(root, as_root)


def _branches(node: Expr) -> list[Expr]:
    return [branch for arg in node.args for branch in _branches(arg)] if node.op == "max" else [node]


def _is_linear_in(node: Expr, root: Expr) -> bool:
    holding = [arg for arg in node.args if root in arg.walk()]
    if node == root or not holding:
        return True
    is_linear = node.op in ("add", "neg") or (node.op == "mul" and len(holding) == 1)
    return is_linear and all(_is_linear_in(arg, root) for arg in holding)


def _root_and_rest(node: Expr) -> tuple[Expr, Expr, Expr]:
    """As a + b*sqrt(r): gives a, something with the sign of b, and b^2*r."""
    roots = list({part: None for part in node.walk() if part.op == "sqrt"})
    if len(roots) == 1 and _is_linear_in(node, roots[0]):
        rest, whole = (transform(node, {roots[0]: value}.get) for value in (ZERO, ONE))
        return rest, whole - rest, (whole - rest) ** 2 * roots[0].args[0]
    return ZERO, *_sign_and_square(node)


def _sign_and_square(node: Expr) -> tuple[Expr, Expr]:
    if node.op == "sqrt":
        return ONE, node.args[0]
    if node.op not in ("mul", "inv"):
        return node, node**2
    signs, squares = map(multiply, zip(*map(_sign_and_square, node.args), strict=True))
    return (signs, squares) if node.op == "mul" else (ONE / signs, ONE / squares)
