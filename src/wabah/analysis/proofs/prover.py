"""The search for witnesses: a function rewritten so that its sign can be read off.

A fact g >= 0 gets a slack variable s that stands for g, and the target is rewritten in s, by steps that are identities
when s = g, until no coefficient is negative (Pólya, Handelman). Nothing here needs to be trusted.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field, Poly, variables
from wabah.algebra.reals import as_fraction
from wabah.checker.arithmetic import NONNEGATIVE, POSITIVE, Domain, Fact, cited
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add, multiply, number, symbol

_MOST_PLANS = 24
_LONGEST_ASSUMED = 14


@dataclass
class Knowledge:
    """`may_assume` says whether a new hypothesis, value >= 0 or value > 0, is acceptable. `value_of` is at a sample."""

    domain: Domain
    varying: frozenset[str]
    order: Sequence[str]
    value_of: Callable[[Expr], float]
    hypotheses: list[Fact] = field(default_factory=list)
    may_assume: Callable[[Fact], bool] | None = None


def find_witness(
    knowledge: Knowledge, target: Expr, facts: Sequence[Fact], strict: bool, budget: Budget
) -> Expr | None:
    """New hypotheses are added to the knowledge only if the search succeeds."""
    before = list(knowledge.hypotheses)
    try:
        witness = _Search(knowledge, target, [*facts, *knowledge.domain.evident(target)], budget).run(strict)
    except (OverBudget, ZeroDivisionError):
        witness = None
    if witness is None:
        knowledge.hypotheses[:] = before
    return witness


@dataclass(frozen=True)
class _Step:
    """Use the fact at this index: by solving it for one variable, or by making the target homogeneous in several."""

    fact: int
    chosen: tuple[int, ...]
    solves: bool


class _Search:
    def __init__(self, knowledge: Knowledge, target: Expr, facts: Sequence[Fact], budget: Budget) -> None:
        known = dict.fromkeys([*facts, *knowledge.hypotheses])
        self._knowledge, self._facts = knowledge, [f for f in known if f.strict or Fact(f.value, True) not in known]
        slacks = [symbol(f"slack {k}") for k in range(len(self._facts))]
        self._field = algebra = Field([target, *(fact.value for fact in self._facts), *slacks], budget, knowledge.order)
        self._target, self._values = algebra(target), [algebra(fact.value) for fact in self._facts]
        self._slacks = [algebra.index[slack.name] for slack in slacks]
        self._citations = {slack.name: cited(fact.value) for slack, fact in zip(slacks, self._facts, strict=True)}
        domain = Domain(knowledge.domain.nonnegative, knowledge.domain.free, self._facts)
        meanings = [self._citations.get(meaning.name, meaning) for meaning in algebra.meanings]
        self._signs = [domain.sign(meaning) for meaning in meanings]
        self._varying = {i for i, meaning in enumerate(meanings) if not meaning.names.isdisjoint(knowledge.varying)}
        self._constants: dict[tuple[str, bool], Expr | None] = {}

    def run(self, strict: bool) -> Expr | None:
        if not self._target:
            return None if strict else ZERO
        algebra, parts, scale = self._field, [], self._target.above.context().constant(1)
        for poly, way in ((self._target.below, -1), (self._target.above, 1)):
            number_part, factors = algebra.factor(poly)
            scale *= number_part**way
            for factor, order in factors:
                needs_strict = strict or (way < 0 and self._varying.isdisjoint(variables(factor)))
                sign, witness = self._either_sign(factor, needs_strict, may_assume=way < 0)
                if witness is None and order % 2 == 0 and not needs_strict:
                    witness = algebra.written_out(factor)
                if witness is None and way < 0:
                    return None
                scale *= factor**order if witness is None else sign**order
                parts += [] if witness is None else [(witness**order, way)]
        rest = self._polynomial(scale, strict, may_assume=True)
        if rest is None:
            return None
        # Each divisor stays whole, so that the checker can match it with a factor of the target's.
        above = substitute(multiply([rest, *(part for part, way in parts if way > 0)]), self._citations)
        below = [Expr("inv", (substitute(part, self._citations),)) for part, way in parts if way < 0]
        return Expr("mul", (above, *below)) if below else above

    def _either_sign(self, poly: Poly, strict: bool, may_assume: bool) -> tuple[int, Expr | None]:
        is_constant = self._varying.isdisjoint(variables(poly))
        for sign in [1 if self._at_sample(poly) >= 0 else -1] if is_constant else (1, -1):
            if (witness := self._polynomial(poly * sign, strict, may_assume and is_constant)) is not None:
                return sign, witness
        # A divisor such as H - sigma*Q is meant to be positive, which may need an assumption such as sigma <= 1.
        for sign in (1, -1):
            if may_assume and not is_constant and (witness := self._polynomial(poly * sign, strict, True)) is not None:
                return sign, witness
        return 1, None

    def _at_sample(self, poly: Poly) -> float:
        return self._knowledge.value_of(
            substitute(self._field.written_out(poly), {n: c.args[0] for n, c in self._citations.items()})
        )

    def _evident(self, poly: Poly, strict: bool) -> Expr | None:
        if any(c < 0 for c in poly.coeffs()) or any(self._signs[v] < NONNEGATIVE for v in variables(poly)):
            return None
        weak = {v: 0 for v in variables(poly) if self._signs[v] < POSITIVE}
        return None if strict and poly.subs(weak).is_zero() else self._field.written_out(poly)

    def _polynomial(self, poly: Poly, strict: bool, may_assume: bool) -> Expr | None:
        if (evident := self._evident(poly, strict)) is not None:
            return evident
        if self._varying.isdisjoint(variables(poly)):
            return self._constant(poly, strict, may_assume)
        rewritten = [found for plan in self._plans_in_classes(poly) if (found := self._rewritten(poly, plan))]
        for assuming in (False, True)[: 1 + (may_assume and self._knowledge.may_assume is not None)]:
            for above, below in rewritten:
                before = list(self._knowledge.hypotheses)
                top = self._by_monomial(above, strict, assuming)
                bottom = None if top is None else self._by_monomial(below, True, assuming)
                if top is not None and bottom is not None:
                    return top / bottom
                self._knowledge.hypotheses[:] = before
        return None

    def _by_monomial(self, poly: Poly, strict: bool, may_assume: bool) -> Expr | None:
        """With the coefficient of each monomial in the classes shown non-negative on its own."""
        algebra = self._field
        algebra.budget.spend(len(poly) * len(algebra.generators) / 3)
        groups: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for powers, coefficient in poly.terms():
            outer = tuple(p if i in self._varying else 0 for i, p in enumerate(powers))
            groups.setdefault(outer, {})[tuple(p - q for p, q in zip(powers, outer, strict=True))] = coefficient
        terms, is_strict = [], False
        for outer, inner in groups.items():
            used = [self._signs[i] for i, power in enumerate(outer) if power]
            wanted = strict and not is_strict and min(used, default=POSITIVE) == POSITIVE
            witness = self._constant(algebra.context.from_dict(inner), wanted, may_assume)
            if witness is None or min(used, default=POSITIVE) < NONNEGATIVE:
                return None
            is_strict = is_strict or wanted
            terms.append(witness * algebra.written_out(algebra.context.term(1, outer)))
        return add(terms) if is_strict or not strict else None

    def _constant(self, poly: Poly, strict: bool, may_assume: bool) -> Expr | None:
        if (evident := self._evident(poly, strict)) is not None or poly.is_constant():
            return evident
        scale, factors = self._field.factor(poly)
        parts = []
        for factor, order in factors:
            sign = 1 if all(c > 0 for c in factor.coeffs()) or self._at_sample(factor) >= 0 else -1
            if not strict and order % 2 == 0:
                sign, witness = 1, self._field.written_out(factor)
            elif (found := self._irreducible(factor * sign, strict)) is not None:
                witness = found
            elif (found := self._irreducible(factor * -sign, strict)) is not None:
                sign, witness = -sign, found
            else:
                is_alone = sum(any(c < 0 for c in other.coeffs()) for other, _ in factors) == 1
                sign = (1 if scale > 0 else -1) if is_alone else sign
                if not may_assume or (found := self._assumed(factor * sign, strict)) is None:
                    return None
                witness = found
            scale *= sign**order
            parts.append(witness**order)
        return multiply([number(as_fraction(scale)), *parts]) if scale > 0 else None

    def _assumed(self, poly: Poly, strict: bool) -> Expr | None:
        knowledge = self._knowledge
        if knowledge.may_assume is None or len(poly) > _LONGEST_ASSUMED or not any(c > 0 for c in poly.coeffs()):
            return None
        fact = Fact(self._field.written_out(poly), strict)
        if not knowledge.may_assume(fact):
            return None
        knowledge.hypotheses += [fact] * (fact not in knowledge.hypotheses)
        return cited(fact.value)

    def _irreducible(self, poly: Poly, strict: bool) -> Expr | None:
        key = str(poly), strict
        if key not in self._constants:
            self._constants[key] = self._evident(poly, strict)
            is_hopeful = self._constants[key] is None and any(c > 0 for c in poly.coeffs())
            for plan in self._plans_in_parameters(poly) if is_hopeful else ():
                above, below = self._rewritten(poly, plan) or (poly, poly)
                top = self._evident(above, strict)
                if top is not None and (bottom := self._evident(below, True)) is not None:
                    self._constants[key] = top / bottom
                    break
        return self._constants[key]

    def _plans_in_classes(self, poly: Poly) -> Iterator[list[_Step]]:
        steps, reached = [], set(variables(poly)) & self._varying
        for _ in range(2):
            for k, value in enumerate(self._values):
                if (step := self._step_in_classes(k)) and step not in steps and reached.intersection(step.chosen):
                    steps.append(step)
                    reached |= value.variables() & self._varying
        steps.sort(key=lambda step: step.fact)
        disjoint = [
            [s for i, s in enumerate(order) if all(set(s.chosen).isdisjoint(o.chosen) for o in order[:i])]
            for order in (steps, steps[::-1])
        ]
        # x = limit - slack gives the plainest witness, where it gives one.
        solved = [replace(step, solves=True) for step in disjoint[1] if len(step.chosen) == 1]
        plans = [[], solved, *([step] for step in steps), disjoint[0], disjoint[1][::-1], steps[1:], steps]
        plans += [[step] for step in map(self._step_for_a_total, steps) if step]
        # H - sigma*Q is (1 - sigma)*H + sigma*(I + slack), if Q = H - I - slack.
        in_use = [replace(s, chosen=tuple(v for v in s.chosen if v in variables(poly)), solves=True) for s in steps]
        plans += [[step] for step in in_use if len(step.chosen) == 1]
        return map(list, dict.fromkeys(map(tuple, plans)))

    def _step_for_a_total(self, step: _Step) -> _Step | None:
        """From N - E - I >= 0, where N is a class: N = E + I + slack."""
        poly = self._oriented(step.fact)[0]
        others = [v for v in variables(poly) if v in self._varying and v not in step.chosen]
        is_total = len(others) == 1 and poly.total_degree() == 1 and " " not in self._field.meanings[others[0]].name
        return _Step(step.fact, (others[0],), solves=True) if is_total else None

    def _step_in_classes(self, index: int) -> _Step | None:
        poly = self._oriented(index)[0]
        slopes = {
            v: poly.derivative(v)
            for v in variables(poly)
            if v in self._varying and " " not in self._field.meanings[v].name
        }
        signs = {v: self._at_sample(slope) for v, slope in slopes.items() if poly.degrees()[v] == 1}
        chosen = [v for v, value in signs.items() if value < 0] or list(signs)
        return _Step(index, tuple(chosen), len(chosen) == 1 and signs[chosen[0]] > 0) if chosen else None

    def _plans_in_parameters(self, poly: Poly) -> Iterator[list[_Step]]:
        options, reached = [], set(variables(poly))
        for k, value in enumerate(self._values):
            if self._varying.isdisjoint(value.variables()) and reached & value.variables():
                options.append(self._steps_in_parameters(k, reached))
        options = sorted(filter(None, options), key=len)
        yield from ([step] for steps in options for step in steps)
        yield from map(list, islice(product(*options), _MOST_PLANS)) if len(options) > 1 else ()

    def _steps_in_parameters(self, index: int, wanted: set[int]) -> list[_Step]:
        poly, steps, falling = self._oriented(index)[0], [], list[int]()
        for v in (v for v in variables(poly) if poly.degrees()[v] == 1 and v in wanted):
            slope, rest = ({c > 0 for c in part.coeffs()} for part in (poly.derivative(v), poly.subs({v: 0})))
            steps += [_Step(index, (v,), slope == {True})] if len(slope) == 1 and rest == {slope != {True}} else []
            falling += (
                [v] if slope == {False} and all(poly.derivative(v).degrees()[other] < 1 for other in falling) else []
            )
        return (steps or self._hopeful_steps(index, wanted)) + [_Step(index, tuple(falling), False)] * (
            len(falling) > 1
        )

    def _hopeful_steps(self, index: int, wanted: set[int]) -> list[_Step]:
        """Where a slope such as (1 - p)*beta has a plain sign only after another fact has been used."""
        poly = self._oriented(index)[0]
        linear = [v for v in variables(poly) if poly.degrees()[v] == 1 and v in wanted]
        signs = {v: [self._at_sample(part) for part in (poly.derivative(v), poly.subs({v: 0}))] for v in linear}
        return [_Step(index, (v,), slope > 0) for v, (slope, rest) in signs.items() if slope * rest < 0]

    def _oriented(self, index: int) -> tuple[Poly, Poly]:
        """The numerator of a fact over its denominator, turned so that the denominator is positive."""
        value = self._values[index]
        is_upright = value.below.is_constant() or self._at_sample(value.below) > 0
        return (value.above, value.below) if is_upright else (-value.above, -value.below)

    def _rewritten(self, poly: Poly, plan: Sequence[_Step]) -> tuple[Poly, Poly] | None:
        """A numerator and a denominator whose ratio is `poly` when each slack is its fact."""
        algebra = self._field
        pairs = [(poly, algebra.one.above), *(self._oriented(step.fact) for step in plan)]
        for step in plan:
            fact, below = pairs.pop(1)
            slack = algebra.product(algebra.generators[self._slacks[step.fact]], below)
            rest = fact.subs(dict.fromkeys(step.chosen, 0))
            if self._degrees(fact - rest, step.chosen).keys() != {1}:
                return None
            if step.solves:
                slope = fact.derivative(step.chosen[0])
                way = -1 if all(c < 0 for c in slope.coeffs()) else 1
                change = self._solved(step.chosen[0], (slack - rest) * way, slope * way)
            elif any(c > 0 for c in rest.coeffs()) and self._at_sample(rest) > 0:
                change = self._homogeneous(step.chosen, rest, rest - fact + slack)
            else:
                change = self._homogeneous(step.chosen, slack - rest, fact - rest)
            changed = [(*change(top), *change(bottom)) for top, bottom in pairs]
            pairs = [(algebra.product(a, d), algebra.product(b, c)) for a, b, c, d in changed]
        return pairs[0]

    def _solved(self, variable: int, above: Poly, below: Poly) -> Callable[[Poly], tuple[Poly, Poly]]:
        return lambda poly: (
            self._field.put(poly, variable, above, below),
            below ** max(0, int(poly.degrees()[variable])),
        )

    def _degrees(self, poly: Poly, chosen: Sequence[int]) -> dict[int, Poly]:
        self._field.budget.spend(len(poly) * len(self._field.generators) / 5)
        parts: dict[int, dict[tuple[int, ...], object]] = {}
        for powers, coefficient in poly.terms():
            parts.setdefault(int(sum(powers[v] for v in chosen)), {})[powers] = coefficient
        return {degree: self._field.context.from_dict(part) for degree, part in parts.items()}

    def _homogeneous(self, chosen: Sequence[int], plain: Poly, linear: Poly) -> Callable[[Poly], tuple[Poly, Poly]]:
        """Multiply each term by the power of linear/plain, which is 1, that raises it to the full degree."""

        def change(poly: Poly) -> tuple[Poly, Poly]:
            algebra, parts = self._field, self._degrees(poly, chosen)
            lowest, result, scale = min(parts, default=0), algebra.zero.above, algebra.one.above
            for degree in range(lowest, max(parts, default=0) + 1):
                scale = algebra.product(scale, plain) if degree > lowest else scale
                result = algebra.product(result, linear) + algebra.product(parts.get(degree, algebra.zero.above), scale)
            return result, scale

        return change
