"""Values of the constants at which a search is tried in floats, before it does any algebra."""

from collections.abc import Callable, Sequence

import numpy as np

from wabah.algebra.linear_programs import Floats
from wabah.checker.setting import State
from wabah.model.evaluation import Columns
from wabah.model.expression import Expr, names_in

_DRAWS = 200
_MOST_SAMPLES = 24
# In powers of ten, either way.
_SPREAD = 1.3


class Samples:
    """Points at which some constants are `positive`. The first is the one that is `given`, if it is such a point."""

    def __init__(
        self, constants: Sequence[Expr], positive: Sequence[Expr], given: Callable[[str], float], state: State
    ) -> None:
        self._names, self._state = sorted(names_in([*constants, *positive]) - state.keys()), state
        centre = np.array([given(name) for name in self._names])
        self._random = np.random.default_rng(0)
        draws = 10 ** self._random.uniform(-_SPREAD, _SPREAD, (_DRAWS if self._names else 0, len(centre)))
        draws[::2] *= np.where(np.isfinite(centre), centre, 1)
        points = np.vstack([centre, draws])
        values = Columns(positive, self._names)(points)
        self._points = points[np.all((values > 0) & np.isfinite(values), axis=1)][:_MOST_SAMPLES]
        self._values: dict[Expr, Floats] = {}

    def __len__(self) -> int:
        return len(self._points)

    def __call__(self, constant: Expr) -> Floats:
        if constant not in self._values:
            self._values[constant] = Columns([constant], self._names)(self._points)[:, 0]
        return self._values[constant]

    def seems_positive(self, function: Expr) -> bool:
        """A function of the classes, at the first sample and states that lie far around the equilibrium."""
        rest = np.array([self(value)[0] for value in self._state.values()])
        states = rest * 10 ** self._random.uniform(-4, 4, (_MOST_SAMPLES, len(rest)))
        points = np.hstack([np.tile(self._points[0], (len(states), 1)), states])
        values = Columns([function], [*self._names, *self._state])(points)
        return bool(np.any(values > 0) and not np.any(values < 0))
