"""The problem for one block, and the methods that are tried on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.blocks.relations import with_relations_solved
from wabah.analysis.proofs.methods.blocks.totals import removed_in_general
from wabah.analysis.proofs.problem import Foundations, Problem, R0Facts
from wabah.analysis.proofs.prover import log
from wabah.checker.arithmetic import Rejected
from wabah.checker.attractor import PointAttractor
from wabah.checker.block import Block
from wabah.checker.certificate import Certificate
from wabah.checker.signs import POSITIVE, Fact
from wabah.checker.theorems.blocks import ByBlocks
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, as_number


@dataclass(frozen=True)
class BlockEntry:
    """The `budget` is the algebra that the search may do on one block, where 1 is about a second's worth."""

    method: BlockMethod[Any]
    budget: float


@dataclass(frozen=True)
class Part:
    """A block with its proof, which rests on these `conditions` on the model's parameters."""

    block: Block
    proof: Proof[PointAttractor]
    conditions: tuple[Fact, ...]


@dataclass(frozen=True)
class InParts(Certificate[ByBlocks]):
    """It keeps the proof for each block, whose steps are printed."""

    parts: tuple[Part, ...]


def prove_a_block(methods: Sequence[BlockEntry], whole: Problem, block: Block) -> Part | None:
    """The first proof that assumes nothing new, or else the first of all."""
    offered = list(dict.fromkeys([*whole.hypotheses, *whole.prover.assumed]))

    @cache
    def posed(with_a_state: bool) -> tuple[Block, Problem] | None:
        if not with_a_state or (whole.at_values and whole.state is None):
            return block, _problem(whole, block, offered, has_a_state=False)
        # That the values at rest are positive says all that R0 > 1 does, and more briefly.
        conditions = [fact for fact in offered if whole.r0.relation(fact) != ">"]
        solved = block if whole.at_values else with_relations_solved(whole.prover, block, conditions)
        if solved is None:
            return None
        return solved, _problem(whole, solved, conditions, has_a_state=True)

    first = None
    for entry in methods:
        if entry.method.needs_an_exact_state and whole.at_values and whole.state is None:
            if part := _with_parameters_freed(entry, whole, block):
                return part
            continue
        if (found := posed(entry.method.needs_a_state)) is None:
            continue
        own_block, problem = found
        if proof := _attempt(entry, problem):
            part = Part(own_block, proof, _conditions(own_block, proof, offered))
            if all(fact in offered or Fact(fact.value, strict=True) in offered for fact in part.conditions):
                return part
            first = first or part
    return first


def _with_parameters_freed(entry: BlockEntry, whole: Problem, block: Block) -> Part | None:
    """A block may have a proof for all parameters though the model has none, as where R0 has no simple formula."""
    if whole.persistence and whole.persistence.general and whole.persistence.covers_the_values:
        return None
    system, given = whole.system, whole.prover.setting.given
    positive = (name for name in system.model.parameters if (as_number(given.get(name, ZERO)) or 0) > 0)
    block = replace(block, freed=frozenset(positive) - system.fixed.keys())
    block = replace(block, removed_in_general=removed_in_general(whole.prover, block.whole))
    # Such as 1 - p, which is meant to be positive.
    sums = (node for node in block.whole.parts_of_rates() if node.op == "add" and block.whole.is_constant(node))
    differences = (Fact(node, strict=True) for node in sums if block.whole.domain().sign(node) < POSITIVE)
    offered = [fact for fact in dict.fromkeys(differences) if whole.prover.holds(fact)]
    solved = with_relations_solved(whole.prover, block, offered)
    if solved is None:
        return None
    proof = _attempt(entry, _problem(replace(whole, at_values=False), solved, offered, has_a_state=True))
    return Part(solved, proof, _conditions(solved, proof, offered)) if proof else None


def _problem(whole: Problem, block: Block, conditions: Sequence[Fact], has_a_state: bool) -> Problem:
    prover = whole.prover.on_a_block(block.setting, _sample(whole, block))
    plain = block.setting.domain()
    known = block.known_of_the_constants(conditions, has_a_state)
    known = [fact for fact in known if plain.sign(prover.simplified(fact.value)) < POSITIVE]
    # A value at rest that meets a bound of the region tells a search little, and costs it much.
    bounds_at_rest = {Fact(substitute(fact.value, block.state)) for fact in block.facts if not fact.strict}
    foundations = Foundations(prover)
    return replace(
        whole,
        lay_foundations=lambda: foundations,
        state=block.state if has_a_state else None,
        form=None,
        r0=R0Facts(formula=whole.r0.formula) if block.solution else whole.r0,
        earlier=(),
        on_the_attractor=block.facts,
        supposed=tuple(dict.fromkeys(fact for fact in known if fact.value.names and fact not in bounds_at_rest)),
        block=block,
    )


def _sample(whole: Problem, block: Block) -> Mapping[str, float]:
    """For each symbol for a value at rest: the true one if there is one, and else a small one, as the region allows."""
    near = whole.near or {name: size / 10 for name, size in whole.system.typical(block.at_rest).items()}
    return {value.name: near[name] for name, value in block.at_rest.items() if value.name}


def _attempt(entry: BlockEntry, problem: Problem) -> Proof | None:
    method = entry.method
    try:
        with problem.prover.own_budget(entry.budget):
            if not method.applies(problem):
                return None
            problem.tried.append(method.name)
            log.debug("block %s: %s", ", ".join(problem.prover.setting.reduced), type(method).__name__)
            certificate = method.search(problem)
    except (OverBudget, ZeroDivisionError, Rejected) as reason:
        log.debug("stopped: %r", reason)
        return None
    return Proof(method, problem, certificate) if certificate else None


def _conditions(block: Block, proof: Proof, offered: Sequence[Fact]) -> tuple[Fact, ...]:
    """For each hypothesis of the block's proof that its state does not give: the one offered, or else the new one."""
    of_the_state = {fact.value for fact in block.known_of_the_constants((), proof.theorem.state is not None)}
    as_offered = {block.solved(fact.value): fact.value for fact in offered}
    used = [fact for fact in proof.certificate.hypotheses if fact.value not in of_the_state]
    return tuple(Fact(as_offered.get(fact.value, fact.value), fact.strict) for fact in used)
