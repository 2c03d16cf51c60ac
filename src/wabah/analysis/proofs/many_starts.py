"""What runs from many starts say of an equilibrium whose global stability no theorem settles.

A globally stable state draws in every solution that starts in the feasible region with all classes positive. So the
model is run from seeded random starts, with the classes spread over four decades, until the slowest mode of the
equilibrium has fallen by a factor of exp(30). A quick method goes first, and only the runs that it does not see
come to rest are followed in full.

A run that has not arrived by then may only be slow, however steady it looks. So a second run starts from a late state
of it, pushed towards the equilibrium. If it lies on another attractor, the second run goes back to the same range of
values, which under slow damping it cannot do.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.settling_runs import SettlingRuns
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.structure.system import System
from wabah.errors import WabahError
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, symbol
from wabah.model.model import Model, initial_name

_STARTS = 24
_DECADES = 4
_DECAY = 30
_MOST_TURNS = 20_000
_LATE_TIMES = 2000
_TOLERANCE = 1e-7
# As shares of the values at rest.
_NEAR = 0.01
_AT_REST = 0.001
_LEAST_SWING = 0.05
_PUSH = 0.05


@dataclass(frozen=True)
class OtherAttractor:
    """The solution from the `start` ends up with the class `watched` between these two values."""

    start: Mapping[str, float]
    watched: str
    lowest: float
    highest: float

    @property
    def is_an_equilibrium(self) -> bool:
        return self.highest - self.lowest <= _NEAR * self.highest


@dataclass(frozen=True)
class Runs:
    """Of `count` runs to the time `until`, so many `arrived` within 1% of the equilibrium, and so many were `lost`:
    they went negative or blew up, or were too stiff or sank too low to follow."""

    count: int
    until: float
    arrived: int
    lost: int
    other_attractor: OtherAttractor | None


def from_many_starts(system: System, target: Equilibrium) -> Runs | None:
    """None if the equilibrium is not known to be stable, or is approached too slowly to wait for."""
    eigenvalues = target.stability.eigenvalues
    if not (target.point and target.stability.stable and eigenvalues) or system.lacking:
        return None
    until = _DECAY / -eigenvalues[0].real
    if until * max(abs(root.imag) for root in eigenvalues) > _MOST_TURNS * 2 * np.pi:
        return None
    rest = np.array([target.point.floats[name] for name in system.states])
    try:
        return _Survey(system, rest, until).runs()
    except WabahError:
        return None


class _Survey:
    def __init__(self, system: System, rest: Array, until: float) -> None:
        self._system, self._rest, self._until = system, rest, until
        # An empty class is measured against the others.
        self._scale = np.where(rest > 0, rest, 1e-3 * rest.max())

    @cached_property
    def _sampler(self) -> Callable[[Array, Array], Array]:
        from wabah.simulation.engine import Sampler
        from wabah.simulation.problem import Problem

        system = self._system
        names = {name: f"{name} at the start" for name in system.states}  # not prose
        given = {initial_name(name): symbol(start) for name, start in names.items()}
        problem = Problem(Model(system.lagged_rates(at_values=True), given | dict.fromkeys(names.values(), ONE)))
        columns = [list(names.values()).index(name) for name in problem.parameters]
        sampler = Sampler(problem, _TOLERANCE)
        # A stiff run is not compiled, and can take longer than all the rest of the analysis. It counts as lost.
        return lambda starts, times: sampler(starts[:, columns], times, even_if_stiff=False)

    def runs(self) -> Runs:
        starts = self._random_starts()
        is_settled, is_broken = self._quickly(starts)
        settled, broken, starts = int(is_settled.sum()), int(is_broken.sum()), starts[~is_settled & ~is_broken]
        if not len(starts):
            return Runs(settled + broken, self._until, settled, broken, None)
        late = self._late_states(starts)
        is_followed = (late >= -1e-9 * self._rest.max()).all(axis=(1, 2))
        has_arrived = is_followed & (np.abs(late[:, -1] - self._rest) <= _NEAR * self._scale).all(axis=1)
        away = np.flatnonzero(is_followed & ~has_arrived)
        other = self._other_attractor(starts[away[0]], late[away[0]]) if len(away) else None
        arrived, lost = settled + int(has_arrived.sum()), broken + int((~is_followed).sum())
        return Runs(settled + broken + len(starts), self._until, arrived, lost, other)

    def _quickly(self, starts: Array) -> tuple[Array, Array]:
        """Which runs come so close to the stable equilibrium that they need not be followed, and which break down."""
        system, rates = self._system, self._system.lagged_rates(at_values=True)
        if any("lag" in rate.ops for rate in rates.values()):
            none = np.zeros(len(starts), dtype=bool)
            return none, none
        weights = [[float(total.weights.get(name, 0)) for name in system.states] for total in system.totals]
        runs = SettlingRuns({name: rates[name] for name in system.states}, np.reshape(weights, (-1, len(self._rest))))
        return runs.follow(starts, self._rest, _AT_REST * self._scale, self._until)

    def _late_states(self, starts: Array) -> Array:
        """In the last quarter of each run, by run, time and class."""
        # Uneven times cannot fall in step with a cycle.
        shares = np.sort(np.random.default_rng(0).uniform(0.75, 1, _LATE_TIMES))
        times = np.tile(self._until * shares, (len(starts), 1))
        return self._sampler(starts, times)

    def _random_starts(self) -> Array:
        """The first has the uninfected classes at rest, and few infected. Each value has three digits."""
        system, random = self._system, np.random.default_rng(0)
        is_infected = np.isin(system.states, system.infected)
        starts = 10 ** random.uniform(-_DECADES, 0, (_STARTS, len(self._rest)))
        for population in system.flows.populations(system.states):
            members = np.isin(system.states, population)
            size = self._rest[members].sum() or self._rest.max()
            starts[:, members] *= size * random.uniform(0.3, 1.5, (_STARTS, 1)) / starts[:, members].sum(1)[:, None]
        starts[0] = self._scale * np.where(is_infected, 10.0**-_DECADES, 1)
        rounded = np.array([[float(f"{value:.3g}") for value in start] for start in starts])
        return np.array([self._made_feasible(start) for start in rounded])

    def _made_feasible(self, start: Array) -> Array:
        """With each conserved total at its level, and the classes under each wall scaled down to keep within it."""
        system = self._system
        for total in system.totals:
            weights = np.array([float(total.weights.get(name, 0)) for name in system.states])
            start = np.where(weights != 0, start * (weights @ self._rest) / (weights @ start), start)
        for wall in system.feasible_region:
            values = system.sample.updated(dict(zip(system.states, start, strict=True)))
            share = evaluate(wall.total / wall.top, values)
            if share > 1 + 1e-9:
                start = np.where(np.isin(system.states, wall.classes), 0.9 * start / share, start)
        return start

    def _other_attractor(self, start: Array, late: Array) -> OtherAttractor | None:
        system = self._system
        distances = np.abs(late - self._rest).max(axis=0) / self._scale
        watched = max((system.states.index(name) for name in system.infected), key=lambda k: distances[k])
        if distances[watched] < _LEAST_SWING:
            return None
        farthest = late[np.abs(late[:, watched] - self._rest[watched]).argmax()]
        again = self._late_states(((1 - _PUSH) * farthest + _PUSH * self._rest)[None])[0, :, watched]
        lowest, highest = float(late[:, watched].min()), float(late[:, watched].max())
        tolerance = _PUSH / 10 * distances[watched] * self._scale[watched]
        if not (abs(again.min() - lowest) < tolerance and abs(again.max() - highest) < tolerance):
            return None
        values = dict(zip(system.states, start.tolist(), strict=True))
        return OtherAttractor(values, system.states[watched], lowest, highest)
