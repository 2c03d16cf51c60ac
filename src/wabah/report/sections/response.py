"""What moves R0: its elasticity (p/R0) dR0/dp in each parameter p, and the values of p at which R0 = 1."""

from collections.abc import Mapping, Sequence

from wabah.analysis.reproduction.response import DECADES
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.result import Analysis
from wabah.model.expression import Expr
from wabah.report.document import (
    R0,
    Block,
    Inline,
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

_LONGEST_CELL = 110
_AT_ONE: Line = [equal(R0, notation("1")), " at"]


def response_blocks(analysis: Analysis) -> list[Block]:
    r0 = analysis.reproduction
    # In a large model a whole vector or matrix has one elasticity, and so counts as a parameter.
    parameters = analysis.system.model.parameters if analysis.is_exact else {**r0.elasticities, **r0.thresholds}
    names = [
        name
        for name in parameters
        if r0.elasticities.get(name, 0) != 0 or r0.thresholds.get(name) or name in r0.elasticity_formulas
    ]
    names.sort(key=lambda name: -round(abs(r0.elasticities.get(name) or 0), 6))

    blocks: list[Block] = []
    if names and (r0.elasticities or r0.thresholds):
        blocks += _in_numbers(analysis, names)
    if in_symbols := _in_symbols(r0, names):
        blocks.append(Section("As formulas", in_symbols, working=bool(blocks)))
    return blocks


def _in_numbers(analysis: Analysis, names: Sequence[str]) -> list[Block]:
    r0, values = analysis.reproduction, analysis.model.values
    rows: list[list[Line]] = [
        [variable(name), figure(values[name]) if name in values else "", _elasticity(r0, name), _thresholds(r0, name)]
        for name in names
    ]
    explanation: list[Inline] = ["An elasticity is the change in ", R0]
    explanation.append(", in per cent, for a rise of one per cent in the parameter. ")
    if analysis.is_exact:
        explanation.append(f"Thresholds were sought within a factor of 1e{DECADES} of each value. All are computed.")
    else:
        explanation.append("For a vector or a matrix, all its elements move in proportion.")
    return [Table(["Parameter", "Value", "Elasticity", _AT_ONE], rows), Paragraph(explanation)]


def _elasticity(r0: Reproduction, name: str) -> Line:
    if name not in r0.elasticities:
        return ""
    value = r0.elasticities[name]
    return "none (a kink)" if value is None else figure(value, 4)


def _thresholds(r0: Reproduction, name: str) -> Line:
    if name not in r0.thresholds:
        return "not sought"
    return joined(list(map(figure, sorted(r0.thresholds[name])))) or "none found"


def _in_symbols(r0: Reproduction, names: Sequence[str]) -> list[Block]:
    rows: list[list[Line]] = []
    for name in names:
        cells = [_if_short(r0.elasticity_formulas, name), _if_short(r0.threshold_formulas, name)]
        if any(cells):
            rows.append([variable(name), *cells])
    if not rows:
        return []
    note = (
        "These are the formulas that are short. A threshold counts only where it is positive. "
        "They hold where the formula for R0 does."
    )
    return [Paragraph(note), Table(["Parameter", "Elasticity", _AT_ONE], rows)]


def _if_short(formulas: Mapping[str, Expr], name: str) -> Line:
    if name not in formulas:
        return ""
    cell = formula(formulas[name])
    return cell if len(cell.text) <= _LONGEST_CELL else ""
