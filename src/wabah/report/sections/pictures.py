"""The parts of a report that have figures."""

from wabah.analysis.analyze import Analysis
from wabah.errors import WabahError
from wabah.experiments.quantities import incidence
from wabah.report.document import Block, Paragraph, Picture, Points
from wabah.report.figures import bars, time_series
from wabah.report.sections.simulation import run_blocks
from wabah.simulation.problem import Settings
from wabah.simulation.run import simulate

_MOST_BARS = 24


def elasticity_picture(analysis: Analysis) -> list[Block]:
    values = {name: value for name, value in analysis.reproduction.elasticities.items() if value}
    largest = dict(sorted(values.items(), key=lambda item: -abs(item[1]))[:_MOST_BARS])
    return [Picture(bars(largest, "elasticity of $R_0$"), "The elasticity of R0 in each parameter.")] if values else []


def _horizon(analysis: Analysis) -> float:
    """Some thirty times the time in which a few cases grow or shrink by a factor e."""
    roots = next((found.stability.eigenvalues for found in analysis.equilibria if found.has_r0), ())
    growth = abs(roots[0].real) if roots else 0
    if not 1e-9 < growth < 1e9:
        return 100.0
    return float(f"{(30 if roots[0].real > 0 else 5) / growth:.1g}")


def simulation_blocks(analysis: Analysis) -> list[Block]:
    model = analysis.system.model
    until = model.time.end if model.time else _horizon(analysis)
    try:
        run = simulate(model, Settings(until), integrals=incidence(model))
    except WabahError as error:
        return [Paragraph(f"{error.cause} {error.remedy}")]
    caption = "The solution from the initial values."
    caption += "" if model.time else " The span was picked from the growth rate; a 'time:' line sets it."
    warnings = [*run.warnings, *[f"The run stopped early: {run.stopped}."] * bool(run.stopped)]
    marks = [("warning", warning) for warning in warnings if warning not in (*analysis.warnings, *analysis.notes)]
    return [Picture(time_series({"": run}), caption), *run_blocks(run), *[Points(marks)] * bool(marks)]
