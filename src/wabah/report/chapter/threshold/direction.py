"""What the signs of a and b say: whether the bifurcation is forward or backward, and for which parameters."""

from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.readable import shows_its_sign
from wabah.analysis.questions.threshold import direction_statement
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.analysis.threshold_working import ThresholdWorking
from wabah.messages import Message, Reference, message, sentences
from wabah.model.expression import Expr, symbol
from wabah.report.chapter.threshold.coefficients import a_in_parameters, letters_of_the_coefficients
from wabah.report.chapter.threshold.critical_value import (
    at_the_threshold,
    critical_value,
    may_not_be_positive,
    r0_is_one,
)
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Paragraph,
    equal,
    figure,
    notation,
    variable,
)

_ZERO = notation("0")


def direction_blocks(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> list[Block]:
    """What holds in general, and then the numbers."""
    a, b = letters_of_the_coefficients(writing)
    general = [
        _sign_of_b(writing, threshold, working),
        message(
            "The bifurcation is forward, with the small endemic equilibria on the side {above}, if {negative}, and "
            "backward if {positive}.",
            above=equal(writing.r0, notation("1"), ">"),
            negative=equal(a, _ZERO, "<"),
            positive=equal(a, _ZERO, ">"),
        ),
    ]
    numbers = []
    if threshold.a is not None and threshold.b is not None:
        numbers.append(
            message(
                "With the other values as given, {a} and {b}.",
                a=equal(a, figure(threshold.a, 5)),
                b=equal(b, figure(threshold.b, 5)),
            )
        )
    if threshold.direction:
        statement = direction_statement(writing.analysis, threshold)
        if statement.is_general:
            general.append(writing.sentence(_in_general(writing, threshold, working), statement, True))
        elif threshold.direction == "forward":
            numbers.append(writing.sentence(message("So at these values the bifurcation is forward"), statement, True))
        else:
            numbers.append(writing.sentence(message("So at these values the bifurcation is backward"), statement, True))
    if writing.system.has_delay:
        numbers.append(
            message("With a delay this gives the side on which endemic equilibria exist, and not their stability.")
        )
    formulas = threshold.formulas
    if formulas is None or formulas.condition is None:
        return [Paragraph(sentences(*general, *numbers))]
    # A condition whose sign is plain, such as a negative parameter, would only puzzle the reader.
    conditions = [own for own in (working.condition, formulas.condition) if own and not _is_never_met(writing, own)]
    if not conditions:
        return [Paragraph(sentences(*general, *numbers))]
    words, inequality = _condition(writing, formulas, conditions[0])
    return [Paragraph(sentences(*general, words)), inequality, *([Paragraph(sentences(*numbers))] if numbers else [])]


def _is_never_met(writing: Writing, condition: Expr) -> bool:
    has_only_parameters = condition.names <= {*writing.system.model.parameters}
    return has_only_parameters and writing.system.plain_signs.of(condition) == Sign.NEGATIVE


def _sign_of_b(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> Message | None:
    _, b = letters_of_the_coefficients(writing)
    parameter, positive = variable(threshold.parameter), equal(b, _ZERO, ">")
    if working.b_is_positive:
        clause = message("Here {positive}, as the theorem requires", positive=positive)
        return writing.sentence(clause, working.b_is_positive.for_all(b), could_pass_for_general=True)
    if threshold.b is not None and threshold.b > 0:
        return message("At the given values {positive}, as the theorem requires.", positive=positive)
    return message("The sign of {b} says whether {r0} rises with {parameter}.", b=b, r0=writing.r0, parameter=parameter)


def _in_general(writing: Writing, threshold: Threshold, working: ThresholdWorking) -> Message:
    formulas = threshold.formulas
    assert formulas
    a, _ = letters_of_the_coefficients(writing)
    is_forward = threshold.direction == "forward"
    sign = equal(a, _ZERO, "<" if is_forward else ">")
    written = a_in_parameters(formulas, working)
    if written is not None and shows_its_sign(writing.system, written, formulas.premises):
        reason = message("The formula shows that {sign}", sign=sign)
    else:
        reason = message("Expanding {a} in the parameters shows that {sign}", a=a, sign=sign)
    critical = critical_value(writing, threshold, working)
    if critical is not None and may_not_be_positive(writing, critical):
        positive = equal(at_the_threshold(writing, symbol(threshold.parameter)), _ZERO, ">")
        if is_forward:
            return message("{reason}, so the bifurcation is forward whenever {case}", reason=reason, case=positive)
        return message("{reason}, so the bifurcation is backward whenever {case}", reason=reason, case=positive)
    if is_forward:
        return message("{reason}, so the bifurcation is forward", reason=reason)
    return message("{reason}, so the bifurcation is backward", reason=reason)


def _condition(writing: Writing, formulas: ThresholdFormulas, condition: Expr) -> tuple[Message, Equations]:
    shown = Reference("backward", message("the inequality below"))
    clause = message(
        "The bifurcation is backward if {inequality} holds at {at_one}, and forward if the opposite strict inequality "
        "does",
        inequality=shown,
        at_one=r0_is_one(writing),
    )
    words = writing.sentence(clause, formulas.premises.for_all(condition), could_pass_for_general=True)
    if condition.op == "neg":
        return words, Equations([(at_the_threshold(writing, -condition), _ZERO)], ["<"], ".", shown.label)
    return words, Equations([(at_the_threshold(writing, condition), _ZERO)], [">"], ".", shown.label)
