"""Which parameters matter: normalised indices at the file's values, and PRCC and Sobol indices over ranges."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wabah.analysis.reproduction.response import STENCIL, central_slopes
from wabah.errors import ComputationError, InputError
from wabah.experiments.designs import Axis, Design, check_size, latin_hypercube
from wabah.experiments.quantities import OF_A_RUN
from wabah.experiments.sweep import Sweep
from wabah.model.evaluation import evaluate
from wabah.model.model import Model
from wabah.simulation.problem import Array

CONFIDENCE = 0.95
_RESAMPLES = 500
Runner = Callable[[Design], Sweep]


@dataclass(frozen=True)
class Sensitivity:
    """`indices[quantity][parameter]` has the method's measures by name, with None where one does not exist.
    `missing` says why a quantity has none at all."""

    method: str
    model: Model
    indices: Mapping[str, Mapping[str, Mapping[str, float | None]]]
    missing: Mapping[str, str]
    runs: int
    warnings: tuple[str, ...]
    values: Mapping[str, float] | None = None
    axes: tuple[Axis, ...] = ()


def _by_parameter(names: Sequence[str], **measures: Array) -> dict[str, dict[str, float | None]]:
    return {
        name: {key: float(column[i]) + 0.0 if np.isfinite(column[i]) else None for key, column in measures.items()}
        for i, name in enumerate(names)
    }


def local(model: Model, names: Sequence[str], run: Runner) -> Sensitivity:
    """(p/q) dq/dp, by central differences. A run's summary is less exact than an equilibrium, so takes a wider step."""
    nodes = [model.expand(model.given[name]) if name in model.given else None for name in names]
    if None in nodes or model.lacking(node for node in nodes if node):
        raise InputError("Every parameter that is varied needs a value.", "Add the values, or use --set.")
    base = np.array([evaluate(node, model.values) for node in nodes if node])
    steps = {False: 1e-4, True: 2e-3}
    rows = np.tile(base, (len(steps), len(names), len(STENCIL), 1))
    for i in range(len(names)):
        rows[:, i, :, i] *= 1 + np.outer(list(steps.values()), STENCIL)
    sweep = run(Design(tuple(names), np.vstack([base, rows.reshape(-1, len(names))])))
    indices, missing, values = {}, {}, {}
    for quantity, column in zip(sweep.quantities, sweep.values.T, strict=True):
        is_of_a_run = quantity.partition(":")[0] in OF_A_RUN
        if np.isnan(column[0]):
            missing[quantity] = sweep.notes[0]
            continue
        slopes = central_slopes(column[1:].reshape(rows.shape[:3])[int(is_of_a_run)], column[0], steps[is_of_a_run])
        slopes[np.abs(slopes) < (1e-6 if is_of_a_run else 1e-9) * abs(column[0])] = 0
        with np.errstate(all="ignore"):
            indices[quantity] = _by_parameter(names, index=slopes / column[0], derivative=slopes / base)
        values[quantity] = float(column[0])
    return Sensitivity("local", model, indices, missing, len(sweep.notes), sweep.warnings, values)


def _from_samples(method: str, model: Model, sweep: Sweep, measure: Callable[[Array], dict[str, Array]]) -> Sensitivity:
    """Leaving out failed runs would bias the indices, so a quantity with any has none."""
    indices, missing = {}, {}
    for quantity, column in zip(sweep.quantities, sweep.values.T, strict=True):
        failed = np.flatnonzero(np.isnan(column))
        if len(failed):
            reason = Counter(sweep.notes[row] for row in failed).most_common(1)[0][0]
            missing[quantity] = f"it has no value in {len(failed)} of {len(column)} runs ({reason}); narrow the ranges"
        elif np.ptp(column) <= 1e-9 * np.abs(column).max():
            missing[quantity] = "it is the same in every run"
        else:
            indices[quantity] = _by_parameter(sweep.design.names, **measure(column))
    noted = Counter(
        note for note, row in zip(sweep.notes, sweep.values, strict=True) if note and not np.isnan(row).any()
    )
    warnings = (*sweep.warnings, *(f"In {count} runs, {note}." for note, count in noted.most_common(3)))
    return Sensitivity(method, model, indices, missing, len(sweep.notes), warnings, axes=sweep.design.axes)


def prcc(model: Model, axes: Sequence[Axis], samples: int, seed: int, run: Runner) -> Sensitivity:
    """Partial rank correlations on a Latin hypercube (Marino and others, 2008), with Fisher's intervals."""
    from scipy import stats

    freedom = samples - len(axes) - 1
    if freedom < 10:
        raise InputError(f"{samples} samples are too few for {len(axes)} parameters.", "Use --samples 1000.")
    sweep = run(latin_hypercube(axes, samples, seed))
    ranks = stats.rankdata(sweep.design.values, axis=0)

    def measure(column: Array) -> dict[str, Array]:
        outcome, correlations = stats.rankdata(column), np.zeros(len(axes))
        for i in range(len(axes)):
            others, pair = (
                np.column_stack([np.ones(samples), np.delete(ranks, i, axis=1)]),
                np.column_stack([ranks[:, i], outcome]),
            )
            own, left = (pair - others @ np.linalg.lstsq(others, pair, rcond=None)[0]).T
            # Where the other parameters already fix the ranks, only rounding is left to correlate.
            if min(np.abs(left).max(), np.abs(own).max()) > 1e-6:
                correlations[i] = own @ left / np.sqrt((own @ own) * (left @ left))
        correlations = correlations.clip(-1, 1)
        with np.errstate(divide="ignore"):
            margin = stats.norm.ppf((1 + CONFIDENCE) / 2) / np.sqrt(freedom - 1)
            low, high = (np.tanh(np.arctanh(correlations) + side * margin) for side in (-1, 1))
            p_value = 2 * stats.t.sf(np.abs(correlations) * np.sqrt(freedom / (1 - correlations**2)), freedom)
        return {"prcc": correlations, "low": low, "high": high, "p_value": p_value}

    return _from_samples("prcc", model, sweep, measure)


def sobol(model: Model, axes: Sequence[Axis], samples: int, seed: int, run: Runner) -> Sensitivity:
    """First-order and total indices by the estimators of Saltelli and others (2010), with bootstrap intervals.

    SciPy has these too, but its intervals cannot be seeded.
    """
    from scipy.stats import qmc

    if samples < 16:
        raise InputError(f"{samples} samples are too few.", "Use --samples 1024.")
    count, size = 1 << (samples - 1).bit_length(), len(axes)
    check_size(count * (size + 2), size)
    points = qmc.Sobol(2 * size, seed=abs(seed)).random(count)
    first, second = (np.column_stack([a.at(half[:, i]) for i, a in enumerate(axes)]) for half in np.hsplit(points, 2))
    mixed = [np.where(np.arange(size) == i, second, first) for i in range(size)]
    sweep = run(Design(tuple(a.name for a in axes), np.vstack([first, second, *mixed]), tuple(axes)))

    def measure(column: Array) -> dict[str, Array]:
        table, random = column.reshape(size + 2, count), np.random.default_rng(abs(seed))
        with np.errstate(all="ignore"):
            resampled = [_saltelli(table[:, random.integers(count, size=count)]) for _ in range(_RESAMPLES)]
        (main, total), (low, high) = (
            _saltelli(table),
            np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0),
        )
        return {
            "first": main,
            "first_low": low[0],
            "first_high": high[0],
            "total": total,
            "total_low": low[1],
            "total_high": high[1],
        }

    return _from_samples("sobol", model, sweep, measure)


def _saltelli(table: Array) -> Array:
    centred = table - table[:2].mean()
    first, second, mixed = centred[0], centred[1], centred[2:]
    return (
        np.array([(second * (mixed - first)).mean(axis=1), ((first - mixed) ** 2).mean(axis=1) / 2]) / centred[:2].var()
    )


def require_some(found: Sensitivity) -> Sensitivity:
    if not found.indices:
        quantity, reason = next(iter(found.missing.items()))
        raise ComputationError(f"There are no indices for {quantity}: {reason}.", "Ask for another quantity with --of.")
    return found
