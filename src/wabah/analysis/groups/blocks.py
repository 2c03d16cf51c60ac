"""F and V of a model with indices in block form: the general entry of each block, with Kronecker deltas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wabah.analysis.groups.structure import Structure
from wabah.model.calculus import derivative, transform
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, split_product, summands, symbol
from wabah.model.groups.grouped import Grouped, Lines
from wabah.model.groups.names import family_of, index_in, join_name, split_name
from wabah.model.terms import vanishes


@dataclass(frozen=True)
class Entry:
    """The slope of the line for `row` in the class `column`, at the disease-free state."""

    row: str
    column: str
    value: Expr


class _Unwritable(Exception):
    """A definition has several lines, so no one formula covers it."""


def _renamed(root: Expr, names: Mapping[str, str]) -> Expr:
    def subscript(written: str) -> str:
        old = index_in(written, names)
        new = old and index_in(names[old.index], [names[old.index].split("+")[0].split("-")[0]])
        if not old or not new or not old.shift:
            return names.get(written, written)
        return new.index + (f"{old.shift + new.shift:+}" if old.shift + new.shift else "")

    def replace(node: Expr) -> Expr | None:
        family, parts = split_name(node.name)
        name = join_name(family, map(subscript, parts)) if parts else names.get(family, family)
        return Expr(node.op, tuple(_renamed(arg, names) for arg in node.args), name) if node.name else None

    return transform(root, replace, fold=False)


class Blocks:
    def __init__(self, groups: Grouped, structure: Structure) -> None:
        self._groups, self._structure = groups, structure
        taken = {*groups.axes, *groups.used, *groups.given, *groups.equations}
        self._spare = [letter for letter in "klnpqrsuvwxyzabcfgh" if letter not in taken] + [f"k{i}" for i in range(20)]
        self.delta = next(name for name in ("delta", "Id", "Kronecker", "KroneckerDelta") if name not in taken)
        model = structure.system.model
        self._empty = {f for f in groups.varying - {"t"} if vanishes(model.expand(symbol(f)), set(structure.infected))}

    def entries(self, lines: Lines) -> list[Entry] | None:
        found = []
        try:
            for rule, family in (
                (rule, f) for rules in lines.values() for rule in rules for f in self._structure.infected
            ):
                assert isinstance(rule.value, Expr)
                value = add(self._slopes(rule.value, family, 4))
                column = join_name(family, self._spare[: len(self._groups.shape(family))])
                found += [Entry(rule.name, column, value)] if value != ZERO else []
        except _Unwritable:
            return None
        return found

    def _at_rest(self, root: Expr) -> Expr:
        def replace(node: Expr) -> Expr | None:
            if node.op == "sum":
                body = self._at_rest(node.args[-1])
                return ZERO if body == ZERO else Expr("sum", (*node.args[:-1], body))
            return None if not node.name else ZERO if family_of(node.name) in self._empty else symbol(node.name)

        return transform(root, replace)

    def _slopes(self, root: Expr, family: str, spare: int) -> Iterator[Expr]:
        """Products, in which each delta is a factor. The letters from `spare` on are free."""
        parts: dict[str, Expr] = {}

        def stand_in(node: Expr) -> Expr | None:
            if node.op == "sum" or (node.name and family_of(node.name) in self._groups.varying - {"t"}):
                key = f"#{next((i for i, part in enumerate(parts.values()) if part == node), len(parts))}"
                parts[key] = node
                return symbol(key)
            return None

        for term in [transform(term, stand_in, fold=False) for term in summands(root)]:
            for key in (key for key in parts if key in term.names):
                outer = self._at_rest(transform(derivative(term, key), lambda node: parts.get(node.name)))
                for inner in self._inner(parts[key], family, spare) if outer != ZERO else ():
                    yield multiply([outer, inner])

    def _inner(self, node: Expr, family: str, spare: int) -> Iterator[Expr]:
        if node.op == "sum":
            yield from (self._summed(node, term) for term in self._slopes(node.args[-1], family, spare))
            return
        own, subscripts = split_name(node.name)
        if own == family:
            yield multiply(symbol(join_name(self.delta, pair)) for pair in zip(subscripts, self._spare, strict=False))
        elif own not in self._groups.equations:
            rule, *others = self._groups.given[own]
            assert isinstance(rule.value, Expr)
            bound = list(dict.fromkeys(part.args[0].name for part in rule.value.walk() if part.op == "sum"))
            if others or len(rule.left.indices) < len(subscripts) or spare + len(bound) > len(self._spare):
                raise _Unwritable
            names = dict(zip(rule.left.indices, subscripts, strict=True))
            is_clear = all(index_in(written, bound) is None for written in subscripts)
            names |= {} if is_clear else dict(zip(bound, self._spare[spare:], strict=False))
            yield from self._slopes(_renamed(rule.value, names), family, spare + len(bound))

    def _summed(self, total: Expr, term: Expr) -> Expr:
        """A delta in the index picks one term of the sum."""
        index, *conditions = total.args[:-1]
        scale, above, below = split_product(term)
        for i, factor in enumerate(above):
            family, pair = split_name(factor.name)
            if family == self.delta and pair[0] == index.name:
                tests = [self._test(_renamed(condition, {index.name: pair[1]})) for condition in conditions]
                rest = multiply([*above[:i], *above[i + 1 :], *(Expr("inv", (part,)) for part in below)])
                return multiply(
                    [
                        Expr("num", number=abs(scale)),
                        _renamed(rest if scale > 0 else -rest, {index.name: pair[1]}),
                        *tests,
                    ]
                )
        deltas = [
            f
            for f in above
            if family_of(f.name) == self.delta and not any(index_in(w, [index.name]) for w in split_name(f.name)[1])
        ]
        rest = transform(term if scale > 0 else -term, lambda node: ONE if node in deltas else None)
        return multiply([Expr("sum", (index, *conditions, rest)), *deltas]) * (1 if scale > 0 else -1)

    def _test(self, condition: Expr) -> Expr:
        if condition.op in ("==", "!=") and all(side.name for side in condition.args):
            delta = symbol(join_name(self.delta, [side.name for side in reversed(condition.args)]))
            return delta if condition.op == "==" else ONE - delta
        return Expr("if", (condition, ONE, ZERO))
