"""The steps for the bounds on complete solutions, and for a population that persists."""

from collections.abc import Sequence

from wabah.analysis.proofs.lasalle import coming_to_rest
from wabah.analysis.proofs.methods.linear_lyapunov.page import Page
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.steps import Chain, Step, chain, display, grouped, rate
from wabah.analysis.references import equation_of
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.complete_solutions import Lift
from wabah.checker.matrices import leading_minors
from wabah.checker.theorems.linear_lyapunov import Bounds, Persists
from wabah.messages import Message, counted, listing, message
from wabah.model.expression import ZERO, Expr, add, symbol


def of_bounds(page: Page, stage: Bounds, is_explained: bool) -> list[Step]:
    pencil = page.pencil
    shown = [page.condition(bound) for bound in stage.bounds]
    equations = pencil.equations(name for bound in stage.bounds for name, _ in bound.weights)
    used = page.conditions(stage.slacks)
    beyond = [own for own in used if any((own.left, own.right) == (bound.left, bound.right) for bound in shown)]
    steps: list[Step] = [
        message("By {equations},", equations=equations),
        display(*(_comparison(page, stage, k, shown) for k in range(len(shown)))),
    ]
    pairs = zip(stage.bounds, stage.slacks, strict=True)
    if any(product.count(-bound.room) == 1 for bound, slack in pairs for product in slack):
        steps.append(message("This is needed, and claimed, only where {conditions}.", conditions=listing(beyond)))
    if earlier := [own for own in used if own not in beyond]:
        steps.append(message("The inequality uses {bounds}.", bounds=listing(earlier)))
    if len(shown) > 1:
        minors = (pencil.oriented(pencil.tidy(minor)) for minor in leading_minors(stage.matrix))
        ending = message(
            "The right sides are a linear system whose matrix has no negative entry off the diagonal, and the leading "
            "minors of minus that matrix are positive: {minors}. By comparison with it, {bounds} on every complete "
            "solution, which would else run away backwards in time.",
            minors=listing(is_positive(pencil, minor) for minor in minors),
            bounds=listing(shown),
        )
    elif is_explained:
        ending = message("So {bound} on every complete solution, in the same way.", bound=shown[0])
    else:
        ending = message(
            "So {bound} on every complete solution, which would else run away backwards in time.", bound=shown[0]
        )
    return [*steps, ending]


def _comparison(page: Page, stage: Bounds, k: int, shown: Sequence[Hypothesis]) -> Chain:
    """X' = ... = r (K - X) - (what is evidently not negative) <= r (K - X), or the same from below."""
    pencil, bound = page.pencil, stage.bounds[k]
    weights = {name: pencil.tidy(weight) for name, weight in bound.weights}
    approach = []
    for entry, own, other in zip(stage.matrix[k], shown, stage.bounds, strict=True):
        speed = pencil.oriented(pencil.tidy(entry if other.upper == bound.upper else -entry))
        is_a_gain = speed.op == "neg"
        approach.append(times(-speed, own.left - own.right) if is_a_gain else times(speed, own.right - own.left))
    slack = [-term if bound.upper else term for term in page.terms(stage.slacks[k])]
    sides: list[tuple[Relation, Expr]] = [
        ("=", grouped(times(weight, page.as_written(name)) for name, weight in weights.items())),
        ("=", grouped([*approach, *slack])),
        ("<=" if bound.upper else ">=", grouped(approach)),
    ]
    change = add(times(weight, rate(name)) for name, weight in weights.items())
    return chain(change, *sides, where=page.where(page.conditions([stage.slacks[k]])))


def of_a_lift(page: Page, lift: Lift) -> Message:
    """Why a class or a room is positive at a time at which the factors of one term in its rate are."""
    sign = page.strictly(lift.quantity)
    if lift.quantity.op == "name":
        return message(
            "Then {sign} at that time, for otherwise {name} would be at its least, and yet the term {term} in "
            "{equation} would make it rise.",
            sign=sign,
            name=lift.quantity,
            term=page.term(lift.product),
            equation=equation_of(lift.quantity.name),
        )
    return message(
        "Then {sign} at that time. For if {total} were at its bound, its rate would be 0, which the term {term} in "
        "that "
        "rate rules out.",
        sign=sign,
        total=sign.left,
        term=-page.term(lift.product) if sign.relation == "<" else page.term(lift.product),
    )


def of_persistence(page: Page, stage: Persists) -> list[Step]:
    pencil, known, name = page.pencil, page.known, symbol(stage.name)
    slopes = {own: pencil.oriented(pencil.tidy(stage.growth(known, own))) for own in stage.weights}
    signs = listing(is_positive(pencil, slope) for slope in dict.fromkeys(slopes.values()))
    steps: list[Step] = []
    total = name
    if len(stage.weights) > 1:
        total = pencil.proof.letter(Role.LINEAR_LYAPUNOV_FUNCTION, "".join(stage.weights))
        value = grouped(times(pencil.tidy(weight), symbol(own)) for own, weight in stage.weights.items())
        steps.append(message("Let {total}.", total=pencil.let(total, value)))
    steps += [
        message(
            "Where {empty}, we have {still} by {equations}.",
            empty=Hypothesis(total, "=", ZERO),
            equations=pencil.equations(stage.weights),
            still=Hypothesis(rate(total), ">=", ZERO),
        ),
        counted(
            "At such a point of a complete solution, the partial derivative of {rate} with respect to {classes} is "
            "{signs}.",
            "At such a point of a complete solution, the partial derivatives of {rate} with respect to {classes} are "
            "positive: {signs}.",
            len(stage.weights),
            rate=rate(total),
            classes=listing(map(symbol, stage.weights)),
            signs=signs,
        ),
        message(
            "So on a solution that starts with {positive}, from some time on {total} rises whenever it is small, and "
            "it keeps away from 0. From here on, take only the complete solutions on which it does so.",
            positive=Hypothesis(name, ">", ZERO),
            total=total,
        ),
    ]
    if stage.floor:
        approach = times(pencil.tidy(stage.floor.crowding), total, page.condition(stage.bound).right - total)
        change = chain(
            rate(total),
            ("=", grouped([approach, *page.terms(stage.floor.slack)])),
            (">=", approach),
            where=page.where([]),
        )
        said = message(
            "On them {bound}, since {change}, and this rate is 0 where {total} is least.",
            bound=page.condition(stage.bound),
            change=change,
            total=total,
        )
        steps.append(said)
    if len(stage.lifts) > 1:
        steps.append(
            message(
                "On them, {classes} keep away from 0 too, since one that was 0 would be fed by another, and would rise "
                "from its least value.",
                classes=listing(map(symbol, stage.lifts)),
            )
        )
    return [*steps, *coming_to_rest(pencil, known.at_rest, stage.groups, stage.knowing(known).positive)]
