"""Reading SBML, through libSBML."""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from wabah.errors import InputError, Place, listing
from wabah.formats.foreign.draft import Draft, as_condition, as_value, reached
from wabah.formats.foreign.sbml_events import Event, add_events
from wabah.formats.foreign.sbml_math import MathReader, exact, libsbml
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, TIME, ZERO, Expr, add, invert, multiply, number, split_product, symbol
from wabah.model.model import Model

KEPT = "urn:wabah:lines"
_DEEPEST_XML = 150


def _inspect(content: str, source: str) -> list[str]:
    """Refuses what is not plain XML before libSBML sees it. Returns the lines that an export of ours keeps."""
    parser, depth, lines = expat.ParserCreate("utf-8", " "), [0], list[str]()

    def start(name: str, attributes: dict[str, str]) -> None:
        depth[0] += 1
        lines.extend([attributes.get("text", "")] * (name == f"{KEPT} line"))
        if depth[0] > _DEEPEST_XML:
            raise InputError(f"{source} is nested deeper than the limit of {_DEEPEST_XML} levels.", "Check the file.")

    def end(_: str) -> None:
        depth[0] -= 1

    def refuse(*_: object) -> None:
        raise InputError(f"{source} has a DOCTYPE, which SBML does not use.", "Remove it.")

    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, refuse
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        place = Place(source, error.lineno, "".join(content.split("\n")[error.lineno - 1 : error.lineno]), error.offset)
        raise InputError(
            f"This is not well-formed XML: {expat.ErrorString(error.code)}.", "Export it again.", place
        ) from None
    return lines


def _document(content: str, source: str) -> Any:
    sbml = libsbml()
    document = sbml.readSBMLFromString(
        '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^\s*<\?xml[^>]*>", "", content)
    )
    errors = (document.getError(i) for i in range(document.getNumErrors()))
    for error in (error for error in errors if error.getSeverity() >= sbml.LIBSBML_SEV_ERROR):
        place = Place(
            source, error.getLine(), "".join(content.split("\n")[max(error.getLine() - 1, 0) : error.getLine()]).strip()
        )
        raise InputError(f"This is not valid SBML: {error.getShortMessage().rstrip('.')}.", "Export it again.", place)
    if document.getModel() is None:
        raise InputError(f"{source} holds no SBML model.", "Check that it is the right file.")
    packages = (document.getPlugin(i).getPackageName() for i in range(document.getNumPlugins()))
    if needed := [
        name for name in packages if name in ("comp", "fbc", "qual", "multi", "spatial", "arrays", "distrib")
    ]:
        raise InputError(
            f"{source} uses the SBML package {listing(needed)}, which is not supported.", "Export it as core SBML."
        )
    return document


class _Reader:
    """A species is what its name stands for in SBML's formulas: a concentration, unless it has only substance units."""

    def __init__(self, model: Any, source: str) -> None:
        self._model, self.draft = model, Draft(source, title=model.getName())
        self._parts = {
            part.getId(): part
            for part in (*model.getListOfSpecies(), *model.getListOfParameters(), *model.getListOfCompartments())
        }
        self._names = {identifier: self.draft.fresh(identifier) for identifier in self._parts}
        self._math, self._laws = MathReader(model, self._symbol), dict[str, Expr]()
        targets = (
            *model.getListOfRules(),
            *(own for event in model.getListOfEvents() for own in event.getListOfEventAssignments()),
        )
        self._moving = {target.getVariable() for target in targets}
        assigned = self._moving | {own.getSymbol() for own in model.getListOfInitialAssignments()}
        self._units = {
            c.getId()
            for c in model.getListOfCompartments()
            if c.getId() not in assigned and (c.getSize() == 1 or not c.isSetSize())
        }
        self._failed: dict[str, InputError] = {}

    def _symbol(self, identifier: str) -> Expr:
        if identifier in self._names:
            return ONE if identifier in self._units else symbol(self._names[identifier])
        if (reaction := self._model.getReaction(identifier)) and self._laws.get(identifier) != symbol("?"):
            return self._law(reaction)
        raise InputError(
            f"{self.draft.source} uses {identifier}, which is no species, parameter or reaction.", "Check the file."
        )

    def _formula(self, tree: Any, where: str, bound: dict[str, Expr] | None = None) -> Expr:
        return _without_ones(as_value(self._math(tree, where, bound)))

    def _law(self, reaction: Any) -> Expr:
        identifier, law = reaction.getId(), reaction.getKineticLaw()
        if identifier not in self._laws:
            if law is None or (reaction.isSetFast() and reaction.getFast()):
                raise InputError(
                    f"The reaction {identifier} {'is fast' if law else 'has no rate'}, which is not supported.",
                    "Give it a plain rate.",
                )
            bound, self._laws[identifier] = {}, symbol("?")
            for local in law.getListOfLocalParameters() if self._model.getLevel() > 2 else law.getListOfParameters():
                name = self.draft.fresh(
                    f"{local.getId()}_{identifier}" if local.getId() in self.draft.taken else local.getId()
                )
                bound[local.getId()] = symbol(name)
                self.draft.given |= (
                    {name: exact(local.getValue())} if local.isSetValue() and math.isfinite(local.getValue()) else {}
                )
            self._laws[identifier] = self._formula(law.getMath(), f"The reaction {identifier}", bound)
        return self._laws[identifier]

    def _terms(self, species: Any) -> Iterator[Expr]:
        volume = ONE if species.getHasOnlySubstanceUnits() else self._symbol(species.getCompartment())
        for reaction in self._model.getListOfReactions():
            sides = ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts()))
            counts = []
            for sign, own in (
                (sign, own) for sign, side in sides for own in side if own.getSpecies() == species.getId()
            ):
                if (
                    own.isSetStoichiometryMath()
                    or own.getId() in self._moving
                    or self._model.getInitialAssignment(own.getId() or " ")
                ):
                    raise InputError(
                        f"The reaction {reaction.getId()} has a stoichiometry that is a formula.", "Give it a number."
                    )
                counts.append(exact(own.getStoichiometry() if math.isfinite(own.getStoichiometry()) else 1.0) * sign)
            if add(counts) != ZERO:
                if species.getCompartment() in self._moving and volume != ONE:
                    raise InputError(
                        f"The compartment {species.getCompartment()} changes in size, which is not supported.",
                        "Use amounts.",
                    )
                scale, above, below = split_product(self._law(reaction))
                cancels = volume in above
                above.remove(volume) if cancels else below.append(volume)
                yield multiply([add(counts), number(scale), *above, *map(invert, below)])

    def _start(self, part: Any) -> Expr | None:
        if not hasattr(part, "getInitialAmount"):
            value = part.getSize() if hasattr(part, "getSize") else part.getValue() if part.isSetValue() else math.nan
            return exact(value) if math.isfinite(value) else None
        is_amount, volume = part.isSetInitialAmount(), self._symbol(part.getCompartment())
        value = part.getInitialAmount() if is_amount else part.getInitialConcentration()
        if not math.isfinite(value) or not (is_amount or part.isSetInitialConcentration()):
            return None
        return (
            exact(value)
            if is_amount == part.getHasOnlySubstanceUnits()
            else exact(value) / volume
            if is_amount
            else exact(value) * volume
        )

    def _read_parts(self) -> dict[str, Expr]:
        """Returns the values at the start."""
        model, draft, starts = self._model, self.draft, {}
        for identifier, part in ((i, part) for i, part in self._parts.items() if i not in self._units):
            name, rule, first = (
                self._names[identifier],
                model.getRule(identifier),
                model.getInitialAssignment(identifier),
            )
            draft.comments |= {name: " ".join(part.getName().split())} if part.getName() not in ("", identifier) else {}
            is_free = model.getSpecies(identifier) is not None and not (
                part.getBoundaryCondition() or part.getConstant()
            )
            if is_free and (part.isSetConversionFactor() or model.isSetConversionFactor()):
                raise InputError(
                    f"{identifier} has a conversion factor, which is not supported.", "Put it into the rates."
                )
            if rule is not None and rule.isRate():
                draft.equations[name] = self._formula(rule.getMath(), f"The rule for {identifier}")
            elif rule is None and is_free and (terms := list(self._terms(part))):
                draft.equations[name] = add(terms)
            try:
                if rule is not None and rule.isAssignment():
                    draft.given[name] = self._formula(rule.getMath(), f"The rule for {identifier}")
                elif (
                    value := self._formula(first.getMath(), f"The initial value of {identifier}")
                    if first
                    else self._start(part)
                ):
                    starts[name] = value
            except InputError as error:
                self._failed[name] = error
        return starts

    def _events(self, needed: set[str]) -> Iterator[Event]:
        for event in self._model.getListOfEvents():
            label = event.getId() or event.getName()
            own = {self._symbol(a.getVariable()).name: a for a in event.getListOfEventAssignments()}
            if idle := [name for name in own if name not in needed]:
                self.draft.doubts.append(
                    f"The event {label} sets {listing(idle)}, which no rate uses. That was left out."
                )
            if changes := {
                name: self._formula(a.getMath(), f"The event {label}") for name, a in own.items() if name in needed
            }:
                trigger, where = event.getTrigger(), f"The event {label}"
                if event.isSetPriority() or trigger is None:
                    raise InputError(
                        f"{where} has a priority or no trigger, which is not supported.", "Give it a time of its own."
                    )
                delay = self._formula(event.getDelay().getMath(), where) if event.isSetDelay() else ZERO
                if delay != ZERO and (not trigger.getPersistent() or any(value.names for value in changes.values())):
                    raise InputError(
                        f"{where} has a delay and formulas, which is not supported.", "Add the delay to its time."
                    )
                yield Event(
                    label,
                    as_condition(self._math(trigger.getMath(), where)),
                    delay,
                    changes,
                    not trigger.getInitialValue(),
                )

    def model(self) -> Model:
        draft = self.draft
        if any(rule.isAlgebraic() for rule in self._model.getListOfRules()):
            raise InputError(
                f"{draft.source} has an algebraic rule, which is not supported.", "Solve it for one variable."
            )
        if self._model.getNumConstraints():
            draft.doubts.append("The file's constraints are not checked.")
        starts = self._read_parts()
        in_events = [
            self._names.get(word, "")
            for event in self._model.getListOfEvents()
            for own in event.getListOfEventAssignments()
            for word in re.findall(r"\w+", libsbml().formulaToL3String(own.getMath()) or "")
            if self._names.get(own.getVariable()) in reached(draft.given, draft.equations.values())
        ]
        needed = reached(
            draft.given, [*draft.equations.values(), *map(symbol, (*draft.equations, *filter(None, in_events)))]
        )
        events = list(self._events(needed))
        self._settle_starts(starts, {name for event in events for name in event.changes})
        roots = [*draft.equations.values(), *(symbol(f"{state}(0)") for state in draft.equations)]
        roots += [node for event in events for node in (event.trigger, event.delay, *event.changes.values())]
        for name in self._failed.keys() & {name.removesuffix("(0)") for name in reached(draft.given, roots)}:
            raise self._failed[name]
        for name in [name for name in draft.given if reached(draft.given, [symbol(name)]) & self._failed.keys()]:
            self._failed[name] = InputError("")
        draft.given = {name: value for name, value in draft.given.items() if name not in self._failed}
        draft.doubts += [f"No rate uses {listing(self._failed)}, which could not be read and was left out."] * bool(
            self._failed
        )
        add_events(draft, events)
        return draft.model()

    def _settle_starts(self, starts: dict[str, Expr], changed: set[str]) -> None:
        """In an initial assignment, whatever moves stands for its value at time 0."""
        draft, known = self.draft, dict[str, Expr]()
        moving = {
            name for name in draft.given if reached(draft.given, [symbol(name)]) & {TIME, *draft.equations, *changed}
        } | changed

        def at_start(node: Expr, depth: int) -> Expr:
            if depth > 30:
                raise InputError(
                    f"The initial values of {draft.source} depend on each other in a circle.", "Check them."
                )
            for name in (node.names & moving) - known.keys():
                known[name] = at_start(draft.given.get(name) or starts.get(name, ZERO), depth + 1)
            return substitute(node, {TIME: ZERO} | {state: symbol(f"{state}(0)") for state in draft.equations} | known)

        draft.given |= {
            f"{name}(0)" if name in draft.equations else name: at_start(value, 0) for name, value in starts.items()
        }


def _without_ones(node: Expr) -> Expr:
    """A compartment of size 1 stands as a factor in most rates."""
    args = tuple(_without_ones(arg) for arg in node.args if node.op != "mul" or arg not in (ONE, invert(ONE)))
    if node.op == "mul" and (len(args) < 2 or args[0].op == "inv"):
        return multiply(args)
    return Expr(node.op, args, node.name) if args else node


def read_sbml(content: str, source: str) -> Model:
    lines = _inspect(content.lstrip(), source)
    document = _document(content, source)
    reader = _Reader(document.getModel(), source)
    reader.draft.lines += [" ".join(line.split()) for line in lines]
    return reader.model()
