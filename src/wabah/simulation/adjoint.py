"""Classical RK4 forwards on a given mesh, and its exact adjoint backwards.

The two sweeps are written once, and run either as machine code or, where that cannot start, in Python.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from wabah.model.calculus import derivative
from wabah.model.evaluation import FLOATS, Arithmetic, Tape
from wabah.model.expression import TIME, add, symbol
from wabah.simulation.compiled.jit import machine_code, why_unavailable
from wabah.simulation.problem import INSIDE, Array, Problem

_STAGE_PLACES, _STAGE_WEIGHTS = np.array([0, 0.5, 0.5, 1]), np.array([1, 2, 2, 1]) / 6
# A row of the table of stages starts with these. The controls follow.
_TIME, _INSIDE, _REACH, _WEIGHT, _HEAD = range(5)
Loop = Callable[[Any], Iterable[Any]]


class Sweeps:
    def __init__(self, problem: Problem, controls: Sequence[str], values: Array) -> None:
        self._size, self._width = len(problem.states), _HEAD + len(controls)
        others = [name for name in problem.parameters if name not in controls]
        self._constants = np.array([values[problem.parameters.index(name)] for name in others] + [0.0])
        self._count, inputs = len(others), [TIME, INSIDE, *controls, *problem.states, *others]
        adjoints = [f"adjoint of {state}" for state in problem.states]
        hamiltonian = add(symbol(name) * rate for name, rate in zip(adjoints, problem.rates, strict=True))
        self._rates = Tape(problem.rates, inputs)
        self._slopes = Tape(
            [derivative(hamiltonian, name) for name in (*problem.states, *controls)], [*inputs, *adjoints]
        )
        self._compiled = (
            []
            if why_unavailable()
            else [machine_code(self._writer(own), "sweep", 7) for own in (self._forward, self._backward)]
        )

    def _writer(self, sweep: Callable[..., None]) -> Callable[[Any], int]:
        def write(module: Any) -> int:
            from wabah.simulation.compiled.builder import Code, Vectors

            code = Code(module, "sweep", 7, 1)
            sweep(code.loop, code.arithmetic(), code.arguments[0][0].integer(), *map(Vectors, code.arguments[1:]))
            code.finish()
            return 0

        return write

    def _inputs(self, stage: Any, table: Any, stages: Any, constants: Any) -> list[Any]:
        row = [table[stage * self._width + i] for i in (_TIME, _INSIDE, *range(_HEAD, self._width))]
        return [
            *row,
            *(stages[stage * self._size + i] for i in range(self._size)),
            *(constants[i] for i in range(self._count)),
        ]

    def _forward(
        self,
        loop: Loop,
        arithmetic: Arithmetic,
        steps: Any,
        table: Any,
        constants: Any,
        stages: Any,
        path: Any,
        work: Any,
        _: Any,
    ) -> None:
        size, rates = self._size, self._rates.bind(arithmetic)
        for step in loop(steps):
            for i in range(size):
                path[(step + 1) * size + i] = path[step * size + i]
            for number in loop(4):
                stage = step * 4 + number
                for i in range(size):
                    stages[stage * size + i] = path[step * size + i] + table[stage * self._width + _REACH] * work[i]
                for i, rate in enumerate(rates(self._inputs(stage, table, stages, constants))):
                    work[i] = rate
                    path[(step + 1) * size + i] += table[stage * self._width + _WEIGHT] * rate

    def _backward(
        self,
        loop: Loop,
        arithmetic: Arithmetic,
        steps: Any,
        table: Any,
        constants: Any,
        stages: Any,
        path: Any,
        work: Any,
        gradient: Any,
    ) -> None:
        size, slopes, count = self._size, self._slopes.bind(arithmetic), self._width - _HEAD
        for back in loop(steps):
            step = steps - 1 - back
            for i in range(size):
                path[step * size + i] = path[(step + 1) * size + i]
            for number in loop(4):
                stage = step * 4 + 3 - number
                weight, reach = table[stage * self._width + _WEIGHT], table[(stage + 1) * self._width + _REACH]
                adjoints = [weight * path[(step + 1) * size + i] + reach * work[i] for i in range(size)]
                found = slopes([*self._inputs(stage, table, stages, constants), *adjoints])
                for i in range(size):
                    work[i] = found[i]
                    path[step * size + i] += found[i]
                for i in range(count):
                    gradient[stage * count + i] = found[size + i]

    def _run(self, which: int, table: Array, stages: Array, path: Array, gradient: Array) -> None:
        steps, arrays = len(path) - 1, (table, self._constants, stages, path, np.zeros(self._size), gradient)
        if self._compiled:
            held = np.array([float(steps)])
            self._compiled[which].function(*(array.ctypes.data for array in (held, *arrays)))
        else:
            (self._forward, self._backward)[which](range, FLOATS, steps, *(array.reshape(-1).data for array in arrays))

    @staticmethod
    def stage_times(mesh: Array) -> Array:
        return (mesh[:-1, None] + np.diff(mesh)[:, None] * _STAGE_PLACES).ravel()

    def forward(
        self, mesh: Array, controls: Array, initial: Array
    ) -> tuple[Array, Callable[[Array], tuple[Array, Array]]]:
        """`controls` has a row for each of the stage times. Returns the states on the mesh; and a function from the
        gradient of a cost in the last state to the adjoints on the mesh, and to its gradient in the controls."""
        lengths = np.diff(mesh)[:, None]
        columns = (
            self.stage_times(mesh),
            np.repeat(mesh[:-1] + lengths[:, 0] / 2, 4),
            (lengths * _STAGE_PLACES).ravel(),
            (lengths * _STAGE_WEIGHTS).ravel(),
        )
        table = np.vstack([np.column_stack([*columns, controls]), np.zeros(self._width)])
        stages, path = np.zeros((len(controls), self._size)), np.tile(initial.astype(float), (len(mesh), 1))
        self._run(0, table, stages, path, np.zeros(1))

        def backward(last: Array) -> tuple[Array, Array]:
            adjoints, gradient = np.tile(last.astype(float), (len(mesh), 1)), np.zeros(controls.shape)
            self._run(1, table, stages, adjoints, gradient)
            return adjoints, gradient

        return path, backward
