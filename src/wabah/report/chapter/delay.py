"""Stability as a delay grows, in a chapter: a theorem or a computed range for each equilibrium, and a figure."""

from contextlib import suppress

import numpy as np

from wabah.algebra.budget import OverBudget, limited
from wabah.algebra.newton import Array
from wabah.analysis.by_size import stability_against_delay
from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.result import Analysis
from wabah.analysis.status import Status
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.notation import Notation
from wabah.errors import WabahError
from wabah.literature import BREDA_MASET_VERMIGLIO
from wabah.messages import Message, Reference, capitalised, message, sentences, without_advice
from wabah.model.expression import call, symbol
from wabah.report.chapter.delay_equation import Characteristic
from wabah.report.chapter.notes import NOT_PROVED, facts
from wabah.report.chapter.part import Part
from wabah.report.delay_figures import MOST_EQUILIBRIA, growth_figure
from wabah.report.document import Block, Paragraph, Picture, Section, Theorem, equal, figure, notation, variable
from wabah.report.sections.delay.verdicts import (
    called,
    period_at_the_loss,
    stability_against,
    with_conditions,
    with_region,
)
from wabah.report.sections.hypotheses import as_in_a_chapter

_MOST_CLASSES = 100
_MOST_DELAYS = 3
# As shares of the standard budget, for all the delays together.
_FOR_THE_VERDICTS = 1.2
_FOR_THE_FIGURES = 0.6
_DELAYS_DRAWN = 17


def delay_part(analysis: Analysis) -> Part:
    model = analysis.model
    names = [name for name in model.parameters if any(name in delay.names for delay in model.delays)]
    if not names or not analysis.is_at_rest:
        return Part()
    studied = names[:_MOST_DELAYS] if len(model.states) <= _MOST_CLASSES else []
    parts = [_for_one_delay(analysis, name, place, len(studied)) for place, name in enumerate(studied, 1)]
    parts += [Part(undecided=[_too_long(name)]) for name in names[len(studied) :]]
    blocks: list[Block] = []
    for name, part in zip(names, parts, strict=True):
        if part.blocks and len(studied) > 1:
            blocks.append(Section(message("Stability as {delay} grows", delay=variable(name)), part.blocks))
        else:
            blocks += part.blocks
    undecided = [sentence for part in parts for sentence in part.undecided]
    return Part(blocks, undecided, [sentence for part in parts for sentence in part.conclusions])


def _too_long(name: str) -> Message:
    return message(
        "How stability changes as {delay} grows was not studied, because for this model the computation is too long.",
        delay=variable(name),
    )


def _for_one_delay(analysis: Analysis, name: str, place: int, count: int) -> Part:
    """It is at this `place` among `count` delays."""
    try:
        with limited(_FOR_THE_VERDICTS / count):
            found = stability_against_delay(analysis.model, name, None, analysis.request.at)
    except OverBudget:
        return Part(undecided=[_too_long(name)])
    except WabahError as error:
        words = message("How stability changes as {delay} grows could not be computed.", delay=variable(name))
        return Part(undecided=[sentences(words, without_advice(error.cause))])
    if not found.verdicts:
        return Part()

    names_in_use = analysis.system.notation
    blocks: list[Block] = [Paragraph(_opening(found, names_in_use))]
    undecided, factors_before = facts(found.unfinished), 0
    for number, verdict in enumerate(found.verdicts, 1):
        equation = Characteristic(found, verdict, names_in_use, f"delay {place}.{number}", factors_before)
        finding = without_advice(with_conditions(found, verdict, _clause(found, verdict)))
        blocks += equation.in_symbols()
        if verdict.status == Status.UNDECIDED:
            undecided.append(finding)
        elif verdict.status == Status.PROVED and not equation.has_the_root_zero:
            stated = as_in_a_chapter(with_region(found, _clause(found, verdict)), found.conditions, names_in_use.r0)
            blocks += [Theorem(stated, equation.proof(), f"delay {place}.{number}"), *equation.tables()]
            factors_before += len(verdict.numbers)
        else:
            blocks.append(Paragraph(sentences(finding, _how_computed(verdict))))
        blocks += equation.appendix()
    blocks += _figure(found, f"growth {place}", _FOR_THE_FIGURES / count)
    return Part(blocks, undecided, _conclusions(found))


def _opening(found: DelayAnalysis, names: Notation) -> Message:
    s, jacobian = (variable(names.letter(role)) for role in (Role.EIGENVALUE, Role.JACOBIAN))
    return message(
        "We now let the delay {delay} vary, with the other parameters at their given values. An equilibrium is locally "
        "asymptotically stable if every root {root} of its characteristic equation has a negative real part, and "
        "unstable if one has a positive real part. That equation is {equation}, where {jacobian} is the Jacobian at "
        "the equilibrium, with each derivative in a delayed class multiplied by {exponential} for its own delay.",
        equation=notation(
            f"det({s.text}*Id - {jacobian.text}) = 0", f"\\det({s.latex}\\,\\mathrm{{Id}} - {jacobian.latex}) = 0"
        ),
        jacobian=jacobian,
        exponential=call("exp", -(symbol(s.text) * symbol(found.parameter))),
        delay=variable(found.parameter),
        root=s,
    )


def _clause(found: DelayAnalysis, verdict: DelayVerdict) -> Message:
    return stability_against(found.parameter, verdict, called(found, verdict), digits=5)


def _how_computed(verdict: DelayVerdict) -> Message:
    if verdict.searched:
        words = message("This was computed from the rightmost roots along its branch, and holds only over that range.")
        reason = message("{clause}.", clause=capitalised(verdict.reason)) if verdict.reason else None
        return sentences(words, reason)
    return message("This was computed from the delays at which roots cross the imaginary axis.")


def _figure(found: DelayAnalysis, label: str, share: float) -> list[Block]:
    """With as many of the equilibria as the budget allows, from the last, which has the most disease."""
    drawn: list[tuple[DelayVerdict, Array]] = []
    with suppress(OverBudget), limited(share):
        for verdict in reversed(found.verdicts[-MOST_EQUILIBRIA:]):
            rates = verdict.decay_rates(found.end, _DELAYS_DRAWN)
            if np.isfinite(rates[:, 1]).any():
                drawn.insert(0, (verdict, rates))
    if not drawn:
        return []
    delay = variable(found.parameter)
    opening = message(
        "{figure} shows the real part of the rightmost root for {delay} up to {end:.4g}, computed by the method of "
        "{source}.",
        figure=Reference(label, message("the figure")),
        delay=delay,
        end=found.end,
        source=BREDA_MASET_VERMIGLIO,
    )
    caption = message(
        "The real part of the rightmost characteristic root against {delay}. The equilibrium is stable where the "
        "panel is shaded.",
        delay=delay,
    )
    words = sentences(opening, *(_course(found, verdict, rates) for verdict, rates in drawn))
    return [Paragraph(words), Picture(growth_figure(found, drawn), caption, label)]


def _course(found: DelayAnalysis, verdict: DelayVerdict, rates: Array) -> Message:
    real_parts, equilibrium = rates[np.isfinite(rates[:, 1]), 1], called(found, verdict)
    if verdict.critical is not None and verdict.critical <= found.end:
        return message(
            "For {equilibrium} it rises through zero at {critical}.",
            equilibrium=equilibrium,
            critical=equal(variable(found.parameter), figure(verdict.critical, 5)),
        )
    gain = next((low for low, _ in verdict.stable_ranges if 0 < low <= found.end), None)
    if gain is not None and real_parts.min() < 0 < real_parts.max():
        place = equal(variable(found.parameter), figure(gain, 5))
        return message(
            "For {equilibrium} it falls through zero at {critical}.", equilibrium=equilibrium, critical=place
        )
    if f"{real_parts.min():.3g}" == f"{real_parts.max():.3g}":
        return message("For {equilibrium} it stays at {value:.3g}.", equilibrium=equilibrium, value=real_parts[0])
    return message(
        "For {equilibrium} it stays between {lowest:.3g} and {highest:.3g}.",
        equilibrium=equilibrium,
        lowest=real_parts.min(),
        highest=real_parts.max(),
    )


def _conclusions(found: DelayAnalysis) -> list[str]:
    """About each equilibrium that is stable at some delay."""
    conclusions: list[str] = []
    for verdict in found.verdicts:
        if verdict.status != Status.UNDECIDED and verdict.stable_ranges:
            finding = with_conditions(found, verdict, _clause(found, verdict))
            conclusions.append(
                sentences(finding, NOT_PROVED if verdict.status == Status.COMPUTED else None, _meaning(verdict))
            )
    return conclusions


def _meaning(verdict: DelayVerdict) -> Message | None:
    if period := period_at_the_loss(verdict):
        return message(
            "Just past that first loss of stability, small disturbances grow, and oscillate with a period of about "
            "{period:.3g}.",
            period=period,
        )
    return None
