"""The totals that are constant on an attractor, because N' = p (K - N) with p > 0."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wabah.algebra.rational import Field
from wabah.analysis.proofs.prover import Prover
from wabah.checker.arithmetic import is_zero
from wabah.checker.limit_system import LimitSystem, SteadyTotal
from wabah.checker.setting import Setting
from wabah.checker.theorems.persistence import Persistent
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol


def with_steady_totals(prover: Prover, persistence: Persistent) -> Persistent:
    """With a stage for each such population."""
    for classes in prover.system.flows.populations(list(prover.setting.reduced)):
        removable = [name for name in classes if name not in prover.system.infected]
        if len(classes) == 1 or not removable:
            continue
        known = persistence.attractor
        for limit in _limits(prover, classes):
            total = SteadyTotal(classes, limit, _best_to_remove(known, classes, removable))
            if prover.shows(total.obligations(known)):
                persistence = replace(persistence, stages=(*persistence.stages, total))
                break
    return persistence


def removed_in_general(prover: Prover, freed: Setting) -> dict[str, Expr]:
    """With its formula K in place of the number, for each total that has N' = r (K - N) whatever the parameters are."""
    found = {}
    for name, value in freed.removed.items():
        others = value - substitute(value, dict.fromkeys(freed.classes, ZERO))
        rate = freed.rate_of(symbol(name) - others)
        speed = prover.simplified(-derivative(rate, name))
        if speed == ZERO or not freed.is_constant(speed):
            continue
        limit = prover.simplified(symbol(name) - others + rate / speed)
        if freed.is_constant(limit) and is_zero(substitute(limit, prover.setting.given) + others - value):
            found[name] = limit + others
    return found


def _limits(prover: Prover, classes: Sequence[str]) -> Iterator[Expr]:
    """The K of each factor N - K in the rate of the total."""
    total = add(map(symbol, classes))
    rate = prover.setting.rate_of(total)
    algebra = Field([rate, total], prover.budget, prover.system.model.parameters)
    if not (value := algebra(rate)):
        return
    first = algebra.index[classes[0]]
    for factor, _ in algebra.factor(value.above)[1]:
        if factor.degrees()[first] == 1:
            limit = algebra(total) - algebra.whole(factor) / algebra.whole(factor.derivative(first))
            written = algebra.written_out(limit.above) / algebra.written_out(limit.below)
            if limit and prover.setting.is_constant(written):
                yield prover.simplified(written)


def _best_to_remove(known: LimitSystem, classes: Sequence[str], removable: Sequence[str]) -> str:
    """The last of those that stand in the fewest other rates, apart from the total itself."""

    def count_of_uses(name: str) -> int:
        setting = SteadyTotal(tuple(classes), ONE, name).after(known).setting
        rates = (setting.with_totals_at_their_levels(rate) for other, rate in setting.rates.items() if other != name)
        return sum(name in rate.names for rate in rates)

    return min(reversed(removable), key=count_of_uses)
