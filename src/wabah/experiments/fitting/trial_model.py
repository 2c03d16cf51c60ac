"""The model of a fit, with trial values in place of the unknowns."""

from collections.abc import Sequence

import numpy as np

from wabah.experiments.evaluator import with_initial_values_as_parameters
from wabah.experiments.fitting.unknowns import Space
from wabah.model.model import Model
from wabah.simulation.problem import Array


class TrialModel:
    """In `model`, each unknown but the lead is one of the `estimated` parameters, with a value in general position."""

    def __init__(self, model: Model, space: Space) -> None:
        self._space = space
        positions = [i for i, unknown in enumerate(space.unknowns) if not unknown.is_timing]
        model, self.estimated = with_initial_values_as_parameters(model, [space.names[i] for i in positions])
        self._position_of = dict(zip(self.estimated, positions, strict=True))
        self.model = model.in_general_position(
            {name: space.unknowns[i].typical for name, i in self._position_of.items()}
        )

    def parameters(self, names: Sequence[str], points: Array) -> Array:
        """A row for each point, with the values of these parameters, whether they are estimated or not."""
        values = self._space.values(points)
        rows = np.tile([self.model.values[name] for name in names], (len(points), 1))
        for column, name in enumerate(names):
            if name in self._position_of:
                rows[:, column] = values[:, self._position_of[name]]
        return rows
