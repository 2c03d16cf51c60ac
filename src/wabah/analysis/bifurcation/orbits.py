"""The periodic orbits born at a Hopf point, by Fourier collocation of the logarithms of the classes.

In logarithms an epidemic wave is smooth enough for a short Fourier series, and a delay is only a shift of phase.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from wabah.algebra.curves import OnCurve, Walker, settle
from wabah.algebra.newton import Array, VectorField
from wabah.analysis.bifurcation.family import SIDE, Face
from wabah.analysis.bifurcation.floquet import largest_multiplier
from wabah.analysis.bifurcation.normal_forms import null_vectors
from wabah.analysis.bifurcation.points import Crossing
from wabah.analysis.bifurcation.tracing import End
from wabah.model.evaluation import Columns

_FIRST_MESH = 15
_MOST_UNKNOWNS = 800
_MOST_ORBITS = 90
_TAIL = 1e-5
_SMALLEST = 0.01


@dataclass(frozen=True)
class Orbit:
    """`multiplier` is the largest Floquet multiplier in size, apart from the one that is always 1."""

    value: float
    period: float
    lowest: Array
    highest: Array
    multiplier: float
    stable: bool | None


@dataclass(frozen=True)
class OrbitBranch:
    hopf: Crossing
    orbits: tuple[Orbit, ...]
    end: End


def resampled(series: Array, count: int, shift: float = 0) -> Array:
    """A periodic series, one column to a class, at `count` even times that are `shift` periods earlier."""
    spectrum = np.fft.rfft(series, axis=0)
    spectrum *= np.exp(-2j * np.pi * shift * np.arange(len(spectrum)))[:, None]
    return np.fft.irfft(spectrum, count, axis=0) * count / len(series)


@cache
def _differentiation(count: int) -> Array:
    waves = 2j * np.pi * np.arange(count // 2 + 1)[:, None]
    return np.fft.irfft(waves * np.fft.rfft(np.eye(count), axis=0), count, axis=0)


class _Collocation:
    """A point holds the logarithms at each time over the root of their number, the log of the period, and the place
    of the parameter. The phase is fixed by the first harmonic of the class `lead`."""

    def __init__(self, face: Face, lead: int) -> None:
        family = self._family = face.family
        self._present, self._lead, self._size = list(face.support), lead, len(family.states)
        rates, self._rows = [*family.lagged.rates.values(), *family.equations[self._size :]], face.rows
        self._field = VectorField(rates, [*family.states, *family.lagged.at_rest], family.names)
        self._delays = Columns(family.lagged.delays, family.names)
        self._dynamic = 1.0 * (np.array(face.rows) < self._size)

    def logs(self, point: Array) -> Array:
        series = point[:-2].reshape(-1, len(self._present))
        return series * np.sqrt(len(series))

    def packed(self, logs: Array, rest: Sequence[float] | Array) -> Array:
        return np.append(logs.ravel() / np.sqrt(len(logs)), rest)

    def refined(self, here: OnCurve, count: int) -> OnCurve:
        return OnCurve(*(self.packed(resampled(self.logs(v), count), v[-2:]) for v in (here.point, here.tangent)))

    def _along(self, point: Array, count: int) -> tuple[list[float], Array, Array, Array]:
        """The delays in periods, and at `count` times: the classes at each delay, the rates and their slopes."""
        value = self._family.spans[0].value(point[-1])
        shifts = [0.0, *(self._delays(np.array([[value]]))[0] / np.exp(point[-2])).tolist()]
        states = np.zeros((count, len(shifts), self._size))
        for k, shift in enumerate(shifts):
            states[:, k, self._present] = np.exp(resampled(self.logs(point), count, shift))
        rates, slopes = self._field(states.reshape(count, -1), [value])
        return shifts, states, rates, slopes.reshape(count, -1, len(shifts), self._size)

    def _residual(self, point: Array) -> Array:
        logs = self.logs(point)
        rates = self._along(point, len(logs))[2][:, self._rows]
        return (rates / np.exp(logs) - self._dynamic * (_differentiation(len(logs)) @ logs) / np.exp(point[-2])).ravel()

    def __call__(self, point: Array) -> tuple[Array, Array]:
        logs, present = self.logs(point), self._present
        count, width = logs.shape
        shifts, states, rates, slopes = self._along(point, count)
        now, times, classes = states[:, 0, present], np.arange(count), np.arange(width)
        blocks = slopes[:, self._rows][..., present] * states[:, None, :, present] / now[:, :, None, None]
        blocks[:, classes, 0, classes] -= rates[:, self._rows] / now
        matrix = np.zeros((count, width, count, width))
        matrix[:, classes, :, classes] = -self._dynamic[:, None, None] * _differentiation(count) / np.exp(point[-2])
        matrix[times, :, times, :] += blocks[:, :, 0]
        for k, shift in enumerate(shifts[1:], 1):
            matrix += np.einsum("tij,tu->tiuj", blocks[:, :, k], resampled(np.eye(count), count, shift))
        nudges = 1e-6 * np.eye(2, len(point), len(point) - 2)
        rest = [(self._residual(point + nudge) - self._residual(point - nudge)) / 2e-6 for nudge in nudges]
        phase = self.packed(np.outer(np.sin(2 * np.pi * times / count), classes == self._lead), [0, 0])
        top = np.column_stack([matrix.reshape(count * width, -1) * np.sqrt(count), *rest])
        return np.append(self._residual(point), phase @ point), np.vstack([top, phase])

    def harmonics(self, point: Array) -> Array:
        logs = self.logs(point)
        return np.fft.rfft(logs, axis=0)[1:] * 2 / len(logs)

    def orbit(self, point: Array) -> Orbit:
        family, period = self._family, float(np.exp(point[-2]))
        shifts, states, rates, slopes = self._along(point, max(1024, 8 * len(self.logs(point))))
        matrices = slopes[:, family.kept].transpose(2, 0, 1, 3) @ family.embedding * period
        scale = np.where(states[:, 0, family.kept].any(axis=0), states[:, 0, family.kept].mean(axis=0), 1)
        multiplier, error = largest_multiplier(matrices * scale / scale[:, None], shifts, rates[0, family.kept] / scale)
        stable = multiplier < 1 if abs(multiplier - 1) > 3 * error + 1e-9 else None
        extremes = states[:, 0].min(axis=0), states[:, 0].max(axis=0)
        return Orbit(family.spans[0].value(point[-1]), period, *extremes, multiplier, stable)


def follow_orbits(hopf: Crossing) -> OrbitBranch:
    sample, frequency = hopf.sample, hopf.frequency or 1.0
    family, present = sample.face.family, list(sample.face.support)
    system = family.linearised(sample.state, sample.values)
    assert system
    vector = family.embedding @ null_vectors(system.matrix(1j * frequency))[1]
    if np.abs(np.delete(vector, present)).max(initial=0) > 1e-9 * np.abs(vector).max():
        return OrbitBranch(hopf, (), End.OUTSIDE)
    relative = vector[present] / sample.state[present]
    lead = int(np.abs(relative).argmax())
    equations = _Collocation(sample.face, lead)
    wave = np.outer(np.exp(2j * np.pi * np.arange(_FIRST_MESH) / _FIRST_MESH), relative / relative[lead]).real
    direction = equations.packed(wave, [0, 0])
    rest = [np.log(2 * np.pi / frequency), sample.on_curve.point[-1]]
    guess = equations.packed(np.log(sample.state[present]) + 2 * _SMALLEST * wave, rest)
    start = settle(equations, guess, direction / np.linalg.norm(direction))
    if start is None or not 0 <= start.point[-1] <= SIDE:
        return OrbitBranch(hopf, (), End.RANGE if start else End.STUCK)
    points: list[Array] = []
    end = _walk(equations, start, lead, points)
    with np.errstate(all="ignore"):
        return OrbitBranch(hopf, tuple(map(equations.orbit, points)), end)


def _walk(equations: _Collocation, start: OnCurve, lead: int, points: list[Array]) -> End:
    walker = Walker(equations, start, 1, SIDE)
    for _ in range(_MOST_ORBITS):
        here = walker.here
        is_slow = here.point[-2] > start.point[-2] + 0.4 and here.tangent[-2] > 20 * abs(here.tangent[-1])
        harmonics = np.abs(equations.harmonics(here.point))
        if harmonics[-3:].max() > _TAIL * max(harmonics.max(), 0.1):
            finer = equations.refined(here, 2 * int(0.75 * len(equations.logs(here.point))) + 1)
            found = settle(equations, finer.point, finer.tangent) if len(finer.point) <= _MOST_UNKNOWNS else None
            if found is None:
                return End.LONG_PERIOD if is_slow else End.TOO_SHARP
            walker.here = found
            continue
        points.append(here.point)
        size, growth = (equations.harmonics(v)[0, lead].real for v in (here.point, here.tangent))
        longest = min(
            0.1 + 0.25 * size, SIDE / 24 / max(abs(here.tangent[-1]), 1e-9), 0.6 * size / -growth if growth < 0 else 9
        )
        if size < _SMALLEST or walker.is_leaving:
            return End.HOPF if size < _SMALLEST else End.RANGE
        if (is_slow and abs(here.tangent[-1]) < 1e-5) or not walker.advance(longest):
            return End.LONG_PERIOD if is_slow else End.STUCK
    return End.TOO_LONG
