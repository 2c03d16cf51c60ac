"""An optimal control problem and the conditions of Pontryagin's principle, as a paper sets them out."""

from fractions import Fraction
from typing import assert_never

from wabah.experiments.control.pontryagin import Characterisation, Conditions, Form
from wabah.model.expression import ZERO, Expr, number, symbol
from wabah.model.model import Model
from wabah.model.printing import name_latex
from wabah.report.document import (
    Block,
    Equations,
    Inline,
    Math,
    Paragraph,
    equal,
    figure,
    formula,
    joined,
    notation,
    rate_of,
    variable,
)

# A root that is longer than this gets a name and a line of its own.
_LONGEST_CLIPPED = 70


def condition_blocks(model: Model, conditions: Conditions, end_time: float) -> list[Block]:
    final_values = [
        equal(variable(adjoint) + notation("(T)"), formula(value)) for adjoint, value in conditions.final_values.items()
    ]
    blocks: list[Block] = [
        _problem(model, end_time),
        Paragraph("By Pontryagin's principle, optimal controls make this Hamiltonian least at each time:"),
        Equations([(notation("H"), formula(conditions.hamiltonian))]),
        Paragraph("The rate of each adjoint is minus the derivative of the Hamiltonian in its class:"),
        Equations([(rate_of(adjoint), formula(rate)) for adjoint, rate in conditions.adjoint_rates.items()]),
        Paragraph(["The transversality conditions are ", *joined(final_values), "."]),
    ]
    for name, characterisation in conditions.controls.items():
        blocks.append(Paragraph(["The control ", variable(name), _rule(characterisation.form)]))
        blocks.append(_formulas(model, name, characterisation))
    return blocks


def clipped(model: Model, control: str, root: Expr) -> Expr:
    """min(b, max(a, root)), for the bounds a and b of the control."""
    low, high = (number(Fraction(repr(bound))) for bound in model.controls[control])
    return Expr("min", (high, Expr("max", (low, root))))


def _problem(model: Model, end_time: float) -> Paragraph:
    bounds = [
        _at_most(_at_most(figure(low), variable(name)), figure(high)) for name, (low, high) in model.controls.items()
    ]
    end = equal(notation("T"), figure(end_time))
    line: list[Inline] = ["The cost is the integral of ", formula(model.cost or ZERO), " up to ", end]
    line += [", with ", *joined(bounds), "."]
    if model.final_cost:
        line += [" At the end, ", formula(model.final_cost), " is added."]
    return Paragraph(line)


def _at_most(left: Math, right: Math) -> Math:
    return equal(left, right, "<=", "\\le")


def _rule(form: Form) -> str:
    match form:
        case Form.EXPLICIT:
            return " is the zero of this derivative, kept within its bounds:"
        case Form.BANG_BANG:
            return (
                " is at its upper bound where this derivative is negative, and at its lower bound where "
                "it is positive. Where it stays 0, the control is singular:"
            )
        case Form.IMPLICIT:
            return " is at a bound, or at a zero of this derivative:"
    assert_never(form)


def _formulas(model: Model, name: str, characterisation: Characterisation) -> Equations:
    slope = Math(f"dH/d{name}", (f"\\frac{{\\partial H}}{{\\partial {name_latex(name)}}}",))
    rows = [(slope, formula(characterisation.slope))]
    root = characterisation.root
    if root is None:
        return Equations(rows)
    root_name = f"{name}_zero"
    is_name_free = root_name not in (*model.states, *model.parameters, *model.definitions)
    if is_name_free and len(formula(root).text) > _LONGEST_CLIPPED:
        rows.append((variable(root_name), formula(root)))
        root = symbol(root_name)
    starred = Math(f"{name}*", (f"{{{name_latex(name)}}}^{{*}}",))
    return Equations([*rows, (starred, formula(clipped(model, name, root)))])
