"""Expressions as a flat list of operations, to run on floats, arrays, balls or generated code.

A `Tape` keeps each value in a numbered slot, with the inputs first. For a*x - x/K with inputs a, x, K it records

    slot 3 = mul(slot 0, slot 1),    slot 4 = div(slot 1, slot 2),    slot 5 = sub(slot 3, slot 4).

An `Arithmetic` says what each operation does to one kind of number, so one tape serves every kind. No text is ever
evaluated. A tape has no jumps: both branches of an `if` are computed, and then one is chosen.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

from wabah.model.expression import ONE, Expr, as_number, symbol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Arithmetic = Mapping[str, Callable[..., Any]]

OPERATORS: Arithmetic = {
    "add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv, "neg": operator.neg,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


def to_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _never_raising(function: Callable[..., float]) -> Callable[..., float]:
    """Follow IEEE arithmetic and never raise, because the unused branch of a conditional is evaluated too."""

    def guarded(*args: float) -> float:
        try:
            return function(*args)
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):
            return math.nan

    return guarded


def _divide(a: float, b: float) -> float:
    return a / b if b else a * math.inf


def _minimum(a: float, b: float) -> float:
    """NaN if either is, which Python's own min does not promise."""
    return a if a <= b or a != a else b


def _maximum(a: float, b: float) -> float:
    return a if a >= b or a != a else b


FLOATS: Arithmetic = {
    **OPERATORS,
    **{name: _never_raising(getattr(math, name)) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh", "pow")},
    "num": to_float,
    "pi": lambda: math.pi,
    "div": _divide,
    "abs": abs,
    "min": _minimum,
    "max": _maximum,
    "step": lambda x: float(x >= 0),
    "if": lambda condition, a, b: a if condition else b,
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
}


@cache
def arrays() -> Arithmetic:
    """The arithmetic of NumPy arrays. It is a function so that NumPy is imported only when needed."""
    import numpy as np

    return {
        **FLOATS,
        **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh", "abs")},
        "div": np.divide, "pow": np.power, "min": np.minimum, "max": np.maximum, "if": np.where,
        "step": lambda x: np.heaviside(x, 1.0), "and": np.logical_and, "or": np.logical_or,
    }  # fmt: skip


class Tape:
    """Several expressions over named inputs. A node that occurs twice is computed once.

    An input may also be a whole node, such as I(t - tau), whose value the caller then gives.
    """

    def __init__(self, outputs: Sequence[Expr], inputs: Sequence[str | Expr]) -> None:
        self._inputs = len(inputs)
        self._slots = {symbol(name) if isinstance(name, str) else name: i for i, name in enumerate(inputs)}
        self._steps: list[tuple[str, tuple[int, ...], Fraction]] = []
        self._outputs = [self._record(output) for output in outputs]

    def __len__(self) -> int:
        return len(self._steps)

    def _step(self, op: str, *slots: int, number: Fraction = Fraction(0)) -> int:
        """Appends an operation, and returns the slot of its result."""
        self._steps.append((op, slots, number))
        return self._inputs + len(self._steps) - 1

    def _record(self, node: Expr) -> int:
        if node not in self._slots:
            self._slots[node] = self._compile(node)
        return self._slots[node]

    def _compile(self, node: Expr) -> int:
        if node.name:
            raise KeyError(node.name)  # it is not among the inputs
        if node.op == "num":
            return self._step("num", number=node.number)
        if node.op in ("add", "mul"):
            # a + neg(b) is one subtraction, and a * inv(b) one division.
            inverse, undo = ("neg", "sub") if node.op == "add" else ("inv", "div")
            slot = self._record(node.args[0])
            for arg in node.args[1:]:
                op, operand = (undo, arg.args[0]) if arg.op == inverse else (node.op, arg)
                slot = self._step(op, slot, self._record(operand))
            return slot
        if node.op == "inv":
            return self._step("div", self._record(ONE), self._record(node.args[0]))
        if node.op == "pow" and (order := as_number(node.args[1])) in (2, 3, 4):
            # Multiplying is faster than pow.
            slot = base = self._record(node.args[0])
            for _ in range(int(order or 0) - 1):
                slot = self._step("mul", slot, base)
            return slot
        return self._step(node.op, *map(self._record, node.args))

    def bind(self, arithmetic: Arithmetic = FLOATS) -> Callable[[Sequence[Any]], list[Any]]:
        """A function from the values of the inputs to those of the outputs."""
        # The slots after the inputs, with the numbers filled in once and for all.
        prefilled = [arithmetic[op](number) if op == "num" else None for op, _, number in self._steps]
        operations = [
            (target, arithmetic[op], operands)
            for target, (op, operands, _) in enumerate(self._steps, self._inputs)
            if op != "num"
        ]

        def run(inputs: Sequence[Any]) -> list[Any]:
            slots = [*inputs, *prefilled]
            for target, function, operands in operations:
                if len(operands) == 2:  # the usual case, which is faster without a list
                    slots[target] = function(slots[operands[0]], slots[operands[1]])
                else:
                    slots[target] = function(*[slots[i] for i in operands])
            return [slots[i] for i in self._outputs]

        return run


def evaluate_all(nodes: Sequence[Expr], values: Mapping[str, Any], arithmetic: Arithmetic = FLOATS) -> list[Any]:
    return Tape(nodes, list(values)).bind(arithmetic)(list(values.values()))


def evaluate(node: Expr, values: Mapping[str, float]) -> float:
    return float(evaluate_all([node], {name: values[name] for name in node.names})[0])


class Columns:
    """Expressions on many rows of inputs at once, with a column of results for each. NaN where undefined."""

    def __init__(self, outputs: Sequence[Expr], inputs: Sequence[str]) -> None:
        tape = Tape(outputs, inputs)
        self._run = tape.bind(arrays())
        self._width = len(outputs)
        self.cost = len(tape)

    def __call__(self, rows: "NDArray[np.float64]") -> "NDArray[np.float64]":
        import numpy as np

        table = np.empty((len(rows), self._width))
        with np.errstate(all="ignore"):
            for i, column in enumerate(self._run(list(np.ascontiguousarray(rows.T)))):
                table[:, i] = column
        return table
