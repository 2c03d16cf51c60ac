"""The equations of a periodic orbit, by Fourier collocation of the logarithms of the classes.

Measure time in periods T, and let u = ln x be the trigonometric polynomial through its values at an odd number N of
equally spaced times. At each of those times, for each class i that is present,

    f_i(x(t), x(t - tau_1/T), ...) / x_i  -  u_i'(t) / T  =  0.

Where a conserved total takes the place of a rate, the term in u_i' is left out. In logarithms an epidemic wave is
smooth enough for a short series, and a delay is only a shift of phase.

A shift in time would give another solution. So one more equation fixes the phase: the first harmonic of one class, the
lead, is a pure cosine. The coefficient of that cosine serves as the amplitude of the orbit.

A point z holds the values u/sqrt(N), then ln T, then the place of the parameter. Dividing by sqrt(N) keeps distances
the same when N changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from wabah.algebra.budget import charge
from wabah.algebra.curves import CurvePoint
from wabah.algebra.newton import Array, VectorField
from wabah.analysis.bifurcation.face import Face
from wabah.model.evaluation import Columns

# Indices in z.
LOG_PERIOD, PLACE = -2, -1

_DIFFERENCE_STEP = 1e-6


def resampled(series: Array, count: int, delay: float = 0) -> Array:
    """A periodic series, one column to a class, at `count` equally spaced times that are `delay` periods earlier."""
    spectrum = np.fft.rfft(series, axis=0)
    spectrum *= np.exp(-2j * np.pi * delay * np.arange(len(spectrum)))[:, None]
    return np.fft.irfft(spectrum, count, axis=0) * count / len(series)


@cache
def _differentiation_matrix(count: int) -> Array:
    factors = 2j * np.pi * np.arange(count // 2 + 1)[:, None]
    return np.fft.irfft(factors * np.fft.rfft(np.eye(count), axis=0), count, axis=0)


@dataclass(frozen=True)
class AlongOrbit:
    """The model at equally spaced times t on an orbit. The `delays` are in periods, and the first is 0.

    `states[t, k, j]` is class j at delay k, `rates[t, i]` is equation i of the family, and `derivatives[t, i, k, j]`
    is the derivative of the one in the other.
    """

    delays: list[float]
    states: Array
    rates: Array
    derivatives: Array


class Collocation:
    """The equations on one face. `lead` is a position in its support."""

    def __init__(self, face: Face, lead: int) -> None:
        self.family = family = face.family
        self._present = list(face.support)
        self._rows = face.rows
        self._lead = lead
        totals = family.equations[len(family.states) :]
        variables = [*family.states, *family.lagged.at_rest]
        self._field = VectorField([*family.lagged.rates.values(), *totals], variables, family.names)
        self._delays = Columns(family.lagged.delays, family.names)
        self._is_rate = (np.array(face.rows) < len(family.states)).astype(float)

    def logarithms(self, z: Array) -> Array:
        """u, with a row for each time."""
        scaled = z[:LOG_PERIOD].reshape(-1, len(self._present))
        return scaled * np.sqrt(len(scaled))

    def coordinates(self, u: Array, log_period_and_place: Sequence[float] | Array) -> Array:
        return np.append(u.ravel() / np.sqrt(len(u)), log_period_and_place)

    def value(self, z: Array) -> float:
        """Of the parameter."""
        return self.family.spans[0].value(z[PLACE])

    def harmonics(self, z: Array) -> Array:
        """The complex amplitudes of the harmonics 1, 2, ... of u, with a column for each class."""
        u = self.logarithms(z)
        return np.fft.rfft(u, axis=0)[1:] * 2 / len(u)

    def amplitude(self, z: Array) -> float:
        """It is linear in z, so for a tangent it gives the rate at which the amplitude changes."""
        return self.harmonics(z)[0, self._lead].real

    def on_mesh(self, point: CurvePoint, count: int) -> CurvePoint:
        """The same orbit and tangent, at another number of times."""
        z, tangent = (
            self.coordinates(resampled(self.logarithms(vector), count), vector[LOG_PERIOD:])
            for vector in (point.z, point.tangent)
        )
        return CurvePoint(z, tangent)

    def along(self, z: Array, count: int) -> AlongOrbit:
        value, classes = self.value(z), len(self.family.states)
        (in_time_units,) = self._delays(np.array([[value]]))
        delays = [0.0, *(in_time_units / np.exp(z[LOG_PERIOD])).tolist()]
        states = np.zeros((count, len(delays), classes))
        for k, delay in enumerate(delays):
            states[:, k, self._present] = np.exp(resampled(self.logarithms(z), count, delay))
        rates, derivatives = self._field(states.reshape(count, -1), [value])
        return AlongOrbit(delays, states, rates, derivatives.reshape(count, -1, len(delays), classes))

    def __call__(self, z: Array) -> tuple[Array, Array]:
        """The collocation equations and then the phase condition, and their Jacobian in z."""
        charge(700 + len(z) ** 2 / 20)
        count, width = self.logarithms(z).shape
        in_logarithms = self._jacobian_in_logarithms(z) * np.sqrt(count)
        # The period and the parameter also move the delays, so their columns are taken by central differences.
        steps = _DIFFERENCE_STEP * np.eye(2, len(z), len(z) - 2)
        last_columns = [(self._residual(z + dz) - self._residual(z - dz)) / (2 * _DIFFERENCE_STEP) for dz in steps]

        sine = np.sin(2 * np.pi * np.arange(count) / count)
        phase = self.coordinates(np.outer(sine, np.arange(width) == self._lead), [0, 0])
        jacobian = np.vstack([np.column_stack([in_logarithms, *last_columns]), phase])
        return np.append(self._residual(z), phase @ z), jacobian

    def _residual(self, z: Array) -> Array:
        u = self.logarithms(z)
        f = self.along(z, len(u)).rates[:, self._rows]
        du_dt = _differentiation_matrix(len(u)) @ u
        return (f / np.exp(u) - self._is_rate * du_dt / np.exp(z[LOG_PERIOD])).ravel()

    def _jacobian_in_logarithms(self, z: Array) -> Array:
        count, width = self.logarithms(z).shape
        times, classes, present = np.arange(count), np.arange(width), self._present
        orbit = self.along(z, count)
        x = orbit.states[:, 0, present]
        # local[t, i, k, j] is the derivative of f_i/x_i at time t in the logarithm of class j at delay k.
        derivatives = orbit.derivatives[:, self._rows][..., present]
        local = derivatives * orbit.states[:, None, :, present] / x[:, :, None, None]
        local[:, classes, 0, classes] -= orbit.rates[:, self._rows] / x

        # matrix[t, i, r, j] is the derivative of equation i at time t in u_j at time r.
        matrix = np.zeros((count, width, count, width))
        differentiation = _differentiation_matrix(count)
        matrix[:, classes, :, classes] = -self._is_rate[:, None, None] * differentiation / np.exp(z[LOG_PERIOD])
        matrix[times, :, times, :] += local[:, :, 0]
        for k, delay in enumerate(orbit.delays[1:], 1):
            matrix += np.einsum("tij,tr->tirj", local[:, :, k], resampled(np.eye(count), count, delay))
        return matrix.reshape(count * width, -1)
