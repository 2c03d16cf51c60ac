"""The names for verdicts, points and curves, which the sentences, the tables and the figures share."""

from wabah.analysis.bifurcation.diagram import Point
from wabah.analysis.bifurcation.plane import Curve, CurveType

STABILITY = {True: "stable", False: "unstable", None: "undecided"}
TITLES: dict[CurveType, str] = {
    "transcritical": "transcritical",
    "fold": "fold",
    "pitchfork": "pitchfork",
    "hopf": "Hopf",
    "boundary": "a class reaches 0",
}


def criticality(point: Point) -> str | None:
    """Of a Hopf point. None if its first Lyapunov coefficient is zero or unknown."""
    if not point.lyapunov:
        return None
    return "supercritical" if point.lyapunov < 0 else "subcritical"


def curve_title(curve: Curve) -> str:
    return "threshold" if curve.is_threshold else TITLES[curve.type]
