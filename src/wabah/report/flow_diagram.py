"""The compartment diagram: a box for each class, and an arrow for each flow, with its rate beside it.

The boxes stand in columns along the flows: column(b) = 1 + max column(a) over the flows a -> b that run forward in the
order of the equations. The arrows are then drawn one by one, the shortest first, and after them the labels. Each has a
few candidate places, and takes the one of least cost, which is a penalty for an unusual place plus a penalty for what
it would cover. An arrow from P to Q is the parabola

    P + s*(Q - P) + 4*bend*s*(1 - s)*n,   0 <= s <= 1,

where n is the unit normal of PQ, so `bend` is its distance from the chord at the middle. All lengths are in inches.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from wabah.algebra.graphs import reachable
from wabah.analysis.chart import Arrow, arrows
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.system import System
from wabah.messages import Reference, listing, message, sentences
from wabah.model.expression import Expr, symbol
from wabah.model.printing import latex
from wabah.report.document import Block, Picture, equal, formula, variable
from wabah.report.figures import label
from wabah.simulation.problem import Array

THE_DIAGRAM = Reference("flows", message("the diagram"))
MOST_BOXES = 24
_MOST_BOXES_WITH_DRIVERS = 12
_GRID_STEP = np.array([1.65, -1.45])  # to the next column, and to the next row
_BOX_HALF_HEIGHT = 0.2
_WIDEST_LABEL = 1.05
_FONT_POINTS = 11
_ALONG = np.linspace(0, 1, 41)[:, None]  # the values of s on an arrow
# The candidates for an arrow, with the most usual first.
_BENDS = (0, 0.16, -0.16, 0.45, -0.45, 0.7, -0.7, 1.0, -1.0)
_OUTFLOW_DIRECTIONS = ((0, -1), (1, -1), (-1, -1), (0, 1), (1, 1), (1, 0))
_INFLOW_DIRECTIONS = ((-1, 0), (0, 1), (-1, 1), (1, 1), (-1, -1))
_PARSER = MathTextParser("path")


def flow_blocks(system: System, of_one_group: bool) -> list[Block]:
    """The diagram, with the rates that were too long to write in it in its caption."""
    if len(system.model.states) > MOST_BOXES:
        return []
    drawing = _Drawing(system)
    drawing.draw()
    caption = message("The flows between the classes. Infected classes are shaded.")
    if drawing.has_dashed_arrows:
        caption = sentences(caption, message("A dashed arrow acts without moving anyone."))
    if of_one_group:
        caption = sentences(caption, message("One group is shown, without subscripts, sums or travel."))
    if drawing.abbreviations:
        rates = listing(equal(variable(name), formula(rate)) for name, rate in drawing.abbreviations)
        caption = sentences(caption, message("Here {rates}.", rates=rates))
    return [Picture(drawing.figure, caption, THE_DIAGRAM.label)]


@dataclass(frozen=True)
class _Rectangle:
    centre: Array
    half_size: Array

    def contains(self, points: Array, margin: float = 0.0) -> Array:
        """A truth value for each point."""
        return (np.abs(points - self.centre) < self.half_size + margin).all(axis=1)

    def overlap(self, other: "_Rectangle") -> float:
        """The product of the depths by which the two reach into each other, across and down."""
        return float(np.prod(np.maximum(self.half_size + other.half_size - np.abs(self.centre - other.centre), 0)))


def _text_size(text: str) -> Array | None:
    """The width and the height, with a little room. None if Matplotlib cannot typeset it."""
    try:
        parsed = _PARSER.parse(text, 72, FontProperties(size=_FONT_POINTS))
    except ValueError:
        return None
    return np.array([parsed.width, parsed.height]) / 72 + 0.05


def _unit_normal(direction: Array) -> Array:
    return np.array([-direction[1], direction[0]]) / np.linalg.norm(direction)


def _forward_flows(states: Sequence[str], flows: Sequence[Arrow]) -> set[tuple[str, str]]:
    """The pairs (a, b) where people move from a to a later class b.

    A pair with a flow back counts only if b follows straight on a. Other such pairs are travel between places, and each
    place should have its own row.
    """
    moves = {(flow.source, flow.target) for flow in flows if flow.source and flow.target and flow.kind == "moves"}
    forward = set()
    for source, target in moves:
        distance = states.index(target) - states.index(source)
        if distance == 1 or (distance > 1 and (target, source) not in moves):
            forward.add((source, target))
    return forward


def _centres(states: Sequence[str], flows: Sequence[Arrow]) -> dict[str, Array]:
    """Each set of classes that forward flows join has a band of rows, and each column is centred in that band."""
    forward = _forward_flows(states, flows)
    neighbours: dict[str, set[str]] = {state: set() for state in states}
    for source, target in forward:
        neighbours[source].add(target)
        neighbours[target].add(source)
    columns: dict[str, int] = {}
    for state in states:
        columns[state] = max((columns[source] + 1 for source, target in forward if target == state), default=0)

    centres: dict[str, Array] = {}
    top_row = 0
    for first in states:
        if first in centres:
            continue
        component = reachable(neighbours, [first])
        members = [state for state in states if state in component]
        heights = Counter(columns[state] for state in members)
        band_height = max(heights.values())
        placed = Counter[int]()
        for state in members:
            column = columns[state]
            row = top_row + placed[column] + (band_height - heights[column]) / 2
            centres[state] = _GRID_STEP * [column, row]
            placed[column] += 1
        top_row += band_height
    return centres


def _box(state: str, centre: Array) -> _Rectangle:
    size = _text_size(label(state))
    text_width = 0.5 if size is None else size[0]
    return _Rectangle(centre, np.array([max(0.25, 0.65 * text_width), _BOX_HALF_HEIGHT]))


def _label_candidates(flow: Arrow, curve: Array, half_size: Array) -> Iterator[tuple[float, _Rectangle]]:
    """Places beside the curve, each with its penalty. The best is above the middle."""
    for fraction in (0.5, 0.35, 0.65, 0.2, 0.8):
        i = min(int(fraction * len(curve)), len(curve) - 2)
        normal = _unit_normal(curve[i + 1] - curve[i])
        for side in (1, -1):
            offset = side * normal * (np.abs(normal) @ half_size + 0.03)
            penalty = abs(fraction - 0.5)
            if offset.sum() < 0:  # below, or to the left
                penalty += 0.1
            yield penalty, _Rectangle(curve[i] + offset, half_size)
    if not (flow.source and flow.target):
        # The label of an inflow or an outflow may also stand at the arrow's free end.
        at_the_box, free_end = (curve[0], curve[-1]) if flow.source else (curve[-1], curve[0])
        outward = np.sign((free_end - at_the_box).round(6))
        yield 0.2, _Rectangle(free_end + outward * half_size, half_size)


class _Drawing:
    """A curve is an array with a row for each of its points."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._flows = arrows(system)
        self._populations = system.flows.populations(system.model.states)
        centres = _centres(system.model.states, self._flows)
        self._boxes = {state: _box(state, centre) for state, centre in centres.items()}
        # What is on the page so far: the boxes and the labels, and the points of the arrows.
        self._occupied = [_Rectangle(box.centre, box.half_size + 0.04) for box in self._boxes.values()]
        self._arrow_points = np.empty((0, 2))
        self.figure = Figure()
        self._axes = self.figure.add_axes((0, 0, 1, 1))
        self.has_dashed_arrows = False
        self.abbreviations: list[tuple[str, Expr]] = []

    def draw(self) -> None:
        for state, box in self._boxes.items():
            self._draw_box(state, box)
        curves = [(flow, self._draw_flow(flow)) for flow in sorted(self._flows, key=self._length)]
        if len(self._boxes) <= _MOST_BOXES_WITH_DRIVERS:
            for flow, curve in curves:
                self._draw_drivers(flow, curve)
        for flow, curve in curves:
            self._draw_label(flow, curve)
        self._crop()

    def _draw_box(self, state: str, box: _Rectangle) -> None:
        is_infected = state in self._system.infected
        # The rounded border is added outside the rectangle that the patch is given.
        corner = box.centre - box.half_size + 0.05
        width, height = 2 * box.half_size - 0.1
        fill, line_width = ("#f6d9c4", 1.8) if is_infected else ("white", 1.0)
        patch = FancyBboxPatch(corner, width, height, "round,pad=0.05", facecolor=fill, linewidth=line_width)
        self._axes.add_patch(patch)
        self._write(label(state), box, _FONT_POINTS + 2)

    def _write(self, text: str, place: _Rectangle, points: float) -> None:
        self._axes.text(place.centre[0], place.centre[1], text, ha="center", va="center", fontsize=points)

    def _length(self, flow: Arrow) -> float:
        """Flows to and from the outside have the most freedom, so they count as the longest and are drawn last."""
        if flow.source and flow.target:
            return float(np.linalg.norm(self._boxes[flow.source].centre - self._boxes[flow.target].centre))
        return math.inf

    def _in_a_box(self, points: Array, states: Sequence[str], margin: float) -> Array:
        """For each point, whether the box of one of these classes contains it."""
        return np.any([self._boxes[state].contains(points, margin) for state in states], axis=0)

    def _curve(self, start: Array, end: Array, bend: float, states: Sequence[str]) -> Array:
        """The parabola, less its points in the boxes of the classes at its ends."""
        points = start + _ALONG * (end - start) + 4 * bend * _ALONG * (1 - _ALONG) * _unit_normal(end - start)
        return points[~self._in_a_box(points, states, 0.03)]

    def _curves_between(self, source: str, target: str) -> Iterator[tuple[float, Array]]:
        """Each with its penalty. If there is a flow back, both bend, so that neither hides the other."""
        has_flow_back = any(flow.source == target and flow.target == source for flow in self._flows)
        for bend in _BENDS:
            if bend == 0 and has_flow_back:
                continue
            penalty = 3 * abs(bend)
            if bend > 0:
                penalty += 0.1
            yield penalty, self._curve(self._boxes[source].centre, self._boxes[target].centre, bend, [source, target])

    def _curves_to_the_outside(self, state: str, is_outflow: bool) -> Iterator[tuple[float, Array]]:
        """Each with its penalty."""
        centre = self._boxes[state].centre
        for rank, direction in enumerate(_OUTFLOW_DIRECTIONS if is_outflow else _INFLOW_DIRECTIONS):
            is_diagonal = 0 not in direction
            outside = centre + np.array(direction) * ([0.55, 0.55] if is_diagonal else [0.8, 0.58])
            start, end = (centre, outside) if is_outflow else (outside, centre)
            yield 0.7 * rank, self._curve(start, end, 0, [state])

    def _crowding(self, curve: Array) -> float:
        """The penalty for crossing boxes, and for running on or near the arrows drawn so far."""
        gaps = np.linalg.norm(curve[:, None] - self._arrow_points, axis=2).min(axis=1, initial=1)
        points_in_boxes = self._in_a_box(curve, list(self._boxes), 0.02).sum()
        return float(40 * points_in_boxes + 12 * (gaps < 0.09).mean() + 4 * (gaps < 0.2).mean())

    def _draw_flow(self, flow: Arrow) -> Array:
        """Returns the curve that it chose."""
        if flow.source and flow.target:
            candidates = self._curves_between(flow.source, flow.target)
        elif flow.source:
            candidates = self._curves_to_the_outside(flow.source, is_outflow=True)
        else:
            assert flow.target
            candidates = self._curves_to_the_outside(flow.target, is_outflow=False)

        def cost(candidate: tuple[float, Array]) -> float:
            penalty, curve = candidate
            return penalty + self._crowding(curve)

        _, best = min(candidates, key=cost)
        self._draw_arrow(best, dashed=flow.kind == "makes", grey="0.15")
        return best

    def _draw_drivers(self, flow: Arrow, curve: Array) -> None:
        """A dashed arrow to a flow of infection from each class of another population that drives it."""
        middle = curve[len(curve) // 2]
        for driver in flow.drivers:
            start = self._boxes[driver].centre
            is_of_the_same_population = any(driver in own and flow.source in own for own in self._populations)
            if not is_of_the_same_population:
                candidates = [self._curve(start, middle, bend, [driver]) for bend in (0, 0.3, -0.3)]
                self._draw_arrow(min(candidates, key=self._crowding), dashed=True, grey="0.55")

    def _draw_arrow(self, curve: Array, dashed: bool, grey: str) -> None:
        self.has_dashed_arrows |= dashed
        self._axes.plot(*curve[:-2].T, color=grey, linewidth=1, linestyle=(0, (4, 2.5)) if dashed else "-")
        head = FancyArrowPatch(path=Path(curve[-5:]), arrowstyle="-|>", mutation_scale=11, color=grey, linewidth=0.8)
        self._axes.add_patch(head)
        self._arrow_points = np.vstack([self._arrow_points, curve])

    def _label_text(self, rate: Expr) -> tuple[str, Array]:
        """With its size. A rate that is too wide, or cannot be typeset, gets a name."""
        text = f"${latex(rate)}$"
        size = _text_size(text) if text.isascii() else None
        if size is not None and size[0] <= _WIDEST_LABEL:
            return text, size
        name = self._system.notation.letter(Role.FLOW, len(self.abbreviations) + 1)
        self.abbreviations.append((name, rate))
        return f"${latex(symbol(name))}$", np.array([0.25, 0.2])

    def _draw_label(self, flow: Arrow, curve: Array) -> None:
        def cost(candidate: tuple[float, _Rectangle]) -> float:
            penalty, place = candidate
            overlap = sum(place.overlap(other) for other in self._occupied)
            return float(penalty + 200 * overlap + 0.5 * place.contains(self._arrow_points).sum())

        text, size = self._label_text(flow.rate)
        _, best = min(_label_candidates(flow, curve, size / 2), key=cost)
        self._write(text, best, _FONT_POINTS)
        self._occupied.append(best)

    def _crop(self) -> None:
        """To what was drawn, at one inch to the unit."""
        corners = [place.centre + side * place.half_size for place in self._occupied for side in (-1, 1)]
        points = np.vstack([self._arrow_points, *corners])
        low, high = points.min(axis=0) - 0.1, points.max(axis=0) + 0.1
        self._axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self._axes.set_axis_off()
        self.figure.set_size_inches(*(high - low))
