"""The diagram that a chapter shows, at a bounded cost.

The analysis has the threshold, and the equilibria at the given values. So no equilibrium is sought again: branches are
traced from those, and from every branch point on them. A branch that is joined to none of them is missed.
"""

from contextlib import suppress

import numpy as np

from wabah.algebra.budget import OverBudget, limited
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.branches import BranchSearch
from wabah.analysis.bifurcation.diagram import Diagram, diagram_from
from wabah.analysis.bifurcation.family import Family, Span
from wabah.analysis.bifurcation.requests import span_about
from wabah.analysis.result import Analysis
from wabah.model.groups.indexed import IndexedModel

# As shares of the standard budget, which is about a second.
_FOR_THE_BRANCHES = 1.3
_FOR_THE_ORBITS = 0.8
_MOST_CLASSES = 100


def sketch(analysis: Analysis) -> Diagram:
    """In the parameter of the threshold. It raises `OverBudget` if the branches take too long, and comes without its
    periodic orbits if those do."""
    model, threshold, at = analysis.model, analysis.threshold, analysis.request.at
    assert threshold
    if len(model.states) > _MOST_CLASSES:
        raise OverBudget
    span, value = span_about(model, threshold.parameter, threshold), model.values.get(threshold.parameter)
    if isinstance(model, IndexedModel):
        from wabah.analysis.groups.diagram import group_diagram

        with limited(_FOR_THE_BRANCHES):
            return group_diagram(model, span, at)

    assert value is not None
    span = Span(span.name, min(span.low, value), max(span.high, value))
    # With a delay, the roots at one sample cost a hundred times as much as the step to it.
    search = BranchSearch(Family(model, [span], at), stride=2 if model.delays else 1)
    with limited(_FOR_THE_BRANCHES):
        search.from_known(_known_states(analysis, search.family), value)
    found = diagram_from(model, search, with_orbits=False)
    if any(point.type == "hopf" and point.changes_stability for point in found.points):
        with suppress(OverBudget), limited(_FOR_THE_ORBITS):
            return diagram_from(model, search, with_orbits=True)
    return found


def _known_states(analysis: Analysis, family: Family) -> list[Array]:
    """None, if the family has other classes than the analysis, as it may where a parameter is 0."""
    points = [found.point for found in analysis.equilibria if found.point and found.point.isolated]
    usable = [point for point in points if point.floats.keys() == set(family.states)]
    return [np.array([point.floats[name] for name in family.states]) for point in usable]
