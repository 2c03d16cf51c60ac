"""A model from SBML.

Whatever has a rate rule, and each species that reactions change, becomes a class. An assignment rule becomes a
definition, and the rest are parameters. A formula that cannot be read is an error only if some rate needs it.
"""

import re
from collections.abc import Iterator
from typing import Any

from wabah.errors import InputError
from wabah.formats.foreign.draft import Draft, reached
from wabah.formats.foreign.sbml.document import inspect_xml, libsbml, read_document
from wabah.formats.foreign.sbml.events import Event, add_events
from wabah.formats.foreign.sbml.reactions import Network
from wabah.formats.source import Source
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import TIME, ZERO, Expr, add, symbol
from wabah.model.model import Model, initial_name

_DEEPEST_CHAIN = 30


def read_sbml(source: Source) -> Model:
    lines = inspect_xml(source.text.lstrip(), source.name)
    # The document owns the memory of its model, so it must outlive the reading.
    document = read_document(source.text, source.name)
    model = document.getModel()
    return _Reader(model, Draft(source.name, title=model.getName(), lines=lines)).model()


class _Reader:
    def __init__(self, model: Any, draft: Draft) -> None:
        self._model = model
        self._draft = draft
        self._network = Network(model, draft)
        self._starts: dict[str, Expr] = {}
        self._unreadable: dict[str, InputError] = {}

    def model(self) -> Model:
        draft = self._draft
        if any(rule.isAlgebraic() for rule in self._model.getListOfRules()):
            cause = message("{file} has an algebraic rule, which is not supported.", file=draft.source)
            raise InputError(cause, message("Solve it for one variable."))
        if self._model.getNumConstraints():
            draft.doubts.append(message("The file's constraints are not checked."))
        for identifier, part in self._network.parts.items():
            if identifier not in self._network.unit_compartments:
                self._read_part(identifier, part)
        events = list(self._events())
        self._settle_starts({name for event in events for name in event.changes})
        self._leave_out_unreadable(events)
        add_events(draft, events)
        return draft.model()

    def _read_part(self, identifier: str, part: Any) -> None:
        """A species, a parameter or a compartment."""
        model, draft, network = self._model, self._draft, self._network
        name, rule = network.names[identifier], model.getRule(identifier)
        if part.getName() not in ("", identifier):
            draft.comments[name] = " ".join(part.getName().split())
        is_species = model.getSpecies(identifier) is not None
        reacts = is_species and not (part.getBoundaryCondition() or part.getConstant())
        if reacts and (part.isSetConversionFactor() or model.isSetConversionFactor()):
            cause = message("{name} has a conversion factor, which is not supported.", name=identifier)
            raise InputError(cause, message("Put it into the rates."))
        if rule is not None and rule.isRate():
            draft.equations[name] = network.formula(rule.getMath(), _rule_for(identifier))
        elif rule is None and reacts and (terms := list(network.terms(part))):
            draft.equations[name] = add(terms)
        try:
            if rule is not None and rule.isAssignment():
                draft.given[name] = network.formula(rule.getMath(), _rule_for(identifier))
            elif assignment := model.getInitialAssignment(identifier):
                where = message("the initial value of {name}", name=identifier)
                self._starts[name] = network.formula(assignment.getMath(), where)
            elif value := network.stated_value(part):
                self._starts[name] = value
        except InputError as error:
            self._unreadable[name] = error

    def _needed(self) -> set[str]:
        """The classes, what their rates use, and what events use in setting those."""
        draft, names = self._draft, self._network.names
        in_rates = reached(draft.given, draft.equations.values())
        roots = [*draft.equations.values(), *map(symbol, draft.equations)]
        for event in self._model.getListOfEvents():
            for assignment in event.getListOfEventAssignments():
                if names.get(assignment.getVariable()) in in_rates:
                    words = re.findall(r"\w+", libsbml().formulaToL3String(assignment.getMath()) or "")
                    roots += [symbol(names[word]) for word in words if word in names]
        return reached(draft.given, roots)

    def _events(self) -> Iterator[Event]:
        needed, network = self._needed(), self._network
        for event in self._model.getListOfEvents():
            label = event.getId() or event.getName()
            where = message("the event {event}", event=label)
            trees = {network.symbol(a.getVariable()).name: a.getMath() for a in event.getListOfEventAssignments()}
            if idle := [name for name in trees if name not in needed]:
                doubt = message(
                    "The event {event} sets {names}, which no rate uses. That was left out.",
                    event=label,
                    names=listing(idle),
                )
                self._draft.doubts.append(doubt)
            changes = {name: network.formula(tree, where) for name, tree in trees.items() if name in needed}
            if not changes:
                continue
            trigger = event.getTrigger()
            if event.isSetPriority() or trigger is None:
                cause = message("The event {event} has a priority or no trigger, which is not supported.", event=label)
                raise InputError(cause, message("Give it a time of its own."))
            delay = network.formula(event.getDelay().getMath(), where) if event.isSetDelay() else ZERO
            if delay != ZERO and (not trigger.getPersistent() or any(value.names for value in changes.values())):
                cause = message("The event {event} has a delay and formulas, which is not supported.", event=label)
                raise InputError(cause, message("Add the delay to its time."))
            condition = network.condition(trigger.getMath(), where)
            yield Event(label, condition, delay, changes, armed=not trigger.getInitialValue())

    def _settle_starts(self, set_by_events: set[str]) -> None:
        """In an initial assignment, whatever varies stands for its value at time 0."""
        draft = self._draft
        sources = {TIME, *draft.equations, *set_by_events}
        varying = set_by_events | {name for name in draft.given if reached(draft.given, [symbol(name)]) & sources}
        at_zero = {TIME: ZERO} | {state: symbol(initial_name(state)) for state in draft.equations}
        known: dict[str, Expr] = {}

        def at_start(node: Expr, depth: int) -> Expr:
            if depth > _DEEPEST_CHAIN:
                cause = message("The initial values of {file} depend on each other in a circle.", file=draft.source)
                raise InputError(cause, message("Check them."))
            for name in (node.names & varying) - known.keys():
                known[name] = at_start(draft.given.get(name) or self._starts.get(name, ZERO), depth + 1)
            return substitute(node, at_zero | known)

        settled = {name: at_start(value, 0) for name, value in self._starts.items()}
        for name, value in settled.items():
            draft.given[initial_name(name) if name in draft.equations else name] = value

    def _leave_out_unreadable(self, events: list[Event]) -> None:
        """With the lines that use them. If the model needs one, its error is raised."""
        draft = self._draft
        roots = [*draft.equations.values(), *(symbol(initial_name(state)) for state in draft.equations)]
        for event in events:
            roots += [event.trigger, event.delay, *event.changes.values()]
        needed = {name.removesuffix("(0)") for name in reached(draft.given, roots)}
        for name, error in self._unreadable.items():
            if name in needed:
                raise error
        users = [name for name in draft.given if reached(draft.given, [symbol(name)]) & self._unreadable.keys()]
        left_out = dict.fromkeys([*self._unreadable, *users])
        if left_out:
            draft.given = {name: value for name, value in draft.given.items() if name not in left_out}
            doubt = message("No rate uses {names}, which could not be read and was left out.", names=listing(left_out))
            draft.doubts.append(doubt)


def _rule_for(identifier: str) -> Message:
    return message("the rule for {name}", name=identifier)
