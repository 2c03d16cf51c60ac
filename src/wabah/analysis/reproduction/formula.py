"""R0 as a formula: the spectral radius of F V^-1 over the rational functions of the parameters.

Only the classes that receive new infections have a row in F that is not zero. With E the columns of the identity that
belong to those classes, F V^-1 has the same eigenvalues, apart from zeros, as the smaller matrix

    K = E^T F V^-1 E.

So V is not inverted: V T = E is solved for T, the time that a new case spends in each class. `spectral` gives the
radius of K, and `provisos` the conditions under which it is R0.

A formula that comes out long is derived again with names for the disease-free values, and then with the names k1, k2,
... for the diagonal of V, as papers write it. The shortest is kept.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.matrices import Matrix, product, solve
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import Shortener, length
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.reproduction.matrices import Linearisation, NoReproductionNumber
from wabah.analysis.reproduction.provisos import is_nonnegative, provisos
from wabah.analysis.reproduction.spectral import (
    EIGENVALUE,
    NoClosedForm,
    SpectralRadius,
    common_row_sum,
    is_rank_one,
    transposed,
)
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import OVER_BUDGET, Formula, used_abbreviations
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.system import System
from wabah.messages import message
from wabah.model.calculus import choose_branches, substitute, switching_functions
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, symbol
from wabah.model.terms import canonical

_MOST_CLASSES = 24
# In characters.
_WORTH_A_NAME = 10
_LONGEST_FAMILIAR_SUM = 49
_SHORT_ENOUGH = 130
_LONGEST = 6_000

Grid = tuple[tuple[Expr, ...], ...]


@dataclass(frozen=True)
class Derivation:
    """The working in one notation, as far as it got. Where it stopped short, `formula` is None and has a `reason`."""

    # The definitions of all the abbreviations that the working may use.
    names: Mapping[str, Expr]
    # F, V and K.
    new: Grid = ()
    transitions: Grid = ()
    matrix: Grid = ()
    formula: Formula | None = None
    # The part of R0 that comes by each route, if R0 is such a sum.
    routes: tuple[Expr, ...] = ()
    # What must be non-negative for the formula to hold.
    provided: tuple[Expr, ...] = ()
    # Those of them that must be positive.
    strictly_provided: frozenset[Expr] = frozenset()
    # False if the formula is known to be the largest eigenvalue only at the sample values.
    certain: bool = True
    reason: str = OVER_BUDGET
    # Whether it takes one side of a switch that other values would put on the other side.
    picks_a_side: bool = False

    def written_out(self, system: System, node: Expr) -> Expr:
        """Over the parameters, with each conserved total left as its name."""
        known = {name: value for name, value in self.names.items() if name not in system.levels}
        return Formula.using(node, known).expanded()


def premises_of(system: System, derivation: Derivation, premises: Premises, strictly: bool = False) -> Premises:
    """These premises with the provisos of a derivation, in the user's own abbreviations."""
    kept = {*system.levels, *system.notation.abbreviations}
    introduced = {name: value for name, value in derivation.names.items() if name not in kept}
    conditions = []
    for proviso in derivation.provided:
        written_out = Formula.using(proviso, introduced).expanded()
        conditions.append(Hypothesis.positive(written_out, strictly or proviso in derivation.strictly_provided))
    return premises.given(conditions)


def abbreviations_of(found: Derivation) -> tuple[tuple[str, Expr], ...]:
    """Those that its matrices and routes use."""
    entries = [entry for grid in (found.new, found.transitions, found.matrix) for row in grid for entry in row]
    return used_abbreviations([*entries, *found.routes], found.names)


def derive(system: System, linear: Linearisation, state: ClosedState) -> tuple[Derivation, Expr | None]:
    """The best derivation, and the shortest formula with no abbreviations."""
    if len(linear.classes) > _MOST_CLASSES:
        return Derivation(
            {}, reason=message("formulas are sought for at most {most} infected classes", most=_MOST_CLASSES)
        ), None
    attempts = [_Deriver(system, linear, state, name_diagonal=False).run()]

    def best_so_far() -> Derivation:
        return min(attempts, key=lambda attempt: _reading_length(system, attempt))

    named = _with_named_values(system, state)
    if _reading_length(system, best_so_far()) > _SHORT_ENOUGH and named != state:
        attempts.append(_Deriver(system, linear, named, name_diagonal=False).run())
    if _reading_length(system, best_so_far()) > _SHORT_ENOUGH:
        attempts.append(_Deriver(system, linear, named, name_diagonal=True).run())
    best = best_so_far()
    if best.formula and best.formula.length() > _LONGEST:
        return replace(
            best,
            formula=None,
            routes=(),
            reason=message("it would be more than {most:,} characters long", most=_LONGEST),
        ), None
    written_out = [attempt.formula.expanded() for attempt in attempts if attempt.formula]
    return best, min(written_out, key=length, default=None)


def _reading_length(system: System, found: Derivation) -> float:
    """How much there is to read. The user's own abbreviations are free, and a new one costs less than its length.
    A derivation without a formula counts as very long, and the more so the sooner it stopped."""
    if found.formula is None:
        missing = [part for part in (found.new, found.matrix) if not part]
        return _LONGEST * (2 + len(missing))
    introduced = [value for name, value in found.formula.where if name not in system.notation.abbreviations]
    return length(found.formula.body) + sum(0.6 * length(value) + 8 for value in introduced)


def _with_named_values(system: System, state: ClosedState) -> ClosedState:
    """Each long value gets a name. Equal values share one, so that the symmetry of equal patches still shows."""
    names: dict[Expr, Expr] = {}
    for owner, value in state.values.items():
        if length(value) > _WORTH_A_NAME and value.op != "name":
            names.setdefault(value, symbol(system.notation.fresh(f"{owner}_dfe")))
    values = {owner: names.get(value, value) for owner, value in state.values.items()}
    definitions = {name.name: value for value, name in names.items()}
    return ClosedState(values, {**definitions, **state.where})


class _Deriver:
    """One derivation. Each step adds to the result, which stands if the budget runs out."""

    def __init__(self, system: System, linear: Linearisation, state: ClosedState, name_diagonal: bool) -> None:
        self._system = system
        self._linear = linear
        self._names_diagonal = name_diagonal
        self._state = {owner: system.notation.unabbreviated(value) for owner, value in state.values.items()}
        # The result shares this dictionary, and so gains each name that is added to it.
        self._names = {**system.notation.abbreviations, **state.where}
        self._result = Derivation(self._names)
        # The switching functions, each with the sign that makes it non-negative on the side that was taken.
        self._sides: list[Expr] = []

    def run(self) -> Derivation:
        try:
            self._derive()
        except OverBudget:
            # That is the reason which the result has from the start.
            pass
        except NoClosedForm as stop:
            reason = message(
                "it is the largest root of an irreducible polynomial of degree {degree}", degree=stop.degree
            )
            self._result = replace(self._result, reason=reason)
        except ZeroDivisionError:
            raise NoReproductionNumber(
                message(
                    "the next-generation matrix does not exist: the matrix of transitions is singular, or a rate has "
                    "no derivative"
                )
            ) from None
        return self._result

    def _derive(self) -> None:
        system, linear = self._system, self._linear

        # F and V at the disease-free state.
        f_entries = [[self._at_state(entry) for entry in row] for row in linear.new]
        v_entries = [[self._at_state(entry) for entry in row] for row in linear.transitions]
        slopes = [self._at_state(route.slope) for route in linear.routes]
        most_names = len(system.notation.named_sums) + len(linear.classes)
        diagonal_names = [symbol(system.notation.letter(Role.SUM_OF_RATES, i + 1)) for i in range(most_names)]
        entries = [entry for row in (*f_entries, *v_entries) for entry in row]
        algebra = Field([*entries, *slopes, *diagonal_names, symbol(EIGENVALUE)], Budget(0.35), system.model.parameters)
        f = [[algebra(entry) for entry in row] for row in f_entries]
        v = [[algebra(entry) for entry in row] for row in v_entries]
        shorten = system.notation.shortener(algebra, [(entry, entry) for entry in _sums_on_diagonal(v_entries)])
        self._result = replace(self._result, new=_shortened(shorten, f), transitions=_shortened(shorten, v))

        provided, strictly = provisos(system, shorten, f, v, [*self._sides, *self._state.values()])
        picks_a_side = not all(is_nonnegative(system, side) for side in self._sides)
        if self._names_diagonal:
            self._name_diagonal(shorten, v, diagonal_names)

        # K = E^T F V^-1 E.
        receiving = linear.receiving
        e = [[algebra.one if i == j else algebra.zero for j in receiving] for i in range(len(f))]
        time_spent = solve(v, e)
        k = product([f[i] for i in receiving], time_spent) if receiving else []
        self._result = replace(
            self._result,
            matrix=_shortened(shorten, k),
            provided=provided,
            strictly_provided=strictly,
            picks_a_side=picks_a_side,
        )

        radius = SpectralRadius(shorten, system.plain_signs, self._at_sample, system.notation)
        r0 = radius.of(k, receiving)
        self._names.update(radius.where)
        self._result = replace(self._result, formula=Formula.using(r0, self._names), certain=radius.certain, reason="")

        routes = self._routes(shorten, k, time_spent, [algebra(slope) for slope in slopes])
        self._result = replace(self._result, routes=routes)
        if routes and length(add(routes)) < length(r0):
            self._result = replace(self._result, formula=Formula.using(add(routes), self._names))

    def _at_sample(self, node: Expr) -> float:
        return evaluate(Formula.using(node, self._names).expanded(), self._system.sample)

    def _at_state(self, node: Expr) -> Expr:
        """A switch is taken on the side where the given values put it, which then becomes a proviso."""
        node = substitute(node, self._state)
        if self._system.lacking:
            return node
        sides = {function: 1 if self._at_sample(function) >= 0 else -1 for function in switching_functions([node])}
        self._sides += [function * side for function, side in sides.items()]
        return choose_branches(node, sides)

    def _name_diagonal(self, shorten: Shortener, v: Matrix, names: list[Expr]) -> None:
        """Puts a name in the place of each sum on the diagonal of V. Equal sums share one, and a sum that stands in
        the equations keeps the name that it has there."""
        in_equations = self._system.notation.named_sums
        known = {canonical(value): symbol(name) for name, value in in_equations.items()}
        unused = names[len(in_equations) :]
        given: dict[Rational, Expr] = {}
        for i, row in enumerate(v):
            if len(row[i].above) <= 1:
                continue
            formula = shorten(row[i])
            if formula.op != "name":
                if row[i] not in given:
                    given[row[i]] = known.get(canonical(formula)) or unused.pop(0)
                name = given[row[i]]
                self._names[name.name] = formula
                row[i] = shorten.field(name)

    def _routes(self, shorten: Shortener, k: Matrix, time_spent: Matrix, slopes: list[Rational]) -> tuple[Expr, ...]:
        """R0 as a sum over the summands of F, each times the time that a case spends in the class that infects.

        There is such a sum where R0 is linear in K: its trace if it has rank one, or the sum of its entries over its
        size if all rows and all columns have the same sum.
        """
        routes, receiving, algebra = self._linear.routes, self._linear.receiving, shorten.field
        if not k:
            return ()
        if is_rank_one(k):
            times = [time_spent[route.column][receiving.index(route.row)] for route in routes]
        elif common_row_sum(k) and common_row_sum(transposed(k)):
            size = algebra.constant(len(receiving))
            times = [sum(time_spent[route.column], algebra.zero) / size for route in routes]
        else:
            return ()
        return tuple(shorten(slope * time) for slope, time in zip(slopes, times, strict=True))


def _sums_on_diagonal(v: list[list[Expr]]) -> list[Expr]:
    """The rates of leaving a class, such as gamma + mu, which a formula should keep whole."""
    diagonal = [row[i] for i, row in enumerate(v)]
    return [entry for entry in diagonal if entry.op == "add" and length(entry) <= _LONGEST_FAMILIAR_SUM]


def _shortened(shorten: Shortener, matrix: Matrix) -> Grid:
    return tuple(tuple(map(shorten, row)) for row in matrix)
