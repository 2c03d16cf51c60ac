"""How far each parameter must move, on its own, for the disease to die out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from wabah.analysis.remarks import meaning_of_r0
from wabah.analysis.reproduction.result import with_response
from wabah.analysis.structure.growth import system_at_rest
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study, equilibria_at_values, kind_of, stability_at
from wabah.analysis.threshold import threshold
from wabah.errors import InputError
from wabah.experiments.sweep import Progress
from wabah.model.groups.indexed import IndexedModel
from wabah.model.model import Model

_PAST = 1e-3


@dataclass(frozen=True)
class Target:
    """`threshold` is where R0 = 1, and `fold` where a backward branch ends. `needed` is the one that counts, or None.
    `caveat` says what stands in the way of it."""

    parameter: str
    value: float
    threshold: float | None = None
    fold: float | None = None
    needed: float | None = None
    caveat: str = ""


@dataclass(frozen=True)
class Targets:
    """`reason` says why there are none."""

    r0: float | None
    targets: tuple[Target, ...] = ()
    reason: str = ""
    warnings: tuple[str, ...] = ()


def _persists(system: System) -> bool:
    points = (
        p for p in equilibria_at_values(system).points if kind_of(system, p.floats) != "disease-free" and p.isolated
    )
    return any(stability_at(system, point).stable is not False for point in points)


def _caveat(model: Model, name: str, value: float, needed: float, at: float | None) -> str:
    """A little past the target, the equilibria are sought again."""
    low, high = model.controls.get(name, (-float("inf"), float("inf")))
    if not low <= needed <= high:
        return "beyond its bounds"
    try:
        past = system_at_rest(
            model.with_numbers(
                {name: float(f"{needed + _PAST * (needed - value) * min(1, abs(needed / (needed - value))):.9g}")}
            ),
            at,
        )
        return "endemic states remain there" if _persists(past) else ""
    except (InputError, ZeroDivisionError):
        return ""


def _exactly(model: Model, at: float | None, progress: Progress) -> Targets:
    study = Study(system_at_rest(model, at))
    system, r0 = study.system, study.reproduction
    if r0.value is None or not study.disease_free:
        return Targets(None, reason=f"there is no R0: {r0.reason}")
    if r0.obstacle:
        return Targets(r0.value, reason=f"R0 is not shown to be a threshold in this model: {r0.obstacle.reason}")
    warnings = tuple(meaning_of_r0(study))
    if r0.value < 1 and not _persists(system):
        reason = "R0 is below 1, and no endemic state was found that could persist"
        return Targets(r0.value, reason=reason, warnings=warnings)

    def each() -> Iterator[Target]:
        assert study.disease_free
        whole = with_response(system, study.disease_free, r0, None)
        names = [name for name in model.parameters if name in whole.elasticities or name in whole.thresholds]
        for done, name in enumerate(names):
            progress(done, len(names))
            value, own = (
                model.values[name],
                whole if name in whole.thresholds else with_response(system, study.disease_free, r0, name),
            )
            found = threshold(study, own, name)
            fold = found.fold[0] if found.fold else None
            if found.value is None:
                yield Target(name, value, caveat="it cannot bring R0 to 1 alone")
            elif found.direction == "backward" and fold is None:
                yield Target(name, value, found.value, caveat="the bifurcation is backward, and no fold was found")
            elif fold is None and (r0.value or 0) < 1:
                yield Target(name, value, found.value, caveat="endemic states remain there")
            else:
                needed = found.value if fold is None else fold
                yield Target(name, value, found.value, fold, needed, _caveat(model, name, value, needed, at))

    return Targets(r0.value, tuple(each()), warnings=warnings)


def _for_groups(indexed: IndexedModel, at: float | None, progress: Progress) -> Targets:
    from wabah.analysis.groups.response import threshold as crossing
    from wabah.analysis.groups.study import GroupStudy

    study, found = GroupStudy(indexed, at), list[Target]()
    if not study.r0 >= 1:
        return (
            Targets(None, reason=f"there is no R0: {study.reason}")
            if study.reason
            else Targets(study.r0, reason="R0 is below 1")
        )
    for name, value in indexed.values.items():
        progress(len(found), len(indexed.values))
        needed = crossing(study, name)
        caveat = (
            "no fold was sought at this size"
            if needed
            else "it cannot bring R0 to 1 alone"
            if value
            else "it was not sought from 0"
        )
        found.append(Target(name, value, needed, None, needed, caveat))
    return Targets(study.r0, tuple(found))


def targets(model: Model, at: float | None, progress: Progress) -> Targets:
    """The smallest change comes first."""
    found = _for_groups(model, at, progress) if isinstance(model, IndexedModel) else _exactly(model, at, progress)

    def size(own: Target) -> tuple[bool, bool, float]:
        ratio = abs(own.needed / own.value) if own.needed and own.value else 1
        return own.needed is None, own.parameter not in model.controls, max(ratio, 1 / ratio)

    return replace(found, targets=tuple(sorted(found.targets, key=size)))
