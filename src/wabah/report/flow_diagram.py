"""The compartment diagram: classes in columns along their flows, and each label where it covers the least."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from wabah.algebra.graphs import reachable
from wabah.analysis.chart import Arrow, arrows
from wabah.analysis.structure.system import System
from wabah.model.expression import Expr, symbol
from wabah.model.printing import latex
from wabah.report.document import Block, Paragraph, Picture, definitions
from wabah.report.figures import label
from wabah.simulation.problem import Array

MOST_BOXES = 24
# All lengths are in inches.
_STEP = np.array([1.65, -1.45])
_HALF_HEIGHT = 0.2
_WIDEST_LABEL = 1.05
_TYPE = 11
_ALONG = np.linspace(0, 1, 41)[:, None]
_PARSER = MathTextParser("path")


def _size(text: str) -> Array | None:
    """None if Matplotlib cannot typeset it."""
    try:
        found = _PARSER.parse(text, 72, FontProperties(size=_TYPE))
    except ValueError:
        return None
    return np.array([found.width, found.height]) / 72 + 0.05


def _places(states: Sequence[str], links: Sequence[Arrow]) -> dict[str, Array]:
    """Each set of classes that flows join has rows of its own. Travel there and back does not join them."""
    pairs = {(a.source, a.target) for a in links if a.source and a.target and a.kind == "moves"}
    onward = {(a, b) for a, b in pairs if states.index(a) < states.index(b)}
    onward = {(a, b) for a, b in onward if (b, a) not in pairs or states.index(b) == states.index(a) + 1}
    near = {state: {other for pair in onward if state in pair for other in pair} for state in states}
    columns: dict[str, int] = {}
    places, top = dict[str, Array](), 0.0
    for first in (state for state in states if state not in places):
        members = [state for state in states if state in reachable(near, [first])]
        for state in members:
            columns[state] = max((columns[a] + 1 for a, b in onward if b == state), default=0)
        heights, filled = Counter(columns[state] for state in members), Counter[int]()
        for state in members:
            column = columns[state]
            row = top + filled[column] + (max(heights.values()) - heights[column]) / 2
            places[state], filled[column] = _STEP * [column, row], filled[column] + 1
        top += max(heights.values())
    return places


class _Sheet:
    def __init__(self, system: System) -> None:
        self._system, self._links = system, arrows(system)
        self._places = _places(system.model.states, self._links)
        sizes = {state: _size(label(state)) for state in self._places}
        self._halves = {
            s: np.array([max(0.25, 0.65 * (0.5 if x is None else x[0])), _HALF_HEIGHT]) for s, x in sizes.items()
        }
        self._covered = [(self._places[state], half + 0.04) for state, half in self._halves.items()]
        self._ink = np.empty((0, 2))
        self.figure = Figure()
        self._axes = self.figure.add_axes((0, 0, 1, 1))
        self.named: list[tuple[str, Expr]] = []

    def _inside(self, points: Array, states: Sequence[str | None], margin: float) -> Array:
        tests = [(np.abs(points - self._places[s]) < self._halves[s] + margin).all(axis=1) for s in states if s]
        return np.any([np.zeros(len(points), dtype=bool), *tests], axis=0)

    def _curve(self, start: Array, end: Array, bend: float, ends: Sequence[str | None]) -> Array:
        across = (end - start)[::-1] * [-1, 1] / np.linalg.norm(end - start)
        points = start + _ALONG * (end - start) + 4 * bend * _ALONG * (1 - _ALONG) * across
        return points[~self._inside(points, ends, 0.03)]

    def _options(self, arrow: Arrow) -> Iterator[tuple[float, Array]]:
        ends = [arrow.source, arrow.target]
        if arrow.source and arrow.target:
            start, end = self._places[arrow.source], self._places[arrow.target]
            returns = any((a.source, a.target) == (arrow.target, arrow.source) for a in self._links)
            for bend in (0, 0.16, -0.16, 0.45, -0.45, 0.7, -0.7, 1.0, -1.0)[returns:]:
                yield 3 * abs(bend) + (bend > 0) * 0.1, self._curve(start, end, bend, ends)
            return
        centre = self._places[arrow.source or arrow.target or ""]
        for rank, way in enumerate(
            [(0, -1), (1, -1), (-1, -1), (0, 1), (1, 1), (1, 0)]
            if arrow.source
            else [(-1, 0), (0, 1), (-1, 1), (1, 1), (-1, -1)]
        ):
            outside = centre + np.array(way) * ([0.8, 0.58] if 0 in way else [0.55, 0.55])
            start, end = (centre, outside) if arrow.source else (outside, centre)
            yield 0.7 * rank, self._curve(start, end, 0, ends)

    def _crowding(self, points: Array) -> float:
        gaps = np.linalg.norm(points[:, None] - self._ink, axis=2).min(axis=1, initial=1)
        return float(
            40 * self._inside(points, list(self._places), 0.02).sum()
            + 12 * (gaps < 0.09).mean()
            + 4 * (gaps < 0.2).mean()
        )

    def _draw(self, points: Array, dashed: bool, colour: str = "0.15") -> None:
        self._axes.plot(*points[:-2].T, color=colour, linewidth=1, linestyle=(0, (4, 2.5)) if dashed else "-")
        self._axes.add_patch(
            FancyArrowPatch(path=Path(points[-5:]), arrowstyle="-|>", mutation_scale=11, color=colour, linewidth=0.8)
        )
        self._ink = np.vstack([self._ink, points])

    def _label(self, arrow: Arrow, points: Array) -> None:
        text = f"${latex(arrow.rate)}$"
        size = _size(text) if text.isascii() else None
        if size is None or size[0] > _WIDEST_LABEL:
            self.named.append((self._system.notation.fresh(f"f{len(self.named) + 1}"), arrow.rate))
            text = f"${latex(symbol(self.named[-1][0]))}$"
            size = np.array([0.25, 0.2])
        half, options = size / 2, []
        for fraction in (0.5, 0.35, 0.65, 0.2, 0.8):
            i = min(int(fraction * len(points)), len(points) - 2)
            normal = (points[i + 1] - points[i])[::-1] * [-1, 1] / np.linalg.norm(points[i + 1] - points[i])
            for side in (1, -1):
                offset = side * normal * (np.abs(normal) @ half + 0.03)
                options.append((abs(fraction - 0.5) + 0.1 * (offset.sum() < 0), points[i] + offset))
        if not (arrow.source and arrow.target):
            tip, way = (points[-1], points[-1] - points[0]) if arrow.source else (points[0], points[0] - points[-1])
            options.append((0.2, tip + np.sign(way.round(6)) * half))

        def cost(option: tuple[float, Array]) -> float:
            overlap = sum(np.prod(np.maximum(half + other - np.abs(option[1] - at), 0)) for at, other in self._covered)
            return float(option[0] + 200 * overlap + 0.5 * (np.abs(self._ink - option[1]) < half).all(axis=1).sum())

        place = min(options, key=cost)[1]
        self._axes.text(place[0], place[1], text, ha="center", va="center", fontsize=_TYPE)
        self._covered.append((place, half))

    def draw(self) -> None:
        for state, place in self._places.items():
            half, is_infected = self._halves[state], state in self._system.infected
            fill, edge = ("#f6d9c4", 1.8) if is_infected else ("white", 1.0)
            self._axes.add_patch(
                FancyBboxPatch(
                    place - half + 0.05,
                    2 * half[0] - 0.1,
                    2 * half[1] - 0.1,
                    "round,pad=0.05",
                    facecolor=fill,
                    linewidth=edge,
                )
            )
            self._axes.text(place[0], place[1], label(state), ha="center", va="center", fontsize=_TYPE + 2)

        def length(arrow: Arrow) -> float:
            return (
                float(np.linalg.norm(self._places[arrow.source] - self._places[arrow.target]))
                if arrow.source and arrow.target
                else 99
            )

        drawn = []
        for arrow in sorted(self._links, key=length):
            points = min(self._options(arrow), key=lambda option: option[0] + self._crowding(option[1]))[1]
            self._draw(points, arrow.kind == "makes")
            drawn.append((arrow, points))
        for arrow, points in drawn:
            middle = points[len(points) // 2]
            for driver in (
                d for d in arrow.drivers if abs(self._places[d][1] - middle[1]) > 1 and len(self._places) <= 12
            ):
                curves = (self._curve(self._places[driver], middle, bend, [driver]) for bend in (0, 0.3, -0.3))
                self._draw(min(curves, key=self._crowding), True, "0.55")
        for arrow, points in drawn:
            self._label(arrow, points)
        corners = np.vstack([self._ink, *(at + side * half for at, half in self._covered for side in (-1, 1))])
        low, high = corners.min(axis=0) - 0.1, corners.max(axis=0) + 0.1
        self._axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self._axes.set_axis_off()
        self.figure.set_size_inches(*(high - low))


def flow_blocks(system: System, of_one_group: bool) -> list[Block]:
    if len(system.model.states) > MOST_BOXES:
        return []
    sheet = _Sheet(system)
    sheet.draw()
    caption = (
        "The flows between the classes. Infected classes are shaded, and a dashed arrow acts without moving anyone."
    )
    caption += " One group is shown, without subscripts, sums or travel." * of_one_group
    named = [Paragraph("In the diagram,"), *definitions(sheet.named)[1:]] if sheet.named else []
    return [Picture(sheet.figure, caption), *named]
