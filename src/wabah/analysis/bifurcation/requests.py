"""From the parameters and ranges that a user names, or leaves out, to a diagram."""

from collections.abc import Callable, Mapping

from wabah.analysis.analyze import analyze
from wabah.analysis.bifurcation.diagram import Diagram, diagram
from wabah.analysis.bifurcation.family import Span
from wabah.analysis.bifurcation.plane import Plane, plane
from wabah.errors import InputError
from wabah.model.groups.indexed import MOST_EXACT, IndexedModel
from wabah.model.model import Model

_MARGIN = 4


def bifurcations(
    model: Model,
    ranges: Mapping[str, tuple[float, float] | None],
    orbits: bool,
    at: float | None,
    progress: Callable[[int, int], None],
) -> Diagram | Plane:
    if len(ranges) > 2:
        raise InputError("A diagram has one parameter or two.", "For more, use 'wabah sweep'.")
    spans = [_span(model, name, ends, at) for name, ends in ranges.items()] or [_span(model, None, None, at)]
    if isinstance(model, IndexedModel) and len(spans) == 1:
        from wabah.analysis.groups.diagram import group_diagram

        return group_diagram(model, spans[0], at)
    if isinstance(model, IndexedModel):
        cause = f"Curves in two parameters need an equation for each class, up to {MOST_EXACT}."
        raise InputError(
            cause, f"For a map, use 'wabah sweep' with --vary {spans[0].name} --vary {spans[1].name} --plot."
        )
    return diagram(model, spans[0], at, orbits) if len(spans) == 1 else plane(model, spans[0], spans[1], at, progress)


def _span(model: Model, name: str | None, ends: tuple[float, float] | None, at: float | None) -> Span:
    if name is not None and (ends or name in model.ranges):
        low, high = ends or model.ranges[name]
        return Span(name, float(low), float(high)).checked(model)
    name, marks = _marks(model, name, at)
    if name is None:
        raise InputError("No transmission parameter could be picked.", "Use --parameter P --from A --to B.")
    if name in model.ranges:
        return Span(name, *model.ranges[name])
    if not (known := [mark for mark in (model.values.get(name), *marks) if mark and mark > 0]):
        raise InputError(f"{name} has no range.", "Use --from A --to B.")
    return Span(name, float(f"{min(known) / _MARGIN:.1g}"), float(f"{max(known) * 2:.2g}"))


def _marks(model: Model, name: str | None, at: float | None) -> tuple[str | None, list[float | None]]:
    """The parameter, and its values at the threshold and at any fold."""
    found = analyze(model, name, at, effort=0.1, proofs=False).threshold
    return (found.parameter, [found.value, found.fold[0] if found.fold else None]) if found else (name, [])
