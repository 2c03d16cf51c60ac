"""The points from which branches are traced. There are three sources.

1. All the equilibria at a few values of the parameter.
2. Random points z, moved by Gauss-Newton steps dz = -J' (J J')^-1 F with the parameter free. Those end on a nearby
   branch, and so can find one that exists only between two of the values above.
3. Branch switching. At a branch point x with null vector q, another branch is sought from x + h q, for small h of each
   sign.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wabah.algebra.budget import effort
from wabah.algebra.curves import CurvePoint, correct, correct_to_nearest
from wabah.algebra.newton import Array, solve_each
from wabah.analysis.bifurcation.face import Face, face_of
from wabah.analysis.bifurcation.family import SIDE, Family
from wabah.analysis.bifurcation.normal_forms import null_direction
from wabah.analysis.bifurcation.points import BranchSolution
from wabah.analysis.equilibria.solving import Solutions
from wabah.analysis.study import equilibria_at_values

# Odd fractions of the range, so that a round value of the parameter, where a point often lies, is not hit.
FRACTIONS = (0.503, 0.011, 0.989, 0.257, 0.743)

_FEWEST_RANDOM_STARTS = 20
_MOST_RANDOM_STARTS = 240
_GAUSS_NEWTON_STEPS = 30


@dataclass(frozen=True)
class Seed:
    face: Face
    point: CurvePoint


def equilibria_at(family: Family, values: Sequence[float]) -> Solutions:
    """With less than the usual budget, since a diagram asks at many values."""
    token = effort.set(effort.get() * 0.3)
    try:
        return equilibria_at_values(family.system.moved(dict(zip(family.names, values, strict=True))))
    finally:
        effort.reset(token)


def seed_at(family: Family, state: Array, value: float) -> Seed | None:
    """From a known equilibrium; None if it is singular. The parameter is held if it can be, which a fold forbids."""
    face = face_of(family, state)
    z = face.coordinates(state, [value])
    point = correct(face, z, normal=np.eye(len(z))[-1]) or correct_to_nearest(face, z)
    return Seed(face, point) if point else None


def random_seeds(face: Face, typical: Array) -> Iterator[Seed]:
    """From random states, mostly below the `typical` one, at random values of the parameter."""
    size = len(face.support)
    work_per_start = face.family.evaluate_many.cost * 5 + size**3
    count = int(np.clip(3e6 / work_per_start, _FEWEST_RANDOM_STARTS, _MOST_RANDOM_STARTS))
    random = np.random.default_rng(0)
    spread = random.choice([1.0, 4.0], (count, 1))
    logarithms = np.log(typical[list(face.support)]) + spread * random.uniform(-1.5, 0.5, (count, size))
    moving = np.column_stack([logarithms, random.uniform(0, SIDE, count)])

    converged: list[Array] = []
    with np.errstate(all="ignore"):
        for _ in range(_GAUSS_NEWTON_STEPS):
            steps = _gauss_newton_steps(face, moving)
            lengths = np.abs(steps).max(axis=1)
            moving = moving + steps / np.maximum(lengths, 1)[:, None]
            moving[:, -1] = moving[:, -1].clip(0, SIDE)
            converged += list(moving[lengths < 1e-7])
            moving = moving[lengths >= 1e-7]

    for z in converged:
        point = correct_to_nearest(face, z)
        # A point far out on an asymptote belongs to a branch that was rightly ended before it.
        if point and abs(point.tangent[-1]) > 1e-4 and 0 <= point.z[-1] <= SIDE:
            yield Seed(face, point)


def _gauss_newton_steps(face: Face, points: Array) -> Array:
    """The step for each row z of `points`. The equations are those of the face, with each row of J scaled to 1."""
    family, span = face.family, face.family.spans[0]
    present, size = list(face.support), len(face.support)
    places = points[:, -1].tolist()
    inputs = np.zeros((len(points), len(family.inputs)))
    inputs[:, present] = np.exp(points[:, :-1])
    inputs[:, -1] = [span.value(place) for place in places]

    f, derivatives = family.evaluate_many(inputs)
    f = f[:, face.rows]
    chain_rule = np.column_stack([inputs[:, present], [span.slope(place) for place in places]])
    jacobians = derivatives[:, face.rows][:, :, [*present, -1]] * chain_rule[:, None]
    jacobians[:, range(size), range(size)] -= f
    row_sizes = np.abs(jacobians).max(axis=2)
    jacobians = jacobians / row_sizes[:, :, None]
    multipliers = solve_each(jacobians @ jacobians.transpose(0, 2, 1), f / row_sizes)
    return -np.einsum("kij,ki->kj", jacobians, multipliers)


def switch_branch(branch_point: BranchSolution) -> Iterator[Seed]:
    """A seed of the other branch through a branch point, on each side of it that is non-negative."""
    family, state = branch_point.face.family, branch_point.state
    q = null_direction(family, state, [branch_point.value])
    q[np.abs(q) < 1e-11 * np.abs(q).max()] = 0
    absent = state == 0
    # The size of q, relative to each class that is present and to the state as a whole.
    state_size = state.max() or max(family.system.typical(family.states).values())
    relative_size = max(np.abs(q[~absent] / state[~absent]).max(initial=0), np.abs(q).max() / state_size)
    for side in (1, -1):
        if not (side * q[absent] >= 0).all():
            continue
        for h in (1e-2, 1e-3, 1e-5):
            if seed := _seed_beside(branch_point, side * h / relative_size * q):
                yield seed
                break


def _seed_beside(branch_point: BranchSolution, shift: Array) -> Seed | None:
    """The guess is corrected in a plane that the old branch does not meet, so it cannot fall back onto that branch."""
    family, value = branch_point.face.family, branch_point.value
    state = _with_classes_filled(family, branch_point.state + shift, value)
    face = face_of(family, state)
    guess = face.coordinates(state, [value])
    if face == branch_point.face:
        old = branch_point.point
        normal = guess - old.z
        normal -= old.tangent * (normal @ old.tangent)
    else:
        is_new_class = branch_point.state[list(face.support)] == 0
        normal = np.append(is_new_class, 0.0)
    if not normal.any():
        return None
    point = correct(face, guess, normal / np.linalg.norm(normal), iterations=20)
    return Seed(face, point) if point and 0 <= point.z[-1] <= SIDE else None


def _with_classes_filled(family: Family, state: Array, value: float) -> Array:
    """A class that the new ones fill only at second order is zero in q. It starts at its own balance, inflow/loss."""
    state, size = state.copy(), len(state)
    for _ in range(size):
        f, derivatives = family.evaluate(state, [value])
        inflow, loss = f[:size], -derivatives[:size].diagonal()
        filling = (state == 0) & (inflow > 0) & (loss > 0)
        state[filling] = inflow[filling] / loss[filling]
    return state
