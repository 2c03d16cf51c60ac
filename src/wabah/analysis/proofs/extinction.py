"""Global stability of the disease-free state, by a linear Lyapunov function (Shuai and van den Driessche, 2013)."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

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
State = Mapping[str, Expr]


def dies_out(
    found: Basics, state: Mapping[str, Expr], linear: Linearisation, facts: Sequence[Fact]
) -> Certificate | None:
    shop, region, positivity = found.shop, found.the_region, found.the_positivity
    if not region or not positivity or not positivity.is_unconditional or not region.bounds_every_class:
        return None
    with shop.supposing([*facts, *found.hypotheses]), suppress(OverBudget, ZeroDivisionError):
        for own, ceiling, is_cautious in _attempts(shop, region, state, linear):
            for weights, margins in _functions(shop, ceiling, linear, is_cautious):
                chain = find_chain(shop, state, list(margins))
                theorem = DiesOut(shop.setting, state, positivity, own, weights, margins, chain or ())
                if chain is not None and (certificate := shop.certify(theorem)):
                    return certificate
    return None


def _attempts(
    shop: Workshop, region: Region, state: State, linear: Linearisation
) -> Iterator[tuple[Region, State, bool]]:
    """A region, the state in it at which infection is worst, and whether to do without removals that saturate.
    Those that hold up to R0 = 1 come first."""
    yield region, state, False
    at_risk = frozenset[str]().union(*(shop.setting.rates[name].names for name in linear.classes))
    present = [name for name, value in state.items() if value != ZERO and name in at_risk]
    higher = {name: _balance(shop, name, linear) or state[name] for name in present}
    capped = []
    for limits in dict.fromkeys(tuple(own[name] for name in present) for own in (state, higher)):
        ceiling = {**state, **dict(zip(present, limits, strict=True))}
        if own := _capped_together(shop, region, ceiling, present) or _capped_in_turn(shop, region, ceiling, present):
            capped.append((own, ceiling))
            yield own, ceiling, False
    saturates = any(_saturating(shop, name) for name in linear.classes)
    yield from ((own, ceiling, True) for own, ceiling in [(region, state), *capped] if saturates)
    for bound in region.bounds:
        members = [name for name in present if name in bound.classes]
        for name in members if bound.upper and len(members) > 1 else ():
            yield region, {**state, **dict.fromkeys(members, ZERO), name: bound.limit}, saturates


def _capped_together(shop: Workshop, region: Region, ceiling: State, present: Sequence[str]) -> Region | None:
    """Each at the rate at which it falls when all are too large in the same proportion."""
    bounds = []
    for name in present:
        slopes = (
            substitute(derivative(shop.setting.rates[name], other), ceiling) * ceiling[other] for other in present
        )
        bounds.append(Bound((name,), ceiling[name], shop.short(-add(slopes) / ceiling[name]), len(region.bounds)))
    capped = Region(shop.setting, (*region.bounds, *bounds))
    is_kept = all(bound.rate != ZERO for bound in bounds) and shop.shows(
        o for bound in bounds for o in capped.of_bound(bound)
    )
    return capped if is_kept else None


def _capped_in_turn(shop: Workshop, region: Region, ceiling: State, present: Sequence[str]) -> Region | None:
    """Each leans on those before it. One that is fed by the rest of its population also falls as that does."""

    def with_cap(before: Region, name: str) -> Iterator[Region]:
        slopes = {other: substitute(derivative(shop.setting.rates[name], other), ceiling) for other in present}
        for rate in dict.fromkeys(gain - slopes[name] for gain in (ZERO, *(slopes[o] for o in present if o != name))):
            bound = Bound((name,), ceiling[name], shop.short(rate), len(before.bounds))
            after = Region(shop.setting, (*before.bounds, bound))
            if bound.rate != ZERO and shop.shows(after.of_bound(bound)):
                yield after

    left = list(present)
    while left:
        step = next(((name, after) for name in left for after in with_cap(region, name)), None)
        if step is None:
            return None
        left.remove(step[0])
        region = step[1]
    return region


def _saturating(shop: Workshop, name: str) -> list[Expr]:
    """The ways out of a class, such as limited treatment, whose rate per head falls as it fills."""
    terms = shop.system.flows.terms[name]
    return [
        shop.level(term.value) for term in terms if not term.is_inflow and term.product.below and term.classes == {name}
    ]


def _balance(shop: Workshop, name: str, linear: Linearisation) -> Expr | None:
    """The level above which contact takes more from a class than recovery gives back."""
    for other in linear.classes:
        slope = derivative(shop.setting.rates[name], other)
        gain, loss = substitute(slope, {name: ZERO}), -derivative(slope, name)
        if gain != ZERO and loss != ZERO and shop.setting.is_constant(gain / loss):
            return shop.short(gain / loss)
    return None


def _functions(
    shop: Workshop, ceiling: State, linear: Linearisation, is_cautious: bool
) -> Iterator[tuple[Weights, Weights]]:
    """Weights c with c(V - F) zero but in the classes that receive infections, or else equal to 1 in every class."""
    pairs = zip(linear.transitions, linear.new, strict=True)
    entries = [[substitute(shop.level(v - f), ceiling) for v, f in zip(*rows, strict=True)] for rows in pairs]
    for i, name in enumerate(linear.classes if is_cautious else ()):
        entries[i][i] += substitute(derivative(add(_saturating(shop, name)), name), ceiling)
    algebra = Field([entry for row in entries for entry in row], shop.budget, shop.system.model.parameters)
    columns: Matrix = [list(map(algebra, column)) for column in zip(*entries, strict=True)]
    size, receiving = range(len(columns)), linear.receiving
    blocks = diagonal_blocks(len(columns), lambda i, j: bool(columns[i][j]))
    firsts = [next(i for i in block if i in receiving) for block in blocks if set(block) & set(receiving)]

    def written(values: Mapping[int, Rational]) -> Weights:
        shorten = shop.system.notation.shortener(algebra)
        return {
            linear.classes[i]: shop.system.notation.unabbreviated(shorten(values[i]))
            for i in sorted(values)
            if values[i]
        }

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
