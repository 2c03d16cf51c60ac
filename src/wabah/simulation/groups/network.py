"""From a model with indices to vector expressions. A sum runs only over the links that its tables have."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from wabah.errors import InputError, did_you_mean
from wabah.model.evaluation import to_float
from wabah.model.expression import TIME, Expr, split_product
from wabah.model.groups.grouped import Data, Rule, expressions
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import family_of, some
from wabah.simulation.groups.graph import MOST_TERMS, Node, apply, constant, gathered, scattered, total
from wabah.simulation.groups.points import ONE_POINT, Pairs, Points, found_in, joined, united
from wabah.simulation.problem import Array

_MOST_SCANNED = 200_000_000
_MOST_PASSES = 200
_DEEPEST = 40
Stored = tuple[Array, Node]


class Network:
    """A family is stored as its flat positions, with a node for their values; other elements are 0. Those in
    `overrides` take the values there."""

    def __init__(self, indexed: IndexedModel, overrides: Mapping[str, tuple[Array, Array]] | None = None) -> None:
        self.indexed, self.groups = indexed, indexed.groups
        self.state, self.time = Node("state", self.groups.count), Node("time", 1)
        self.lags: dict[Node, tuple[Array, Array]] = {}
        self.passes: dict[str, int] = {}
        self._stored = {f: (at, constant(values, len(at))) for f, (at, values) in (overrides or {}).items()}
        self._open: list[str] = []

    @cached_property
    def rates(self) -> Node:
        return self.of_classes(self.groups.equations)

    @cached_property
    def initial(self) -> Node:
        parts = ((family, *self.stored(f"{family}(0)")) for family in self.groups.equations)
        return total(
            [scattered(node, at + self.groups.offsets[f], self.state.size) for f, at, node in parts], self.state.size
        )

    def of_classes(self, lines: Mapping[str, Sequence[Rule]]) -> Node:
        """A vector with an entry for each class, 0 where no line gives one."""
        groups, size = self.groups, self.state.size
        parts = (
            scattered(self.elements(rules, np.arange(groups.size(f))), groups.span(f), size)
            for f, rules in lines.items()
        )
        return total(list(parts), size)

    def elements(self, rules: Sequence[Rule], positions: Array, delay: Array | None = None) -> Node:
        """These elements of one family, each by the last line that covers it."""
        coordinates = self.groups.coordinates(rules[0].left.family, positions)
        left, parts = np.ones(len(positions), dtype=bool), []
        for rule in reversed(rules):
            chosen = np.flatnonzero(left & rule.covers(coordinates))
            left[chosen] = False
            if isinstance(rule.value, Data):
                node = gathered(
                    constant(rule.value.values, len(rule.value.values)),
                    found_in(rule.value.positions, positions[chosen]),
                )
            else:
                bound = {s.index: own for s, own in zip(rule.left.subscripts, coordinates, strict=True) if s.index}
                node = self.evaluate(rule.value, Points(len(positions), bound, delay)[chosen])
            parts.append(scattered(node, chosen, len(positions)))
        return total(parts, len(positions))

    def stored(self, family: str) -> Stored:
        if family not in self._stored:
            rules = self.groups.given.get(family, ())
            if family in self._open or len(self._open) > _DEEPEST:
                circle = (
                    " needs ".join([*self._open[self._open.index(family) :], family]) if family in self._open else ""
                )
                cause = (
                    f"{family} is defined in terms of itself: {circle}."
                    if circle
                    else f"{family} rests on more than {_DEEPEST} definitions in a row."
                )
                raise InputError(cause, "Give one of them a value.", rules[0].place)
            self._open.append(family)
            self._stored[family] = self._family(family, rules)
            self._open.pop()
        return self._stored[family]

    def _family(self, family: str, rules: Sequence[Rule]) -> Stored:
        groups, nothing = self.groups, (np.empty(0, dtype=np.int64), constant(0, 0))
        if not rules and not family.endswith("(0)"):
            remedy = f"Add a line such as '{groups.general(family)} = 0.5', or use --set {family}=0.5."
            remedy = f"{did_you_mean(family, groups.given.keys() - set(groups.used))} {remedy}".strip()
            raise InputError(f"This needs a value for {family}.", remedy, self.indexed.places.get(family))
        if not rules:
            return nothing
        self._require_all(family, rules)
        circular = [rule for rule in rules if any(family in groups.families_in(node) for node in expressions([rule]))]
        positions = np.unique(np.concatenate([self._support(rule, rule in circular) for rule in rules]))
        if circular and family in groups.varying:
            raise InputError(
                f"{family} is defined in terms of itself.", "Give the two parts different names.", circular[0].place
            )
        node = self._by_passes(family, rules, positions) if circular else self.elements(rules, positions)
        if node.op != "constant":
            return positions, node
        for position in positions[~np.isfinite(node.value)][:1]:
            remedy = "Look for a division by zero, a root or log of a negative, or an element that needs itself."
            raise InputError(f"{groups.element_at(family, position)} has no finite value.", remedy, rules[-1].place)
        kept = np.flatnonzero(node.value)
        return positions[kept], gathered(node, kept)

    def _by_passes(self, family: str, rules: Sequence[Rule], positions: Array) -> Node:
        """For m[i, i] = -sum(j != i, m[i, j]) and the like: each pass fills in the elements whose parts are known."""
        node = constant(np.nan, len(positions))
        for self.passes[family] in range(1, _MOST_PASSES):
            self._stored[family], unknown = (positions, node), np.isnan(node.value).sum()
            node = self.elements(rules, positions)
            if np.isnan(node.value).sum() in (0, unknown):
                break
        del self._stored[family]
        return node

    def _require_all(self, family: str, rules: Sequence[Rule]) -> None:
        """A matrix may leave out its zeros, and an initial value may be left out. A vector must be whole."""
        groups = self.groups
        if len(groups.shape(family)) == 1 and not family.endswith("(0)"):
            covered = sum(rule.covers([np.arange(groups.size(family))]) for rule in rules)
            if missing := [groups.element_at(family, i) for i in np.flatnonzero(covered == 0).tolist()]:
                remedy = f"Add a line '{groups.general(family)} = ...' for the others."
                raise InputError(f"There is no value for {some(missing)}.", remedy, rules[0].place)

    def _support(self, rule: Rule, is_whole: bool) -> Array:
        """The positions at which a line may give something other than 0."""
        if isinstance(rule.value, Data):
            return rule.value.positions
        points, indices = ONE_POINT, rule.left.indices
        for index in indices:
            body = None if is_whole or len(indices) == 1 else rule.value
            points = points.extended(index, self._pairs(body, (), points, index))
        return points.positions(self.groups, rule.left)

    def _links(self, node: Expr, points: Points, index: str) -> Pairs | None:
        """Pairs outside which a table makes the expression 0; None if no table does."""
        groups = self.groups
        if node.name and node.name not in groups.axes:
            reference = groups.reference(node.name)
            if index not in reference.indices or len(reference.subscripts) < 2 or reference.family in groups.equations:
                return None
            return joined(groups, reference, self.stored(reference.family)[0], points, index)
        if node.op in ("mul", "neg", "sum"):
            options = [pairs for arg in node.args if (pairs := self._links(arg, points, index))]
            return min(options, key=lambda pairs: len(pairs[0]), default=None)
        if node.op in ("add", "if"):
            sides = [
                self._links(arg, points, index) for arg in node.args[node.op == "if" :] if arg.op != "num" or arg.number
            ]
            return (
                None
                if not sides or any(side is None for side in sides)
                else united(filter(None, sides), len(groups.axes[index]))
            )
        return None

    def _pairs(self, body: Expr | None, conditions: Sequence[Expr], points: Points, index: str) -> Pairs:
        """The values of one more index at which the conditions hold and the body may differ from 0."""
        size, groups = len(self.groups.axes[index]), self.groups
        links = None if body is None else self._links(body, points, index)
        is_large = links is None and points.count * size > 100_000
        tests = list(conditions)
        for factor in split_product(body)[1] if body is not None and is_large else ():
            is_known = groups.free_indices(factor) <= {*points.indices, index} and "sum" not in factor.ops
            tests += [factor] * (is_known and groups.varying.isdisjoint(groups.families_in(factor)))
        rows = max(1, 1_000_000 // size)
        blocks = (np.arange(first, min(first + rows, points.count)) for first in range(0, max(points.count, 1), rows))
        kept: list[Pairs] = []
        for pairs in [links] if links else ((np.repeat(b, size), np.tile(np.arange(size), len(b))) for b in blocks):
            for test in tests:
                holds = self.plain.evaluate(test, replace(points, delay=None).extended(index, pairs)).value != 0
                pairs = pairs[0][holds], pairs[1][holds]
            kept.append(pairs)
            if sum(len(part[0]) for part in kept) > MOST_TERMS // 2 or (
                is_large and points.count * size > _MOST_SCANNED
            ):
                cause = f"A sum or a matrix over {index} is past the limit of {MOST_TERMS // 2:,} terms."
                raise InputError(cause, "Give the links as a table, which leaves out the zeros.")
        return np.concatenate([part[0] for part in kept]), np.concatenate([part[1] for part in kept])

    @property
    def plain(self) -> "Network":
        """The network in which constants are numbers."""
        return self

    def evaluate(self, node: Expr, points: Points) -> Node:
        groups, size = self.groups, points.count
        if not size or node.op in ("num", "pi"):
            return constant(math.pi if node.op == "pi" else to_float(node.number), size)
        if node.name:
            return self._named(node, points)
        if size > 1 and points.delay is None and len(free := groups.free_indices(node)) < len(points.indices):
            fewer, back = points.projected(groups, free)
            return gathered(self.evaluate(node, fewer), back)
        if node.op == "sum":
            index, *conditions, body = node.args
            pairs = self._pairs(body, conditions, points, index.name)
            return scattered(self.evaluate(body, points.extended(index.name, pairs)), pairs[0], size)
        if node.op in ("mul", "neg", "inv"):
            return self._product(node, points)
        first = self.evaluate(node.args[0], points)
        if node.op == "if" and first.op == "constant":
            sides = zip(node.args[1:], (np.flatnonzero(first.value), np.flatnonzero(first.value == 0)), strict=True)
            return total([scattered(self.evaluate(side, points[own]), own, size) for side, own in sides], size)
        args = [first, *(self.evaluate(arg, points) for arg in node.args[1:])]
        return total(args, size) if node.op == "add" else apply(node.op, *args)

    def _product(self, node: Expr, points: Points) -> Node:
        """Factors with the same indices are multiplied first, so that C[i,j]*I[j]/N[j] is a matrix times a vector."""
        groups = self.groups
        scale, above, below = split_product(node)
        by_indices: defaultdict[frozenset[str], list[Expr]] = defaultdict(list)
        for factor in (*above, *(Expr("inv", (part,)) for part in below)):
            by_indices[frozenset(groups.free_indices(factor))].append(factor)
        if len(by_indices) > 1:
            parts = [
                self.evaluate(own[0] if len(own) == 1 else Expr("mul", tuple(own)), points)
                for own in by_indices.values()
            ]
            below = []
        else:
            parts = [self.evaluate(factor, points) for factor in above]
        parts = sorted([*parts, constant(to_float(scale), points.count)], key=lambda part: part.op == "constant")
        product = reduce(lambda a, b: apply("mul", a, b), parts)
        return reduce(lambda a, b: apply("div", a, self.evaluate(b, points)), below, product)

    def _named(self, node: Expr, points: Points) -> Node:
        groups, size, delay = self.groups, points.count, points.delay
        if node.name in groups.axes:
            return constant(points.indices[node.name] + groups.axes[node.name].first, size)
        if node.name == TIME:
            now = gathered(self.time, np.zeros(size, dtype=int))
            return now if delay is None else total([now, constant(-delay, size)], size)
        if node.op == "lag":
            more = self.plain.evaluate(node.args[0], replace(points, delay=None)).value
            if not (more >= 0).all():
                raise InputError(
                    f"A delay of {node.name} is negative.",
                    "A delay is 0 or more.",
                    self.indexed.places.get(family_of(node.name)),
                )
            delay = more if delay is None else delay + more
        reference = groups.reference(node.name)
        family, positions = reference.family, points.positions(groups, reference)
        inside = np.flatnonzero(positions >= 0)
        if delay is not None and family in groups.equations:
            keys, back = np.unique(
                [positions[inside] + groups.offsets[family], delay[inside]], axis=1, return_inverse=True
            )
            lag = Node("lag", keys.shape[1])
            self.lags[lag] = keys[0].astype(int), keys[1]
            return scattered(gathered(lag, back.ravel()), inside, size)
        if family in groups.equations:
            return gathered(self.state, np.where(positions < 0, -1, positions + groups.offsets[family]))
        listed, values = self.stored(family)
        if delay is not None and family in groups.varying:
            return scattered(self.elements(groups.given[family], positions[inside], delay[inside]), inside, size)
        return gathered(values, found_in(listed, positions))


class Tracked(Network):
    """Each constant element is multiplied by an input of its own, in `scales`. At 1, the derivative in that input is
    the derivative in the element's logarithm."""

    def __init__(self, plain: Network) -> None:
        super().__init__(plain.indexed)
        self._plain = plain
        self.scales: dict[str, Node] = {}

    @property
    def plain(self) -> Network:
        return self._plain

    def _family(self, family: str, rules: Sequence[Rule]) -> Stored:
        positions, node = self._plain.stored(family)
        if not len(positions):
            return positions, node
        if family in self.groups.varying:
            return positions, self.elements(rules, positions)
        self.scales[family] = Node("scale", len(positions))
        for _ in range(self._plain.passes.get(family, 1)):
            self._stored[family] = positions, node
            node = apply("mul", self.elements(rules, positions), self.scales[family])
        return positions, node
