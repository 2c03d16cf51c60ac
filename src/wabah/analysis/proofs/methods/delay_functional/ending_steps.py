"""The end of a proof by a functional: the largest invariant set on which L' = 0, and from there to attraction and
stability."""

from collections.abc import Sequence

from wabah.analysis.proofs.lasalle import are_at_rest
from wabah.analysis.proofs.methods.delay_functional.writing import (
    earlier,
    printed_delays,
    printed_reading,
    rate_on_the_level_set,
)
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.reasons import is_positive, not_negative
from wabah.analysis.proofs.steps import Step, Where, chain, display, rate
from wabah.analysis.references import equation_of
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.delays import is_case_a, readings_in, slope, with_readings, without_delays
from wabah.checker.functional import Decision, Functional
from wabah.checker.matrices import leading_minors
from wabah.checker.theorems.delay_functional import ProperFunctional
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add, symbol


def _with_at_rest(pencil: Pencil, known: Sequence[str], more: dict[Expr, Expr] | None = None) -> Where:
    """Where these classes are at rest at every time, and some `more` readings have these values."""
    values = {symbol(name): pencil.at_rest(name) for name in known}
    values |= {earlier(pencil, x, tau): rest for tau in printed_delays(pencil).values() for x, rest in values.items()}
    values |= more or {}
    for name, value in pencil.setting.removed.items():
        values[symbol(name)] = with_readings(value, values)
        for tau in printed_delays(pencil).values():
            values[earlier(pencil, symbol(name), tau)] = with_readings(earlier(pencil, value, tau), values)
    return Where(
        values={x.name: value for x, value in values.items() if x.op != "lag"},
        past={x: value for x, value in values.items() if x.op == "lag"},
    )


def _rate_there(pencil: Pencil, name: str, known: Sequence[str]) -> Expr:
    return substitute(rate_on_the_level_set(pencil, name), {other: pencil.at_rest(other) for other in known})


def largest_invariant_set(pencil: Pencil, functional: Functional, function: Expr) -> list[Step]:
    """It follows a sentence that says what L' = 0 needs."""
    known = functional.forced_to_rest(())
    steps: list[Step] = [
        message(
            "Take a solution that is bounded for all time, past and future, and on which {still} throughout. Then "
            "{at_rest} at all times.",
            still=Hypothesis(rate(function), "=", ZERO),
            at_rest=are_at_rest(pencil, known),
        )
    ]
    for decision in functional.decisions:
        steps.append(_decision(pencil, functional, decision, known))
        decided = [*known, *(reading.name for reading in decision.readings)]
        known = functional.forced_to_rest(decided)
        if others := [name for name in known if name not in decided]:
            steps.append(message("The conditions above then give {at_rest}.", at_rest=are_at_rest(pencil, others)))
    for group in functional.groups:
        if is_case_a(functional.setting, functional.state, known, group):
            steps.append(_one_class(pencil, group[0], known))
        else:
            steps += _linear_system(pencil, group, known)
        known += group
    return steps


def _decision(pencil: Pencil, functional: Functional, decision: Decision, known: Sequence[str]) -> Message:
    name, readings = decision.name, [printed_reading(pencil, reading) for reading in decision.readings]
    there, where, first = _rate_there(pencil, name, known), _with_at_rest(pencil, known), readings[0]
    still, at_rest = Hypothesis(rate(name), "=", ZERO), are_at_rest(pencil, dict.fromkeys(x.name for x in readings))
    if functional.state[first.name] == ZERO:
        beyond_rest = there - pencil.starred(there)
        sign = -1 if decision.is_negative else 1
        form = (not_negative(pencil, beyond_rest * sign, where) or beyond_rest * sign) * sign
        return message(
            "So {still}, while {equation} gives {rate}. No term there has the other sign, so {at_rest} at all times.",
            still=still,
            equation=equation_of(name),
            rate=chain(rate(name), ("=", form), where=where),
            at_rest=are_at_rest(pencil, [first.name]),
        )
    multiple = first / pencil.at_rest(first.name)
    others = {reading: pencil.at_rest(reading.name) * multiple for reading in readings[1:]}
    there, gap = with_readings(there, others), pencil.at_rest(first.name) - first
    factor = pencil.tidy((there - with_readings(there, {first: pencil.at_rest(first.name)})) / gap)
    becomes = chain(rate(name), ("=", times(factor, gap)), where=_with_at_rest(pencil, known, others))
    if not others:
        return message(
            "So {still}, while {equation} gives {rate}. Hence {at_rest} at all times.",
            still=still,
            equation=equation_of(name),
            rate=becomes,
            at_rest=at_rest,
        )
    return message(
        "So {still}. The conditions above give {proportions}, with which {equation} gives {rate}. Hence {at_rest} at "
        "all times.",
        still=still,
        proportions=listing(Hypothesis(x / pencil.at_rest(x.name), "=", multiple) for x in others),
        equation=equation_of(name),
        rate=becomes,
        at_rest=at_rest,
    )


def _one_class(pencil: Pencil, name: str, known: Sequence[str]) -> Message:
    """y' = -p (y - y*), with p > 0."""
    there, where, rest = _rate_there(pencil, name, known), _with_at_rest(pencil, known), pencil.at_rest(name)
    gap = symbol(name) - rest
    restoring = pencil.tidy((substitute(there, {name: rest}) - there) / gap)
    if pencil.setting.is_constant(restoring):
        restoring = pencil.oriented(restoring)
    becomes = chain(rate(name), ("=", times(-restoring, gap)), where=where)
    if pencil.is_evident(restoring) and pencil.setting.is_constant(restoring):
        return message(
            "Then {equation} becomes {rate}, whose only solution that is bounded for all time is {at_rest}.",
            equation=equation_of(name),
            rate=becomes,
            at_rest=are_at_rest(pencil, [name]),
        )
    return message(
        "Then {equation} becomes {rate}. Since {sign}, any solution but {at_rest} would run away from that value "
        "backwards in time.",
        sign=is_positive(pencil, restoring, where),
        equation=equation_of(name),
        rate=becomes,
        at_rest=are_at_rest(pencil, [name]),
    )


def linear_parts(pencil: Pencil, rates: dict[str, Expr]) -> tuple[dict[str, Expr], Message]:
    """Of these rates in their own classes, at the equilibrium; and that this cooperative system is stable."""
    slopes = {
        name: {x: pencil.tidy(pencil.starred(slope(own, x))) for x in readings_in(own, rates)}
        for name, own in rates.items()
    }
    parts = {
        name: add(times(entry, x - pencil.at_rest(x.name)) for x, entry in row.items()) for name, row in slopes.items()
    }
    minors = leading_minors([[-entry for entry in row] for row in without_delays(slopes)])
    is_stable = message(
        "In this linear system no coefficient is negative that is delayed or off the diagonal. Without the delays, the "
        "leading minors of minus its matrix are positive: {minors}. So that matrix takes some positive vector to a "
        "negative one.",
        minors=listing(is_positive(pencil, pencil.tidy(minor)) for minor in minors),
    )
    return parts, is_stable


def _linear_system(pencil: Pencil, group: Sequence[str], known: Sequence[str]) -> list[Step]:
    parts, is_stable = linear_parts(pencil, {name: _rate_there(pencil, name, known) for name in group})
    where = _with_at_rest(pencil, known)
    return [
        message("Then {equations} become the linear system", equations=pencil.equations(group)),
        display(*(chain(rate(name), ("=", part), where=where) for name, part in parts.items())),
        is_stable,
        message(
            "If the differences from the equilibrium are at most some multiple of that vector for all time, then by "
            "variation of constants they are at most a smaller one. Hence {at_rest}.",
            at_rest=are_at_rest(pencil, group),
        ),
    ]


def bounded_by_the_functional(pencil: Pencil, theorem: ProperFunctional, function: Expr) -> list[Step]:
    volterra, bounded = theorem.functional.volterra_classes, listing(map(symbol, theorem.functional.weights))
    steps: list[Step] = []
    if theorem.followers_may_be_negative:
        steps.append(
            message(
                "The equations of {classes} have no other class, and none of these falls when it is 0. So they stay "
                "non-negative.",
                classes=bounded,
            )
        )
    if theorem.fed:
        steps.append(
            message(
                "A class that starts at 0 and has a positive rate there is positive at once, which covers {classes}.",
                classes=listing(map(symbol, theorem.fed)),
            )
        )
    if volterra:
        steps.append(
            message(
                "The history may have zeros, at which a logarithm is not defined. But the same calculation shows that "
                "the terms of {function} outside the integrals over the past have a rate that is at most a constant "
                "plus delayed flows, which are bounded by the past. So they cannot become infinite in a finite time. "
                "Once the longest delay has passed, {function} is finite and "
                "does not rise. It then bounds {classes}, and keeps {positive} away from 0.",
                function=function,
                classes=bounded,
                positive=listing(map(symbol, volterra)),
            )
        )
    else:
        steps.append(
            message(
                "No term of {function} is negative, and {function} does not rise, so it bounds {classes}.",
                function=function,
                classes=bounded,
            )
        )
    for name, loss in theorem.followers.items():
        steps.append(
            message(
                "By {equation}, {name} has a bounded inflow and is lost at the rate {loss}, so it is bounded too.",
                equation=equation_of(name),
                name=symbol(name),
                loss=pencil.tidy(loss),
            )
        )
    attraction = message(
        "So the solution has a compact, invariant limit set, on which {function} is continuous. By LaSalle's "
        "invariance principle, it tends to {point}.",
        function=function,
        point=pencil.point,
    )
    if not theorem.followers:
        stability = message(
            "Lastly, {function} is small for a history near {point}, and only a state near {point} has a small "
            "{function}. So {point} is stable.",
            function=function,
            point=pencil.point,
        )
    else:
        stability = message(
            "Lastly, {function} is small for a history near {point}, and so keeps {classes} near their values there. "
            "By their equations, the other classes then stay near theirs too. So {point} is stable.",
            function=function,
            point=pencil.point,
            classes=bounded,
        )
    return [*steps, attraction, stability]
