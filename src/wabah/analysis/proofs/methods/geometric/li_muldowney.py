"""A block of three equations, by the geometric approach of Li and Muldowney (1996).

It is Dulac's criterion in space. The second additive compound of the Jacobian carries small areas along a solution. If
these shrink in some weighted norm, then there is no cycle and no other recurrence, and every solution comes to rest.
"""

from functools import partial, reduce
from itertools import islice

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import best_certificate
from wabah.analysis.proofs.methods.geometric.compound_search import SimpleWeights, the_classes, with_fitted_weights
from wabah.analysis.proofs.methods.geometric.fitting import may_be_fitted
from wabah.analysis.proofs.methods.geometric.working import (
    are_negative,
    determinant_at_rest,
    jacobian_in_letters,
    multiplier_of,
    one_basin,
    rate_of_logarithm,
    shown,
    tidy,
    with_removed_classes,
)
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Foretold, Matrix, Step, grouped, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.li_muldowney import AreasShrink, compound, in_coordinates
from wabah.literature import LI_MULDOWNEY
from wabah.messages import Message, listing, message
from wabah.model.expression import ONE, Expr, add, call, symbol


class LiMuldowney(BlockMethod[AreasShrink]):
    name = message("the geometric approach of Li and Muldowney")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return len(setting.reduced) == 3 and not has_delay(setting)

    def search(self, problem: Problem) -> Certificate[AreasShrink] | None:
        return best_certificate(problem, lambda trials: SimpleWeights(problem, trials).drafts(), most_ranked=6)

    def steps(self, proof: Proof[AreasShrink]) -> list[Step]:
        theorem, jacobian = proof.theorem, proof.letter(Role.JACOBIAN)
        first = shown(
            proof, jacobian, in_coordinates(jacobian_in_letters(proof), theorem.coordinates), theorem.jacobian
        )
        second = shown(proof, proof.letter(Role.JACOBIAN, 2), compound(first.rows), compound(theorem.jacobian))
        return run_on(
            [
                message("We use the geometric approach of {authors}.", authors=LI_MULDOWNEY),
                _the_jacobian(theorem),
                first,
                message("Its second additive compound is"),
                second,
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


class FittedLiMuldowney(LiMuldowney):
    """At the given values, with constant weights and a multiplier from a linear program."""

    def applies(self, problem: Problem) -> bool:
        return super().applies(problem) and may_be_fitted(problem)

    def search(self, problem: Problem) -> Certificate[AreasShrink] | None:
        return best_certificate(problem, lambda _: islice(with_fitted_weights(problem), 1))


def _the_jacobian(theorem: AreasShrink) -> Message:
    if theorem.coordinates == the_classes(len(theorem.coordinates)):
        return message("The Jacobian of these equations is")
    classes = list(map(symbol, theorem.setting.reduced))
    sums = [add(x * share for x, share in zip(classes, row, strict=True)) for row in theorem.coordinates]
    return message("In the coordinates {coordinates}, the Jacobian is", coordinates=listing(sums))


def _weighted(proof: Proof[AreasShrink], second: Matrix) -> list[Step]:
    """B, with the rates of the weights left as they are."""
    theorem, name, diagonal = proof.theorem, proof.letter(Role.AREA_MATRIX), proof.letter(Role.MULTIPLIER)
    naming, multiplier, drift = multiplier_of(proof, theorem.drift)
    weights = [with_removed_classes(proof, weight) for weight in theorem.weights]
    if naming:
        entries, rates = [weight * multiplier for weight in weights], [drift] * len(weights)
    else:
        entries = [tidy(proof, weight * multiplier) for weight in weights]
        rates = [rate_of_logarithm(proof, weight * multiplier) for weight in weights]
    rows = [
        [own + rates[i] if i == j else tidy(proof, own * weights[i] / weights[j]) for j, own in enumerate(row)]
        for i, row in enumerate(second.rows)
    ]
    inverse = Expr("pow", (diagonal, -ONE))
    formula = grouped([Expr("mul", (rate(diagonal), inverse)), Expr("mul", (diagonal, second.name, inverse))])
    said = message(
        "Let {diagonal} be the diagonal matrix with the entries {entries}, and let {definition}. Then",
        diagonal=diagonal,
        entries=listing(entries),
        definition=Hypothesis(name, "=", formula),
    )
    return [*naming, said, Matrix(name, rows, theorem.matrix)]


def _measure(proof: Proof[AreasShrink]) -> list[Step | None]:
    theorem, norm = proof.theorem, proof.theorem.norm
    sizes = [[call("abs", proof.letter(Role.RIGHT_NULL_VECTOR, i + 1)) for i in group] for group in norm.groups]
    largest = partial(reduce, partial(call, "max"))
    formula = add(map(largest, sizes)) if norm.is_dual else largest(map(add, sizes))
    meanings = {(i, j): own for i, row in enumerate(theorem.matrix) for j, own in enumerate(row)}
    names = {(i, j): proof.letter(Role.AREA_MATRIX, f"{i + 1}{j + 1}") for i, j in meanings}
    sums = [
        add([names[k, k], *(names[at] * sign for sign, at in terms)]) for k, terms in norm.signed_sums(theorem.signs)
    ]
    if theorem.subdivisions:
        said = message(
            "In the norm {norm}, its Lozinskii measure is at most the largest of the sums below.", norm=formula
        )
    else:
        said = message("In the norm {norm}, its Lozinskii measure is at most the largest of", norm=formula)
    return [
        *(Foretold(names[at], own) for at, own in meanings.items()),
        said,
        *are_negative(proof, [[own] for own in sums]),
    ]
