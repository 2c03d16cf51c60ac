"""What is needed in order to state the answer to one question, in sentences and in JSON."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from wabah.analysis.questions.question import AnyConclusion, Question
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.structure.system import System
from wabah.report.sections.findings import Finding


@dataclass(frozen=True)
class Presentation(Generic[AnyConclusion]):
    question: Question[AnyConclusion]
    # The sentence for one of its statements.
    finding: Callable[[System, Statement[AnyConclusion]], Finding]
    # Its keys in the JSON.
    data: Callable[[Analysis], dict[str, Any]]

    def findings(self, analysis: Analysis) -> list[Finding]:
        return [self.finding(analysis.system, statement) for statement in self.question.statements(analysis)]
