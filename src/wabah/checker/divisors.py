"""What the rates divide by. A solution exists only while none of these is 0, and while its powers are real."""

# not prose: its label is for whoever writes a method

from collections.abc import Iterator

from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Fact
from wabah.model.calculus import delayed, without_lags
from wabah.model.expression import Expr, as_number, split_product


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


def powers_are_real(setting: Setting, facts: tuple[Fact, ...]) -> Iterator[Obligation]:
    """Where these facts hold. A power such as (1 - R/K)^1.5 is Lipschitz, but a solution ends when R passes K."""
    powers = (node.args for node in setting.parts_of_rates() if node.op == "pow")
    bases = (base for base, exponent in powers if (n := as_number(exponent)) is None or n.denominator != 1)
    for base in dict.fromkeys(bases):
        if not setting.is_constant(base) and setting.domain().sign(base, []) < NONNEGATIVE:
            yield Obligation("the base of a power in the rates", base, "nonnegative", facts)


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
