"""The value of the bifurcation parameter at which R0 = 1, and formulas that are taken there."""

from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.readable import differences
from wabah.analysis.structure.letters import Role
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_working import ThresholdWorking
from wabah.literature import CASTILLO_CHAVEZ_SONG
from wabah.messages import message, sentences
from wabah.model.calculus import substitute
from wabah.model.expression import Expr, symbol
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Math,
    Paragraph,
    equal,
    figure,
    formula,
    notation,
    variable,
)


def critical_value_blocks(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    star = at_the_threshold(writing, symbol(threshold.parameter))
    critical = critical_value(writing, threshold, working)
    opening = message(
        "The theorem of {work} gives the direction of the bifurcation at {at_one}. Take {parameter} as the "
        "bifurcation parameter, and let {star} be its value there.",
        work=CASTILLO_CHAVEZ_SONG,
        at_one=r0_is_one(writing),
        parameter=variable(threshold.parameter),
        star=star,
    )
    value = None
    if threshold.value is not None:
        value = message("With the other values as given, {value}.", value=equal(star, figure(threshold.value)))
    if critical is None:
        return [Paragraph(sentences(opening, value))]
    lead = Paragraph(sentences(opening, message("Solving {at_one} gives", at_one=r0_is_one(writing))))
    proviso = None
    if may_not_be_positive(writing, critical):
        proviso = message("provided that this is positive. What follows is about the parameters for which it is.")
    display = Equations([(star, writing.shown(critical))], ending="," if proviso else ".")
    return [lead, display, *([Paragraph(sentences(proviso, value))] if proviso or value else [])]


def critical_value(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> Expr | None:
    """Of its two forms, the one with fewer differences."""
    forms = [writing.analysis.reproduction.threshold_formulas.get(threshold.parameter), working.critical]
    return min(filter(None, forms), key=lambda form: len(differences(form)), default=None)


def may_not_be_positive(writing: Writing, critical: Expr) -> bool:
    sign = writing.system.plain_signs.of(writing.notation.unabbreviated(critical))
    return sign != Sign.POSITIVE or bool(differences(critical))


def at_the_threshold(writing: Writing, node: Expr) -> Math:
    """A formula at the threshold: the parameter has its star, and an entry of a vector has its class as a subscript."""
    assert writing.analysis.threshold
    names, parameter = writing.notation, writing.analysis.threshold.parameter
    starred = substitute(names.in_named_sums(node), {parameter: names.endemic_value(parameter)})
    entries = {
        names.letter(role, state): symbol(f"{names.letter(role)}@{state}")
        for role in (Role.RIGHT_NULL_VECTOR, Role.LEFT_NULL_VECTOR)
        for state in writing.system.states
        if "[" not in state
    }
    return Math(formula(starred).text, formula(substitute(starred, entries)).pieces)


def r0_is_one(writing: Writing) -> Math:
    return equal(writing.r0, notation("1"))
