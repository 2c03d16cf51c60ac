"""A model with indices as it was written: for each family, the lines that give its elements.

    m[i,j] = 0.1
    m[i,i] = 0

are two *rules* for the family m. Both cover m[1,1], and the more specific one owns it. An element is found by its
*coordinates*, which count from 0 along each axis, or by its flat *position* in the family, taken row by row.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wabah.errors import Place
from wabah.model.expression import TIME, Expr, number
from wabah.model.groups.names import Axis, Reference, Subscript, family_of, index_in, join_name, split_name

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Data:
    """Numbers at flat `positions` of a family, in rising order; the others are 0.

    `source` names a table's file. A list typed in the model also keeps its entries, such as 1/3, in `exact`.
    """

    positions: Array
    values: Array
    source: str = ""
    exact: tuple[Expr, ...] = ()

    def at(self, position: int) -> Expr:
        found = int(np.searchsorted(self.positions, position))
        if found == len(self.positions) or self.positions[found] != position:
            return number(0)
        return self.exact[found] if self.exact else number(Fraction(repr(float(self.values[found]))))


@dataclass(frozen=True, eq=False)
class Rule:
    """One line. `name` is its left side, such as m[i,j] or I[Bogor](0)."""

    name: str
    left: Reference
    value: Expr | Data
    place: Place | None = None
    comment: str = ""

    def covers(self, coordinates: Sequence[Any]) -> Any:
        """Whether the line applies to an element, or to each of many if the coordinates are arrays."""
        index_values: dict[str, Any] = {}
        covered = True
        for subscript, coordinate in zip(self.left.subscripts, coordinates, strict=True):
            # An index that stands twice, as in m[i,i], must have the value that it took the first time.
            wanted = index_values.setdefault(subscript.index, coordinate) if subscript.index else subscript.shift
            covered = covered & (coordinate == wanted)
        return covered

    def includes(self, other: Reference) -> bool:
        """Whether the line applies to every element that `other` can stand for."""
        return bool(self.covers(_typical_coordinates(other)))


def _typical_coordinates(reference: Reference) -> list[int]:
    """Coordinates of a typical element: its indices differ from each other and from every label."""
    return [-1 - reference.indices.index(s.index) if s.index else s.shift for s in reference.subscripts]


Lines = Mapping[str, tuple[Rule, ...]]


@dataclass(frozen=True, eq=False)
class Grouped:
    """Each family has its lines in order of precedence, the last winning. A name without subscripts is a family of
    one. Initial values are `given` as the family "S(0)". `files` are the tables that were read."""

    axes: Mapping[str, Axis]
    shapes: Mapping[str, tuple[Axis, ...]]
    equations: Lines
    given: Lines = field(default_factory=dict)
    history: Lines = field(default_factory=dict)
    new_infections: Lines = field(default_factory=dict)
    infected: tuple[str, ...] = ()
    files: tuple[str, ...] = ()

    def axes_of(self, family: str) -> tuple[Axis, ...]:
        return self.shapes.get(family.removesuffix("(0)"), ())

    def shape(self, family: str) -> tuple[int, ...]:
        return tuple(map(len, self.axes_of(family)))

    def size(self, family: str) -> int:
        return prod(self.shape(family))

    def coordinates(self, family: str, positions: Any) -> tuple[Any, ...]:
        return np.unravel_index(positions, self.shape(family)) if self.shape(family) else ()

    def element(self, family: str, coordinates: Iterable[int]) -> str:
        return join_name(family, (axis.labels[i] for axis, i in zip(self.axes_of(family), coordinates, strict=True)))

    def element_at(self, family: str, position: int) -> str:
        return self.element(family, self.coordinates(family, position))

    def elements(self, family: str) -> list[str]:
        return [join_name(family, labels) for labels in product(*(axis.labels for axis in self.axes_of(family)))]

    def general(self, family: str) -> str:
        """The name with an index in each place, as in m[i,j]."""
        used: list[str] = []
        for axis in self.axes_of(family):
            used.append(next((index for index in axis.indices if index not in used), axis.indices[0]))
        return join_name(family, used)

    def reference(self, name: str) -> Reference:
        """For a name in its standard spelling."""
        if name not in self._references:
            family, parts = split_name(name)
            subscripts = [
                index_in(part, self.axes) or Subscript("", axis.position(part) or 0)
                for part, axis in zip(parts, self.axes_of(family), strict=False)
            ]
            self._references[name] = Reference(family, tuple(subscripts))
        return self._references[name]

    @cached_property
    def _references(self) -> dict[str, Reference]:
        return {}

    def name(self, reference: Reference) -> str:
        axes = self.axes_of(reference.family)
        return join_name(reference.family, (s.text(axis) for s, axis in zip(reference.subscripts, axes, strict=True)))

    def position(self, name: str) -> int:
        """The flat position of one element in its family."""
        reference = self.reference(name)
        shape = self.shape(reference.family)
        return int(np.ravel_multi_index([s.shift for s in reference.subscripts], shape)) if shape else 0

    @cached_property
    def offsets(self) -> dict[str, int]:
        """Where each family of classes starts in the vector of all classes."""
        sizes = [self.size(family) for family in self.equations]
        return {family: sum(sizes[:i]) for i, family in enumerate(self.equations)}

    @cached_property
    def count(self) -> int:
        """The number of classes, over all groups."""
        return sum(map(self.size, self.equations))

    def span(self, family: str) -> Array:
        """The places of a family's elements in the vector of all classes."""
        return self.offsets[family] + np.arange(self.size(family))

    def families_in(self, node: Expr) -> set[str]:
        return {family_of(name) for name in node.names} - self.axes.keys()

    def reached(self, nodes: Iterable[Expr]) -> list[str]:
        """The families that these expressions use, directly or through definitions, in order of first use."""
        found: dict[str, None] = {}
        waiting = list(nodes)
        for node in waiting:
            for family in (family_of(part.name) for part in node.walk() if part.name):
                if family not in found and family not in self.axes:
                    found[family] = None
                    waiting += expressions(self.given.get(family, ()))
        return list(found)

    @cached_property
    def used(self) -> list[str]:
        """The families that a run needs."""
        starts = [rules for family, rules in self.given.items() if family.endswith("(0)")]
        lines = (*self.equations.values(), *starts, *self.history.values())
        return self.reached(node for rules in lines for node in expressions(rules))

    @cached_property
    def varying(self) -> frozenset[str]:
        """Time, the classes, and the definitions that use them."""
        found = {TIME, *self.equations}
        uses = {family: set().union(*map(self.families_in, expressions(rules))) for family, rules in self.given.items()}
        while more := {family for family, used in uses.items() if family not in found and used & found}:
            found |= more
        return frozenset(found)

    def rate_parts(self) -> Iterator[Expr]:
        """Every node of the equations and of the definitions that they use."""
        rates = [node for rules in self.equations.values() for node in expressions(rules)]
        rates += [node for family in self.reached(rates) for node in expressions(self.given.get(family, ()))]
        return (part for node in rates for part in node.walk())

    def fingerprint(self) -> list[object]:
        """What changes when a line or a table does."""
        parts: list[object] = []
        for lines in (self.equations, self.given, self.history, self.new_infections):
            for rule in chain.from_iterable(lines.values()):
                if isinstance(rule.value, Data):
                    parts.append((rule.name, (rule.value.positions.tobytes(), rule.value.values.tobytes())))
                else:
                    parts.append((rule.name, rule.value))
        return parts + [axis.labels for axis in self.axes.values()]

    def free_indices(self, node: Expr) -> set[str]:
        """Those that no sum binds."""
        if node.name in self.axes:
            return {node.name}
        found = set(self.reference(node.name).indices) if node.name else set()
        found = found.union(*map(self.free_indices, node.args))
        return found - {node.args[0].name} if node.op == "sum" else found

    def with_values(self, changes: Mapping[str, Expr | Data], places: Mapping[str, Place]) -> "Grouped":
        """Each change wins over the file's lines. A bare family name stands for all its elements."""
        given = dict(self.given)
        for name, value in changes.items():
            left = self.reference(name)
            if not left.subscripts:
                left = self._whole_family(name)
            old = given.get(left.family, ())
            rule = Rule(self.name(left), left, value, places.get(name), old[0].comment if old else "")
            given[left.family] = (*(other for other in old if not rule.includes(other.left)), rule)
        return replace(self, given=given)

    def _whole_family(self, family: str) -> Reference:
        """A reference with a different index in each place, made up if the file declares too few."""
        general, rank = self.reference(self.general(family)), len(self.shape(family))
        if len(general.indices) == rank:
            return general
        return Reference(family, tuple(Subscript(f"#{i}") for i in range(rank)))


def expressions(rules: Iterable[Rule]) -> list[Expr]:
    """The right sides that are formulas, and not tables."""
    return [rule.value for rule in rules if isinstance(rule.value, Expr)]


def owner(rules: Sequence[Rule], coordinates: Sequence[int]) -> Rule | None:
    """The line that gives this element: the last one that covers it."""
    return next((rule for rule in reversed(rules) if rule.covers(coordinates)), None)
