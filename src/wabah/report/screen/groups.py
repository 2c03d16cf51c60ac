"""Entries under headings. A heading gives the status, the scope and the hypotheses that its entries share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import isfinite
from typing import Any, assert_never

from wabah.analysis.questions.reproduction import ROUNDING
from wabah.analysis.result import Analysis
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.messages import Message, listing, message, separated
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, number, symbol
from wabah.report.screen.detail import Detail
from wabah.report.screen.layout import Row, Style
from wabah.report.sections.hypotheses import scope_in_words

_ENTRY_INDENT = 4
_STYLES = {Status.PROVED: Style.GREEN, Status.COMPUTED: Style.CYAN}


@dataclass(frozen=True)
class Entry:
    """The `words` give the conclusion of the statement with its region; or, if it is undecided, only the matter.

    `covers_the_values` is false for a theorem that the checker could not apply to the given values.
    """

    statement: Statement[Any]
    words: str
    covers_the_values: bool = True


def groups(analysis: Analysis, entries: Sequence[Entry], detail: Detail) -> list[list[Row]]:
    """What is proved, at the given values and then on ever more hypotheses; what is computed; what is undecided."""
    found = []
    for status in (Status.PROVED, Status.COMPUTED):
        alike: dict[tuple[bool, frozenset[str]], list[Entry]] = {}
        for entry in entries:
            if entry.statement.status == status:
                alike.setdefault(_under_one_heading(analysis, entry.statement, detail), []).append(entry)
        in_order = sorted(alike, key=lambda key: (key[0], len(_shared(analysis, alike[key][0].statement))))
        found += [_group(analysis, alike[key], detail) for key in in_order]
    if undecided := [entry for entry in entries if entry.statement.status == Status.UNDECIDED]:
        found.append(_undecided(undecided, detail))
    return found


def _under_one_heading(analysis: Analysis, statement: Statement[Any], detail: Detail) -> tuple[bool, frozenset[str]]:
    """What the entries of a group have in common. Conditions that are not shown need only be met or broken alike."""
    shared = _shared(analysis, statement)
    if detail.can_show(shared):
        return statement.is_general, frozenset(map(str, shared))
    return statement.is_general, frozenset({"hidden", *map(str, _broken(analysis, shared))})


def _is_a_side_of_r0(analysis: Analysis, hypothesis: Hypothesis) -> bool:
    """Or of a stricter threshold."""
    is_r0 = hypothesis.left == symbol(analysis.system.notation.r0) and hypothesis.right == ONE
    return is_r0 or bool(hypothesis.name)


def _shared(analysis: Analysis, statement: Statement[Any]) -> list[Hypothesis]:
    """R0 < 1 and R0 > 1 open their own entries, so that the two sides stand under one heading."""
    return [hypothesis for hypothesis in statement.hypotheses if not _is_a_side_of_r0(analysis, hypothesis)]


def _is_met(analysis: Analysis, hypothesis: Hypothesis) -> bool | None:
    value = analysis.reproduction.value
    if hypothesis.name and value is not None and isfinite(value):
        left = substitute(hypothesis.left, {analysis.system.notation.r0: number(Fraction(value))})
        hypothesis = replace(hypothesis, left=left)
    if hypothesis.name or not _is_a_side_of_r0(analysis, hypothesis):
        return analysis.system.premises.is_met(hypothesis)
    if value is None:
        return None
    if abs(value - 1) <= ROUNDING:
        return hypothesis.allows(0)
    return hypothesis.relation in ((">", ">=") if value > 1 else ("<", "<="))


def _broken(analysis: Analysis, hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
    return [hypothesis for hypothesis in hypotheses if _is_met(analysis, hypothesis) is False]


def scope(analysis: Analysis, is_general: bool, hypotheses: Sequence[Hypothesis], detail: Detail) -> Message:
    """For which parameters something holds, and whether the given values are among them."""
    if not hypotheses or detail.can_show(hypotheses):
        words = scope_in_words(is_general, hypotheses)
    elif is_general:
        words = message("for positive parameters under further conditions that --working gives")
    else:
        words = message("at the given values, under further conditions that --working gives")
    broken = _broken(analysis, hypotheses) if is_general else []
    if not broken:
        return words
    if len(hypotheses) > 1 and len(broken) == 1 and detail.can_show(broken):
        return message("{scope} (the given values do not meet {condition})", scope=words, condition=broken[0])
    return message("{scope} (not met by the given values)", scope=words)


def _group(analysis: Analysis, entries: Sequence[Entry], detail: Detail) -> list[Row]:
    first = entries[0].statement
    words = scope(analysis, first.is_general, _shared(analysis, first), detail)
    match first.status:
        case Status.PROVED:
            heading = message("Proved {scope}", scope=words)
        case Status.COMPUTED:
            heading = message("Computed {scope}", scope=words)
        case Status.UNDECIDED:
            raise AssertionError("what is undecided has no scope")
        case _:
            assert_never(first.status)
    rows = [Row(_entry(analysis, entry), _ENTRY_INDENT) for entry in entries]
    return [Row(heading, style=_STYLES[first.status]), *rows]


def _entry(analysis: Analysis, entry: Entry) -> str:
    words, hypotheses = entry.words, entry.statement.hypotheses
    if not (entry.covers_the_values or analysis.lacking or _broken(analysis, hypotheses)):
        words = message("{theorem} (not shown to apply at the given values)", theorem=words)
    sides = [hypothesis for hypothesis in hypotheses if _is_a_side_of_r0(analysis, hypothesis)]
    if not sides:
        return words
    if _broken(analysis, sides):
        return message("if {side} (not so here), {theorem}", side=listing(sides), theorem=words)
    return message("if {side}, {theorem}", side=listing(sides), theorem=words)


def _undecided(entries: Sequence[Entry], detail: Detail) -> list[Row]:
    if not detail.says_why_undecided:
        matters = separated([entry.words for entry in entries], "; ")
        return [Row(message("Undecided: {matters}", matters=matters), style=Style.YELLOW)]
    by_reason: dict[str, list[str]] = {}
    for entry in entries:
        by_reason.setdefault(entry.statement.reason, []).append(entry.words)
    rows = [Row(message("Undecided"), style=Style.YELLOW)]
    for reason, words in by_reason.items():
        matters = separated(words, "; ")
        if reason and len(words) > 1:
            matters = message("because {reason}: {matters}", reason=reason, matters=matters)
        elif reason:
            matters = separated([matters, reason], ": ")
        rows.append(Row(matters, _ENTRY_INDENT))
    return rows
