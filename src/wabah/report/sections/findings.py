"""A finding: one statement of the analysis, put into a sentence."""

from dataclasses import dataclass
from typing import Any

from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.messages import Message
from wabah.report.document import R0, Line, Math, variable
from wabah.report.sections.hypotheses import with_scope


@dataclass(frozen=True)
class Finding:
    """`id` names it in JSON. `limits` must stay true along a solution for the statement to go on holding."""

    id: str
    line: Message
    statement: Statement[Any]
    limits: tuple[Hypothesis, ...] = ()

    @property
    def marked(self) -> tuple[Status, Line]:
        return self.statement.status, self.line


def sentence(name: str, clause: Message, statement: Statement[Any], could_pass_for_general: bool = False) -> Finding:
    """The clause, and then the hypotheses of the statement. A proved formula `could_pass_for_general`, so it always
    says for which parameters it holds."""
    needs_its_scope = could_pass_for_general and statement.status == Status.PROVED
    return Finding(name, with_scope(clause, statement, needs_its_scope), statement)


def r0_symbol(system: System) -> Math:
    return R0 if system.notation.r0 == "R0" else variable(system.notation.r0)
