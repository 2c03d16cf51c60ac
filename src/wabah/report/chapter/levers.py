"""The changes of one parameter that would bring R0 to 1, and that a campaign could make."""

import math

from wabah.analysis.chart import arrows
from wabah.analysis.structure.system import System
from wabah.messages import Message, message
from wabah.report.chapter.writing import Writing
from wabah.report.document import figure

_MOST_LEVERS = 3
# Beside the parameter of transmission, no change is offered that is larger than this factor.
_LARGEST_CHANGE = 10


def changes_to_the_threshold(writing: Writing) -> list[Message]:
    """Each as a clause. The parameter of transmission comes first, and then those that need the least change."""
    analysis = writing.analysis
    given = analysis.model.values
    thresholds = {
        name: values[0]
        for name, values in analysis.reproduction.thresholds.items()
        if len(values) == 1 and values[0] * given.get(name, 0) > 0 and _keeps_the_hypotheses(writing, name, values[0])
    }

    def size(name: str) -> float:
        return abs(math.log(thresholds[name] / given[name]))

    names = [analysis.threshold.parameter] if analysis.threshold and analysis.threshold.parameter in thresholds else []
    if analysis.is_exact:
        natural = _natural_history(writing.system)
        others = [name for name in thresholds if name not in (*names, *natural)]
        names += sorted((name for name in others if size(name) <= math.log(_LARGEST_CHANGE)), key=size)
    return [_change(writing, name, given[name], thresholds[name]) for name in names[:_MOST_LEVERS]]


def _natural_history(system: System) -> set[str]:
    """The parameters of deaths, of the births of those at risk, and of the passage from one infected class to the next.
    The equations cannot tell which of these could rightly be changed, so none is offered."""
    flows, infected = arrows(system), set(system.infected)
    at_risk = {flow.source for flow in flows if flow.target in infected and flow.source not in (None, *infected)}
    names: set[str] = set()
    for flow in flows:
        is_birth = flow.source is None and flow.target in at_risk
        is_progression = flow.source in infected and flow.target in infected
        if flow.target is None or is_birth or is_progression:
            names |= system.model.expand(flow.rate).names
    return names


def _keeps_the_hypotheses(writing: Writing, name: str, value: float) -> bool:
    """As a share must stay below 1."""
    premises = writing.analysis.reproduction.premises
    if not writing.analysis.is_exact or premises is None or not premises.hypotheses:
        return True
    there = writing.system.moved({name: value}).premises
    return all(there.is_met(hypothesis) is not False for hypothesis in premises.hypotheses)


def _change(writing: Writing, name: str, given: float, threshold: float) -> Message:
    parameter, before, after = writing.with_description(name), figure(given, 4), figure(threshold, 4)
    if threshold < given:
        return message("{parameter} fell from {before} to {after}", parameter=parameter, before=before, after=after)
    return message("{parameter} rose from {before} to {after}", parameter=parameter, before=before, after=after)
