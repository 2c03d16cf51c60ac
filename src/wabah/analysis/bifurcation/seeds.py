"""Points from which branches are traced: all equilibria at some values, random landings, and branch switching."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wabah.algebra.budget import effort
from wabah.algebra.curves import OnCurve, settle, settle_nearby
from wabah.algebra.newton import Array, solve_each
from wabah.analysis.bifurcation.family import SIDE, Face, Family, face_of
from wabah.analysis.bifurcation.normal_forms import null_vectors
from wabah.analysis.bifurcation.points import BranchSolution
from wabah.analysis.equilibria.solving import Solutions
from wabah.analysis.study import equilibria_at_values

# Odd fractions of the range, so that a round value of the parameter, where a point often lies, is not hit.
FRACTIONS = (0.503, 0.011, 0.989, 0.257, 0.743)
_LANDINGS = 240


@dataclass(frozen=True)
class Seed:
    face: Face
    on_curve: OnCurve


def equilibria_at(family: Family, values: Sequence[float]) -> Solutions:
    token = effort.set(effort.get() * 0.3)
    try:
        return equilibria_at_values(family.system.moved(dict(zip(family.names, values, strict=True))))
    finally:
        effort.reset(token)


def seed_at(family: Family, state: Array, values: Sequence[float]) -> Seed | None:
    face = face_of(family, state)
    point = face.point(state, values)
    found = settle(face, point, np.eye(len(point))[-1]) or settle_nearby(face, point)
    return Seed(face, found) if found else None


def landings(face: Face, typical: Array) -> Iterator[Seed]:
    """Gauss-Newton steps from random states and values, with the parameter free. They land on the nearest branch,
    and so can find one that exists only between two of the values at which all equilibria were sought."""
    family, span, present = face.family, face.family.spans[0], list(face.support)
    random, size = np.random.default_rng(0), len(present)
    count = int(np.clip(3e6 / (family.field.cost * 5 + size**3), 20, _LANDINGS))
    logs = np.log(typical[present]) + random.choice([1.0, 4.0], (count, 1)) * random.uniform(-1.5, 0.5, (count, size))
    points = np.column_stack([logs, random.uniform(0, SIDE, count)])
    landed: list[Array] = []
    with np.errstate(all="ignore"):
        for _ in range(30):
            inputs, stretch = (
                np.zeros((len(points), len(family.inputs))),
                [span.slope(x) for x in points[:, -1].tolist()],
            )
            inputs[:, present], inputs[:, -1] = np.exp(points[:, :-1]), [span.value(x) for x in points[:, -1].tolist()]
            values, slopes = family.field(inputs)
            values = values[:, face.rows]
            slopes = (
                slopes[:, face.rows][:, :, [*present, -1]] * np.column_stack([inputs[:, present], stretch])[:, None]
            )
            slopes[:, range(size), range(size)] -= values
            scale = np.abs(slopes).max(axis=2)
            slopes = slopes / scale[:, :, None]
            steps = -np.einsum("kij,ki->kj", slopes, solve_each(slopes @ slopes.transpose(0, 2, 1), values / scale))
            lengths = np.abs(steps).max(axis=1)
            points = points + steps / np.maximum(lengths, 1)[:, None]
            points[:, -1] = points[:, -1].clip(0, SIDE)
            landed += list(points[lengths < 1e-7])
            points = points[lengths >= 1e-7]
    for point in landed:
        found = settle_nearby(face, point)
        # A point far out on an asymptote belongs to a branch that was rightly ended before it.
        if found and abs(found.tangent[-1]) > 1e-4 and 0 <= found.point[-1] <= SIDE:
            yield Seed(face, found)


def switched(sample: BranchSolution) -> Iterator[Seed]:
    """Points on the other branch through a branch point, on each side of it that is non-negative."""
    family, state = sample.face.family, sample.state
    direction = family.embedding @ null_vectors(family.undelayed(state, sample.values))[1]
    direction[np.abs(direction) < 1e-11 * np.abs(direction).max()] = 0
    absent = state == 0
    reach = np.abs(direction[~absent] / state[~absent]).max(initial=0)
    reach = max(reach, np.abs(direction).max() / (state.max() or max(family.system.typical(family.states).values())))
    for side in (1, -1):
        for size in (1e-2, 1e-3, 1e-5) if (side * direction[absent] >= 0).all() else ():
            if seed := _beside(sample, side * size / reach * direction):
                yield seed
                break


def _beside(sample: BranchSolution, shift: Array) -> Seed | None:
    family, state = sample.face.family, sample.state + shift
    # Classes that the new ones fill only at second order.
    for _ in state:
        values, slopes = (part[: len(state)] for part in family.evaluate(state, sample.values))
        filling = (state == 0) & (values > 0) & (slopes.diagonal() < 0)
        state[filling] = -values[filling] / slopes.diagonal()[filling]
    face = face_of(family, state)
    point = face.point(state, sample.values)
    if face == sample.face:
        normal = point - sample.on_curve.point
        normal -= sample.on_curve.tangent * (normal @ sample.on_curve.tangent)
    else:
        normal = np.append(sample.state[list(face.support)] == 0, 0.0)
    found = settle(face, point, normal / np.linalg.norm(normal), 20) if normal.any() else None
    return Seed(face, found) if found and 0 <= found.point[-1] <= SIDE else None
