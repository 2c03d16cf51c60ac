"""Claims about an equilibrium and its eigenvalues."""

import math
from collections.abc import Mapping, Sequence

from wabah.algebra.reals import as_float, enclose, is_finite, sign
from wabah.analysis.analyze import Analysis
from wabah.analysis.claims.identities import Identities, in_parameters, with_levels
from wabah.analysis.claims.rulings import Ruling, by_statement, complex_text, fails_at, ruling, state_text, undecided
from wabah.analysis.claims.trials import trials
from wabah.analysis.status import Status
from wabah.analysis.study import equilibria_at_values
from wabah.model.calculus import substitute
from wabah.model.claims import Digits, EigenvaluesAre, EquilibriumIs
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr
from wabah.model.printing import text

_MOST_QUOTED = 4


def judge_equilibrium(analysis: Analysis, claim: EquilibriumIs) -> Ruling:
    system = analysis.system
    if counts := [name for name in claim.state if name not in system.states]:
        return undecided(f"{counts[0]} only counts events, so it has no value at rest of its own.")
    digits = {name: value.digits for name, value in claim.state.items() if value.digits}
    if len(digits) == len(claim.state) and (not system.lacking or any(d.unit < 1 for d in digits.values())):
        return _numbers(analysis, digits)
    state = {name: in_parameters(system, value.expression) for name, value in claim.state.items()}
    r0 = analysis.reproduction.over_totals(system)
    names = {name: r0 for name in ("R0", "R_0") if r0 is not None and name not in system.model.parameters}
    for _ in range(len(state) + 1):
        if max(value.size for value in state.values()) < 20_000:
            state = {name: substitute(value, names | state) for name, value in state.items()}
    if left := sorted(
        {n for value in state.values() for n in value.names} - {*system.model.parameters, *system.levels}
    ):
        return undecided(f"The values use {left[0]}, for which no formula in the parameters is known.")
    return _formulas(analysis, state)


def _numbers(analysis: Analysis, digits: Mapping[str, Digits]) -> Ruling:
    system = analysis.system
    states = [found.point.floats for found in analysis.equilibria if found.point]
    for state in states:
        if all(value.rounds(state[name]) for name, value in digits.items()):
            return ruling(True, Status.COMPUTED, f"At the file's values there is an equilibrium {state_text(state)}.")
    known = "; ".join(map(state_text, states[:_MOST_QUOTED])) + "; ..." * (len(states) > _MOST_QUOTED) or "none"
    if analysis.gap:
        return undecided(f"No equilibrium that was found matches, but {analysis.gap}. Those found: {known}.")
    if any(value.value < 0 for value in digits.values()):
        return undecided(f"Only non-negative equilibria are sought. They are: {known}.")
    if analysis.ruled_out:
        return undecided(f"Only equilibria in the feasible region are listed. They are: {known}.")
    level = " on the level set of the initial values" * bool(system.totals)
    return fails_at({}, Status.COMPUTED, f"the non-negative equilibria{level} are: {known}")


def _formulas(analysis: Analysis, state: Mapping[str, Expr]) -> Ruling:
    system = analysis.system
    identities = Identities(system, system.premises)
    is_whole = len(state) == len(system.states)
    rates = {name: substitute(rate, state) for name, rate in system.rates.items()} if is_whole else {}
    forms = [found.form.over_totals(system) for found in (*analysis.equilibria, *analysis.elsewhere) if found.form]
    is_general = all(total.proved for total in system.totals)
    if is_whole and all(identities.equal(rate, ZERO) for rate in rates.values()):
        return by_statement(True, identities.premises.for_all(state), "Every rate is zero there")
    if is_general and any(all(identities.equal(value, form[name]) for name, value in state.items()) for form in forms):
        return by_statement(True, identities.premises.for_all(state), "These are the formulas of an equilibrium")
    alike = [form for form in forms if all((value == ZERO) == (form[name] == ZERO) for name, value in state.items())]
    right = (", ".join(f"{name} = {text(form[name])}" for name in state) for form in alike[:_MOST_QUOTED])
    more = f"The equilibria with a formula have {'; or '.join(right)}." if alike else ""
    count = 0
    for changes, moved in trials(system):
        count += 1
        values = enclose([with_levels(moved, rate) for rate in rates.values()], moved.values)
        for name, value in zip(rates, values, strict=True):
            if is_finite(value) and sign(value):
                return fails_at(
                    changes, Status.PROVED, f"the rate of {name} there is {as_float(value):.6g}, not 0", more
                )
        there = {name: evaluate(with_levels(moved, value), moved.sample) for name, value in state.items()}
        # With part of a state given, the rest may be negative, unless this is plainly meant as a state that exists.
        if not is_whole and all(0 <= x < math.inf for x in there.values()):
            found = equilibria_at_values(moved)
            peers = [p.floats for p in found.points if all(bool(x) == bool(p.floats[n]) for n, x in there.items())]
            is_expected = any(all(x > 0 for x in peer.values()) for peer in peers) or not all(there.values())
            is_among = any(all(math.isclose(x, peer[n], rel_tol=1e-7) for n, x in there.items()) for peer in peers)
            if not found.gap and is_expected and not is_among:
                return fails_at(changes, Status.COMPUTED, f"no non-negative equilibrium has {state_text(there)}", more)
    return undecided(f"No counterexample was found at {count} sets of values, but the identity was not proved.")


def judge_eigenvalues(analysis: Analysis, claim: EigenvaluesAre) -> Ruling:
    system = analysis.system
    states = [found for found in analysis.equilibria if found.kind == claim.kind and found.point]
    if not states:
        return missing(analysis, claim.kind)
    # The full Jacobian has a zero for each total and each running count.
    zeros = [0j] * (len(system.totals) + len(system.model.states) - len(system.states))
    lists = [[*found.stability.eigenvalues, *zeros] for found in states if found.stability.eigenvalues]
    for eigenvalues in lists:
        if are_among(claim.values, eigenvalues):
            return ruling(True, Status.COMPUTED, f"The eigenvalues are {', '.join(map(complex_text, eigenvalues))}.")
    known = "; or ".join(", ".join(map(complex_text, eigenvalues)) for eigenvalues in lists[:_MOST_QUOTED])
    if system.has_delay:
        return undecided(f"With a delay there are infinitely many roots. The rightmost are {known}.")
    if len(lists) < len(states):
        return undecided(f"The Jacobian at the {claim.kind} state is not defined.")
    other = f" Another {claim.kind} state is not ruled out." * bool(analysis.gap)
    return fails_at({}, Status.COMPUTED, f"the eigenvalues are {known}", other.strip())


def missing(analysis: Analysis, kind: str) -> Ruling:
    if analysis.gap:
        return undecided(f"No {kind} state is known: {analysis.gap}.")
    if kind == "endemic" and any(found.kind == "boundary" for found in analysis.equilibria):
        return undecided("No state has every infected class positive, and the claim may mean one that has some.")
    return fails_at({}, Status.PROVED, f"there is no {kind} state")


def are_among(claimed: Sequence[tuple[Digits, Digits]], eigenvalues: Sequence[complex]) -> bool:
    """No eigenvalue is counted twice."""
    from scipy.optimize import linear_sum_assignment

    misses = [[not (real.rounds(z.real) and imag.rounds(z.imag)) for z in eigenvalues] for real, imag in claimed]
    rows, columns = linear_sum_assignment(misses)
    return len(rows) == len(claimed) and not any(misses[i][j] for i, j in zip(rows, columns, strict=True))
