"""Targets and optimal control, in words and as data."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any, assert_never

import numpy as np

from wabah.analysis.status import Status
from wabah.experiments.control.solving import TOLERANCE
from wabah.experiments.control.strategies import Optimal, Strategy
from wabah.experiments.control.targets import Caveat, Target, Targets
from wabah.formats.csv_out import Cell
from wabah.model.expression import ZERO
from wabah.model.model import Model
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.document import (
    Block,
    Line,
    Paragraph,
    Section,
    Table,
    equal,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.experiments import r0_called
from wabah.report.sections.necessary_conditions import clipped, condition_blocks

Finding = tuple[Status | str, Line]


def control_findings(found: Targets, optimal: Optimal | None) -> list[Finding]:
    findings = list(_target_findings(found))
    if optimal:
        findings += [(Status.COMPUTED, line) for line in _optimal_findings(optimal)]
    return findings


def _target_findings(found: Targets) -> Iterator[Finding]:
    if found.reason or found.r0 is None:
        status = Status.UNDECIDED if found.r0 is None else Status.COMPUTED
        yield status, f"No target is given: {found.reason}."
        return
    if found.r0 < 1:
        r0 = equal(r0_called(found.r0_name), figure(found.r0))
        yield Status.COMPUTED, [r0, " is below 1, yet an established disease can persist."]
    for target in found.targets:
        if target.needed is not None and target.has_no_known_obstacle:
            name, value, needed = variable(target.parameter), figure(target.value), figure(target.needed)
            ending = "." if target.fold is None else ", at the fold."
            line: Line = ["One change that is enough takes ", name, " from ", value, " to beyond ", needed, ending]
            yield Status.COMPUTED, line
            return
    yield Status.UNDECIDED, "No parameter was found that ends the spread alone."


def _optimal_findings(optimal: Optimal) -> Iterator[Line]:
    before, after = figure(optimal.without_controls.cost), figure(optimal.with_all_controls.cost)
    yield ["Steering every control brings the cost from ", before, " to ", after, "."]
    ratios = [(strategy.acer, strategy.plan.used) for strategy in optimal.strategies if strategy.acer is not None]
    if ratios:
        least, used = min(ratios)
        names = joined([variable(name) for name in used])
        yield ["The least spending for each case averted, ", figure(least, 4), ", is with ", *names, "."]


def target_blocks(found: Targets) -> list[Block]:
    if not found.targets or found.r0 is None:
        return []
    r0 = r0_called(found.r0_name)
    has_folds = any(target.fold is not None for target in found.targets)
    header: list[Line] = ["Parameter", "Value", [equal(r0, notation("1")), " at"]]
    if has_folds:
        header.append("Fold at")
    header += ["Change", "Remark"]
    rows = []
    for target in found.targets:
        row = [variable(target.parameter), figure(target.value), _figure_or_blank(target.threshold)]
        if has_folds:
            row.append(_figure_or_blank(target.fold))
        rows.append([*row, _change(target), _remark(target.caveat, found.r0_name)])

    opening: Line = ["Now ", equal(r0, figure(found.r0)), ". Each parameter moves alone, and all values are computed."]
    blocks: list[Block] = [Paragraph(opening), Table(header, rows)]
    if has_folds:
        blocks.append(Paragraph("Where the bifurcation is backward, an established disease ends only past the fold."))
    return blocks


def _figure_or_blank(value: float | None, digits: int = 6) -> Line:
    return "" if value is None else figure(value, digits)


def _change(target: Target) -> str:
    """In per cent, or as a factor if it is very large."""
    if target.needed is None or not target.value:
        return ""
    ratio = target.needed / target.value
    if ratio > 10:
        return f"× {float(f'{ratio:.3g}'):g}"
    if 0 < ratio < 0.01:
        return f"÷ {float(f'{1 / ratio:.3g}'):g}"
    return f"{100 * (ratio - 1):+.3g}%"


def _remark(caveat: Caveat | None, r0_name: str) -> str:
    match caveat:
        case None:
            return ""
        case Caveat.NO_THRESHOLD:
            return f"it cannot bring {r0_name} to 1 alone"
        case Caveat.NOT_SOUGHT_FROM_ZERO:
            return "it was not sought from 0"
        case Caveat.NO_FOLD_FOUND:
            return "the bifurcation is backward, and no fold was found"
        case Caveat.NO_FOLD_SOUGHT:
            return "no fold was sought at this size"
        case Caveat.BEYOND_BOUNDS:
            return "beyond its bounds"
        case Caveat.ENDEMIC_STATES_REMAIN:
            return "endemic states remain there"
    assert_never(caveat)


def optimal_blocks(model: Model, optimal: Optimal, pictures: Sequence[Block] = ()) -> list[Block]:
    end_time = float(optimal.without_controls.times[-1])
    return [
        Section("The necessary conditions", condition_blocks(model, optimal.conditions, end_time)),
        Section("Strategies", [*pictures, *_strategy_blocks(optimal)]),
    ]


def _strategy_blocks(optimal: Optimal) -> list[Block]:
    header = ["Controls", "Total cost", "Spending"]
    method = Paragraph(
        "Spending is the part of the cost that the controls add. Each solution was found from two starts, and its "
        f"cost changes by less than {TOLERANCE:.2%} when the mesh is halved. The principle is only necessary, so a "
        "cheaper plan is not ruled out."
    )
    if optimal.cases == ZERO:
        return [Table(header, [_cost_cells(strategy) for strategy in optimal.strategies]), method]
    rows = [_cost_cells(strategy) + _effect_cells(strategy) for strategy in optimal.strategies]
    meaning: Line = [
        "Cases are the integral of ",
        formula(optimal.cases),
        ". ACER is the spending for each case averted. ICER is the further spending for each further case, beside the "
        "next weaker strategy. A strategy is dominated if another, or a mix of two, averts as many for less.",
    ]
    return [Table([*header, "Cases", "Averted", "ACER", "ICER"], rows), Paragraph(meaning), method]


def _cost_cells(strategy: Strategy) -> list[Line]:
    plan = strategy.plan
    names = joined([variable(name) for name in plan.used], ", ")
    return [names or "none", figure(plan.cost), figure(plan.spending, 5)]


def _effect_cells(strategy: Strategy) -> list[Line]:
    icer = "dominated" if strategy.dominated else _figure_or_blank(strategy.icer, 4)
    return [figure(strategy.plan.cases, 5), figure(strategy.averted, 5), _figure_or_blank(strategy.acer, 4), icer]


def control_rows(model: Model, found: Targets, optimal: Optimal | None) -> Iterator[Sequence[Cell]]:
    """The plan of each strategy; or for a model with no controls, the targets."""
    if not optimal:
        yield ["parameter", "value", "threshold", "fold", "needed", "remark"]
        for target in found.targets:
            yield list(_target_data(target, found.r0_name).values())
        return
    yield ["strategy", "t", *model.controls, *model.states, *optimal.conditions.adjoint_rates]
    for strategy in optimal.strategies:
        plan = strategy.plan
        name = " and ".join(plan.used) or "none"
        for numbers in np.column_stack([plan.times, plan.controls, plan.states, plan.adjoints]).tolist():
            yield [name, *numbers]


def control_data(model: Model, found: Targets, optimal: Optimal | None, warnings: Sequence[str]) -> dict[str, Any]:
    data = {
        "format": FORMAT,
        "model": model_data(model),
        "status": Status.COMPUTED,
        "r0": found.r0,
        "reason": found.reason or None,
        "targets": [_target_data(target, found.r0_name) for target in found.targets],
        "optimal": _optimal_data(model, optimal) if optimal else None,
        "warnings": tuple(warnings),
    }
    return dict(plain(data))


def _target_data(target: Target, r0_name: str) -> dict[str, Any]:
    return asdict(target) | {"caveat": _remark(target.caveat, r0_name)}


def _optimal_data(model: Model, optimal: Optimal) -> dict[str, Any]:
    conditions, best = optimal.conditions, optimal.with_all_controls
    return {
        "cost": best.cost,
        "hamiltonian": conditions.hamiltonian,
        "adjoints": {
            adjoint: {"rate": rate, "final": conditions.final_values[adjoint]}
            for adjoint, rate in conditions.adjoint_rates.items()
        },
        "characterisation": {
            name: {
                "kind": control.form.value,
                "slope": control.slope,
                "formula": None if control.root is None else clipped(model, name, control.root),
            }
            for name, control in conditions.controls.items()
        },
        "t": best.times,
        "controls": dict(zip(model.controls, best.controls.T, strict=True)),
        "states": dict(zip(model.states, best.states.T, strict=True)),
        "strategies": [_strategy_data(strategy) for strategy in optimal.strategies],
    }


def _strategy_data(strategy: Strategy) -> dict[str, Any]:
    return {
        "controls": strategy.plan.used,
        "cost": strategy.plan.cost,
        "spending": strategy.plan.spending,
        "cases": strategy.plan.cases,
        "averted": strategy.averted,
        "acer": strategy.acer,
        "icer": strategy.icer,
        "dominated": strategy.dominated,
    }
