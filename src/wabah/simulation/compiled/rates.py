"""The model's own expressions as code. The kernel calls one function for f, which this writes:

rates(memory, options, records):
    for each delayed value x(t - tau):
        its history at t - tau,   if the stretch, moved back by tau, lies before the start
        x from the record,        if not, and tau > 0 and a step is on record
        the present x,            otherwise
    stage_rate = f(STAGE_TIME, stage, the delayed values)
"""

from collections.abc import Sequence
from typing import Any

from wabah.model.evaluation import Tape
from wabah.model.expression import TIME, Expr
from wabah.simulation.compiled.builder import Code, Value, Vectors
from wabah.simulation.compiled.history import History
from wabah.simulation.compiled.lanes import Lanes, Slot
from wabah.simulation.compiled.layout import Layout, Option
from wabah.simulation.problem import INSIDE

# Rates of at most this many operations are copied into each stage of a sweep's kernel, which saves the calls.
_MOST_INLINED = 150


def emit(code: Code, layout: Layout, lanes: Lanes, nodes: Sequence[Expr], known: dict[Any, Value]) -> list[Value]:
    """Write the code for expressions in the constants and in whatever is `known`, and return their values."""
    used = frozenset[str]().union(*(node.names for node in nodes))
    inputs = known | {name: lanes.constants[i] for i, name in enumerate(layout.constants) if name in used}
    return Tape(nodes, list(inputs)).bind(code.arithmetic())(list(inputs.values()))


def at_state(layout: Layout, lanes: Lanes, time: Value, state: Vectors) -> dict[Any, Value]:
    """What is `known` at a time and a state."""
    return {TIME: time, INSIDE: lanes.slots[Slot.INSIDE]} | {name: state[i] for i, name in enumerate(layout.states)}


def rates_function(module: Any, layout: Layout) -> Code:
    code = Code(module, "rates", 3, layout.lanes)
    memory, options, records = code.arguments
    lanes = Lanes(layout, memory)
    time, inside = lanes.slots[Slot.STAGE_TIME], lanes.slots[Slot.INSIDE]
    if layout.lags:
        History(code, layout, lanes, options, records).read()
    known = at_state(layout, lanes, time, lanes.stage)
    start = code.lanes_of(options[Option.START])
    has_record = lanes.slots[Slot.ACCEPTED] + lanes.slots[Slot.PASSES] > 0
    for index, ((lag, which), past) in enumerate(zip(layout.lags, layout.pasts, strict=True)):
        delay = lanes.delays[which]
        (from_history,) = emit(code, layout, lanes, [past], {TIME: time - delay, INSIDE: inside - delay})
        from_run = (has_record & (delay > 0)).choose(lanes.lagged[index], known[lag.name])
        known[lag] = (inside - delay < start).choose(from_history, from_run)
    for index, rate in enumerate(emit(code, layout, lanes, layout.rates, known)):
        lanes.stage_rate[index] = rate
    tape = Tape(layout.rates, [*known, *layout.constants])
    code.finish(inline=len(tape) <= _MOST_INLINED and not layout.lags and layout.lanes > 1)
    return code
