"""Stability against a delay, in words and as data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any

from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.switches import DelayAnalysis, DelayVerdict
from wabah.analysis.status import Status, used_abbreviations
from wabah.errors import listing
from wabah.formats.csv_out import Cell
from wabah.model.expression import ZERO, Expr, add, as_number, call, number, symbol
from wabah.report.data import FORMAT, conditions_data, model_data, plain
from wabah.report.document import (
    Block,
    Document,
    Equations,
    Inline,
    Line,
    Paragraph,
    Points,
    Section,
    Table,
    definitions,
    equal,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.bifurcation import WORDS
from wabah.report.sections.hypotheses import closing, conditions
from wabah.report.sections.model import result_document
from wabah.report.sections.theorems import leaving_aside

_MOST_SWITCHES = 12


def _names(found: DelayAnalysis) -> tuple[Expr, Expr]:
    """For the root and the frequency."""
    taken = {*found.model.parameters, *found.model.given, *found.model.states}
    root, frequency = (
        next((n for n in options if n not in taken), options[0] + "_w") for options in ("szx", ("omega", "w", "y"))
    )
    return symbol(root), symbol(frequency)


def _polynomial(coefficients: Sequence[Expr], unknown: Expr, step: int = 1) -> Expr:
    return add(c * unknown ** (step * (len(coefficients) - 1 - i)) for i, c in enumerate(coefficients) if c != ZERO)


def _left_side(found: DelayAnalysis, factor: Factor) -> Expr:
    root = _names(found)[0]
    shifts = (call("exp", -(root * symbol(found.parameter) * k)) for k in range(len(factor.terms)))
    return add(_polynomial(part, root) * shift for part, shift in zip(factor.terms, shifts, strict=True))


def _rounded(factor: Factor) -> Factor:
    def short(coefficients: Sequence[Expr]) -> tuple[Expr, ...]:
        return tuple(number(Fraction(f"{float(as_number(c) or 0):.6g}")) for c in coefficients)

    return replace(factor, terms=tuple(map(short, factor.terms)), frequency=short(factor.frequency))


def conclusion(name: str, verdict: DelayVerdict) -> str:
    if verdict.status == Status.UNDECIDED:
        return f"has undecided stability: {verdict.reason}"
    if verdict.for_all_delays:
        return "is stable for every delay"
    ranges = listing(f"from {a:.8g} " + (f"to {b:.8g}" if b < math.inf else "on") for a, b in verdict.stable_ranges)
    searched = f" (searched from {verdict.searched[0]:.8g} to {verdict.searched[1]:.8g})" if verdict.searched else ""
    if not ranges:
        return f"is unstable at every delay{searched}"
    loss = f"first loses stability at {name} = {verdict.critical:.10g}, and " if verdict.critical is not None else ""
    return f"{loss}is stable for {name} {ranges}{searched}"


def delay_document(found: DelayAnalysis) -> Document:
    return result_document(found.model, f"Stability as {found.parameter} grows", delay_blocks(found))


def _finding(found: DelayAnalysis, number: int, verdict: DelayVerdict) -> Line:
    line: list[Inline] = [f"The {verdict.kind} state (equilibrium {number}) {conclusion(found.parameter, verdict)}"]
    if verdict.status == Status.UNDECIDED:
        return [*line, "."]
    if found.conditions.region:
        line += [" among states with ", *conditions(found.conditions.region)]
    return [*line, *leaving_aside(found.running_counts), *closing(found.conditions), "."]


def delay_blocks(found: DelayAnalysis) -> list[Block]:
    lines: list[tuple[Status | str, Line]] = [
        (verdict.status, _finding(found, number, verdict)) for number, verdict in enumerate(found.verdicts, 1)
    ]
    lines += [(Status.UNDECIDED, f"The list of equilibria is not proved complete: {found.gap}.")] * bool(found.gap)
    sections = [Section(f"Equilibrium {i}, {v.kind}", _working(found, v)) for i, v in enumerate(found.verdicts, 1)]
    return [Points(lines) if lines else Paragraph("There is no equilibrium."), *sections]


def _equations(found: DelayAnalysis, factors: Sequence[Factor]) -> Equations:
    return Equations([(notation("0"), formula(_left_side(found, factor))) for factor in factors])


def _working(found: DelayAnalysis, verdict: DelayVerdict) -> list[Block]:
    root, frequency = _names(found)
    blocks: list[Block] = [
        Paragraph(["At ", *joined([equal(variable(s), figure(x)) for s, x in verdict.state.items()], ", "), "."])
    ]
    blocks += (
        [Paragraph(f"{verdict.reason[0].upper()}{verdict.reason[1:]}.")] if verdict.reason and verdict.searched else []
    )
    trial: Line = [
        "With ",
        notation(f"{root.name} = i*{frequency.name}", f"{formula(root).latex} = i\\,{formula(frequency).latex}"),
        ", a root on the imaginary axis needs",
    ]
    if verdict.formulas:
        squares = list(dict.fromkeys(_polynomial(f.frequency, frequency, 2) for f in verdict.formulas if f.frequency))
        blocks += [
            Paragraph("With each class at rest, the characteristic equation holds where a factor is zero:"),
            _equations(found, verdict.formulas),
        ]
        blocks += (
            [Paragraph(trial), Equations([(notation("0"), formula(square)) for square in squares])] if squares else []
        )
        blocks += definitions(
            used_abbreviations([*squares, *(_left_side(found, f) for f in verdict.formulas)], verdict.where)
        )
    if verdict.numbers:
        opening = (
            "At the file's values the factors are"
            if verdict.formulas
            else "The factors of the characteristic equation are"
        )
        blocks += [Paragraph(opening), _equations(found, list(map(_rounded, verdict.numbers)))]
    if delayed := [factor for factor in verdict.numbers if factor.frequency]:
        rows: list[list[Line]] = [
            [
                formula(_polynomial(_rounded(f).frequency, frequency, 2)),
                str(f.sign_changes),
                str(f.positive_roots),
                "?" if f.crossings is None else str(len(f.crossings)),
            ]
            for f in delayed
        ]
        rule = (
            "By Descartes' rule, the sign changes bound the positive roots. The roots themselves are counted exactly."
        )
        moving = " The coefficients move with the delay, so this is about the file's delay alone." * bool(
            verdict.searched
        )
        blocks += [
            Table(["Polynomial in the frequency", "Sign changes", "Positive roots", "Crossing frequencies"], rows),
            Paragraph(rule + moving),
        ]
    if verdict.switches:
        rows = [
            [
                figure(s.delay, 10),
                figure(s.frequency) if s.frequency else "a real root",
                "right" if s.direction > 0 else "left",
                "" if s.growing_after is None else str(s.growing_after),
            ]
            for s in verdict.switches[:_MOST_SWITCHES]
        ]
        blocks.append(
            Table(["Critical delay", "Frequency", "Roots move", "Growing roots after" * (not verdict.searched)], rows)
        )
    if verdict.stability:
        roots = joined(list(map(figure, verdict.stability.eigenvalues[:6])), ", ")
        blocks.append(
            Paragraph(
                [
                    f"At {found.parameter} = {found.value:g} it is {WORDS[verdict.stability.stable]}. "
                    "Rightmost roots: ",
                    *roots,
                    ".",
                ]
            )
        )
    return blocks


def delay_data(found: DelayAnalysis) -> dict[str, Any]:
    frequency = _names(found)[1]

    def factors(group: Sequence[Factor]) -> list[dict[str, Any]]:
        return [
            {
                "equation": _left_side(found, f),
                "power": f.order,
                "frequency_polynomial": _polynomial(f.frequency, frequency, 2) if f.frequency else None,
                "sign_changes": f.sign_changes,
                "positive_roots": f.positive_roots,
            }
            for f in group
        ]

    equilibria = [
        {
            "kind": v.kind,
            "state": v.state,
            "critical": v.critical,
            "stable_for_all_delays": v.for_all_delays,
            "status": v.status,
            "reason": v.reason or None,
            "searched": v.searched,
            "stable_ranges": v.stable_ranges,
            "crossings": list(map(asdict, v.switches)),
            "stable": v.stability and v.stability.stable,
            "roots": v.stability.eigenvalues if v.stability else [],
            "factors": factors(v.numbers),
            "factor_formulas": factors(v.formulas),
        }
        for v in found.verdicts
    ]
    own = {
        "parameter": found.parameter,
        "equilibria": equilibria,
        "unfinished": found.unfinished,
        "warnings": found.warnings,
        **conditions_data(found.conditions),
    }
    return dict(plain({"format": FORMAT, "model": model_data(found.model), **own}))


def delay_rows(found: DelayAnalysis) -> Iterator[Sequence[Cell]]:
    yield ["equilibrium", "kind", found.parameter, "rightmost real part"]
    for index, verdict in enumerate(found.verdicts, 1):
        yield from ([index, verdict.kind, *row] for row in verdict.decay_rates(found.end).tolist())
