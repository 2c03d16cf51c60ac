"""Global stability of the endemic state, by a Lyapunov function of Volterra's type.

With h(y) = y - 1 - ln y, take V = sum of w x* h(x/x*) + sum of q (X - X*)^2 / 2, over classes x and sums of classes X.
Suppose that V, and its rate

    V' = -sum of a h(y) - sum of b y (x/x* - 1)^2 - sum of c (X - X*)^2,

have positive coefficients, where each y is a product of powers of the ratios x/x*. Then V' <= 0, and the endemic state
is globally stable by LaSalle's principle, once it is shown to be the only invariant set on which V' = 0.

Shuai and van den Driessche (2013) find the weights w from the graph of the flows. Here the flows only suggest which y
to try. The identity for V' is linear in w, q, a, b and c, so a linear program at sample values shows which terms are
needed, and those are then solved for exactly. A first, narrow search has no q and no b, and only single classes X. The
wide one has them all, which a flow back to the susceptible class needs.

Source: Shuai, Z. and van den Driessche, P. (2013). Global stability of infectious disease models using Lyapunov
functions. SIAM Journal on Applied Mathematics 73, 1513--1532.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from wabah.algebra.budget import OverBudget
from wabah.algebra.matrices import row_reduce
from wabah.algebra.points import value_of
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.reals import as_float, exact
from wabah.analysis.proofs.lasalle import find_groups, lasalle_sentences
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import (
    Abridged,
    Equations,
    Factor,
    Formula,
    Notation,
    Paragraph,
    Sentence,
    Series,
    Shortest,
    Step,
    deviation,
    equal,
    listed,
    rate_of,
    starred,
    times,
)
from wabah.checker.certificate import Certificate
from wabah.checker.setting import State
from wabah.checker.theorems.volterra_lyapunov import Powers, Square, VolterraFunction
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol
from wabah.model.terms import distribute

_MOST_CLASSES = 12
_MOST_DIVISORS = 3
_MOST_TERMS_IN_A_DIVISOR = 3
_BUDGET_OF_THE_WIDE_SEARCH = 1.5


class VolterraLyapunov(GlobalStabilityMethod[VolterraFunction]):
    name = "a Lyapunov function"

    def applies(self, problem: Problem) -> bool:
        if not problem.is_ordinary or len(problem.system.states) > _MOST_CLASSES:
            return False
        return _sample(problem) is not None and problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[VolterraFunction] | None:
        if certificate := _search(problem, is_wide=False):
            return certificate
        with problem.prover.own_budget(_BUDGET_OF_THE_WIDE_SEARCH):
            return _search(problem, is_wide=True)

    def steps(self, proof: Proof[VolterraFunction]) -> list[Step]:
        return _Working(proof).steps()


def _sample(problem: Problem) -> Mapping[str, float] | None:
    """Values at which the state is positive: the file's, with one parameter of R0 scaled up if need be."""
    system, r0 = problem.system, problem.r0
    if problem.state is None:
        return None
    if problem.at_values:
        return system.sample
    if not r0.above:
        return None
    totals = {name: evaluate(level, system.sample) for name, level in system.levels.items() if level is not None}
    base = system.sample.updated(totals)
    names = [name for name in system.model.parameters if name in r0.above[0].value.names]
    trials = [base, *(base.updated({name: base[name] * scale}) for scale in (10, 1e3, 1e6) for name in names)]
    to_be_positive = [*problem.state.values(), *(fact.value for fact in (*r0.above, *r0.provided))]
    for trial in trials:
        if all(evaluate(node, trial) > 1e-12 for node in to_be_positive):
            return trial
    return None


def _search(problem: Problem, is_wide: bool) -> Certificate[VolterraFunction] | None:
    prover, sample = problem.prover, _sample(problem)
    assert problem.state is not None and sample is not None
    with prover.supposing(problem.hypotheses), suppress(OverBudget, ZeroDivisionError):
        program = _LinearProgram(prover, problem.state, is_wide)
        for coefficients in program.solutions(sample):
            if certificate := _with_lasalle(prover, _function(problem, program.bases, coefficients)):
                return certificate
    return None


class _Role(Enum):
    """Which of the coefficients in the formulas above an unknown is."""

    W = auto()
    Q = auto()
    A = auto()
    B = auto()
    C = auto()


# The linear program prefers the terms that papers use.
_COSTS = {_Role.W: 1, _Role.A: 1, _Role.Q: 2, _Role.B: 2, _Role.C: 2}


@dataclass(frozen=True)
class _Unknown:
    """A coefficient, with the class x or the sum X of its term, and the powers in its y."""

    role: _Role
    classes: tuple[str, ...] = ()
    powers: Powers = ()


def _function(problem: Problem, bases: Sequence[Expr], coefficients: Mapping[_Unknown, Expr]) -> VolterraFunction:
    """The theorem with these coefficients, over just the bases that it uses."""

    def of(role: _Role) -> dict[_Unknown, Expr]:
        return {unknown: value for unknown, value in coefficients.items() if unknown.role == role}

    weights = {unknown.classes[0]: w for unknown, w in of(_Role.W).items()}
    ratios = [unknown.powers for unknown in (*of(_Role.A), *of(_Role.B))]
    kept = [k for k, base in enumerate(bases) if base.name in weights or (not base.name and any(y[k] for y in ratios))]

    def y(unknown: _Unknown) -> Powers:
        return tuple(unknown.powers[k] for k in kept)

    def square(unknown: _Unknown) -> Square:
        """A class that is not in V may be 0, so it is kept apart from y."""
        others = [base.name for k, base in enumerate(bases) if k not in kept for _ in range(unknown.powers[k])]
        return Square(unknown.classes[0], y(unknown), tuple(others))

    compact = problem.compact_region()
    assert problem.state is not None and compact is not None
    return VolterraFunction(
        problem.prover.setting,
        problem.state,
        *compact,
        weights=weights,
        quadratic_weights={unknown.classes: q for unknown, q in of(_Role.Q).items()},
        bases=tuple(bases[k] for k in kept),
        volterra_terms={y(unknown): a for unknown, a in of(_Role.A).items()},
        square_terms={square(unknown): b for unknown, b in of(_Role.B).items()},
        quadratic_terms={unknown.classes: c for unknown, c in of(_Role.C).items()},
    )


def _with_lasalle(prover: Prover, theorem: VolterraFunction) -> Certificate[VolterraFunction] | None:
    """Completed with what V' = 0 says of the classes."""
    at_rest = tuple(name for name in prover.setting.reduced if theorem.forces_to_rest(name))
    free = [name for name in theorem.weights if name not in at_rest]
    proportional = tuple(name for name in free if name == free[0] or theorem.forces_in_proportion(name, free[0]))
    groups = find_groups(prover, theorem.state, (*at_rest, *proportional))
    if groups is None:
        return None
    theorem = replace(theorem, at_rest=at_rest, proportional=proportional, groups=groups)
    # With no common multiple to decide, one attempt is as good as another.
    for name in at_rest if proportional else at_rest[:1]:
        if certificate := prover.certify(replace(theorem, deciding_class=name)):
            return certificate
    return None


class _LinearProgram:
    """The identity V' + (its stated terms) = 0, as the sum of each unknown times its *column*, a rational function.

    The name of a class stands here for its ratio x/x*. The classes are the first variables of the field.
    """

    def __init__(self, prover: Prover, state: State, is_wide: bool) -> None:
        self._prover, self._names = prover, list(prover.setting.reduced)
        self._count = len(self._names)
        scaled = {name: symbol(name) * state[name] for name in self._names}
        rates = {name: substitute(rate, scaled) for name, rate in prover.setting.reduced.items()}
        algebra = self._algebra = Field(rates.values(), prover.budget, [*self._names, *prover.system.model.parameters])
        self.bases = [*map(symbol, self._names), *self._divisors()]
        self._ratios = [algebra(substitute(base, scaled)) / algebra(substitute(base, state)) for base in self.bases]
        self._columns: dict[_Unknown, Rational] = {}
        self._add_volterra_columns(rates, is_wide)
        for group in self._sums(is_wide):
            gap = algebra(add(scaled[name] - state[name] for name in group))
            self._columns[_Unknown(_Role.C, group)] = gap**2
            if is_wide:
                self._columns[_Unknown(_Role.Q, group)] = gap * algebra(add(rates[name] for name in group))

    def _divisors(self) -> list[Expr]:
        """Such as 1 + a I in a saturating incidence. Each is a base, besides the classes."""
        rates = self._prover.setting.reduced.values()
        found = [self._prover.simplified(node.args[0]) for rate in rates for node in rate.walk() if node.op == "inv"]
        sums = list(dict.fromkeys(node for node in found if node.op == "add" and node.names & set(self._names)))
        if len(sums) > _MOST_DIVISORS or any(len(node.args) > _MOST_TERMS_IN_A_DIVISOR for node in sums):
            raise OverBudget
        return sums

    def _add_volterra_columns(self, rates: Mapping[str, Expr], is_wide: bool) -> None:
        """A term m in x' gives m and m/x in (1 - 1/x) x'. Those are the y to try, with each base and its inverse."""
        algebra, one = self._algebra, self._algebra.one
        candidates: list[Powers] = []
        for i, (name, rate) in enumerate(rates.items()):
            self._columns[_Unknown(_Role.W, (name,))] = (one - one / self._ratios[i]) * algebra(rate)
            for term in distribute(rate, set(self._names)):
                for powers in self._monomials(algebra(term)):
                    per_head = tuple(p - 1 if k == i else p for k, p in enumerate(powers))
                    candidates += [powers, per_head]
                    is_inflow_from_others = any(powers) and not powers[i]
                    if is_wide and is_inflow_from_others:
                        square = self._ratio(per_head) * (self._ratios[i] - one) ** 2
                        self._columns[_Unknown(_Role.B, (name,), per_head)] = square
        indices = range(len(self.bases))
        candidates += [tuple(power if k == i else 0 for k in indices) for i in indices for power in (1, -1)]
        for powers in dict.fromkeys(candidates):
            if any(powers):
                self._columns[_Unknown(_Role.A, powers=powers)] = self._ratio(powers) - one

    def _sums(self, is_wide: bool) -> list[tuple[str, ...]]:
        """The X to try: each class; and in the wide search each population, whole and without one class."""
        sums: list[tuple[str, ...]] = [(name,) for name in self._names]
        if is_wide:
            for population in self._prover.system.flows.populations(self._names):
                sums.append(population)
                sums += [tuple(name for name in population if name != left_out) for left_out in population]
        return [group for group in dict.fromkeys(sums) if group]

    def _ratio(self, powers: Powers) -> Rational:
        value = self._algebra.one
        for ratio, power in zip(self._ratios, powers, strict=True):
            value *= ratio**power
        return value

    def _has_a_class(self, poly: Poly) -> bool:
        return min(variables(poly)) < self._count

    def _monomials(self, term: Rational) -> list[Powers]:
        """Those of a term, as powers of the bases."""
        below, of_divisors = term.below, []
        for ratio in self._ratios[self._count :]:
            _, factors = self._algebra.factor(ratio.above)
            divisor = max((factor for factor, _ in factors), key=self._has_a_class)
            power = 0
            while (below % divisor).is_zero():
                below, power = below / divisor, power - 1
            of_divisors.append(power)
        under = below.degrees()[: self._count]
        return [
            (*(int(above[i] - under[i]) for i in range(self._count)), *of_divisors) for above in term.above.monoms()
        ]

    def _common_denominator(self) -> Poly:
        """Of the columns, leaving out the factors that have only parameters."""
        algebra, common = self._algebra, self._algebra.one.above
        for column in self._columns.values():
            below = algebra.one.above
            for factor, order in algebra.factor(column.below)[1]:
                if self._has_a_class(factor):
                    below = below * factor**order
            common = algebra.product(common, below / algebra.gcd(common, below))
        return common

    def _equations(self) -> list[list[Rational]]:
        """One row for the coefficient of each monomial in the identity, and one for the logarithm of each base."""
        algebra, count, common = self._algebra, self._count, self._common_denominator()
        rows: dict[Powers | int, dict[_Unknown, Rational]] = {}
        for unknown, column in self._columns.items():
            cleared = column * algebra.whole(common)
            coefficients: dict[Powers, dict[Powers, object]] = {}
            for powers, c in cleared.above.terms():
                coefficients.setdefault(powers[:count], {})[(0,) * count + powers[count:]] = c
            for monomial, terms in coefficients.items():
                coefficient = algebra.whole(algebra.context.from_dict(terms)) / algebra.whole(cleared.below)
                rows.setdefault(monomial, {})[unknown] = coefficient
            if unknown.role == _Role.A:
                for base, power in enumerate(unknown.powers):
                    rows.setdefault(base, {})[unknown] = algebra.constant(power)
        return [[row.get(unknown, algebra.zero) for unknown in self._columns] for row in rows.values()]

    def solutions(self, sample: Mapping[str, float]) -> Iterator[dict[_Unknown, Expr]]:
        """A sum of classes at rest may say too little about each one, so the next solution does without it."""
        while coefficients := self._solution(sample):
            yield coefficients
            sums = [unknown for unknown in coefficients if unknown.role == _Role.C and len(unknown.classes) > 1]
            if not sums:
                return
            del self._columns[min(sums, key=lambda unknown: len(unknown.classes))]

    def _solution(self, sample: Mapping[str, float]) -> dict[_Unknown, Expr] | None:
        """Scaled so that the first infected class has the weight 1."""
        algebra, unknowns, rows = self._algebra, list(self._columns), self._equations()
        infected = self._prover.system.infected
        weights = [
            i for i, unknown in enumerate(unknowns) if unknown.role == _Role.W and unknown.classes[0] in infected
        ]
        matrix = self._in_floats(rows, sample)
        if not weights or matrix is None:
            return None
        first = weights[0]
        needed = _support(matrix, [_COSTS[unknown.role] for unknown in unknowns], first)
        if needed is None:
            return None
        reduced, pivots = row_reduce([[*(row[i] for i in needed), -row[first]] for row in rows], len(needed))
        values = {first: algebra.one} | {needed[k]: row[-1] for k, row in zip(pivots, reduced, strict=False)}
        return {
            unknowns[i]: algebra.written_out(value.above) / algebra.written_out(value.below)
            for i, value in sorted(values.items())
            if value
        }

    def _in_floats(self, rows: Sequence[Sequence[Rational]], sample: Mapping[str, float]) -> np.ndarray | None:
        """None if an entry is not finite at the sample, or still depends on a class, as through exp(-k I)."""
        algebra = self._algebra
        used = {v for row in rows for entry in row for v in entry.variables()}
        if any(algebra.is_atom(v) and algebra.meanings[v].names & set(self._names) for v in used):
            return None
        numbers = {i: evaluate(meaning, sample) for i, meaning in enumerate(algebra.meanings) if i >= self._count}
        if not np.isfinite(list(numbers.values())).all():
            return None
        point = {i: exact(x) for i, x in numbers.items()}

        def at_sample(entry: Rational) -> float:
            return as_float(value_of(entry.above, point) / value_of(entry.below, point)) if entry else 0.0

        matrix = np.array([[at_sample(entry) for entry in row] for row in rows])
        return matrix if np.isfinite(matrix).all() else None


def _support(matrix: np.ndarray, costs: Sequence[int], first: int) -> list[int] | None:
    """The other unknowns that are positive in the cheapest u >= 0 with matrix u = 0 and u[first] = 1. The simplex
    method ends at a vertex, so their columns are independent."""
    from scipy.optimize import linprog

    result = linprog(
        costs,
        A_eq=matrix / np.abs(matrix).max(axis=0).clip(1e-300),
        b_eq=np.zeros(len(matrix)),
        bounds=[(1, 1) if i == first else (0, None) for i in range(len(costs))],
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not result.success:
        return None
    return [i for i in np.flatnonzero(result.x > 1e-11).tolist() if i != first]


class _Working:
    """The proof as it is printed. The ratios are named x1, x2, ..., the coefficients of V w1, w2, ..., and those of
    its rate c1, c2, ...."""

    def __init__(self, proof: Proof[VolterraFunction]) -> None:
        self._proof, self._theorem, self._v = proof, proof.theorem, proof.new_symbol("V")
        self._ratios = {base: proof.new_symbol(f"x{k}") for k, base in enumerate(proof.theorem.bases, 1)}

    def steps(self) -> list[Step]:
        proof, theorem = self._proof, self._theorem
        steps: list[Step] = []
        if theorem.setting.removed:
            removed = [equal(symbol(name), proof.brief(value)) for name, value in theorem.setting.removed.items()]
            steps.append(Paragraph(["These solutions keep ", *listed(removed), "."]))
        ratios = listed([equal(ratio, _over_its_rest(base)) for base, ratio in self._ratios.items()])
        h = Notation("h(x) = x - 1 - ln(x)", "h(x) = x - 1 - \\ln x")
        function, weights = self._sum("w", self._terms_of_v(), first_sign="", sign=" + ")
        rate, sizes = self._sum("c", self._terms_of_its_rate(), first_sign="-", sign=" - ")
        identity = (
            "The second line is an identity along solutions, in which the logarithms cancel. All of these "
            "coefficients are positive:"
        )
        return [
            *steps,
            Paragraph(
                [
                    "A star marks the endemic state. Let ",
                    *ratios,
                    ", and let ",
                    h,
                    ", which is positive except at 1. Take",
                ]
            ),
            Equations([(self._v, function), (rate_of(self._v), rate)]),
            Paragraph([identity]),
            Equations([*weights, *sizes]),
            Paragraph(self._where_the_rate_is_zero()),
        ]

    def _terms_of_v(self) -> list[tuple[Expr, Formula]]:
        theorem = self._theorem
        return [
            *((w * theorem.state[name], _h(self._ratio_of(name))) for name, w in theorem.weights.items()),
            *((q / 2, _squared_deviation(group)) for group, q in theorem.quadratic_weights.items()),
        ]

    def _terms_of_its_rate(self) -> list[tuple[Expr, Formula]]:
        theorem = self._theorem
        return [
            *((a, _h(self._y(powers))) for powers, a in theorem.volterra_terms.items()),
            *((b, self._square(square)) for square, b in theorem.square_terms.items()),
            *((c, _squared_deviation(group)) for group, c in theorem.quadratic_terms.items()),
        ]

    def _sum(
        self, letter: str, terms: Sequence[tuple[Expr, Formula]], first_sign: str, sign: str
    ) -> tuple[Series, list[tuple[Formula, Formula]]]:
        """The sum with a name for each coefficient, and the values of those names."""
        parts: list[Formula] = []
        values: list[tuple[Formula, Formula]] = []
        for k, (coefficient, term) in enumerate(terms, 1):
            name = self._proof.new_symbol(f"{letter}{k}")
            parts.append(times(name, term, first_sign if k == 1 else sign))
            values.append((name, Abridged(self._coefficient(coefficient))))
        return Series(parts), values

    def _ratio_of(self, name: str) -> Expr:
        return self._ratios[symbol(name)]

    def _y(self, powers: Powers) -> Expr:
        factors = zip(self._ratios.values(), powers, strict=True)
        return multiply(x**power if power > 0 else ONE / x**-power for x, power in factors if power)

    def _square(self, square: Square) -> Formula:
        shown: Formula = (self._ratio_of(square.name) - ONE) ** 2 * self._y(square.powers)
        for other in square.others:
            shown = times(shown, _over_its_rest(symbol(other)))
        return shown

    def _coefficient(self, value: Expr) -> Formula:
        """As a multiple of a class at rest, if that is shorter: a paper writes mu*S*, not its formula."""
        options: list[Formula] = [self._proof.brief(value)]
        if value.names:
            for name in self._theorem.weights:
                factor = self._proof.short(value / self._theorem.state[name])
                options.append(starred(name) if factor == ONE else times(Factor(factor), starred(name)))
        return Shortest(options)

    def _where_the_rate_is_zero(self) -> Sentence:
        theorem = self._theorem
        at_rest = listed([equal(symbol(name), starred(name)) for name in theorem.at_rest])
        sentence: Sentence = ["So ", equal(rate_of(self._v), ZERO), " only where ", *at_rest]
        common = [self._ratio_of(name) for name in theorem.proportional]
        if len(common) > 1:
            sentence += [", and ", *listed(common), " are equal"]
        if common:
            is_still = equal(rate_of(symbol(theorem.deciding_class)), ZERO)
            sentence += [". There ", is_still, " forces ", equal(common[0], ONE)]
        known = (*theorem.at_rest, *theorem.proportional)
        return [*sentence, ".", *lasalle_sentences(self._proof, theorem.state, known, theorem.groups, with_stars=True)]


def _h(argument: Expr) -> Notation:
    return Notation("h(#)", "h\\!\\left(#\\right)", [argument])


def _squared_deviation(group: Sequence[str]) -> Notation:
    return Notation("#^2", "#^2", [deviation(group)])


def _over_its_rest(base: Expr) -> Notation:
    if base.name:
        return Notation("#/#", "#/#", [base, starred(base.name)])
    return Notation("(#)/(#)*", "(#)/(#)^{*}", [base, base])
