"""The proof of uniform persistence, as it is printed."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from wabah.analysis.proofs.evident import (
    Evident,
    as_hypothesis,
    as_written,
    from_witness,
    in_letters,
    printed_hypothesis,
    shortened,
    using,
    without_a_minus,
)
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.persistence.face_working import FaceWorking
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.stability_methods import on_the_level_set
from wabah.analysis.proofs.steps import Chain, Either, Foretold, Matrix, Step, Where, chain, display, rate, run_on
from wabah.analysis.references import THE_MATRICES_OF_R0, THE_THEOREM_ON_BOUNDEDNESS
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.invasion import Invasion
from wabah.checker.limit_system import Fed, LimitSystem, OffTheWall
from wabah.checker.obligation import Obligation
from wabah.checker.setting import at_present
from wabah.checker.theorems.persistence import Persistent
from wabah.literature import VAN_DEN_DRIESSCHE_WATMOUGH
from wabah.messages import Message, counted, listing, message, separated
from wabah.model.calculus import derivative, substitute, without_lags
from wabah.model.expression import ONE, ZERO, Expr, add, symbol


def persistence_steps(proof: Proof[Persistent]) -> list[Step]:
    theorem = proof.theorem
    steps: list[Step | None] = [
        *on_the_level_set(proof),
        message(
            "By {theorem} the solutions have a compact attractor, which consists of those that are bounded for all "
            "time, past and future. A class that is 0 on such a solution has a minimum there, so its rate is 0.",
            theorem=THE_THEOREM_ON_BOUNDEDNESS,
        ),
    ]
    pairs = zip(theorem.stages, theorem.known, strict=False)
    for is_fed, together in groupby(pairs, key=lambda pair: isinstance(pair[0], Fed)):
        stages = list(together)
        if is_fed:
            steps += _fed(proof, [(stage.name, known) for stage, known in stages if isinstance(stage, Fed)])
        for stage, known in stages:
            if isinstance(stage, Invasion):
                steps += _invasion(proof, stage, known)
            elif isinstance(stage, OffTheWall):
                steps.append(_off_the_wall(proof, stage))
    steps.append(
        message(
            "The attractor is compact, so these classes have a positive minimum on it, and any smaller bound will do."
        )
    )
    return run_on(steps)


def _rate_when_empty(proof: Proof[Persistent], name: str, positive: Iterable[str]) -> Chain:
    """y' = ... > 0 at y = 0."""
    known = [Hypothesis(symbol(other), ">", ZERO) for other in positive if other != name]
    walls = [Hypothesis(own.wall.room, ">", ZERO) for own in proof.theorem.stages if isinstance(own, OffTheWall)]
    where = Where([*known, *walls], {name: ZERO}, is_shown=True)
    when_empty = proof.theorem.setting.with_zeros_folded(at_present(as_written(proof, name), {name: ZERO}))
    return chain(rate(name), ("=", when_empty), (">", ZERO), where=where)


def _fed(proof: Proof[Persistent], classes: Sequence[tuple[str, LimitSystem]]) -> list[Step]:
    names = [name for name, _ in classes]
    rows = [_rate_when_empty(proof, name, sorted(known.positive)) for name, known in classes]
    shown = counted(
        "So {classes} is positive on the attractor, since",
        "So {classes} are positive on the attractor, each in turn, since",
        len(names),
        classes=listing(map(symbol, names)),
    )
    in_words = counted(
        "So {classes} is positive on the attractor, since by {equations} it rises when it is 0.",
        "So {classes} are positive on the attractor, since by {equations} each in turn rises when it is 0.",
        len(names),
        classes=listing(map(symbol, names)),
        equations=proof.equations_of(names),
    )
    return [Either([shown, display(*rows)], [in_words])]


def _off_the_wall(proof: Proof[Persistent], stage: OffTheWall) -> Message:
    return message(
        "In the same way {room} on the attractor, since by {equations} it rises when it is 0.",
        room=Hypothesis(stage.wall.room, ">", ZERO),
        equations=proof.equations_of([name for name in proof.theorem.setting.classes if name in stage.wall.room.names]),
    )


def _invasion(proof: Proof[Persistent], invasion: Invasion, known: LimitSystem) -> list[Step | None]:
    absent = listing(Hypothesis(symbol(name), "=", ZERO) for name in invasion.classes)
    steps: list[Step | None] = [
        message(
            "By {equations}, the face on which {absent} is invariant.",
            equations=proof.equations_of(invasion.classes),
            absent=absent,
        ),
        message("Consider the solutions in it that are bounded for all time."),
    ]
    if known.setting.has_delay:
        steps.insert(1, message("With a delay, a class counts as 0 only if its whole history is."))
    face = FaceWorking(proof, invasion)
    steps += face.steps()
    steps += _growth(proof, invasion, known, face.at_rest)
    if invasion.links:
        links = listing(
            message("{target} rises from 0 if {source}", target=symbol(target), source=_positive(source))
            for source, target in invasion.links
        )
        steps.append(
            message(
                "By {equations}, {links}. So a solution on the attractor is in the face as soon as {classes} is 0.",
                classes=listing(map(symbol, invasion.core), "or"),
                equations=proof.equations_of(invasion.classes),
                links=links,
            )
        )
    steps.append(
        counted(
            "Thus the bounded solutions of the face form an isolated invariant set, which attracts the face and "
            "nothing "
            "else. By Thieme's theorem of 1993, the solutions that start with {present} have a compact attractor of "
            "their own, on which {classes} is positive. From now on we mean that one.",
            "Thus the bounded solutions of the face form an isolated invariant set, which attracts the face and "
            "nothing "
            "else. By Thieme's theorem of 1993, the solutions that start with {present} have a compact attractor of "
            "their own, on which {classes} are positive. From now on we mean that one.",
            len(invasion.core),
            present=_positive(*invasion.core),
            classes=listing(map(symbol, invasion.core)),
        )
    )
    return steps


def _positive(*classes: str) -> Hypothesis:
    return Hypothesis(add(map(symbol, classes)), ">", ZERO)


def _growth(
    proof: Proof[Persistent], invasion: Invasion, known: LimitSystem, at_rest: Mapping[str, Expr]
) -> list[Step | None]:
    core, setting = invasion.core, known.setting
    number = proof.theorem.cores.index(core) + 1 if len(proof.theorem.cores) > 1 else ""
    matrix, letter = (proof.letter(role, number) for role in (Role.INVASION_MATRIX, Role.INVASION_RATE))
    slopes = [[derivative(without_lags(in_letters(proof, name)), other) for other in core] for name in core]
    rows = [[shortened(proof, substitute(setting.on_the_level_set(own), at_rest)) for own in row] for row in slopes]
    meanings = invasion.matrix(known)
    steps: list[Step | None] = []
    if setting.has_delay:
        steps.append(
            message(
                "Each delayed term of these classes has a positive coefficient. If its integral over the delay is "
                "added "
                "to its class, then in the rate of that sum the term stands undelayed. So below we count each class "
                "together with those integrals, and leave the delays out."
            )
        )
    if len(core) == 1 and not invasion.weights:
        steps.append(_growth_of_one_class(proof, invasion, known, letter, rows[0][0]))
    else:
        steps += [
            message(
                "At these solutions, the linear part of {equations} in {classes} has the matrix",
                equations=proof.equations_of(core),
                classes=listing(map(symbol, core)),
            ),
            Either([Matrix(matrix, rows, meanings)], [Matrix(matrix, meanings, meanings)]),
            *_instability(proof, invasion, known, matrix, letter),
            message("The sum of these classes with those weights grows exponentially near the solutions above."),
        ]
    return [*steps, message("So no solution that starts with {present} stays near them.", present=_positive(*core))]


def _instability(
    proof: Proof[Persistent], invasion: Invasion, known: LimitSystem, matrix: Expr, determinant: Expr
) -> list[Step | None]:
    if invasion.weights:
        sums = [message("{value:.3g}", value=proof.prover.value_of(own)) for own in invasion.weighted_columns(known)]
        said = message(
            "With the weights ({weights}) on its rows, its columns have positive sums, which are about ({sums}).",
            weights=separated(invasion.weights, "; "),
            sums=separated(sums, "; "),
        )
        return [said]
    if invasion.new:
        said = message(
            "It is irreducible and has no negative entry off the diagonal. It is a block of {difference} in "
            "{matrices}, "
            "so by the theorem of {authors} it has a positive eigenvalue when {above}. Its left eigenvector gives "
            "positive weights.",
            difference=proof.letter(Role.NEW_INFECTIONS) - proof.letter(Role.TRANSITIONS),
            matrices=THE_MATRICES_OF_R0,
            authors=VAN_DEN_DRIESSCHE_WATMOUGH,
            above=Hypothesis(symbol(proof.problem.system.notation.r0), ">", ONE),
        )
        return [said]
    instability = invasion.instability(known)
    in_words = message(
        "It is irreducible and has no negative entry off the diagonal. The determinant of {negated} is too long to "
        "print, and was verified to be negative.",
        negated=-matrix,
    )
    shown: list[Step] = [in_words]
    if evident := _with_its_sign_plain(proof, instability):
        said = message(
            "It is irreducible and has no negative entry off the diagonal, and the determinant of {negated} is "
            "{determinant}.",
            negated=-matrix,
            determinant=chain(determinant, ("=", -evident.form), ("<", ZERO)),
        )
        shown = run_on([Foretold(determinant, -instability.target), said, using(evident.hypotheses)])
    eigenvalue = message(
        "By the theorem of Perron and Frobenius, it has a positive eigenvalue, whose left eigenvector gives positive "
        "weights."
    )
    return [Either(shown, [in_words]), eigenvalue]


def _growth_of_one_class(
    proof: Proof[Persistent], invasion: Invasion, known: LimitSystem, letter: Expr, slope: Expr
) -> Step:
    instability, name = invasion.instability(known), symbol(invasion.core[0])
    in_words = message(
        "Near these solutions, {name} grows at a rate per head that was verified to be positive.", name=name
    )
    evident = _with_its_sign_plain(proof, instability)
    if evident is None:
        return in_words
    said = message(
        "Near these solutions, {name} grows at a rate per head that is near {growth}.",
        name=name,
        growth=chain(letter, ("=", slope), ("=", evident.form), (">", ZERO)),
    )
    return Either(run_on([Foretold(letter, instability.target), said, using(evident.hypotheses)]), [in_words])


def _with_its_sign_plain(proof: Proof[Persistent], instability: Obligation) -> Evident | None:
    """Best of all as a multiple of R0 - 1, since the determinant of V - F is that of V times 1 - R0."""
    r0 = proof.problem.r0
    for fact in (fact for fact in r0.above if fact in proof.certificate.hypotheses):
        if multiple := without_a_minus(proof, shortened(proof, instability.target / fact.value)):
            return Evident(times(multiple, printed_hypothesis(proof, fact)), (as_hypothesis(proof, fact),))
    return from_witness(proof, proof.witnesses[instability], {})
