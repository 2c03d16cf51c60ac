"""The verdict on one equilibrium against a delay, as a sentence with every condition that it rests on."""

import math

from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.status import Status
from wabah.messages import Message, capitalised, listing, message
from wabah.report.document import Math, equal, figure, variable
from wabah.report.sections.bifurcation.names import equilibria_named
from wabah.report.sections.hypotheses import after_its_scope, all_of
from wabah.report.sections.theorems import with_counts_aside


def telling_class(analysis: DelayAnalysis, verdict: DelayVerdict) -> str | None:
    """The class that best tells this equilibrium from the others of its kind, if there are any."""
    alike = [other for other in analysis.verdicts if other.kind == verdict.kind]
    if len(alike) == 1:
        return None
    return max(verdict.state, key=lambda name: len({f"{other.state[name]:.4g}" for other in alike}))


def called(analysis: DelayAnalysis, verdict: DelayVerdict) -> Message:
    equilibrium, name = equilibria_named(verdict.kind), telling_class(analysis, verdict)
    if name is None:
        return equilibrium
    value = equal(variable(name), figure(verdict.state[name], 4))
    return message("{equilibrium} with {value}", equilibrium=equilibrium, value=value)


def period_at_the_loss(verdict: DelayVerdict) -> float | None:
    """Of the pair of roots that crosses where stability is first lost."""
    frequency = next((switch.frequency for switch in verdict.switches if switch.delay == verdict.critical), 0)
    return 2 * math.pi / frequency if frequency else None


def stability_against(parameter: str, verdict: DelayVerdict, equilibrium: Message, digits: int) -> Message:
    """A clause about the `equilibrium`, which is a noun phrase."""
    delay = variable(parameter)
    if verdict.status == Status.UNDECIDED:
        return message(
            "the stability of {equilibrium} against {delay} is undecided: {reason}",
            equilibrium=equilibrium,
            delay=delay,
            reason=verdict.reason,
        )
    if verdict.for_all_delays:
        return message(
            "{equilibrium} is locally asymptotically stable for every delay {delay}",
            equilibrium=equilibrium,
            delay=delay,
        )
    ranges = listing(_range(delay, ends, verdict, digits) for ends in verdict.stable_ranges)
    if not verdict.stable_ranges:
        clause = message("{equilibrium} is unstable at every delay {delay}", equilibrium=equilibrium, delay=delay)
    elif verdict.critical is None:
        clause = message(
            "{equilibrium} is locally asymptotically stable for {ranges}", equilibrium=equilibrium, ranges=ranges
        )
    else:
        clause = message(
            "{equilibrium} is locally asymptotically stable for {ranges}, and first loses stability at {critical}",
            equilibrium=equilibrium,
            ranges=ranges,
            critical=equal(delay, figure(verdict.critical, digits)),
        )
    if not verdict.searched:
        return clause
    low, high = (figure(end, digits) for end in verdict.searched)
    return message("{clause} (searched from {low} to {high})", clause=clause, low=low, high=high)


def _range(delay: Math, ends: tuple[float, float], verdict: DelayVerdict, digits: int) -> Math:
    """Only a proved verdict is sure to cover the delay 0 itself."""
    low, high = ends
    if low == 0 and verdict.status == Status.PROVED:
        above = equal(figure(0), delay, "<=", "\\le")
    else:
        above = equal(figure(low, digits), delay, "<")
    return above if high == math.inf else equal(above, figure(high, digits), "<")


def with_region(analysis: DelayAnalysis, clause: Message) -> Message:
    """Still a clause, which lacks only its scope."""
    if region := analysis.conditions.region:
        clause = message("{clause} among states with {region}", clause=clause, region=all_of(region))
    return with_counts_aside(clause, analysis.running_counts)


def with_conditions(analysis: DelayAnalysis, verdict: DelayVerdict, clause: Message) -> Message:
    """The clause as a whole sentence."""
    if verdict.status == Status.UNDECIDED:
        return message("{clause}.", clause=capitalised(clause))
    return after_its_scope(with_region(analysis, clause), analysis.conditions)
