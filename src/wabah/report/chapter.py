"""The report: an analysis in the order of a thesis chapter, with its figures and its sources.

The questions of the analysis fill most of its headings. The bifurcation diagram, the delays, the simulation and the
claims take work of their own, which is done here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.requests import bifurcations
from wabah.analysis.by_size import judge_claims, stability_against_delay
from wabah.analysis.result import Analysis
from wabah.analysis.status import Status
from wabah.analysis.structure.settling import settle
from wabah.errors import WabahError
from wabah.experiments.sweep import no_progress
from wabah.report.bibliography import bibliography
from wabah.report.compose import LEGEND, PRESENTATIONS, findings_and_warnings, note_blocks
from wabah.report.document import Block, Document, Paragraph, Picture, Points, Section
from wabah.report.dynamics_figures import delay_figure, diagram_figure
from wabah.report.flow_diagram import flow_blocks
from wabah.report.questions.presentation import Heading
from wabah.report.sections.bifurcation import diagram_blocks
from wabah.report.sections.claims import claim_blocks
from wabah.report.sections.delay import delay_blocks
from wabah.report.sections.model import model_blocks, names_of, title_of
from wabah.report.sections.pictures import simulation_blocks, warning_blocks

_MOST_TRACED = 100
_MOST_DELAYS = 3


@dataclass(frozen=True)
class _Part:
    """Its blocks, and the keys in the bibliography of the methods that it used."""

    blocks: Sequence[Block] = ()
    sources: Sequence[str] = ()


def chapter(analysis: Analysis, more: Document | None = None, methods: Sequence[str] = ()) -> Document:
    """`more` adds its sections, and its first block to the findings. It has used these further `methods`."""
    more_findings, *more_sections = more.blocks if more else [Points([])]
    assert isinstance(more_findings, Points)

    under: dict[Heading, list[Block]] = {heading: [] for heading in Heading}
    under[Heading.FINDINGS] += [Points([*more_findings.items, *findings_and_warnings(analysis)]), Paragraph(LEGEND)]
    under[Heading.MODEL] += _model(analysis)
    sources = list(methods)
    for presentation in PRESENTATIONS:
        for heading, blocks in presentation.chapter(analysis).items():
            under[heading] += blocks
        sources += presentation.sources(analysis)

    further_work = {
        Heading.BIFURCATION: _bifurcation_diagram,
        Heading.DELAY: _delays,
        Heading.SIMULATION: _simulation,
        Heading.CLAIMS: _claims,
    }
    for heading, work in further_work.items():
        part = _attempted(work, analysis)
        under[heading] += part.blocks
        sources += part.sources
    if analysis.model.delays and analysis.is_at_rest:
        sources.append("delay roots")

    sections: list[Block] = [Section(heading.value, blocks) for heading, blocks in under.items() if blocks]
    sections += [replace(block, working=False) if isinstance(block, Section) else block for block in more_sections]
    if references := bibliography(sources):
        sections.append(Section("References", references))
    return Document(title_of(analysis.model), sections, names=names_of(analysis.model))


def _model(analysis: Analysis) -> list[Block]:
    blocks = [Paragraph("The classes change at these rates:"), *model_blocks(analysis.model, as_table=True)]
    if analysis.structure:
        blocks += flow_blocks(analysis.structure.system, True)
    elif analysis.system.model.fractions:
        blocks += flow_blocks(settle(analysis.model), False)
    else:
        blocks += flow_blocks(analysis.system, False)
    if notes := note_blocks(analysis):
        blocks.append(Section("Remarks", notes))
    return blocks


def _attempted(work: Callable[[Analysis], _Part], analysis: Analysis) -> _Part:
    try:
        return work(analysis)
    except WabahError as error:
        return _Part([Points([(Status.UNDECIDED, f"This part was not done. {error.cause}")])])


def _bifurcation_diagram(analysis: Analysis) -> _Part:
    if not analysis.threshold or not analysis.is_at_rest:
        return _Part()
    if len(analysis.model.states) > _MOST_TRACED:
        return _Part([Paragraph("At this size a diagram takes long, and is left to 'wabah bifurcate'.")])
    found = bifurcations(analysis.model, {analysis.threshold.parameter: None}, True, analysis.request.at, no_progress)
    assert isinstance(found, Diagram)
    caption = "The bifurcation diagram. Solid lines are stable, and dashed lines unstable."
    picture = Picture(diagram_figure(found, (), False), caption)
    blocks = [picture, *diagram_blocks(found), *warning_blocks(found.unfinished)]
    return _Part([Section("The bifurcation diagram", blocks)], ["continuation"])


def _delays(analysis: Analysis) -> _Part:
    model = analysis.model
    if not analysis.is_at_rest or len(model.states) > _MOST_TRACED:
        return _Part()
    in_delays = [name for name in model.parameters if any(name in delay.names for delay in model.delays)]
    sections = []
    for name in in_delays[:_MOST_DELAYS]:
        found = stability_against_delay(model, name, None, analysis.request.at)
        caption = "The characteristic roots, and the rightmost real part against the delay."
        verdicts, *working = delay_blocks(found)
        blocks = [verdicts, *warning_blocks(found.unfinished), Picture(delay_figure(found), caption), *working]
        sections.append(Section(f"Stability as {name} grows", blocks))
    return _Part(sections)


def _simulation(analysis: Analysis) -> _Part:
    return _Part(simulation_blocks(analysis))


def _claims(analysis: Analysis) -> _Part:
    return _Part(claim_blocks(judge_claims(analysis.model))) if analysis.model.claims else _Part()
