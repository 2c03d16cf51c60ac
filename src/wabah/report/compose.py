"""The whole document of an analysis."""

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

_LEGEND = (
    "Proved: shown in exact or interval arithmetic. Computed: found numerically, at the stated values. "
    "Undecided: not settled, for the reason given."
)
_PROOFS = "Theorems and their proofs"
_REFERENCES = [
    "P. van den Driessche and J. Watmough (2002). Reproduction numbers and sub-threshold endemic equilibria for "
    "compartmental models of disease transmission.",
    "C. Castillo-Chavez and B. Song (2004). Dynamical models of tuberculosis and their applications.",
    "Z. Shuai and P. van den Driessche (2013). Global stability of infectious disease models using Lyapunov functions.",
]


def analysis_document(whole: Whole, as_report: bool = False) -> Document:
    """A report also has figures and a table of the parameters."""
    model, analysis, groups = whole.model, whole.exact, whole.groups
    warnings = [("warning", warning) for warning in whole.warnings] if as_report else []
    notes: list[Block] = [Points([("", note) for note in whole.notes])] if whole.notes else []
    sections: dict[str, list[Block]] = {
        "Findings": [Points([*whole.findings(), *warnings]), Paragraph(_LEGEND)],
        "The model as read": model_blocks(model, as_report) + notes,
        "The basic reproduction number": reproduction_blocks(analysis) if analysis else [],
        "Where the spread comes from": [],
        "Equilibria": equilibria_blocks(analysis) if analysis else [],
    }
    if analysis:
        sections["Local stability"] = stability_blocks(analysis)
        sections["The bifurcation at the threshold"] = threshold_blocks(analysis)
        sections[_PROOFS] = proof_blocks(analysis.proofs)
    if groups:
        from wabah.report.groups import analysis as of_groups
        from wabah.report.groups.spread import spread_blocks

        blocks = of_groups.reproduction_blocks(groups)
        sections["The basic reproduction number"] += (
            [Section("In block form", blocks, True)] if analysis and blocks else blocks
        )
        sections["Where the spread comes from"] = spread_blocks(groups.spreads, groups.r0 or 0, as_report)
        sections["Equilibria"] += of_groups.equilibria_blocks(groups)
    if as_report:
        from wabah.report.sections.pictures import elasticity_picture, simulation_blocks

        sections["The basic reproduction number"] += elasticity_picture(whole)
        sections["Simulation"] = simulation_blocks(whole)
    return Document(
        title_of(model), [Section(title, blocks, title == _PROOFS) for title, blocks in sections.items() if blocks]
    )


def brief(document: Document) -> Document:
    """The document without its working."""

    def kept(blocks: Sequence[Block]) -> list[Block]:
        shown = (block for block in blocks if not (isinstance(block, Section) and block.working))
        return [replace(b, blocks=kept(b.blocks)) if isinstance(b, Section) else b for b in shown]

    return replace(document, blocks=kept(document.blocks))
