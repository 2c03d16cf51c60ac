"""A model as a file for XPPAUT, and as scripts for MATLAB and for SciPy that need nothing of Wabah's."""

import keyword
from collections.abc import Iterable, Iterator
from dataclasses import replace

from wabah.formats.export.code import Notation, in_order, renamed, span_of, with_plain_lags
from wabah.formats.export.epi import keyword_lines, one_line
from wabah.model.evaluation import evaluate
from wabah.model.expression import FUNCTIONS, Expr, symbol
from wabah.model.model import Model

_XPP_WORDS = """sin cos tan atan atan2 sinh cosh tanh exp delay ln log log10 t pi if then else asin acos heav sign ceil
flr ran abs del_shft max min normal besselj bessely besseli erf erfc mod not sum of shift hom_bcs sqrt int set done end
start ishift lgamma poisson mouse_x mouse_y"""
_MATLAB_WORDS = """break case catch classdef continue else elseif end for function global if otherwise parfor persistent
return spmd switch try while pi x dx p Z rates choose options sol ode45 dde23 odeset ddeset plot legend xlabel"""
_PYTHON_WORDS = (
    "np plt solve_ivp rates history past solve x pi START END NAMES DELAYS pieces times values piece range len"
)


def _comments(model: Model, mark: str) -> Iterator[str]:
    yield from (f"{mark} {one_line(note)}" for note in (*model.doubts, *model.notes))
    yield from (f"{mark} wabah: {line}" for line in keyword_lines(model))


def _remark(model: Model, name: str, mark: str) -> str:
    return f"  {mark} {one_line(model.comments[name])}" if name in model.comments else ""


def _ready(model: Model, reserved: Iterable[str], purpose: str, longest: int = 55, any_case: bool = False) -> Model:
    model.require_values([*model.rates.values(), *model.given.values(), *model.history.values()], purpose)
    return with_plain_lags(renamed(model, set(reserved), longest, any_case))


def _longest_step(model: Model) -> float | None:
    """A solver that does not know where the rates switch could step over a brief change."""
    return (span_of(model).end - span_of(model).start) / 5000 if model.depends_on_time else None


def as_xpp(model: Model) -> str:
    model = _ready(model, _XPP_WORDS.split(), "A file for XPPAUT", longest=9, any_case=True)
    constants, varying = in_order(model)
    numbers = {name: f"{evaluate(model.expand(symbol(name)), model.values):.15g}" for name in constants}
    forms = {
        "log": "ln({})",
        "step": "heav({})",
        "if": "(if({})then({})else({}))",
        "and": "({})&({})",
        "or": "({})|({})",
    }
    forms |= {sign: f"({{}}){sign}({{}})" for sign in ("<", "<=", ">", ">=")}
    write = Notation(forms, lambda name: f"({numbers[name]})" if name.endswith("(0)") else name)
    lines = [*_comments(model, "#")]
    for name, value in ((name, value) for name, value in constants.items() if not name.endswith("(0)")):
        lines.append(f"!{name}={write(value)}" if value.names else f"par {name}={numbers[name]}")
    lines += [f"{name}={write(value)}" for name, value in varying.items()]
    lines += [f"d{state}/dt={write(rate)}" for state, rate in model.equations.items()]
    lines += [f"init {state}={numbers[f'{state}(0)']}" for state in model.states]
    span, options = span_of(model), ""
    if model.delays:
        lines += [
            f"{s}(0)={write(model.history[s]) if s in model.history else numbers[f'{s}(0)']}" for s in model.states
        ]
        options = f", delay={2 * max(evaluate(delay, model.values) for delay in model.delays):.6g}"
    length = span.end - span.start
    lines.append(f"@ t0={span.start:.15g}, total={length:.15g}, dt={length / 20000:.6g}, nout=10, bounds=1e30{options}")
    return "\n".join(
        [
            *(
                line if line[0] == "#" else line.replace(", ", ",").replace(" - ", "-").replace(" + ", "+")
                for line in lines
            ),
            "done",
            "",
        ]
    )


def as_matlab(model: Model, stem: str) -> str:
    model = _ready(model, _MATLAB_WORDS.split(), "A MATLAB script")
    (constants, varying), states, span = in_order(model), model.states, span_of(model)
    starts = {f"{state}(0)": f"{state}_start" + "_" * (f"{state}_start" in constants) for state in states}
    # MATLAB's solvers take only delays that are positive and distinct.
    sizes = {delay: evaluate(delay, model.values) for delay in model.delays}
    lags = list({size: delay for delay, size in sizes.items() if size}.values())

    def lag(node: Expr, _: str) -> str:
        size, columns = evaluate(model.expand(node.args[0]), model.values), [sizes[delay] for delay in lags]
        return f"Z({states.index(node.name) + 1}, {columns.index(size) + 1})" if size else node.name

    forms = {"step": "({} >= 0)", "if": "choose({}, {}, {})", "and": "(({}) && ({}))", "or": "(({}) || ({}))"}
    write = Notation(forms, lambda name: f"p.{starts.get(name, name)}" if name in constants else name, lag)
    column = "[" + "; ".join(write(symbol(name)) for name in starts) + "]"
    times, step = f"[{span.start:.15g} {span.end:.15g}]", _longest_step(model)
    options = "'RelTol', 1e-9, 'AbsTol', 1e-12" + (f", 'MaxStep', {step:.6g}" if step else "")
    lines = [f"function [t, x] = {stem}()", *_comments(model, "%")]
    lines += [
        f"{write(symbol(name))} = {write(value)};{_remark(model, name, '%')}" for name, value in constants.items()
    ]
    if lags:
        past = "; ".join(
            write(model.expand(model.history[s]) if s in model.history else symbol(f"{s}(0)")) for s in states
        )
        delays, history = ", ".join(map(write, lags)), f"@(t) [{past}]" if model.history else column
        options += f", 'InitialY', {column}" * bool(model.history)
        lines += [
            f"sol = dde23(@(t, x, Z) rates(t, x, Z, p), [{delays}], {history}, {times}, ddeset({options}));",
            "t = sol.x';",
            "x = sol.y';",
        ]
    else:
        lines.append(f"[t, x] = ode45(@(t, x) rates(t, x, p), {times}, {column}, odeset({options}));")
    legend = ", ".join(f"'{state}'" for state in states)
    lines += [
        "if nargout == 0",
        "  plot(t, x);",
        f"  legend({{{legend}}}, 'Interpreter', 'none');",
        "  xlabel('t');",
        "end",
        "end",
        "",
    ]
    lines += [
        f"function dx = rates(t, x, {'Z, ' * bool(lags)}p)",
        *(f"{state} = x({i});" for i, state in enumerate(states, 1)),
    ]
    lines += [f"{name} = {write(value)};" for name, value in varying.items()]
    lines += [
        f"dx = zeros({len(states)}, 1);",
        *(f"dx({i}) = {write(rate)};" for i, rate in enumerate(model.equations.values(), 1)),
        "end",
    ]
    if any("choose(" in line for line in lines):
        lines += [
            "",
            "function value = choose(test, first, second)",
            "if test",
            "  value = first;",
            "else",
            "  value = second;",
            "end",
            "end",
        ]
    return "\n".join([*lines, ""])


_BY_STEPS = '''pieces = []


def past(i, t):
    if t < START or not pieces:
        return history(t)[i]
    return next((piece for piece in reversed(pieces) if piece.t_min <= t), pieces[0])(t)[i]


def solve(times):
    """The method of steps: no stretch is longer than the shortest delay."""
    pieces.clear()
    t, x = START, INITIAL
    while t < END:
        piece = solve_ivp(rates, (t, min(t + min(DELAYS), END)), x, "DOP853", dense_output=True, **OPTIONS)
        if not piece.success:
            raise SystemExit(piece.message)
        pieces.append(piece.sol)
        t, x = piece.t[-1], piece.y[:, -1]
    return np.array([[past(i, t) for t in times] for i in range(len(NAMES))])'''
_AT_ONCE = """def solve(times):
    piece = solve_ivp(rates, (START, END), INITIAL, "LSODA", times, **OPTIONS)
    if not piece.success:
        raise SystemExit(piece.message)
    return piece.y"""
_MAIN = """if __name__ == "__main__":
    import matplotlib.pyplot as plt

    times = np.linspace(START, END, 1001)
    values = solve(times)
    print(dict(zip(NAMES, values[:, -1].tolist())))
    plt.plot(times, values.T, label=NAMES if len(NAMES) > 1 else NAMES[0])
    plt.xlabel("t")
    plt.legend()
    plt.show()
"""


def as_python(model: Model) -> str:
    reserved = [
        *keyword.kwlist,
        *_PYTHON_WORDS.split(),
        "INITIAL",
        "OPTIONS",
        "i",
        "next",
        "reversed",
        "print",
        "dict",
        "zip",
    ]
    model = replace(_ready(model, reserved, "A Python script"), claims=())
    (constants, varying), states, span = in_order(model), model.states, span_of(model)
    starts = {f"{state}(0)": f"{state}_start" + "_" * (f"{state}_start" in constants) for state in states}
    delays = [delay for delay in model.delays if evaluate(delay, model.values)]

    def lag(node: Expr, delay: str) -> str:
        return (
            f"past({states.index(node.name)}, t - ({delay}))"
            if evaluate(model.expand(node.args[0]), model.values)
            else node.name
        )

    forms = {name: f"np.{name}({{}})" for name, count in FUNCTIONS.items() if count == 1}
    forms |= {"^": "**", "pi": "np.pi", "step": "np.heaviside({}, 1)", "if": "({1} if {0} else {2})"}
    write, step = Notation(forms, lambda name: starts.get(name, name), lag), _longest_step(model)
    # The first two lines of a script could declare an encoding, so none of the user's words go there.
    lines = ["import numpy as np", "from scipy.integrate import solve_ivp", "", *_comments(model, "#")]
    lines += [f"{write(symbol(name))} = {write(value)}{_remark(model, name, '#')}" for name, value in constants.items()]
    lines += [
        "",
        f"NAMES = {list(states)}",
        f"INITIAL = [{', '.join(starts.values())}]",
        f"START, END = {span.start:.15g}, {span.end:.15g}",
    ]
    lines += [f"OPTIONS = dict(rtol=1e-9, atol=1e-12{f', max_step={step:.6g}' if step else ''})"]
    lines += [f"DELAYS = [{', '.join(map(write, delays))}]"] * bool(delays)
    lines += [
        "",
        "",
        "def rates(t, x):",
        f"    [{', '.join(states)}] = x",
        *(f"    {name} = {write(value)}" for name, value in varying.items()),
    ]
    lines += ["    return [", *(f"        {write(rate)}," for rate in model.equations.values()), "    ]", "", ""]
    if delays:
        past = ", ".join(
            write(model.expand(model.history[s]) if s in model.history else symbol(f"{s}(0)")) for s in states
        )
        lines += ["def history(t):", f"    return [{past}]", "", ""]
    return "\n".join([*lines, _BY_STEPS if delays else _AT_ONCE, "", "", _MAIN])
