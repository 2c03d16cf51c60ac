"""Branches of equilibria of a model with indices, followed in the plane of the parameter and the total infected.

Both coordinates are scaled to run to about SIDE. The next point is predicted along the chord through the last two, and
corrected on the line across that chord, so the branch can turn at a fold. The corrector is Newton's method on the
equations of `endemic.py` and the equation of that line. It solves twice with one sparse Jacobian: for the move with
the parameter fixed, and for the move per unit of the parameter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wabah.algebra.budget import charge
from wabah.algebra.newton import Array
from wabah.algebra.sparse import Solver, Spectrum
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.groups.endemic import FLOOR, LONGEST_MOVE, has_converged, residual, residual_jacobian, unknowns
from wabah.analysis.groups.stability import spectrum, verdict
from wabah.analysis.groups.study import GroupStudy

STEP = SIDE / 24
# The normals of the lines on which the parameter is fixed, and on which the total infected is.
FIXED_PARAMETER, FIXED_INFECTED = np.array([1.0, 0.0]), np.array([0.0, 1.0])
_MOST_SAMPLES = 200
_MOST_CORRECTIONS = 25
_NEARLY_GONE, _NEARLY_INFINITE = 1e-3, 1e6


@dataclass(frozen=True, eq=False)
class StateOnBranch:
    """`place` is the parameter's, from 0 to SIDE."""

    study: GroupStudy
    place: float
    state: Array

    @property
    def infected(self) -> float:
        return float(self.state[self.study.infected].sum())

    @property
    def totals(self) -> dict[str, float]:
        return self.study.by_family(self.state)

    @cached_property
    def spectrum(self) -> Spectrum:
        return spectrum(self.study, self.state)

    @property
    def growth(self) -> float:
        """The real part of the rightmost root."""
        return float(self.spectrum.values[0].real) if len(self.spectrum.values) else np.nan

    @property
    def frequency(self) -> float:
        """The imaginary part of the rightmost root."""
        return abs(self.spectrum.values[0].imag)

    @property
    def stable(self) -> bool | None:
        return verdict(self.spectrum, False).stable


class Tracer:
    """The total infected is measured in `unit`, which is set so that it too runs to about SIDE."""

    def __init__(self, study: GroupStudy, span: Span) -> None:
        self.span, self.unit = span, 1.0

        def study_at(place: float) -> GroupStudy:
            charge(8000)
            return study.moved({span.name: span.value(place)})

        self.study_at: Callable[[float], GroupStudy] = lru_cache(8)(study_at)

    def disease_free(self, place: float) -> StateOnBranch | None:
        study = self.study_at(place)
        return None if study.without_disease is None else StateOnBranch(study, place, study.without_disease)

    def in_plane(self, sample: StateOnBranch) -> Array:
        return np.array([sample.place, sample.infected / self.unit])

    def corrected(
        self, first: StateOnBranch, second: StateOnBranch, fraction: float, normal: Array | None = None
    ) -> StateOnBranch | None:
        """The equilibrium on the line across the chord between two samples, this fraction of the way along it."""
        chord = self.in_plane(second) - self.in_plane(first)
        target = self.in_plane(first) + fraction * chord
        state = first.state + fraction * (second.state - first.state)
        positive = np.maximum(state, np.minimum(first.state, second.state) / 4)
        return self.solved(positive, target, chord if normal is None else normal)

    def solved(self, state: Array, target: Array, normal: Array) -> StateOnBranch | None:
        """The equilibrium near this state on the line through the `target` with this `normal`."""
        place = float(np.clip(target[0], 0, SIDE))
        for _ in range(_MOST_CORRECTIONS):
            study = self.study_at(place)
            state = np.maximum(state, FLOOR * study.size)
            moves = self._newton_moves(place, state, with_parameter=bool(normal[1]))
            if moves is None:
                return None
            # The change in the parameter is the one that brings the moved state onto the line.
            rises = moves[:, study.infected] @ state[study.infected] / self.unit
            miss = normal @ (target - self.in_plane(StateOnBranch(study, place, state))) - normal[1] * rises[0]
            change = float(miss / (normal[0] + normal[1] * rises[1]))
            if not abs(change) < SIDE:
                return None
            move = moves[0] + change * moves[1]
            state = state * np.exp(move.clip(-LONGEST_MOVE, LONGEST_MOVE))
            place = float(np.clip(place + change, 0, SIDE))
            if abs(change) < 1e-9 and has_converged(state, move, study.infected):
                return StateOnBranch(self.study_at(place), place, state)
        return None

    def _newton_moves(self, place: float, state: Array, with_parameter: bool) -> Array | None:
        """Two rows of moves in the logarithms: with the parameter fixed, and per unit of the parameter."""
        charge(3000)
        study = self.study_at(place)
        values = residual(study, state)
        own, moves = unknowns(study, state, values), np.zeros((2, len(state)))
        if not np.isfinite(values[own]).all():
            return None
        try:
            solve = Solver(-residual_jacobian(study, state, values)[own][:, own], study.places[own])
            moves[0, own] = solve(values[own])
            if with_parameter:
                shift = 1e-6 if place < SIDE / 2 else -1e-6
                moves[1, own] = solve((residual(self.study_at(place + shift), state) - values)[own] / shift)
        except np.linalg.LinAlgError:
            return None
        return moves

    def onwards(self, seed: StateOnBranch, way: int) -> tuple[list[StateOnBranch], End]:
        """The samples after the seed, as the parameter at first rises (`way` 1) or falls (-1), and why they end."""
        if seed.place == (SIDE if way > 0 else 0):
            return [], End.RANGE
        second = self.solved(seed.state, self.in_plane(seed) + way * 1e-3 * FIXED_PARAMETER, FIXED_PARAMETER)
        if second is None:
            return [], End.STUCK

        samples, step = [seed, second], STEP / 2
        while step > 1e-5 and len(samples) < _MOST_SAMPLES:
            before, here = samples[-2:]
            now = self.in_plane(here)
            chord = now - self.in_plane(before)
            ahead, is_at_the_edge = _chords_ahead(now, chord, step)
            found = self.corrected(before, here, 1 + ahead, FIXED_PARAMETER if is_at_the_edge else None)
            if found is None or np.linalg.norm(self.in_plane(found) - now - ahead * chord) > 0.4 * step:
                step /= 2
                continue
            samples.append(found)
            height = self.in_plane(found)[1]
            if is_at_the_edge:
                return samples[1:], End.RANGE
            if not _NEARLY_GONE < height < _NEARLY_INFINITE:
                return samples[1:], End.BOUNDARY if height < 1 else End.INFINITY
            step = min(1.5 * step, _longest_step(now))
        return samples[1:], End.TOO_LONG if len(samples) == _MOST_SAMPLES else End.STUCK

    def lies_on(self, seed: StateOnBranch, samples: list[StateOnBranch]) -> bool:
        here = self.in_plane(seed)
        distances = np.linalg.norm(np.array(list(map(self.in_plane, samples))) - here, axis=1)
        return bool(distances.min() < _longest_step(here))


def _longest_step(point: Array) -> float:
    return STEP * max(1, point[1] / SIDE)


def _chords_ahead(now: Array, chord: Array, step: float) -> tuple[float, bool]:
    """How far to predict, in lengths of the chord, and whether that reaches the end of the parameter's range."""
    ahead = float(step / np.linalg.norm(chord))
    if chord[1] < 0:
        # Stop short of the point where no one is infected.
        ahead = min(ahead, 0.8 * now[1] / -chord[1])
    if chord[0]:
        edge = SIDE if chord[0] > 0 else 0
        to_the_edge = (edge - now[0]) / chord[0]
        if to_the_edge <= ahead:
            return to_the_edge, True
    return ahead, False
