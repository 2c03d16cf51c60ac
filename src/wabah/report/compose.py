"""The document of an analysis, for a terminal or a notebook."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.report.document import Block, Document, Paragraph, Points, Section
from wabah.report.sections.equilibria import equilibria_blocks
from wabah.report.sections.model import model_blocks, title_of
from wabah.report.sections.proofs import proof_blocks
from wabah.report.sections.reproduction import reproduction_blocks
from wabah.report.sections.stability import stability_blocks
from wabah.report.sections.threshold import threshold_blocks
from wabah.report.whole import Whole

LEGEND = (
    "Proved: shown in exact or interval arithmetic. Computed: found numerically, at the stated values. "
    "Undecided: not settled, for the reason given."
)
R0_TITLE = "The basic reproduction number"


def sections_of(whole: Whole, as_report: bool = False) -> dict[str, list[Block]]:
    analysis, groups = whole.exact, whole.groups
    sections: dict[str, list[Block]] = {
        R0_TITLE: reproduction_blocks(analysis) if analysis else [],
        "Where the spread comes from": [],
        "Equilibria": equilibria_blocks(analysis) if analysis else [],
        "Local stability": stability_blocks(analysis) if analysis else [],
        "The bifurcation at the threshold": threshold_blocks(analysis) if analysis else [],
    }
    if groups:
        from wabah.report.groups import analysis as of_groups
        from wabah.report.groups.spread import spread_blocks

        blocks = of_groups.reproduction_blocks(groups)
        sections[R0_TITLE] += [Section("In block form", blocks, True)] if analysis and blocks else blocks
        sections["Where the spread comes from"] = spread_blocks(groups.spreads, groups.r0 or 0, as_report)
        sections["Equilibria"] += of_groups.equilibria_blocks(groups)
    return sections


def analysis_document(whole: Whole) -> Document:
    notes: list[Block] = [Points([("", note) for note in whole.notes])] if whole.notes else []
    theorems = proof_blocks(whole.exact.proofs) if whole.exact else []
    sections = [
        Section("Findings", [Points(whole.marked_findings()), Paragraph(LEGEND)]),
        Section("The model as read", model_blocks(whole.model) + notes),
        *(Section(title, blocks) for title, blocks in sections_of(whole).items()),
        Section("Theorems and their proofs", theorems, working=True),
    ]
    return Document(title_of(whole.model), [section for section in sections if section.blocks])


def brief(document: Document) -> Document:
    """The document without its working."""

    def kept(blocks: Sequence[Block]) -> list[Block]:
        shown = (block for block in blocks if not (isinstance(block, Section) and block.working))
        return [replace(b, blocks=kept(b.blocks)) if isinstance(b, Section) else b for b in shown]

    return replace(document, blocks=kept(document.blocks))
