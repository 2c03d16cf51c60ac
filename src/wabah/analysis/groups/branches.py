"""Branches of equilibria of a model with indices, followed in the plane of the parameter and the total infected."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.sparse import Solver, Spectrum
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.groups.endemic import FLOOR, condition_slopes, conditions, is_settled, unknowns
from wabah.analysis.groups.stability import spectrum, verdict
from wabah.analysis.groups.study import GroupStudy

STEP = SIDE / 24
_MOST_SAMPLES = 200
_NEARLY_GONE = 1e-3


@dataclass(frozen=True, eq=False)
class StateOnBranch:
    """`place` is the parameter's, from 0 to SIDE."""

    study: GroupStudy
    place: float
    state: Array

    @property
    def infected(self) -> float:
        return float(self.state[self.study.infected].sum())

    @cached_property
    def spectrum(self) -> Spectrum:
        return spectrum(self.study, self.state)

    @property
    def growth(self) -> float:
        return float(self.spectrum.values[0].real) if len(self.spectrum.values) else np.nan

    @property
    def stable(self) -> bool | None:
        return verdict(self.spectrum, False).stable


class Tracer:
    """The total infected is measured in `unit`, which is set so that it too runs to about SIDE."""

    def __init__(self, study: GroupStudy, span: Span) -> None:
        self.span, self.unit = span, 1.0
        self.study_at: Callable[[float], GroupStudy] = lru_cache(8)(
            lambda place: study.moved({span.name: span.value(place)})
        )

    def healthy(self, place: float) -> StateOnBranch | None:
        study = self.study_at(place)
        return None if study.without_disease is None else StateOnBranch(study, place, study.without_disease)

    def spot(self, sample: StateOnBranch) -> Array:
        return np.array([sample.place, sample.infected / self.unit])

    def corrected(
        self, first: StateOnBranch, second: StateOnBranch, fraction: float, normal: Array | None = None
    ) -> StateOnBranch | None:
        """The equilibrium on the line across the chord between two samples, this fraction of the way along it."""
        start, chord = self.spot(first), self.spot(second) - self.spot(first)
        target, normal = start + fraction * chord, chord if normal is None else normal
        state = first.state + fraction * (second.state - first.state)
        return self.solved(np.maximum(state, np.minimum(first.state, second.state) / 4), target, normal)

    def solved(self, state: Array, target: Array, normal: Array) -> StateOnBranch | None:
        place = float(np.clip(target[0], 0, SIDE))
        for _ in range(25):
            study, shift = self.study_at(place), 1e-6 if place < SIDE / 2 else -1e-6
            state = np.maximum(state, FLOOR * study.size)
            values = conditions(study, state)
            own, moves = unknowns(study, state, values), np.zeros((2, len(state)))
            if not np.isfinite(values[own]).all():
                return None
            try:
                solve = Solver(-condition_slopes(study, state, values)[own][:, own], study.places[own])
                moves[0, own] = solve(values[own])
                if normal[1]:
                    moves[1, own] = solve((conditions(self.study_at(place + shift), state) - values)[own] / shift)
            except np.linalg.LinAlgError:
                return None
            rises = moves[:, study.infected] @ state[study.infected] / self.unit
            miss = normal @ (target - self.spot(StateOnBranch(study, place, state))) - normal[1] * rises[0]
            change = float(miss / (normal[0] + normal[1] * rises[1]))
            move = moves[0] + change * moves[1]
            if not abs(change) < SIDE:
                return None
            state, place = state * np.exp(move.clip(-2, 2)), float(np.clip(place + change, 0, SIDE))
            if abs(change) < 1e-9 and is_settled(state, move, study.infected):
                return StateOnBranch(self.study_at(place), place, state)
        return None

    def onwards(self, seed: StateOnBranch, way: int) -> tuple[list[StateOnBranch], End]:
        """The samples after the seed, as the parameter at first rises or falls."""
        across = np.array([1.0, 0.0])
        if seed.place == (SIDE if way > 0 else 0):
            return [], End.RANGE
        second = self.solved(seed.state, self.spot(seed) + way * 1e-3 * across, across)
        samples, step = [seed, *([second] if second else [])], STEP / 2
        while second and step > 1e-5 and len(samples) < _MOST_SAMPLES:
            (before, here), (last, now) = samples[-2:], map(self.spot, samples[-2:])
            chord = now - last
            fraction = min(step / np.linalg.norm(chord), 0.8 * now[1] / -chord[1] if chord[1] < 0 else np.inf)
            to_edge = ((SIDE if chord[0] > 0 else 0) - now[0]) / chord[0] if chord[0] else np.inf
            found = self.corrected(before, here, 1 + min(fraction, to_edge), across if to_edge <= fraction else None)
            if found is None or np.linalg.norm(self.spot(found) - now - min(fraction, to_edge) * chord) > 0.4 * step:
                step /= 2
                continue
            samples.append(found)
            height, step = self.spot(found)[1], min(1.5 * step, STEP * max(1, now[1] / SIDE))
            if to_edge <= fraction or not _NEARLY_GONE < height < 1e6:
                return samples[1:], End.RANGE if to_edge <= fraction else End.BOUNDARY if height < 1 else End.INFINITY
        return samples[1:], End.TOO_LONG if len(samples) == _MOST_SAMPLES else End.STUCK

    def lies_on(self, seed: StateOnBranch, samples: list[StateOnBranch]) -> bool:
        spots = np.array(list(map(self.spot, samples)))
        return bool(np.linalg.norm(spots - self.spot(seed), axis=1).min() < STEP * max(1, self.spot(seed)[1] / SIDE))
