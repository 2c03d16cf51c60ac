"""Existence and uniqueness, by the theorem of Picard and Lindelöf.

If |df_i/dx_j| <= B[i, j] on a convex region, then the largest row sum of B is a Lipschitz constant there. So there is
one solution from each start, and it lasts while it stays in the region.

B is found term by term. The derivative of a term is a quotient P/Q, where Q has no negative coefficient. Each monomial
of P is at most a monomial of Q times some classes, and each class is at most its limit in the region.
"""

from collections.abc import Sequence
from contextlib import suppress

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import as_fraction
from wabah.algebra.shortening import length
from wabah.analysis.proofs.evident import shortened
from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.steps import Appendix, Either, Matrix, Step, Where, chain
from wabah.analysis.proofs.totals import initial_values
from wabah.analysis.references import THE_THEOREM_ON_BOUNDEDNESS, THE_THEOREM_ON_POSITIVITY
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.certificate import Certificate
from wabah.checker.signs import NONNEGATIVE, Fact
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.picard_lindelof import Lipschitz
from wabah.checker.theorems.positivity import open_divisors
from wabah.messages import Message, listing, message, sentences, separated
from wabah.model.calculus import derivative, substitute, switching_functions
from wabah.model.expression import ONE, TIME, ZERO, Expr, add, multiply, names_in, number, symbol
from wabah.model.terms import canonical, distribute

_MOST_CLASSES = 24
_LATER = Hypothesis(symbol(TIME), ">=", ZERO)

# For each variable of a field that is not constant, the most that it can be in size; None if it has no bound.
Limits = dict[int, Expr | None]


class PicardLindelof(Method[Lipschitz]):
    name = message("the theorem of Picard and Lindelöf")

    def applies(self, problem: Problem) -> bool:
        setting, region = problem.prover.setting, problem.foundations.region
        if region is None or not region.bounds_every_class:
            return False
        return len(setting.classes) <= _MOST_CLASSES and not setting.has_delay

    def search(self, problem: Problem) -> Certificate[Lipschitz] | None:
        prover, setting, region = problem.prover, problem.prover.setting, problem.foundations.region
        assert region is not None
        slopes = {}
        for name, rate in setting.rates.items():
            terms = distribute(rate, set(setting.classes))
            for variable in (variable for variable in setting.classes if variable in rate.names):
                bound = _sum_of([_bound_on(prover, region, derivative(term, variable)) for term in terms])
                if bound is None:
                    return None
                slopes[name, variable] = bound
        return prover.certify(Lipschitz(setting, region, slopes))

    def settles_its_subject(self, proof: Proof[Lipschitz]) -> bool:
        return True

    def start(self, proof: Proof[Lipschitz]) -> list[Hypothesis]:
        return proof.within_walls_and(proof.theorem.region.bounds)

    def statement(self, proof: Proof[Lipschitz], start: Sequence[Hypothesis]) -> Message:
        """It follows the theorem on boundedness, which has just given the region."""
        if _may_be_undefined(proof):
            return message(
                "the rates are Lipschitz on that region, wherever they are defined, so a solution is unique, and lasts "
                "while it stays there"
            )
        return message(
            "the rates are Lipschitz on that region, so a solution is unique, and lasts while it stays there"
        )

    def statement_in_a_chapter(self, proof: Proof[Lipschitz], start: Sequence[Hypothesis]) -> list[Message]:
        region = proof.letter(Role.REGION)
        clause = message(
            "the right-hand side of {model} is Lipschitz on {region}", model=proof.the_model, region=region
        )
        if _is_defined_throughout(proof):
            unique = message(
                "So each start in {region} has exactly one solution, which exists as long as it stays in {region}.",
                region=region,
            )
        else:
            clause = message("{clause}, wherever it is defined", clause=clause)
            unique = message(
                "So each such start has exactly one solution, which exists as long as it stays at such states of "
                "{region}.",
                region=region,
            )
        foundations = proof.problem.foundations
        if _lasts_from_every_start(proof):
            lasts = message(
                "every non-negative start has exactly one solution, which exists for all {time}", time=_LATER
            )
            return [clause, _under_the_earlier_theorems(proof, lasts)]
        if foundations.positivity and foundations.positivity.is_unconditional:
            lasts = message("the solution exists for all {time}", time=_LATER)
            return [clause, unique, _under_the_earlier_theorems(proof, lasts)]
        return [clause, unique]

    def steps(self, proof: Proof[Lipschitz]) -> list[Step]:
        region, bounds = proof.letter(Role.REGION), proof.letter(Role.SLOPE_BOUND)
        label = proof.reference("slopes", message("the working for the slopes"))
        if _is_defined_throughout(proof) and not switching_functions(list(proof.theorem.setting.rates.values())):
            compact = message(
                "The region {region} of {theorem} is compact and convex.",
                region=region,
                theorem=THE_THEOREM_ON_BOUNDEDNESS,
            )
            continuous = message(
                "The partial derivatives of the right-hand side are continuous on {region}, and so are bounded.",
                region=region,
            )
            bounded = sentences(compact, _divisors_are_positive(proof), continuous)
            constant = message(
                "The proof needs no value for the Lipschitz constant, but {appendix} offers one.", appendix=label
            )
        else:
            bounded = message(
                "The region {region} of {theorem} is convex. Wherever they exist on it, the partial derivatives of "
                "the right-hand side are bounded by the matrix {bounds} in {appendix}.",
                region=region,
                theorem=THE_THEOREM_ON_BOUNDEDNESS,
                bounds=bounds,
                appendix=label,
            )
            bounded, constant = sentences(bounded, _divisors_are_positive(proof)), None
        unique = message(
            "By the mean value theorem, the right-hand side is Lipschitz there. So the theorem of Picard and Lindelöf "
            "gives exactly one solution from each start, and it can be continued as long as it stays in a compact set "
            "on which the rates are defined."
        )
        lasts = None
        if _lasts_from_every_start(proof):
            lasts = message(
                "The partial derivatives are continuous at all non-negative states, so the same holds for a start "
                "outside {region}. By {first} and {second}, the solution stays non-negative and bounded, and so in "
                "such a compact set. Hence it exists for all {time}.",
                region=region,
                first=THE_THEOREM_ON_POSITIVITY,
                second=THE_THEOREM_ON_BOUNDEDNESS,
                time=_LATER,
            )
        rough = message(
            "These bounds are rough, and were verified by computer. The largest row sum of {bounds} is a Lipschitz "
            "constant in the maximum norm.",
            bounds=bounds,
        )
        too_long = message("The bounds are too long to print. They were verified in exact arithmetic.")
        working: list[Step] = [
            Either([*_bounds_on_the_slopes(proof), rough], [too_long]),
            sentences(_constant_at_the_values(proof)),
        ]
        return [
            sentences(bounded, unique, lasts, constant),
            Appendix(message("Bounds on the partial derivatives"), working, label),
        ]


def _lasts_from_every_start(proof: Proof[Lipschitz]) -> bool:
    """Whether the rates are continuously differentiable at all non-negative states, and the theorems before this one
    keep every non-negative start non-negative and bounded."""
    setting, positivity = proof.theorem.setting, proof.problem.foundations.positivity
    if not positivity or not positivity.is_unconditional or positivity.within or setting.walls:
        return False
    rates = list(setting.rates.values())
    return not (_may_be_undefined(proof) or switching_functions(rates) or TIME in names_in(rates))


def _under_the_earlier_theorems(proof: Proof[Lipschitz], clause: Message) -> Message:
    """It names those on positivity and on boundedness only if they suppose more than this one does."""
    foundations, supposed = proof.problem.foundations, set(proof.certificate.hypotheses)
    earlier = {THE_THEOREM_ON_POSITIVITY: foundations.nonnegative, THE_THEOREM_ON_BOUNDEDNESS: foundations.bounded}
    needed = [name for name, own in earlier.items() if own and not supposed.issuperset(own.certificate.hypotheses)]
    if not needed:
        return message("Moreover, {clause}.", clause=clause)
    return message("Under the hypotheses of {theorems}, {clause}.", theorems=listing(needed), clause=clause)


def _rows_of(theorem: Lipschitz) -> list[list[Expr]]:
    classes = theorem.setting.classes
    return [[theorem.slopes.get((name, variable), ZERO) for variable in classes] for name in classes]


def _bounds_on_the_slopes(proof: Proof[Lipschitz]) -> list[Step]:
    initial, rows = initial_values(proof.prover, proof.theorem.region.bounds), _rows_of(proof.theorem)
    shown = [
        [substitute(min(bound, shortened(proof, bound), key=length), initial, fold=False) for bound in row]
        for row in rows
    ]
    opening = message(
        "Differentiate {model}, with the classes in the order {classes}, and estimate each term with the bounds that "
        "define {region}.",
        model=proof.the_model,
        classes=separated(map(symbol, proof.theorem.setting.classes)),
        region=proof.letter(Role.REGION),
    )
    matrix = proof.letter(Role.SLOPE_BOUND)
    entries = message("Each partial derivative is, in size, at most its entry in the matrix {matrix}:", matrix=matrix)
    return [sentences(opening, _on_ratios(proof), entries), Matrix(matrix, shown, rows)]


def _on_ratios(proof: Proof[Lipschitz]) -> Message | None:
    """With an example from the model, if a rate divides by a sum of non-negative terms."""
    setting = proof.theorem.setting
    divisors = (node.args[0] for node in setting.parts_of_rates() if node.op == "inv")
    sums = (
        own for own in divisors if own.op == "add" and all(setting.domain().sign(x) >= NONNEGATIVE for x in own.args)
    )
    ratios = (term / own for own in sums for term in own.args if not setting.is_constant(term))
    if (ratio := next(ratios, None)) is None:
        return None
    return message("A ratio such as {ratio}, of a term to a sum that contains it, is at most 1.", ratio=ratio)


def _divisors_are_positive(proof: Proof[Lipschitz]) -> Message | None:
    """By the lower bounds of the region, where every divisor that could be 0 has one."""
    setting, bounds = proof.theorem.setting, proof.theorem.region.bounds
    divisors = set(map(canonical, open_divisors(setting, list(setting.rates.values()))))
    if not divisors or not _is_defined_throughout(proof):
        return None
    initial = initial_values(proof.prover, bounds)
    lower = [bound for bound in bounds if not bound.upper and canonical(bound.total) in divisors]
    signs = [
        chain(
            bound.total,
            (">=", substitute(bound.limit, initial, fold=False)),
            (">", ZERO),
            where=Where([Hypothesis(bound.total, ">=", bound.limit)]),
        )
        for bound in lower
    ]
    return message(
        "The rates divide by {divisors}, but no divisor is 0 on {region}, since {signs} there.",
        divisors=listing(bound.total for bound in lower),
        region=proof.letter(Role.REGION),
        signs=listing(signs),
    )


def _constant_at_the_values(proof: Proof[Lipschitz]) -> Message | None:
    prover = proof.prover
    if prover.system.lacking or None in prover.levels.values() or not proof.covers_the_values:
        return None
    largest = max(prover.value_of(add(row)) for row in _rows_of(proof.theorem))
    return message("At the given values, the largest row sum is computed to be {value:.4g}.", value=largest)


def _is_defined_throughout(proof: Proof[Lipschitz]) -> bool:
    """Whether the region bounds from below each divisor that could be 0."""
    setting = proof.theorem.setting
    positive = {canonical(bound.total) for bound in proof.theorem.region.bounds if not bound.upper}
    return all(canonical(divisor) in positive for divisor in open_divisors(setting, list(setting.rates.values())))


def _may_be_undefined(proof: Proof[Lipschitz]) -> bool:
    setting = proof.theorem.setting
    return bool(open_divisors(setting, list(setting.rates.values())))


def _sum_of(bounds: Sequence[Expr | None]) -> Expr | None:
    known = [bound for bound in bounds if bound is not None]
    return add(known) if len(known) == len(bounds) else None


def _bound_on(prover: Prover, region: Region, slope: Expr) -> Expr | None:
    """On the size of a quotient P/Q. Failing all else, each total in Q is replaced by its lower bound."""
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([slope, *(bound.total for bound in region.bounds)], prover.budget)
        quotient, limits = algebra(slope), _limits(prover, region, algebra)
        if (found := _bound_on_quotient(algebra, limits, quotient.above, quotient.below)) is not None:
            return found
        below, least = quotient.below, ONE
        for bound in (bound for bound in region.bounds if not bound.upper):
            total = algebra(bound.total).above
            while (below % total).is_zero():
                below, least = below / total, least * bound.limit
        if (found := _bound_on_quotient(algebra, limits, quotient.above, below)) is not None:
            return found / least
    return None


def _limits(prover: Prover, region: Region, algebra: Field) -> Limits:
    limits: Limits = {}
    for i, meaning in enumerate(algebra.meanings):
        if prover.setting.is_constant(meaning):
            continue
        if Fact(ONE - meaning) in prover.setting.domain().evident(meaning):
            limits[i] = ONE
        else:
            own = [bound.limit for bound in region.upper_bounds if meaning.name in bound.classes]
            limits[i] = min(own, key=prover.value_of, default=None)
    return limits


def _bound_on_quotient(algebra: Field, limits: Limits, above: Poly, below: Poly) -> Expr | None:
    return _sum_of([_bound_on_monomial(algebra, limits, powers, c, below) for powers, c in above.terms()])


def _bound_on_monomial(algebra: Field, limits: Limits, powers: Sequence[int], c: object, below: Poly) -> Expr | None:
    """On c x^powers / Q, by the monomial of Q with the highest degree that divides it."""
    if any(coefficient < 0 for coefficient in below.coeffs()):
        return None
    for under, d in sorted(below.terms(), key=lambda term: -sum(term[0][i] for i in limits)):
        excess = [int(p - q) for p, q in zip(powers, under, strict=True)]
        if all(excess[i] == 0 or (excess[i] > 0 and limit is not None) for i, limit in limits.items()):
            bases = [(limits.get(i) or algebra.meanings[i], power) for i, power in enumerate(excess) if power]
            factors = (base**power if power > 0 else ONE / base**-power for base, power in bases)
            return multiply([number(abs(as_fraction(c / d))), *factors])
    return None
