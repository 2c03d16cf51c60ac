"""F and V of a model with indices in block form: the general entry of each block, with Kronecker deltas.

The entry in the row of E[i] and the column of I[k] is the derivative of the line for E[i] in I[k], at the disease-free
state. It is found by the chain rule on the line as written, from two rules:

    d I[j] / d I[k] = delta[j, k]        sum(j, g[j]*delta[j, k]) = g[k]
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wabah.analysis.groups.structure import Structure
from wabah.model.calculus import derivative, transform
from wabah.model.expression import ONE, TIME, ZERO, Expr, add, multiply, split_product, summands, symbol
from wabah.model.groups.grouped import Lines
from wabah.model.groups.names import family_of, index_in, join_name, split_name
from wabah.model.terms import vanishes

# A class has at most this many subscripts, so the first so many spare letters are kept for those of the column.
_COLUMN_LETTERS = 4


@dataclass(frozen=True)
class Entry:
    """The slope of the line for `row` in the class `column`, at the disease-free state."""

    row: str
    column: str
    value: Expr


class _Unwritable(Exception):
    """A definition has several lines, so no one formula covers it."""


class Blocks:
    """`delta` is a name for the Kronecker delta that the file does not use."""

    def __init__(self, structure: Structure) -> None:
        self._groups = groups = structure.indexed.groups
        self._infected = structure.infected
        self._varying = groups.varying - {TIME}
        taken = {*groups.axes, *groups.used, *groups.given, *groups.equations}
        self._spare = [letter for letter in "klnpqrsuvwxyzabcfgh" if letter not in taken] + [f"k{i}" for i in range(20)]
        self.delta = next(name for name in ("delta", "Id", "Kronecker", "KroneckerDelta") if name not in taken)
        one_group = structure.system.model
        self._zero_without_disease = {
            family for family in self._varying if vanishes(one_group.expand(symbol(family)), set(self._infected))
        }

    def entries(self, lines: Lines) -> list[Entry] | None:
        """Those that are not 0. None if they have no general formula."""
        found = []
        for rule in (rule for rules in lines.values() for rule in rules):
            assert isinstance(rule.value, Expr)
            for family in self._infected:
                try:
                    value = add(self._derivative(rule.value, family, _COLUMN_LETTERS))
                except _Unwritable:
                    return None
                if value != ZERO:
                    column = join_name(family, self._spare[: len(self._groups.shape(family))])
                    found.append(Entry(rule.name, column, value))
        return found

    def _without_disease(self, root: Expr) -> Expr:
        """A delayed class is then equal to its present value."""

        def at_rest(node: Expr) -> Expr | None:
            if node.op == "sum":
                body = self._without_disease(node.args[-1])
                return ZERO if body == ZERO else Expr("sum", (*node.args[:-1], body))
            if not node.name:
                return None
            return ZERO if family_of(node.name) in self._zero_without_disease else symbol(node.name)

        return transform(root, at_rest)

    def _derivative(self, root: Expr, family: str, spare: int) -> Iterator[Expr]:
        """Its terms, in which each delta is a factor. The letters from the `spare`-th on are free.

        The inner functions of the chain rule are the sums, the classes and the definitions that change with time. Each
        is replaced by a symbol while the outer function is differentiated.
        """
        symbols: dict[Expr, str] = {}

        def as_symbol(node: Expr) -> Expr | None:
            if node.op == "sum" or (node.name and family_of(node.name) in self._varying):
                return symbol(symbols.setdefault(node, f"#{len(symbols)}"))
            return None

        terms = [transform(term, as_symbol, fold=False) for term in summands(root)]
        inner_functions = {name: node for node, name in symbols.items()}
        for term in terms:
            for name, inner in inner_functions.items():
                if name not in term.names:
                    continue
                slope = transform(derivative(term, name), lambda node: inner_functions.get(node.name))
                outer = self._without_disease(slope)
                if outer != ZERO:
                    yield from (multiply([outer, part]) for part in self._inner_derivative(inner, family, spare))

    def _inner_derivative(self, node: Expr, family: str, spare: int) -> Iterator[Expr]:
        if node.op == "sum":
            yield from (self._summed(node, term) for term in self._derivative(node.args[-1], family, spare))
            return
        own, subscripts = split_name(node.name)
        if own == family:
            yield multiply(symbol(join_name(self.delta, pair)) for pair in zip(subscripts, self._spare, strict=False))
        elif own not in self._groups.equations:
            yield from self._derivative_of_definition(own, subscripts, family, spare)

    def _derivative_of_definition(
        self, name: str, subscripts: tuple[str, ...], family: str, spare: int
    ) -> Iterator[Expr]:
        rule, *others = self._groups.given[name]
        assert isinstance(rule.value, Expr)
        summed = list(dict.fromkeys(part.args[0].name for part in rule.value.walk() if part.op == "sum"))
        if others or len(rule.left.indices) < len(subscripts) or spare + len(summed) > len(self._spare):
            raise _Unwritable
        renaming = dict(zip(rule.left.indices, subscripts, strict=True))
        # The definition's own sums must not capture an index that is put into it.
        if any(index_in(subscript, summed) is not None for subscript in subscripts):
            renaming |= dict(zip(summed, self._spare[spare:], strict=False))
        return self._derivative(_renamed(rule.value, renaming), family, spare + len(summed))

    def _summed(self, total: Expr, term: Expr) -> Expr:
        """The sum `total` with this term as its body. A delta in its index picks one term of it."""
        index, *conditions = total.args[:-1]
        scale, above, below = split_product(term)
        deltas = [factor for factor in above if family_of(factor.name) == self.delta]
        for delta in deltas:
            summed, picked = split_name(delta.name)[1]
            if summed == index.name:
                above.remove(delta)
                rest = multiply([*above, *(Expr("inv", (part,)) for part in below)])
                signed = _renamed(rest if scale > 0 else -rest, {summed: picked})
                tests = [self._indicator(_renamed(condition, {summed: picked})) for condition in conditions]
                return multiply([Expr("num", number=abs(scale)), signed, *tests])

        outside = [delta for delta in deltas if not _uses_index(delta, index.name)]
        body = transform(term if scale > 0 else -term, lambda node: ONE if node in outside else None)
        return multiply([Expr("sum", (index, *conditions, body)), *outside]) * (1 if scale > 0 else -1)

    def _indicator(self, condition: Expr) -> Expr:
        if condition.op in ("==", "!=") and all(side.name for side in condition.args):
            delta = symbol(join_name(self.delta, [side.name for side in reversed(condition.args)]))
            return delta if condition.op == "==" else ONE - delta
        return Expr("if", (condition, ONE, ZERO))


def _uses_index(node: Expr, index: str) -> bool:
    return any(index_in(subscript, [index]) for subscript in split_name(node.name)[1])


def _renamed(root: Expr, renaming: Mapping[str, str]) -> Expr:
    """With other subscripts in place of some indices."""

    def rename(node: Expr) -> Expr | None:
        if not node.name:
            return None
        family, subscripts = split_name(node.name)
        if subscripts:
            name = join_name(family, [_renamed_subscript(subscript, renaming) for subscript in subscripts])
        else:
            name = renaming.get(family, family)
        return Expr(node.op, tuple(_renamed(argument, renaming) for argument in node.args), name)

    return transform(root, rename, fold=False)


def _renamed_subscript(written: str, renaming: Mapping[str, str]) -> str:
    """Shifts add up: i+1, with k-1 for i, is k."""
    old = index_in(written, renaming)
    if old and old.shift:
        replacement = renaming[old.index]
        if new := index_in(replacement, [replacement.split("+")[0].split("-")[0]]):
            shift = old.shift + new.shift
            return f"{new.index}{shift:+}" if shift else new.index
    return renaming.get(written, written)
