"""In a model with indices, which groups keep the disease going, and which adds most to R0?

`analysis/groups/spread.py` has the mathematics. It is numerical at every size.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from wabah.analysis.questions import reproduction
from wabah.analysis.questions.question import Question
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.study import Study

if TYPE_CHECKING:
    from wabah.analysis.groups.study import GroupStudy


def exactly(study: Study, analysis: Analysis) -> Analysis:
    """A model that was written out has lost its indices, so this goes back to them."""
    structure = analysis.structure
    if structure is None or structure.indexed.unvalued:
        return analysis
    from wabah.analysis.groups.elasticities import elasticities
    from wabah.analysis.groups.study import GroupStudy

    groups = GroupStudy(structure.indexed, analysis.request.at, structure)
    return numerically(groups, replace(analysis, element_elasticities=elasticities(groups)))


def numerically(study: GroupStudy, analysis: Analysis) -> Analysis:
    from wabah.analysis.groups.spread import spreads

    return replace(analysis, spreads=tuple(spreads(study, analysis.element_elasticities)))


@dataclass(frozen=True)
class Sources:
    """Of the `count` groups of an index, these have R0 > 1 in isolation."""

    index: str
    sources: tuple[str, ...]
    count: int


@dataclass(frozen=True)
class LargestShare:
    index: str
    group: str
    share: float


AboutSpread = Sources | LargestShare


def statements(analysis: Analysis) -> Iterator[Statement[AboutSpread]]:
    premises = analysis.system.premises
    for spread in analysis.spreads:
        labels, ranked = spread.axis.shown, spread.ranked
        if not spread.reason:
            sources = tuple(labels[i] for i in ranked if spread.isolated[i] > 1)
            yield premises.at_the_values(Sources(spread.index, sources, len(labels)), Status.COMPUTED)
        # Where the groups are alike, each has the share 1/n and none stands out.
        if np.nanmax(spread.shares, initial=0) > 1.001 / len(labels):
            largest = LargestShare(spread.index, labels[ranked[0]], float(spread.shares[ranked[0]]))
            yield premises.at_the_values(largest, Status.COMPUTED)


QUESTION: Question[AboutSpread] = Question(
    needs=(reproduction.QUESTION,), exactly=exactly, numerically=numerically, statements=statements
)
