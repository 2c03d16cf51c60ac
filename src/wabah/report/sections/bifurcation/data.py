"""Bifurcation diagrams as plain data, for JSON."""

from collections.abc import Sequence
from typing import Any

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.diagram import Branch, Diagram, Point
from wabah.analysis.bifurcation.orbits import Orbit, OrbitBranch
from wabah.analysis.bifurcation.plane import Curve, Plane
from wabah.analysis.status import Status
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.sections.bifurcation.names import criticality

Data = dict[str, Any]


def diagram_data(diagram: Diagram) -> Data:
    classes, span = diagram.system.states, diagram.span
    own = {
        "parameter": span.name,
        "range": [span.low, span.high],
        "points": [_point(point, classes) for point in diagram.points],
        "branches": [_branch(branch, classes) for branch in diagram.branches],
        "periodic": [_orbit_branch(branch, classes) for branch in diagram.orbits],
        "bistable": diagram.bistable,
    }
    return _with_common_keys(diagram, own)


def plane_data(plane: Plane) -> Data:
    regimes = zip(plane.regimes.names, plane.regimes.examples, strict=True)
    own = {
        "ranges": {span.name: [span.low, span.high] for span in plane.spans},
        "curves": [_curve(curve) for curve in plane.curves],
        "regimes": [{"name": name, "example": example} for name, example in regimes],
    }
    return _with_common_keys(plane, own)


def _with_common_keys(result: Diagram | Plane, own: Data) -> Data:
    common = {"status": Status.COMPUTED, "unfinished": result.unfinished, "warnings": result.warnings}
    return dict(plain({"format": FORMAT, "model": model_data(result.model), **own, **common}))


def _by_class(values: Array, classes: Sequence[str]) -> Data:
    return dict(zip(classes, values, strict=True))


def _point(point: Point, classes: Sequence[str]) -> Data:
    return {
        "type": point.type,
        "value": point.value,
        "kind": point.kind,
        "states": [_by_class(state, classes) for state in point.states],
        "r0": point.r0,
        "changes_stability": point.changes_stability,
        "frequency": point.frequency,
        "first_lyapunov": point.lyapunov,
        "criticality": criticality(point),
    }


def _branch(branch: Branch, classes: Sequence[str]) -> Data:
    return {
        "kind": branch.kind,
        "values": branch.values,
        "r0": branch.r0,
        "states": _by_class(branch.states.T, classes),
        "stable": branch.stable,
        "ends": [end.name.lower() for end in branch.ends],
    }


def _orbit_branch(branch: OrbitBranch, classes: Sequence[str]) -> Data:
    return {
        "hopf": branch.hopf.value,
        "end": branch.end.name.lower(),
        "orbits": [_orbit(orbit, classes) for orbit in branch.orbits],
    }


def _orbit(orbit: Orbit, classes: Sequence[str]) -> Data:
    return {
        "value": orbit.value,
        "period": orbit.period,
        "stable": orbit.stable,
        "multiplier": orbit.multiplier,
        "lowest": _by_class(orbit.lowest, classes),
        "highest": _by_class(orbit.highest, classes),
        "amplitude": _by_class((orbit.highest - orbit.lowest) / 2, classes),
    }


def _curve(curve: Curve) -> Data:
    return {
        "type": curve.type,
        "kind": curve.kind,
        "threshold": curve.is_threshold,
        "values": curve.values,
        "ends": [end.name.lower() for end in curve.ends],
    }
