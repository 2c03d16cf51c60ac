"""Claims about a model with indices that is too large for exact algebra.

A claim about the given values is compared with the numbers. Numbers can refute a claim about all parameters, but can
never confirm it.
"""

import math
import operator
from collections.abc import Sequence

import numpy as np

from wabah.analysis.analyze import analyze
from wabah.analysis.claims.equilibria import are_among
from wabah.analysis.claims.judge import Judgements
from wabah.analysis.claims.phrases import (
    RATES_ARE_FROZEN,
    THE_EQUILIBRIUM,
    complex_text,
)
from wabah.analysis.claims.rulings import Ruling, fails_at, ruling, undecided
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.result import TOO_LARGE, Analysis
from wabah.analysis.status import Status
from wabah.messages import capitalised, message, sentences, separated
from wabah.model import claims
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.model.groups.indexed import IndexedModel, as_indexed

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NO_PROOF = message("No proof was sought, as {reason}.", reason=TOO_LARGE)


def judge_groups(indexed: IndexedModel) -> Judgements:
    analysis = analyze(indexed)
    return Judgements(indexed, tuple(_rule(analysis, claim) for claim in indexed.claims), analysis.warnings)


def _rule(analysis: Analysis, claim: claims.Claim) -> Ruling:
    if analysis.lacking:
        return undecided(message("There are no numbers: {reason}.", reason=analysis.reproduction.reason))
    if isinstance(claim, claims.NonNegative):
        return _non_negative(analysis.falling_class)
    if analysis.system.is_stand_in:
        return undecided(RATES_ARE_FROZEN)
    r0 = math.nan if analysis.reproduction.value is None else analysis.reproduction.value
    match claim:
        case claims.R0Is():
            return _r0(analysis, claim)
        case claims.EquilibriumIs():
            return _equilibrium(analysis, claim)
        case claims.EigenvaluesAre(kind=kind):
            return _eigenvalues(_of_kind(analysis, kind), claim)
        case claims.StableForAll(kind=kind):
            return _stability(_of_kind(analysis, kind), True, r0)
        case claims.StableWhen(kind=kind, stable=stable, sign=sign) if _COMPARE[sign](r0, 1):
            return _stability(_of_kind(analysis, kind), stable, r0)
    return undecided(_NO_PROOF)


def _of_kind(analysis: Analysis, kind: str) -> list[Equilibrium]:
    return [found for found in analysis.equilibria if found.kind == kind]


def _non_negative(falling_class: str | None) -> Ruling:
    if falling_class is None:
        return undecided(sentences(message("No counterexample was found."), _NO_PROOF))
    return ruling(
        False,
        Status.COMPUTED,
        message("The rate of {state} is negative at a trial state where it is 0.", state=falling_class),
    )


def _eigenvalues(equilibria: Sequence[Equilibrium], claim: claims.EigenvaluesAre) -> Ruling:
    if not equilibria:
        return undecided(_NO_PROOF)
    rightmost = separated(map(complex_text, equilibria[-1].stability.eigenvalues))
    evidence = message("Those nearest to instability are {eigenvalues}.", eigenvalues=rightmost)
    if any(are_among(claim.values, found.stability.eigenvalues) for found in equilibria):
        return ruling(True, Status.COMPUTED, evidence)
    return undecided(sentences(message("Not all were computed."), evidence))


def _stability(equilibria: Sequence[Equilibrium], claimed_stable: bool, r0: float) -> Ruling:
    if not equilibria or any(found.stability.stable in (claimed_stable, None) for found in equilibria):
        return undecided(_NO_PROOF)
    equilibrium = THE_EQUILIBRIUM[equilibria[0].kind]
    if claimed_stable:
        truth = message("{equilibrium} is unstable", equilibrium=equilibrium)
    else:
        truth = message("{equilibrium} is stable", equilibrium=equilibrium)
    return fails_at({}, Status.COMPUTED, message("R0 = {r0:.6g} and {finding}", r0=r0, finding=truth))


def _r0(analysis: Analysis, claim: claims.R0Is) -> Ruling:
    model, r0 = analysis.model, analysis.reproduction.value
    if r0 is None:
        return undecided(message("R0 has no value: {reason}.", reason=analysis.reproduction.reason))
    evidence = message("R0 = {r0:.8g} at the given values.", r0=r0)
    if claim.sign == "=" and claim.value.digits:
        return ruling(claim.value.digits.rounds(r0), Status.COMPUTED, evidence)
    claimed = model.expand(claim.value.expression)
    if not claimed.names <= model.values.keys():
        return undecided(sentences(message("The right-hand side has no value."), evidence))
    if claim.sign == "=":
        return _formula(analysis, claimed)
    other = evaluate(claimed, model.values)
    if math.isclose(other, r0, rel_tol=1e-9) or math.isnan(other):
        return undecided(sentences(message("The two sides could not be told apart."), evidence))
    return ruling(_COMPARE[claim.sign](r0, other), Status.COMPUTED, evidence)


def _formula(analysis: Analysis, claimed: Expr) -> Ruling:
    """It is tried at the given values, and at three sets of smaller ones."""
    model, random = as_indexed(analysis.model), np.random.default_rng(0)
    trials: list[dict[str, float]] = [{}]
    for _ in range(3):
        trials.append({name: float(f"{x * random.uniform(0.6, 0.95):.3g}") for name, x in model.values.items() if x})
    for changes in trials:
        true = GroupStudy(as_indexed(model.with_numbers(changes)), structure=analysis.structure).r0
        value = evaluate(claimed, model.values | changes)
        # A number in the formula that comes from a table is a rounded one.
        if abs(value - true) > 1e-3 * true:
            return fails_at(
                changes,
                Status.COMPUTED,
                message("the formula gives {value:.7g} but R0 = {r0:.7g}", value=value, r0=true),
            )
    return undecided(sentences(message("The two agree to 0.1% at four sets of values."), _NO_PROOF))


def _equilibrium(analysis: Analysis, claim: claims.EquilibriumIs) -> Ruling:
    printed = {name: value.digits for name, value in claim.state.items() if value.digits}
    if len(printed) < len(claim.state):
        return undecided(_NO_PROOF)
    for found in analysis.equilibria:
        assert found.point
        state = found.point.floats
        if all(digits.rounds(state.get(name, 0.0)) for name, digits in printed.items()):
            return ruling(
                True,
                Status.COMPUTED,
                message(
                    "{equilibrium} has these values, to the digits written.",
                    equilibrium=capitalised(THE_EQUILIBRIUM[found.kind]),
                ),
            )
    return undecided(
        message("None of the equilibria that were found has these values, but their list is not proved complete.")
    )
