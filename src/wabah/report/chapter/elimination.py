"""The endemic equilibrium, derived from the numbered equations one class at a time."""

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.equilibria.readable import shows_its_sign
from wabah.analysis.equilibria.successive import Elimination, Step
from wabah.analysis.references import THE_ENDEMIC_EQUILIBRIUM, THE_MODEL, equation_of
from wabah.messages import Message, listing, message, sentences
from wabah.report.chapter.writing import Writing
from wabah.report.document import Block, Equations, Math, Paragraph, equal, formula, notation, variable

_ZERO = notation("0")


def elimination_blocks(writing: Writing, found: Equilibrium, elimination: Elimination) -> list[Block]:
    """Steps with short results run on in the text, and the others are displayed."""
    assert found.form
    words = [
        message(
            "For an equilibrium with {positive}, set the right sides of {model} to zero.",
            positive=_positive(writing, elimination),
            model=THE_MODEL,
        )
    ]
    blocks: list[Block] = []
    for step in elimination.steps:
        left, forms = _star(writing, step.state), [writing.shown(form) for form in step.forms]
        if step.linear and step.source:
            coefficient, constant = step.linear
            lead = message(
                "Substituting into {equation}, and collecting the terms in {name}, gives",
                equation=equation_of(step.source),
                name=left,
            )
            product = writing.shown(coefficient * writing.notation.endemic_value(step.state))
            blocks += [Paragraph(sentences(*words, lead)), Equations([(product, writing.shown(constant))], ending=".")]
            words = []
        elif step.uses_earlier or len(forms) > 1:
            sides = forms[0] if len(forms) == 1 else equal(forms[0], forms[1])
            blocks += [Paragraph(sentences(*words, _lead(writing, step))), Equations([(left, sides)], ending=".")]
            words = []
        else:
            words.append(message("{lead} {result}.", lead=_lead(writing, step), result=equal(left, forms[0])))
    words.append(message("So {equilibrium} is given by", equilibrium=writing.called(found)))
    rows = [(_star(writing, state), value) for state, value in elimination.values.items()]
    display = writing.display(rows, found.form.where, THE_ENDEMIC_EQUILIBRIUM.label)
    return [*blocks, Paragraph(sentences(*words)), *display]


def _star(writing: Writing, state: str) -> Math:
    return formula(writing.notation.endemic_value(state))


def _positive(writing: Writing, elimination: Elimination) -> Message:
    states = elimination.positive or writing.system.infected[:1]
    return listing(equal(variable(state), _ZERO, ">") for state in states)


def _lead(writing: Writing, step: Step) -> Message:
    if step.source is None:
        return message("The conserved total then gives")
    equation = equation_of(step.source)
    if step.divisors:
        divisors = listing(_star(writing, state) for state in step.divisors)
        if step.uses_earlier:
            return message(
                "Substituting into {equation}, and dividing by {classes}, gives", equation=equation, classes=divisors
            )
        return message("Dividing {equation} by {classes} gives", equation=equation, classes=divisors)
    if step.uses_earlier:
        return message("Substituting into {equation} gives", equation=equation)
    return message("From {equation},", equation=equation)


def uniqueness(writing: Writing, elimination: Elimination) -> Message:
    positive = _positive(writing, elimination)
    if writing.system.totals:
        clause = message(
            "Each step solved a linear equation whose coefficient is not zero, so no other non-negative equilibrium "
            "with the same totals has {positive}",
            positive=positive,
        )
    else:
        clause = message(
            "Each step solved a linear equation whose coefficient is not zero, so no other non-negative equilibrium "
            "has {positive}",
            positive=positive,
        )
    return writing.sentence(clause, elimination.premises.for_all(elimination), could_pass_for_general=True)


def without_the_first_class(writing: Writing, elimination: Elimination) -> Message | None:
    if not elimination.one_class_decides:
        return None
    first, *others = writing.system.infected
    zeros = listing(equal(variable(state), _ZERO) for state in others)
    return message(
        "If instead {absent}, the first steps give {zeros}, so no one is infected.",
        absent=equal(variable(first), _ZERO),
        zeros=zeros,
    )


def positivity(writing: Writing, found: Equilibrium, elimination: Elimination) -> Message | None:
    premises = elimination.above_threshold
    if premises is None:
        return None
    name, above = writing.name_of(found), equal(writing.r0, notation("1"), ">")
    if all(shows_its_sign(writing.system, value, premises) for value in elimination.values.values()):
        clause = message(
            "By the signs of these formulas, every class of {name} is positive exactly when {above}",
            name=name,
            above=above,
        )
    else:
        clause = message(
            "Expanding the differences in these formulas shows that every class of {name} is positive exactly when "
            "{above}",
            name=name,
            above=above,
        )
    return writing.sentence(clause, premises.for_all(elimination), could_pass_for_general=True)
