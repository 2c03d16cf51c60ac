"""Global stability of the endemic state, by its attractor and a block at a time (Thieme 1992).

Uniform persistence gives a compact attractor on which every class is positive. On it, a total with N' = A - mu N is at
its limit, so the *limit system* has one class fewer. That system splits into blocks by who depends on whom: birds and
then people, or S and I and then R. If the attractor of each block is one point, given that the earlier ones are at
rest, then so is that of the whole, and this point is globally stable.

Each block is handed to the methods in `BLOCK_METHODS`. `totals.py` finds the totals, `relations.py` the equilibrium of
a block in symbols, and `working.py` writes the proof out.
"""

from collections.abc import Sequence
from dataclasses import replace

from wabah.algebra.graphs import reachable, strong_components
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.blocks.parts import BlockEntry, InParts, Part, prove_a_block
from wabah.analysis.proofs.methods.blocks.totals import with_steady_totals
from wabah.analysis.proofs.methods.blocks.working import steps_by_blocks
from wabah.analysis.proofs.methods.persistence.stages import StageSearch
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.checker.block import Block
from wabah.checker.certificate import Certificate
from wabah.checker.setting import Setting
from wabah.checker.theorems.blocks import AtRest, ByBlocks
from wabah.checker.theorems.persistence import Persistent
from wabah.messages import message

__all__ = ["BlockEntry", "Blocks"]

_MOST_JOINED = 6


class Blocks(GlobalStabilityMethod[ByBlocks]):
    name = message("limit systems")

    def __init__(self, methods: Sequence[BlockEntry]) -> None:
        self._methods = methods

    def applies(self, problem: Problem) -> bool:
        persistence = problem.persistence
        if persistence is None or not (persistence.general or problem.at_values):
            return False
        is_whole = persistence.theorem.attractor.positive == set(problem.system.states)
        return is_whole and problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[ByBlocks] | None:
        assert problem.persistence is not None
        supposed = problem.hypotheses if problem.at_values else problem.persistence.certificate.hypotheses
        with problem.prover.supposing((*problem.hypotheses, *supposed)):
            persistence = StageSearch(problem).theorem() if problem.at_values else problem.persistence.theorem
            if persistence is None or persistence.attractor.positive != set(problem.system.states):
                return None
            if not problem.at_values:
                problem.prover.remember(problem.persistence.witnesses)
            persistence = with_steady_totals(problem.prover, persistence)
            parts = self._parts(replace(problem, supposed=(*problem.hypotheses, *supposed)), persistence)
            return _certified(problem, persistence, parts) if parts else None

    def _parts(self, problem: Problem, persistence: Persistent) -> list[Part] | None:
        at_rest = problem.state if problem.at_values else None
        if at_rest is None:
            at_rest = {name: problem.system.notation.endemic_value(name) for name in problem.system.states}
        parts, earlier = list[Part](), tuple[str, ...]()
        for classes in blocks_of(persistence.attractor.setting):
            part = prove_a_block(self._methods, problem, Block(persistence.attractor, at_rest, earlier, classes))
            is_irrational = problem.at_values and problem.state is None
            if part is None and earlier and is_irrational and len(earlier + classes) <= _MOST_JOINED:
                # The earlier classes at rest are only symbols, so a method that needs numbers must take them in.
                parts, joined = [], Block(persistence.attractor, at_rest, (), earlier + classes)
                part = prove_a_block(self._methods, problem, joined)
            if part is None:
                return None
            parts.append(part)
            earlier += classes
        return parts

    def steps(self, proof: Proof[ByBlocks]) -> list[Step]:
        assert isinstance(proof.certificate, InParts)
        return steps_by_blocks(proof, proof.certificate.parts)


def blocks_of(setting: Setting) -> list[tuple[str, ...]]:
    """Each after those on which it depends."""
    depends_on = {name: rate.names & setting.reduced.keys() for name, rate in setting.reduced.items()}
    components = strong_components(depends_on)
    return [tuple(own) for own in sorted(components, key=lambda own: len(reachable(depends_on, own)))]


def _certified(problem: Problem, persistence: Persistent, parts: Sequence[Part]) -> InParts | None:
    prover, blocks = problem.prover, []
    conditions = tuple(dict.fromkeys(condition for part in parts for condition in part.conditions))
    infected, cores = problem.system.infected, [name for core in persistence.cores for name in core]
    with prover.supposing(conditions):
        for part in parts:
            own = AtRest(part.block, part.proof.theorem, part.proof.certificate.hypotheses)
            prover.remember({own.within_the_whole(key): witness for key, witness in part.proof.witnesses.items()})
            blocks.append(own)
        theorem = ByBlocks(
            prover.setting,
            problem.state if problem.at_values else None,
            persistence.positivity,
            persistence.region,
            persistence,
            present=tuple(name for name in problem.system.states if name in (*infected, *cores)),
            at_rest=parts[0].block.at_rest,
            conditions=conditions,
            blocks=tuple(blocks),
        )
        certificate = prover.certify(theorem)
    if certificate is None:
        return None
    return InParts(theorem, certificate.hypotheses, certificate.witnesses, tuple(parts))
