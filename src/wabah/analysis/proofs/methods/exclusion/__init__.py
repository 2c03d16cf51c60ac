"""Global stability of a state at which some classes are absent, as when one strain excludes the others.

On the face where those classes y are 0, the state is positive, and Volterra's terms give a Lyapunov function V. Add
linear terms, W = V + sum of u y, with the weights that cancel the products of y with the classes that are present:

    (1 - S*/S) (-beta S J) + (beta S J - k J)  =  -k (1 - beta S*/k) J.

What is left is negative exactly if each absent strain has an invasion number below 1. The same function serves for a
disease-free state whose hosts grow logistically, and for an infection to which the immune cells do not respond.

`weights.py` finds the linear terms, and `working.py` writes the proof out.
"""

from collections.abc import Sequence
from functools import partial

from wabah.algebra.graphs import reachable
from wabah.analysis.proofs.lasalle import find_groups
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.exclusion.face import on_the_face
from wabah.analysis.proofs.methods.exclusion.weights import linear_terms
from wabah.analysis.proofs.methods.exclusion.working import Working
from wabah.analysis.proofs.methods.volterra_lyapunov.search import Search
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.checker.certificate import Certificate
from wabah.checker.setting import Setting
from wabah.checker.theorems.exclusion import Exclusion, OnTheFace, face_of
from wabah.messages import message
from wabah.model.expression import ZERO, symbol
from wabah.model.terms import distribute, vanishes

_MOST_CLASSES = 12


class CompetitiveExclusion(GlobalStabilityMethod[Exclusion]):
    name = message("a Lyapunov function")

    def applies(self, problem: Problem) -> bool:
        if not problem.is_ordinary or problem.state is None or len(problem.system.states) > _MOST_CLASSES:
            return False
        setting, absent = problem.prover.setting, _absent(problem)
        if not absent or not set(absent) < setting.reduced.keys():
            return False
        return _only_draws_on_the_present(setting, absent) and problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[Exclusion] | None:
        prover, state, absent, compact = problem.prover, problem.state, _absent(problem), problem.compact_region()
        assert state is not None and compact is not None
        face = on_the_face(problem, face_of(prover.setting, absent))
        with face.prover.supposing(face.hypotheses):
            function = partial(OnTheFace, face.prover.setting, state=state)
            found = Search(face, function, lambda name: prover.value_of(symbol(name)), is_classic=True).run()
        if found is None:
            return None
        weights, margins = linear_terms(prover, found.theorem, absent)
        with prover.supposing([*problem.hypotheses, *found.hypotheses]):
            groups = find_groups(prover, state, list(margins), only=absent)
            if groups is None:
                return None
            prover.remember(dict(zip(found.theorem.obligations(), found.witnesses, strict=True)))
            theorem = Exclusion(prover.setting, state, *compact, absent, found.theorem, weights, margins, groups)
            return prover.certify(theorem)

    def steps(self, proof: Proof[Exclusion]) -> list[Step]:
        return Working(proof).steps()


def _absent(problem: Problem) -> tuple[str, ...]:
    assert problem.state is not None
    return tuple(name for name in problem.system.states if problem.state[name] == ZERO)


def _only_draws_on_the_present(setting: Setting, absent: Sequence[str]) -> bool:
    """Whether, in the classes on which they depend, the absent ones have only terms that linear ones can cancel. A flow
    back from them is not such a term, nor is one that is divided by the whole population."""
    rates = setting.reduced
    depends_on = {name: rate.names & rates.keys() for name, rate in rates.items()}
    for name in reachable(depends_on, absent) - set(absent):
        for term in distribute(rates[name], set(rates), name):
            divisors = [node.names & rates.keys() for node in term.walk() if node.op == "inv"]
            if any(own & set(absent) and own - set(absent) for own in divisors):
                return False
            if vanishes(term, set(absent)) and not vanishes(term, {name}):
                return False
    return True
