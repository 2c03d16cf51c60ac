"""The conditions of a statement, in words. This is the only place that says "for all", so none can be said bare."""

from collections.abc import Sequence
from typing import Any

from wabah.analysis.references import THE_PARAMETERS
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.messages import Message, capitalised, listing, message, sentences
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, symbol
from wabah.report.document import Math, equal, figure, formula

_TYPESET = {"<=": "\\le", ">=": "\\ge"}


def _side(node: Expr) -> Math:
    """A long fraction is shown as a decimal."""
    shown = formula(node)
    return figure(evaluate(node, {})) if not node.names and len(shown.text) > 12 else shown


def condition(hypothesis: Hypothesis) -> Math:
    relation, left = hypothesis.relation, _side(hypothesis.left)
    if hypothesis.name:
        left = equal(formula(symbol(hypothesis.name)), left)
    return equal(left, _side(hypothesis.right), relation, _TYPESET.get(relation))


def all_of(hypotheses: Sequence[Hypothesis]) -> Message:
    """As in "R0 < 1 and e >= b"."""
    return listing(map(condition, hypotheses))


def scope_of(statement: Statement[Any]) -> Message:
    """As in "for all positive parameters with e >= b"."""
    return scope_in_words(statement.is_general, statement.hypotheses)


def scope_in_words(is_general: bool, hypotheses: Sequence[Hypothesis]) -> Message:
    if is_general and hypotheses:
        return message("for all positive parameters with {conditions}", conditions=all_of(hypotheses))
    if is_general:
        return message("for all positive parameters")
    if hypotheses:
        return message("at the given values with {conditions}", conditions=all_of(hypotheses))
    return message("at the given values")


def with_scope(clause: object, statement: Statement[Any], could_pass_for_general: bool = False) -> Message:
    """A whole sentence that ends with its scope. A number needs none: it is plainly about the given values."""
    if statement.is_general or statement.hypotheses or could_pass_for_general:
        return message("{clause}, {scope}.", clause=clause, scope=scope_of(statement))
    return message("{clause}.", clause=clause)


def after_its_scope(clause: Message, statement: Statement[Any]) -> Message:
    """A whole sentence that opens with its scope, as a theorem does among the findings."""
    return message("{scope}, {clause}.", scope=capitalised(scope_of(statement)), clause=clause)


def as_in_a_chapter(clause: Message, statement: Statement[Any], r0: str) -> Message:
    """The hypotheses, and then the conclusion. A chapter says once that all parameters are positive, so only a theorem
    for the given values names its scope. `r0` is the name of the reproduction number."""
    only = None
    if not statement.is_general:
        only = message("Let the parameters have the values in {table}.", table=THE_PARAMETERS)
    on_r0 = [own for own in statement.hypotheses if own.left.name == r0 or own.name]
    others = [own for own in statement.hypotheses if own not in on_r0]
    supposed = message("Suppose that {conditions}.", conditions=all_of(others)) if others else None
    if on_r0:
        conclusion = message("If {conditions}, then {clause}.", conditions=all_of(on_r0), clause=clause)
    elif others or only:
        conclusion = message("Then {clause}.", clause=clause)
    else:
        conclusion = message("{clause}.", clause=capitalised(clause))
    return sentences(only, supposed, conclusion)
