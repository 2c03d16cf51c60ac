"""The feasible region: the non-negative states that the model does not itself rule out.

A model may leave a class out. It then writes the susceptible as N - E - I, or gives the total N an equation of its own,
or is in fractions that sum to 1 or less. A state at which the missing class would be negative means nothing, so no
equilibrium is listed there and no refutation rests on it. Each such condition is a wall, and it counts only if it is
invariant: the missing class must not fall when it is 0.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from wabah.algebra.reals import Real, enclose
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.flows import Term
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import Total
from wabah.analysis.structure.vector_field import VectorField
from wabah.checker.walls import Wall
from wabah.model.calculus import directional, substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, ZERO, Expr, add, invert, multiply, number, split_product, summands, symbol
from wabah.model.terms import Product

_MOST_CLASSES = 60
# Fractions are printed rounded, so their sum may miss 1 by a little.
_ROUNDING = 2e-3


def feasible_region(system: System) -> tuple[Wall, ...]:
    if len(system.states) > _MOST_CLASSES:
        return ()
    walls: list[Wall] = []
    candidates = [
        *_complements(system, system.flows.inflows),
        *_totals_with_an_equation(system),
        *_sums_of_fractions(system),
    ]
    for wall in dict.fromkeys(candidates):
        is_implied = any(other.top == wall.top and set(wall.classes) <= set(other.classes) for other in walls)
        is_stacked = any(wall.top.name in other.classes or other.top.name in wall.classes for other in walls)
        if not is_implied and not is_stacked and _starts_within(system, wall) and _is_invariant(system, wall):
            walls.append(wall)
    return tuple(walls)


def as_conditions(system: System, walls: tuple[Wall, ...]) -> tuple[Hypothesis, ...]:
    """With each sum of fractions that stays at 1."""
    units = [total.of() for total in system.totals if total.is_unit]
    below = (Hypothesis(wall.total, "<=", wall.top) for wall in walls if wall.total not in units)
    return *(Hypothesis(total, "=", ONE) for total in units), *below


def level_set(system: System, in_general: bool = False) -> tuple[Hypothesis, ...]:
    """Each conserved total at its initial value, or `in_general` at the constant that stands for that."""
    names, values = system.general_levels, system.levels.values()
    return tuple(
        Hypothesis(total.of(), "=", name if in_general or value is None else system.at_values(value))
        for total, name, value in zip(system.totals, names, values, strict=True)
    )


def is_ruled_out(system: System, state: Mapping[str, Real]) -> bool:
    values = {**system.values, **state}
    # A state found numerically may lie on a wall, but for rounding.
    rooms = (wall.top * number(1 + Fraction(1, 10**9)) - wall.total for wall in system.feasible_region)
    return any(room < 0 for room in enclose([room for room in rooms if room.names <= values.keys()], values))


def beside_a_left_out_class(system: System) -> set[str]:
    """The classes that the rate of an infected class subtracts from a total, as I and R in b*I*(1 - I - R)."""
    terms = (term for state in system.infected for term in system.flows.terms[state])
    return {state for wall in _complements(system, terms) for state in wall.classes}


def _complements(system: System, terms: Iterable[Term]) -> Iterator[Wall]:
    """From the factors such as N - E - I, 1 - s - i and 1 - I/N in those of the terms that are the infected's."""
    for term in terms:
        if term.owner not in system.infected:
            continue
        for factor in term.product.above:
            if wall := _as_wall(system, factor):
                yield wall


def _as_wall(system: System, factor: Expr) -> Wall | None:
    """A factor a - c*(x + y) is non-negative where x + y <= a/c. None if it has another form."""
    classes = set(system.states)
    parts = [Product.of(part, classes) for part in summands(system.prepared(factor))]
    added = [part for part in parts if part.sign > 0]
    subtracted = [part for part in parts if part.sign < 0]
    if len(added) != 1 or not subtracted or any(len(part.above) != 1 for part in subtracted):
        return None
    members = {part.above[0].name for part in subtracted}
    coefficients = {multiply([part.constant, *map(invert, part.below)]) for part in subtracted}
    if len(coefficients) > 1 or not members <= classes:
        return None
    whole = multiply([added[0].constant, *added[0].above, *map(invert, added[0].below)])
    top = _cancelled(whole / coefficients.pop())
    is_another_class = top.op == "name" and top.name not in members
    if top.names.isdisjoint(classes) or is_another_class:
        return Wall(tuple(state for state in system.states if state in members), top)
    return None


def _cancelled(product: Expr) -> Expr:
    scale, above, below = split_product(product)
    for factor in [factor for factor in above if factor in below]:
        above.remove(factor)
        below.remove(factor)
    return multiply([number(scale), *above, *map(invert, below)])


def _totals_with_an_equation(system: System) -> Iterator[Wall]:
    """A total loses those who die of the disease, at a rate that does not need the total itself."""
    flows = system.flows
    for total in system.uninfected:
        losses = [term for term in flows.terms[total] if not term.is_inflow and total not in term.needs]
        if not any(term.is_linear for term in losses):
            continue
        others = [state for state in system.states if state != total]
        for population in flows.populations(others):
            if all(term.classes <= set(population) for term in losses):
                yield Wall(population, symbol(total))


def _sums_of_fractions(system: System) -> Iterator[Wall]:
    """Only where the limit 1 comes from the form of the equations, and not from their values."""
    for population in system.flows.populations(system.states):
        wall = Wall(population, ONE)
        has_disease = not set(population).isdisjoint(system.infected)
        if not has_disease or not _starts_within(system, wall):
            continue
        # A sum that never rises keeps below any limit, and 1 is then nothing special.
        may_rise = system.plain_signs.of(add(system.rates[state] for state in population)) not in Sign.NONPOSITIVE
        if may_rise and _signs_with_shares(system).of(_rate_on(system, wall)) in Sign.NONNEGATIVE:
            yield wall


def _signs_with_shares(system: System) -> Signs:
    """Taking each constant factor such as 1 - p to be non-negative, unless the given values make it negative."""
    constants = (term.product.constant for terms in system.flows.terms.values() for term in terms)
    factors = (factor for constant in constants for factor in split_product(constant)[1] if factor.op == "add")
    shares = (Hypothesis.positive(factor, strictly=False) for factor in dict.fromkeys(factors))
    premises = system.premises
    return premises.given(share for share in shares if premises.is_met(share) is not False).signs


def _rate_on(system: VectorField, wall: Wall) -> Expr:
    return wall.on_it(directional(wall.room, system.lagged_rates()), set(system.states))


def _is_invariant(system: System, wall: Wall) -> bool:
    rate = _rate_on(system, wall)
    if system.plain_signs.of(system.at_values(rate)) in Sign.NONNEGATIVE:
        return True
    return _signs_with_shares(system).of(rate) in Sign.NONNEGATIVE


def _room_at_the_start(system: VectorField, wall: Wall) -> float | None:
    """As a share of the top. None if the file does not tell."""
    start = system.initial([*wall.classes, *(wall.top.names & set(system.states))])
    if start is None:
        return None
    share = substitute(wall.room / wall.top, start)
    return evaluate(share, system.model.values) if share.names <= system.model.values.keys() else None


def _starts_within(system: System, wall: Wall) -> bool:
    room = _room_at_the_start(system, wall)
    return room is None or room >= -_ROUNDING


def unit_totals(system: VectorField, conserved: Sequence[Total]) -> list[Total]:
    """The sums of fractions that start at 1 and stay there, as T does if T' = (1 - T)*(b - d*i).

    Off that plane the equations mean nothing, and may have equilibria and unstable directions of their own. A sum with
    T' = b*(1 - T) has neither, so it is left as it was written.
    """
    if system.model.fractions:
        populations = list(system.model.fractions.populations)
    else:
        populations = [group for group in system.flows.populations(system.states) if _is_held_at_one(system, group)]
    found = []
    for population in populations:
        healthy = [state for state in population if state not in system.infected]
        if healthy and all(total.weights.keys().isdisjoint(population) for total in conserved):
            found.append(Total(dict.fromkeys(population, Fraction(1)), healthy[-1], proved=True, is_unit=True))
    return found


def _is_held_at_one(system: VectorField, population: tuple[str, ...]) -> bool:
    wall = Wall(population, ONE)
    room = _room_at_the_start(system, wall)
    if len(population) < 2 or abs(room or 0) > _ROUNDING or len(system.states) > _MOST_CLASSES:
        return False
    rate = add(system.lagged_rates()[state] for state in population)
    # One number is quicker than algebra, and tells most models apart.
    on_the_plane = system.sample.updated(dict.fromkeys(population, 1 / len(population)))
    if "lag" in rate.ops or not abs(evaluate(rate, on_the_plane)) < 1e-9 * max(map(abs, on_the_plane.values())):
        return False
    pull = substitute(rate, dict.fromkeys(system.states, ZERO)) * wall.room
    signs = system.plain_signs
    return signs.of(_rate_on(system, wall)) == Sign.ZERO and signs.of(rate - pull) != Sign.ZERO
