"""What it means to cut the links between the places of one index."""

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
    """`overrides` are the new values. Matrices of `links` lose what lies off the diagonal; those of `shares`, whose
    rows add up to 1, become the identity; and the rates of `travel` become 0."""

    overrides: dict[str, tuple[Array, Array]]
    links: tuple[str, ...]
    shares: tuple[str, ...]
    travel: tuple[str, ...]


def link_families(groups: Grouped, axis: Axis) -> list[str]:
    """The constant matrices between places that only ever multiply, unlike a distance or a delay."""

    def in_other_roles(node: Expr, multiplies: bool) -> Iterator[str]:
        yield from [family_of(node.name)] if node.name and not multiplies else []
        for i, arg in enumerate(node.args):
            # A row's total may divide, as it does when counts are turned into shares.
            keeps = node.op in ("add", "mul", "neg") or (node.op == "if" and i > 0)
            yield from in_other_roles(arg, node.op == "sum" or (multiplies and keeps))

    lines = (*groups.equations.values(), *(groups.given.get(family, ()) for family in groups.used))
    others = {family for rules in lines for node in expressions(rules) for family in in_other_roles(node, True)}
    return [
        f for f in groups.used if groups.axes_of(f).count(axis) == 2 and f not in groups.varying and f not in others
    ]


def _travel_rates(groups: Grouped, axis: Axis, links: list[str]) -> list[str]:
    """The constant that takes a class from another place to this one, with no matrix. A shift in one direction only
    is ageing, and stays."""
    found: dict[str, set[int]] = {}
    for rule in (rule for rules in groups.equations.values() for rule in rules):
        for term in terms_of(groups, rule):
            moved = [groups.reference(name) for name in term.names if family_of(name) in groups.varying]
            if (
                len(moved) != 1
                or moved[0].family != rule.left.family
                or moved[0] == rule.left
                or split_product(term)[0] < 0
            ):
                continue
            pairs = zip(moved[0].subscripts, rule.left.subscripts, groups.axes_of(rule.left.family), strict=True)
            shifts = [np.sign(a.shift) * (a.index == b.index != "") for a, b, own in pairs if a != b and own is axis]
            constants = [f for f in groups.reached([term]) if f in groups.families_in(term) - groups.varying]
            constants = [f for f in constants if f not in _divisors_and_exponents(groups, term)]
            if shifts and constants and not set(groups.reached([term])) & set(links):
                found.setdefault(constants[0], set()).add(int(shifts[0]))
    directions = set[int]().union(*found.values())
    return [] if directions in ({1}, {-1}) else list(found)


def _divisors_and_exponents(groups: Grouped, term: Expr) -> set[str]:
    inner = (arg for node in term.walk() if node.op in ("inv", "exp", "lag") for arg in node.args)
    return set[str]().union(*map(groups.families_in, inner))


def isolation(study: GroupStudy, axis: Axis) -> Isolation:
    groups, families = study.groups, link_families(study.groups, axis)
    travel = _travel_rates(groups, axis, families)
    overrides = dict.fromkeys(travel, (np.empty(0, dtype=int), np.empty(0)))
    shares = []
    for family in families:
        positions, node = study.network.stored(family)
        first, second = (i for i, own in enumerate(groups.axes_of(family)) if own is axis)
        coordinates, values = list(groups.coordinates(family, positions)), node.value
        is_own = coordinates[first] == coordinates[second]
        sums = [np.bincount(coordinates[side], values, len(axis)) for side in (first, second)]
        overrides[family] = positions[is_own], values[is_own]
        if any(np.abs(own).max() < 1e-12 * np.abs(values).max(initial=0) for own in sums):
            overrides[family] = positions[:0], values[:0]
        elif len(coordinates) == 2 and is_own.any() and any(np.allclose(own, 1, atol=1e-3) for own in sums):
            overrides[family] = np.arange(len(axis)) * (len(axis) + 1), np.ones(len(axis))
            shares.append(family)
    direct = set[str]().union(
        *(groups.families_in(node) for rules in _varying_lines(groups) for node in expressions(rules))
    )
    links = [family for family in families if family not in shares and family in direct]
    return Isolation(overrides, tuple(links), tuple(shares), tuple(travel))


def _varying_lines(groups: Grouped) -> list[tuple[Rule, ...]]:
    return [*groups.equations.values(), *(rules for family, rules in groups.given.items() if family in groups.varying)]
