"""From what a user asks for to a design and its results."""

from collections.abc import Mapping, Sequence

from wabah.analysis.structure.settling import settle
from wabah.errors import InputError
from wabah.experiments import sensitivity
from wabah.experiments.choice import evaluator_for
from wabah.experiments.designs import Design, Spec, axis, from_table, grid, latin_hypercube, require_varied
from wabah.experiments.evaluator import job_for
from wabah.experiments.sweep import Progress, Sweep, run_sweep
from wabah.formats.tables import Table
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.terms import prototype
from wabah.model.model import Model

_SAMPLES = {"prcc": 1000, "sobol": 1024}


def design_for(
    model: Model,
    vary: Mapping[str, Spec],
    samples: int | None,
    seed: int,
    table: Table | None,
    columns: Mapping[str, str],
) -> Design:
    if table is not None:
        if vary or samples is not None:
            raise InputError("A table gives the runs itself.", "Leave out --vary and --samples.")
        return from_table(model, table, columns)
    if columns:
        raise InputError("--column is about a table.", "Give one with --table.")
    vary = vary or dict.fromkeys(model.ranges)
    if not vary:
        raise InputError("Nothing is varied.", "Use --vary beta=0.1..2, a 'range' line in the model, or --table.")
    axes = [axis(model, name, spec) for name, spec in vary.items()]
    return grid(axes) if samples is None else latin_hypercube(axes, samples, seed)


def find_sensitivity(
    model: Model,
    method: str,
    wanted: Sequence[str],
    vary: Mapping[str, Spec],
    spread: float,
    samples: int | None,
    seed: int,
    until: float | None,
    progress: Progress,
) -> sensitivity.Sensitivity:
    if method not in ("local", *_SAMPLES):
        raise InputError(f"There is no method {method}.", "Use local, prcc or sobol.")
    if not 0 < spread < 1:
        raise InputError("The spread must lie between 0 and 1.", "Use --spread 0.2 for 20% each way.")
    if method == "local" and (samples is not None or any(spec is not None for spec in vary.values())):
        raise InputError("Local indices use no ranges or samples.", "Add --method prcc or --method sobol.")
    used = frozenset[str]().union(*(node.names for node in (*model.rates.values(), *model.initial.values())))
    used = frozenset(model.groups.used) if isinstance(model, IndexedModel) else used
    vary = vary or {
        name: None
        for name in model.parameters
        if name in used and (model.values.get(name) != 0 or name in model.ranges)
    }
    if not vary:
        raise InputError("The model has no parameters to vary.", "Give names to the numbers in its equations.")
    if not wanted:
        states = settle(prototype(model) if isinstance(model, IndexedModel) else model).states
        wanted = ["R0", *(f"endemic:{state}" for state in states if method == "local")]

    def run(design: Design) -> Sweep:
        rtol = 1e-11 if method == "local" else 1e-8
        return run_sweep(evaluator_for(job_for(model, design, wanted, until, rtol)), design, progress=progress)

    if method == "local":
        for name in vary:
            require_varied(model, name)
        return sensitivity.require_some(sensitivity.local(model, list(vary), run))
    axes = [axis(model, name, spec, spread) for name, spec in vary.items()]
    study = sensitivity.prcc if method == "prcc" else sensitivity.sobol
    return sensitivity.require_some(study(model, axes, _SAMPLES[method] if samples is None else samples, seed, run))
