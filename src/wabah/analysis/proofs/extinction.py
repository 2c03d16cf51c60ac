"""Global stability of the disease-free state, by a linear Lyapunov function (Shuai and van den Driessche, 2013)."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from wabah.algebra.budget import OverBudget
from wabah.algebra.graphs import diagonal_blocks
from wabah.algebra.matrices import Matrix, solve
from wabah.algebra.rational import Field, Rational
from wabah.analysis.proofs.basics import Basics
from wabah.analysis.proofs.lasalle import find_chain
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.checker.arithmetic import Fact
from wabah.checker.core import Certificate
from wabah.checker.lyapunov import DiesOut
from wabah.checker.regions import Bound, Region
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ZERO, Expr, add

Weights = dict[str, Expr]


def dies_out(
    found: Basics, state: Mapping[str, Expr], linear: Linearisation, facts: Sequence[Fact]
) -> Certificate | None:
    shop, region, positivity = found.shop, found.the_region, found.the_positivity
    if not region or not positivity or positivity.conditions or not region.bounds_every_class:
        return None
    with shop.supposing([*facts, *found.hypotheses]), suppress(OverBudget, ZeroDivisionError):
        for own, ceiling in _regions(shop, region, state, linear):
            for weights, margins in _functions(shop, ceiling, linear):
                chain = find_chain(shop, state, list(margins))
                if chain is not None and (
                    certificate := shop.certify(DiesOut(shop.setting, state, positivity, own, weights, margins, chain))
                ):
                    return certificate
    return None


def _regions(
    shop: Workshop, region: Region, state: Mapping[str, Expr], linear: Linearisation
) -> Iterator[tuple[Region, Mapping[str, Expr]]]:
    """The region as it is, and then with each healthy class capped: at its value without disease, or else at the level
    above which contact takes more from it than recovery gives back. With each, where infection is worst."""
    yield region, state
    setting, stage = shop.setting, len(region.bounds)
    present = [name for name, value in state.items() if value != ZERO]
    higher = {name: _balance(shop, name, linear) or state[name] for name in present}
    for limits in ({name: state[name] for name in present}, higher)[
        : 1 + any(higher[name] != state[name] for name in present)
    ]:
        scaled = dict.fromkeys(state, ZERO) | limits
        bounds = []
        for name in present:
            # Its rate of approach, when all the healthy classes are too large in the same proportion.
            rate = (
                -add(substitute(derivative(setting.rates[name], other), scaled) * limits[other] for other in present)
                / limits[name]
            )
            bounds.append(Bound((name,), limits[name], shop.short(rate), stage))
        for kept in (bounds, [replace(bound, rate=ZERO) for bound in bounds]):
            capped = Region(setting, (*region.bounds, *kept))
            if shop.shows(obligation for bound in kept for obligation in capped.of_bound(bound)):
                yield capped, scaled
                break


def _balance(shop: Workshop, name: str, linear: Linearisation) -> Expr | None:
    for other in linear.classes:
        slope = derivative(shop.setting.rates[name], other)
        gain, loss = substitute(slope, {name: ZERO}), -derivative(slope, name)
        if gain != ZERO and loss != ZERO and shop.setting.is_constant(gain / loss):
            return shop.short(gain / loss)
    return None


def _functions(shop: Workshop, ceiling: Mapping[str, Expr], linear: Linearisation) -> Iterator[tuple[Weights, Weights]]:
    """Weights c with c(V - F) zero but in the classes that receive infections, or else equal to 1 in every class."""
    pairs = zip(linear.transitions, linear.new, strict=True)
    entries = [[substitute(shop.level(v - f), ceiling) for v, f in zip(*rows, strict=True)] for rows in pairs]
    algebra = Field([entry for row in entries for entry in row], shop.budget, shop.system.model.parameters)
    columns: Matrix = [list(map(algebra, column)) for column in zip(*entries, strict=True)]
    size, receiving = range(len(columns)), linear.receiving
    blocks = diagonal_blocks(len(columns), lambda i, j: bool(columns[i][j]))
    firsts = [next(i for i in block if i in receiving) for block in blocks if set(block) & set(receiving)]

    def written(values: Mapping[int, Rational]) -> Weights:
        shorten = shop.system.shortener(algebra)
        return {linear.classes[i]: shop.system.unabbreviated(shorten(values[i])) for i in sorted(values) if values[i]}

    for fixed in dict.fromkeys([tuple(receiving), tuple(firsts)]):
        free = [i for i in size if i not in fixed]
        right = [[-sum((columns[j][k] for k in fixed), algebra.zero)] for j in free]
        solved = solve([[columns[j][i] for i in free] for j in free], right)
        weights = dict.fromkeys(fixed, algebra.one) | {i: row[0] for i, row in zip(free, solved, strict=True)}
        margins = {k: sum((columns[k][i] * weights[i] for i in size), algebra.zero) for k in fixed}
        if fixed and all(margins.values()):
            yield written(weights), written(margins)
    if shop.at_values:
        solved = solve(columns, [[algebra.one] for _ in size])
        yield written({i: row[0] for i, row in enumerate(solved)}), written(dict.fromkeys(size, algebra.one))
