"""The parts of a report that have figures."""

from wabah.experiments.runs import run_of
from wabah.report.document import Block, Paragraph, Picture, Points, Section, equal, formula, joined, variable
from wabah.report.figures import bars, time_series
from wabah.report.sections.simulation import run_blocks
from wabah.report.whole import Whole
from wabah.simulation.problem import Settings
from wabah.simulation.run import Run

_MOST_BARS = 24
_MOST_SCENARIOS = 6


def elasticity_picture(whole: Whole) -> list[Block]:
    known = whole.exact.reproduction.elasticities if whole.exact else whole.groups.elasticities if whole.groups else {}
    values = {name: value for name, value in known.items() if value}
    largest = dict(sorted(values.items(), key=lambda item: -abs(item[1]))[:_MOST_BARS])
    return [Picture(bars(largest, "elasticity of $R_0$"), "The elasticity of R0 in each parameter.")] if values else []


def horizon(whole: Whole) -> float:
    """The end of the model's `time:` line; or some thirty times the time in which a few cases grow by a factor e."""
    if whole.model.time:
        return whole.model.time.end
    healthy = [e.stability for e in whole.exact.equilibria if e.has_r0] if whole.exact else []
    healthy += [e.stability for e in whole.groups.equilibria if e.kind == "disease-free"] if whole.groups else []
    roots = healthy[0].eigenvalues if healthy else ()
    growth = abs(roots[0].real) if roots else 0
    if not 1e-9 < growth < 1e9:
        return 100.0
    return float(f"{(30 if roots[0].real > 0 else 5) / growth:.1g}")


def _run_pictures(whole: Whole, run: Run, caption: str) -> list[Block]:
    if not whole.groups:
        return [Picture(time_series({"": run}), caption)]
    from wabah.report.groups.figures import group_figure, whole_families

    sizes = [len(table) for table in whole_families(run).values()]
    pictures: list[Block] = [Picture(group_figure(run, None) if sizes else time_series({"": run}), caption)]
    if sizes and sizes[0] > 5:
        pictures.append(
            Picture(group_figure(run, "multiples", whole.groups.structure.infected), "The infected in each group.")
        )
    return pictures


def _run_notes(whole: Whole, run: Run) -> list[Block]:
    warnings = [*run.warnings, *[f"The run stopped early: {run.stopped}."] * bool(run.stopped)]
    marks = [("warning", warning) for warning in warnings if warning not in (*whole.warnings, *whole.notes)]
    return [*run_blocks(run), *[Points(marks)] * bool(marks)]


def simulation_blocks(whole: Whole) -> list[Block]:
    model, settings = whole.model, Settings(horizon(whole))
    run = run_of(model, settings)
    caption = "The solution from the initial values."
    caption += "" if model.time else " The span was picked from the growth rate; a 'time:' line sets it."
    blocks = [*_run_pictures(whole, run, caption), *_run_notes(whole, run)]
    runs = {name: run_of(model.with_scenario(name), settings) for name in list(model.scenarios)[:_MOST_SCENARIOS]}
    if runs:
        shown = {name: own.in_totals() for name, own in {"as given": run, **runs}.items()}
        blocks.append(Picture(time_series(shown), "The scenarios beside the model as given."))
    for name, own in runs.items():
        changes = [equal(variable(changed), formula(value)) for changed, value in model.scenarios[name].items()]
        blocks.append(
            Section(f"Scenario: {name}", [Paragraph(["With ", *joined(changes[:12]), "."]), *_run_notes(whole, own)])
        )
    return blocks + [Paragraph("Further scenarios are left to 'wabah simulate'.")] * (len(model.scenarios) > len(runs))
