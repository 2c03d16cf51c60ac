"""The `control`, `cost` and `final cost` lines of a model."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from wabah.errors import InputError, Place, did_you_mean
from wabah.model.expression import Expr, number
from wabah.model.model import Model

MOST_CONTROLS = 20


def with_controls(
    model: Model, bounds: Mapping[str, tuple[Place, tuple[float, float]]], costs: Mapping[str, Expr]
) -> Model:
    """Wherever a control is not being steered it has its value in the file; or else 0, or the bound nearest to that."""
    if not bounds and not costs:
        return model
    used = frozenset[str]().union(*(rate.names for rate in model.rates.values()))
    resting: dict[str, Expr] = {}
    for count, (name, (place, (low, high))) in enumerate(bounds.items(), 1):
        if name in model.states or name in model.definitions:
            raise InputError(
                f"{name} has an equation or a definition, so it cannot be a control.", "Steer a parameter.", place
            )
        if name not in used:
            raise InputError(
                f"No equation uses the control {name}.", did_you_mean(name, used, "Put it into a rate."), place
            )
        if count > MOST_CONTROLS:
            raise InputError(f"There are more than the limit of {MOST_CONTROLS} controls.", "Merge some.", place)
        resting |= {} if name in model.given else {name: number(Fraction(repr(min(max(0.0, low), high))))}
    controls = {name: ends for name, (_, ends) in bounds.items()}
    return replace(
        model,
        given={**model.given, **resting},
        controls=controls,
        cost=costs.get("cost"),
        final_cost=costs.get("final cost"),
    )
