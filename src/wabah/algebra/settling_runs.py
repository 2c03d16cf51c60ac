"""Which of many positive solutions of x' = f(x) come to rest at a stable equilibrium, found quickly.

Epidemics are stiff, and their troughs are deep. So the unknowns are u = ln x, in which a trough is a straight line, and
the method is a Rosenbrock one, whose steps may be as long as accuracy allows. Each run has its own step, and all take
theirs together. Nothing is compiled, and the work is bounded.

The method is RODAS, of order 4. With J the Jacobian of g(u) = f(x)/x, its stages solve

    (I/(gamma h) - J) k_i = g(u + sum of a_ij k_j) + sum of c_ij k_j / h.

The last stage is the estimate of the error.
"""

from collections.abc import Mapping

import numpy as np

from wabah.algebra.newton import Array, VectorField
from wabah.model.evaluation import Columns
from wabah.model.expression import Expr

_GAMMA = 0.25
_LAST = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
_A = (
    (1.544,),
    (0.9466785280815826, 0.2557011698983284),
    (3.314825187068521, 2.896124015972201, 0.9986419139977817),
    _LAST,
    (*_LAST, 1.0),
)
_C = (
    (-5.6688,),
    (-2.430093356833875, -0.2063599157091915),
    (-0.1073529058151375, -9.594562251023355, -20.47028614809616),
    (7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160),
    (8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054),
)

# The relative error of a class in one step.
_TOLERANCE = 3e-4
_MOST_STEPS = 1000
# As a share of the time so far.
_SHORTEST_STEP = 1e-13
# Below exp(-250) only the ratios of classes matter. A float ends at exp(-708).
_DEEP, _DEEPEST = -250.0, -650.0


def _from_logarithms(u: Array) -> Array:
    """exp(u), but with each wide gap between the very small classes narrowed, so that none is 0."""
    if not u.min() < _DEEP:
        return np.exp(u)
    order = np.argsort(-u, axis=1)
    depths = np.minimum(np.take_along_axis(u, order, axis=1) - _DEEP, 0)
    gaps = np.maximum(np.diff(depths, axis=1, prepend=0), (_DEEPEST - _DEEP) / u.shape[1])
    lifts = np.empty_like(u)
    np.put_along_axis(lifts, order, gaps.cumsum(axis=1) - depths, axis=1)
    return np.exp(u + lifts)


class SettlingRuns:
    """`conserved` has a row of weights for each linear total that the `rates` keep constant."""

    def __init__(self, rates: Mapping[str, Expr], conserved: Array) -> None:
        self._rates = Columns(list(rates.values()), list(rates))
        self._with_jacobian = VectorField(list(rates.values()), list(rates))
        self._conserved = conserved

    def follow(self, starts: Array, rest: Array, reach: Array, until: float) -> tuple[Array, Array]:
        """Which runs come within `reach` of `rest` in every class by the time `until`, and which break down, as when
        a class passes through 0 or blows up. Of the others nothing is known: they may only need more steps."""
        has_arrived, is_broken = np.zeros((2, len(starts)), dtype=bool)
        running = np.arange(len(starts))
        levels = starts @ self._conserved.T
        with np.errstate(all="ignore"):
            u, times = np.log(starts), np.zeros(len(starts))
            steps = 0.01 / np.abs(self._rates(starts) / starts).max(axis=1)
            for _ in range(_MOST_STEPS):
                steps = np.minimum(steps, until - times)
                try:
                    ahead, errors = self.step(u, steps)
                    is_accepted = errors <= _TOLERANCE
                    u[is_accepted] = self._on_the_levels(ahead[is_accepted], levels[running[is_accepted]])
                except np.linalg.LinAlgError:
                    break
                times += steps * is_accepted
                steps *= np.fmin(np.fmax(0.9 * (_TOLERANCE / errors) ** 0.25, 0.2), 5)
                has_arrived[running] = (np.abs(np.exp(u) - rest) <= reach).all(axis=1)
                goes_on = ~has_arrived[running] & (times < until * (1 - 1e-9))
                is_broken[running] = goes_on & (steps < _SHORTEST_STEP * times)
                goes_on &= ~is_broken[running]
                running, u, times, steps = running[goes_on], u[goes_on], times[goes_on], steps[goes_on]
                if not len(running):
                    break
        return has_arrived, is_broken

    def step(self, u: Array, steps: Array) -> tuple[Array, Array]:
        """Where each run is after its step, in logarithms, and the largest error of a class."""
        x, h, identity = _from_logarithms(u), steps[:, None], np.eye(u.shape[1])
        rates, jacobians = self._with_jacobian(x)
        growth = rates / x
        in_logarithms = jacobians * x[:, None, :] / x[:, :, None] - growth[:, :, None] * identity
        inverse = np.linalg.inv(identity / (_GAMMA * h[:, :, None]) - in_logarithms)
        stages = np.empty((*u.shape, len(_A) + 1))
        stages[:, :, :1] = inverse @ growth[:, :, None]
        for i, (a, c) in enumerate(zip(_A, _C, strict=True), 1):
            trial = u + stages[:, :, :i] @ a
            x = _from_logarithms(trial)
            stages[:, :, i : i + 1] = inverse @ (self._rates(x) / x + stages[:, :, :i] @ c / h)[:, :, None]
        return trial + stages[:, :, -1], np.abs(stages[:, :, -1]).max(axis=1)

    def _on_the_levels(self, u: Array, levels: Array) -> Array:
        """A step in logarithms lets a total drift. One step of Newton's method takes it back."""
        weights, x = self._conserved, np.exp(u)
        if not len(weights):
            return u
        corrections = np.linalg.solve(weights * x[:, None, :] @ weights.T, (levels - x @ weights.T)[:, :, None])
        return u + corrections[:, :, 0] @ weights
