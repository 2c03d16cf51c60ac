"""The end of a proof by LaSalle's principle: the order in which the classes come to rest where V' = 0, and why the
equilibrium is then stable.

The lemma that is applied to each group of classes is in `checker.lasalle`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from wabah.algebra.graphs import strong_components
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.steps import Step, Where, chain, display, rate
from wabah.analysis.references import equation_of, theorem_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.divisors import open_divisors
from wabah.checker.lasalle import Groups, comes_to_rest, is_a_spiral, rate_with, restoring_matrix
from wabah.checker.matrices import leading_minors
from wabah.checker.setting import State
from wabah.checker.stability import LocallyStable
from wabah.messages import Message, Reference, listing, message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol


def find_groups(
    prover: Prover, state: State, at_rest: Sequence[str], first: Sequence[str] = (), only: Sequence[str] = ()
) -> Groups | None:
    """Each time, a single class is tried first, and then a set of classes whose rates depend on each other. The classes
    that are to come `first` do so where they can. It may be asked to bring `only` some to rest."""
    setting, known, groups = prover.setting, list(at_rest), []
    in_order = sorted(only or setting.reduced, key=lambda name: name not in first)
    while left := [name for name in in_order if name not in known]:
        depends_on = {name: rate_with(setting, state, known, name).names & set(left) for name in left}
        options = dict.fromkeys([*((name,) for name in left), *map(tuple, strong_components(depends_on))])
        group = next((group for group in options if prover.shows(comes_to_rest(setting, state, known, group))), None)
        if group is None:
            return None
        groups.append(group)
        known += group
    return tuple(groups)


def are_at_rest(pencil: Pencil, classes: Iterable[str]) -> Message:
    """As in "S = S* and I = I*"."""
    return listing(Hypothesis(symbol(name), "=", pencil.at_rest(name)) for name in classes)


def with_values(pencil: Pencil, values: State) -> Where:
    """Where some classes have these values, and the removed classes what that leaves them."""
    removed = {name: substitute(value, values) for name, value in pencil.setting.removed.items()}
    return Where(values={**removed, **values})


def coming_to_rest(pencil: Pencil, at_rest: Sequence[str], groups: Groups, positive: Sequence[str] = ()) -> list[Step]:
    """On a solution that is bounded for all time and has some classes at rest, the others follow, a group at a time.
    The classes that are `positive` keep away from 0."""
    known, steps, is_explained = list(at_rest), list[Step](), False
    for group in groups:
        where = with_values(pencil, {name: pencil.at_rest(name) for name in known})
        where = replace(where, conditions=[Hypothesis(symbol(name), ">", ZERO) for name in group if name in positive])
        if len(group) > 1:
            matrix = restoring_matrix(pencil.setting, pencil.proof.theorem.state, known, group)
            steps += _linear_system(pencil, group, where, is_a_spiral(pencil.setting, matrix))
        else:
            steps.append(_one_class(pencil, group[0], where, is_explained))
            is_explained = True
        known += group
    return steps


def _rate_there(pencil: Pencil, name: str, where: Where) -> Expr:
    return substitute(pencil.rate(name), where.values)


def _one_class(pencil: Pencil, name: str, where: Where, is_explained: bool) -> Message:
    """y' = -p (y - y*), with p > 0."""
    there, rest = _rate_there(pencil, name, where), pencil.at_rest(name)
    gap = symbol(name) - rest
    share = symbol(name) / rest if "sqrt" in pencil.proof.theorem.state[name].ops else ONE
    restoring = pencil.tidy((substitute(there, {name: rest}) * share - there) / gap)
    if pencil.setting.is_constant(restoring):
        restoring = pencil.oriented(restoring)
    elif where.conditions:
        restoring = pencil.shortest(restoring, pencil.tidy(pencil.meaning(restoring)))
    becomes = chain(rate(name), ("=", there), ("=", times(-restoring, gap)), where=where)
    if rest == ZERO and there.op != "add":
        becomes = chain(rate(name), ("=", there), where=where)
    equation, at_rest = equation_of(name), are_at_rest(pencil, [name])
    if not (pencil.is_evident(restoring) and pencil.setting.is_constant(restoring)):
        sign = is_positive(pencil, restoring, where)
        if rest == ZERO and open_divisors(pencil.setting, [pencil.meaning(restoring)]):
            least = pencil.tidy(substitute(derivative(-there, name), dict.fromkeys(_empty(pencil), ZERO)))
            sign = chain(restoring, (">=", pencil.tidy(pencil.starred(least))), (">", ZERO), where=where)
        return message(
            "Then {equation} becomes {rate}. Since {sign}, any solution but {at_rest} would run away from that value "
            "backwards in time.",
            sign=sign,
            equation=equation,
            rate=becomes,
            at_rest=at_rest,
        )
    if is_explained:
        return message(
            "Then {equation} becomes {rate}, so {at_rest} in the same way.",
            equation=equation,
            rate=becomes,
            at_rest=at_rest,
        )
    return message(
        "Then {equation} becomes {rate}, whose only solution that is bounded for all time is {at_rest}.",
        equation=equation,
        rate=becomes,
        at_rest=at_rest,
    )


def _empty(pencil: Pencil) -> list[str]:
    return [name for name, value in pencil.proof.theorem.state.items() if value == ZERO]


def _linear_system(pencil: Pencil, group: Sequence[str], where: Where, is_spiral: bool) -> list[Step]:
    """y' = -M (y - y*), with a nonsingular M-matrix, or with a positive trace and determinant."""
    rates = [_rate_there(pencil, name, where) for name in group]
    slopes = [[pencil.tidy(pencil.starred(derivative(own, other))) for other in group] for own in rates]
    gaps = [symbol(name) - pencil.at_rest(name) for name in group]
    first = substitute(rates[0], {group[0]: pencil.at_rest(group[0])})
    slopes[0][0] = pencil.tidy((rates[0] - first) / gaps[0])
    rows = [
        chain(rate(name), ("=", add(map(times, row, gaps))), where=where)
        for name, row in zip(group, slopes, strict=True)
    ]
    minors = [pencil.tidy(minor) for minor in leading_minors([[-entry for entry in row] for row in slopes])]
    if is_spiral:
        return [
            message("Then {equations} become the linear system", equations=pencil.equations(group)),
            display(*rows),
            message(
                "Minus its matrix has a positive trace and determinant: {signs}. So its eigenvalues have negative real "
                "parts, and the only solution that is bounded for all time has {at_rest}.",
                signs=listing(
                    is_positive(pencil, own, where) for own in (pencil.tidy(-slopes[0][0] - slopes[1][1]), minors[1])
                ),
                at_rest=are_at_rest(pencil, group),
            ),
        ]
    if not slopes[0][0].names.isdisjoint(pencil.setting.classes):
        return [
            message("Then {equations} can be written as", equations=pencil.equations(group)),
            display(*rows),
            message(
                "Their matrix has no negative entry off the diagonal, and the leading minors of minus that matrix are "
                "positive: {minors}. Only its first entry varies. By comparison with the linear system in which that "
                "entry is at its largest, the solution has {at_rest}, for it would else run away backwards in time.",
                minors=listing(is_positive(pencil, pencil.tidy(pencil.meaning(minor)), where) for minor in minors),
                at_rest=are_at_rest(pencil, group),
            ),
        ]
    return [
        message("Then {equations} become the linear system", equations=pencil.equations(group)),
        display(*rows),
        message(
            "Its matrix has no negative entry off the diagonal, and the leading minors of minus that matrix are "
            "positive: {minors}. So its eigenvalues have negative real parts, and the only solution that is bounded "
            "for all time has {at_rest}.",
            minors=listing(is_positive(pencil, minor, where) for minor in minors),
            at_rest=are_at_rest(pencil, group),
        ),
    ]


def theorem_on_local_stability(proof: Proof) -> Reference | None:
    """If the chapter has one for this equilibrium that supposes no more than this proof does."""
    if not proof.general:
        return None
    supposed = set(proof.certificate.hypotheses)
    local = [other for other in proof.problem.earlier if isinstance(other.theorem, LocallyStable)]
    of_its_kind = [other for other in local if other.problem.kind == proof.problem.kind]
    if len(of_its_kind) != 1:
        return None
    other = of_its_kind[0]
    is_the_same = other.theorem.setting is proof.theorem.setting and other.theorem.state == proof.theorem.state
    if not is_the_same or not supposed.issuperset(other.certificate.hypotheses):
        return None
    return theorem_on("endemic_local" if proof.problem.kind == "endemic" else "disease_free_local")
