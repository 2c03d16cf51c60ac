"""The names in which formulas are written: the user's own, and new ones that cannot be mistaken for those."""

from collections.abc import Iterable
from functools import cached_property

from wabah.algebra.rational import Field
from wabah.algebra.shortening import Shortener
from wabah.analysis.structure.vector_field import VectorField
from wabah.model.calculus import substitute, transform
from wabah.model.expression import TIME, Expr, summands, symbol
from wabah.model.terms import canonical


class Notation:
    """With `k = gamma + mu` in the file, a formula says k. With a parameter called N, a total is not called N."""

    def __init__(self, rates: VectorField) -> None:
        self._rates = rates
        self._model = model = rates.model
        self._taken = {TIME, *model.states, *model.parameters, *model.given}
        self._free_parameters = {*model.parameters} - rates.fixed.keys()

    def fresh(self, name: str) -> str:
        """This name, or one like it that the file does not use."""
        while name in self._taken:
            name += "_w"
        return name

    @cached_property
    def r0(self) -> str:
        """What the reproduction number is called. The file may have a parameter of its own called R0."""
        return "R0" if self._taken.isdisjoint({"R0", "R_0"}) else self.fresh("R0_ngm")

    def of_total(self, members: Expr, index: int, count: int) -> str:
        """The user's own name for one of `count` totals, or else N, or N1, N2 and so on."""
        for name, value in self._model.definitions.items():
            if canonical(self._model.expand(value)) == canonical(members):
                return name
        suffix = str(index + 1) if count > 1 else ""
        if f"N{suffix}" in self._taken:
            return self.fresh(f"N_total{suffix}")
        return f"N{suffix}"

    @cached_property
    def abbreviations(self) -> dict[str, Expr]:
        """The user's definitions that are constant."""
        return {
            name: value
            for name, value in self._model.definitions.items()
            if self._model.expand(value).names <= self._free_parameters
        }

    def unabbreviated(self, node: Expr) -> Expr:
        """With the abbreviations written out. A total such as N is left as the constant that a formula means by it."""
        used = node.names & self.abbreviations.keys()
        return substitute(node, {name: self._rates.prepared(symbol(name)) for name in used})

    def abbreviated(self, node: Expr) -> Expr:
        """With the user's names put back for the sums that they stand for."""
        names = self._names_of_sums
        return transform(node, lambda part: names.get(canonical(part)) if part.op == "add" else None)

    @cached_property
    def _names_of_sums(self) -> dict[str, Expr]:
        # In reverse, so that of two names for one sum the first is kept.
        names = reversed(list(self._model.definitions))
        return {canonical(self._rates.prepared(symbol(name))): symbol(name) for name in names}

    def shortener(self, field: Field, more: Iterable[tuple[Expr, Expr]] = ()) -> Shortener:
        """One that knows the user's abbreviations, and the sums of parameters in the user's equations."""
        prepared = self._rates.prepared
        sums = [(symbol(name), prepared(value)) for name, value in self.abbreviations.items()]
        constants = {*self._model.parameters, *self.abbreviations} - self._rates.fixed.keys()
        for line in (*self._model.equations.values(), *self._model.definitions.values()):
            for node in line.walk():
                if node.names <= constants and len(summands(node)) > 1:
                    sums.append((node, prepared(node)))
        return Shortener(field, [*sums, *more], self._rates.sample)
