"""Claims about an equilibrium and its eigenvalues.

Numbers are compared, to the digits written, with the equilibria at the given values. A claimed state that matches
none fails only if their list is proved complete.

Formulas x(p) are about all parameters p. They hold if f(x(p)) = 0 is proved as an identity, or if they are proved equal
to the closed form of an equilibrium. They fail if f(x(p)) is not 0 at one of the `trials`. Where classes are left out,
f cannot be evaluated, so the formulas are compared with all the equilibria at that trial.
"""

import math
from collections.abc import Mapping, Sequence

from wabah.algebra.reals import as_float, enclose, is_finite, sign
from wabah.analysis.claims.identities import Identities, in_parameters, with_levels
from wabah.analysis.claims.phrases import (
    THE_EQUILIBRIUM,
    THERE_IS_NONE,
    alternatives,
    complex_text,
    state_text,
)
from wabah.analysis.claims.rulings import Ruling, by_statement, fails_at, ruling, undecided
from wabah.analysis.claims.trials import trials
from wabah.analysis.result import Analysis
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.analysis.study import equilibria_at_values
from wabah.messages import message, separated
from wabah.model.calculus import substitute
from wabah.model.claims import Digits, EigenvaluesAre, EquilibriumIs
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, symbol

_MOST_QUOTED = 4
_LARGEST_FORMULA = 20_000


def judge_equilibrium(analysis: Analysis, claim: EquilibriumIs) -> Ruling:
    system = analysis.system
    if counts := [name for name in claim.state if name not in system.states]:
        return undecided(
            message("{state} only counts events, so it has no equilibrium value of its own.", state=counts[0])
        )
    digits = {name: value.digits for name, value in claim.state.items() if value.digits}
    if len(digits) == len(claim.state):
        # In a model without values, whole numbers such as S = 1, I = 0 are formulas.
        has_decimals = any(number.unit < 1 for number in digits.values())
        if has_decimals or not system.lacking:
            return _judge_numbers(analysis, digits)
    state = _over_parameters(analysis, claim)
    unknown = {name for value in state.values() for name in value.names} - {*system.model.parameters, *system.levels}
    if unknown:
        return undecided(
            message("The values use {name}, for which no formula in the parameters is known.", name=min(unknown))
        )
    return _judge_formulas(analysis, state)


def _judge_numbers(analysis: Analysis, digits: Mapping[str, Digits]) -> Ruling:
    states = [found.point.floats for found in analysis.equilibria if found.point]
    for state in states:
        if all(number.rounds(state[name]) for name, number in digits.items()):
            return ruling(
                True,
                Status.COMPUTED,
                message("At the given values there is an equilibrium {values}.", values=state_text(state)),
            )
    quoted: list[str] = [separated(["(", state_text(state), ")"], "") for state in states[:_MOST_QUOTED]]
    if len(states) > _MOST_QUOTED:
        quoted.append("...")
    known = separated(quoted, "; ") if quoted else message("none")
    if analysis.gap:
        return undecided(
            message(
                "No equilibrium that was found matches, but {reason}. Those found: {equilibria}.",
                reason=analysis.gap,
                equilibria=known,
            )
        )
    if any(number.value < 0 for number in digits.values()):
        return undecided(message("Only non-negative equilibria are sought. They are: {equilibria}.", equilibria=known))
    if analysis.ruled_out:
        return undecided(
            message("Only equilibria in the feasible region are listed. They are: {equilibria}.", equilibria=known)
        )
    if analysis.system.totals:
        finding = message(
            "the non-negative equilibria on the level set of the initial values are: {equilibria}", equilibria=known
        )
    else:
        finding = message("the non-negative equilibria are: {equilibria}", equilibria=known)
    return fails_at({}, Status.COMPUTED, finding)


def _over_parameters(analysis: Analysis, claim: EquilibriumIs) -> dict[str, Expr]:
    """The claimed formulas, with R0 and the other claimed classes written out. A name that is defined in a circle
    is still there afterwards."""
    system = analysis.system
    state = {name: in_parameters(system, value.expression) for name, value in claim.state.items()}
    r0 = analysis.reproduction.over_totals(system)
    names_of_r0 = {}
    if r0 is not None:
        names_of_r0 = {name: r0 for name in ("R0", "R_0") if name not in system.model.parameters}
    for _ in range(len(state) + 1):
        if max(value.size for value in state.values()) >= _LARGEST_FORMULA:
            break
        state = {name: substitute(value, names_of_r0 | state) for name, value in state.items()}
    return state


def _judge_formulas(analysis: Analysis, state: Mapping[str, Expr]) -> Ruling:
    system = analysis.system
    identities = Identities(system, system.premises)
    has_every_class = len(state) == len(system.states)
    rates = {}
    if has_every_class:
        rates = {name: substitute(rate, state) for name, rate in system.rates.items()}
        if all(identities.equal(rate, ZERO) for rate in rates.values()):
            return by_statement(True, identities.premises.for_all(state), message("Every rate is zero there"))
    forms = [found.form.over_totals(system) for found in (*analysis.equilibria, *analysis.elsewhere) if found.form]
    if all(total.proved for total in system.totals):
        for form in forms:
            if all(identities.equal(value, form[name]) for name, value in state.items()):
                statement = identities.premises.for_all(state)
                return by_statement(True, statement, message("These are the formulas of an equilibrium"))

    correction = _the_closed_forms(state, forms)
    count = 0
    for changes, moved in trials(system):
        count += 1
        if has_every_class:
            if finding := _nonzero_rate(moved, rates):
                return fails_at(changes, Status.PROVED, finding, correction)
        else:
            there = {name: evaluate(with_levels(moved, value), moved.sample) for name, value in state.items()}
            if _is_no_equilibrium(moved, there):
                finding = message("no non-negative equilibrium has {values}", values=state_text(there))
                return fails_at(changes, Status.COMPUTED, finding, correction)
    return undecided(
        message("No counterexample was found at {count} sets of values, but the identity was not proved.", count=count)
    )


def _the_closed_forms(state: Mapping[str, Expr], forms: Sequence[Mapping[str, Expr]]) -> str:
    """A sentence with the closed forms that have the same classes present as the claim, or nothing if none has."""
    alike = [form for form in forms if all((value == ZERO) == (form[name] == ZERO) for name, value in state.items())]
    if not alike:
        return ""
    quoted = [separated(Hypothesis(symbol(name), "=", form[name]) for name in state) for form in alike[:_MOST_QUOTED]]
    return message("The equilibria with a formula have {formulas}.", formulas=alternatives(quoted))


def _nonzero_rate(system: System, rates: Mapping[str, Expr]) -> str:
    """A clause on the first of these rates that is certainly not 0 at the system's values, or nothing."""
    values = enclose([with_levels(system, rate) for rate in rates.values()], system.values)
    for name, value in zip(rates, values, strict=True):
        if is_finite(value) and sign(value) in (1, -1):
            return message("the rate of {state} there is {value:.6g}, not 0", state=name, value=as_float(value))
    return ""


def _is_no_equilibrium(system: System, claimed: Mapping[str, float]) -> bool:
    """Whether these values of some classes are refuted by the complete list of non-negative equilibria.

    The formulas of an endemic state are not wrong where that state has a negative class, and it may be one that the
    claim leaves out. So positive values count as refuted only where some equilibrium is positive in every class.
    """
    if not all(0 <= value < math.inf for value in claimed.values()):
        return False
    found = equilibria_at_values(system)
    if found.gap:
        return False
    states = [point.floats for point in found.points]
    alike = [state for state in states if all((value == 0) == (state[name] == 0) for name, value in claimed.items())]
    for state in alike:
        if all(math.isclose(value, state[name], rel_tol=1e-7) for name, value in claimed.items()):
            return False
    return 0 in claimed.values() or any(min(state.values()) > 0 for state in alike)


def judge_eigenvalues(analysis: Analysis, claim: EigenvaluesAre) -> Ruling:
    system = analysis.system
    states = [found for found in analysis.equilibria if found.kind == claim.kind and found.point]
    if not states:
        return missing(analysis, claim.kind)
    # A paper's Jacobian is in all the classes, so it has a zero for each total and each running count.
    running_counts = len(system.model.states) - len(system.states)
    zeros = [0j] * (len(system.totals) + running_counts)
    spectra = [[*found.stability.eigenvalues, *zeros] for found in states if found.stability.eigenvalues]
    for eigenvalues in spectra:
        if are_among(claim.values, eigenvalues):
            return ruling(
                True,
                Status.COMPUTED,
                message("The eigenvalues are {eigenvalues}.", eigenvalues=separated(map(complex_text, eigenvalues))),
            )
    known = alternatives([separated(map(complex_text, eigenvalues)) for eigenvalues in spectra[:_MOST_QUOTED]])
    if system.has_delay:
        return undecided(
            message("With a delay there are infinitely many roots. The rightmost are {roots}.", roots=known)
        )
    if len(spectra) < len(states):
        return undecided(
            message("The Jacobian at {equilibrium} is not defined.", equilibrium=THE_EQUILIBRIUM[claim.kind])
        )
    caveat = message("Another equilibrium of this kind is not ruled out.") if analysis.gap else ""
    return fails_at({}, Status.COMPUTED, message("the eigenvalues are {eigenvalues}", eigenvalues=known), caveat)


def missing(analysis: Analysis, kind: str) -> Ruling:
    """The ruling on a claim about a kind of state of which the analysis lists none."""
    if analysis.gap and kind == "endemic":
        return undecided(message("No endemic equilibrium is known: {reason}.", reason=analysis.gap))
    if analysis.gap:
        return undecided(message("No disease-free equilibrium is known: {reason}.", reason=analysis.gap))
    if kind == "endemic" and any(found.kind == "boundary" for found in analysis.equilibria):
        return undecided(
            message("No equilibrium has every infected class positive, and the claim may mean one that has some.")
        )
    return fails_at({}, Status.PROVED, THERE_IS_NONE[kind])


def are_among(claimed: Sequence[tuple[Digits, Digits]], eigenvalues: Sequence[complex]) -> bool:
    """Whether each claimed number, as its real and imaginary parts, can be matched with an eigenvalue of its own.
    That is an assignment problem, in which a pair costs 1 if the digits do not fit."""
    from scipy.optimize import linear_sum_assignment

    misses = [[not (real.rounds(z.real) and imag.rounds(z.imag)) for z in eigenvalues] for real, imag in claimed]
    rows, columns = linear_sum_assignment(misses)
    return len(rows) == len(claimed) and not any(misses[i][j] for i, j in zip(rows, columns, strict=True))
