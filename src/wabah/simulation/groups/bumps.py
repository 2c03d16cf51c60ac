"""The shapes of a model with indices, whose landmarks simulation/bumps.py finds."""

from wabah.model.expression import invert
from wabah.simulation.bumps import NONLINEAR, Bumps
from wabah.simulation.groups.elementwise import elementwise
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import Node


def bumps_of(field: Field, start: float, end: float) -> list[Bumps]:
    found = []
    for node in field.program.nodes:
        if part := _shape(node):
            shape, names, values = elementwise(part)
            if node.op == "div":
                shape = invert(shape)
            found.append(Bumps([shape], names, values, start, end))
    return found


def _shape(node: Node) -> Node | None:
    """What `shapes_in` would take from this node; of a quotient, the divisor."""
    if node.op == "div":
        return node.args[1] if node.args[1].inputs == {"time"} else None
    if node.inputs != {"time"}:
        return None
    if node.op == "mul":
        return node if all(_has_power(arg) for arg in node.args) else None
    return node if node.op in NONLINEAR else None


def _has_power(node: Node) -> bool:
    if node.op == "linear":
        return len(node.args) == 1 and _has_power(node.args[0])
    return node.op in ("pow", "exp")
