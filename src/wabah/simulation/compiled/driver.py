"""Running a compiled kernel on many sets of values, on all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from wabah.model.calculus import transform
from wabah.model.expression import TIME, ZERO, Expr, add, invert, multiply, summands, symbol
from wabah.model.terms import Product, canonical
from wabah.simulation.breakpoints import schedule
from wabah.simulation.bumps import shapes_in
from wabah.simulation.compiled.jit import compiled
from wabah.simulation.compiled.layout import Layout, Option, Result, Retry, Tolerance
from wabah.simulation.compiled.tableaux import DOP853, DORMAND_PRINCE, RK4
from wabah.simulation.problem import INSIDE, Array, Problem, Settings
from wabah.simulation.solution import Outcome, Solution
from wabah.simulation.troughs import FLOOR, faint_level

_LANES = 8
_FIRST_CAPACITY = 512
_MOST_RECORDED = 2**24
_MOST_STOPS = 2**21
# With more explicit steps than these still to go, a stiff run is quicker on SciPy, slow as Python is.
_STIFF_STEPS, _STIFF_STEPS_WITH_DELAY = 5e4, 2e6
# A fit tries wild values, and must not wait for a run that creeps up to a singularity.
_MOST_STEPS, _MOST_STEPS_OF_A_TRIAL, _MOST_STEPS_IN_TROUGHS = 1e7, 1e5, 5e5
_STEPS_FOR_TAILS = 3e4

T = TypeVar("T")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _has_bumps_of_its_own(problem: Problem) -> bool:
    """Whether an integrand has a feature in time that the classes do not feel, and their steps would not follow."""
    states, count = set(problem.states), len(problem.model.states)
    felt = shapes_in(problem.written[:count], states)
    return any(shape not in felt for shape in shapes_in(problem.written[count : len(states)], states))


class Integrator:
    def __init__(self, problem: Problem, settings: Settings, observed: Sequence[Expr] = ()) -> None:
        self._problem, self._settings = problem, settings
        self._constants: dict[Expr, Expr] = {}
        self._varying = {TIME, INSIDE, *problem.states}
        rates, pasts, watched = (tuple(map(self._hoisted, nodes)) for nodes in (problem.rates, problem.pasts, observed))
        self._layout = Layout(
            RK4 if settings.step else DORMAND_PRINCE if problem.lags else DOP853,
            lanes=1,
            states=problem.states,
            controlled=len(problem.model.states),
            constants=tuple(name.name for name in self._constants.values()),
            rates=rates,
            delays=len(problem.delays),
            lags=tuple((lag, problem.delays.index(lag.args[0])) for lag in problem.lags),
            pasts=pasts,
            observed=watched,
            keeps_all=False,
            checks_integrals=_has_bumps_of_its_own(problem),
        )

    def ending_at(self, until: float) -> "Integrator":
        other = copy(self)
        other._settings = replace(self._settings, until=until)
        return other

    def _hoisted(self, root: Expr) -> Expr:
        """With whatever is constant in a run taken out, to be computed once."""

        def hoist(node: Expr) -> Expr | None:
            if node.op == "lag" or not node.names:
                return node
            if node.names.isdisjoint(self._varying):
                return self._constants.setdefault(node, symbol(f"constant {len(self._constants)}"))
            if node.op in ("add", "mul", "neg"):
                return self._collected(node)
            return None

        return transform(root, hoist, fold=False)

    def _collected(self, node: Expr) -> Expr:
        """A sum with one constant for each product that varies: -b*S - alpha*S costs a single multiplication."""
        constants: dict[tuple[tuple[Expr, ...], ...], list[Expr]] = {}
        for term in summands(node):
            product = Product.of(term, self._varying)
            shape = tuple(tuple(sorted(side, key=canonical)) for side in (product.above, product.below))
            constants.setdefault(shape, []).append(product.constant * product.sign)
        terms = []
        for above, below in sorted(constants, key=self._rank):
            parts = constants[above, below]
            varying = [*map(self._hoisted, above), *(invert(self._hoisted(factor)) for factor in below)]
            factors = [self._hoisted(add(parts)), *[multiply(varying)] * bool(varying)]
            terms.append(Expr("mul", tuple(factors)) if varying else factors[0])
        return Expr("add", tuple(terms)) if terms else ZERO

    def _rank(self, shape: tuple[tuple[Expr, ...], ...]) -> tuple[bool, bool]:
        """Constants and terms in t alone come first, to cancel before a faint class's terms are added."""
        names = {name for side in shape for factor in side for name in factor.names}
        return not names.isdisjoint(self._problem.states), bool(names)

    def _prepared(self, values: Array) -> tuple[Array, Array]:
        problem = self._problem
        initial = problem.constants(problem.initial, values)
        constants = problem.constants([*problem.delays, *self._constants], values)
        stops, longest_step = schedule(problem, values, self._settings)
        atol = problem.absolute_tolerance(initial, self._settings.rtol)
        return np.column_stack([initial, atol, atol, faint_level(atol), longest_step, constants]), stops

    def _following(self, inputs: Array) -> Array:
        """The same inputs, for runs that follow their classes through any trough."""
        inputs = inputs.copy()
        inputs[:, len(self._layout.states) + Tolerance.FOLLOWED] = FLOOR
        return inputs

    def _through_troughs(
        self, layout: Layout, inputs: Array, stops: Array, most_steps: float, cancelled: Array
    ) -> Array:
        """The results. A run that still asks for another attempt at a trough has a class that underflowed."""
        results, _ = self._with_enough_record(layout, inputs, stops, most_steps, cancelled)
        again = results[:, Result.OUTCOME] == Retry.TROUGH
        if again.any() and not cancelled[0]:
            following, most_steps = self._following(inputs[again]), max(most_steps, _MOST_STEPS_IN_TROUGHS)
            results[again], _ = self._with_enough_record(layout, following, stops[again], most_steps, cancelled)
        return results

    def _call(
        self, layout: Layout, inputs: Array, stops: Array, most_steps: float, capacity: int, cancelled: Array
    ) -> tuple[Array, Array]:
        kernel, settings = compiled(layout), self._settings
        options = np.zeros(len(Option))
        options[[Option.RUNS, Option.STOPS, Option.CAPACITY]] = *stops.shape, capacity
        options[[Option.START, Option.END, Option.RTOL]] = self._problem.start, settings.until, settings.rtol
        options[Option.STEP] = settings.step or 0
        options[Option.STIFF_STEPS] = _STIFF_STEPS_WITH_DELAY if layout.delays else _STIFF_STEPS
        options[Option.MOST_STEPS] = most_steps
        memory = np.zeros(kernel.memory_length + 8)
        records = np.zeros((layout.lanes * capacity if layout.recorded else 1, layout.record_width))
        results = np.zeros(
            (len(inputs), layout.result_width + layout.keeps_stops * stops.shape[1] * len(layout.states))
        )
        aligned = memory[-memory.ctypes.data % 64 // 8 :]
        arrays = (
            aligned,
            options,
            records,
            *(np.ascontiguousarray(a, float) for a in (inputs, stops)),
            results,
            cancelled,
        )
        kernel.function(*(array.ctypes.data for array in arrays))
        return results, records

    def _with_enough_record(
        self, layout: Layout, inputs: Array, stops: Array, most_steps: float, cancelled: Array
    ) -> tuple[Array, Array]:
        capacity = _FIRST_CAPACITY
        results, records = self._call(layout, inputs, stops, most_steps, capacity, cancelled)
        while (again := results[:, Result.OUTCOME] == Retry.RECORD_FULL).any() and not cancelled[0]:
            capacity *= 4
            if capacity * layout.record_width > _MOST_RECORDED * (4 if layout.keeps_all else 1):
                break
            layout = (
                replace(layout, lanes=1) if capacity * layout.record_width * layout.lanes > _MOST_RECORDED else layout
            )
            results[again], records = self._call(layout, inputs[again], stops[again], most_steps, capacity, cancelled)
        return results, records

    def many(self, values: Array, threads: int | None = None) -> Array:
        """A row of results, as `Result` lays it out, for each row of values. No row depends on another."""
        layout = replace(self._layout, lanes=_LANES)
        compiled(layout)
        threads = threads or cores()

        def work(part: Array, cancelled: Array) -> Array:
            return self._through_troughs(layout, *self._prepared(part), _MOST_STEPS, cancelled)

        # Spikes that recur give each run thousands of stops, and the table of them must fit in memory.
        stops = schedule(self._problem, values[[0, len(values) // 2, -1]], self._settings).stops.shape[1]
        count = max(1, min(2 * threads - 1, len(values) // 64), len(values) * stops // _MOST_STOPS)
        parts = np.array_split(values, min(count, len(values)))
        return np.vstack(_interruptibly([partial(work, part) for part in parts], threads))

    def sampled(self, values: Array, times: Array) -> tuple[Array, Array]:
        """For each row of values its outcome, and the states at its own row of times, at which the steps end."""
        layout, (inputs, switches) = replace(self._layout, lanes=_LANES, keeps_stops=True), self._prepared(values)
        start, until, size = self._problem.start, self._settings.until, len(layout.states)
        wanted = np.hstack([times.clip(start, until), switches])
        order = np.argsort(wanted, axis=1, kind="stable")
        wanted = np.take_along_axis(wanted, order, axis=1)
        is_new = np.diff(wanted, axis=1, prepend=start) > 1e-12 * (until - start)
        stops = np.sort(np.where(is_new & (wanted < until - 1e-12 * (until - start)), wanted, until), axis=1)
        results = self._through_troughs(
            layout, inputs, stops, _MOST_STEPS_OF_A_TRIAL + 10 * stops.shape[1], np.zeros(1)
        )
        kept = np.hstack([results[:, layout.result_width :], np.zeros((len(values), size))]).reshape(
            len(values), -1, size
        )
        rows, stretches = np.arange(len(values)), np.empty_like(order)
        kept[rows, is_new.sum(axis=1)] = results[:, len(Result) : len(Result) + size]
        np.put_along_axis(stretches, order, np.cumsum(is_new, axis=1), axis=1)
        return results[:, Result.OUTCOME], kept[rows[:, None], stretches[:, : times.shape[1]]]

    def _recorded_run(self, layout: Layout, inputs: Array, stops: Array, cancelled: Array) -> tuple[Array, Array]:
        """A table shows the classes that only die away too, so they are followed if that takes few enough steps."""
        plain = self._with_enough_record(layout, inputs, stops, _MOST_STEPS, cancelled)
        (result,), _ = plain
        if result[Result.OUTCOME] == Retry.TROUGH:
            return self._with_enough_record(layout, self._following(inputs), stops, _MOST_STEPS, cancelled)
        if result[Result.OUTCOME] != Outcome.FINISHED or not layout.tableau.errors:
            return plain
        most_steps = 2 * result[Result.STEPS] + _STEPS_FOR_TAILS
        followed = self._with_enough_record(layout, self._following(inputs), stops, most_steps, cancelled)
        return followed if followed[0][0, Result.OUTCOME] == Outcome.FINISHED else plain

    def one(self, values: Array) -> Solution | Retry:
        """The whole solution, or why SciPy must find it."""
        layout = replace(self._layout, keeps_all=True)
        (result,), kept = _interruptibly([partial(self._recorded_run, layout, *self._prepared(values[None]))], 1)[0]
        if result[Result.OUTCOME] >= min(Retry):
            return Retry(int(result[Result.OUTCOME]))
        records, last = kept[: int(result[Result.STEPS])], result[len(Result) :][: len(layout.states)]
        polynomials = records[:, 2:].reshape(len(records), len(layout.states), layout.coefficients)

        def at(times: Array) -> Array:
            if not len(records):
                return np.tile(last, (len(times), 1))
            index = np.clip(np.searchsorted(records[:, 0], times, side="right") - 1, 0, None)
            fractions = (times - records[index, 0]) * records[index, 1]
            return np.asarray(
                np.einsum("tsp,tp->ts", polynomials[index], fractions[:, None] ** np.arange(layout.coefficients))
            )

        times, states = np.append(records[:, 0], result[Result.TIME]), np.vstack([polynomials[:, :, 0], last])
        return Solution(times, states, at, Outcome(int(result[Result.OUTCOME])), layout.tableau.name)


def _interruptibly(tasks: Sequence[Callable[[Array], T]], threads: int) -> list[T]:
    """Machine code cannot see Ctrl-C. So it runs in other threads, and watches a flag that this one sets."""
    cancelled = np.zeros(1)
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(task, cancelled) for task in tasks]
            while wait(futures, timeout=0.1).not_done:
                pass
        finally:
            cancelled[0] = 1
    return [future.result() for future in futures]
