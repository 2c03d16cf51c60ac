"""Events that time triggers, as parameters that change with time."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

from wabah.errors import InputError, listing
from wabah.formats.foreign.draft import Draft, bounded, reached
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


def _firings(event: Event, model: Model, moving: set[str]) -> list[tuple[float, Expr]]:
    """Each time at which the trigger turns true: as a number, and as a formula."""
    trigger, delay = model.expand(event.trigger), model.expand(event.delay)
    others = (trigger.names | delay.names) - {TIME}
    times = {0.0: ZERO}
    if others & moving or not others <= model.values.keys():
        culprits = listing(sorted(others - (model.values.keys() - moving)))
        cause = f"The event {event.name} is not triggered by time alone: it depends on {culprits}."
        raise InputError(cause, "Only events at set times are supported.")
    for function in (function for function in switching_functions([trigger]) if TIME in function.names):
        slope = derivative(function, TIME)
        if TIME in slope.names or not evaluate(slope, model.values):
            raise InputError(
                f"The trigger of the event {event.name} is not a plain comparison of time.", "Write time > T."
            )
        moment = -substitute(function, {TIME: ZERO}) / slope
        times.setdefault(evaluate(moment, model.values), moment)
    found, marks = [], sorted(time for time in times if time >= 0)

    def holds(time: float) -> bool:
        return bool(evaluate(trigger, model.values | {TIME: time}))

    for before, time, after in zip([None, *marks], marks, [*marks[1:], 2 * marks[-1] + 1], strict=False):
        states = [
            not event.armed if before is None else holds((before + time) / 2),
            holds(time),
            holds((time + after) / 2),
        ]
        if (False, True) in itertools.pairwise(states):
            found.append((time + evaluate(delay, model.values), times[time] + delay))
    return found


def add_events(draft: Draft, events: list[Event]) -> None:
    """The parameter p becomes p_0 until the first event that sets it, p_1 until the next, and so on."""
    model, moving = Model({}, dict(draft.given)), {name for event in events for name in event.changes}
    firings = sorted(
        ((*firing, event) for event in events for firing in _firings(event, model, moving | set(draft.equations))),
        key=lambda firing: firing[0],
    )
    for event in (event for event in events if all(event is not firing[2] for firing in firings)):
        draft.doubts.append(f"At the file's values the event {event.name} never happens, and it was left out.")
    stages: dict[str, list[tuple[Expr, str]]] = {}
    for name in (name for name in list(draft.given) if any(name in event.changes for *_, event in firings)):
        stages[name] = [(ZERO, draft.fresh(f"{name}_0"))]
        draft.given[stages[name][0][1]] = draft.given[name]
    opened = Model(
        {},
        {
            name: value
            for name, value in draft.given.items()
            if name not in stages and reached(draft.given, [value]) & {TIME, *stages, *draft.equations}
        },
    )
    for _, moment, event in firings:
        now = {TIME: moment} | {name: symbol(own[-1][1]) for name, own in stages.items()}
        for name, value in event.changes.items():
            value = substitute(opened.expand(value), now)
            if name in draft.equations or value.names & draft.equations.keys():
                what = f"sets the class {name}" if name in draft.equations else f"sets {name} from the classes"
                raise InputError(
                    f"The event {event.name} {what}, which is not supported.", "Only events that change parameters are."
                )
            stages[name].append((moment, draft.fresh(f"{name}_{len(stages[name])}")))
            draft.given[stages[name][-1][1]] = value
    for name, own in stages.items():
        value = symbol(own[-1][1])
        for (_, stage), (end, _) in reversed(list(itertools.pairwise(own))):
            value = bounded(Expr("if", (Expr("<", (symbol(TIME), end)), symbol(stage), value)), None)
        draft.given[name] = value
