"""The bifurcation diagram of a model with indices, in the totals of its families."""

from wabah.analysis.bifurcation.diagram import Diagram, bistable
from wabah.analysis.bifurcation.family import Span
from wabah.analysis.groups.survey import Survey
from wabah.messages import message
from wabah.model.groups.indexed import IndexedModel


def group_diagram(indexed: IndexedModel, span: Span, at: float | None) -> Diagram:
    survey = Survey(indexed, span, at)
    branches = [branch for branch, _ in survey.branches]
    points = sorted(survey.points, key=lambda point: point.value)
    unfinished = list(survey.unfinished)
    if any(point.frequency for point in points):
        unfinished.append(message("Periodic orbits are not followed at this size."))
    system, shared = survey.study.structure.system, bistable(branches, span, points)
    warnings = tuple(indexed.slips())
    return Diagram(
        indexed, system, span, tuple(branches), tuple(points), (), (), shared, False, tuple(unfinished), warnings
    )
