"""What R0 < 1, R0 <= 1 and R0 > 1 say of the parameters, as inequalities without a square root.

R0 is on the same side of 1 as its square, and a maximum is below 1 if all its branches are. For R0 = u + sqrt(D), put
b = 2u + D - u^2, so that

    1 - b = (1 - u - sqrt(D)) (1 - u + sqrt(D)).

Then R0 < 1 exactly where u < 1 and b < 1. If D >= u^2 the second factor is at least 1, so b is on the same side of 1 as
R0. That is the case of a host and a vector with a direct route too, where b = K11 + K12 K21. For two groups, R0 is at
least K11 and K22, whose mean is u, so those can stand in the place of u.
"""

from collections.abc import Sequence
from contextlib import suppress

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.analysis.proofs.problem import R0Facts
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.roots import roots_in
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.status import Status
from wabah.checker.arithmetic import is_zero
from wabah.checker.signs import Fact
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, add, as_number, summands, symbol

_SHARE = 0.1
# No model can use a name with a space.
_ROOT = "the root"  # not prose


def r0_facts(prover: Prover, r0: Reproduction) -> R0Facts:
    def positive(value: Expr) -> Fact:
        return Fact(prover.in_setting(value), strict=True)

    formula = r0.over_totals(prover.system) if r0.formula_status == Status.PROVED else None
    if formula is None:
        return R0Facts()
    state = r0.form.over_totals(prover.system).values() if r0.form else ()
    branches = _branches(prover, formula, [root for value in state for root in roots_in(value)])
    below = [positive(ONE - branch) for branch in branches if branch.names]
    above, provided = [], []
    # Of several branches, R0 > 1 does not say which is above 1.
    if len(branches) == 1 and branches[0].names:
        above = [positive(branches[0] - ONE)]
    if r0.derivation:
        provided = [positive(r0.derivation.written_out(prover.system, node)) for node in r0.derivation.provided]
    as_a_root = [positive(formula - ONE)] if not above and "sqrt" in formula.ops and "max" not in formula.ops else []
    return R0Facts(tuple(below), tuple(above), tuple(provided), formula, as_a_root=tuple(as_a_root))


def _branches(prover: Prover, formula: Expr, at_rest: Sequence[Expr]) -> list[Expr]:
    """R0 < 1 exactly where all of these are below 1, and so for R0 <= 1. Empty if R0 is not that simple. The roots
    of the values `at_rest` stay as they are."""
    if formula.op == "max":
        first, second = (_branches(prover, part, at_rest) for part in formula.args)
        return first + second if first and second else []
    if formula.op == "sqrt":
        return _branches(prover, formula.args[0], at_rest)
    if "sqrt" not in transform(formula, dict.fromkeys(at_rest, symbol(_ROOT)).get).ops:
        return [formula]
    with suppress(OverBudget, ZeroDivisionError):
        return _of_a_larger_root(prover, formula)
    return []


def _of_a_larger_root(prover: Prover, formula: Expr) -> list[Expr]:
    """Of u + v sqrt(d), where v is a positive number."""
    roots = {node for node in formula.walk() if node.op == "sqrt"}
    if len(roots) != 1:
        return []
    root = roots.pop()
    linear = transform(formula, lambda node: symbol(_ROOT) if node == root else None)
    u, v = substitute(linear, {_ROOT: ZERO}), derivative(linear, _ROOT)
    if (as_number(v) or 0) <= 0 or not is_zero(linear - u - v * symbol(_ROOT)):
        return []
    excess = prover.in_setting(v * v * root.args[0] - u * u)
    algebra = Field([excess], Budget(_SHARE), prover.system.model.parameters)
    notation = prover.system.notation
    excess = notation.unabbreviated(notation.shortener(algebra)(algebra(excess)))
    branch = prover.simplified(prover.in_setting(u * 2)) + excess
    is_plain = prover.witness_in(prover.setting.domain(), excess, False, Budget(_SHARE)) is not None
    if is_plain:
        return [branch]
    return [branch, *(map(prover.simplified, _diagonal(prover, u, v, root.args[0])))]


def _diagonal(prover: Prover, u: Expr, v: Expr, radicand: Expr) -> list[Expr]:
    """K11 and K22, if the radicand is (K11 - K22)^2 plus what is plainly not negative. Otherwise their mean u."""
    first, *rest = summands(radicand)
    if first.op == "pow" and as_number(first.args[1]) == 2:
        domain, others = prover.setting.domain(), prover.in_setting(add(rest))
        if prover.witness_in(domain, others, False, Budget(_SHARE)) is not None:
            return [prover.in_setting(u + v * first.args[0] * sign) for sign in (1, -1)]
    return [u]
