"""Local stability for all parameters, by the Hurwitz determinants of the factors of the characteristic polynomial."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from wabah.algebra.budget import OverBudget
from wabah.algebra.graphs import submatrix
from wabah.algebra.rational import Field
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.stability_forms import EIGENVALUE, monic_factors
from wabah.checker.arithmetic import Fact, Rejected
from wabah.checker.core import Certificate
from wabah.checker.stability import Factors, Grid, LocallyStable, ThresholdAtOne, linearised
from wabah.model.calculus import substitute
from wabah.model.expression import Expr, symbol

_LARGEST = 12
_HIGHEST_DEGREE = 5


def _factors(shop: Workshop, matrix: Grid) -> Factors:
    """Blocks split the polynomial, and factoring finds the rest, such as A + B and A - B for two equal patches."""
    algebra = Field(
        [*(entry for row in matrix for entry in row), symbol(EIGENVALUE)], shop.budget, shop.system.model.parameters
    )
    found = monic_factors(algebra, [list(map(algebra, row)) for row in matrix])
    if any(len(coefficients) > _HIGHEST_DEGREE + 1 for coefficients in found):
        raise OverBudget
    written = (
        (tuple(algebra.written_out(c.above) / algebra.written_out(c.below) for c in cs[1:]), order)
        for cs, order in found.items()
    )
    return tuple(factor for factor, order in written for _ in range(order))


def locally_stable(shop: Workshop, state: Mapping[str, Expr], facts: Sequence[Fact]) -> Certificate | None:
    with shop.supposing(facts, may_assume=False), suppress(OverBudget, ZeroDivisionError, Rejected):
        if len(shop.setting.classes) <= _LARGEST:
            return shop.certify(LocallyStable(shop.setting, state, _factors(shop, linearised(shop.setting, state))))
    return None


def threshold_at_one(
    shop: Workshop, state: Mapping[str, Expr], linear: Linearisation, facts: Sequence[Fact]
) -> Certificate | None:
    new = [[substitute(shop.level(entry), state) for entry in row] for row in linear.new]
    rest = [i for i, name in enumerate(shop.setting.reduced) if name not in linear.classes]
    with shop.supposing(facts), suppress(OverBudget, ZeroDivisionError, Rejected):
        if len(shop.setting.classes) <= 2 * _LARGEST:
            factors = _factors(shop, submatrix(linearised(shop.setting, state), rest))
            return shop.certify(ThresholdAtOne(shop.setting, state, linear.classes, new, factors))
    return None
