"""Targets and optimal control, in words and as data."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from wabah.analysis.status import Status
from wabah.experiments.control.solving import TOLERANCE
from wabah.experiments.control.strategies import Optimal, Strategy
from wabah.experiments.control.targets import Target, Targets
from wabah.formats.csv_out import Cell
from wabah.model.expression import ZERO, Expr, number, symbol
from wabah.model.model import Model
from wabah.model.printing import name_latex
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.document import (
    R0,
    Block,
    Equations,
    Inline,
    Line,
    Math,
    Paragraph,
    Section,
    Table,
    equal,
    figure,
    formula,
    joined,
    notation,
    rate_of,
    variable,
)

Marked = tuple[Status | str, Line]
_LONGEST_CLIPPED = 70


def _change(own: Target) -> Line:
    if own.needed is None or not own.value:
        return ""
    ratio = own.needed / own.value
    if ratio > 10 or 0 < ratio < 0.01:
        return f"{'×' if ratio > 1 else '÷'} {float(f'{max(ratio, 1 / ratio):.3g}'):g}"
    return f"{100 * (ratio - 1):+.3g}%"


def _target_findings(found: Targets) -> Iterator[Marked]:
    if found.reason or found.r0 is None:
        yield Status.UNDECIDED if found.r0 is None else Status.COMPUTED, f"No target is given: {found.reason}."
        return
    if found.r0 < 1:
        yield Status.COMPUTED, [equal(R0, figure(found.r0)), " is below 1, yet an established disease can persist."]
    for own in found.targets:
        if own.needed is not None and own.caveat in ("", "no fold was sought at this size"):
            move: list[Inline] = [
                variable(own.parameter),
                " from ",
                figure(own.value),
                " to beyond ",
                figure(own.needed),
            ]
            where = "." if own.fold is None else ", at the fold."
            yield Status.COMPUTED, ["One change that is enough takes ", *move, where]
            return
    yield Status.UNDECIDED, "No parameter was found that ends the spread alone."


def _optimal_findings(optimal: Optimal) -> Iterator[Line]:
    without, steered = (figure(optimal.strategies[end].plan.cost) for end in (0, -1))
    yield ["Steering every control brings the cost from ", without, " to ", steered, "."]
    if ranked := [(own.average, own.plan.used) for own in optimal.strategies if own.average is not None]:
        least, used = min(ranked)
        names = joined(list(map(variable, used)))
        yield ["The least spending for each case averted, ", figure(least, 4), ", is with ", *names, "."]


def control_findings(found: Targets, optimal: Optimal | None) -> list[Marked]:
    steered = _optimal_findings(optimal) if optimal else ()
    return [*_target_findings(found), *((Status.COMPUTED, line) for line in steered)]


def target_blocks(found: Targets) -> list[Block]:
    if not found.targets or found.r0 is None:
        return []
    has_folds = any(own.fold is not None for own in found.targets)

    def cell(value: float | None) -> Line:
        return "" if value is None else figure(value)

    rows: list[list[Line]] = [
        [
            variable(own.parameter),
            figure(own.value),
            cell(own.threshold),
            *[cell(own.fold)] * has_folds,
            _change(own),
            own.caveat,
        ]
        for own in found.targets
    ]
    header: list[Line] = [
        "Parameter",
        "Value",
        [equal(R0, notation("1")), " at"],
        *["Fold at"] * has_folds,
        "Change",
        "Remark",
    ]
    opening: Line = ["Now ", equal(R0, figure(found.r0)), ". Each parameter moves alone, and all values are computed."]
    fold = "Where the bifurcation is backward, an established disease ends only past the fold."
    return [Paragraph(opening), Table(header, rows), *[Paragraph(fold)] * has_folds]


def _starred(name: str) -> Math:
    return Math(f"{name}*", (f"{{{name_latex(name)}}}^{{*}}",))


def _slope(name: str) -> Math:
    return Math(f"dH/d{name}", (f"\\frac{{\\partial H}}{{\\partial {name_latex(name)}}}",))


def _clipped(model: Model, name: str, root: Expr) -> Expr:
    low, high = (number(Fraction(repr(end))) for end in model.controls[name])
    return Expr("min", (high, Expr("max", (low, root))))


def _theory(model: Model, optimal: Optimal) -> list[Block]:
    found, end = optimal.conditions, float(optimal.strategies[0].plan.times[-1])
    bounds = [
        equal(equal(figure(low), variable(name), "<=", "\\le"), figure(high), "<=", "\\le")
        for name, (low, high) in model.controls.items()
    ]
    last: list[Inline] = [" At the end, ", formula(model.final_cost), " is added."] if model.final_cost else []
    blocks: list[Block] = [
        Paragraph(
            [
                "The cost is the integral of ",
                formula(model.cost or ZERO),
                " up to ",
                equal(notation("T"), figure(end)),
                ", with ",
                *joined(bounds),
                ".",
                *last,
            ]
        ),
        Paragraph("By Pontryagin's principle, optimal controls make this Hamiltonian least at each time:"),
        Equations([(notation("H"), formula(found.hamiltonian))]),
        Paragraph("The rate of each adjoint is minus the derivative of the Hamiltonian in its class:"),
        Equations([(rate_of(name), formula(rate)) for name, rate in found.rates.items()]),
    ]
    ends = [equal(variable(name) + notation("(T)"), formula(value)) for name, value in found.ends.items()]
    blocks.append(Paragraph(["The transversality conditions are ", *joined(ends), "."]))
    for name, own in found.controls.items():
        sentence = {
            "explicit": " is the zero of this derivative, kept within its bounds:",
            "bang-bang": " is at its upper bound where this derivative is negative, and at its lower bound where "
            "it is positive. Where it stays 0, the control is singular:",
            "implicit": " is at a bound, or at a zero of this derivative:",
        }[own.kind]
        lines, zero = [(_slope(name), formula(own.slope))], f"{name}_zero"
        is_free = zero not in (*model.states, *model.parameters, *model.definitions)
        if own.root and is_free and len(formula(own.root).text) > _LONGEST_CLIPPED:
            lines += [
                (variable(zero), formula(own.root)),
                (_starred(name), formula(_clipped(model, name, symbol(zero)))),
            ]
        elif own.root:
            lines.append((_starred(name), formula(_clipped(model, name, own.root))))
        blocks += [Paragraph(["The control ", variable(name), sentence]), Equations(lines)]
    return blocks


def _row(own: Strategy, has_cases: bool) -> list[Line]:
    plan = own.plan
    row: list[Line] = [
        joined(list(map(variable, plan.used)), ", ") or "none",
        figure(plan.cost),
        figure(plan.spending, 5),
    ]
    ratios: list[Line] = ["" if ratio is None else figure(ratio, 4) for ratio in (own.average, own.incremental)]
    return (
        [*row, figure(plan.cases, 5), figure(own.averted, 5), ratios[0], "dominated" if own.dominated else ratios[1]]
        if has_cases
        else row
    )


def optimal_blocks(model: Model, optimal: Optimal, pictures: Sequence[Block] = ()) -> list[Block]:
    has_cases = optimal.cases != ZERO
    header = ["Controls", "Total cost", "Spending", *["Cases", "Averted", "ACER", "ICER"] * has_cases]
    meaning: Line = [
        "Cases are the integral of ", formula(optimal.cases), ". ACER is the spending for each case averted. ICER is "
        "the further spending for each further case, beside the next weaker strategy. A strategy is dominated if "
        "another, or a mix of two, averts as many for less.",
    ]  # fmt: skip
    method = (
        "Spending is the part of the cost that the controls add. Each solution was found from two starts, and its "
        f"cost changes by less than {TOLERANCE:.2%} when the mesh is halved. The principle is only necessary, so a "
        "cheaper plan is not ruled out."
    )
    table: list[Block] = [
        Table(header, [_row(own, has_cases) for own in optimal.strategies]),
        *[Paragraph(meaning)] * has_cases,
        Paragraph(method),
    ]
    return [Section("The necessary conditions", _theory(model, optimal)), Section("Strategies", [*pictures, *table])]


def control_rows(model: Model, found: Targets, optimal: Optimal | None) -> Iterator[Sequence[Cell]]:
    if not optimal:
        yield ["parameter", "value", "threshold", "fold", "needed", "remark"]
        yield from (list(asdict(own).values()) for own in found.targets)
        return
    yield ["strategy", "t", *model.controls, *model.states, *optimal.conditions.rates]
    for plan in (own.plan for own in optimal.strategies):
        columns = (plan.times.tolist(), plan.controls.tolist(), plan.states.tolist(), plan.adjoints.tolist())
        yield from ([" and ".join(plan.used) or "none", t, *u, *x, *p] for t, u, x, p in zip(*columns, strict=True))


def control_data(model: Model, found: Targets, optimal: Optimal | None, warnings: Sequence[str]) -> dict[str, Any]:
    data = {
        "format": FORMAT,
        "model": model_data(model),
        "status": Status.COMPUTED,
        "r0": found.r0,
        "reason": found.reason or None,
    }
    data |= {"targets": list(map(asdict, found.targets)), "optimal": None, "warnings": tuple(warnings)}
    if optimal:
        own, best = optimal.conditions, optimal.strategies[-1].plan
        data["optimal"] = {
            "cost": best.cost,
            "hamiltonian": own.hamiltonian,
            "adjoints": {name: {"rate": rate, "final": own.ends[name]} for name, rate in own.rates.items()},
            "characterisation": {
                name: {"kind": c.kind, "slope": c.slope, "formula": c.root and _clipped(model, name, c.root)}
                for name, c in own.controls.items()
            },
            "t": best.times,
            "controls": dict(zip(model.controls, best.controls.T, strict=True)),
            "states": dict(zip(model.states, best.states.T, strict=True)),
            "strategies": [
                {
                    "controls": s.plan.used,
                    "cost": s.plan.cost,
                    "spending": s.plan.spending,
                    "cases": s.plan.cases,
                    "averted": s.averted,
                    "acer": s.average,
                    "icer": s.incremental,
                    "dominated": s.dominated,
                }
                for s in optimal.strategies
            ],
        }
    return dict(plain(data))
