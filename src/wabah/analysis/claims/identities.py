"""Whether two formulas in the parameters are the same function.

Rational formulas are equal if their difference is zero. With a square root, a + b sqrt(r) equals c + d sqrt(s) if a =
c, b^2 r = d^2 s, and b and d have the same sign. Two maxima are equal if each branch of either is a branch of the
other.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from wabah.algebra.budget import OverBudget
from wabah.algebra.signs import Sign
from wabah.analysis.claims.trials import is_level
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.structure.system import System
from wabah.checker.arithmetic import is_zero
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact
from wabah.checker.theorems.identity import Identity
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
    levels = {}
    for total, initial_value in system.levels.items():
        if initial_value is not None:
            parameters = [name for name in system.model.parameters if is_level(system, total, name)]
            levels[total] = symbol(parameters[0]) if parameters else initial_value
    return substitute(node, levels)


class Identities:
    """`premises` grow with each identity that is shown, by what its certificate and the totals need."""

    def __init__(self, system: System, premises: Premises) -> None:
        self._system, self._prover = system, Prover(system, keeps_zeros=False)
        self._setting = Setting(system.model, system.states, free=self._prover.setting.free)
        self._facts = [
            Fact(self._prover.in_setting(condition.excess), strict=condition.sign == Sign.POSITIVE)
            for condition in premises.required
            if condition.relation != "="
        ]
        self.premises = premises.without_assumptions()

    def equal(self, left: Expr, right: Expr) -> bool:
        """True only with a certificate."""
        prover, first, second = self._prover, self._comparable(left), self._comparable(right)
        if first.op == second.op == "max":
            return self._has_the_branches_of(second, first) and self._has_the_branches_of(first, second)
        with (
            prover.own_budget(1.0),
            prover.supposing(self._facts, may_assume=False),
            suppress(OverBudget, ZeroDivisionError),
        ):
            for theorem in self._theorems(first, second):
                if certificate := prover.certify(theorem):
                    used = (Hypothesis.positive(fact.value, fact.strict) for fact in certificate.hypotheses)
                    self.premises = self.premises.given([*used, *self._totals_used(left, right)])
                    return True
        return False

    def _comparable(self, side: Expr) -> Expr:
        return _with_roots(with_levels(self._system, substitute(side, self._system.fixed)))

    def _has_the_branches_of(self, maximum: Expr, other: Expr) -> bool:
        return all(any(self.equal(wanted, own) for own in _branches(maximum)) for wanted in _branches(other))

    def _totals_used(self, left: Expr, right: Expr) -> list[Hypothesis]:
        """The value of each total that the two sides do not hold alike."""
        names = [name for name in self._system.levels if (name in left.names) != (name in right.names)]
        values = ((symbol(name), with_levels(self._system, symbol(name))) for name in names)
        return [Hypothesis(name, "=", value) for name, value in values if value != name]

    def _theorems(self, first: Expr, second: Expr) -> Iterator[Identity]:
        yield Identity(self._setting, (first - second,))
        if "sqrt" in first.ops | second.ops:
            one, other = _as_surd(first), _as_surd(second)
            differences = one.rest - other.rest, one.square - other.square
            for sign in (1, -1):
                yield Identity(self._setting, differences, (one.sign * sign, other.sign * sign))


def _with_roots(root: Expr) -> Expr:
    """With sqrt(x) for each x^(1/2)."""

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


class _Surd(NamedTuple):
    """a + b sqrt(r), as a, something with the sign of b, and b^2 r."""

    rest: Expr
    sign: Expr
    square: Expr


def _as_surd(node: Expr) -> _Surd:
    roots = [part for part in node.walk() if part.op == "sqrt"]
    if len(roots) == 1 and _is_linear_in(node, roots[0]):
        a = transform(node, {roots[0]: ZERO}.get)
        b = transform(node, {roots[0]: ONE}.get) - a
        return _Surd(a, b, b**2 * roots[0].args[0])
    return _as_one_root(node)


def _as_one_root(node: Expr) -> _Surd:
    """With a = 0, so that sqrt(x)*sqrt(y)/z can be compared with sqrt(x*y/z^2)."""
    if node.op == "sqrt":
        return _Surd(ZERO, ONE, node.args[0])
    if node.op not in ("mul", "inv"):
        return _Surd(ZERO, node, node**2)
    factors = [_as_one_root(arg) for arg in node.args]
    sign, square = multiply(factor.sign for factor in factors), multiply(factor.square for factor in factors)
    if node.op == "inv":
        return _Surd(ZERO, ONE / sign, ONE / square)
    return _Surd(ZERO, sign, square)
