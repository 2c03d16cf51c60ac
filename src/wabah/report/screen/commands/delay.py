"""The screen of `delay`: the verdict on each equilibrium, under its status."""

from collections.abc import Iterator

from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.status import Status
from wabah.messages import Message, message
from wabah.report.document import equal, figure, variable
from wabah.report.screen.commands.frame import Answer, left_to_the_working, under_their_status
from wabah.report.screen.layout import Row
from wabah.report.sections.delay.verdicts import called, period_at_the_loss, stability_against, with_region
from wabah.report.sections.hypotheses import scope_of

_DIGITS = 6


def delay_answer(analysis: DelayAnalysis) -> Answer:
    def parts(most: int, _: int) -> list[list[Row]]:
        # Where there is no room for all, those that are never stable go first.
        kept = sorted(analysis.verdicts, key=lambda verdict: not verdict.stable_ranges)[:most]
        entries = [
            entry
            for verdict in analysis.verdicts
            if any(verdict is own for own in kept)
            for entry in _entries(analysis, verdict)
        ]
        if analysis.gap:
            words = message("whether there are more equilibria: {reason}", reason=analysis.gap)
            entries.append((Status.UNDECIDED, words))
        groups = under_their_status(entries, scope_of(analysis.conditions))
        return [
            *(groups or [[Row(message("There is no equilibrium."))]]),
            left_to_the_working(len(analysis.verdicts) - most),
        ]

    return Answer(analysis.model, message("stability as {delay} grows", delay=analysis.parameter), parts)


def _entries(analysis: DelayAnalysis, verdict: DelayVerdict) -> Iterator[tuple[Status, Message]]:
    equilibrium = called(analysis, verdict)
    clause = stability_against(analysis.parameter, verdict, equilibrium, _DIGITS)
    yield verdict.status, clause if verdict.status == Status.UNDECIDED else with_region(analysis, clause)

    is_always_the_same = verdict.status != Status.UNDECIDED and (verdict.for_all_delays or not verdict.stable_ranges)
    stability = verdict.stability
    if stability and stability.stable is not None and analysis.value is not None and not is_always_the_same:
        delay = equal(variable(analysis.parameter), figure(analysis.value))
        if stability.stable:
            clause = message("at the given {delay}, {equilibrium} is stable", delay=delay, equilibrium=equilibrium)
        else:
            clause = message("at the given {delay}, {equilibrium} is unstable", delay=delay, equilibrium=equilibrium)
        yield stability.status, with_region(analysis, clause)
    if period := period_at_the_loss(verdict):
        yield (
            Status.COMPUTED,
            message(
                "where {equilibrium} loses stability, disturbances oscillate with the period {period:.4g}",
                equilibrium=equilibrium,
                period=period,
            ),
        )
