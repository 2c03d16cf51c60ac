"""The report: an analysis in the order of a thesis chapter, with its figures and its sources."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from wabah.algebra.sparse import DENSE_UP_TO
from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.requests import bifurcations
from wabah.analysis.delay.switches import delay_analysis
from wabah.analysis.status import Status
from wabah.analysis.structure.settling import settle
from wabah.errors import WabahError
from wabah.experiments.sweep import no_progress
from wabah.model.groups.indexed import as_indexed
from wabah.report.bibliography import bibliography
from wabah.report.compose import LEGEND, R0_TITLE, sections_of
from wabah.report.document import Block, Document, Paragraph, Picture, Points, Section
from wabah.report.dynamics_figures import delay_figure, diagram_figure
from wabah.report.flow_diagram import flow_blocks
from wabah.report.sections.bifurcation import diagram_blocks
from wabah.report.sections.claims import claim_blocks
from wabah.report.sections.delay import delay_blocks
from wabah.report.sections.model import model_blocks, title_of
from wabah.report.sections.pictures import elasticity_picture, simulation_blocks
from wabah.report.sections.proofs import proof_blocks
from wabah.report.whole import Whole

_MOST_TRACED = 100
_SENSITIVITY = "What moves R0"


def diagram_of_flows(whole: Whole) -> list[Block]:
    if whole.groups:
        return flow_blocks(whole.groups.structure.system, True)
    if not whole.exact:
        return []
    system = whole.exact.system
    return flow_blocks(settle(whole.model) if system.model.fractions else system, False)


def _attempted(part: Callable[[Whole], list[Block]], whole: Whole) -> list[Block]:
    try:
        return part(whole)
    except WabahError as error:
        return [Points([(Status.UNDECIDED, f"This part was not done. {error.cause}")])]


def _warned(lines: Sequence[str]) -> list[Block]:
    return [Points([("warning", line) for line in lines])] if lines else []


def _bifurcation(whole: Whole) -> list[Block]:
    if not whole.parameter or not whole.is_at_rest:
        return []
    if len(whole.model.states) > _MOST_TRACED:
        return [Paragraph("At this size a diagram takes long, and is left to 'wabah bifurcate'.")]
    found = bifurcations(whole.model, {whole.parameter: None}, True, whole.at, no_progress)
    assert isinstance(found, Diagram)
    picture = Picture(
        diagram_figure(found, (), False), "The bifurcation diagram. Solid lines are stable, and dashed lines unstable."
    )
    return [Section("The bifurcation diagram", [picture, *diagram_blocks(found), *_warned(found.unfinished)])]


def _delays(whole: Whole) -> list[Block]:
    model, sections = whole.model, list[Block]()
    if not whole.is_at_rest or len(model.states) > _MOST_TRACED:
        return []
    for name in [name for name in model.parameters if any(name in delay.names for delay in model.delays)][:3]:
        if whole.exact:
            found = delay_analysis(model, name, None, whole.at)
        else:
            from wabah.analysis.groups.diagram import group_delays

            found = group_delays(as_indexed(model), name, None, whole.at)
        picture = Picture(
            delay_figure(found), "The characteristic roots, and the rightmost real part against the delay."
        )
        first, *rest = delay_blocks(found)
        sections.append(Section(f"Stability as {name} grows", [first, *_warned(found.unfinished), picture, *rest]))
    return sections


def _claims(whole: Whole) -> list[Block]:
    if not whole.model.claims:
        return []
    if whole.exact:
        from wabah.analysis.claims.judge import judge

        return claim_blocks(judge(whole.model))
    from wabah.analysis.groups.claims import judge_groups

    return claim_blocks(judge_groups(as_indexed(whole.model)))


def _methods(whole: Whole, sections: Mapping[str, Sequence[Block]]) -> Iterator[str]:
    exact, groups = whole.exact, whole.groups
    used = {
        "R0": sections[R0_TITLE],
        "threshold": exact and exact.threshold and exact.threshold.direction,
        "Lyapunov": exact and (exact.proofs.disease_free_global.proof or exact.proofs.endemic_global.proof),
        "Routh-Hurwitz": exact and any(found.stability.criterion or found.working for found in exact.equilibria),
        "continuation": any(
            isinstance(b, Section) and b.title == "The bifurcation diagram" for b in sections["Bifurcation"]
        ),
        "delay roots": whole.model.delays and whole.is_at_rest,
        "types": groups and groups.spreads,
        "Cayley": groups and groups.equilibria and len(whole.model.states) > DENSE_UP_TO,
    }
    return (method for method, is_used in used.items() if is_used)


def chapter(whole: Whole, more: Document | None = None, methods: Sequence[str] = ()) -> Document:
    """`more` adds its sections, and its first block to the findings. It has used these further `methods`."""
    model, parts = whole.model, sections_of(whole, as_report=True)

    def theorems(*keys: str) -> list[Block]:
        return proof_blocks(whole.exact.proofs, keys) if whole.exact else []

    is_sensitivity = [isinstance(b, Section) and b.title in (_SENSITIVITY, "Elasticities") for b in parts[R0_TITLE]]
    moves = [
        inner
        for b, own in zip(parts[R0_TITLE], is_sensitivity, strict=True)
        if own and isinstance(b, Section)
        for inner in b.blocks
    ]
    added, *further = more.blocks if more else [Points([])]
    assert isinstance(added, Points)
    notes: list[Block] = [Section("Remarks", [Points([("", note) for note in whole.notes])])] if whole.notes else []
    sections: dict[str, Sequence[Block]] = {
        "Findings": [
            Points([*added.items, *whole.marked_findings(), *(("warning", line) for line in whole.warnings)]),
            Paragraph(LEGEND),
        ],
        "The model": [
            Paragraph("The classes change at these rates:"),
            *model_blocks(model, as_table=True),
            *diagram_of_flows(whole),
            *notes,
        ],
        "Well-posedness": theorems("positivity", "bounded", "well_posed"),
        "Equilibria": parts["Equilibria"],
        R0_TITLE: [b for b, own in zip(parts[R0_TITLE], is_sensitivity, strict=True) if not own],
        "Where the spread comes from": parts["Where the spread comes from"],
        "Local stability": [*theorems("disease_free_local", "endemic_local"), *parts["Local stability"]],
        "Global stability": theorems("disease_free_global", "endemic_global"),
        "Bifurcation": [*parts["The bifurcation at the threshold"], *_attempted(_bifurcation, whole)],
        "Delay": _attempted(_delays, whole),
        "Sensitivity": [*moves, *elasticity_picture(whole)],
        "Simulation": _attempted(simulation_blocks, whole),
        "Claims": _attempted(_claims, whole),
    }
    blocks = [*(Section(title, own) for title, own in sections.items() if own), *further]
    sources = bibliography([*_methods(whole, sections), *methods])
    return Document(
        title_of(model),
        [replace(b, working=False) if isinstance(b, Section) else b for b in blocks]
        + [Section("References", sources)] * bool(sources),
    )
