"""The `control`, `cost` and `final cost` lines of a model."""

from collections.abc import Mapping
from dataclasses import replace

from wabah.errors import Place
from wabah.model.expression import Expr
from wabah.model.model import Model


def with_controls(
    model: Model, bounds: Mapping[str, tuple[Place, tuple[float, float]]], costs: Mapping[str, Expr]
) -> Model:
    if not bounds and not costs:
        return model
    controls = {name: ends for name, (_, ends) in bounds.items()}
    return replace(model, controls=controls, cost=costs.get("cost"), final_cost=costs.get("final cost"))
