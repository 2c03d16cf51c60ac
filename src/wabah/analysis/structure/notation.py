"""The names in which formulas are written: the user's own, and new ones that cannot be mistaken for those."""

from collections.abc import Iterable
from functools import cached_property

from wabah.algebra.rational import Field
from wabah.algebra.shortening import Shortener
from wabah.analysis.structure.letters import OF_CONTROLS, OF_DELAYS, Role, letters_beside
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

    def letter(self, role: Role, subscript: int | str = "") -> str:
        """The name for something in this role, such as "k2" or "w_S"."""
        joint = "_" if isinstance(subscript, str) and subscript else ""
        return self.fresh(f"{self._letters[role]}{joint}{subscript}")

    @cached_property
    def _letters(self) -> dict[Role, str]:
        first = [*(OF_CONTROLS if self._model.controls else ()), *(OF_DELAYS if self._model.delays else ())]
        return letters_beside([*self._taken, *self._model.definitions], first)

    def disease_free_value(self, name: str) -> Expr:
        """The symbol for a class or a total at the disease-free equilibrium."""
        return symbol(self._with_ending(name, "_dfe"))

    def endemic_value(self, name: str) -> Expr:
        """The symbol for a class or a total at the endemic equilibrium."""
        return symbol(self._with_ending(name, "_star"))

    def _with_ending(self, name: str, ending: str) -> str:
        while name + ending in self._taken:
            name += "_w"
        return name + ending

    @cached_property
    def disease_free_point(self) -> Expr:
        return symbol(self.letter(Role.EQUILIBRIUM, 0))

    @cached_property
    def endemic_point(self) -> Expr:
        return self.endemic_value(self.letter(Role.EQUILIBRIUM))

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

    @cached_property
    def named_sums(self) -> dict[str, Expr]:
        """k1, k2, ...: names for the sums of parameters that stand in the equations, such as mu + gamma + alpha.

        Where none has more than two terms, they are as easily read as they are, and get no names. Beside a model in
        fractions they get none either, since a report gives these names to the sums in that one.
        """
        if self._rates.is_beside_fractions:
            return {}
        constants = {*self._model.parameters} - self._rates.fixed.keys()
        sums: dict[str, Expr] = {}
        for equation in self._model.equations.values():
            for node in equation.walk():
                terms = summands(node)
                is_a_sum_of_rates = len(terms) > 1 and all(term.op != "neg" and term.names for term in terms)
                if node.op == "add" and is_a_sum_of_rates and node.names <= constants:
                    sums.setdefault(canonical(node), node)
        unnamed = [node for key, node in sums.items() if key not in self._names_of_sums]
        if all(len(summands(node)) <= 2 for node in unnamed):
            return {}
        return {self.letter(Role.SUM_OF_RATES, k): node for k, node in enumerate(unnamed, 1)}

    def in_named_sums(self, node: Expr) -> Expr:
        """With the user's names, and those of `named_sums`, for the sums that they stand for."""
        ours = {canonical(value): symbol(name) for name, value in self.named_sums.items()}
        names = ours | self._names_of_sums
        return transform(node, lambda part: names.get(canonical(part)) if part.op == "add" else None, fold=False)

    def shortener(self, field: Field, more: Iterable[tuple[Expr, Expr]] = ()) -> Shortener:
        """One that knows the user's abbreviations, and the sums of parameters in the user's equations."""
        return Shortener(field, [*self._familiar_sums, *more], self._rates.sample)

    @cached_property
    def _familiar_sums(self) -> list[tuple[Expr, Expr]]:
        """Each as it is written, with its meaning."""
        prepared = self._rates.prepared
        sums = [(symbol(name), prepared(value)) for name, value in self.abbreviations.items()]
        constants = {*self._model.parameters, *self.abbreviations} - self._rates.fixed.keys()
        for line in (*self._model.equations.values(), *self._model.definitions.values()):
            for node in line.walk():
                if node.names <= constants and len(summands(node)) > 1:
                    sums.append((node, prepared(node)))
        return sums
