"""One run of any model, with the quantities that were asked for."""

from collections.abc import Sequence

from wabah.experiments.quantities import incidence, observable
from wabah.formats.epi import spelled
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import split_name
from wabah.model.model import Model
from wabah.simulation.problem import Settings
from wabah.simulation.run import Run, simulate


def run_of(model: Model, settings: Settings, rows: int | None = None, show: Sequence[str] = ()) -> Run:
    shown = {name: observable(model, name, "--show") for written in show for name in _each(model, written)}
    if not isinstance(model, IndexedModel):
        return simulate(model, settings, rows, shown, incidence(model))
    from wabah.analysis.groups.structure import Structure
    from wabah.simulation.groups.run import simulate_groups

    return simulate_groups(model, settings, rows, shown, Structure(model).new)


def _each(model: Model, written: str) -> list[str]:
    """I[i] stands for every element, and I[i,2] for those that fit."""
    groups, (family, subscripts) = model.grouped, split_name(written.strip())
    if not groups or not subscripts or not family.isidentifier() or "]" in "".join(subscripts):
        return [written]
    wanted = split_name(spelled(model, written))[1]
    fits = ((name, zip(split_name(name)[1], wanted, strict=True)) for name in groups.elements(family))
    return [name for name, pairs in fits if all(own == part or part in groups.axes for own, part in pairs)] or [written]
