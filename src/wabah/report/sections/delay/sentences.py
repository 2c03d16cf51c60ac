"""Stability against a delay in words: a finding for each equilibrium, and then its working."""

from collections.abc import Iterable

from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.stability import Stability
from wabah.analysis.status import Status, used_abbreviations
from wabah.messages import capitalised, message, sentences, separated
from wabah.model.expression import Expr
from wabah.report.document import (
    Block,
    Equations,
    Line,
    Paragraph,
    Points,
    Section,
    definitions,
    equal,
    figure,
    formula,
    notation,
    variable,
)
from wabah.report.sections.bifurcation.names import KIND_NAMES, equilibria_named
from wabah.report.sections.delay.equations import Letters, rounded
from wabah.report.sections.delay.tables import frequency_table, switch_table
from wabah.report.sections.delay.verdicts import stability_against, with_conditions

_MOST_ROOTS = 6
_DIGITS = 10


def delay_blocks(analysis: DelayAnalysis) -> list[Block]:
    sections = [
        Section(
            message("Equilibrium {number}, {kind}", number=i, kind=KIND_NAMES[verdict.kind]),
            _working(analysis, verdict),
            working=True,
        )
        for i, verdict in enumerate(analysis.verdicts, 1)
    ]
    return [_findings(analysis), *sections]


def _findings(analysis: DelayAnalysis) -> Block:
    findings: list[tuple[Status | str, Line]] = []
    for number, verdict in enumerate(analysis.verdicts, 1):
        called = message("{equilibrium} ({number})", equilibrium=equilibria_named(verdict.kind), number=number)
        clause = stability_against(analysis.parameter, verdict, called, _DIGITS)
        findings.append((verdict.status, with_conditions(analysis, verdict, clause)))
    if analysis.gap:
        words = message("The list of equilibria is not proved complete: {reason}.", reason=analysis.gap)
        findings.append((Status.UNDECIDED, words))
    return Points(findings) if findings else Paragraph(message("There is no equilibrium."))


def _working(analysis: DelayAnalysis, verdict: DelayVerdict) -> list[Block]:
    letters = Letters.of(analysis)
    state = separated(equal(variable(name), figure(value)) for name, value in verdict.state.items())
    blocks: list[Block] = [Paragraph(message("At {state}.", state=state))]
    if verdict.reason and verdict.searched:
        blocks.append(Paragraph(message("{clause}.", clause=capitalised(verdict.reason))))
    if verdict.formulas:
        blocks += _factors_in_symbols(verdict, letters)
    if verdict.numbers:
        blocks += _factors_in_numbers(verdict, letters)
    if any(factor.frequency for factor in verdict.numbers):
        blocks += [frequency_table(verdict, letters), _about_the_frequencies(verdict)]
    if verdict.switches:
        blocks.append(switch_table(verdict, _DIGITS))
    if verdict.stability:
        blocks.append(_at_own_delay(analysis, verdict.stability))
    return blocks


def _equal_to_zero(sides: Iterable[Expr]) -> Equations:
    return Equations([(notation("0"), formula(side)) for side in sides])


def _factors_in_symbols(verdict: DelayVerdict, letters: Letters) -> list[Block]:
    factors = [letters.quasipolynomial(factor) for factor in verdict.formulas]
    blocks: list[Block] = [
        Paragraph(message("With each class at rest, the characteristic equation holds where a factor is zero:")),
        _equal_to_zero(factors),
    ]
    in_frequency = list(dict.fromkeys(letters.frequency_polynomial(f) for f in verdict.formulas if f.frequency))
    if in_frequency:
        s, omega = letters.s, letters.omega
        on_axis = notation(f"{s.name} = i*{omega.name}", f"{formula(s).latex} = i\\,{formula(omega).latex}")
        opening = message("With {on_axis}, a root on the imaginary axis needs", on_axis=on_axis)
        blocks += [Paragraph(opening), _equal_to_zero(in_frequency)]
    return blocks + definitions(used_abbreviations([*in_frequency, *factors], verdict.where))


def _factors_in_numbers(verdict: DelayVerdict, letters: Letters) -> list[Block]:
    if verdict.formulas:
        opening = message("At the given values the factors are")
    else:
        opening = message("The factors of the characteristic equation are")
    return [Paragraph(opening), _equal_to_zero(letters.quasipolynomial(rounded(f)) for f in verdict.numbers)]


def _about_the_frequencies(verdict: DelayVerdict) -> Paragraph:
    note = message(
        "By Descartes' rule, the sign changes bound the positive roots. The roots themselves are counted exactly."
    )
    if verdict.searched:
        note = sentences(note, message("The coefficients move with the delay, so this is about the given delay alone."))
    return Paragraph(note)


def _at_own_delay(analysis: DelayAnalysis, stability: Stability) -> Paragraph:
    assert analysis.value is not None
    delay = equal(variable(analysis.parameter), figure(analysis.value))
    verdict = {
        True: message("At {delay} it is stable.", delay=delay),
        False: message("At {delay} it is unstable.", delay=delay),
        None: message("At {delay} its stability is undecided.", delay=delay),
    }[stability.stable]
    roots = separated(figure(root) for root in stability.eigenvalues[:_MOST_ROOTS])
    return Paragraph(sentences(verdict, message("Rightmost roots: {roots}.", roots=roots) if roots else None))
