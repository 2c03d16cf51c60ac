"""The problem that a file hands to its solver:

    ode45(rates, span, start, options, extra...)            with dx = rates(t, x, extra...)
    dde23(rates, lags, history, span, options, extra...)    with dx = rates(t, x, Z, extra...)

Z(k, j) is class k at the j-th lag. The rates are found by calling that function with x(k) as the symbol #k.
If the file calls no solver, its first function of two or more inputs is taken for the rates.
"""

import re
from collections.abc import Sequence

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import reached
from wabah.formats.foreign.matlab.interpreter import Interpreter, SolverCall
from wabah.formats.foreign.matlab.values import Handle, Picks, Unsized, Value, entries, scalar, unvalued
from wabah.formats.tokens import Token
from wabah.messages import message
from wabah.model.calculus import substitute
from wabah.model.expression import TIME, ZERO, Expr, symbol
from wabah.model.model import Model, TimeSpan, initial_name


def find_rates(interpreter: Interpreter) -> tuple[list[Expr], Place]:
    """The rate of each class, and the place to show for an error in them."""
    call = interpreter.solver_call
    lags = _lags(interpreter, call) if call else []
    interpreter.is_in_rates = True
    if call is None or not call.args or not isinstance(call.args[0], Handle | str):
        return _rates_without_call(interpreter, lags)
    handle = call.args[0] if isinstance(call.args[0], Handle) else Handle(call.args[0])
    rates = interpreter.call(handle, _arguments(call, lags), call.name, 0)
    return entries(rates, call.name.place), call.name.place


def _lags(interpreter: Interpreter, call: SolverCall) -> list[Expr]:
    """A lag that has no name gets one: tau, or tau1, tau2 and so on."""
    if not call.is_delayed or len(call.args) < 2:
        return []
    place = call.name.place
    lags = entries(call.args[1], place)
    for i, lag in enumerate(lags):
        if lag.op != "name":
            name = f"tau{i + 1}" if len(lags) > 1 else "tau"
            lags[i] = scalar(interpreter.named(name, lag, place), place)
    return lags


def _arguments(call: SolverCall, lags: Sequence[Expr]) -> list[Value]:
    """What the solver would pass to the rates."""
    if call.is_delayed:
        return [symbol(TIME), Unsized(_class), _past(lags), *call.args[5:]]
    start = call.args[2] if len(call.args) > 2 else None
    has_one_class = isinstance(start, Expr | list) and len(entries(start, call.name.place)) == 1
    extra = call.args[4:]
    if extra and isinstance(call.args[0], str):
        extra = [[], *extra]  # a function that is named in quotes takes a flag first
    return [symbol(TIME), symbol("#1") if has_one_class else Unsized(_class), *extra]


def _rates_without_call(interpreter: Interpreter, lags: Sequence[Expr]) -> tuple[list[Expr], Place]:
    source = interpreter.draft.source

    def arguments(inputs: Sequence[str]) -> list[Value]:
        third = inputs[2] if len(inputs) > 2 else ""
        if third in ("Z", "z") or re.search("lag|del", third.replace("delta", "")):
            return [symbol(TIME), Unsized(_class), _past(lags)]
        return [symbol(TIME), Unsized(_class)]

    for function in interpreter.functions:
        if function.outputs and len(function.inputs) > 1:
            rates = interpreter.result(function, arguments(function.inputs), 0)
            return entries(rates, function.place), function.place
    for handle in interpreter.shared.values():
        if isinstance(handle, Handle) and len(handle.inputs) > 1:
            place = handle.body[0].place if handle.body else Place(source, 1, "")
            rates = interpreter.call(handle, arguments(handle.inputs), Token("name", "", place), 0)
            return entries(rates, place), place
    remedy = message("Write function dx = rates(t, x), or f = @(t, x) [...].")
    raise InputError(message("{file} has no function for the rates.", file=source), remedy)


def _class(picks: Picks, place: Place) -> Value:
    """x(k), x(k, 1) or x(k, :) as #k, and sum(x) as #sum."""
    is_one_class = isinstance(picks[0], int) and picks[1:] in ((), (1,), (None,))
    if not is_one_class and picks != ("sum",):
        raise InputError(message("Use the classes one by one here."), message("Write x(1), x(2) and so on."), place)
    return symbol(f"#{picks[0]}")


def _past(lags: Sequence[Expr]) -> Unsized:
    """The matrix Z. Where no call gives the lags, they are the parameters tau, tau2 and so on."""

    def entry(picks: Picks, place: Place) -> Value:
        row = picks[0]
        column = picks[1] if len(picks) > 1 else 1
        if not isinstance(column, int) or (lags and column > len(lags)):
            cause = message("There is no such delay.")
            raise InputError(cause, message("Write Z(1, 1) for the first class at the first delay."), place)
        name = f"tau{column}" if column > 1 else "tau"
        delay = lags[column - 1] if lags else unvalued(name)
        if row is None:
            return Unsized(lambda later, at: entry((later[0], column), at))
        return Expr("lag", (delay,), f"#{row}")

    return Unsized(entry)


def read_conditions(interpreter: Interpreter, states: Sequence[str]) -> None:
    """Puts the span of time, and the initial values or the history, into the draft."""
    call, draft = interpreter.solver_call, interpreter.draft
    if call is None or len(call.args) < 3:
        return
    place = call.name.place
    times = _times(call)
    if times:
        first, last = interpreter.number(times[0]), interpreter.number(times[-1])
        if first is not None and last is not None and first < last:
            draft.time = TimeSpan(first, last)

    start, is_history = call.args[2], isinstance(call.args[2], Handle)
    if isinstance(start, Handle):
        start = interpreter.call(start, [symbol(TIME), *call.args[5:]], call.name, 0)
    values = entries(start, place)
    if len(values) != len(states):
        cause = message("There are {rates} rates and {values} initial values.", rates=len(states), values=len(values))
        raise InputError(cause, message("Give one for each."), place)
    for state, value in zip(states, values, strict=True):
        if is_history and TIME in reached(draft.given, [value]):
            value = Model({}, draft.given).expand(value)
        draft.given[initial_name(state)] = substitute(value, {TIME: times[0] if times else ZERO})
        if TIME in value.names:
            draft.history[state] = value
    _refuse_options(call)


def _times(call: SolverCall) -> list[Expr]:
    position = 3 if call.is_delayed else 1
    span = call.args[position] if position < len(call.args) else ""
    if isinstance(span, dict):
        return [scalar(end, call.name.place) for end in span.values()]
    return entries(span, call.name.place)


def _refuse_options(call: SolverCall) -> None:
    """Those that change the solution, and not just its accuracy."""
    options = [option for arg in call.args[3:] if isinstance(arg, dict) for option in arg]
    for option in options:
        if option.lower() in ("mass", "events", "nonnegative"):
            cause = message("The solver's option {option} is not supported.", option=option)
            raise InputError(cause, message("Leave it out."), call.name.place)
