"""Rewriting a polynomial p with the help of facts g >= 0, in the hope that no negative coefficient is left.

Each fact gets a slack variable s >= 0 that stands for g. A *step* uses one fact, in one of two ways. Both are
identities when s = g.

Solving. If g = a x + b, put x = (s - b)/a. With the fact e - b >= 0, this makes e = b + s.

Homogenising. If g = K - x1 - ... - xk, then (x1 + ... + xk + s)/K is 1. Multiply each term of p by the power of it that
raises the term to the full degree in those x, as in Pólya's theorem on positive forms. With S + I <= K, this turns
K - S into I + s.

A *plan* is a list of steps. Which plan works is not known beforehand, so the likely ones are listed, plainest first.
The sample values decide only which are tried, and never whether a sign is accepted.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from wabah.algebra.polynomials import is_constant, terms_at
from wabah.algebra.rational import Field, Poly, variables
from wabah.checker.signs import cited
from wabah.model.calculus import substitute
from wabah.model.expression import Expr

_MOST_PLANS = 24

# A numerator and a denominator.
Quotient = tuple[Poly, Poly]


@dataclass(frozen=True)
class Step:
    """Use the fact with this index: by solving it for one `chosen` variable, or by homogenising in all of them."""

    fact: int
    chosen: tuple[int, ...]
    solves: bool


Plan = Sequence[Step]


class Slacks:
    """Variables are known by their indices in the `algebra`. Those that are `varying` depend on the classes or the
    time, and the others on the parameters alone."""

    def __init__(
        self, algebra: Field, facts: dict[str, Expr], varying_names: frozenset[str], value_of: Callable[[Expr], float]
    ) -> None:
        """`facts` has each g by the name of its slack."""
        self._algebra, self._facts, self._value_of = algebra, facts, value_of
        self._values = [algebra(value) for value in facts.values()]
        self._slacks = [algebra.index[name] for name in facts]
        # Only now is the list of variables whole, since a part such as I(t - tau) becomes one when it is first met.
        self.citations = {name: cited(value) for name, value in facts.items()}
        self.meanings = [self.citations.get(meaning.name, meaning) for meaning in algebra.meanings]
        self.varying = {i for i, meaning in enumerate(self.meanings) if not meaning.names.isdisjoint(varying_names)}
        self._at_sample: dict[int, float] = {}
        self._turned: dict[int, Quotient] = {}
        self._steps: dict[int, Step | None] = {}

    def at_sample(self, poly: Poly) -> float:
        for v in variables(poly):
            if v not in self._at_sample:
                self._at_sample[v] = self._value_of(substitute(self._algebra.meanings[v], self._facts))
        return sum(sorted(terms_at(poly, self._at_sample), key=lambda term: term < 0))

    def _fact(self, index: int) -> Quotient:
        """Turned so that the denominator is positive."""
        if index not in self._turned:
            above, below = self._values[index].above, self._values[index].below
            is_upright = is_constant(below) or self.at_sample(below) > 0
            self._turned[index] = (above, below) if is_upright else (-above, -below)
        return self._turned[index]

    def _is_from_the_model(self, variable: int) -> bool:
        """Our own variables, such as the scale of a bound, have a space in their names."""
        return " " not in self._algebra.meanings[variable].name

    def plans_in_classes(self, poly: Poly) -> list[Plan]:
        """With the facts about the classes, such as S + I <= A/mu."""
        steps = self._steps_that_reach(poly)
        forwards, backwards = _without_overlap(steps), _without_overlap(steps[::-1])
        # x = limit - slack gives the plainest witness, where it gives one.
        solved = [replace(step, solves=True) for step in backwards if len(step.chosen) == 1]
        plans = [[], solved, *([step] for step in steps), forwards, backwards[::-1], steps[1:], steps]
        plans += [[step] for step in map(self._step_for_a_total, steps) if step]
        # H - sigma*Q is (1 - sigma)*H + sigma*(I + slack), if Q = H - I - slack.
        for step in steps:
            in_use = tuple(v for v in step.chosen if v in variables(poly))
            if len(in_use) == 1:
                plans.append([Step(step.fact, in_use, solves=True)])
        return list(dict.fromkeys(map(tuple, plans)))

    def _steps_that_reach(self, poly: Poly) -> list[Step]:
        """The steps that change a class of the polynomial, or one that another such step brings in."""
        steps, reached = [], set(variables(poly)) & self.varying
        for _ in range(2):
            for index, value in enumerate(self._values):
                if index not in self._steps:
                    self._steps[index] = self._step_in_classes(index)
                step = self._steps[index]
                if step and step not in steps and reached.intersection(step.chosen):
                    steps.append(step)
                    reached |= value.variables() & self.varying
        return sorted(steps, key=lambda step: step.fact)

    def _step_in_classes(self, index: int) -> Step | None:
        """Homogenise in the classes that the fact bounds from above. Solve for one that it bounds from below."""
        fact, _ = self._fact(index)
        classes = (v for v in variables(fact) if v in self.varying and self._is_from_the_model(v))
        slopes = {v: self.at_sample(fact.derivative(v)) for v in _linear_variables(fact, set(classes))}
        chosen = [v for v, slope in slopes.items() if slope < 0] or list(slopes)
        if not chosen:
            return None
        return Step(index, tuple(chosen), solves=len(chosen) == 1 and slopes[chosen[0]] > 0)

    def _step_for_a_total(self, step: Step) -> Step | None:
        """From N - E - I >= 0, where N is a class: N = E + I + slack."""
        fact, _ = self._fact(step.fact)
        others = [v for v in variables(fact) if v in self.varying and v not in step.chosen]
        if len(others) == 1 and fact.total_degree() == 1 and self._is_from_the_model(others[0]):
            return Step(step.fact, (others[0],), solves=True)
        return None

    def plans_in_parameters(self, poly: Poly) -> Iterator[Plan]:
        """With the hypotheses, such as R0 < 1: each alone, and then all together."""
        wanted, options = set(variables(poly)), []
        for index, value in enumerate(self._values):
            is_relevant = self.varying.isdisjoint(value.variables()) and wanted & value.variables()
            if is_relevant and (steps := self._steps_in_parameters(index, wanted)):
                options.append(steps)
        options.sort(key=len)
        for steps in options:
            for step in steps:
                yield [step]
        if len(options) > 1:
            yield from islice(product(*options), _MOST_PLANS)

    def _steps_in_parameters(self, index: int, wanted: set[int]) -> list[Step]:
        """For each parameter x with g = a x + b, where a and b plainly have opposite signs. Then for all those together
        that the fact bounds from above."""
        fact, _ = self._fact(index)
        steps: list[Step] = []
        bounded_above: list[int] = []
        for v in _linear_variables(fact, wanted):
            slope = fact.derivative(v)
            slope_sign, rest_sign = _common_sign(slope), _common_sign(fact.subs({v: 0}))
            if slope_sign * rest_sign < 0:
                steps.append(Step(index, (v,), solves=slope_sign > 0))
            if slope_sign < 0 and all(slope.degrees()[other] < 1 for other in bounded_above):
                bounded_above.append(v)
        steps = steps or self._steps_by_the_sample(index, wanted)
        if len(bounded_above) > 1:
            steps.append(Step(index, tuple(bounded_above), solves=False))
        return steps

    def _steps_by_the_sample(self, index: int, wanted: set[int]) -> list[Step]:
        """Where a slope such as (1 - p)*beta has a plain sign only after another fact has been used."""
        fact, _ = self._fact(index)
        steps = []
        for v in _linear_variables(fact, wanted):
            slope, rest = self.at_sample(fact.derivative(v)), self.at_sample(fact.subs({v: 0}))
            if slope * rest < 0:
                steps.append(Step(index, (v,), solves=slope > 0))
        return steps

    def rewritten(self, poly: Poly, plan: Plan) -> Quotient | None:
        """A quotient that is `poly` when each slack is its fact. None if a fact is not linear in what was chosen."""
        algebra = self._algebra
        result = poly, algebra.one.above
        waiting = [self._fact(step.fact) for step in plan]
        for step in plan:
            change = self._change(step, waiting.pop(0))
            if change is None:
                return None
            # The facts that are still to be used must be in the new variables too.
            changed = [(change(above), change(below)) for above, below in (result, *waiting)]
            result, *waiting = [(algebra.product(a, d), algebra.product(b, c)) for (a, b), (c, d) in changed]
        return result

    def _change(self, step: Step, quotient: Quotient) -> Callable[[Poly], Quotient] | None:
        """The step as a function on polynomials. With its denominator cleared, the fact is linear + rest = slack."""
        fact, below = quotient
        slack = self._algebra.product(self._algebra.generators[self._slacks[step.fact]], below)
        rest = fact.subs(dict.fromkeys(step.chosen, 0))
        linear = fact - rest
        if self._by_degree(linear, step.chosen).keys() != {1}:
            return None
        if step.solves:
            slope = fact.derivative(step.chosen[0])
            sign = -1 if _common_sign(slope) < 0 else 1
            return lambda poly: self._solved(poly, step.chosen[0], (slack - rest) * sign, slope * sign)
        if any(c > 0 for c in rest.coeffs()) and self.at_sample(rest) > 0:
            return lambda poly: self._homogenised(poly, step.chosen, slack - linear, rest)
        return lambda poly: self._homogenised(poly, step.chosen, linear, slack - rest)

    def _solved(self, poly: Poly, variable: int, above: Poly, below: Poly) -> Quotient:
        """With above/below in place of the variable."""
        degree = max(0, int(poly.degrees()[variable]))
        return self._algebra.put(poly, variable, above, below), below**degree

    def _homogenised(self, poly: Poly, chosen: Sequence[int], linear: Poly, constant: Poly) -> Quotient:
        """With each term raised to the full degree by a power of linear/constant, which is 1. By Horner's rule."""
        algebra, parts = self._algebra, self._by_degree(poly, chosen)
        lowest, highest = min(parts, default=0), max(parts, default=0)
        above, below = algebra.zero.above, algebra.one.above
        for degree in range(lowest, highest + 1):
            if degree > lowest:
                below = algebra.product(below, constant)
            above = algebra.product(above, linear) + algebra.product(parts.get(degree, algebra.zero.above), below)
        return above, below

    def _by_degree(self, poly: Poly, chosen: Sequence[int]) -> dict[int, Poly]:
        """The parts that are homogeneous in the chosen variables."""
        self._algebra.budget.spend(len(poly) * len(self._algebra.generators) / 5)
        parts = {0: poly}
        for v in chosen:
            x, finer = self._algebra.generators[v], dict[int, Poly]()
            for degree, part in parts.items():
                order = 0
                while not part.is_zero():
                    part, coefficient = divmod(part, x)
                    if not coefficient.is_zero():
                        finer[degree + order] = finer.get(degree + order, 0) + coefficient * x**order
                    order += 1
            parts = finer
        return parts


def _without_overlap(steps: Sequence[Step]) -> list[Step]:
    """Those that choose no variable that an earlier one has chosen."""
    kept, taken = [], set[int]()
    for step in steps:
        if taken.isdisjoint(step.chosen):
            kept.append(step)
        taken.update(step.chosen)
    return kept


def _linear_variables(poly: Poly, wanted: set[int]) -> list[int]:
    degrees = poly.degrees()
    return [v for v in sorted(wanted) if degrees[v] == 1]


def _common_sign(poly: Poly) -> int:
    """1 or -1 if all the coefficients have that sign, and otherwise 0."""
    coefficients = poly.coeffs() or [0]
    return int(min(coefficients) > 0) - int(max(coefficients) < 0)
