"""Checks of positivity, boundedness and well-posedness.

A region is left at once from a point of its boundary at which the rates point outwards (Nagumo), so such a point is a
counterexample for certain. With a delay the past is any other point of the region.
"""

import re
from contextlib import suppress

from audit import draws
from audit.formulas import mp
from audit.outcomes import Broken, Inconclusive, show
from audit.runs import escapes, solution_shows
from audit.system import derivatives, evaluate

POINTS = 3  # on each face, for each draw of the parameters


def _classes(system, statement):
    aside = re.search(r"leaving aside (.*?), on which", statement.text)
    return [name for name in system.classes if not aside or name not in re.findall(r"\w+", aside[1])]


def _with_past(system, values, state, region, pick):
    if not system.delay:
        return state
    past = draws.state(system, values, region, pick) if values[system.delay] > 0 else state
    return state | {f"{name}_late": x for name, x in past.items()}


def _falls(system, values, point, name):
    rate = system.delayed_rates[name]
    return rate(values | point) < -1e-40 * rate.size(values | point)


def positivity(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    names, region = _classes(system, statement), statement.region + statement.limits
    tried = False
    for name in names * POINTS:
        with suppress(Inconclusive):
            state = draws.state(system, values, region, pick, zero=[name, *draws.some(names, pick)])
            point = _with_past(system, values, state, region, pick)
            if _falls(system, values, point, name):
                raise Broken(f"at {show(values)}, {name} falls from {show(point)}")
            tried = True
    if not tried:
        raise Inconclusive("the region meets no face")
    if not system.delay:
        with suppress(Inconclusive):
            _approach_undefined_rates(system, values, region, pick)
        if statement.region:
            with suppress(Inconclusive):
                _run_to_a_face(system, statement, values, names, pick)


def _approach_undefined_rates(system, values, region, pick):
    """Where a rate is undefined with some classes at 0, their sum must not fall at a finite speed close by."""
    for zero in [system.infected, draws.some(system.classes, pick)]:
        state = draws.state(system, values, region, pick, zero=zero)
        try:
            evaluate(system.rates.values(), values | state)
        except Inconclusive:
            nearby = [state | {name: mp.mpf(10) ** pick.uniform(-62, -58) for name in zero} for _ in range(8)]
            if zero and all(sum(system.rates[name](values | x) for name in zero) < -1e-30 for x in nearby):
                raise Broken(f"at {show(values)} a solution runs into 0/0 at {show(state)}") from None


def _run_to_a_face(system, statement, values, names, pick):
    """A solution may leave the region of its start, and only then reach a face through which it falls."""
    start = draws.state(system, values, statement.region + statement.limits, pick)

    def goes_negative(_, states):
        points = [dict(zip(start, map(mp.mpf, state), strict=True)) for state in states]
        # The solver's error alone can carry a solution just out of the region, and then just below 0.
        negative = [name for name in names if points[-1][name] < -1e-4 * states.max()]
        if not negative or not all(limit.holds(values | point) for limit in statement.limits for point in points):
            return False
        last = [point for point in points if min(point.values()) >= 0][-1]
        return any(_falls(system, values, last | {name: mp.zero}, name) for name in negative)

    if solution_shows(goes_negative, system, values, start, 1e6, logarithmic=False, steps=200):
        raise Broken(f"at {show(values)} the solution from {show(start)} goes negative")


def positivity_refutation(system, statement, pick):
    """The witness must be a feasible, non-negative point at which an empty class falls."""
    witness, values = system.result["proofs"]["positivity"]["witness"], system.values
    point = {re.sub(r"\(t - .*\)", "_late", name): system.printed(x)({}) for name, x in witness["point"].items()}
    point = dict.fromkeys(system.classes, mp.zero) | point
    point = {f"{name}_late": point[name] for name in system.classes} | point
    if min(point.values()) < 0 or point[witness["class"]] != 0:
        raise Broken(f"the witness {show(point)} is not on the face {witness['class']} = 0")
    for condition in system.region(system.result["feasible_region"]):
        if not condition.holds(values | point, tolerance=1e-12):
            raise Broken(f"the witness {show(point)} does not have {condition.text}")
    if not _falls(system, values, point, witness["class"]):
        raise Broken(f"{witness['class']} does not fall at the witness {show(point)}")


def bounded(system, statement, pick):
    """No non-negative solution leaves the region, and none escapes to infinity."""
    values = draws.parameters(system, statement, pick)
    region, tried = statement.region + statement.limits, False
    for edge in statement.region * POINTS:
        with suppress(Inconclusive):
            others = [condition for condition in region if condition is not edge]
            state = draws.state(system, values, others, pick, edge=edge)
            point = values | _with_past(system, values, state, region, pick)
            high, low = derivatives([edge.high, edge.low], point, system.classes)
            inwards = (high - low) @ evaluate(system.delayed_rates.values(), point)
            size = abs(high - low) @ [rate.size(point) for rate in system.delayed_rates.values()]
            if inwards < -1e-40 * size or (edge.relation == "=" and inwards > 1e-40 * size):
                raise Broken(f"at {show(values)} the solution from {show(state)} leaves {edge.text}")
            tried = True
    if "wherever it starts" in statement.text and not system.delay and not statement.limits and pick.random() < 0.3:
        start = draws.state(system, values, [], pick)
        start = {name: start[name] for name in _classes(system, statement)}
        if solution_shows(escapes, system, values, start, 1e8):
            raise Broken(f"at {show(values)} the solution from {show(start)} is unbounded")
        tried = True
    if not tried:
        raise Inconclusive("no point was found on the boundary of the region")


def well_posed(system, statement, pick):
    """The difference quotients of the rates stay bounded, towards a face and along a segment of the region."""
    values = draws.parameters(system, statement, pick)
    names, region = _classes(system, statement), statement.region + statement.limits
    rates = [system.rates[name] for name in names]
    inner = draws.state(system, values, region, pick)

    def along(start, share):
        return evaluate(rates, values | {name: x + (inner[name] - x) * share for name, x in start.items()})

    for zero in [system.infected, *(draws.some(names, pick) for _ in range(POINTS))]:
        with suppress(Inconclusive):
            face = draws.state(system, values, region, pick, zero=zero)
            shares = [mp.mpf("1e-30"), mp.mpf("1e-60")]
            for first in [1, 0]:  # between two points close to the face, and then from the face itself
                near, nearer = (max(abs(along(face, 2 * h) - along(face, first * h))) / h for h in shares)
                if nearer > 1000 * near + 1e-20:
                    raise Broken(f"at {show(values)} the rates are not Lipschitz at {show(face)}")

    if any(rate.names & {"if", "step"} for rate in rates):
        other = draws.state(system, values, region, pick)
        _seek_a_jump(lambda share: along(other, share), values)


def _seek_a_jump(rates_at, values):
    """Halve a segment again and again, keeping the half on which the rates are further from linear."""
    low, high = mp.zero, mp.one
    changes = []
    for _ in range(50):
        at = [rates_at(low + (high - low) * k / 4) for k in range(5)]
        changes.append(max(abs(at[4] - at[0])))
        if max(abs(at[0] + at[2] - at[1] * 2)) > max(abs(at[2] + at[4] - at[3] * 2)):
            high = (low + high) / 2
        else:
            low = (low + high) / 2
    if changes[-1] > 0.9 * changes[-10] > 1e-60:
        raise Broken(f"at {show(values)} a rate jumps by {float(changes[-1]):.3g} within the region")
