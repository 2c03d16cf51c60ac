"""Claims about R0 and the bifurcation at R0 = 1."""

import math
import operator

from wabah.algebra.reals import enclose, sign
from wabah.algebra.signs import Sign
from wabah.analysis.analyze import Analysis
from wabah.analysis.claims.identities import Identities, in_parameters, with_levels
from wabah.analysis.claims.rulings import Ruling, by_statement, fails_at, ruling, undecided
from wabah.analysis.claims.trials import trials
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.statements.findings import direction_statement
from wabah.analysis.status import Status, proved_if
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study
from wabah.errors import listing
from wabah.model.calculus import substitute
from wabah.model.claims import BifurcationIs, R0Is
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, Expr
from wabah.model.printing import text

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


def without_r0(analysis: Analysis) -> Ruling | None:
    if not analysis.no_source:
        return None
    is_certain = not analysis.gap and all(found.kind != "disease-free" for found in analysis.equilibria)
    return ruling(False, proved_if(is_certain), f"The model has no disease-free state and no R0: {analysis.no_source}.")


def judge_r0(analysis: Analysis, claim: R0Is) -> Ruling:
    system, r0 = analysis.system, analysis.reproduction
    claimed = in_parameters(system, claim.value.expression)
    if claim.sign == "=" and claim.value.expression.names:
        return _formula(analysis, claimed)
    if r0.value is None:
        return undecided(f"R0 has no value: {r0.reason}.")
    evidence = f"R0 = {r0.value:.8g} at the file's values."
    if claim.sign == "=" and claim.value.digits:
        return ruling(claim.value.digits.rounds(r0.value), Status.COMPUTED, evidence)
    claimed = with_levels(system, claimed)
    if not claimed.names <= system.values.keys():
        return undecided(f"The right-hand side has no value. {evidence}")
    side = (
        r0.numbers.side
        if claimed == ONE and r0.numbers and not (r0.obstacle and r0.obstacle.leaves_out_a_term)
        else None
    )
    if (
        side is None
        and r0.formula is not None
        and r0.formula_status == Status.PROVED
        and r0.formula.names <= system.values.keys()
    ):
        side = sign(enclose([r0.formula - claimed], system.values)[0])
    if side is not None:
        return ruling(_COMPARE[claim.sign](side, 0), Status.PROVED, evidence)
    other = evaluate(claimed, system.sample)
    if math.isclose(r0.value, other, rel_tol=1e-9) or math.isnan(other):
        return undecided(f"The two sides could not be told apart. {evidence}")
    return ruling(_COMPARE[claim.sign](r0.value, other), Status.COMPUTED, evidence)


def _formula(analysis: Analysis, claimed: Expr) -> Ruling:
    """A class in the formula stands for its value at the disease-free state."""
    system, r0 = analysis.system, analysis.reproduction
    true = r0.over_totals(system) if r0.formula_status == Status.PROVED else None
    more = ""
    if r0.formula is not None and r0.premises:
        hypotheses = r0.premises.without_assumptions().hypotheses
        where = f", if {listing(map(str, hypotheses))}" if hypotheses else ""
        more = f"The next-generation matrix gives R0 = {text(r0.formula)}{where}."
    on_one_side = None
    if true is not None and r0.derivation and r0.premises:
        general = substitute(claimed, r0.form.over_totals(system)) if r0.form else claimed
        identities = Identities(system, r0.premises)
        if identities.equal(general, true):
            statement = identities.premises.for_all(claimed, r0.which_state)
            if not r0.derivation.picks_a_side or _is_assumed(system, r0):
                return by_statement(True, statement, "The formula equals R0")
            on_one_side = by_statement(None, statement, "The formula equals R0", "Beyond a switch, R0 may differ.")
        if identities.equal(general, true.args[0] if true.op == "sqrt" else true**2):
            more += " The claim is its square, which crosses 1 at the same values."
    count = 0
    for changes, moved in trials(system):
        there = Study(moved).reproduction
        if not there.value or there.point is None or _is_another_state(r0, there):
            continue
        count += 1
        value = evaluate(with_levels(moved, claimed), moved.sample.updated(there.point.floats))
        if math.isfinite(value) and not math.isclose(value, there.value, rel_tol=1e-6, abs_tol=1e-12):
            return fails_at(changes, Status.COMPUTED, f"the formula gives {value:.7g} but R0 = {there.value:.7g}", more)
    if on_one_side:
        return on_one_side
    if not count:
        return undecided(f"R0 has no value: {r0.reason}.")
    return undecided(
        f"No difference was found at {count} sets of values, but the identity was not proved. {more}".strip()
    )


def _is_assumed(system: System, r0: Reproduction) -> bool:
    """Whether the file's own assumptions put every switch on the side that the formula takes."""
    assert r0.derivation
    provisos = (r0.derivation.written_out(system, node) for node in r0.derivation.provided)
    return all(system.premises.signs.of(system.notation.unabbreviated(node)) in Sign.NONNEGATIVE for node in provisos)


def _is_another_state(r0: Reproduction, other: Reproduction) -> bool:
    """A formula belongs to one disease-free state, and says nothing where a predator has come or a host has gone."""
    if r0.point is None or other.point is None:
        return False
    return any(bool(value) != bool(other.point.floats.get(name, value)) for name, value in r0.point.floats.items())


def judge_bifurcation(analysis: Analysis, claim: BifurcationIs) -> Ruling:
    found = analysis.threshold
    if found is None or found.direction is None:
        reason = found.reason if found else "no parameter was found that brings R0 to 1"
        return undecided(f"The direction is open: {reason}.")
    evidence, remark = f"The bifurcation at R0 = 1 is {found.direction}", ""
    if found.a is not None:
        remark = (
            f"At {found.parameter} = {found.value:.6g} the coefficients of Castillo-Chavez and Song are "
            f"a = {found.a:.6g} and b = {found.b:.6g}."
        )
    return by_statement(found.direction == claim.direction, direction_statement(analysis, found), evidence, remark)
