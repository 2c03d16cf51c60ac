"""What the rates divide by. A solution exists only while none of these is 0."""

from wabah.checker.setting import Setting
from wabah.checker.signs import NONNEGATIVE, POSITIVE
from wabah.model.calculus import delayed, without_lags
from wabah.model.expression import Expr, split_product


def open_divisors(setting: Setting, roots: list[Expr]) -> list[Expr]:
    """What these expressions divide by, unless its form shows it to be positive for all non-negative classes."""
    domain = setting.domain()
    found: list[Expr] = []
    for root in roots:
        for node in root.walk():
            if node.op == "inv" or (node.op == "pow" and domain.sign(node.args[1]) < NONNEGATIVE):
                found += _factors(node.args[0])
    varying = (divisor for divisor in found if not divisor.names.isdisjoint(setting.classes))
    unsure = (divisor for divisor in varying if domain.sign(divisor, []) < POSITIVE)
    return list(dict.fromkeys(_as_it_is_now(setting, divisor) for divisor in unsure))


def _factors(node: Expr) -> list[Expr]:
    """A product or a power is 0 only where one of these is."""
    if node.op == "pow":
        return _factors(node.args[0])
    if node.op in ("mul", "neg"):
        _, above, _ = split_product(node)
        return [part for factor in above for part in _factors(factor)]
    return [node]


def _as_it_is_now(setting: Setting, divisor: Expr) -> Expr:
    """N(t - tau) stays positive if N does."""
    now = without_lags(divisor)
    for node in divisor.walk():
        if node.op == "lag" and divisor == delayed(now, set(setting.classes), node.args[0]):
            return now
    return divisor
