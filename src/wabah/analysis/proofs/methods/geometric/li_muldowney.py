"""A block of three equations, by the geometric approach of Li and Muldowney (1996).

It is Dulac's criterion in space. The second additive compound of the Jacobian carries small areas along a solution. If
these shrink in some weighted norm, then there is no cycle and no other recurrence, and every solution comes to rest.
"""

from collections.abc import Iterable
from functools import partial, reduce

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import best_certificate
from wabah.analysis.proofs.methods.geometric.compound_search import SimpleWeights, the_classes, with_fitted_weights
from wabah.analysis.proofs.methods.geometric.trials import Trials
from wabah.analysis.proofs.methods.geometric.working import (
    Sign,
    determinant_at_rest,
    multiplier_of,
    one_basin,
    rate_of_drift,
    rate_of_logarithm,
    reasons,
    shown,
    tidy,
)
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Foretold, Matrix, Step, display, run_on
from wabah.analysis.structure.letters import Role
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.li_muldowney import AreasShrink, compound
from wabah.literature import LI_MULDOWNEY
from wabah.messages import Message, listing, message
from wabah.model.expression import ZERO, Expr, add, call, symbol


class LiMuldowney(BlockMethod[AreasShrink]):
    name = message("the geometric approach of Li and Muldowney")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return 3 <= len(setting.reduced) <= (4 if problem.at_values else 3) and not has_delay(setting)

    def search(self, problem: Problem) -> Certificate[AreasShrink] | None:
        def drafts(trials: Trials) -> Iterable[AreasShrink]:
            return SimpleWeights(problem, trials).drafts() if len(problem.prover.setting.reduced) == 3 else ()

        return best_certificate(problem, drafts, with_fitted_weights(problem))

    def steps(self, proof: Proof[AreasShrink]) -> list[Step]:
        theorem = proof.theorem
        jacobian, second = proof.letter(Role.JACOBIAN), proof.letter(Role.JACOBIAN, 2)
        return run_on(
            [
                message("We use the geometric approach of {authors}.", authors=LI_MULDOWNEY),
                _the_jacobian(theorem),
                shown(proof, jacobian, theorem.jacobian),
                message("Its second additive compound is"),
                shown(proof, second, compound(theorem.jacobian)),
                *_weighted(proof, second),
                *_measure(proof),
                message(
                    "The attractor is compact, so the measure stays below a negative number on it. By the theorem of "
                    "{authors}, every limit set therefore consists of equilibria. At an equilibrium the eigenvalues of "
                    "{matrix} are the sums of two eigenvalues of {jacobian}, so those sums have negative real parts.",
                    authors=LI_MULDOWNEY,
                    matrix=proof.letter(Role.AREA_MATRIX),
                    jacobian=jacobian,
                ),
                *determinant_at_rest(proof),
                message(
                    "So every equilibrium in the attractor is asymptotically stable, and every solution tends to one "
                    "of "
                    "them."
                ),
                one_basin(),
            ]
        )


def _the_jacobian(theorem: AreasShrink) -> Message:
    if theorem.coordinates == the_classes(len(theorem.coordinates)):
        return message("The Jacobian of these equations is")
    classes = list(map(symbol, theorem.setting.reduced))
    sums = [add(x * share for x, share in zip(classes, row, strict=True)) for row in theorem.coordinates]
    return message("In the coordinates {coordinates}, the Jacobian is", coordinates=listing(sums))


def _weighted(proof: Proof[AreasShrink], second: Expr) -> list[Step]:
    """B, with the rates of the weights left as they are."""
    theorem, name = proof.theorem, proof.letter(Role.AREA_MATRIX)
    entries, multiplier = compound(theorem.jacobian), multiplier_of(proof, theorem.drift)
    rows = [
        [tidy(proof, entry) if i != j else ZERO for j, entry in enumerate(row)] for i, row in enumerate(theorem.matrix)
    ]
    for k, weight in enumerate(theorem.weights):
        rates = rate_of_drift(proof, theorem.drift) + rate_of_logarithm(proof, weight)
        rows[k][k] = tidy(proof, entries[k][k]) + rates
    said = message(
        "Let {weights} be the diagonal matrix with the entries {entries}, and let {name} be "
        "{rate}{inverse} + {weights}{second}{inverse}. Then",
        weights=proof.letter(Role.MULTIPLIER),
        entries=listing(tidy(proof, weight) * multiplier for weight in theorem.weights),
        name=name,
        rate=symbol(f"{proof.letter(Role.MULTIPLIER)}'"),
        inverse=proof.letter(Role.MULTIPLIER) ** -1,
        second=second,
    )
    return [said, Matrix(name, rows, theorem.matrix)]


def _measure(proof: Proof[AreasShrink]) -> list[Step | None]:
    theorem, norm = proof.theorem, proof.theorem.norm
    sizes = [[call("abs", proof.letter(Role.RIGHT_NULL_VECTOR, i + 1)) for i in group] for group in norm.groups]
    largest = partial(reduce, partial(call, "max"))
    formula = add(map(largest, sizes)) if norm.is_dual else largest(map(add, sizes))
    b, entries = theorem.matrix, compound(theorem.jacobian)
    names = {(i, j): proof.letter(Role.AREA_MATRIX, f"{i + 1}{j + 1}") for i in range(len(b)) for j in range(len(b))}
    rows = {}
    for (k, terms), obligation in zip(norm.signed_sums(theorem.signs), theorem.rates_of_shrinking(), strict=True):
        total = add([names[k, k], *(names[i, j] * sign for sign, (i, j) in terms if entries[i][j] != ZERO)])
        rows[total] = Sign.of(proof, obligation)
    return [
        *(Foretold(name, b[i][j]) for (i, j), name in names.items()),
        message("In the norm {norm}, its Lozinskii measure is at most the largest of", norm=formula),
        display(*(sign.row(total, is_negated=True) for total, sign in rows.items())),
        reasons(rows.values()),
    ]
