"""A whole fit: the search, the intervals, and what should make the user doubt them."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from wabah.errors import ComputationError, InputError, listing
from wabah.experiments.fitting import noise as noises
from wabah.experiments.fitting.likelihood import Likelihood
from wabah.experiments.fitting.observations import Observations
from wabah.experiments.fitting.profiles import Profiles, profile
from wabah.experiments.fitting.search import Descent, descend
from wabah.experiments.fitting.unknowns import TIMING, Bounds, Space, require_some, unknown
from wabah.experiments.sweep import Progress
from wabah.model.model import Model
from wabah.model.slips import unset_initial_values
from wabah.simulation.engine import fallback_warnings
from wabah.simulation.problem import Array, Settings

LEVEL = 0.95
_STAGES = 12


@dataclass(frozen=True)
class Estimate:
    """An end is None where the data do not close the interval, or none was sought."""

    value: float
    low: float | None = None
    high: float | None = None
    on_bound: bool = False


@dataclass(frozen=True)
class Fit:
    """`model` has the estimates as its values. `start` is the time of the data at which it starts. `edges` are the
    points at the ends of the intervals, and `agreeing` counts the starts that reached the best fit."""

    model: Model
    likelihood: Likelihood
    noise: noises.Kind
    point: Array
    edges: Array
    estimates: Mapping[str, Estimate]
    r0: Estimate | None
    start: float
    cost: float
    spreads: Array
    converged: bool
    starts: int
    agreeing: int
    confounded: tuple[tuple[str, ...], ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def aic(self) -> float:
        return self.cost + 2 * (len(self.point) + len(self.spreads) * (self.noise != "poisson"))


def _given_lead(model: Model, data: Observations) -> tuple[float, list[str]]:
    first = float(data.times[0])
    if data.start is None and data.origin:
        # A sum in the first row was gathered before that row's time.
        is_summed = any(series.kind != "prevalence" and not np.isnan(series.values[0]) for series in data.series)
        lead = first - float(data.opens[0]) if is_summed or data.opens[0] == 0 else 0.0
        return lead, ["No start was given, so the model starts where the data do."]
    lead = first - (model.start_time if data.start is None else data.start)
    if lead < 0:
        raise InputError("The model starts after the first count.", "Give an earlier --start, or leave out those rows.")
    if data.start is None and lead > 20 * max(float(np.ptp(data.times)), 5):
        raise InputError(
            f"The data begin at {first:g}, long after the model starts.", f"Use --start {first:g} or another time."
        )
    return lead, []


def _confounded(information: Array, names: list[str]) -> list[tuple[str, ...]]:
    """The sets of unknowns that can move together and leave the expected counts as they are."""
    sizes = np.sqrt(information.diagonal())
    felt = np.flatnonzero(sizes > 1e-6 * max(sizes.max(), 1e-300)) if sizes.any() else np.empty(0, dtype=int)
    values, vectors = np.linalg.eigh(information[np.ix_(felt, felt)] / np.outer(sizes[felt], sizes[felt]))
    flat = vectors[:, values < 1e-9]
    linked = np.abs(flat @ flat.T) > 1e-4
    sets = {tuple(names[i] for i in felt[row]) for row in linked if row.any()}
    whole = [own for own in sorted(sets) if not any(set(own) < set(other) for other in sets)]
    return [(name,) for i, name in enumerate(names) if i not in felt] + whole


def _rise(likelihood: Likelihood, noise: noises.Kind) -> float:
    """Of minus twice the log-likelihood at the end of an interval. Where the spread is estimated too, this is the form
    that is exact for a linear model."""
    count, level = len(likelihood.counts), (1 + LEVEL) / 2
    freedom = count - len(likelihood.space.unknowns)
    return float(ndtri(level) ** 2 if noise == "poisson" else count * np.log1p(stdtrit(freedom, level) ** 2 / freedom))


def _best(found: Descent) -> int:
    """Of those that tie, one that converged, and the earliest."""
    ties = found.totals < found.totals.min() + 1e-6
    return int(np.argmax(ties * (1 + found.converged)))


def _estimates(likelihood: Likelihood, point: Array, profiles: Profiles | None) -> Iterator[tuple[str, Estimate]]:
    space, first = likelihood.space, float(likelihood.data.times[0])
    ends = space.values(profiles.ends[: len(point)].T).T if profiles else np.full((len(point), 2), np.nan)
    for i, (own, value) in enumerate(zip(space.unknowns, space.values(point).tolist(), strict=True)):
        bounds, at = (own.low, own.high), [abs(point[i] - bound[i]) < 1e-7 for bound in space.bounds]
        low, high = (
            None
            if not profiles or np.isnan(ends[i, side])
            else float(ends[i, side])
            if profiles.closed[i, side]
            else bounds[side]
            if own.stated[side]
            else None
            for side in (0, 1)
        )
        value = bounds[at.index(True)] if any(at) else value
        if space.is_start(own.name):
            value, low, high = (
                first - value,
                None if high is None else first - high,
                None if low is None else first - low,
            )
        yield own.name, Estimate(value, low, high, any(at))


def _r0(likelihood: Likelihood, point: Array, profiles: Profiles | None) -> Estimate | None:
    value = float(likelihood.r0(point[None])[0])
    if not profiles or len(profiles.ends) == len(point):
        return Estimate(value) if np.isfinite(value) else None
    ends = np.where(
        profiles.closed[-1] | (np.abs(profiles.ends[-1] - np.log(value)) < 4), np.exp(profiles.ends[-1]), np.nan
    )
    low, high = (None if np.isnan(end) else end for end in ends.tolist())
    return Estimate(value, low, high)


def _doubts(
    likelihood: Likelihood,
    noise: noises.Kind,
    point: Array,
    estimates: Mapping[str, Estimate],
    confounded: list[tuple[str, ...]],
    has_intervals: bool,
) -> Iterator[str]:
    for names in confounded:
        if len(names) > 1:
            yield f"{listing(names)} cannot be told apart: other values of them fit just as well. Fix one of them."
        else:
            yield f"The data say nothing about {names[0]}: what is observed does not move with it."
    for name, own in estimates.items():
        if own.on_bound:
            date = likelihood.data.date(own.value) if likelihood.space.is_start(name) else None
            yield f"The estimate of {name} sits on its bound, {date.date() if date else format(own.value, 'g')}."
        elif has_intervals and None in (own.low, own.high) and not any(name in names for names in confounded):
            yield f"The data do not close the interval of {name}."
    means = likelihood.means(point[None])
    excess = ((means - likelihood.counts) ** 2 / likelihood.score(means)[2]).sum() / (means.size - len(point))
    if noise == "poisson" and excess > 2:
        yield (
            f"The counts scatter {excess:.3g} times as much as Poisson noise does, so the intervals are too narrow. "
            "Try --noise negative-binomial."
        )
    curves = likelihood.curves(point[None], likelihood.data.times, likelihood.data.opens)[0]
    for series, own in zip(likelihood.data.series, curves.T, strict=True):
        counts = series.values[~np.isnan(series.values)]
        if (
            series.kind != "incidence"
            and len(counts) > 5
            and (np.diff(own) >= 0).all()
            and (np.diff(counts) >= 0).mean() > 0.9
        ):
            yield f"{series.column} looks cumulative. Its errors are not independent, so the intervals are too narrow."


def fit(
    model: Model,
    data: Observations,
    estimate: Mapping[str, Bounds],
    noise: str,
    starts: int,
    seed: int,
    intervals: bool,
    progress: Progress,
) -> Fit:
    require_some(estimate)
    kind = next((kind for kind in noises.KINDS if kind == noise), None)
    if kind is None or not 1 <= starts <= 1000:
        raise InputError(
            "There is no such noise, or the starts are not 1 to 1,000.", f"Use {listing(noises.KINDS, 'or')}."
        )
    lead, notes = _given_lead(model, data)
    space = Space(
        [
            unknown(model, name, bounds, float(data.times[0]), lead, float(np.ptp(data.times)) or 1)
            for name, bounds in estimate.items()
        ]
    )
    if sum(own.is_timing for own in space.unknowns) > 1:
        raise InputError(f"{listing(TIMING)} are one and the same unknown.", "Estimate one of them.")
    likelihood, stages = Likelihood(model, data, space, kind, lead), itertools.count(1)
    if len(likelihood.counts) <= len(estimate):
        raise InputError(f"There are {len(likelihood.counts)} counts for {len(estimate)} unknowns.", "Estimate fewer.")
    if kind != "gaussian" and likelihood.counts.min() < 0:
        raise InputError(
            f"A count is negative, which {kind} noise does not allow.", "Leave its cell empty, or use --noise gaussian."
        )
    progress(0, _STAGES)
    found = searched = descend(likelihood, space.starts(starts, seed))
    if np.isinf(found.totals).all():
        raise ComputationError(
            "The model could not be solved from any start.",
            "Try 'wabah simulate', or give bounds: --estimate beta=0..2.",
        )
    profiles = None
    for _ in range(4):
        best = _best(found)
        point, cost, information = found.points[best], float(found.costs[best]), found.information[best]
        if not (intervals and found.converged[best]):
            break
        with_r0 = bool(likelihood.r0(point[None])[0] > 0)
        profiles = profile(
            likelihood,
            point,
            cost,
            information,
            _rise(likelihood, kind),
            with_r0,
            lambda: progress(min(next(stages), _STAGES - 1), _STAGES),
        )
        if profiles.better is None:
            break
        found, profiles = descend(likelihood, profiles.better[None]), None
    converged = bool(found.converged[_best(found)]) and (profiles is not None or not intervals)
    estimates, confounded = dict(_estimates(likelihood, point, profiles)), _confounded(information, list(estimate))
    agreeing = int((searched.totals < cost + 0.01).sum())
    fitted = model.with_numbers(
        {own.name: float(f"{estimates[own.name].value:.10g}") for own in space.unknowns if not own.is_timing}
    )
    warnings = [
        *model.doubts,
        *fallback_warnings(Settings(1)),
        *_doubts(likelihood, kind, point, estimates, confounded, bool(profiles)),
    ]
    if intervals:
        warnings += likelihood.r0_warnings
    warnings += ["The search did not converge, so these are not the best values. Give bounds, or more --starts."] * (
        not converged
    )
    warnings += ["No second start reached this fit, so a better one may exist. Try more --starts."] * (
        converged and agreeing < 2 <= starts
    )
    notes = [*notes * (not any(own.is_timing for own in space.unknowns)), *data.notes, *unset_initial_values(fitted)]
    return Fit(
        fitted,
        likelihood,
        kind,
        point,
        profiles.points if profiles else point[None],
        estimates,
        _r0(likelihood, point, profiles) if intervals else None,
        float(data.times[0] - likelihood.leads(point[None])[0]),
        cost,
        likelihood.score(likelihood.means(point[None]))[1][0],
        converged,
        starts,
        agreeing,
        tuple(confounded),
        tuple(warnings),
        tuple(notes),
    )
