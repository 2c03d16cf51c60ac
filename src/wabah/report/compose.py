"""The whole document of an analysis."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.analyze import Analysis
from wabah.report.document import Block, Document, Paragraph, Points, Section
from wabah.report.sections.equilibria import equilibria_blocks
from wabah.report.sections.findings import findings
from wabah.report.sections.model import model_blocks, title_of
from wabah.report.sections.proofs import proof_blocks
from wabah.report.sections.reproduction import reproduction_blocks
from wabah.report.sections.stability import stability_blocks
from wabah.report.sections.threshold import threshold_blocks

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


def analysis_document(analysis: Analysis, as_report: bool = False) -> Document:
    """A report also has figures and a table of the parameters."""
    model = analysis.system.model
    warnings = [("warning", warning) for warning in analysis.warnings] if as_report else []
    notes: list[Block] = [Points([("", note) for note in analysis.notes])] if analysis.notes else []
    sections: dict[str, list[Block]] = {
        "Findings": [Points([*findings(analysis), *warnings]), Paragraph(_LEGEND)],
        "The model as read": model_blocks(model, as_report) + notes,
        "The basic reproduction number": reproduction_blocks(analysis),
        "Equilibria": equilibria_blocks(analysis),
        "Local stability": stability_blocks(analysis),
        "The bifurcation at the threshold": threshold_blocks(analysis),
        _PROOFS: proof_blocks(analysis.proofs),
    }
    if as_report:
        from wabah.report.sections.pictures import elasticity_picture, simulation_blocks

        sections["The basic reproduction number"] += elasticity_picture(analysis)
        sections["Simulation"] = simulation_blocks(analysis)
        used = (
            analysis.reproduction.linear,
            analysis.threshold and analysis.threshold.direction,
            analysis.proofs.disease_free_global.proof,
        )
        sections["References"] = [Paragraph(line) for line, is_used in zip(_REFERENCES, used, strict=True) if is_used]
    return Document(
        title_of(model), [Section(title, blocks, title == _PROOFS) for title, blocks in sections.items() if blocks]
    )


def brief(document: Document) -> Document:
    """The document without its working."""

    def kept(blocks: Sequence[Block]) -> list[Block]:
        shown = (block for block in blocks if not (isinstance(block, Section) and block.working))
        return [replace(b, blocks=kept(b.blocks)) if isinstance(b, Section) else b for b in shown]

    return replace(document, blocks=kept(document.blocks))
