"""Trying the listed methods on a problem. Nothing else makes a `Proof` that a verdict rests on."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods import METHODS, Entry
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import log
from wabah.analysis.proofs.subjects import SUBJECTS, Subject
from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate, verify
from wabah.checker.signs import Fact
from wabah.checker.stability import require_answer

# With numbers in place of the parameters there is less algebra to do.
_BUDGET_AT_VALUES = 1.0


def best_proof(subject: Subject, problem: Problem, is_enough: Callable[[Proof], bool]) -> Proof | None:
    """The first that is enough, or else the first of all. So a weak theorem does not hide a later method's."""
    first = None
    for entry in METHODS:
        if entry.subject == subject and (proof := attempt(entry, problem)):
            if is_enough(proof):
                return proof
            first = first or proof
    return first


def assumes_no_more(proof: Proof) -> bool:
    """Than its problem offers and the file assumes."""
    offered = {*proof.problem.hypotheses, *proof.problem.r0.as_a_root, *proof.prover.assumed}
    return all(fact in offered or Fact(fact.value, strict=True) in offered for fact in proof.certificate.hypotheses)


def attempt(entry: Entry, problem: Problem) -> Proof | None:
    method = entry.method
    try:
        if not method.applies(problem):
            return None
        problem.tried.append(method.name)
        log.debug("%s (%s): %s", entry.subject, "values" if problem.at_values else "all", type(method).__name__)
        # Floats only guide a search, so an overflow at a trial point is no news to the user.
        with np.errstate(all="ignore"):
            certificate = _search(entry, problem)
    except (OverBudget, ZeroDivisionError, Rejected) as reason:
        log.debug("stopped: %r", reason)
        return None
    if certificate is None:
        return None
    prover = problem.prover
    # A failure from here on is a fault in the method or in the list, and must not pass as "undecided".
    if not prover.has_certified(certificate):
        verify(certificate)
    present = problem.system.infected if problem.kind == "endemic" else ()
    require_answer(certificate.theorem, SUBJECTS[entry.subject].conclusion, prover.setting, problem.state, present)
    return Proof(method, problem, certificate)


def _search(entry: Entry, problem: Problem) -> Certificate[Any] | None:
    if entry.budget is None:
        return entry.method.search(problem)
    with problem.prover.own_budget(_BUDGET_AT_VALUES if problem.at_values else entry.budget):
        return entry.method.search(problem)
