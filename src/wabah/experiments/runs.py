"""One run of any model, with the columns that `--show` asks for."""

from collections.abc import Sequence

from wabah.experiments.observables import incidence, observable
from wabah.formats.epi import spelled
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import split_name
from wabah.model.model import Model
from wabah.simulation.problem import Settings
from wabah.simulation.run import Run, simulate


def run_of(model: Model, settings: Settings, rows: int | None = None, show: Sequence[str] = ()) -> Run:
    shown = {name: observable(model, name, "--show") for written in show for name in _elements(model, written)}
    if not isinstance(model, IndexedModel):
        return simulate(model, settings, rows, shown, incidence(model))
    from wabah.analysis.groups.structure import Structure
    from wabah.simulation.groups.run import simulate_groups

    return simulate_groups(model, settings, rows, shown, Structure(model).new)


def _elements(model: Model, written: str) -> list[str]:
    """I[i] stands for every element, and I[i,2] for those that fit. Anything else stands for itself."""
    groups = model.grouped
    family, subscripts = split_name(written.strip())
    is_one_family = family.isidentifier() and "]" not in "".join(subscripts)
    if not groups or not subscripts or not is_one_family:
        return [written]
    pattern = split_name(spelled(model, written))[1]
    fitting = []
    for name in groups.elements(family):
        labels = split_name(name)[1]
        if all(wanted == label or wanted in groups.axes for label, wanted in zip(labels, pattern, strict=True)):
            fitting.append(name)
    return fitting or [written]
