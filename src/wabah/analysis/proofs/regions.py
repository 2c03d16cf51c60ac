"""The part of a proof by a Lyapunov function that says on which level set the solutions are, and in which region.

A bound X <= K that the chapter's theorem on boundedness does not give is shown on the page, by X' <= r (K - X).
"""

from collections.abc import Sequence

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.reasons import not_negative
from wabah.analysis.proofs.steps import Chain, Step, Where, chain, display, grouped, rate
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.checker.theorems.invariant_region import Bound
from wabah.messages import listing, message
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ZERO, Expr, add, summands


def region_is_in_the_chapter(proof: Proof) -> bool:
    """Whether the theorem on boundedness that the chapter states is the one on which this proof stands."""
    bounded = proof.problem.foundations.bounded
    if not proof.general or proof.problem.system.model.fractions or bounded is None:
        return False
    return bounded.covers_the_values or bool(proof.problem.system.lacking)


def limit_of(pencil: Pencil, bound: Bound) -> Expr:
    """As S0, if it is that."""
    if len(bound.classes) == 1 and not pencil.proof.problem.has_disease:
        at_rest = pencil.at_rest(bound.classes[0])
        if pencil.holds(at_rest, "=", bound.limit):
            return at_rest
    return pencil.tidy(bound.limit)


def as_condition(pencil: Pencil, bound: Bound) -> Hypothesis:
    return Hypothesis(bound.total, "<=" if bound.upper else ">=", limit_of(pencil, bound))


def walls_of(pencil: Pencil) -> list[Hypothesis]:
    return [Hypothesis(wall.total, "<=", wall.top) for wall in pencil.setting.walls]


def within(pencil: Pencil, bounds: Sequence[Bound]) -> list[Hypothesis]:
    """The walls of the setting, these bounds, and that no removed class is negative."""
    removed = [Hypothesis(value, ">=", ZERO) for value in pencil.setting.removed.values()]
    return [*walls_of(pencil), *removed, *(as_condition(pencil, bound) for bound in bounds)]


def needs_showing(pencil: Pencil, bound: Bound) -> bool:
    """Not if it follows from a wall, or from the level set."""
    return not pencil.proof.theorem.region.follows_from_a_wall(bound) and not pencil.holds(bound.room(), "=")


def keeping_to(pencil: Pencil, bounds: Sequence[Bound], every_bound: Sequence[Bound]) -> list[Step]:
    """Why no solution crosses these bounds outwards, given those before them among `every_bound`."""
    steps: list[Step] = []
    leaves_terms_out = False
    for bound in bounds:
        earlier = [other for other in every_bound if other.stage < bound.stage and other.upper and bound.upper]
        rivals = [other for other in every_bound if other.stage == bound.stage and other != bound and other.upper]
        if not needs_showing(pencil, bound):
            continue
        limit = limit_of(pencil, bound)
        beyond = Hypothesis(bound.total, ">=" if bound.upper else "<=", limit)
        ratios = [Hypothesis(bound.total / limit, ">=", other.total / limit_of(pencil, other)) for other in rivals]
        where = Where([beyond, *ratios, *within(pencil, earlier)])
        steps += [
            message(
                "Where {conditions}, by {equations},",
                conditions=listing([beyond, *ratios]),
                equations=pencil.equations(bound.classes),
            ),
            display(comparison := _comparison(pencil, bound, where)),
        ]
        leaves_terms_out |= comparison.sides[-1][0] != "="
    if leaves_terms_out:
        steps.append(
            message("The signs of the terms that are left out follow from these conditions and the hypotheses.")
        )
    for stage in dict.fromkeys(bound.stage for bound in bounds):
        together = [bound.total / limit_of(pencil, bound) for bound in bounds if bound.stage == stage and bound.upper]
        if len(together) > 1:
            steps.append(
                message("Thus the largest of {ratios} falls whenever it is above 1.", ratios=listing(together))
            )
    return steps


def _comparison(pencil: Pencil, bound: Bound, where: Where) -> Chain:
    """X' = ... = r (K - X) - (what is evidently not negative) <= r (K - X), or the same from below."""
    change, total = add(map(rate, bound.classes)), add(map(pencil.rate, bound.classes))
    limit = limit_of(pencil, bound)
    speed = pencil.shortest(pencil.tidy(bound.rate), pencil.tidy(bound.rate * bound.limit) / limit)
    approach = times(speed, limit - bound.total)
    sides: list[tuple[Relation, Expr]] = [("=", grouped(map(pencil.as_written, bound.classes)))]
    excess = bound.rate * (bound.limit - bound.total) - total
    if not pencil.proof.general:
        excess = pencil.meaning(excess)
    if pencil.holds(excess, "="):
        return chain(change, *sides, ("=", approach), where=where)
    # The form is sought with the limits written out, and is printed with S0 for them again.
    limits = {pencil.at_rest(name).name: value for name, value in pencil.proof.theorem.state.items() if value != ZERO}
    plain = [
        Hypothesis(substitute(own.left, limits), own.relation, substitute(own.right, limits))
        for own in where.conditions
    ]
    if slack := not_negative(pencil, excess if bound.upper else -excess, Where(plain)):
        for written_out, own in zip(plain, where.conditions, strict=True):
            slack = _with_bracket(slack, add(summands(written_out.excess)), add(summands(own.excess)))
        terms = slack.args if slack.op == "add" and all(arg.op != "neg" for arg in slack.args) else [slack]
        sides.append(("=", grouped([approach, *(-term if bound.upper else term for term in terms)])))
    return chain(change, *sides, ("<=" if bound.upper else ">=", approach), where=where)


def _with_bracket(root: Expr, old: Expr, new: Expr) -> Expr:
    return transform(root, lambda node: new if node == old else None, fold=False)
