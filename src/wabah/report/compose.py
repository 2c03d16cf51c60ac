"""An analysis put together from its questions: its findings, its document for a terminal, and its JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from wabah.analysis.analyze import QUESTIONS
from wabah.analysis.result import Analysis
from wabah.analysis.status import Status
from wabah.analysis.structure.feasible import as_conditions
from wabah.model.model import Model
from wabah.report.data import FORMAT, as_plain_text, conditions_data, left_out, model_data, plain
from wabah.report.document import Block, Document, Line, Paragraph, Points, Section
from wabah.report.questions import equilibria, reproduction, spread, theorems, threshold
from wabah.report.questions.presentation import Heading, Presentation
from wabah.report.sections.findings import Finding
from wabah.report.sections.model import model_blocks, title_of

# In the order of their sections. Under one heading of a chapter, the theorems come before the numbers.
PRESENTATIONS: tuple[Presentation[Any], ...] = (
    reproduction.PRESENTATION,
    spread.PRESENTATION,
    theorems.PRESENTATION,
    equilibria.PRESENTATION,
    threshold.PRESENTATION,
)

LEGEND = (
    "Proved: shown in exact or interval arithmetic. Computed: found numerically, at the stated values. "
    "Undecided: not settled, for the reason given."
)


def findings(analysis: Analysis) -> list[Finding]:
    presentations = {presentation.question: presentation for presentation in PRESENTATIONS}
    return [finding for question in QUESTIONS for finding in presentations[question].findings(analysis)]


def findings_and_warnings(analysis: Analysis) -> list[tuple[Status | str, Line]]:
    marked: list[tuple[Status | str, Line]] = [finding.marked for finding in findings(analysis)]
    return marked + [("warning", warning) for warning in analysis.warnings]


def note_blocks(analysis: Analysis) -> list[Block]:
    return [Points([("", note) for note in analysis.notes])] if analysis.notes else []


def analysis_document(analysis: Analysis, with_working: bool) -> Document:
    marked = [finding.marked for finding in findings(analysis)]
    sections = [
        Section(Heading.FINDINGS.value, [Points(marked), Paragraph(LEGEND)]),
        Section("The model as read", [*model_blocks(analysis.model), *note_blocks(analysis)]),
    ]
    for presentation in PRESENTATIONS:
        if with_working or not presentation.is_all_working:
            sections += [section for section in presentation.sections(analysis) if section.blocks]
    if not with_working:
        return Document(title_of(analysis.model), _without_working(sections))
    # A section that is all working comes last.
    return Document(title_of(analysis.model), sorted(sections, key=lambda section: section.working))


def _without_working(blocks: Sequence[Block]) -> list[Block]:
    kept: list[Block] = []
    for block in blocks:
        if not isinstance(block, Section):
            kept.append(block)
        elif not block.working:
            kept.append(replace(block, blocks=_without_working(block.blocks)))
    return kept


def analysis_data(analysis: Analysis) -> dict[str, Any]:
    system = analysis.system
    data = {
        "format": FORMAT,
        "model": model_data(analysis.model) | left_out(analysis, "definitions", "initial"),
        "findings": list(map(_finding_data, findings(analysis))),
        "warnings": analysis.warnings,
        "notes": analysis.notes,
        "infected": system.infected,
        "conserved": [{"total": total.of(), "removed": total.removed} for total in system.totals],
        "conserved_names": list(system.levels),
        "feasible_region": as_conditions(system, system.feasible_region),
        "fractions": _fractions_data(system.model),
        "lacking": analysis.lacking,
        "frozen_at": system.frozen_at,
        # The questions fill these in. They stand here so that they come before the long lists.
        "r0": None,
        "threshold": None,
    }
    reasons = left_out(analysis, "conserved", "conserved_names", "feasible_region", "fractions").get("reasons", {})
    for presentation in PRESENTATIONS:
        own = presentation.data(analysis)
        reasons |= own.pop("reasons", {})
        data |= own
    if reasons:
        data["reasons"] = reasons
    return dict(plain(data))


def _finding_data(finding: Finding) -> dict[str, Any]:
    statement = finding.statement
    words = {"id": finding.id, "status": statement.status, "text": as_plain_text(finding.line)}
    return words | conditions_data(statement) | {"while": finding.limits}


def _fractions_data(model: Model) -> dict[str, Any] | None:
    if not model.fractions:
        return None
    return {"populations": model.fractions.populations, "equations": model.equations}
