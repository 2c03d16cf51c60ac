"""Local stability of a state of rest of a model with indices, with or without delays.

On the level set of the conserved totals, a small change x from rest obeys

    x'(t) = A x(t) + sum over k of b_k z_k(t - tau_k),

where each z_k is one class. Without delays, the rightmost eigenvalues of A decide. With them, the past of each delayed
class is represented by its values at Chebyshev points. That gives a matrix whose rightmost eigenvalues approach the
rightmost characteristic roots (Breda, Maset and Vermiglio, 2005).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from wabah.algebra.delay_roots import chebyshev, interpolation
from wabah.algebra.newton import Array
from wabah.algebra.sparse import Sparse, Spectrum, leading_eigenvalues
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.groups.endemic import endemic_states, kind_of
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.stability import Stability
from wabah.analysis.status import Status
from wabah.messages import Message, message
from wabah.simulation.groups.graph import selection

_LARGEST_GENERATOR = 300_000
_HIGHEST_DEGREE = 120


@dataclass(frozen=True)
class _LinearDelaySystem:
    """A is `present`, and column k of `delayed` is b_k, for the class `sources[k]` and the delay `delays[k]`.
    `embedding` gives every class from those that the totals leave."""

    present: Sparse
    delayed: Sparse
    sources: Array
    delays: Array
    embedding: Sparse


def equilibria_with_stability(study: GroupStudy) -> tuple[Equilibrium, ...]:
    """The disease-free state, and then those that the search finds."""
    states = endemic_states(study)
    if study.without_disease is not None:
        states.insert(0, study.without_disease)
    return tuple(
        Equilibrium(
            kind_of(study, state),
            study.as_point(state),
            stability_at(study, state),
            has_r0=state is study.without_disease,
        )
        for state in states
    )


class _Reasons(NamedTuple):
    unstable: Message
    stable: Message
    unresolved: Message
    on_the_axis: Message


_ABOUT_EIGENVALUES = _Reasons(
    message("at least one eigenvalue has a positive real part"),
    message("every eigenvalue has a negative real part"),
    message("the rightmost eigenvalues could not be resolved"),
    message("one eigenvalue lies on the imaginary axis, to working precision"),
)
_ABOUT_ROOTS = _Reasons(
    message("some characteristic root has a positive real part"),
    message("every characteristic root has a negative real part"),
    message("the rightmost characteristic roots could not be resolved"),
    message("a characteristic root lies on the imaginary axis, to working precision"),
)


def stability_at(study: GroupStudy, state: Array) -> Stability:
    found = verdict(spectrum(study, state), bool(study.rates.delays.any()))
    return found.undecided(message("the rates depend on time")) if study.is_stand_in else found


def verdict(found: Spectrum, has_delay: bool) -> Stability:
    reasons, shown = _ABOUT_ROOTS if has_delay else _ABOUT_EIGENVALUES, tuple(map(complex, found.values))
    if (found.values.real > found.noise).any():
        return Stability(False, Status.COMPUTED, reasons.unstable, eigenvalues=shown)
    stable = Stability(True, Status.COMPUTED, reasons.stable, eigenvalues=shown)
    if not found.resolved:
        return stable.undecided(reasons.unresolved)
    if (found.values.real >= -found.noise).any():
        return stable.undecided(reasons.on_the_axis)
    return stable


def spectrum(study: GroupStudy, state: Array) -> Spectrum:
    """The rightmost eigenvalues or characteristic roots."""
    rates = study.rates
    kept, embedding = _level_set(study)
    in_present, in_past = (matrix[kept] for matrix in rates.slopes(state))
    if not (np.isfinite(in_present.data).all() and np.isfinite(in_past.data).all()):
        return Spectrum(np.empty(0, dtype=complex), 0, False)

    is_late = (rates.delays > 0) & (in_past.getnnz(axis=0) > 0)
    present = in_present @ embedding + in_past[:, ~is_late] @ embedding[rates.sources[~is_late]]
    if not is_late.any():
        return leading_eigenvalues(present, study.places[kept])

    linear = _LinearDelaySystem(present, in_past[:, is_late], rates.sources[is_late], rates.delays[is_late], embedding)
    lagged = np.unique(linear.sources)
    wanted = int(0.7 * _highest_frequency(linear) * linear.delays.max()) + 10
    degree = min(wanted, _HIGHEST_DEGREE, max(6, _LARGEST_GENERATOR // len(lagged)))
    places = np.concatenate([study.places[kept], np.repeat(study.places[lagged], degree)])
    found = leading_eigenvalues(_generator(linear, degree), places)
    return Spectrum(found.values, found.noise, found.resolved and degree == wanted)


def _level_set(study: GroupStudy) -> tuple[Array, Sparse]:
    """The classes that the totals leave, and the matrix that gives the change in every class from theirs."""
    totals, size = study.totals, study.groups.count
    removed = totals.removed if totals.lasting else np.empty(0, dtype=np.intp)
    kept = np.setdiff1d(study.active, removed)
    embedding = selection(kept, np.arange(len(kept)), (size, len(kept)))
    if len(removed):
        embedding -= selection(removed, np.arange(len(removed)), (size, len(removed))) @ totals.weights[:, kept]
    return kept, embedding


def _highest_frequency(linear: _LinearDelaySystem) -> float:
    """A root that does not decay lies in one of Gershgorin's discs, by rows and also by columns. A disc of radius r
    about a < 0 reaches no higher than sqrt(r^2 - a^2) in the right half-plane."""
    centres = linear.present.diagonal()
    outside = abs(linear.present - sparse.diags(centres)) + abs(linear.delayed) @ abs(linear.embedding[linear.sources])
    bounds = []
    for side in (0, 1):
        radii = np.asarray(outside.sum(axis=side)).ravel()
        bounds.append(float(np.sqrt(np.maximum(radii**2 - np.minimum(centres, 0) ** 2, 0)).max()))
    return min(bounds)


def _generator(linear: _LinearDelaySystem, degree: int) -> Sparse:
    """Its unknowns are the present classes, and then each delayed class at `degree` times in the past. The first rows
    are the equations, with each z_k(t - tau_k) interpolated. The others differentiate the interpolant."""
    lagged, which_class = np.unique(linear.sources, return_inverse=True)
    longest, terms = float(linear.delays.max()), len(linear.sources)
    nodes, weights, differentiation = chebyshev(degree)
    differentiation = differentiation * 2 / longest

    distinct, which_delay = np.unique(linear.delays, return_inverse=True)
    basis = np.array([interpolation(nodes, weights, 1 - 2 * delay / longest) for delay in distinct])[which_delay]
    from_the_past = selection(
        np.repeat(np.arange(terms), degree),
        (which_class[:, None] * degree + np.arange(degree)).ravel(),
        (terms, len(lagged) * degree),
        basis[:, 1:].ravel(),
    )
    equations = [
        linear.present + linear.delayed @ sparse.diags(basis[:, 0]) @ linear.embedding[linear.sources],
        linear.delayed @ from_the_past,
    ]
    past = [
        sparse.kron(linear.embedding[lagged], differentiation[1:, :1]),
        sparse.kron(sparse.identity(len(lagged)), differentiation[1:, 1:]),
    ]
    return sparse.bmat([equations, past])
