"""The rate of a linear function L = w . x of one block of infected classes, and its largest value under the bounds.

Each term of L' has a class x_j of the block as a factor, so L' = sum of h_j x_j. The terms of h_j are taken together
by their denominators, and each *part* P/D has a least *ceiling* B, for which B D - P is a slack. The vertex at which
that is reached gives the matrix M of the worst case, with L' <= w M x.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

from flint import fmpq

from wabah.algebra.rational import Rational
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Form, Forms, Monomial, combined, without
from wabah.analysis.proofs.methods.linear_lyapunov.programs import Basis, Column, Rooms, as_slack, best_basis
from wabah.checker.complete_solutions import Slack
from wabah.model.expression import ZERO, Expr, add, multiply, symbol

_MOST_DENOMINATORS = 2


class Part(NamedTuple):
    """The terms with the class `owner` and this product of 1/D. Or else the one that is this term `alone`."""

    owner: str
    over: Monomial
    alone: Monomial = ()


# What the rate of each class of the block has in each part, over its denominator and its owner.
Parts = dict[Part, dict[str, Form]]
# By the class x_j, and then by the class whose rate it is.
Matrix = dict[str, dict[str, Rational]]


def parts_of(forms: Forms, rooms: Rooms, block: Sequence[str], term_by_term: bool) -> Parts | None:
    """A term with two classes of the block goes to the one that infects. If it is only a loss, as in (N - I) Y, it
    goes with the infection in its own equation. None if a term has no class of the block."""
    rates, members = {name: forms(rooms.rate(name)) for name in block}, [symbol(name) for name in block]
    gains = {name: [term for term, c in forms.numbers(form).items() if c > 0] for name, form in rates.items()}
    contacts = {name: [[own for own in members if own in term] for term in gains[name]] for name in block}
    infecting = {name: {own[0] for own in contacts[name] if len(own) == 1} for name in block}
    in_a_contact = {
        own for terms in gains.values() for term in terms for own in members if _is_a_contact(term, own, members)
    }
    members.sort(key=lambda member: member not in in_a_contact)
    parts: Parts = {}
    for name, form in rates.items():
        for monomial, c in form.items():
            is_a_loss = all(monomial not in terms for terms in gains.values())
            first = [member for member in members if member in infecting[name] & in_a_contact and is_a_loss]
            owner = next((member for member in (*first, *members) if member in monomial), None)
            if owner is None:
                return None
            rest = without(monomial, owner)
            over = tuple(atom for atom in rest if atom.op == "inv")
            above = tuple(atom for atom in rest if atom.op != "inv")
            part = Part(owner.name, over, above if term_by_term and not over else ())
            parts.setdefault(part, {}).setdefault(name, {})[above] = c
    return parts


def jointly(forms: Forms, parts: Parts) -> Parts:
    """With the terms of a class over a common denominator, where all of its denominators saturate. Infection is at its
    worst where few are infected, and limited treatment is at its best there, so the two are better bounded together."""
    found: Parts = {}
    for part, own in parts.items():
        alike = [other.over for other in parts if other.owner == part.owner]
        common = forms.monomial({atom for over in alike for atom in over})
        saturate = all(() in forms(atom.args[0]) for atom in common) and all(len(over) < 2 for over in alike)
        if not saturate or len(common) > _MOST_DENOMINATORS:
            found[part] = own
            continue
        joint = found.setdefault(Part(part.owner, common), {})
        for name, form in own.items():
            missing = (forms(atom.args[0]) for atom in common if atom not in part.over)
            joint[name] = combined([(forms.one, joint.get(name, {})), (forms.one, reduce(forms.times, missing, form))])
    return found


def _is_a_contact(term: Monomial, member: Expr, members: Sequence[Expr]) -> bool:
    return len(term) > 1 and [own for own in members if own in term] == [member]


@dataclass(frozen=True)
class _Ceiling:
    """Of one part. The multiples of the columns are those for each class of the block, with the weight 1."""

    owner: str
    over: Monomial
    column: Column
    multiples: Mapping[str, Mapping[Column, Rational]]


@dataclass(frozen=True)
class WorstCase:
    forms: Forms
    block: Sequence[str]
    parts: Parts
    ceilings: Sequence[_Ceiling]

    @property
    def shares(self) -> dict[str, dict[str, Expr]]:
        """By x_j, what the rate of each class has with that factor, over it."""
        found: dict[str, dict[str, Expr]] = {}
        for part, forms in self.parts.items():
            own = found.setdefault(part.owner, {})
            for name, form in forms.items():
                terms = (multiply([self.forms.written(c), *term, *part.over]) for term, c in form.items())
                own[name] = add([own.get(name, ZERO), *terms])
        return found

    @property
    def matrix(self) -> Matrix:
        found = {owner: dict.fromkeys(self.block, self.forms.zero) for owner in self.block}
        for ceiling in self.ceilings:
            for name, multiples in ceiling.multiples.items():
                found[ceiling.owner][name] += multiples.get(ceiling.column, self.forms.zero)
        return found

    def solutions(self, weights: Mapping[str, Rational]) -> list[dict[Column, Rational]]:
        found = []
        for ceiling in self.ceilings:
            solution: dict[Column, Rational] = {}
            for name, multiples in ceiling.multiples.items():
                for column, c in multiples.items():
                    solution[column] = solution.get(column, self.forms.zero) + weights[name] * c
            found.append({column: c for column, c in solution.items() if c})
        return found

    def slacks(self, weights: Mapping[str, Rational]) -> dict[str, Slack]:
        """(w M)_j - h_j."""
        found: dict[str, Slack] = {}
        for ceiling, solution in zip(self.ceilings, self.solutions(weights), strict=True):
            if slack := tuple((*product, *ceiling.over) for product in as_slack(self.forms, solution)):
                found[ceiling.owner] = (*found.get(ceiling.owner, ()), *slack)
        return found


class Ceilings:
    """A part that only lowers L' is left out, as papers do, unless it `counts_losses`."""

    def __init__(self, forms: Forms, rooms: Rooms, block: Sequence[str], parts: Parts, counts_losses: bool) -> None:
        self._forms, self._block, self._parts, self._counts_losses = forms, block, parts, counts_losses
        self._columns: dict[Part, list[Column]] = {}
        for part, above in parts.items():
            below: Form = {(): -forms.one}
            for atom in part.over:
                below = forms.times(below, forms(atom.args[0]))
            monomials = [*below, *(monomial for form in above.values() for monomial in form)]
            others = rooms.columns(monomials) if any(monomials) else []
            self._columns[part] = [Column(below, cost=1, is_free=True), *others]
        self._numbers = {key: {name: forms.numbers(form) for name, form in own.items()} for key, own in parts.items()}

    def worst_case(self, weights: Mapping[str, Any]) -> WorstCase | None:
        """For weights that are given at the sample."""
        ceilings = []
        for part, columns in self._columns.items():
            target: dict[Monomial, Any] = {}
            for name, numbers in self._numbers[part].items():
                for monomial, c in numbers.items():
                    target[monomial] = target.get(monomial, fmpq(0)) - weights[name] * c
            is_left_out = part.over and not self._counts_losses and all(c >= 0 for c in target.values())
            basis = best_basis(self._forms, target, [] if is_left_out else columns)
            if basis is None:
                return None
            ceilings.append(_Ceiling(part.owner, part.over, columns[0], self._multiples(part, basis)))
        return WorstCase(self._forms, self._block, self._parts, ceilings)

    def _multiples(self, part: Part, basis: Basis) -> dict[str, dict[Column, Rational]]:
        above = self._parts[part]
        solved = basis.solved([combined([(-self._forms.one, form)]) for form in above.values()])
        return dict(zip(above, solved, strict=True))
