"""Bounds that hold on every solution which is bounded for all time, and so hold eventually on any solution.

The *sharp* bounds put an uninfected class, or a total, at most at its disease-free value. A class may lean on the
bounds of others, as the susceptible and the vaccinated do on each other. Where those bounds are not enough, the best
bound on a class or a total is found by a linear program. A total N that deaths from the disease lower is bounded below
by way of a weighted total, such as S + I + (1 + d/gamma) R, whose rate is free of those deaths. Lastly, the
share of a class in such a total may be bounded, as S/N is by vaccination.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, log10
from typing import Any

from flint import fmpq

from wabah.algebra.graphs import strong_components
from wabah.algebra.rational import Rational
from wabah.algebra.reals import as_fraction, exact
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Form, Forms, combined
from wabah.analysis.proofs.methods.linear_lyapunov.programs import (
    TIE,
    Column,
    Rooms,
    as_slack,
    best_basis,
    has_signs,
    multipliers,
)
from wabah.checker.complete_solutions import EventualBound, Known, Slack
from wabah.checker.matrices import is_m_matrix
from wabah.checker.theorems.linear_lyapunov import Bounds, Persists
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, add, symbol

Row = tuple[dict[EventualBound, Rational], Slack]

# A bound is worth its place on the page if it gains this share.
_LEAST_GAIN = fmpq(1, 100)
_DIGITS = 4
_DIGITS_OF_WEIGHTS = (4, 6, 9)
_RATES_TRIED = 6
_MULTIPLES_OF_THE_LOSS = (fmpq(1, 3), fmpq(1), fmpq(3, 2), fmpq(5, 2), fmpq(6))


def on_a_sum(classes: Iterable[str], limit: Any, upper: bool = True) -> EventualBound:
    return EventualBound(tuple((name, ONE) for name in classes), limit, upper)


def sharp_bounds(forms: Forms, known: Known, sums: Iterable[Sequence[str]]) -> list[Bounds]:
    """Those that can be shown of these sums of classes, in stages."""
    left: list[EventualBound] = []
    for classes in sums:
        limit = forms.field(add(known.state[name] for name in classes))
        bound = on_a_sum(classes, forms.written(limit))
        is_new = all(forms(bound.room) != forms(room) for room in (*known.rooms, *(own.room for own in left)))
        if limit and is_new and not set(classes) <= set(known.at_rest):
            left.append(bound)
    stages: list[Bounds] = []
    while left and (stage := _next_sharp_stage(forms, Rooms(forms, known), left)):
        stages.append(stage)
        known = stage.after(known)
        left = [bound for bound in left if not any(_implies(own, bound) for own in stage.bounds)]
    return stages


def _implies(first: EventualBound, second: EventualBound) -> bool:
    return first.limit == second.limit and set(first.weights) >= set(second.weights)


def _next_sharp_stage(forms: Forms, rooms: Rooms, left: Sequence[EventualBound]) -> Bounds | None:
    """One bound alone, or else some that lean on each other and on no more."""
    for bound in left:
        if row := _row(forms, rooms, bound, []):
            return _stage(forms, {bound: row})
    singles = [bound for bound in left if len(bound.weights) == 1]
    if len(singles) < 2:
        return None
    rows = {bound: _row(forms, rooms, bound, [own for own in singles if own != bound]) for bound in singles}
    for group in strong_components({bound: list(row[0]) if row else [] for bound, row in rows.items()}):
        own = {bound: row for bound in group if (row := rows[bound]) and row[0].keys() <= set(group)}
        if len(own) == len(group) and forms.prover.shows(is_m_matrix("M", (stage := _stage(forms, own)).matrix)):
            return stage
    return None


def _stage(forms: Forms, rows: Mapping[EventualBound, Row]) -> Bounds:
    matrix = tuple(tuple(forms.written(row.get(other, forms.zero)) for other in rows) for row, _ in rows.values())
    return Bounds(tuple(rows), matrix, tuple(slack for _, slack in rows.values()))


def _rate_of_the_room(forms: Forms, rooms: Rooms, bound: EventualBound) -> Form:
    sign = -forms.one if bound.upper else forms.one
    rate = combined((sign * forms.field(weight), forms(rooms.rate(name))) for name, weight in bound.weights)
    if "sqrt" not in bound.limit.ops:
        return rate
    # At the root K of a quadratic the rate is 0 in value but not in form, so X/K times that form is taken away.
    there = substitute(rooms.known.setting.rate_of(bound.total), rooms.known.state)
    return combined([(forms.one, rate), (-sign * forms.field(there / bound.limit), rooms.form(bound.total))])


def _row(forms: Forms, rooms: Rooms, bound: EventualBound, others: Sequence[EventualBound]) -> Row | None:
    """r' = -M r + slack for the room r of one bound. The plainer kinds of term are tried first."""
    target, beyond = _rate_of_the_room(forms, rooms, bound), rooms.form(-bound.room)
    own = Column(beyond)
    leans = {Column(rooms.form(other.room), cost=TIE): other for other in others}
    known = rooms.columns([*target, *beyond])
    square = Column(forms.times(beyond, beyond), (-bound.room, -bound.room))
    far = [Column(forms.shifted(beyond, by), (-bound.room, *by), TIE) for by in multipliers(beyond, list(target)) if by]
    is_curved = any(len(monomial) == 2 and monomial in target for monomial in square.form)
    for more in ([], known, *([[square], [square, *known]] if is_curved else []), [*far, *known]):
        basis = best_basis(forms, forms.numbers(target), [own, *leans, *more])
        if basis is None or not basis.values.get(own):
            continue
        (solution,) = basis.solved([target])
        if forms.has_sign(solution[own], strict=True) and has_signs(forms, solution):
            row = {other: -solution[column] for column, other in leans.items() if column in solution}
            return {bound: solution[own], **row}, as_slack(forms, solution)
    return None


def best_bound(forms: Forms, known: Known, classes: Sequence[str], upper: bool) -> Bounds | None:
    """On a sum of classes, if it is better than those that are known."""
    rooms, bound = Rooms(forms, known), on_a_sum(classes, ZERO, upper)
    limit = _best_limit(forms, rooms, bound)
    if limit is None or not _gains(forms, rooms, classes, upper, forms.at_sample(limit)):
        return None
    return _with_limit(forms, rooms, bound, limit)


def _best_limit(forms: Forms, rooms: Rooms, bound: EventualBound) -> Rational | None:
    """For the sum X of a bound: the least K with X + t X' <= K for some t > 0, or the greatest with X + t X' >= K."""
    sign, change = forms.one if bound.upper else -forms.one, _rate_of_the_room(forms, rooms, bound)
    target = combined([(-sign, rooms.form(bound.total))])
    limit = Column({(): -sign}, cost=forms.at_sample(sign), is_free=True)
    time = Column(combined([(-forms.one, change)]), cost=TIE)
    basis = best_basis(forms, forms.numbers(target), [limit, time, *rooms.columns([*target, *change])])
    if basis is None or not basis.values.get(time) or not basis.values.get(limit):
        return None
    return basis.solved([target])[0][limit]


def _with_limit(forms: Forms, rooms: Rooms, bound: EventualBound, limit: Rational) -> Bounds | None:
    bound = replace(bound, limit=forms.written(_rounded(forms, limit, bound.upper)))
    row = _row(forms, rooms, bound, [])
    return _stage(forms, {bound: row}) if row else None


def _gains(forms: Forms, rooms: Rooms, classes: Sequence[str], upper: bool, limit: Any) -> bool:
    sign = forms.one if upper else -forms.one
    target = combined([(-sign, rooms.form(add(map(symbol, classes))))])
    column = Column({(): -sign}, cost=forms.at_sample(sign), is_free=True)
    basis = best_basis(forms, forms.numbers(target), [column, *rooms.columns(target)])
    if not limit or basis is None:
        return bool(limit)
    before = basis.values.get(column, fmpq(0))
    return bool(limit < before * (1 - _LEAST_GAIN) if upper else limit > before * (1 + _LEAST_GAIN))


def _rounded(forms: Forms, value: Rational, upwards: bool, digits: int = _DIGITS) -> Rational:
    """A long number, to a few digits."""
    plain = forms.at_sample(value)
    if not forms.prover.at_values or plain <= 0 or (value.value() is not None and plain.height_bits() < 20):
        return value
    unit = Fraction(10) ** (floor(log10(as_fraction(plain))) + 1 - digits)
    return forms.field.constant(exact((ceil if upwards else floor)(as_fraction(plain) / unit) * unit))


def weighted_floor(forms: Forms, known: Known, classes: Sequence[str]) -> Bounds | None:
    """W >= K for the sum W of these classes with weights of at most 1, if that bounds their total better from below.

    For each of some rates r, the weights that give the largest K in W' >= r (K - W) solve a linear program.
    """
    rooms = Rooms(forms, known)
    # A weight is 1 less a discount, so the slack is that of the total less the discounts times those of the classes.
    best = None
    for rate in _rates_of_loss(forms, rooms, classes):
        own = {name: combined([(forms.one, forms(rooms.rate(name))), (rate, forms(symbol(name)))]) for name in classes}
        target = combined((forms.one, form) for form in own.values())
        discounts = {Column(form, cost=TIE): name for name, form in own.items()}
        limit = Column({(): rate}, cost=-1)
        basis = best_basis(forms, forms.numbers(target), [limit, *discounts])
        if basis and basis.values.get(limit, 0) > (best[0] if best else 0):
            best = basis.values[limit], basis, target, discounts, limit
    if best is None or not _gains(forms, rooms, classes, False, best[0]):
        return None
    _, basis, target, discounts, limit = best
    (solution,) = basis.solved([target])
    weights = {name: forms.one - solution.get(column, forms.zero) for column, name in discounts.items()}
    scale = next((weight for weight in weights.values() if forms.at_sample(weight) > 0), forms.one)
    best_limit = solution[limit] / scale
    for digits in _DIGITS_OF_WEIGHTS:
        rounded = {name: _rounded(forms, weight / scale, True, digits) for name, weight in weights.items() if weight}
        bound = EventualBound(tuple((name, forms.written(own)) for name, own in rounded.items()), ZERO, upper=False)
        reached = _best_limit(forms, rooms, bound) if forms.prover.at_values else best_limit
        if reached and forms.at_sample(reached / best_limit) > 1 - _LEAST_GAIN:
            return _with_limit(forms, rooms, bound, reached)
    return None


def _rates_of_loss(forms: Forms, rooms: Rooms, classes: Sequence[str]) -> Iterator[Rational]:
    """The least rate at which a class leaves the total. At the given values, some rates up to the greatest too."""
    change = combined((forms.one, forms(rooms.rate(name))) for name in classes)
    rates = [-change.get((symbol(name),), forms.zero) for name in classes]
    least, most = min(rates, key=forms.at_sample), max(rates, key=forms.at_sample)
    if forms.at_sample(least) <= 0:
        return
    yield least
    if forms.prover.at_values and most != least:
        for k in range(1, _RATES_TRIED + 1):
            yield _rounded(forms, least + (most - least) / forms.field.constant(3**k), upwards=True)


def largest_share(forms: Forms, known: Known, name: str, total: Sequence[str]) -> Bounds | None:
    """x <= W for a class x of the total N, where W is a sum of the others with weights of at most c, so that x/N is at
    most c/(1 + c). For each of some rates r, the least c with (W - x)' >= r (x - W) solves a linear program."""
    rooms, best = Rooms(forms, known), None
    loss = -forms(rooms.rate(name)).get((symbol(name),), forms.zero)
    for rate in (loss * forms.field.constant(multiple) for multiple in _MULTIPLES_OF_THE_LOSS):
        own = {one: combined([(forms.one, forms(rooms.rate(one))), (rate, forms(symbol(one)))]) for one in total}
        target = combined([(-forms.one, own.pop(name))])
        largest = Column(combined((-forms.one, form) for form in own.values()), cost=1)
        discounts = {Column(form, cost=TIE): other for other, form in own.items()}
        linear = [(), *((symbol(one),) for one in total)]
        basis = best_basis(forms, forms.numbers(target), [largest, *discounts, *rooms.columns(linear)])
        if basis and (c := basis.values.get(largest)) and (best is None or c < best[0]):
            best = c, {other: c - basis.values.get(column, 0) for column, other in discounts.items()}
    if best is None:
        return None
    for digits in _DIGITS_OF_WEIGHTS:
        # A little is added to the weights, so that they can be rounded.
        weights = {
            other: forms.field.constant(weight * (1 + _LEAST_GAIN)) for other, weight in best[1].items() if weight
        }
        others = ((other, forms.written(-_rounded(forms, weight, True, digits))) for other, weight in weights.items())
        bound = EventualBound(((name, ONE), *others), ZERO)
        if row := _row(forms, rooms, bound, []):
            return _stage(forms, {bound: row})
    return None


def pruned(stages: Sequence[Bounds | Persists], slacks: Iterable[Slack]) -> list[Bounds | Persists]:
    """Those on which these slacks rest."""
    used = {factor for slack in slacks for product in slack for factor in product}
    kept = []
    for stage in reversed(stages):
        bounds, own = (stage.bounds, stage.slacks) if isinstance(stage, Bounds) else ((stage.bound,), ())
        if any(bound.room in used for bound in bounds):
            kept.append(stage)
            used |= {factor for slack in own for product in slack for factor in product}
    return kept[::-1]
