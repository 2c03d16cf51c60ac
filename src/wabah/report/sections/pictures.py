"""The parts of a report that have figures: the elasticities of R0, and a simulation."""

from collections.abc import Sequence

from wabah.analysis.result import Analysis
from wabah.experiments.runs import run_of
from wabah.report.document import Block, Paragraph, Picture, Points, Section, equal, formula, joined, variable
from wabah.report.figures import bars, time_series
from wabah.report.sections.simulation import run_blocks
from wabah.simulation.problem import Settings
from wabah.simulation.run import Run

_MOST_BARS = 24
_MOST_SCENARIOS = 6
_MOST_CHANGES = 12


def elasticity_picture(analysis: Analysis) -> list[Block]:
    values = {name: value for name, value in analysis.reproduction.elasticities.items() if value}
    if not values:
        return []
    largest = dict(sorted(values.items(), key=lambda item: -abs(item[1]))[:_MOST_BARS])
    return [Picture(bars(largest, "elasticity of $R_0$"), "The elasticity of R0 in each parameter.")]


def warning_blocks(warnings: Sequence[str]) -> list[Block]:
    return [Points([("warning", warning) for warning in warnings])] if warnings else []


def simulation_blocks(analysis: Analysis) -> list[Block]:
    model, settings = analysis.model, Settings(_horizon(analysis))
    run = run_of(model, settings)
    caption = "The solution from the initial values."
    if not model.time:
        caption += " The span was picked from the growth rate; a 'time:' line sets it."
    blocks = [*_run_pictures(analysis, run, caption), *_run_notes(analysis, run)]

    runs = {name: run_of(model.with_scenario(name), settings) for name in list(model.scenarios)[:_MOST_SCENARIOS]}
    if runs:
        shown = {name: own.in_totals() for name, own in {"as given": run, **runs}.items()}
        blocks.append(Picture(time_series(shown), "The scenarios beside the model as given."))
    for name, own in runs.items():
        changes = [equal(variable(changed), formula(value)) for changed, value in model.scenarios[name].items()]
        opening = Paragraph(["With ", *joined(changes[:_MOST_CHANGES]), "."])
        blocks.append(Section(f"Scenario: {name}", [opening, *_run_notes(analysis, own)]))
    if len(model.scenarios) > len(runs):
        blocks.append(Paragraph("Further scenarios are left to 'wabah simulate'."))
    return blocks


def _horizon(analysis: Analysis) -> float:
    """The end of the model's `time:` line. Without one, 30/r if a few cases grow at the rate r, and 5/r if they fall
    at that rate."""
    if analysis.model.time:
        return analysis.model.time.end
    roots = next((found.stability.eigenvalues for found in analysis.equilibria if found.has_r0), ())
    growth = roots[0].real if roots else 0
    if not 1e-9 < abs(growth) < 1e9:
        return 100.0
    span = 30 / growth if growth > 0 else -5 / growth
    return float(f"{span:.1g}")


def _run_pictures(analysis: Analysis, run: Run, caption: str) -> list[Block]:
    if analysis.structure is None:
        return [Picture(time_series({"": run}), caption)]
    from wabah.report.groups.figures import MOST_LINES, group_figure, whole_families

    tables = list(whole_families(run).values())
    if not tables:
        return [Picture(time_series({"": run}), caption)]
    pictures: list[Block] = [Picture(group_figure(run, None), caption)]
    if len(tables[0]) > MOST_LINES:
        multiples = group_figure(run, "multiples", analysis.structure.infected)
        pictures.append(Picture(multiples, "The infected in each group."))
    return pictures


def _run_notes(analysis: Analysis, run: Run) -> list[Block]:
    warnings = list(run.warnings)
    if run.stopped:
        warnings.append(f"The run stopped early: {run.stopped}.")
    already_said = (*analysis.warnings, *analysis.notes)
    return [*run_blocks(run), *warning_blocks([warning for warning in warnings if warning not in already_said])]
