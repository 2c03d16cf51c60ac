"""The periodic orbits born at a Hopf point.

Beside a Hopf point x with frequency w and eigenvector q, the orbits are close to x + h Re(q exp(i w t)) for small h.
That is the first guess. From there the equations of `collocation` are continued in the parameter, and their mesh is
refined whenever the highest harmonics stop being negligible.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wabah.algebra.budget import charge
from wabah.algebra.curves import Continuation, CurvePoint, correct
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.collocation import LOG_PERIOD, PLACE, Collocation
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.floquet import largest_multiplier
from wabah.analysis.bifurcation.normal_forms import null_vector
from wabah.analysis.bifurcation.points import Crossing
from wabah.analysis.bifurcation.tracing import End

_MOST_BRANCHES = 4
_MOST_STEPS = 90
_FEWEST_STEPS_ACROSS_THE_RANGE = 24
_FIRST_MESH = 15
_MOST_UNKNOWNS = 800
_NEGLIGIBLE_HARMONIC = 1e-5
_SMALLEST_AMPLITUDE = 0.01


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


def orbit_branches(crossings: Iterable[Crossing], span: Span) -> tuple[list[OrbitBranch], int]:
    """The orbits from a few of the Hopf points, and the number of those that are left out.

    The points at which stability changes come first. A branch that joins two Hopf points is followed only once.
    """
    waiting = [crossing for crossing in crossings if crossing.type == "hopf"]
    waiting.sort(key=lambda hopf: not hopf.changes_stability)
    branches: list[OrbitBranch] = []
    while waiting and len(branches) < _MOST_BRANCHES:
        branch = follow_orbits(waiting.pop(0))
        branches.append(branch)
        if branch.end == End.HOPF and (reached := _hopf_point_at(branch.orbits[-1], waiting, span)):
            waiting.remove(reached)
    return branches, len(waiting)


def _hopf_point_at(orbit: Orbit, candidates: list[Crossing], span: Span) -> Crossing | None:
    """The one to which a tiny orbit has shrunk: the nearest in parameter and period, if its state is near too."""

    def distance(hopf: Crossing) -> float:
        assert hopf.frequency
        ratio_of_periods = orbit.period * hopf.frequency / 2 / np.pi
        return abs(span.place(hopf.value) - span.place(orbit.value)) + abs(np.log(ratio_of_periods))

    nearest = min(candidates, key=distance, default=None)
    if nearest and np.allclose(nearest.solution.state, orbit.lowest, rtol=0.1, atol=0):
        return nearest
    return None


def follow_orbits(hopf: Crossing) -> OrbitBranch:
    face, state, w = hopf.solution.face, hopf.solution.state, hopf.frequency
    linear = face.family.linearised(state, [hopf.value])
    assert linear and w
    present = list(face.support)
    q = face.family.embedding @ null_vector(linear.characteristic_matrix(1j * w))
    if np.abs(np.delete(q, present)).max(initial=0) > 1e-9 * np.abs(q).max():
        # A class that is zero would swing to both sides.
        return OrbitBranch(hopf, (), End.OUTSIDE)

    q_in_logarithms = q[present] / state[present]
    lead = int(np.abs(q_in_logarithms).argmax())
    rotation = np.exp(2j * np.pi * np.arange(_FIRST_MESH) / _FIRST_MESH)
    wave = np.outer(rotation, q_in_logarithms / q_in_logarithms[lead]).real
    equations = Collocation(face, lead)
    u = np.log(state[present]) + 2 * _SMALLEST_AMPLITUDE * wave
    guess = equations.coordinates(u, [np.log(2 * np.pi / w), hopf.solution.point.z[-1]])
    # Correcting at a fixed amplitude keeps Newton's method from falling back onto the equilibrium.
    normal = equations.coordinates(wave, [0, 0])
    start = correct(equations, guess, normal / np.linalg.norm(normal))
    if start is None:
        return OrbitBranch(hopf, (), End.STUCK)
    if not 0 <= start.z[PLACE] <= SIDE:
        return OrbitBranch(hopf, (), End.RANGE)

    points, end = _continue_from(start, equations)
    with np.errstate(all="ignore"):
        return OrbitBranch(hopf, tuple(_orbit_at(z, equations) for z in points), end)


def _continue_from(start: CurvePoint, equations: Collocation) -> tuple[list[Array], End]:
    continuation = Continuation(equations, start, parameters=1, side=SIDE)
    points: list[Array] = []
    for _ in range(_MOST_STEPS):
        here = continuation.here
        # Near a homoclinic orbit the period grows without bound while the parameter comes to a stop.
        parameter_speed = abs(here.tangent[PLACE])
        has_long_period = here.z[LOG_PERIOD] > start.z[LOG_PERIOD] + 0.4
        looks_homoclinic = has_long_period and here.tangent[LOG_PERIOD] > 20 * parameter_speed

        if _needs_finer_mesh(here, equations):
            refined = _on_finer_mesh(here, equations)
            if refined is None:
                return points, End.LONG_PERIOD if looks_homoclinic else End.TOO_SHARP
            continuation.here = refined
            continue

        points.append(here.z)
        if equations.amplitude(here.z) < _SMALLEST_AMPLITUDE:
            return points, End.HOPF
        if continuation.is_leaving:
            return points, End.RANGE
        if looks_homoclinic and parameter_speed < 1e-5:
            return points, End.LONG_PERIOD
        if not continuation.advance(_longest_step(here, equations)):
            return points, End.LONG_PERIOD if looks_homoclinic else End.STUCK
    return points, End.TOO_LONG


def _needs_finer_mesh(point: CurvePoint, equations: Collocation) -> bool:
    sizes = np.abs(equations.harmonics(point.z))
    return bool(sizes[-3:].max() > _NEGLIGIBLE_HARMONIC * max(sizes.max(), 0.1))


def _on_finer_mesh(point: CurvePoint, equations: Collocation) -> CurvePoint | None:
    """At half as many times again, keeping their number odd."""
    count = len(equations.logarithms(point.z))
    guess = equations.on_mesh(point, 2 * int(0.75 * count) + 1)
    if len(guess.z) > _MOST_UNKNOWNS:
        return None
    return correct(equations, guess.z, guess.tangent)


def _longest_step(point: CurvePoint, equations: Collocation) -> float:
    amplitude, growth = equations.amplitude(point.z), equations.amplitude(point.tangent)
    for_the_shape = 0.1 + 0.25 * amplitude
    for_the_parameter = SIDE / _FEWEST_STEPS_ACROSS_THE_RANGE / max(abs(point.tangent[PLACE]), 1e-9)
    # A shrinking orbit must not step through the Hopf point at which it ends.
    for_the_end = 0.6 * amplitude / -growth if growth < 0 else 9
    return min(for_the_shape, for_the_parameter, for_the_end)


def _orbit_at(z: Array, equations: Collocation) -> Orbit:
    family, period = equations.family, float(np.exp(z[LOG_PERIOD]))
    along = equations.along(z, max(1024, 8 * len(equations.logarithms(z))))
    charge(3000 if len(along.delays) == 1 else 60_000)  # with a delay, the multipliers take an iteration
    states = along.states[:, 0]
    # The A_k(t) of `floquet`, on the level set, and with each class in units of its mean.
    matrices = along.derivatives[:, family.kept].transpose(2, 0, 1, 3) @ family.embedding * period
    kept = along.states[:, 0, family.kept]
    units = np.where(kept.any(axis=0), kept.mean(axis=0), 1)
    velocity = along.rates[0, family.kept] / units
    multiplier = largest_multiplier(matrices * units / units[:, None], along.delays, velocity)
    return Orbit(
        value=equations.value(z),
        period=period,
        lowest=states.min(axis=0),
        highest=states.max(axis=0),
        multiplier=multiplier.size,
        stable=multiplier.is_stable,
    )
