"""An optimal control problem and the conditions of Pontryagin's principle, as a paper sets them out."""

from collections.abc import Mapping
from fractions import Fraction
from typing import assert_never

from wabah.analysis.references import THE_MODEL
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.settling import settle
from wabah.experiments.control.pontryagin import Characterisation, Conditions, Form
from wabah.literature import LENHART_WORKMAN
from wabah.messages import Message, Reference, listing, message
from wabah.model.expression import ZERO, Expr, number, symbol
from wabah.model.model import Model
from wabah.report.document import Block, Equations, Math, Paragraph, equal, figure, formula, notation, rate_of, variable

# A root that is longer than this gets a name and a line of its own.
_LONGEST_CLIPPED = 70
_THE_COST = Reference("cost", message("the cost"))
_THE_HAMILTONIAN = Reference("hamiltonian", message("the Hamiltonian"))
_END = notation("t_f", "t_{\\mathrm{f}}")


def condition_blocks(model: Model, conditions: Conditions, end_time: float, is_chapter: bool) -> list[Block]:
    """Outside a chapter, the adjoints keep the names that they have in tables and JSON."""
    letters = settle(model).notation
    hamiltonian, cost = variable(letters.letter(Role.HAMILTONIAN)), variable(letters.letter(Role.COST))
    names = {
        adjoint: letters.letter(Role.ADJOINT, state) if is_chapter else adjoint
        for adjoint, state in zip(conditions.adjoint_rates, model.states, strict=True)
    }
    renamed = {adjoint: symbol(name) for adjoint, name in names.items() if name != adjoint}
    rates = [(rate_of(names[old]), _shown(rate, renamed)) for old, rate in conditions.adjoint_rates.items()]
    final_values = listing(
        equal(_at_the_end(variable(names[old])), formula(value)) for old, value in conditions.final_values.items()
    )
    principle = message(
        "Each class has an adjoint, such as {adjoint} for {name}. By Pontryagin's principle, as {source} give it, "
        "optimal controls make this Hamiltonian least at each time:",
        adjoint=variable(next(iter(names.values()))),
        name=variable(model.states[0]),
        source=LENHART_WORKMAN,
    )
    adjoints = message(
        "The rate of each adjoint is minus the derivative of {hamiltonian} in its class:", hamiltonian=_THE_HAMILTONIAN
    )
    blocks: list[Block] = [
        *_problem(model, end_time, cost),
        Paragraph(principle),
        Equations([(hamiltonian, _shown(conditions.hamiltonian, renamed))], ending=".", label=_THE_HAMILTONIAN.label),
        Paragraph(adjoints),
        Equations(rates, ending="."),
        Paragraph(message("The transversality conditions are {conditions}.", conditions=final_values)),
    ]
    for name, characterisation in conditions.controls.items():
        blocks.append(Paragraph(_rule(variable(name), characterisation.form)))
        blocks.append(_formulas(model, name, characterisation, hamiltonian, renamed))
    return blocks


def clipped(model: Model, control: str, root: Expr) -> Expr:
    """min(b, max(a, root)), for the bounds a and b of the control."""
    low, high = (number(Fraction(repr(bound))) for bound in model.controls[control])
    return Expr("min", (high, Expr("max", (low, root))))


def _shown(node: Expr, renamed: Mapping[str, Expr]) -> Math:
    return formula(_with_names(node, renamed))


def _with_names(node: Expr, renamed: Mapping[str, Expr]) -> Expr:
    """Nothing is multiplied out or reordered, so that each rate stands as it was written."""
    if node.name:
        return renamed.get(node.name, node)
    if node.names.isdisjoint(renamed):
        return node
    return Expr(node.op, tuple(_with_names(part, renamed) for part in node.args))


def _at_the_end(of: Math) -> Math:
    return notation(f"{of.text}({_END.text})", f"{of.latex}({_END.latex})")


def _problem(model: Model, end_time: float, cost: Math) -> list[Block]:
    bounds = listing(
        _at_most(_at_most(figure(low), variable(name)), figure(high)) for name, (low, high) in model.controls.items()
    )
    opening = message(
        "We seek controls with {bounds} that, subject to {model} and up to the time {end}, minimise the cost",
        bounds=bounds,
        model=THE_MODEL,
        end=equal(_END, figure(end_time)),
    )
    start, running = figure(model.start_time), formula(model.cost or ZERO)
    opened = notation("integral(", f"\\int_{{{start.latex}}}^{{{_END.latex}}} (")
    total = opened + running + notation(f", {start.text}, {_END.text})", ")\\,dt")
    if not model.final_cost:
        return [Paragraph(opening), Equations([(cost, total)], ending=".", label=_THE_COST.label)]
    total += notation(" + (", "+ (") + formula(model.final_cost) + notation(")")
    closing = message("where the last term is taken at the time {end}.", end=_END)
    return [Paragraph(opening), Equations([(cost, total)], ending=",", label=_THE_COST.label), Paragraph(closing)]


def _at_most(left: Math, right: Math) -> Math:
    return equal(left, right, "<=", "\\le")


def _rule(control: Math, form: Form) -> Message:
    match form:
        case Form.EXPLICIT:
            return message(
                "The control {control} is the zero of this derivative, kept within its bounds:", control=control
            )
        case Form.BANG_BANG:
            return message(
                "The control {control} is at its upper bound where this derivative is negative, and at its lower bound "
                "where it is positive. Where it stays 0, the control is singular:",
                control=control,
            )
        case Form.IMPLICIT:
            return message("The control {control} is at a bound, or at a zero of this derivative:", control=control)
    assert_never(form)


def _formulas(
    model: Model, name: str, characterisation: Characterisation, hamiltonian: Math, renamed: Mapping[str, Expr]
) -> Equations:
    control = variable(name)
    slope = Math(
        f"d{hamiltonian.text}/d{name}", (f"\\frac{{\\partial {hamiltonian.latex}}}{{\\partial {control.latex}}}",)
    )
    rows = [(slope, _shown(characterisation.slope, renamed))]
    if characterisation.root is None:
        return Equations(rows, ending=".")
    root, root_name = _with_names(characterisation.root, renamed), f"{name}_zero"
    is_name_free = root_name not in (*model.states, *model.parameters, *model.definitions)
    if is_name_free and len(formula(root).text) > _LONGEST_CLIPPED:
        rows.append((variable(root_name), formula(root)))
        root = symbol(root_name)
    starred = Math(f"{name}*", (f"{{{control.latex}}}^{{*}}",))
    return Equations([*rows, (starred, formula(clipped(model, name, root)))], ending=".")
