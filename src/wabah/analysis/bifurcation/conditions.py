"""The systems that define a curve in two parameters: the conditions of rest, and one more."""

from abc import ABC, abstractmethod

import numpy as np

from wabah.algebra.curves import OnCurve
from wabah.algebra.delay_roots import newton_root
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import Face
from wabah.analysis.bifurcation.normal_forms import null_vectors
from wabah.analysis.bifurcation.tracing import End

_NUDGE = 1e-6


class Condition(ABC):
    """A point is one of the face, after `extra` unknowns of the condition's own."""

    extra = 0

    def __init__(self, face: Face, start: Array) -> None:
        self.face, self.start = face, start

    @abstractmethod
    def test(self, state: Array, values: list[float]) -> float:
        """Zero on the curve."""

    def follow(self, here: OnCurve) -> End | None:
        """Take note of a new point of the curve, and say if the curve ends there."""
        return None

    def restart(self) -> None:
        self.follow(OnCurve(np.append(np.zeros(self.extra), self.start), np.zeros(0)))

    def __call__(self, point: Array) -> tuple[Array, Array]:
        def test(at: Array) -> float:
            return self.test(self.face.state(at), self.face.values(at))

        values, slopes = self.face(point)
        gradient = [(test(point + nudge) - test(point - nudge)) / (2 * _NUDGE) for nudge in _NUDGE * np.eye(len(point))]
        return np.append(values, test(point)), np.vstack([slopes, gradient])


class EmptyClass(Condition):
    """A class that the face leaves out, though nothing keeps it empty, is at rest too: a branch leaves the region."""

    def __init__(self, face: Face, start: Array, index: int) -> None:
        super().__init__(face, start)
        self._index = index

    def test(self, state: Array, values: list[float]) -> float:
        return float(self.face.family.evaluate(state, values)[0][self._index])


class ImaginaryPair(Condition):
    def __init__(self, face: Face, start: Array, frequency: float) -> None:
        super().__init__(face, start)
        self._first = self._frequency = frequency

    def _root(self, state: Array, values: list[float]) -> complex:
        system, near = self.face.family.linearised(state, values), 1j * self._frequency
        if system is None:
            return complex(np.nan)
        if system.delayed:
            return newton_root(system, near)
        roots = np.linalg.eigvals(system.present)
        return complex(roots[np.abs(roots - near).argmin()])

    def test(self, state: Array, values: list[float]) -> float:
        return self._root(state, values).real

    def follow(self, here: OnCurve) -> End | None:
        self._frequency = abs(self._root(self.face.state(here.point), self.face.values(here.point)).imag)
        return End.SLOW if self._frequency < 0.01 * self._first else None

    def restart(self) -> None:
        self._frequency = self._first


class ZeroRoot(Condition):
    """A bordered solve is zero with the determinant, and stays smooth where a second eigenvalue arrives."""

    def __init__(self, face: Face, start: Array) -> None:
        super().__init__(face, start)
        self.restart()

    def _scaled(self, state: Array, values: list[float]) -> Array:
        family = self.face.family
        scale = np.where(state > 0, state, state.max() or 1)[family.kept]
        return np.nan_to_num(family.undelayed(state, values)) * scale / scale[:, None]

    def follow(self, here: OnCurve) -> End | None:
        point = here.point[self.extra :]
        self._borders = null_vectors(self._scaled(self.face.state(point), self.face.values(point)))
        return None

    def test(self, state: Array, values: list[float]) -> float:
        left, right = self._borders
        bordered = np.block([[self._scaled(state, values), left[:, None]], [right, 0]])
        try:
            return float(np.linalg.solve(bordered, np.eye(len(bordered))[-1])[-1])
        except np.linalg.LinAlgError:
            return np.nan


class BranchPoint(ZeroRoot):
    """Where branches cross within a face, that system is singular. An extra unknown unfolds it, and is zero on the
    curve; an extra equation keeps to the branch that runs through, as the symmetric one does at a pitchfork."""

    extra = 1

    def __init__(self, face: Face, start: Array) -> None:
        super().__init__(face, start)
        self._left, right = null_vectors(face(start)[1][:, : len(face.support)])
        self._across = np.append(right, [0, 0])

    def follow(self, here: OnCurve) -> End | None:
        return End.STUCK if abs(here.point[0]) > 1e-6 else super().follow(here)

    def __call__(self, point: Array) -> tuple[Array, Array]:
        values, slopes = super().__call__(point[1:])
        unfolding = np.append(self._left, 0)
        values = np.append(values + point[0] * unfolding, self._across @ (point[1:] - self.start))
        return values, np.vstack([np.column_stack([unfolding, slopes]), [0, *self._across]])
