"""The search for a witness: a function rewritten so that its sign can be read off.

The target is brought to a quotient of polynomials, and those are factored. For each factor in turn:

1. If no coefficient is negative, it is its own witness.
2. Otherwise the facts about the classes are used to rewrite it (see `slacks`), and it is read as a polynomial in the
   classes and the slacks. Each coefficient of that is a polynomial in the parameters, which must be non-negative.
3. Such a coefficient is factored too, and the hypotheses are used to rewrite each factor until step 1 applies.
4. Failing that, a short factor may become a new hypothesis, such as e - b >= 0.

A polynomial that is seen to be negative at a trial point is given up at once (see `trials`).

Nothing here needs to be trusted, since the checker verifies the witness.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import tee
from typing import NamedTuple

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.polynomials import is_constant
from wabah.algebra.rational import Poly, variables
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.roots import FieldWithRoots
from wabah.analysis.proofs.slacks import Quotient, Slacks
from wabah.analysis.proofs.trials import Trials
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Domain, Fact, cited
from wabah.checker.surds import is_a_positive_number
from wabah.model.calculus import transform
from wabah.model.expression import EXTREMES, ZERO, Expr, add, multiply, number, symbol

_MOST_TERMS_ASSUMED = 14


class _Outcome(NamedTuple):
    """Of a search, with the hypotheses as it left them."""

    witness: Expr | None
    hypotheses: tuple[Fact, ...]
    work: float


@dataclass
class Knowledge:
    """What the search may use."""

    domain: Domain
    # The names that are not parameters.
    varying: frozenset[str]
    # The order in which to write the parameters.
    order: Sequence[str]
    # At sample values, which only guide the search.
    value_of: Callable[[Expr], float]
    hypotheses: list[Fact] = field(default_factory=list)
    # Whether a new hypothesis is acceptable. None if no new one is.
    may_assume: Callable[[Fact], bool] | None = None
    # What has been worked out so far. Copies of the knowledge share it.
    trials: dict[frozenset[Fact], Trials] = field(default_factory=dict)
    searches: dict[Hashable, _Outcome] = field(default_factory=dict)

    def trials_for(self, facts: Sequence[Fact]) -> Trials:
        key = frozenset(facts)
        if key not in self.trials:
            self.trials[key] = Trials(facts, self.value_of)
        return self.trials[key]


def find_witness(
    knowledge: Knowledge, target: Expr, facts: Sequence[Fact], strict: bool, budget: Budget
) -> Expr | None:
    """For target >= 0, or target > 0 if `strict`. New hypotheses stay in the knowledge only if the search succeeds."""
    before, left = tuple(knowledge.hypotheses), budget.left
    # Methods often ask the same again. They are charged again, so that no result depends on what was asked before.
    names = knowledge.domain.nonnegative, knowledge.domain.free, knowledge.varying
    key = target, tuple(facts), strict, before, names, knowledge.may_assume, knowledge.value_of
    try:
        if outcome := knowledge.searches.get(key):
            budget.spend(outcome.work)
        else:
            witness = _Search(knowledge, target, [*facts, *knowledge.domain.evident(target)], budget).run(strict)
            outcome = _Outcome(witness, before if witness is None else tuple(knowledge.hypotheses), left - budget.left)
            if budget.left >= 0:
                knowledge.searches[key] = outcome
    except (OverBudget, ZeroDivisionError):
        outcome = _Outcome(None, before, 0)
    knowledge.hypotheses[:] = outcome.hypotheses
    return outcome.witness


def _positive_extreme(knowledge: Knowledge, node: Expr, budget: Budget) -> Expr | None:
    """A witness that a minimum or a maximum of constants is positive, since each of them is."""
    if knowledge.domain.sign(node) == POSITIVE:
        return node
    if node.op not in EXTREMES:
        return find_witness(knowledge, node, (), True, budget)
    first, second = (_positive_extreme(knowledge, arg, budget) for arg in node.args)
    return first and second and Expr(node.op, (first, second))


def strongest(facts: Sequence[Fact]) -> list[Fact]:
    """Each once, and without g >= 0 beside g > 0."""
    known = dict.fromkeys(facts)
    return [fact for fact in known if fact.strict or Fact(fact.value, strict=True) not in known]


def _has_a_positive_term(poly: Poly) -> bool:
    return bool(max(poly.coeffs(), default=0) > 0)


def _has_a_negative_term(poly: Poly) -> bool:
    return bool(min(poly.coeffs(), default=0) < 0)


class _Search:
    """Each method gives a witness that its polynomial is non-negative, or positive if `strict`, or else None."""

    def __init__(self, knowledge: Knowledge, target: Expr, facts: Sequence[Fact], budget: Budget) -> None:
        known = strongest([*facts, *knowledge.hypotheses])
        values = {f"slack {k}": fact.value for k, fact in enumerate(known)}
        algebra = FieldWithRoots([target, *values.values(), *map(symbol, values)], budget, knowledge.order)
        self._knowledge, self._algebra, self._target = knowledge, algebra, algebra(target)
        self._slacks = Slacks(algebra, values, knowledge.varying, knowledge.value_of)
        domain = Domain(knowledge.domain.nonnegative, knowledge.domain.free, known)
        self._signs = [domain.sign(meaning) for meaning in self._slacks.meanings]
        self._irreducibles: dict[tuple[str, bool], Expr | None] = {}
        self._known = known
        self._signs_taken: dict[str, set[int]] = {}
        self._citations = {symbol(name): citation for name, citation in self._slacks.citations.items()}
        in_question = Expr("add", (target, *(fact.value for fact in facts)))
        for k, meaning in enumerate(self._slacks.meanings):
            is_unsure = meaning.op in EXTREMES and self._signs[k] < POSITIVE and k not in self._slacks.varying
            is_unsure = is_unsure and meaning in in_question.walk()
            if is_unsure and (witness := _positive_extreme(knowledge, meaning, budget)):
                self._signs[k], self._citations[meaning] = POSITIVE, witness

    def _cited(self, root: Expr) -> Expr:
        """With the reason for the sign of each slack, and of each minimum such as min(a, b - c)."""
        slacks = frozenset(self._slacks.citations)

        def replace(node: Expr) -> Expr | None:
            if node.op == "fact" or (node.names.isdisjoint(slacks) and node.ops.isdisjoint(EXTREMES)):
                return node
            return self._citations.get(node)

        return transform(root, replace)

    def _is_constant(self, poly: Poly) -> bool:
        return self._slacks.varying.isdisjoint(variables(poly))

    def _is_seen_negative(self, poly: Poly) -> bool:
        """Where all that is known holds, so that no witness exists without a new hypothesis."""
        if not _has_a_negative_term(poly):
            return False
        sign = 1 if poly.leading_coefficient() > 0 else -1
        key = str(poly * sign)
        if key not in self._signs_taken:
            # Facts about the classes are harder to meet, and are never used on a polynomial in the parameters.
            facts = self._known
            if self._is_constant(poly):
                facts = [fact for fact in facts if fact.value.names.isdisjoint(self._knowledge.varying)]
            self._signs_taken[key] = self._knowledge.trials_for(facts).signs_taken(self._algebra, poly * sign)
        return -sign in self._signs_taken[key]

    def run(self, strict: bool) -> Expr | None:
        if not self._target:
            return None if strict else ZERO
        # What is left of the target when the factors with a known sign are taken out.
        number_below, factors = self._algebra.factor(self._target.below)
        left = self._target.above.context().constant(1) / number_below
        below = []
        for factor, order in factors:
            sign, witness = self._factor(factor, order, strict or self._is_constant(factor), may_assume=True)
            if witness is None:
                return None
            left *= sign**order
            below.append(witness**order)
        number_above, factors = self._algebra.factor(self._target.above)
        left *= number_above
        above = []
        for factor, order in factors:
            sign, witness = self._factor(factor, order, strict, may_assume=False)
            if witness is None:
                left *= factor**order
            else:
                left *= sign**order
                above.append(witness**order)
        rest = self._polynomial(left, strict, may_assume=True)
        if rest is None:
            return None
        numerator = self._cited(multiply([rest, *above]))
        # Each divisor stays whole, so that the checker can match it with a factor of the target's.
        divisors = [Expr("inv", (self._cited(part),)) for part in below]
        return Expr("mul", (numerator, *divisors)) if divisors else numerator

    def _factor(self, factor: Poly, order: int, strict: bool, may_assume: bool) -> tuple[int, Expr | None]:
        """A sign, and a witness for that sign times the factor. An even power needs none but itself."""
        if self._is_constant(factor):
            attempts = [(1 if self._slacks.at_sample(factor) >= 0 else -1, may_assume)]
        else:
            attempts = [(1, False), (-1, False)]
            # A divisor such as H - sigma*Q is meant to be positive, which may need an assumption such as sigma <= 1.
            if may_assume:
                attempts += [(1, True), (-1, True)]
        for sign, assuming in attempts:
            witness = self._polynomial(factor * sign, strict, assuming)
            if witness is not None:
                return sign, witness
        if order % 2 == 0 and not strict:
            return 1, self._algebra.written_out(factor)
        return 1, None

    def _is_evident(self, poly: Poly, strict: bool) -> bool:
        """Step 1. For a strict sign, some term must have only positive variables."""
        if _has_a_negative_term(poly):
            return False
        signs = {v: self._signs[v] for v in variables(poly)}
        if any(sign < NONNEGATIVE for sign in signs.values()):
            return False
        return not (strict and poly.subs({v: 0 for v, sign in signs.items() if sign < POSITIVE}).is_zero())

    def _evident(self, poly: Poly, strict: bool) -> Expr | None:
        if self._is_evident(poly, strict):
            return self._algebra.written_out(poly)
        meanings = [self._algebra.meanings[v] for v in variables(poly)]
        if meanings and all(own.op == "sqrt" and not own.names for own in meanings):
            written = self._algebra.written_out(poly)
            return written if is_a_positive_number(written) else None
        return None

    def _polynomial(self, poly: Poly, strict: bool, may_assume: bool) -> Expr | None:
        """Step 2. Every plan is tried without a new hypothesis before any is tried with one."""
        if (evident := self._evident(poly, strict)) is not None:
            return evident
        if self._is_constant(poly):
            return self._constant(poly, strict, may_assume)
        ways = [] if self._is_seen_negative(poly) else [False]
        if may_assume and self._knowledge.may_assume is not None:
            ways.append(True)
        if not ways:
            return None
        rewritten = (self._slacks.rewritten(poly, plan) for plan in self._slacks.plans_in_classes(poly))
        # A plan is carried out only when it is first needed.
        for quotients, assuming in zip(tee(filter(None, rewritten), len(ways)), ways, strict=True):
            if (witness := self._first_of(quotients, strict, assuming)) is not None:
                return witness
        return None

    def _first_of(self, quotients: Iterable[Quotient], strict: bool, may_assume: bool) -> Expr | None:
        for above, below in quotients:
            before = list(self._knowledge.hypotheses)
            top = self._by_monomial(above, strict, may_assume)
            if top is not None and (bottom := self._by_monomial(below, True, may_assume)) is not None:
                return top / bottom
            self._knowledge.hypotheses[:] = before
        return None

    def _by_monomial(self, poly: Poly, strict: bool, may_assume: bool) -> Expr | None:
        """With the coefficient of each monomial in the classes shown non-negative on its own."""
        algebra = self._algebra
        algebra.budget.spend(len(poly) * len(algebra.generators) / 3)
        terms, lacks_a_positive_term = [], strict
        for monomial, coefficient in self._coefficients(poly):
            sign = min((self._signs[v] for v in variables(monomial)), default=POSITIVE)
            is_to_be_positive = lacks_a_positive_term and sign == POSITIVE
            witness = self._constant(coefficient, is_to_be_positive, may_assume)
            if witness is None or sign < NONNEGATIVE:
                return None
            if is_to_be_positive:
                lacks_a_positive_term = False
            terms.append(witness * algebra.written_out(monomial))
        return None if lacks_a_positive_term else add(terms)

    def _coefficients(self, poly: Poly) -> Iterator[tuple[Poly, Poly]]:
        """Each monomial in the classes with its coefficient. One at a time, since most searches end at an early one."""
        without_classes = dict.fromkeys(self._slacks.varying.intersection(variables(poly)), 0)
        while not poly.is_zero():
            powers = [power if v in without_classes else 0 for v, power in enumerate(poly.monomial(0))]
            monomial = self._algebra.context.term(1, powers)
            coefficient = (poly // monomial).subs(without_classes)
            yield monomial, coefficient
            poly = poly - coefficient * monomial

    def _constant(self, poly: Poly, strict: bool, may_assume: bool) -> Expr | None:
        """Step 3, for a polynomial in the parameters."""
        if (evident := self._evident(poly, strict)) is not None or is_constant(poly):
            return evident
        scale, factors = self._algebra.factor(poly)
        parts = []
        for factor, order in factors:
            sign = 1 if not _has_a_negative_term(factor) or self._slacks.at_sample(factor) >= 0 else -1
            witness: Expr | None
            if not strict and order % 2 == 0:
                sign, witness = 1, self._algebra.written_out(factor)
            else:
                sign, witness = self._irreducible_either_way(factor, sign, strict)
            if witness is None and may_assume:
                # If no other factor can change sign, this one must have the sign that makes the whole positive.
                if sum(_has_a_negative_term(other) for other, _ in factors) == 1:
                    sign = 1 if scale > 0 else -1
                witness = self._assumed(factor * sign, strict)
            if witness is None:
                return None
            scale *= sign**order
            parts.append(witness**order)
        return multiply([number(as_fraction(scale)), *parts]) if scale > 0 else None

    def _irreducible_either_way(self, factor: Poly, likely_sign: int, strict: bool) -> tuple[int, Expr | None]:
        for sign in (likely_sign, -likely_sign):
            poly = factor * sign
            key = str(poly), strict
            if key not in self._irreducibles:
                self._irreducibles[key] = self._irreducible(poly, strict)
            if self._irreducibles[key] is not None:
                return sign, self._irreducibles[key]
        return likely_sign, None

    def _irreducible(self, poly: Poly, strict: bool) -> Expr | None:
        if (evident := self._evident(poly, strict)) is not None or not _has_a_positive_term(poly):
            return evident
        if self._is_seen_negative(poly):
            return None
        for plan in self._slacks.plans_in_parameters(poly):
            quotient = self._slacks.rewritten(poly, plan)
            if quotient and self._is_evident(quotient[0], strict) and self._is_evident(quotient[1], True):
                return self._algebra.written_out(quotient[0]) / self._algebra.written_out(quotient[1])
        return None

    def _assumed(self, poly: Poly, strict: bool) -> Expr | None:
        """Step 4."""
        knowledge = self._knowledge
        if knowledge.may_assume is None or len(poly) > _MOST_TERMS_ASSUMED or not _has_a_positive_term(poly):
            return None
        fact = Fact(self._algebra.written_out(poly), strict)
        if not knowledge.may_assume(fact):
            return None
        if fact not in knowledge.hypotheses:
            knowledge.hypotheses.append(fact)
        return cited(fact.value)
