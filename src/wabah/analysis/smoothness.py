"""Whether rates have a derivative at a state. A Jacobian means nothing without that.

The rules of calculus give a slope to if(I > 0, r, 0) and to max(E, I) at 0, by picking a side. They are wrong there,
so every linearisation first asks this module.
"""

from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum

from wabah.algebra.reals import Real, enclose, sign
from wabah.algebra.signs import Sign, Signs
from wabah.model.calculus import on_branch, substitute, switching_function, transform
from wabah.model.expression import COMPARISONS, SWITCHES, ZERO, Expr, as_number
from wabah.model.terms import vanishes

# Whether an expression is 0 at the state in question; None where that is not known.
ZeroTest = Callable[[Expr], bool | None]


class Smoothness(IntEnum):
    BROKEN = 0
    CONTINUOUS = 1
    DIFFERENTIABLE = 2
    TWICE_DIFFERENTIABLE = 3


def at_point(values: Mapping[str, Real]) -> ZeroTest:
    def is_zero(node: Expr) -> bool | None:
        if not node.names <= values.keys():
            return None
        value = enclose([node], values)[0]
        found = None if value is None else sign(value)
        return None if found is None else found == 0

    return is_zero


def at_formulas(state: Mapping[str, Expr], signs: Signs, in_general: bool = False) -> ZeroTest:
    """For all parameters; or `in_general`, for all but those that put the state on a switch by coincidence."""

    def is_zero(node: Expr) -> bool | None:
        there = substitute(node, state)
        if there.op in (*COMPARISONS, "and", "or"):
            return None
        found = signs.of(there)
        if found == Sign.ZERO:
            return True
        return False if in_general or not found & Sign.ZERO else None

    return is_zero


def smoothness(rates: Iterable[Expr], classes: Iterable[str], is_zero: ZeroTest) -> Smoothness:
    """The most that the form of the rates shows. A product x*h, where x is 0 and differentiable, is differentiable as
    soon as h is continuous: so I*min(S, K) has a derivative at I = 0 even where S = K."""
    varying = frozenset(classes)

    def of(node: Expr) -> Smoothness:
        if node.name or node.names.isdisjoint(varying):
            return Smoothness.TWICE_DIFFERENTIABLE
        parts = [of(arg) for arg in node.args]
        if node.op == "mul" and min(parts) == Smoothness.CONTINUOUS:
            factors = zip(node.args, parts, strict=True)
            if any(part >= Smoothness.DIFFERENTIABLE and is_zero(factor) for factor, part in factors):
                return Smoothness.DIFFERENTIABLE
        if node.op == "if" and parts[0] > Smoothness.BROKEN and (is_false := is_zero(node.args[0])) is not None:
            return parts[2] if is_false else parts[1]
        return min(_of_operation(node, is_zero), *parts)

    return min(map(of, rates), default=Smoothness.TWICE_DIFFERENTIABLE)


def _of_operation(node: Expr, is_zero: ZeroTest) -> Smoothness:
    """Of the outermost operation alone."""
    critical = node.args[0] if node.op in ("inv", "log", "sqrt", "pow") else switching_function(node)
    order = as_number(node.args[1]) if node.op == "pow" else None
    is_polynomial = order is not None and order.denominator == 1 and order >= 0
    if critical is None or is_polynomial or is_zero(critical) is False:
        return Smoothness.TWICE_DIFFERENTIABLE
    if node.op in ("min", "max", "abs", "sqrt"):
        return Smoothness.CONTINUOUS
    if order is None or order < 0:
        return Smoothness.BROKEN
    if order < 1:
        return Smoothness.CONTINUOUS
    return Smoothness.DIFFERENTIABLE if order < 2 else Smoothness.TWICE_DIFFERENTIABLE


def without_guards(root: Expr, signs: Signs) -> Expr:
    """Without the switches that never act while the classes are non-negative, such as max(I, 0), abs(I) and
    if(I > 0, beta*S*I, 0). Programs have them to guard against rounding."""

    def unguarded(node: Expr) -> Expr | None:
        if node.ops.isdisjoint(SWITCHES):
            return node
        function = switching_function(node.args[0] if node.op == "if" else node)
        if function is None or node.op in ("step", *COMPARISONS):
            return None
        found = signs.of(function)
        if found not in Sign.NONNEGATIVE and found not in Sign.NONPOSITIVE:
            return None
        side = 1 if found in Sign.NONNEGATIVE else -1
        if node.op != "if":
            return without_guards(on_branch(node, side), signs)
        # Where the function is 0 the other branch is taken, so there the two must agree.
        compared = node.args[0].args
        is_on_a_name = ZERO in compared and all(part.op == "name" or part == ZERO for part in compared)
        if not is_on_a_name or not all(vanishes(branch, function.names) for branch in node.args[1:]):
            return None
        return without_guards(node.args[2] if on_branch(node.args[0], side) == ZERO else node.args[1], signs)

    return transform(root, unguarded, fold=False)
