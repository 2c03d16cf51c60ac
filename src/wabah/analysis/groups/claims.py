"""Claims about a model with indices that is too large for exact algebra. Numbers can refute a general claim, but
never confirm it."""

import math
import operator

import numpy as np

from wabah.analysis.claims.equilibria import are_among
from wabah.analysis.claims.judge import Judgements
from wabah.analysis.claims.rulings import Ruling, complex_text, fails_at, ruling, undecided
from wabah.analysis.groups.analyze import TOO_LARGE, GroupAnalysis, analyze_groups
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.status import Status
from wabah.model import claims
from wabah.model.evaluation import evaluate
from wabah.model.groups.indexed import IndexedModel

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NO_PROOF = f"No proof was sought, as {TOO_LARGE}."


def judge_groups(indexed: IndexedModel) -> Judgements:
    found = analyze_groups(indexed)
    return Judgements(indexed, tuple(_rule(found, claim) for claim in indexed.claims), found.warnings)


def _rule(found: GroupAnalysis, claim: claims.Claim) -> Ruling:
    study = found.study
    if study is None:
        return undecided(f"There are no numbers: {found.reason}.")
    if isinstance(claim, claims.NonNegative):
        leak = f"The rate of {found.leak} is negative at a trial state where it is 0."
        return (
            ruling(False, Status.COMPUTED, leak)
            if found.leak
            else undecided(f"No counterexample was found. {_NO_PROOF}")
        )
    if study.is_stand_in:
        return undecided("The rates depend on time, and R0 and the equilibria of frozen rates decide nothing.")
    if isinstance(claim, claims.R0Is):
        return _r0(study, claim)
    if isinstance(claim, claims.EquilibriumIs):
        return _equilibrium(found, study, claim)
    own = [rest for rest in found.equilibria if rest.kind == getattr(claim, "kind", "")]
    if isinstance(claim, claims.EigenvaluesAre) and own:
        evidence = f"Those nearest to instability are {', '.join(map(complex_text, own[-1].stability.eigenvalues))}."
        holds = any(are_among(claim.values, rest.stability.eigenvalues) for rest in own)
        return ruling(True, Status.COMPUTED, evidence) if holds else undecided(f"Not all were computed. {evidence}")
    applies = isinstance(claim, claims.StableForAll) or (
        isinstance(claim, claims.StableWhen) and _COMPARE[claim.sign](study.r0, 1)
    )
    wanted = getattr(claim, "stable", True)
    if applies and own and all(rest.stability.stable is (not wanted) for rest in own):
        return fails_at(
            {},
            Status.COMPUTED,
            f"R0 = {study.r0:.6g} and the {own[0].kind} state is {'unstable' if wanted else 'stable'}",
        )
    return undecided(_NO_PROOF)


def _r0(study: GroupStudy, claim: claims.R0Is) -> Ruling:
    indexed, claimed = study.indexed, study.indexed.expand(claim.value.expression)
    if not study.generation:
        return undecided(f"R0 has no value: {study.reason}.")
    evidence = f"R0 = {study.r0:.8g} at the file's values."
    if claim.sign == "=" and claim.value.digits:
        return ruling(claim.value.digits.rounds(study.r0), Status.COMPUTED, evidence)
    if not claimed.names <= indexed.values.keys():
        return undecided(f"The right-hand side has no value. {evidence}")
    other = evaluate(claimed, indexed.values)
    if claim.sign != "=":
        is_close = math.isclose(other, study.r0, rel_tol=1e-9) or math.isnan(other)
        return (
            undecided(f"The two sides could not be told apart. {evidence}")
            if is_close
            else ruling(_COMPARE[claim.sign](study.r0, other), Status.COMPUTED, evidence)
        )
    random = np.random.default_rng(0)
    moved = [
        {n: float(f"{x * random.uniform(0.6, 0.95):.3g}") for n, x in indexed.values.items() if x} for _ in range(3)
    ]
    for changes in ({}, *moved):
        true, value = study.moved(changes).r0, evaluate(claimed, indexed.values | changes)
        # A number in the formula that comes from a table is a rounded one.
        if abs(value - true) > 1e-3 * true:
            return fails_at(changes, Status.COMPUTED, f"the formula gives {value:.7g} but R0 = {true:.7g}")
    return undecided(f"The two agree to 0.1% at four sets of values. {_NO_PROOF}")


def _equilibrium(found: GroupAnalysis, study: GroupStudy, claim: claims.EquilibriumIs) -> Ruling:
    digits = {study.indexed.states.index(name): value.digits for name, value in claim.state.items() if value.digits}
    if len(digits) < len(claim.state):
        return undecided(_NO_PROOF)
    for rest in found.equilibria:
        if all(own.rounds(float(rest.state[index])) for index, own in digits.items()):
            return ruling(True, Status.COMPUTED, f"The {rest.kind} state has these values, to the digits written.")
    return undecided("None of the equilibria that were found has these values, but their list is not proved complete.")
