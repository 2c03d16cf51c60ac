"""What it means to cut the links between the groups of one index.

A constant matrix m[i, j] between groups is cut in one of three ways:

- if its rows or its columns add up to 0, it is travel with the departures on its diagonal, and becomes 0;
- if they add up to 1, it shares out a person's time, and becomes the identity;
- otherwise it keeps only its diagonal.

A rate of travel that stands without a matrix, as alpha does in alpha*S[j], becomes 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.groups.study import GroupStudy
from wabah.model.expression import Expr, split_product
from wabah.model.groups.grouped import Grouped, Rule, expressions
from wabah.model.groups.names import Axis, family_of
from wabah.model.groups.terms import terms_of


@dataclass(frozen=True)
class Isolation:
    """`overrides` are the new values, as (flat positions, values). Matrices of `links` lose what lies off the
    diagonal, those of `shares` become the identity, and the rates of `travel` become 0."""

    overrides: dict[str, tuple[Array, Array]]
    links: tuple[str, ...]
    shares: tuple[str, ...]
    travel: tuple[str, ...]


def isolation(study: GroupStudy, axis: Axis) -> Isolation:
    groups, matrices = study.groups, _matrices_between(study.groups, axis)
    travel = _travel_rates(groups, axis, matrices)
    zero = np.empty(0, dtype=np.intp), np.empty(0)
    overrides, shares = dict.fromkeys(travel, zero), []
    for family in matrices:
        positions, node = study.network.stored(family)
        coordinates, values = list(groups.coordinates(family, positions)), node.value
        rows, columns = (coordinates[i] for i, along in enumerate(groups.axes_of(family)) if along is axis)
        is_diagonal = rows == columns
        sums = [np.bincount(side, values, len(axis)) for side in (rows, columns)]
        if any(np.abs(own).max() < 1e-12 * np.abs(values).max(initial=0) for own in sums):
            overrides[family] = zero
        elif len(coordinates) == 2 and is_diagonal.any() and any(np.allclose(own, 1, atol=1e-3) for own in sums):
            overrides[family] = np.arange(len(axis)) * (len(axis) + 1), np.ones(len(axis))
            shares.append(family)
        else:
            overrides[family] = positions[is_diagonal], values[is_diagonal]

    # A matrix that only defines another is cut too, but the report names the one that stands in the rates.
    in_the_rates = _families_in_the_rates(groups)
    links = [family for family in matrices if family not in shares and family in in_the_rates]
    return Isolation(overrides, tuple(links), tuple(shares), tuple(travel))


def _families_in_the_rates(groups: Grouped) -> set[str]:
    lines = [*groups.equations.values(), *(rules for name, rules in groups.given.items() if name in groups.varying)]
    return {family for rules in lines for node in expressions(rules) for family in groups.families_in(node)}


def _matrices_between(groups: Grouped, axis: Axis) -> list[str]:
    """The constant matrices between groups that only ever multiply, unlike a distance or a delay."""
    lines = [*groups.equations.values(), *(groups.given.get(family, ()) for family in groups.used)]
    others = {family for rules in lines for node in expressions(rules) for family in _not_factors(node, True)}
    return [
        family
        for family in groups.used
        if groups.axes_of(family).count(axis) == 2 and family not in groups.varying and family not in others
    ]


def _not_factors(node: Expr, is_factor: bool) -> Iterator[str]:
    """The families that stand anywhere but as a factor of a term."""
    if node.name and not is_factor:
        yield family_of(node.name)
    for i, argument in enumerate(node.args):
        stays_a_factor = node.op in ("add", "mul", "neg") or (node.op == "if" and i > 0)
        # A row's total may divide, as it does when counts are turned into shares.
        yield from _not_factors(argument, node.op == "sum" or (is_factor and stays_a_factor))


def _travel_rates(groups: Grouped, axis: Axis, matrices: list[str]) -> list[str]:
    """The constants that bring a class here from another group, with no matrix. A shift in one direction only is
    ageing, and stays."""
    rates: list[str] = []
    directions: set[int] = set()
    for rule in (rule for rules in groups.equations.values() for rule in rules):
        for term in terms_of(groups, rule):
            direction = _direction_of_arrival(groups, axis, rule, term)
            if direction is None:
                continue
            reached = groups.reached([term])
            factors = groups.families_in(term) - groups.varying - _divisors_and_exponents(groups, term)
            constants = [family for family in reached if family in factors]
            if constants and set(reached).isdisjoint(matrices):
                rates.append(constants[0])
                directions.add(direction)
    return [] if directions in ({1}, {-1}) else list(dict.fromkeys(rates))


def _direction_of_arrival(groups: Grouped, axis: Axis, rule: Rule, term: Expr) -> int | None:
    """In the line for S[i]: -1 for a term in S[i - 1], 1 for S[i + 1], and 0 for S[j]. None if the term is not an
    inflow from the same family in another group."""
    moved = [groups.reference(name) for name in term.names if family_of(name) in groups.varying]
    if len(moved) != 1 or moved[0].family != rule.left.family or split_product(term)[0] < 0:
        return None
    axes = groups.axes_of(rule.left.family)
    for there, here, along in zip(moved[0].subscripts, rule.left.subscripts, axes, strict=True):
        if along is axis and there != here:
            is_shift = there.index == here.index != ""
            return int(np.sign(there.shift)) if is_shift else 0
    return None


def _divisors_and_exponents(groups: Grouped, term: Expr) -> set[str]:
    inner = [argument for node in term.walk() if node.op in ("inv", "exp", "lag") for argument in node.args]
    return {family for node in inner for family in groups.families_in(node)}
