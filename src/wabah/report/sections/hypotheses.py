"""The conditions of a statement, in words. This is the only place that says "for all", so none can be said bare."""

from collections.abc import Sequence
from typing import Any

from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.report.document import Inline, Math, equal, figure, formula, joined

_TYPESET = {"<=": "\\le", ">=": "\\ge"}


def _side(node: Expr) -> Math:
    """A long fraction is shown as a decimal."""
    shown = formula(node)
    return figure(evaluate(node, {})) if not node.names and len(shown.text) > 12 else shown


def condition(hypothesis: Hypothesis) -> Math:
    relation = hypothesis.relation
    return equal(_side(hypothesis.left), _side(hypothesis.right), relation, _TYPESET.get(relation))


def conditions(hypotheses: Sequence[Hypothesis]) -> list[Inline]:
    return joined(list(map(condition, hypotheses)))


def _with(statement: Statement[Any]) -> list[Inline]:
    return [" with ", *conditions(statement.hypotheses)] if statement.hypotheses else []


def opening(statement: Statement[Any]) -> list[Inline]:
    """The first words of a theorem."""
    return ["For all positive parameters" if statement.is_general else "At the given values", *_with(statement), ", "]


def scope(statement: Statement[Any]) -> list[Inline]:
    return ["for all positive parameters" if statement.is_general else "at the given values", *_with(statement)]


def closing(statement: Statement[Any], could_pass_for_general: bool = False) -> list[Inline]:
    """The last words of a finding. A number needs none: it is plainly about the given values."""
    if statement.is_general or statement.hypotheses or could_pass_for_general:
        return [", ", *scope(statement)]
    return []
