"""Stability of each equilibrium as a delay grows from 0: exactly where that can be done, else over a range."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.delay_roots import LinearDelay, rightmost_roots
from wabah.algebra.newton import Array
from wabah.algebra.quasipolynomials import Frequency
from wabah.algebra.rational import Field
from wabah.algebra.reals import Real, enclose_matrix, is_exact, is_finite, precision
from wabah.analysis.bifurcation.branches import Explorer, Traced
from wabah.analysis.bifurcation.diagram import kind_at, shortfalls
from wabah.analysis.bifurcation.family import Family, Span
from wabah.analysis.bifurcation.seeds import seed_at
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.delay.characteristic import Factor, in_numbers, in_symbols
from wabah.analysis.delay.linear import LaggedRates
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.endemic_forms import endemic_forms
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.stability import Stability, is_smooth, linear_stability
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status, proved_if
from wabah.analysis.structure.feasible import level_set
from wabah.analysis.structure.settling import settle
from wabah.analysis.study import Kind, Study, kind_of, stability_at
from wabah.errors import InputError, listing
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.model import Model
from wabah.model.slips import model_warnings

_REACH = 20
_MOST_SWITCHES = 2000
_LISTED = 8
_HIGHEST_MULTIPLE = 6


@dataclass(frozen=True)
class Switch:
    """Roots cross the axis: to the right if `direction` is 1. A `frequency` of 0 is a real root."""

    delay: float
    frequency: float
    direction: int
    growing_after: int | None


@dataclass(frozen=True)
class DelayVerdict:
    """`stability` is at the file's delay. `critical` is the first loss of stability. `searched` is the range of delays
    on which a numerical answer rests, and `decay` has rows of a delay and the rightmost real part."""

    kind: Kind
    state: Mapping[str, float]
    stability: Stability | None
    status: Status = Status.UNDECIDED
    for_all_delays: bool | None = None
    critical: float | None = None
    reason: str = ""
    switches: tuple[Switch, ...] = ()
    stable_ranges: tuple[tuple[float, float], ...] = ()
    searched: tuple[float, float] | None = None
    numbers: Sequence[Factor] = ()
    formulas: Sequence[Factor] = ()
    where: Mapping[str, Expr] = field(default_factory=dict)
    decay: Array | None = None
    linear: LinearDelay | None = None
    multiples: Sequence[int] = ()

    def decay_rates(self, end: float) -> Array:
        if self.decay is not None or self.linear is None:
            return np.empty((0, 2)) if self.decay is None else self.decay
        delays = np.unique([*np.linspace(0, 1, 41) ** 1.5 * end, *(s.delay for s in self.switches if s.delay < end)])
        matrices = [matrix for _, matrix in self.linear.delayed]
        systems = (
            replace(self.linear, delayed=[(k * tau, a) for k, a in zip(self.multiples, matrices, strict=True)])
            for tau in delays
        )
        roots = (rightmost_roots(system, 450) for system in systems)
        return np.column_stack(
            [delays, [found.values.real.max(initial=-np.inf) if found.resolved else np.nan for found in roots]]
        )


@dataclass(frozen=True)
class DelayAnalysis:
    """`conditions` has the hypotheses and the level set that every verdict rests on. The `running_counts` are left
    out of the equilibria."""

    model: Model
    parameter: str
    value: float | None
    end: float
    verdicts: tuple[DelayVerdict, ...]
    gap: str
    unfinished: tuple[str, ...]
    warnings: tuple[str, ...]
    conditions: Statement[None]
    running_counts: tuple[str, ...]


def delay_analysis(model: Model, parameter: str | None, end: float | None, at: float | None) -> DelayAnalysis:
    choices = [name for name in model.parameters if any(name in delay.names for delay in model.delays)]
    if parameter is not None:
        model.require_parameter(parameter)
    if not choices:
        raise InputError("No delay in the model is a parameter.", "Write a delay as I(t - tau), with a line 'tau = 5'.")
    if parameter not in choices and (parameter is not None or len(choices) > 1):
        raise InputError("Name one of the delays.", f"Use --parameter with {listing(choices, 'or')}.")
    if end is not None and not 0 < end < 1e100:
        raise InputError("The longest delay must be positive.", "Change --to.")
    return _Search(model, parameter or choices[0], end, at).run()


class _Search:
    def __init__(self, model: Model, parameter: str, end: float | None, at: float | None) -> None:
        self._model, self._parameter, self._at = model, parameter, at
        self._value = model.values.get(parameter)
        self._asked_end = end or (model.ranges[parameter][1] if parameter in model.ranges else None)
        general = model if self._value else model.with_numbers({parameter: 1.0})
        self._system = system = settle(general, at)
        system.require_at_rest()
        self._lagged = LaggedRates(system.lagged_rates(), system.totals)
        self._is_fixed = all(
            parameter not in node.names for node in (*system.rates.values(), *filter(None, system.levels.values()))
        )
        self._own = settle(model, at) if self._value == 0 else system
        self._study = Study(self._own)

    @cached_property
    def _multiples(self) -> list[int] | None:
        """Each delay as a whole multiple of the parameter, if they all are."""
        ratios = [delay / symbol(self._parameter) for delay in self._lagged.delays]
        try:
            values = list(map(Field(ratios, Budget(0.05)), ratios))
        except OverBudget:
            return None
        numbers = [value.value() for value in values]
        is_whole = all(n is not None and n.q == 1 and 1 <= n <= _HIGHEST_MULTIPLE for n in numbers)
        return [int(n.p) for n in numbers] if is_whole else None

    @cached_property
    def _end(self) -> float:
        """Twenty times the file's delay, or without one, the time that the slowest usual rate takes."""
        rates = [abs(value) for name, value in self._model.values.items() if value and name != self._parameter]
        return max(self._asked_end or _REACH * (self._value or 1 / float(np.median(rates or [1]))), 0)

    @cached_property
    def _explorer(self) -> Explorer:
        return Explorer(Family(self._model, [Span(self._parameter, 0.0, self._end)], self._at)).explore(
            quick=self._is_fixed
        )

    def run(self) -> DelayAnalysis:
        solutions, system = self._study.solutions, self._own
        verdicts, claimed = [], []
        for point in solutions.points:
            stability = stability_at(system, point) if self._value is not None else None
            found = self._with_equation(DelayVerdict(kind_of(system, point.floats), point.floats, stability), point)
            exact = self._exactly(found, point) if self._is_fixed and found.numbers else None
            if exact is None and point.isolated:
                values = [min(system.model.values[self._parameter], self._end)]
                seed = seed_at(self._explorer.family, np.array(list(point.floats.values())), values)
                self._explorer.grow([seed] if seed else [])
                claimed.append(seed and self._explorer.holding(seed))
                exact = _over_range(found, claimed[-1]) if claimed[-1] else None
            verdicts.append(exact or replace(found, reason="it is not an isolated equilibrium"))
        unfinished: list[str] = []
        if claimed or not self._is_fixed:
            explorer = self._explorer
            for branch in (branch for branch in explorer.branches if branch not in claimed and not self._is_fixed):
                middle = branch.examined.samples[len(branch.examined.samples) // 2]
                state = dict(zip(explorer.family.states, middle.state.tolist(), strict=True))
                found = _over_range(DelayVerdict(kind_at(explorer.family, middle.state), state, None), branch)
                verdicts.append(
                    replace(found, reason=f"the state is at {self._parameter} = {middle.values[0]:.6g}; {found.reason}")
                )
            unfinished = list(explorer.troubles)
            for number, branch in enumerate(explorer.branches, 1):
                unfinished += shortfalls(number, branch, with_later_crossings=False)
        latest = max(
            [
                self._value or 0,
                *(v.stable_ranges[-1][1] for v in verdicts if v.stable_ranges and not v.searched and v.critical),
            ]
        )
        end = self._end if self._asked_end or any(v.searched for v in verdicts) or not latest else 2.5 * latest
        warnings = tuple(model_warnings(self._system.model))
        return DelayAnalysis(
            self._model,
            self._parameter,
            self._value,
            end,
            tuple(verdicts),
            solutions.gap,
            tuple(unfinished),
            warnings,
            system.premises.at_the_values(None, Status.PROVED, level_set(system, in_general=not self._is_fixed)),
            system.running_counts,
        )

    @cached_property
    def _forms(self) -> list[ClosedState]:
        healthy = self._study.disease_free
        return [
            *(healthy.forms if healthy else ()),
            *(endemic_forms(self._own).forms if self._own.infected else ()),
        ]

    def _matrices(self, point: Point) -> list[list[list[Real]]] | None:
        values = {**self._system.values, **self._own.values, **point.state}
        if not is_smooth(list(self._system.rates.values()), values, point.state):
            return None
        matrices = [enclose_matrix(grid, values) for grid in self._lagged.matrices]
        return matrices if all(is_finite(x) for matrix in matrices for row in matrix for x in row) else None

    def _with_equation(self, found: DelayVerdict, point: Point) -> DelayVerdict:
        system, matrices = self._own, self._matrices(point)
        if self._multiples is None or matrices is None:
            return found
        found = replace(found, numbers=in_numbers(matrices, self._multiples) or (), multiples=self._multiples)
        # The classes may also stand for their own values at rest, which is often shorter.
        options = [ClosedState({name: symbol(name) if value else ZERO for name, value in point.floats.items()})]
        options[:0] = [form for form in self._forms if point.is_near(form.at(system, system.sample))]
        for form in options:
            state = {name: system.notation.unabbreviated(value) for name, value in form.values.items()}
            grids = [[[substitute(entry, state) for entry in row] for row in grid] for grid in self._lagged.matrices]
            if formulas := in_symbols(system, grids, self._multiples, 80 if form is not options[-1] else 220):
                return replace(found, formulas=formulas, where=form.where)
        return found

    def _exactly(self, found: DelayVerdict, point: Point) -> DelayVerdict | None:
        """Count the growing roots with no delay, then follow them through every crossing."""
        matrices = self._matrices(point) or []
        with precision():
            start = linear_stability(
                [[sum(entries) for entries in zip(*rows, strict=True)] for rows in zip(*matrices, strict=True)],
                point.rigorous,
            )
        crossings = [(c, factor.order) for factor in found.numbers for c in factor.crossings or ()]
        if any(factor.crossings is None for factor in found.numbers) or any(not c.direction for c, _ in crossings):
            return None
        rigorous = start.status == Status.PROVED and all(
            is_exact(x) for matrix in matrices for row in matrix for x in row
        )
        found = replace(
            found, status=proved_if(rigorous), linear=self._lagged.linearised(self._system.model.values | point.floats)
        )
        noise = 1e-12 * max(map(abs, start.eigenvalues), default=0)
        if start.stable is None and any(abs(root) <= noise for root in start.eigenvalues):
            return replace(
                found, status=Status.UNDECIDED, reason="0 is a root at every delay, so linearisation cannot decide"
            )
        growing = sum(root.real > noise for root in start.eigenvalues)
        switches = tuple(_switches(crossings, growing))
        edges = [0.0, *(switch.delay for switch in switches), math.inf]
        counts = [growing, *(switch.growing_after for switch in switches)]
        ranges = tuple((a, b) for a, b, count in zip(edges, edges[1:], counts, strict=False) if count == 0 and a < b)
        if start.stable is None and not crossings:
            return replace(found, status=Status.UNDECIDED, reason="a pair of roots stays on the imaginary axis")
        is_cut_short = len(switches) == _MOST_SWITCHES
        return replace(
            found,
            status=Status.COMPUTED if is_cut_short else found.status,
            for_all_delays=bool(start.stable) and not crossings,
            critical=ranges[0][1] if ranges and crossings else None,
            switches=switches,
            stable_ranges=ranges if not is_cut_short else ranges[:-1],
            reason="no root ever crosses the imaginary axis" if not crossings else "",
        )


def _switches(crossings: Sequence[tuple[Frequency, int]], growing: int) -> Iterator[Switch]:
    """In order, until too many roots grow for stability ever to return.

    Rightward crossings come at least as often as leftward ones, so the count can fall by at most a pair for each
    frequency and each direction.
    """
    queue = [(c.first_delay, c.value, c.direction, order) for c, order in crossings]
    heapq.heapify(queue)
    hopeless = 4 * sum(order for _, order in crossings)
    for count in range(_MOST_SWITCHES):
        if not queue or (growing > hopeless and count >= _LISTED):
            return
        delay, frequency, direction, order = heapq.heappop(queue)
        # A pair on the axis with no delay was not counted as growing, so its leaving to the left changes nothing.
        growing += 2 * order * direction * (delay > 0 or direction > 0)
        yield Switch(delay, frequency, direction, growing)
        heapq.heappush(queue, (delay + 2 * math.pi / frequency, frequency, direction, order))


def _over_range(found: DelayVerdict, branch: Traced) -> DelayVerdict:
    """A branch with folds may pass one delay more than once; its stretches are then all taken together."""
    examined = branch.examined
    samples = [sample for sample in examined.samples if sample.roots.resolved] or examined.samples[:1]
    # A branch on which a class fades as the delay shrinks only approaches 0.
    delays = [s.values[0] * (s.values[0] > 1e-7 * branch.face.family.spans[0].high) for s in samples]
    crossings = sorted(examined.crossings, key=lambda crossing: crossing.sample.values[0])
    located = [crossing.sample for crossing in crossings]
    ranges: list[tuple[float, float]] = []
    verdicts = [None if sample in located else sample.stable for sample in samples]
    for (a, first), (b, second) in pairwise(zip(delays, verdicts, strict=True)):
        if False not in (first, second) and True in (first, second):
            ranges.append((ranges.pop()[0] if ranges and ranges[-1][1] == a else a, b))
    losses = [c.sample.values[0] for c in crossings if c.changes_stability and c.gained > 0 and c.type != "fold"]
    is_ever_unstable = False in verdicts
    return replace(
        found,
        status=Status.COMPUTED if any(verdict is not None for verdict in verdicts) else Status.UNDECIDED,
        for_all_delays=False if is_ever_unstable else None,
        critical=min(losses, default=None),
        switches=tuple(Switch(c.sample.values[0], c.frequency or 0.0, int(np.sign(c.gained)), None) for c in crossings),
        stable_ranges=tuple(sorted((min(pair), max(pair)) for pair in ranges)),
        searched=(min(delays), max(delays)),
        decay=np.array([[delay, sample.real_part(0)] for delay, sample in zip(delays, samples, strict=True)]),
        reason=f"there its branch ends: {branch.trace.ends[1]}" if branch.trace.ends[1] != End.RANGE else "",
    )
