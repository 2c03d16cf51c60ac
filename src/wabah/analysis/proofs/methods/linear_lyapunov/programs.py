"""A form as a slack: a sum of constants times monomials times the rooms of known bounds (Farkas, and Handelman).

A linear program finds the constants at the sample. Its basis then gives them for all parameters, as the solution of a
square linear system. Whether they keep their signs is left to the prover.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq

from wabah.algebra.exact_simplex import optimal_basis
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Rational
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Form, Forms, Monomial, without
from wabah.checker.complete_solutions import Known, Product, Slack
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, Expr, symbol

# A cost this small only settles ties.
TIE = fmpq(1, 10**40)


@dataclass(frozen=True, eq=False)
class Column:
    """One that has `factors` is a term of the slack. Any other stands for an unknown of whoever made it."""

    form: Form
    factors: Product | None = None
    cost: Any = 0
    is_free: bool = False


class Basis:
    """The columns that an optimal solution uses, with their `values` at the sample."""

    def __init__(self, forms: Forms, rows: Sequence[Monomial], values: Mapping[Column, Any]) -> None:
        self._forms, self._rows, self.values = forms, rows, values

    @cached_property
    def _matrix(self) -> list[list[Rational]]:
        return [[column.form.get(row, self._forms.zero) for column in self.values] for row in self._rows]

    def solved(self, targets: Sequence[Form]) -> list[dict[Column, Rational]]:
        """For all parameters, the multiples of these columns that make each target."""
        right = [[target.get(row, self._forms.zero) for target in targets] for row in self._rows]
        solution = solve(self._matrix, right)
        return [
            {column: row[k] for column, row in zip(self.values, solution, strict=True) if row[k]}
            for k in range(len(targets))
        ]


def best_basis(
    forms: Forms, target: Mapping[Monomial, Any], columns: Sequence[Column], rows: Iterable[Monomial] = ()
) -> Basis | None:
    """For the target, given at the sample, as a sum of these columns and of monomials, at the least cost."""
    rows = list(dict.fromkeys([*target, *rows, *(monomial for column in columns for monomial in column.form)]))
    monomials = [Column({row: forms.one}, row) for row in rows]
    signed, entries = [], []
    for column in (*monomials, *columns):
        numbers = forms.numbers(column.form)
        for sign in (1, -1) if column.is_free else (1,):
            signed.append((column, sign))
            entries.append([numbers.get(row, fmpq(0)) * sign for row in rows])
    right, costs = [target.get(row, fmpq(0)) for row in rows], [column.cost * sign for column, sign in signed]
    found = optimal_basis(entries, right, costs, forms.field.budget)
    if found is None:
        return None
    return Basis(forms, rows, {signed[k][0]: found[k] * signed[k][1] for k in sorted(found)})


def as_slack(forms: Forms, solution: Mapping[Column, Rational]) -> Slack:
    """The terms with a room come first."""
    terms = [(column.factors, c) for column, c in solution.items() if column.factors is not None and c]
    terms.sort(key=lambda term: all(factor.op != "add" for factor in term[0]))
    return tuple(tuple(own for own in (forms.written(c), *factors) if own != ONE) or (ONE,) for factors, c in terms)


def has_signs(forms: Forms, solution: Mapping[Column, Rational]) -> bool:
    return all(forms.has_sign(c) for column, c in solution.items() if not column.is_free)


class Rooms:
    """The columns that come of what is known."""

    def __init__(self, forms: Forms, known: Known) -> None:
        self._forms, self.known = forms, known
        setting = known.setting
        decays = (fact.value for name in setting.classes for fact in setting.domain().evident(self.rate(name)))
        # Of two bounds that do equally well, that on fewer classes is the plainer, and then the earlier.
        rooms = [room for room in dict.fromkeys([*known.rooms, *decays]) if any(self.form(room))]
        self._costs = {room: TIE * (len(self.form(room)) ** 3 + fmpq(k, 100)) for k, room in enumerate(rooms)}
        self._levels = [self.form(symbol(name) - value) for name, value in setting.removed.items()]

    def rate(self, name: str) -> Expr:
        return substitute(self.known.setting.rates[name], self.known.values)

    def form(self, node: Expr) -> Form:
        return self._forms(substitute(node, self.known.values))

    def columns(self, monomials: Iterable[Monomial]) -> list[Column]:
        """Each room that bears on these monomials, alone, and times whatever lets it take one of them away."""
        monomials = list(monomials)
        found = []
        for room in self._that_bear_on(monomials):
            form = self.form(room)
            for by in multipliers(form, monomials):
                found.append(Column(self._forms.shifted(form, by), (room, *by), self._costs[room]))
        for form in self._levels:
            found += [Column(self._forms.shifted(form, by), is_free=True) for by in multipliers(form, monomials)]
        return found

    def _that_bear_on(self, monomials: Sequence[Monomial]) -> list[Expr]:
        """Those that share an atom with them, or with a room that does."""
        atoms = {atom for monomial in monomials for atom in monomial}
        for form in [*self._levels, *map(self.form, self._costs)] * 2:
            own = {atom for monomial in form for atom in monomial}
            if own & atoms:
                atoms |= own
        return [room for room in self._costs if any(atoms.intersection(own) for own in self.form(room))]


def multipliers(form: Form, monomials: Sequence[Monomial]) -> list[Monomial]:
    """1, and each monomial over an atom that it shares with the form. A quotient is taken again, for a product of two
    bounded factors such as S exp(-a I)."""
    atoms = {atom for monomial in form for atom in monomial}
    parts = [*monomials, *(without(own, atom) for own in monomials if len(own) > 2 for atom in own)]
    return list(dict.fromkeys([(), *(without(own, atom) for own in parts for atom in own if atom in atoms)]))
