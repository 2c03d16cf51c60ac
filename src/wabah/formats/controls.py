"""The `control`, `cost` and `final cost` lines of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from wabah.errors import InputError, Place, did_you_mean
from wabah.messages import message
from wabah.model.expression import Expr, names_in, number
from wabah.model.model import Model

MOST_CONTROLS = 20


@dataclass(frozen=True)
class Control:
    place: Place
    bounds: tuple[float, float]


def with_controls(model: Model, controls: Mapping[str, Control], costs: Mapping[str, Expr]) -> Model:
    """Wherever a control is not being steered it has its value in the file; or else 0, or the bound nearest to that."""
    if not controls and not costs:
        return model
    used = names_in(model.rates.values())
    given = dict(model.given)
    for count, (name, control) in enumerate(controls.items(), 1):
        if name in model.states or name in model.definitions:
            cause = message("{name} has an equation or a definition, so it cannot be a control.", name=name)
            raise InputError(cause, message("Steer a parameter."), control.place)
        if name not in used:
            remedy = did_you_mean(name, used, message("Put it into a rate."))
            raise InputError(message("No equation uses the control {name}.", name=name), remedy, control.place)
        if count > MOST_CONTROLS:
            cause = message("There are more than the limit of {limit} controls.", limit=MOST_CONTROLS)
            raise InputError(cause, message("Merge some."), control.place)
        if name not in given:
            low, high = control.bounds
            given[name] = number(Fraction(repr(min(max(0.0, low), high))))
    return replace(
        model,
        given=given,
        controls={name: control.bounds for name, control in controls.items()},
        cost=costs.get("cost"),
        final_cost=costs.get("final_cost"),
    )
