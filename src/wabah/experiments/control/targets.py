"""How far each parameter must move, on its own, for the disease to die out.

Where the bifurcation at R0 = 1 is forward, the target for a parameter p is the threshold: the root of R0(p) = 1. Where
it is backward, a stable endemic state lives on below R0 = 1 as far as the fold, where it meets the unstable one. The
target is then the fold. As a check, the equilibria are sought again a little past each target.

A large model with indices gets the thresholds alone.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

from wabah.analysis.remarks import meaning_of_r0
from wabah.analysis.reproduction.result import Reproduction, with_response
from wabah.analysis.structure.growth import system_at_rest
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study, equilibria_at_values, kind_of, stability_at
from wabah.analysis.threshold import threshold
from wabah.errors import InputError
from wabah.experiments.observables import r0_name
from wabah.experiments.sweep import Progress
from wabah.messages import message
from wabah.model.groups.indexed import IndexedModel
from wabah.model.model import Model

# The check is made this much past a target, as a fraction of the target or of the change, whichever is smaller.
_PAST = 1e-3


class Caveat(Enum):
    """What stands in the way of a target."""

    NO_THRESHOLD = auto()
    NOT_SOUGHT_FROM_ZERO = auto()
    NO_FOLD_FOUND = auto()
    NO_FOLD_SOUGHT = auto()
    BEYOND_BOUNDS = auto()
    ENDEMIC_STATES_REMAIN = auto()


@dataclass(frozen=True)
class Target:
    """`value` is the parameter's own. `needed` is the threshold or the fold, whichever counts, or None."""

    parameter: str
    value: float
    threshold: float | None = None
    fold: float | None = None
    needed: float | None = None
    caveat: Caveat | None = None

    @property
    def has_no_known_obstacle(self) -> bool:
        return self.caveat is None or self.caveat is Caveat.NO_FOLD_SOUGHT


@dataclass(frozen=True)
class Targets:
    """`r0_name` is what the reproduction number is called. `reason` says why there are no targets."""

    r0_name: str
    r0: float | None
    targets: tuple[Target, ...] = ()
    reason: str = ""
    warnings: tuple[str, ...] = ()


def targets(model: Model, at: float | None, progress: Progress) -> Targets:
    """The controls come first, and then the smallest change. Parameters with no target come last."""
    if isinstance(model, IndexedModel):
        found = _of_indexed_model(model, at, progress)
    else:
        found = _of_written_out_model(model, at, progress)

    def order(target: Target) -> tuple[bool, bool, float]:
        ratio = abs(target.needed / target.value) if target.needed and target.value else 1
        return target.needed is None, target.parameter not in model.controls, max(ratio, 1 / ratio)

    return replace(found, targets=tuple(sorted(found.targets, key=order)))


def _without_r0(name: str, reason: str) -> Targets:
    return Targets(name, None, reason=message("there is no {r0}: {reason}", r0=name, reason=reason))


def _of_written_out_model(model: Model, at: float | None, progress: Progress) -> Targets:
    study = Study(system_at_rest(model, at))
    system, r0, disease_free = study.system, study.reproduction, study.disease_free
    name = system.notation.r0
    if r0.value is None or not disease_free:
        return _without_r0(name, r0.reason)
    if r0.obstacle:
        reason = message(
            "{r0} is not shown to be a threshold in this model: {reason}", r0=name, reason=r0.obstacle.reason
        )
        return Targets(name, r0.value, reason=reason)
    warnings = tuple(meaning_of_r0(study))
    if r0.value < 1 and not _can_persist(system):
        reason = message("{r0} is below 1, and no endemic equilibrium was found that could persist", r0=name)
        return Targets(name, r0.value, reason=reason, warnings=warnings)

    # The budget may allow the thresholds of only some parameters at once. The others are then sought one by one.
    to_all = with_response(system, disease_free, r0, None)
    parameters = [p for p in model.parameters if p in to_all.elasticities or p in to_all.thresholds]
    found: list[Target] = []
    for parameter in parameters:
        progress(len(found), len(parameters))
        response = to_all if parameter in to_all.thresholds else with_response(system, disease_free, r0, parameter)
        target = _target(study, response, parameter, model.values[parameter], is_below_one=r0.value < 1)
        found.append(replace(target, caveat=target.caveat or _obstacle(model, target, at)))
    return Targets(name, r0.value, tuple(found), warnings=warnings)


def _target(study: Study, response: Reproduction, parameter: str, value: float, is_below_one: bool) -> Target:
    crossing = threshold(study, response, parameter)
    if crossing.value is None:
        return Target(parameter, value, caveat=Caveat.NO_THRESHOLD)
    if crossing.fold:
        fold = crossing.fold[0]
        return Target(parameter, value, crossing.value, fold, needed=fold)
    if crossing.direction == "backward":
        return Target(parameter, value, crossing.value, caveat=Caveat.NO_FOLD_FOUND)
    if is_below_one:
        # The disease persists although R0 < 1 already, so the threshold is no target.
        return Target(parameter, value, crossing.value, caveat=Caveat.ENDEMIC_STATES_REMAIN)
    return Target(parameter, value, crossing.value, needed=crossing.value)


def _obstacle(model: Model, target: Target, at: float | None) -> Caveat | None:
    needed = target.needed
    if needed is None:
        return None
    if target.parameter in model.controls:
        low, high = model.controls[target.parameter]
        if not low <= needed <= high:
            return Caveat.BEYOND_BOUNDS
    try:
        change = needed - target.value
        past = needed + _PAST * change * min(1, abs(needed / change))
        system = system_at_rest(model.with_numbers({target.parameter: float(f"{past:.9g}")}), at)
        return Caveat.ENDEMIC_STATES_REMAIN if _can_persist(system) else None
    except (InputError, ZeroDivisionError):
        return None


def _can_persist(system: System) -> bool:
    """Whether there is an isolated equilibrium with disease that is not known to be unstable."""
    for point in equilibria_at_values(system).points:
        has_disease = kind_of(system, point.floats) != "disease-free"
        if has_disease and point.isolated and stability_at(system, point).stable is not False:
            return True
    return False


def _of_indexed_model(model: IndexedModel, at: float | None, progress: Progress) -> Targets:
    from wabah.analysis.groups.response import threshold as crossing
    from wabah.analysis.groups.study import GroupStudy

    study, name = GroupStudy(model, at), r0_name(model)
    if study.reason:
        return _without_r0(name, study.reason)
    if not study.r0 >= 1:
        return Targets(name, study.r0, reason=message("{r0} is below 1", r0=name))
    found: list[Target] = []
    for parameter, value in model.values.items():
        progress(len(found), len(model.values))
        root = crossing(study, parameter)
        if root:
            caveat = Caveat.NO_FOLD_SOUGHT
        elif value:
            caveat = Caveat.NO_THRESHOLD
        else:
            caveat = Caveat.NOT_SOUGHT_FROM_ZERO
        found.append(Target(parameter, value, threshold=root, needed=root, caveat=caveat))
    return Targets(name, study.r0, tuple(found))
