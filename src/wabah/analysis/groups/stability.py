"""Local stability of a state of rest of a model with indices, with or without delays."""

import numpy as np
from scipy import sparse

from wabah.algebra.delay_roots import chebyshev, interpolation
from wabah.algebra.newton import Array
from wabah.algebra.sparse import Sparse, Spectrum, leading_eigenvalues
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.stability import Stability
from wabah.analysis.status import Status
from wabah.simulation.groups.graph import selection

_LARGEST_GENERATOR = 300_000
_HIGHEST_DEGREE = 120


def spectrum(study: GroupStudy, state: Array) -> Spectrum:
    """On the level set of the totals."""
    totals, rates, size = study.totals, study.rates, len(state)
    removed = totals.removed if totals.lasting else np.empty(0, dtype=int)
    kept = np.setdiff1d(study.active, removed)
    embedding = selection(kept, np.arange(len(kept)), (size, len(kept)))
    if len(removed):
        embedding -= selection(removed, np.arange(len(removed)), (size, len(removed))) @ totals.weights[:, kept]
    present, delayed = (matrix[kept] for matrix in rates.slopes(state))
    if not (np.isfinite(present.data).all() and np.isfinite(delayed.data).all()):
        return Spectrum(np.empty(0, dtype=complex), 0, False)
    is_late = (rates.delays > 0) & (delayed.getnnz(axis=0) > 0)
    now = present @ embedding + delayed[:, ~is_late] @ embedding[rates.sources[~is_late]]
    if not is_late.any():
        return leading_eigenvalues(now, study.places[kept])
    sources, delays = rates.sources[is_late], rates.delays[is_late]
    return _with_delays(now, delayed[:, is_late], embedding, sources, delays, study.places[kept], study.places)


def _with_delays(
    now: Sparse, delayed: Sparse, embedding: Sparse, sources: Array, delays: Array, own_places: Array, places: Array
) -> Spectrum:
    """The generator of the solution operator, collocated at Chebyshev points (Breda, Maset and Vermiglio, 2005)."""
    lagged, columns = np.unique(sources, return_inverse=True)
    # Gershgorin's discs, by rows and by columns, bound the frequency of a root that does not decay.
    spread = abs(now - sparse.diags(now.diagonal())) + abs(delayed) @ abs(embedding[sources])
    radii = (np.asarray(spread.sum(axis=side)).ravel() for side in (0, 1))
    bound = min(float(np.sqrt(np.maximum(r**2 - np.minimum(now.diagonal(), 0) ** 2, 0)).max()) for r in radii)
    longest = float(delays.max())
    wanted = int(0.7 * bound * longest) + 10
    degree = min(wanted, _HIGHEST_DEGREE, max(6, _LARGEST_GENERATOR // len(lagged)))
    nodes, weights, slopes = chebyshev(degree)
    slopes = slopes * 2 / longest
    distinct, which = np.unique(delays, return_inverse=True)
    basis = np.array([interpolation(nodes, weights, 1 - 2 * delay / longest) for delay in distinct])[which]
    rows = np.repeat(np.arange(len(sources)), degree)
    earlier = selection(
        rows,
        (columns[:, None] * degree + np.arange(degree)).ravel(),
        (len(sources), len(lagged) * degree),
        basis[:, 1:].ravel(),
    )
    generator = sparse.bmat([
        [now + delayed @ sparse.diags(basis[:, 0]) @ embedding[sources], delayed @ earlier],
        [sparse.kron(embedding[lagged], slopes[1:, :1]), sparse.kron(sparse.identity(len(lagged)), slopes[1:, 1:])],
    ])  # fmt: skip
    found = leading_eigenvalues(generator, np.concatenate([own_places, np.repeat(places[lagged], degree)]))
    return Spectrum(found.values, found.noise, found.resolved and degree == wanted)


def verdict(found: Spectrum, has_delay: bool) -> Stability:
    root, shown = "characteristic root" if has_delay else "eigenvalue", tuple(map(complex, found.values))
    if (found.values.real > found.noise).any():
        return Stability(False, Status.COMPUTED, f"at least one {root} has a positive real part", eigenvalues=shown)
    stable = Stability(True, Status.COMPUTED, f"every {root} has a negative real part", eigenvalues=shown)
    if not found.resolved:
        return stable.undecided(f"the rightmost {root}s could not be resolved")
    if (found.values.real >= -found.noise).any():
        return stable.undecided(f"one {root} lies on the imaginary axis, to working precision")
    return stable


def stability_at(study: GroupStudy, state: Array) -> Stability:
    found = verdict(spectrum(study, state), bool(study.rates.delays.any()))
    return found.undecided("the rates depend on time") if study.is_stand_in else found
