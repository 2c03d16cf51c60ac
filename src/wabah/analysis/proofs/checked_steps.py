"""The steps of a proof as they may be printed: with their sums named, and every assertion verified in that form.

A step that the checker refuses, or that is too long, is never printed. In its place comes the same chain without its
middle, or else the other side of the nearest `Either`, or else one sentence in place of the whole proof. The theorem
stands in any case, since it rests on its certificate and not on these steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.prover import log
from wabah.analysis.proofs.reading_signs import SignReader
from wabah.analysis.proofs.steps import (
    LARGEST_FORMULA,
    Appendix,
    Chain,
    Characteristic,
    Display,
    Either,
    Foretold,
    Integral,
    InTheLimit,
    Lemma,
    Let,
    Matrix,
    SetOfStates,
    Solved,
    Step,
    Where,
    run_on,
)
from wabah.analysis.proofs.totals import initial_values
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.arithmetic import Rejected, require
from wabah.checker.matrices import product_of
from wabah.checker.printed import (
    Comparison,
    Glossary,
    check_comparison,
    check_solution,
    follows_from_the_relations,
    is_identity,
)
from wabah.checker.setting import EIGENVALUE, SCALE
from wabah.messages import Message, message, with_slots
from wabah.model.expression import ONE, Expr, symbol

# An identity that is larger, with its meanings put in, is first tried within the budget, which the checker lacks.
_LARGEST_SAFE_IDENTITY = 3000
_LARGEST_SAFE_IN_A_BLOCK = 1000
_LONGEST_VALUES_AT_REST = 200
_BUDGET = 1.5
_BUDGET_OF_A_STEP_IN_A_BLOCK = 0.5
# The checker's arithmetic is plainer than that of the search, and with many denominators it is far slower.
_BUDGET_WITH_LONG_VALUES = 0.1


class TooLong(Exception):
    """To print."""


@dataclass(frozen=True)
class CheckedSteps:
    """`refused` says why each step that was left out was not verified, and `too_long` counts those that were only
    too long to print or to check."""

    steps: list[Step]
    refused: list[str]
    too_long: int


def checked_steps(proof: Proof, steps: Sequence[Step] | None = None) -> CheckedSteps:
    """Those of its method, unless others are given."""
    plainly = message(
        "The proof is by {method}. Its steps are too long to print, and the identities and signs on which it rests "
        "were verified in exact arithmetic.",
        method=proof.method.name,
    )
    reader = _Reader(proof)
    try:
        written = proof.method.steps(proof) if steps is None else steps
    except OverBudget:
        return CheckedSteps([plainly], [], 1)
    except (Rejected, ZeroDivisionError) as reason:
        return CheckedSteps([plainly], [repr(reason)], 0)
    return CheckedSteps(reader.steps([Either(written, [plainly])]), reader.refused, reader.too_long)


def glossary_of(proof: Proof) -> Glossary:
    """The symbols that a proof may use without defining them, since the chapter has."""
    problem, prover = proof.problem, proof.prover
    system, notation = problem.system, problem.system.notation
    meanings = {name: prover.in_setting(value) for name, value in notation.named_sums.items()}
    meanings |= {notation.letter(Role.EIGENVALUE): symbol(EIGENVALUE), notation.letter(Role.SCALE): ONE + symbol(SCALE)}
    region = problem.foundations.region
    for name, initial in initial_values(prover, region.bounds if region else ()).items():
        meanings[initial.name] = symbol(name)
    for name in prover.levels:
        meanings[f"{name}(0)"] = prover.in_setting(symbol(name))
        # Off a level set, the name of a total is that of the sum.
        if problem.kind or name not in system.levels:
            meanings[name] = meanings[f"{name}(0)"]
    if problem.form:
        helpers = {name: symbol(name) for name in problem.form.where if name not in system.model.definitions}
        for name, value in replace(problem.form, values=helpers).over_totals(system).items():
            meanings.setdefault(name, prover.in_setting(value))
    if problem.block and problem.state is None:
        meanings |= {notation.endemic_value(name).name: value for name, value in problem.block.at_rest.items()}
    if problem.r0.formula:
        meanings[notation.r0] = prover.in_setting(problem.r0.formula)
    meanings |= {number.name.name: prover.in_setting(number.formula) for number in problem.r0.numbers}
    ending = "_star" if problem.has_disease else "_dfe"
    return Glossary(proof.theorem.setting, meanings, problem.state, ending, on_level_set=problem.kind is not None)


class _Reader:
    """Goes through the steps in order, as a reader does, and learns each definition on the way."""

    def __init__(self, proof: Proof) -> None:
        self._proof, self._glossary, self._budget = proof, glossary_of(proof), Budget(_BUDGET)
        self._signs = SignReader(proof.prover, self._budget)
        self.refused: list[str] = []
        self.too_long = 0

    def steps(self, steps: Sequence[Step]) -> list[Step]:
        return [checked for step in steps for checked in self._step(step)]

    def _step(self, step: Step) -> list[Step]:
        match step:
            case Message():
                return [with_slots(step, self._slot)] if step else []
            case Foretold(name, meaning):
                self._glossary = self._glossary.knowing(name.name, meaning)
                return []
            case Matrix():
                rows = [list(map(self._equal_to, *pair)) for pair in zip(step.rows, step.meanings, strict=True)]
                return [replace(step, rows=rows)]
            case Characteristic():
                return [replace(step, product=self._equal_to(step.product, product_of(step.factors)))]
            case SetOfStates():
                return [replace(step, conditions=list(map(self._condition, step.conditions)))]
            case Display():
                return [replace(step, rows=[self._row(row) for row in step.rows])]
            case Appendix():
                return [replace(step, steps=self.steps(step.steps))]
            case Lemma(proof, opening):
                parts = [checked_steps(proof, opening), checked_steps(proof)]
                self.refused += [reason for part in parts for reason in part.refused]
                self.too_long += sum(part.too_long for part in parts)
                return run_on(checked for part in parts for checked in part.steps)
            case Either():
                before = self._glossary
                try:
                    return self.steps(step.preferred)
                except (Rejected, TooLong, OverBudget, ZeroDivisionError) as reason:
                    self._note(reason)
                self._glossary = before
                return self.steps(step.otherwise)
        return [step]

    def _note(self, reason: Exception) -> None:
        log.debug("a step is not printed: %r", reason)  # not prose
        if isinstance(reason, TooLong | OverBudget) or self._budget.left < 0:
            self.too_long += 1
        else:
            self.refused.append(str(reason))

    def _slot(self, slot: object) -> object:
        match slot:
            case Chain() | Let():
                return self._row(slot)
            case Hypothesis():
                return self._condition(slot)
            case Solved():
                solved = replace(slot, limit=self._printed(slot.limit), speed=self._printed(slot.speed))
                check_solution(solved.solution, solved.start, solved.limit, solved.speed)
                return solved
            case InTheLimit():
                return replace(slot, limit=self._printed(slot.limit))
            case Expr():
                return self._printed(slot)
        return slot

    def _condition(self, condition: Hypothesis) -> Hypothesis:
        left, right = self._printed(condition.left), self._printed(condition.right)
        return condition if left == right else Hypothesis(left, condition.relation, right)

    def _equal_to(self, node: Expr, meaning: Expr) -> Expr:
        printed = self._printed(node)
        difference = Expr("add", (self._glossary.meaning(printed), -meaning))
        self._afford(difference)
        require(is_identity(difference), f"{printed} is not what the theorem has")  # not prose
        return printed

    def _afford(self, difference: Expr) -> None:
        if difference.size > _LARGEST_SAFE_IDENTITY:
            Field([difference], self._budget)(difference)

    def _printed(self, node: Expr) -> Expr:
        if node.size > LARGEST_FORMULA:
            raise TooLong
        return self._proof.problem.system.notation.in_named_sums(node)

    def _row(self, row: Chain | Let | Integral) -> Chain | Let | Integral:
        if isinstance(row, Integral):
            integrand = self._printed(row.integrand)
            for name in integrand.names:
                varies = not self._glossary.setting.is_constant(self._glossary.with_unknown_state(symbol(name)))
                require(varies == (name in row.varying), f"{name} is integrated wrongly")  # not prose
            self._glossary = self._glossary.integrating(row.name.name, integrand, row.delay)
            return replace(row, integrand=integrand)
        if isinstance(row, Let):
            value = self._printed(row.value)
            if value == row.name:
                value = row.value
            self._glossary = self._glossary.defining(row.name, value)
            return Let(row.name, value)
        try:
            return self._chain(row)
        except (Rejected, TooLong) as reason:
            if len(row.sides) == 1:
                raise
            coarser = self._chain(replace(row, sides=[(_overall(row), row.sides[-1][1])]))
            self._note(reason)
            return coarser

    def _chain(self, chain: Chain) -> Chain:
        """A side that reads as the one before it is left out."""
        left = self._printed(chain.left)
        sides: list[tuple[Relation, Expr]] = []
        for relation, side in chain.sides:
            printed = self._printed(side)
            if relation in ("<", ">") or str(printed) != str(sides[-1][1] if sides else left):
                sides.append((relation, printed))
        if not sides:
            left, sides = chain.left, list(chain.sides[-1:])
        for (_, before), (relation, side) in pairwise([("=", left), *sides]):
            verify(self._proof, self._glossary, (before, relation, side), chain.where, self._signs, self._budget)
        return Chain(left, sides, chain.where)


def verify(
    proof: Proof, glossary: Glossary, comparison: Comparison, where: Where, signs: SignReader, budget: Budget
) -> None:
    """Raises Rejected unless the checker accepts it. Where the values at rest make it long, it is first tried with
    names for them."""
    if where.past:
        glossary = replace(glossary, past=where.past)
    conditions = [(own.left, own.relation, own.right) for own in where.conditions]
    given = comparison, proof.certificate.hypotheses, where.values, conditions, signs.witness
    with_names = glossary.with_unknown_state(Expr("add", (comparison[0], -comparison[2])), where.values)
    difference = glossary.at_the_state(with_names)
    has_long_values = difference.size > with_names.size + _LONGEST_VALUES_AT_REST
    if proof.problem.block and proof.problem.block.solution:
        # Its relations are solved already, and to eliminate with them again may take all the memory there is.
        has_long_values = False
        if difference.size > _LARGEST_SAFE_IN_A_BLOCK:
            Field([difference], Budget(_BUDGET_OF_A_STEP_IN_A_BLOCK))(difference)
    if has_long_values and follows_from_the_relations(glossary, *given):
        return
    if has_long_values:
        Field([difference], Budget(_BUDGET_WITH_LONG_VALUES))(difference)
    elif difference.size > _LARGEST_SAFE_IDENTITY:
        Field([difference], budget)(difference)
    check_comparison(glossary, *given)


def _overall(chain: Chain) -> Relation:
    """Between its first side and its last."""
    relations = {relation for relation, _ in chain.sides}
    strongest_first: tuple[Relation, ...] = ("<", ">", "<=", ">=", "=")
    return next(relation for relation in strongest_first if relation in relations)
