"""The Jacobian at an equilibrium, written for a reader, and the matrices of half its size into which it may split."""

from collections.abc import Sequence
from itertools import product

from wabah.algebra.shortening import length
from wabah.analysis.proofs.evident import (
    shortened,
    without_a_minus,
)
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import chain
from wabah.checker.arithmetic import is_zero
from wabah.checker.signs import POSITIVE
from wabah.messages import Message, listing, message
from wabah.model.calculus import jacobian, substitute, without_lags
from wabah.model.expression import ZERO, Expr, names_in, summands, symbol

Rows = Sequence[Sequence[Expr]]
# In nodes. A class with a longer formula is always written as its symbol.
_LARGEST_PUT_IN = 40


class AtRest:
    """Formulas at the equilibrium of a proof, in which a class is written as S* or S0 unless its formula is shorter."""

    def __init__(self, proof: Proof) -> None:
        system, self._proof = proof.problem.system, proof
        self.state = proof.theorem.state
        notation = system.notation
        value = notation.endemic_value if proof.problem.has_disease else notation.disease_free_value
        self.symbols = {name: value(name) for name, own in self.state.items() if own != ZERO}
        # The classes whose formula has no difference in it.
        self.plain = [
            name for name in self.symbols if proof.theorem.setting.domain().sign(self.state[name]) == POSITIVE
        ]
        self._values = {name: self.symbols.get(name, ZERO) for name in self.state}
        totals = {name: system.prepared(symbol(name)) for name in system.model.definitions if name not in system.levels}
        sums = {name: substitute(own, self._values) for name, own in totals.items() if own.names <= self.state.keys()}
        self._sums = [(value(name), own) for name, own in sums.items() if len(summands(own)) > 1]

    def short(self, node: Expr) -> Expr:
        return shortened(self._proof, self._proof.problem.system.notation.unabbreviated(node), self._sums)

    def written_out(self, node: Expr) -> Expr:
        """In the parameters and the symbols of the classes alone."""
        node = self._proof.problem.system.notation.unabbreviated(node)
        return substitute(node, {name.name: value for name, value in self._sums})

    def with_formulas(self, node: Expr, names: Sequence[str]) -> Expr:
        return substitute(self.written_out(node), {self.symbols[name].name: self.state[name] for name in names})

    def jacobian(self, classes: Sequence[str]) -> list[list[Expr]]:
        reduced = self._proof.theorem.setting.reduced
        slopes = jacobian([without_lags(reduced[name]) for name in classes], classes)
        entries = {slope: self.short(substitute(slope, self._values)) for row in slopes for slope in row}
        for name, own in self.symbols.items():
            changed = {slope: entry for slope, entry in entries.items() if own.name in self.written_out(entry).names}
            if self.state[name].size > _LARGEST_PUT_IN:
                continue
            shorter = {slope: self.short(self.with_formulas(entry, [name])) for slope, entry in changed.items()}
            if sum(map(length, shorter.values())) <= sum(map(length, changed.values())):
                entries |= shorter
        return [[entries[slope] for slope in row] for row in slopes]

    def equal_values(self, pairs: Sequence[tuple[str, str]], rows: Rows) -> Message | None:
        """Which of these pairs of classes, as they stand in the matrix, have one value."""
        shown = names_in(self.written_out(entry) for row in rows for entry in row)
        equal = [
            chain(self.symbols[second], ("=", self.symbols[first]))
            for first, second in pairs
            if {first, second} <= self.symbols.keys()
            and self.symbols[second].name in shown
            and is_zero(self.state[first] - self.state[second])
        ]
        return message("Here {signs}.", signs=listing(equal)) if equal else None

    def plainly_positive(self, node: Expr) -> Expr | None:
        """With the classes as they are, or else with a formula for each of the `plain` ones."""
        for names in ([], self.plain):
            if found := without_a_minus(self._proof, self.with_formulas(node, names)):
                return found if found != ZERO else None
        return None


def twins(rows: Rows) -> tuple[list[int], list[int]] | None:
    """Two halves of the indices, in which the matrix is [A B; B A] as for two equal patches, if B is not zero."""
    size = len(rows)
    if size % 2 or size < 4:
        return None
    for first, second in ((range(size // 2), range(size // 2, size)), (range(0, size, 2), range(1, size, 2))):
        pairs = list(product(zip(first, second, strict=True), repeat=2))
        is_alike = all(
            is_zero(rows[i][j] - rows[k][m]) and is_zero(rows[i][m] - rows[k][j]) for (i, k), (j, m) in pairs
        )
        if is_alike and not all(is_zero(rows[i][m]) for (i, _), (_, m) in pairs):
            return list(first), list(second)
    return None
