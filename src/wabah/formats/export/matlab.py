"""A model as a MATLAB function that solves it with ode45, or with dde23 if it has delays, and plots it."""

import re
from collections.abc import Sequence

from wabah.formats.export.code import Notation, in_order
from wabah.formats.export.scripts import (
    delay_of,
    heading,
    histories,
    longest_step,
    remark,
    runnable,
    span_of,
    start_names,
)
from wabah.messages import message
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, symbol
from wabah.model.model import Model, initial_name

_RESERVED = """break case catch classdef continue else elseif end for function global if otherwise parfor persistent
return spmd switch try while pi x dx p Z rates choose options sol ode45 dde23 odeset ddeset plot legend
xlabel"""  # not prose
_FORMS = {"step": "({} >= 0)", "if": "choose({}, {}, {})", "and": "(({}) && ({}))", "or": "(({}) || ({}))"}
_PLOT = """if nargout == 0
  plot(t, x);
  legend({{{names}}}, 'Interpreter', 'none');
  xlabel('t');
end"""  # not prose
_CHOOSE = """function value = choose(test, first, second)
if test
  value = first;
else
  value = second;
end
end"""  # not prose


def as_matlab(model: Model, stem: str) -> str:
    """The function is named after its file, whose name is `stem` with .m."""
    model = runnable(model, _RESERVED.split(), message("A MATLAB script"))
    constants, varying = in_order(model)
    starts = start_names(model, constants)
    # MATLAB's solvers take only delays that are positive and distinct.
    lags = {size: delay for delay in model.delays if (size := evaluate(delay, model.values))}

    def name(written: str) -> str:
        return f"p.{starts.get(written, written)}" if written in constants else written

    def lag(node: Expr, _: str) -> str:
        size = delay_of(model, node)
        return f"Z({model.states.index(node.name) + 1}, {list(lags).index(size) + 1})" if size else node.name

    write = Notation(_FORMS, name, lag)
    lines = [
        f"function [t, x] = {_function_name(stem)}()",
        *heading(model, "%"),
        *(f"{name(constant)} = {write(value)};{remark(model, constant, '%')}" for constant, value in constants.items()),
        *_solver_call(model, list(lags.values()), write),
        _PLOT.format(names=", ".join(f"'{state}'" for state in model.states)),
        "end",
        "",
        "function dx = rates(t, x, Z, p)" if lags else "function dx = rates(t, x, p)",  # not prose
        *(f"{state} = x({i});" for i, state in enumerate(model.states, 1)),
        *(f"{definition} = {write(value)};" for definition, value in varying.items()),
        f"dx = zeros({len(model.states)}, 1);",
        *(f"dx({i}) = {write(rate)};" for i, rate in enumerate(model.equations.values(), 1)),
        "end",
    ]
    if any("choose(" in line for line in lines):
        lines += ["", _CHOOSE]
    return "\n".join([*lines, ""])


def _function_name(stem: str) -> str:
    word = re.sub(r"\W", "_", stem, flags=re.ASCII)
    return word if word[:1].isalpha() else f"model{word}"


def _solver_call(model: Model, lags: Sequence[Expr], write: Notation) -> list[str]:
    span = span_of(model)
    times = f"[{span.start:.15g} {span.end:.15g}]"
    start = "[" + "; ".join(write(symbol(initial_name(state))) for state in model.states) + "]"
    options = "'RelTol', 1e-9, 'AbsTol', 1e-12"
    if step := longest_step(model):
        options += f", 'MaxStep', {step:.6g}"
    if not lags:
        return [f"[t, x] = ode45(@(t, x) rates(t, x, p), {times}, {start}, odeset({options}));"]
    history = start
    if model.history:
        history = "@(t) [" + "; ".join(map(write, histories(model))) + "]"
        options += f", 'InitialY', {start}"
    delays = ", ".join(map(write, lags))
    return [
        f"sol = dde23(@(t, x, Z) rates(t, x, Z, p), [{delays}], {history}, {times}, ddeset({options}));",
        "t = sol.x';",
        "x = sol.y';",
    ]
