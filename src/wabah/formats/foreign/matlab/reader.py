"""A model from a MATLAB file: follow its script, find its rates, name its classes, and keep the lines that they use."""

import re
from collections.abc import Sequence

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import Draft, reached
from wabah.formats.foreign.matlab.interpreter import Interpreter
from wabah.formats.foreign.matlab.solver import find_rates, read_conditions
from wabah.formats.foreign.matlab.source import parse_matlab
from wabah.formats.source import Source
from wabah.messages import message
from wabah.model.calculus import rename, transform
from wabah.model.expression import Expr, add, symbol
from wabah.model.model import Model, initial_name


def read_matlab(source: Source) -> Model:
    functions, comments = parse_matlab(source.text, source.name)
    draft = Draft(source.name)
    draft.take_wabah_comments(source.text, "%")
    interpreter = Interpreter(functions, comments, draft)
    # The main program is the script, or else a first function without inputs.
    for function in functions[:2]:
        if not function.inputs and not interpreter.solver_call:
            interpreter.follow(function.body, {}, 0)

    rates, place = find_rates(interpreter)
    _add_equations(draft, rates, interpreter.final_names, place)
    states = list(draft.equations)
    read_conditions(interpreter, states)

    roots = [*draft.equations.values(), *draft.history.values(), *(symbol(initial_name(state)) for state in states)]
    needed = reached(draft.given, roots) | set(re.findall(r"\w+", " ".join(draft.lines)))
    draft.given = {name: value for name, value in draft.given.items() if name in needed}
    for name in sorted(needed):
        if name.startswith("?") and name not in interpreter.final_names:
            interpreter.final_names[name] = draft.fresh(name[1:])
    _put_in_names(draft, interpreter.final_names)
    return draft.model()


def _add_equations(draft: Draft, rates: Sequence[Expr], final_names: dict[str, str], place: Place) -> None:
    """A class that no line such as S = x(1) has named is named after its rate, dS or dSdt, or else x1, x2, ..."""
    for name in reached(draft.given, rates):
        if re.fullmatch(r"#\d+", name) and int(name[1:]) > len(rates):
            cause = message(
                "The rates use class {number}, and there are only {rates} of them.", number=name[1:], rates=len(rates)
            )
            raise InputError(cause, message("Add its rate."), place)
    for k, rate in enumerate(rates, 1):
        line = draft.given.get(rate.name)
        if f"#{k}" not in final_names:
            derivative = re.fullmatch(r"d_?(\w+?)(?:_?dt)?", rate.name) if line else None
            final_names[f"#{k}"] = draft.fresh(derivative[1] if derivative else f"x{k}")
        state = final_names[f"#{k}"]
        draft.equations[state] = line if rate.op == "name" and line and line.names else rate
        draft.places[state] = draft.places.get(rate.name, place)


def _put_in_names(draft: Draft, final_names: dict[str, str]) -> None:
    total = add(symbol(state) for state in draft.equations)
    for lines in (draft.equations, draft.given, draft.history):
        for name, value in lines.items():
            value = transform(value, lambda node: total if node.name == "#sum" else None, fold=False)
            lines[name] = rename(value, final_names)
