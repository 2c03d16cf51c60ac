"""Events that time triggers, as parameters that change with time.

An event fires when its trigger turns from false to true. The trigger may compare only linear functions of time, so it
can turn only at the root of one of them, and it is tested before, at and after each root. A parameter p that events
set at the times T_1 <= T_2 <= ... becomes

    p = if(t < T_1, p_0, if(t < T_2, p_1, ...)).

The T_k stay formulas, but their order, and whether an event fires at all, are those at the given values.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

from wabah.errors import InputError
from wabah.formats.foreign.draft import Draft, reached
from wabah.formats.foreign.expressions import bounded
from wabah.messages import listing, message
from wabah.model.calculus import derivative, substitute, switching_functions
from wabah.model.evaluation import evaluate
from wabah.model.expression import TIME, ZERO, Expr, symbol
from wabah.model.model import Model


@dataclass(frozen=True)
class Event:
    """It is `armed` if a trigger that holds from the start sets it off."""

    name: str
    trigger: Expr
    delay: Expr
    changes: Mapping[str, Expr]
    armed: bool


@dataclass(frozen=True)
class _Firing:
    event: Event
    time: float
    moment: Expr  # the time as a formula


@dataclass(frozen=True)
class _Stage:
    """From `start` on, a parameter has the value that is called `name`."""

    start: Expr
    name: str


def add_events(draft: Draft, events: list[Event]) -> None:
    model = Model({}, dict(draft.given))
    varying = {name for event in events for name in event.changes} | set(draft.equations)
    firings = []
    for event in events:
        own = _firings(event, model, varying)
        if not own:
            doubt = message(
                "At the given values the event {event} never happens, and it was left out.", event=event.name
            )
            draft.doubts.append(doubt)
        firings += own
    firings.sort(key=lambda firing: firing.time)
    for name, stages in _stages(draft, firings).items():
        value = symbol(stages[-1].name)
        for stage, following in reversed(list(itertools.pairwise(stages))):
            value = bounded(Expr("if", (Expr("<", (symbol(TIME), following.start)), symbol(stage.name), value)), None)
        draft.given[name] = value


def _firings(event: Event, model: Model, varying: set[str]) -> list[_Firing]:
    trigger, delay = model.expand(event.trigger), model.expand(event.delay)
    constants = model.values.keys() - varying
    if culprits := sorted((trigger.names | delay.names) - {TIME} - constants):
        cause = message(
            "The event {event} is not triggered by time alone: it depends on {names}.",
            event=event.name,
            names=listing(culprits),
        )
        raise InputError(cause, message("Only events at set times are supported."))
    roots = _turning_points(trigger, model, event.name)
    times = sorted(time for time in roots if time >= 0)

    def holds(time: float) -> bool:
        return bool(evaluate(trigger, model.values | {TIME: time}))

    firings = []
    held_before = not event.armed
    for time, following in itertools.pairwise([*times, 2 * times[-1] + 1]):
        holds_now, holds_after = holds(time), holds((time + following) / 2)
        if (holds_now and not held_before) or (holds_after and not holds_now):
            firings.append(_Firing(event, time + evaluate(delay, model.values), roots[time] + delay))
        held_before = holds_after
    return firings


def _turning_points(trigger: Expr, model: Model, event: str) -> dict[float, Expr]:
    """The start, and the root -b/a of each switching function a*t + b: as a number, and as a formula."""
    roots = {0.0: ZERO}
    for function in switching_functions([trigger]):
        if TIME not in function.names:
            continue
        slope = derivative(function, TIME)
        if TIME in slope.names or not evaluate(slope, model.values):
            cause = message("The trigger of the event {event} is not a plain comparison of time.", event=event)
            raise InputError(cause, message("Write time > T."))
        root = -substitute(function, {TIME: ZERO}) / slope
        roots.setdefault(evaluate(root, model.values), root)
    return roots


def _stages(draft: Draft, firings: list[_Firing]) -> dict[str, list[_Stage]]:
    """Gives each parameter p that the firings set the lines p_0, p_1, ... for its successive values."""
    stages: dict[str, list[_Stage]] = {}

    def add_stage(name: str, start: Expr, value: Expr) -> None:
        own = stages.setdefault(name, [])
        own.append(_Stage(start, draft.fresh(f"{name}_{len(own)}")))
        draft.given[own[-1].name] = value

    for name, value in list(draft.given.items()):
        if any(name in firing.event.changes for firing in firings):
            add_stage(name, ZERO, value)
    # An event takes the value that a formula has at that moment, so definitions that vary are written out.
    varying = {TIME, *stages, *draft.equations}
    lines = {name: value for name, value in draft.given.items() if name not in stages}
    definitions = Model({}, {name: value for name, value in lines.items() if reached(draft.given, [value]) & varying})
    for firing in firings:
        now = {TIME: firing.moment} | {name: symbol(own[-1].name) for name, own in stages.items()}
        for name, formula in firing.event.changes.items():
            value = substitute(definitions.expand(formula), now)
            if name in draft.equations or value.names & draft.equations.keys():
                raise _involves_classes(firing.event.name, name, is_class=name in draft.equations)
            add_stage(name, firing.moment, value)
    return stages


def _involves_classes(event: str, name: str, is_class: bool) -> InputError:
    if is_class:
        cause = message("The event {event} sets the class {name}, which is not supported.", event=event, name=name)
    else:
        cause = message(
            "The event {event} sets {name} from the classes, which is not supported.", event=event, name=name
        )
    return InputError(cause, message("Only events that change parameters are."))
