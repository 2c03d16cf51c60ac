"""The systems that define a curve of bifurcation points in two parameters.

Each is the equations F(z) = 0 of a face and one more, g(z) = 0, for a test function g:

    ZeroRoot       g from a bordered solve with the Jacobian   a fold, or a crossing with a branch on another face
    BranchPoint    the same, with the crossing unfolded        a crossing of two branches within the face
    ImaginaryPair  g = Re s, for the root s near i w           a Hopf point
    EmptyClass     g = f_i, for a class i that is absent       a branch leaves the non-negative region

The gradient of g is taken by central differences.
"""

from abc import ABC, abstractmethod

import numpy as np

from wabah.algebra.curves import CurvePoint
from wabah.algebra.delay_roots import newton_root
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.face import Face
from wabah.analysis.bifurcation.normal_forms import null_vector, null_vectors
from wabah.analysis.bifurcation.tracing import End

_DIFFERENCE_STEP = 1e-6


class Condition(ABC):
    """A defining system, for the curve through the point `start` of a face.

    Its coordinates are those of the face, after any `extra_unknowns` of its own.
    """

    extra_unknowns = 0

    def __init__(self, face: Face, start: Array) -> None:
        self.face = face
        self.start = start

    @property
    def first_guess(self) -> Array:
        return np.append(np.zeros(self.extra_unknowns), self.start)

    def on_face(self, z: Array) -> Array:
        """A point without the extra unknowns."""
        return z[self.extra_unknowns :]

    @abstractmethod
    def test_function(self, state: Array, values: list[float]) -> float:
        """g"""

    def move_to(self, point: CurvePoint) -> End | None:
        """Adapt g to a new point of the curve, and say if the curve ends there."""
        return None

    def restart(self) -> None:
        """Adapt g to `start` again."""
        return

    def __call__(self, z: Array) -> tuple[Array, Array]:
        def g(at: Array) -> float:
            return self.test_function(self.face.state(at), self.face.values(at))

        residual, jacobian = self.face(z)
        gradient = [(g(z + dz) - g(z - dz)) / (2 * _DIFFERENCE_STEP) for dz in _DIFFERENCE_STEP * np.eye(len(z))]
        return np.append(residual, g(z)), np.vstack([jacobian, gradient])


class EmptyClass(Condition):
    """A class that the face leaves out, though nothing keeps it empty, is at rest too."""

    def __init__(self, face: Face, start: Array, index: int) -> None:
        super().__init__(face, start)
        self._index = index

    def test_function(self, state: Array, values: list[float]) -> float:
        f, _ = self.face.family.evaluate(state, values)
        return float(f[self._index])


class ImaginaryPair(Condition):
    """The root is told from the others by its frequency at the last point of the curve."""

    def __init__(self, face: Face, start: Array, frequency: float) -> None:
        super().__init__(face, start)
        self._first_frequency = self._frequency = frequency

    def _root(self, state: Array, values: list[float]) -> complex:
        linear, guess = self.face.family.linearised(state, values), 1j * self._frequency
        if linear is None:
            return complex(np.nan)
        if linear.delayed:
            return newton_root(linear, guess)
        eigenvalues = np.linalg.eigvals(linear.present)
        return complex(eigenvalues[np.abs(eigenvalues - guess).argmin()])

    def test_function(self, state: Array, values: list[float]) -> float:
        return self._root(state, values).real

    def move_to(self, point: CurvePoint) -> End | None:
        self._frequency = abs(self._root(self.face.state(point.z), self.face.values(point.z)).imag)
        return End.SLOW if self._frequency < 0.01 * self._first_frequency else None

    def restart(self) -> None:
        self._frequency = self._first_frequency


class ZeroRoot(Condition):
    """With A the Jacobian, and p and q its left and right null vectors at the last point of the curve, g solves

        [ A   p ] [ v ]   [ 0 ]
        [ q'  0 ] [ g ] = [ 1 ].

    It is zero exactly where det A is. Unlike an eigenvalue, it stays smooth where a second eigenvalue arrives at zero.
    """

    def __init__(self, face: Face, start: Array) -> None:
        super().__init__(face, start)
        self.restart()

    def _scaled_jacobian(self, state: Array, values: list[float]) -> Array:
        """With each class in units of its own size, and an absent one in those of the largest."""
        family = self.face.family
        units = np.where(state > 0, state, state.max() or 1)[family.kept]
        return np.nan_to_num(family.jacobian(state, values)) * units / units[:, None]

    def _take_borders_at(self, z: Array) -> None:
        self._p, self._q = null_vectors(self._scaled_jacobian(self.face.state(z), self.face.values(z)))

    def move_to(self, point: CurvePoint) -> End | None:
        self._take_borders_at(self.on_face(point.z))
        return None

    def restart(self) -> None:
        self._take_borders_at(self.start)

    def test_function(self, state: Array, values: list[float]) -> float:
        bordered = np.block([[self._scaled_jacobian(state, values), self._p[:, None]], [self._q, 0]])
        try:
            return float(np.linalg.solve(bordered, np.eye(len(bordered))[-1])[-1])
        except np.linalg.LinAlgError:
            return np.nan


class BranchPoint(ZeroRoot):
    """Where branches cross within a face, the system F = 0, g = 0 is singular. With p and q the null vectors of dF/du
    at the start u_0, it is replaced by

        F + e p = 0,        g = 0,        q . (u - u_0) = 0.

    The extra unknown e unfolds the crossing, and is zero on the curve. The extra equation keeps to the branch that
    runs through, as the symmetric one does at a pitchfork.
    """

    extra_unknowns = 1

    def __init__(self, face: Face, start: Array) -> None:
        super().__init__(face, start)
        jacobian = face.state_jacobian(start)
        # These are p and q, with zeros for the equation g = 0 and for the two parameters.
        self._unfolding = np.append(null_vector(jacobian.T), 0)
        self._across = np.append(null_vector(jacobian), [0, 0])

    def move_to(self, point: CurvePoint) -> End | None:
        e = point.z[0]
        return End.STUCK if abs(e) > 1e-6 else super().move_to(point)

    def __call__(self, z: Array) -> tuple[Array, Array]:
        e, on_face = z[0], self.on_face(z)
        residual, jacobian = super().__call__(on_face)
        residual = np.append(residual + e * self._unfolding, self._across @ (on_face - self.start))
        return residual, np.vstack([np.column_stack([self._unfolding, jacobian]), [0, *self._across]])
