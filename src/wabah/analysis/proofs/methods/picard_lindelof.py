"""Existence and uniqueness, by the theorem of Picard and Lindelöf.

If |df_i/dx_j| <= B[i, j] on a convex region, then the largest row sum of B is a Lipschitz constant there. So there is
one solution from each start, and it lasts while it stays in the region.

B is found term by term. The derivative of a term is a quotient P/Q, where Q has no negative coefficient. Each monomial
of P is at most a monomial of Q times some classes, and each class is at most its limit in the region.
"""

from collections.abc import Sequence

from wabah.algebra.shortening import length
from wabah.analysis.proofs.evident import shortened
from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.methods.picard_slopes import with_slopes
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Appendix, Either, Matrix, Step, Where, chain
from wabah.analysis.proofs.totals import initial_values
from wabah.analysis.references import THE_THEOREM_ON_BOUNDEDNESS, THE_THEOREM_ON_POSITIVITY
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.certificate import Certificate
from wabah.checker.divisors import open_divisors
from wabah.checker.signs import NONNEGATIVE
from wabah.checker.theorems.picard_lindelof import Lipschitz
from wabah.messages import Message, listing, message, sentences, separated
from wabah.model.calculus import substitute, switching_functions, transform
from wabah.model.expression import TIME, ZERO, Expr, add, names_in, symbol
from wabah.model.terms import canonical

_MOST_CLASSES = 24
_LATER = Hypothesis(symbol(TIME), ">=", ZERO)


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
        if not switching_functions(list(setting.rates.values())):
            with prover.outright():
                if certificate := prover.certify(Lipschitz(setting, region)):
                    return certificate
        return with_slopes(prover, region)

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
        theorem = _with_its_slopes(proof)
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
        if theorem is None:
            return [sentences(bounded, unique, lasts)]
        rough = message(
            "These bounds are rough, and were verified by computer. The largest row sum of {bounds} is a Lipschitz "
            "constant in the maximum norm.",
            bounds=bounds,
        )
        too_long = message("The bounds are too long to print. They were verified in exact arithmetic.")
        working: list[Step] = [
            Either([*_bounds_on_the_slopes(proof, theorem), rough], [too_long]),
            sentences(_constant_at_the_values(proof, theorem)),
        ]
        return [
            sentences(bounded, unique, lasts, constant),
            Appendix(message("Bounds on the partial derivatives"), working, label),
        ]


def _with_its_slopes(proof: Proof[Lipschitz]) -> Lipschitz | None:
    """Where the theorem needs none, they are sought only now, for the appendix, and under its own hypotheses."""
    prover, hypotheses = proof.prover, proof.certificate.hypotheses
    if proof.theorem.slopes is not None:
        return proof.theorem
    with prover.own_budget(1.0), prover.supposing(hypotheses, may_assume=False):
        certificate = with_slopes(prover, proof.theorem.region)
    return certificate.theorem if certificate and set(certificate.hypotheses) <= set(hypotheses) else None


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
    classes, slopes = theorem.setting.classes, theorem.slopes or {}
    return [[slopes.get((name, variable), ZERO) for variable in classes] for name in classes]


def _bounds_on_the_slopes(proof: Proof[Lipschitz], theorem: Lipschitz) -> list[Step]:
    initial, rows = initial_values(proof.prover, proof.theorem.region.bounds), _rows_of(theorem)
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
    setting, region = proof.theorem.setting, proof.theorem.region
    divisors = open_divisors(setting, list(setting.rates.values()))
    if not divisors or not _is_defined_throughout(proof):
        return None
    initial = initial_values(proof.prover, region.bounds)
    limits = {bound: substitute(bound.limit, initial, fold=False) for bound in region.bounds}
    least = {canonical(bound.total): limit for bound, limit in limits.items() if not bound.upper}
    walls = [Hypothesis(wall.total, "<=", wall.top) for wall in setting.walls]
    signs = []
    for divisor in divisors:
        lowered = transform(divisor, lambda node: least.get(canonical(node)), fold=False)
        own = [bound for bound in limits if lowered == divisor or not bound.upper]
        where = Where([*walls, *(Hypothesis(b.total, "<=" if b.upper else ">=", limits[b]) for b in own)])
        signs.append(chain(divisor, (">=", lowered), (">", ZERO), where=where))
    return message(
        "The rates divide by {divisors}, but no divisor is 0 on {region}, since {signs} there.",
        divisors=listing(sign.left for sign in signs),
        region=proof.letter(Role.REGION),
        signs=listing(signs),
    )


def _constant_at_the_values(proof: Proof[Lipschitz], theorem: Lipschitz) -> Message | None:
    prover = proof.prover
    if prover.system.lacking or None in prover.levels.values() or not proof.covers_the_values:
        return None
    largest = max(prover.value_of(add(row)) for row in _rows_of(theorem))
    return message("At the given values, the largest row sum is computed to be {value:.4g}.", value=largest)


def _is_defined_throughout(proof: Proof[Lipschitz]) -> bool:
    """Whether the region bounds from below each divisor that could be 0."""
    setting = proof.theorem.setting
    if proof.theorem.slopes is None:
        return True
    positive = {canonical(bound.total) for bound in proof.theorem.region.bounds if not bound.upper}
    return all(canonical(divisor) in positive for divisor in open_divisors(setting, list(setting.rates.values())))


def _may_be_undefined(proof: Proof[Lipschitz]) -> bool:
    setting = proof.theorem.setting
    return bool(open_divisors(setting, list(setting.rates.values())))
