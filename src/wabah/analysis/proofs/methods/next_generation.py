"""Local stability of the disease-free state, by the theorem of van den Driessche and Watmough (2002).

At that state the Jacobian is block triangular, and its infected block is F - V. Suppose that F has no negative entry,
that V is a nonsingular M-matrix, and that the other block is stable. Then the state is locally asymptotically stable if
R0, the spectral radius of F V^-1, is below 1, and unstable if it is above. This needs no formula for R0.

Source: van den Driessche, P. and Watmough, J. (2002). Reproduction numbers and sub-threshold endemic equilibria for
compartmental models of disease transmission. Mathematical Biosciences 180, 29--48.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from typing import ClassVar

from wabah.algebra.budget import OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.analysis.proofs.characteristic import find_factors
from wabah.analysis.proofs.characteristic_steps import stability_steps
from wabah.analysis.proofs.evident import evident_form, with_its_reason
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import LocalStabilityMethod, on_the_level_set, point_of
from wabah.analysis.proofs.steps import Appendix, Foretold, Step, chain, run_on
from wabah.analysis.references import THE_MATRICES_OF_R0
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.arithmetic import is_zero
from wabah.checker.certificate import Certificate
from wabah.checker.matrices import leading_minors, linearised
from wabah.checker.theorems.next_generation import ThresholdAtOne
from wabah.literature import VAN_DEN_DRIESSCHE_WATMOUGH
from wabah.messages import Message, listing, message, sentences
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, symbol

_MOST_CLASSES = 24
# In characters. More goes to the appendix.
_MOST_IN_THE_TEXT = 700


class NextGeneration(LocalStabilityMethod[ThresholdAtOne]):
    name = message("the theorem of van den Driessche and Watmough")
    speaks_of_r0 = True
    theorem_type: ClassVar[type[ThresholdAtOne]] = ThresholdAtOne

    def applies(self, problem: Problem) -> bool:
        return problem.is_ordinary and self.has_matrices(problem)

    def has_matrices(self, problem: Problem) -> bool:
        """Whether F and V are there, and are small enough."""
        is_small = len(problem.system.states) <= _MOST_CLASSES
        return is_small and problem.state is not None and problem.linear is not None

    def search(self, problem: Problem) -> Certificate[ThresholdAtOne] | None:
        theorem = self.theorem_for(problem)
        with problem.prover.supposing(problem.r0.provided):
            return problem.prover.certify(theorem)

    def theorem_for(self, problem: Problem) -> ThresholdAtOne:
        prover, state, linear = problem.prover, problem.state, problem.linear
        assert state is not None and linear is not None
        new = [[substitute(prover.in_setting(entry), state) for entry in row] for row in linear.new]
        others = [i for i, name in enumerate(prover.setting.reduced) if name not in linear.classes]
        jacobian = linearised(prover.setting, state, self.theorem_type.allows_delays)
        factors = find_factors(prover, submatrix(jacobian, others))
        return self.theorem_type(prover.setting, state, linear.classes, new, factors)

    def conclusion(self, proof: Proof[ThresholdAtOne], equilibrium: Message) -> Message:
        r0 = symbol(proof.problem.system.notation.r0)
        return message(
            "{is_stable} if {below}, and unstable if {above}",
            is_stable=super().conclusion(proof, equilibrium),
            below=Hypothesis(r0, "<", ONE),
            above=Hypothesis(r0, ">", ONE),
        )

    def steps(self, proof: Proof[ThresholdAtOne]) -> list[Step]:
        return run_on([*on_the_level_set(proof), *self.threshold_steps(proof)])

    def threshold_steps(self, proof: Proof[ThresholdAtOne]) -> list[Step]:
        theorem, point = proof.theorem, point_of(proof)
        new, transitions = proof.letter(Role.NEW_INFECTIONS), proof.letter(Role.TRANSITIONS)
        others = [name for name in theorem.setting.reduced if name not in theorem.infected]
        infected = listing(map(symbol, theorem.infected))
        steps: list[Step] = []
        if others:
            steps.append(
                message(
                    "At {point}, the rates of {infected} have zero partial derivatives with respect to every other "
                    "class. So the Jacobian matrix there is block triangular.",
                    point=point,
                    infected=infected,
                )
            )
        steps.append(
            message(
                "The block of {infected} in the Jacobian matrix is {difference}, where {new} is the matrix of new "
                "infections that goes with {transitions} in {matrices}.",
                new=new,
                transitions=transitions,
                infected=infected,
                difference=new - transitions,
                matrices=THE_MATRICES_OF_R0,
            )
        )
        r0 = symbol(proof.problem.system.notation.r0)
        threshold = message(
            "For any {new} with no negative entry and any nonsingular M-matrix {transitions}, the largest real part "
            "of the eigenvalues of {difference} has the sign of {excess}. This is a fact about matrices alone, for "
            "which see {authors}. So all those eigenvalues have negative real parts if {below}, and one has a "
            "positive real part if {above}.",
            new=new,
            transitions=transitions,
            excess=r0 - ONE,
            authors=VAN_DEN_DRIESSCHE_WATMOUGH,
            difference=new - transitions,
            below=Hypothesis(r0, "<", ONE),
            above=Hypothesis(r0, ">", ONE),
        )
        steps += [*_signs_of_the_matrices(proof), threshold]
        if others:
            block = message("The other block, in {classes},", classes=listing(map(symbol, others)))
            steps += stability_steps(proof, proof.letter(Role.JACOBIAN, 0), others, theorem.factors, block)
            steps.append(message("So that block is stable, and R0 decides the stability of {point}.", point=point))
        return run_on(steps)


def _signs_of_the_matrices(proof: Proof[ThresholdAtOne]) -> list[Step]:
    """That F has no negative entry, and that V is a nonsingular M-matrix."""
    new, transitions = proof.letter(Role.NEW_INFECTIONS), proof.letter(Role.TRANSITIONS)
    v, size = proof.theorem.transitions(), len(proof.theorem.infected)
    signs = _Signs(proof)
    positions = list(product(range(size), repeat=2))
    of_f = signs.of({(i, j): proof.theorem.new[i][j] for i, j in positions}, Role.NEW_INFECTIONS, ">=")
    of_v = signs.of({(i, j): v[i][j] for i, j in positions if i != j}, Role.TRANSITIONS, "<=")
    said = [message("No entry of {matrix} is negative: {entries}, and any other is 0.", matrix=new, entries=of_f)]
    if size == 1:
        said = [message("The only entry of {matrix} is {entry}.", matrix=new, entry=of_f)]
    if not of_f:
        said = [message("Every entry of {matrix} is 0.", matrix=new)]
    if of_v:
        said.append(
            message(
                "No entry of {matrix} off its diagonal is positive: {entries}, and any other is 0.",
                matrix=transitions,
                entries=of_v,
            )
        )
    is_triangular = len(diagonal_blocks(size, lambda i, j: not is_zero(v[i][j]))) == size
    if is_triangular:
        diagonal = signs.of({(i, i): v[i][i] for i in range(size)}, Role.TRANSITIONS, ">")
        said.append(_on_the_diagonal(transitions, v, diagonal))
    else:
        minors = signs.of({(k,): minor for k, minor in enumerate(leading_minors(v))}, Role.DETERMINANT, ">")
        said.append(
            message("The leading principal minors of {matrix} are {minors}.", matrix=transitions, minors=minors)
        )
    working: list[Step] = [*signs.meanings, sentences(*said)]
    if sum(map(len, said)) <= _MOST_IN_THE_TEXT:
        return [*working, message("So {matrix} is a nonsingular M-matrix.", matrix=transitions)]
    label = proof.reference("entries", message("the working for the entries"))
    summary = message(
        "As {appendix} shows, {new} has no negative entry, and {transitions} is a nonsingular M-matrix.",
        appendix=label,
        new=new,
        transitions=transitions,
    )
    return [summary, Appendix(message("The signs in the next-generation method"), working, label)]


def _on_the_diagonal(name: Expr, rows: Sequence[Sequence[Expr]], entries: Message) -> Message:
    """Of a matrix that is triangular in some order of the classes."""
    pairs = list(combinations(range(len(rows)), 2))
    if not pairs:
        return message("The only entry of {matrix} is {entry}.", matrix=name, entry=entries)
    is_lower, is_upper = all(is_zero(rows[i][j]) for i, j in pairs), all(is_zero(rows[j][i]) for i, j in pairs)
    if is_lower and is_upper:
        shape = message("The matrix {matrix} is diagonal", matrix=name)
    elif is_lower:
        shape = message("The matrix {matrix} is lower triangular", matrix=name)
    elif is_upper:
        shape = message("The matrix {matrix} is upper triangular", matrix=name)
    else:
        shape = message("In a suitable order of the classes {matrix} is triangular", matrix=name)
    return message("{shape}, so its eigenvalues are {entries}.", shape=shape, entries=entries)


class _Signs:
    """Lists named quantities, each so that its sign can be read off, and remembers what they mean."""

    def __init__(self, proof: Proof[ThresholdAtOne]) -> None:
        self._proof = proof
        self.meanings: list[Foretold] = []

    def of(self, values: Mapping[tuple[int, ...], Expr], role: Role, relation: Relation) -> Message:
        """By their indices, which start at 0. Any that is zero is left out."""
        chains = []
        for indices, value in values.items():
            evident = evident_form(self._proof, -value if relation == "<=" else value, {}, strict=relation == ">")
            if evident is None:
                raise OverBudget
            if evident.form == ZERO:
                continue
            name = self._proof.letter(role, "_".join(str(index + 1) for index in indices))
            self.meanings.append(Foretold(name, value))
            sign = chain(name, ("=", -evident.form if relation == "<=" else evident.form), (relation, ZERO))
            chains.append(with_its_reason(sign, evident.hypotheses))
        return listing(chains)
