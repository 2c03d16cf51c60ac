"""The names for verdicts, equilibria, points and curves, which the sentences, the tables and the figures share."""

from wabah.analysis.bifurcation.diagram import Point
from wabah.analysis.bifurcation.plane import Curve, CurveType
from wabah.analysis.study import Kind
from wabah.messages import Message, listing, message
from wabah.report.sections.bifurcation.stretches import Stretch

STABILITY = {True: message("stable"), False: message("unstable"), None: message("undecided")}
KIND_NAMES: dict[Kind, Message] = {
    "disease-free": message("disease-free"),
    "boundary": message("boundary"),
    "endemic": message("endemic"),
}
TITLES: dict[CurveType, Message] = {
    "transcritical": message("transcritical"),
    "fold": message("fold"),
    "pitchfork": message("pitchfork"),
    "hopf": message("Hopf"),
    "boundary": message("a class reaches 0"),
}


def equilibria_named(kind: Kind, count: int = 1) -> Message:
    """As in "the endemic equilibrium" and "2 endemic equilibria"."""
    if count > 1:
        return {
            "disease-free": message("{count} disease-free equilibria", count=count),
            "boundary": message("{count} boundary equilibria", count=count),
            "endemic": message("{count} endemic equilibria", count=count),
        }[kind]
    return {
        "disease-free": message("the disease-free equilibrium"),
        "boundary": message("the boundary equilibrium"),
        "endemic": message("the endemic equilibrium"),
    }[kind]


def stable_equilibria(stretch: Stretch) -> Message:
    """Of a kind that has an unstable one too, it is "one" and not "the"."""
    return listing(
        _one_of_several(kind) if count == 1 and kind in stretch.beside_unstable else equilibria_named(kind, count)
        for kind, count in stretch.stable.items()
    )


def _one_of_several(kind: Kind) -> Message:
    return {
        "disease-free": message("one disease-free equilibrium"),
        "boundary": message("one boundary equilibrium"),
        "endemic": message("one endemic equilibrium"),
    }[kind]


def criticality(point: Point) -> Message | None:
    """Of a Hopf point. None if its first Lyapunov coefficient is zero or unknown."""
    if not point.lyapunov:
        return None
    return message("supercritical") if point.lyapunov < 0 else message("subcritical")


def curve_title(curve: Curve) -> Message:
    return message("threshold") if curve.is_threshold else TITLES[curve.type]
