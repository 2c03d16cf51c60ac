"""Whether a theorem stands on the invariant region, or on its own function, to bound the solutions."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from wabah.analysis.proofs.problem import Problem
from wabah.checker.stability import compactness
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.volterra_lyapunov import BoundingFunction

Bounding = TypeVar("Bounding", bound=BoundingFunction)


def has_a_plain_region(problem: Problem) -> bool:
    """One that every solution approaches, for all the parameters that the file allows."""
    compact, bounded = problem.compact_region(), problem.foundations.bounded
    if compact is None or bounded is None or not compact[1].attracts:
        return False
    return set(bounded.certificate.hypotheses) <= set(problem.prover.assumed)


def with_its_region(problem: Problem, theorem: Callable[..., Bounding]) -> Bounding:
    """Without a region, if that would narrow the theorem and the function bounds the solutions by itself."""
    prover, compact, positivity = problem.prover, problem.compact_region(), problem.foundations.positivity
    assert positivity is not None
    alone = theorem(positivity=positivity, region=Region(prover.setting, ()))
    if compact is None:
        return alone
    if not has_a_plain_region(problem):
        bounding = chain(alone.others_are_bounded(), compactness(prover.setting, positivity, alone.region, True))
        if prover.shows(bounding):
            return alone
    return replace(alone, region=compact[1])
