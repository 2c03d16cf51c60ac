"""Stability against a delay in words: a finding for each equilibrium, and then its working."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.stability import Stability
from wabah.analysis.status import Status, used_abbreviations
from wabah.messages import listing
from wabah.model.expression import Expr, as_number, number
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
from wabah.report.sections.bifurcation.names import STABILITY
from wabah.report.sections.delay.equations import Letters
from wabah.report.sections.hypotheses import closing, conditions
from wabah.report.sections.model import result_document
from wabah.report.sections.theorems import leaving_aside

_MOST_SWITCHES = 12
_MOST_ROOTS = 6


def delay_document(analysis: DelayAnalysis) -> Document:
    return result_document(analysis.model, f"Stability as {analysis.parameter} grows", delay_blocks(analysis))


def delay_blocks(analysis: DelayAnalysis) -> list[Block]:
    numbered = list(enumerate(analysis.verdicts, 1))
    findings: list[tuple[Status | str, Line]] = [
        (verdict.status, _finding(analysis, i, verdict)) for i, verdict in numbered
    ]
    if analysis.gap:
        findings.append((Status.UNDECIDED, f"The list of equilibria is not proved complete: {analysis.gap}."))
    summary = Points(findings) if findings else Paragraph("There is no equilibrium.")
    sections = [Section(f"Equilibrium {i}, {verdict.kind}", _working(analysis, verdict)) for i, verdict in numbered]
    return [summary, *sections]


def _finding(analysis: DelayAnalysis, i: int, verdict: DelayVerdict) -> Line:
    line: list[Inline] = [f"The {verdict.kind} state (equilibrium {i}) {_conclusion(analysis.parameter, verdict)}"]
    if verdict.status == Status.UNDECIDED:
        return [*line, "."]
    if analysis.conditions.region:
        line += [" among states with ", *conditions(analysis.conditions.region)]
    return [*line, *leaving_aside(analysis.running_counts), *closing(analysis.conditions), "."]


def _conclusion(parameter: str, verdict: DelayVerdict) -> str:
    if verdict.status == Status.UNDECIDED:
        return f"has undecided stability: {verdict.reason}"
    if verdict.for_all_delays:
        return "is stable for every delay"
    searched = ""
    if verdict.searched:
        searched = f" (searched from {verdict.searched[0]:.8g} to {verdict.searched[1]:.8g})"
    if not verdict.stable_ranges:
        return f"is unstable at every delay{searched}"
    loss = ""
    if verdict.critical is not None:
        loss = f"first loses stability at {parameter} = {verdict.critical:.10g}, and "
    ranges = listing(_range(low, high) for low, high in verdict.stable_ranges)
    return f"{loss}is stable for {parameter} {ranges}{searched}"


def _range(low: float, high: float) -> str:
    end = f"to {high:.8g}" if high < math.inf else "on"
    return f"from {low:.8g} " + end


def _working(analysis: DelayAnalysis, verdict: DelayVerdict) -> list[Block]:
    letters = Letters.of(analysis)
    state = [equal(variable(name), figure(value)) for name, value in verdict.state.items()]
    blocks: list[Block] = [Paragraph(["At ", *joined(state, ", "), "."])]
    if verdict.reason and verdict.searched:
        blocks.append(Paragraph(f"{verdict.reason[0].upper()}{verdict.reason[1:]}."))
    if verdict.formulas:
        blocks += _factors_in_symbols(verdict, letters)
    if verdict.numbers:
        blocks += _factors_in_numbers(verdict, letters)
    if any(factor.frequency for factor in verdict.numbers):
        blocks += _frequencies(verdict, letters)
    if verdict.switches:
        blocks.append(_switches(verdict))
    if verdict.stability:
        blocks.append(_at_own_delay(analysis, verdict.stability))
    return blocks


def _equal_to_zero(sides: Iterable[Expr]) -> Equations:
    return Equations([(notation("0"), formula(side)) for side in sides])


def _factors_in_symbols(verdict: DelayVerdict, letters: Letters) -> list[Block]:
    factors = [letters.quasipolynomial(factor) for factor in verdict.formulas]
    blocks: list[Block] = [
        Paragraph("With each class at rest, the characteristic equation holds where a factor is zero:"),
        _equal_to_zero(factors),
    ]
    in_frequency = list(dict.fromkeys(letters.frequency_polynomial(f) for f in verdict.formulas if f.frequency))
    if in_frequency:
        s, omega = letters.s, letters.omega
        on_axis = notation(f"{s.name} = i*{omega.name}", f"{formula(s).latex} = i\\,{formula(omega).latex}")
        blocks += [Paragraph(["With ", on_axis, ", a root on the imaginary axis needs"]), _equal_to_zero(in_frequency)]
    return blocks + definitions(used_abbreviations([*in_frequency, *factors], verdict.where))


def _factors_in_numbers(verdict: DelayVerdict, letters: Letters) -> list[Block]:
    if verdict.formulas:
        opening = "At the given values the factors are"
    else:
        opening = "The factors of the characteristic equation are"
    return [Paragraph(opening), _equal_to_zero(letters.quasipolynomial(_rounded(f)) for f in verdict.numbers)]


def _rounded(factor: Factor) -> Factor:
    def to_six_digits(coefficients: Sequence[Expr]) -> tuple[Expr, ...]:
        return tuple(number(Fraction(f"{float(as_number(c) or 0):.6g}")) for c in coefficients)

    return replace(factor, terms=tuple(map(to_six_digits, factor.terms)), frequency=to_six_digits(factor.frequency))


def _frequencies(verdict: DelayVerdict, letters: Letters) -> list[Block]:
    rows: list[list[Line]] = []
    for factor in verdict.numbers:
        if factor.frequency:
            polynomial = formula(letters.frequency_polynomial(_rounded(factor)))
            crossings = "?" if factor.crossings is None else str(len(factor.crossings))
            rows.append([polynomial, str(factor.sign_changes), str(factor.positive_roots), crossings])
    note = "By Descartes' rule, the sign changes bound the positive roots. The roots themselves are counted exactly."
    if verdict.searched:
        note += " The coefficients move with the delay, so this is about the given delay alone."
    return [
        Table(["Polynomial in the frequency", "Sign changes", "Positive roots", "Crossing frequencies"], rows),
        Paragraph(note),
    ]


def _switches(verdict: DelayVerdict) -> Table:
    rows: list[list[Line]] = [
        [
            figure(switch.delay, 10),
            figure(switch.frequency) if switch.frequency else "a real root",
            "right" if switch.direction > 0 else "left",
            "" if switch.growing_after is None else str(switch.growing_after),
        ]
        for switch in verdict.switches[:_MOST_SWITCHES]
    ]
    last_heading = "" if verdict.searched else "Growing roots after"
    return Table(["Critical delay", "Frequency", "Roots move", last_heading], rows)


def _at_own_delay(analysis: DelayAnalysis, stability: Stability) -> Paragraph:
    opening = f"At {analysis.parameter} = {analysis.value:g} it is {STABILITY[stability.stable]}. Rightmost roots: "
    roots = [figure(root) for root in stability.eigenvalues[:_MOST_ROOTS]]
    return Paragraph([opening, *joined(roots, ", "), "."])
