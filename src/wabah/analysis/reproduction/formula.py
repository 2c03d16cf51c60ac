"""R0 as a formula. It is derived in a few notations, and the shortest is kept."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import Matrix, determinant, product, solve
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import Shortener, length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.reproduction.matrices import Linearisation, NoReproductionNumber
from wabah.analysis.reproduction.spectral import (
    EIGENVALUE,
    NoClosedForm,
    SpectralRadius,
    common_sum,
    is_rank_one,
    transposed,
)
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import OVER_BUDGET, Formula, used_abbreviations
from wabah.analysis.structure.system import System
from wabah.model.calculus import choose_branches, substitute, switching_functions, transform
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, split_product, symbol

_COMFORTABLE = 130
_LONGEST = 6_000
_LARGEST = 24

Grid = tuple[tuple[Expr, ...], ...]


@dataclass(frozen=True)
class Derivation:
    """The working in one notation. `formula` is None, with a `reason`, where it stopped short.

    `matrix` has the rows and columns of F V^-1 that receive infections. `routes` add up to R0 if there are any.
    `provided` must be non-negative: for F, V and the state to have their signs, and for each switch to be on the side
    that the formula takes. It `picks_a_side` if there is such a switch. `names` are all the abbreviations.
    """

    names: Mapping[str, Expr]
    new: Grid = ()
    transitions: Grid = ()
    matrix: Grid = ()
    formula: Formula | None = None
    routes: tuple[Expr, ...] = ()
    provided: tuple[Expr, ...] = ()
    certain: bool = True
    reason: str = OVER_BUDGET
    picks_a_side: bool = False

    def written_out(self, system: System, node: Expr) -> Expr:
        """Over the parameters, with each conserved total left as its name."""
        known = {name: value for name, value in self.names.items() if name not in system.levels}
        return Formula.using(node, known).expanded()


def premises_of(system: System, derivation: Derivation, premises: Premises, strictly: bool = False) -> Premises:
    """These premises with the provisos of a derivation, in the user's own abbreviations."""
    kept = {*system.levels, *system.notation.abbreviations}
    own = {name: value for name, value in derivation.names.items() if name not in kept}
    provisos = (Formula.using(node, own).expanded() for node in derivation.provided)
    return premises.given(Hypothesis.positive(proviso, strictly) for proviso in provisos)


def derive(system: System, linear: Linearisation, state: ClosedState) -> tuple[Derivation, Expr | None]:
    """The best derivation, and the shortest formula with no abbreviations."""
    if len(linear.classes) > _LARGEST:
        return Derivation({}, reason=f"formulas are sought for at most {_LARGEST} infected classes"), None

    def own_length(found: Derivation) -> float:
        if found.formula is None:
            return _LONGEST * (2 + (not found.matrix) + (not found.new))
        extra = [(name, value) for name, value in found.formula.where if name not in system.notation.abbreviations]
        return length(found.formula.body) + sum(0.6 * length(value) + 8 for _, value in extra)

    found = [_Deriver(system, linear, state, name_rates=False).run()]
    named = _with_named_values(system, state)
    for name_rates in (False, True):
        if min(map(own_length, found)) > _COMFORTABLE and (name_rates or named != state):
            found.append(_Deriver(system, linear, named, name_rates).run())
    best = min(found, key=own_length)
    if best.formula and best.formula.length() > _LONGEST:
        return replace(best, formula=None, routes=(), reason=f"it would run past {_LONGEST:,} characters"), None
    return best, min((d.formula.expanded() for d in found if d.formula), key=length, default=None)


def _with_named_values(system: System, state: ClosedState) -> ClosedState:
    """Each long value gets a name. Equal values share one, so that the symmetry of equal patches still shows."""
    names: dict[Expr, Expr] = {}
    for other, value in state.values.items():
        if length(value) > 10 and value.op != "name":
            names.setdefault(value, symbol(system.notation.fresh(f"{other}_dfe")))
    values = {other: names.get(value, value) for other, value in state.values.items()}
    return ClosedState(values, {**{name.name: value for value, name in names.items()}, **state.where})


class _Deriver:
    def __init__(self, system: System, linear: Linearisation, state: ClosedState, name_rates: bool) -> None:
        self._system, self._linear, self._name_rates = system, linear, name_rates
        self._names = {**system.notation.abbreviations, **state.where}
        self._state = {other: system.notation.unabbreviated(value) for other, value in state.values.items()}
        self._result = Derivation(self._names)
        self._sides: list[Expr] = []

    def run(self) -> Derivation:
        try:
            self._derive()
        except OverBudget:
            pass
        except NoClosedForm as stop:
            reason = f"it is the largest root of an irreducible polynomial of degree {stop.args[0]}"
            self._result = replace(self._result, reason=reason)
        except ZeroDivisionError:
            raise NoReproductionNumber("F V^-1 does not exist: V is singular, or a rate has no derivative") from None
        return self._result

    def _value(self, node: Expr) -> float:
        return evaluate(Formula.using(node, self._names).expanded(), self._system.sample)

    def _at_state(self, node: Expr) -> Expr:
        """A switch is taken on the side where the file's values put it, which then becomes a proviso."""
        node = substitute(node, self._state)
        if self._system.lacking:
            return node
        sides = {function: 1 if self._value(function) >= 0 else -1 for function in switching_functions([node])}
        self._sides += [function * side for function, side in sides.items()]
        return choose_branches(node, sides)

    def _derive(self) -> None:
        system, linear = self._system, self._linear
        grids = [
            [[self._at_state(entry) for entry in row] for row in grid] for grid in (linear.new, linear.transitions)
        ]
        slopes = [self._at_state(route.slope) for route in linear.routes]
        rates = [symbol(system.notation.fresh(f"k{i + 1}")) for i in range(len(linear.classes))]
        entries = [entry for grid in grids for row in grid for entry in row]
        algebra = Field([*entries, *slopes, *rates, symbol(EIGENVALUE)], Budget(0.35), system.model.parameters)
        new, transitions = ([[algebra(entry) for entry in row] for row in grid] for grid in grids)
        shorten = system.notation.shortener(algebra, [(entry, entry) for entry in self._diagonal(grids[1])])
        shown = _shortened(shorten, new), _shortened(shorten, transitions)
        self._result = replace(self._result, new=shown[0], transitions=shown[1])
        provided = self._provisos(shorten, new, transitions)
        picks_a_side = any(self._sign(side) not in Sign.NONNEGATIVE for side in self._sides)
        if self._name_rates:
            self._name_diagonal(shorten, transitions, rates)
        rows = linear.receiving
        picked = [[algebra.one if i == j else algebra.zero for j in rows] for i in range(len(new))]
        time_spent = solve(transitions, picked)
        matrix = product([new[i] for i in rows], time_spent) if rows else []
        self._result = replace(
            self._result, matrix=_shortened(shorten, matrix), provided=provided, picks_a_side=picks_a_side
        )
        radius = SpectralRadius(shorten, system.plain_signs, self._value, system.notation.fresh)
        body = radius.of(matrix, rows)
        self._names.update(radius.where)
        self._result = replace(
            self._result, formula=Formula.using(body, self._names), certain=radius.certain, reason=""
        )
        routes = self._routes(shorten, matrix, time_spent, [algebra(slope) for slope in slopes])
        if routes and length(add(routes)) < length(body):
            self._result = replace(self._result, formula=Formula.using(add(routes), self._names))
        self._result = replace(self._result, routes=routes)

    @staticmethod
    def _diagonal(grid: list[list[Expr]]) -> list[Expr]:
        return [row[i] for i, row in enumerate(grid) if row[i].op == "add" and length(row[i]) < 50]

    def _name_diagonal(self, shorten: Shortener, transitions: Matrix, names: list[Expr]) -> None:
        """k1, k2, ... for the rates of leaving each class, as papers write them."""
        known: dict[Rational, Expr] = {}
        for i, row in enumerate(transitions):
            if len(row[i].above) > 1 and (shown := shorten(row[i])).op != "name":
                name = known.setdefault(row[i], names[len(known)])
                self._names[name.name] = shown
                row[i] = shorten.field(name)

    def _routes(
        self, shorten: Shortener, matrix: Matrix, time_spent: Matrix, slopes: list[Rational]
    ) -> tuple[Expr, ...]:
        rows, algebra = self._linear.receiving, shorten.field
        if not matrix:
            return ()
        if is_rank_one(matrix):
            times = [time_spent[route.column][rows.index(route.row)] for route in self._linear.routes]
        elif common_sum(matrix) and common_sum(transposed(matrix)):
            size = algebra.constant(len(rows))
            times = [sum(time_spent[route.column], algebra.zero) / size for route in self._linear.routes]
        else:
            return ()
        return tuple(shorten(slope * time) for slope, time in zip(slopes, times, strict=True))

    def _provisos(self, shorten: Shortener, new: Matrix, transitions: Matrix) -> tuple[Expr, ...]:
        size = range(len(new))
        needed = [entry for row in new for entry in row]
        needed += [transitions[i][j] if i == j else -transitions[i][j] for i in size for j in size]
        for block in diagonal_blocks(len(new), lambda i, j: bool(transitions[i][j])):
            needed += [determinant(submatrix(transitions, block[:k])) for k in range(2, len(block) + 1)]
        signs = self._system.plain_signs
        nodes = [shorten(value) for value in dict.fromkeys(needed) if signs.of_rational(value) not in Sign.NONNEGATIVE]
        if any(self._sign(node) == Sign.NEGATIVE for node in nodes):
            raise NoReproductionNumber("F has a negative entry, or V is not an M-matrix")
        parts: list[Expr] = []
        for node in (*nodes, *self._sides, *self._state.values()):
            scale, above, below = split_product(node)
            open_parts = [part for part in (*above, *below) if self._sign(part) not in Sign.NONNEGATIVE]
            if self._sign(node) not in Sign.NONNEGATIVE:
                parts += open_parts if scale > 0 else [-open_parts[0]] if len(open_parts) == 1 else [node]
        found: list[Expr] = []
        for part in sorted(dict.fromkeys(parts), key=length):
            given_the_rest = transform(part, dict.fromkeys(found, symbol("a proviso")).get)
            found += [] if self._sign(given_the_rest) in Sign.NONNEGATIVE else [part]
        return tuple(found)

    def _sign(self, node: Expr) -> Sign:
        return self._system.plain_signs.of(self._system.notation.unabbreviated(node))


def _shortened(shorten: Shortener, matrix: Matrix) -> Grid:
    return tuple(tuple(map(shorten, row)) for row in matrix)


def abbreviations_of(found: Derivation) -> tuple[tuple[str, Expr], ...]:
    grids = (found.new, found.transitions, found.matrix)
    return used_abbreviations([*(e for grid in grids for row in grid for e in row), *found.routes], found.names)
