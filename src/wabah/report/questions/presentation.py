"""What a report needs in order to show the answer to one question."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Generic

from wabah.analysis.questions.question import AnyConclusion, Question
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.structure.system import System
from wabah.report.document import Block, Section
from wabah.report.sections.findings import Finding


class Heading(Enum):
    """The sections of a chapter, in their order, each with its title."""

    FINDINGS = "Findings"
    MODEL = "The model"
    WELL_POSEDNESS = "Well-posedness"
    EQUILIBRIA = "Equilibria"
    R0 = "The basic reproduction number"
    SPREAD = "Where the spread comes from"
    LOCAL_STABILITY = "Local stability"
    GLOBAL_STABILITY = "Global stability"
    BIFURCATION = "Bifurcation"
    DELAY = "Delay"
    SENSITIVITY = "Sensitivity"
    SIMULATION = "Simulation"
    CLAIMS = "Claims"


@dataclass(frozen=True)
class Presentation(Generic[AnyConclusion]):
    question: Question[AnyConclusion]
    # The sentence for one of its statements.
    finding: Callable[[System, Statement[AnyConclusion]], Finding]
    # Its sections in a terminal or a notebook. One without blocks is left out.
    sections: Callable[[Analysis], list[Section]]
    # What it puts under the headings of a chapter, which may have figures.
    chapter: Callable[[Analysis], Mapping[Heading, list[Block]]]
    # The keys, in the bibliography, of the methods that its answer used.
    sources: Callable[[Analysis], Iterable[str]]
    # Its keys in the JSON.
    data: Callable[[Analysis], dict[str, Any]]
    # Whether its sections are all working. A brief view then does not even write them, which can take seconds.
    is_all_working: bool = False

    def findings(self, analysis: Analysis) -> list[Finding]:
        return [self.finding(analysis.system, statement) for statement in self.question.statements(analysis)]
