"""A model as a Python script that solves it with SciPy and plots it.

SciPy has no solver for delays, so a model with delays gets the method of steps: on a stretch no longer than the
shortest delay, every delayed value is known already, and the equations are ordinary ones.
"""

import keyword
from dataclasses import replace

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
from wabah.model.expression import FUNCTIONS, Expr, symbol
from wabah.model.model import Model

_RESERVED = """np plt solve_ivp rates history past solve x pi START END NAMES DELAYS INITIAL OPTIONS pieces times values
piece i range len next reversed print dict zip"""  # not prose
_FORMS = {
    **{name: f"np.{name}({{}})" for name, count in FUNCTIONS.items() if count == 1},
    "^": "**",
    "pi": "np.pi",
    "step": "np.heaviside({}, 1)",
    "if": "({1} if {0} else {2})",
}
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
    return np.array([[past(i, t) for t in times] for i in range(len(NAMES))])'''  # not prose
_AT_ONCE = """def solve(times):
    piece = solve_ivp(rates, (START, END), INITIAL, "LSODA", times, **OPTIONS)
    if not piece.success:
        raise SystemExit(piece.message)
    return piece.y"""  # not prose
_MAIN = """if __name__ == "__main__":
    import matplotlib.pyplot as plt

    times = np.linspace(START, END, 1001)
    values = solve(times)
    print(dict(zip(NAMES, values[:, -1].tolist())))
    plt.plot(times, values.T, label=NAMES if len(NAMES) > 1 else NAMES[0])
    plt.xlabel("t")
    plt.legend()
    plt.show()
"""  # not prose


def as_python(model: Model) -> str:
    model = replace(runnable(model, [*keyword.kwlist, *_RESERVED.split()], message("A Python script")), claims=())
    constants, varying = in_order(model)
    starts, span = start_names(model, constants), span_of(model)
    delays = [delay for delay in model.delays if evaluate(delay, model.values)]

    def lag(node: Expr, delay: str) -> str:
        return f"past({model.states.index(node.name)}, t - ({delay}))" if delay_of(model, node) else node.name

    write = Notation(_FORMS, lambda name: starts.get(name, name), lag)
    options = "rtol=1e-9, atol=1e-12"
    if step := longest_step(model):
        options += f", max_step={step:.6g}"
    settings = [
        # The first two lines of a script could declare an encoding, so none of the user's words go there.
        "import numpy as np",  # not prose
        "from scipy.integrate import solve_ivp",  # not prose
        "",
        *heading(model, "#"),
        *(f"{write(symbol(name))} = {write(value)}{remark(model, name, '#')}" for name, value in constants.items()),
        "",
        f"NAMES = {list(model.states)}",
        f"INITIAL = [{', '.join(starts.values())}]",
        f"START, END = {span.start:.15g}, {span.end:.15g}",
        f"OPTIONS = dict({options})",
    ]
    rates = [
        "def rates(t, x):",  # not prose
        f"    [{', '.join(model.states)}] = x",
        *(f"    {name} = {write(value)}" for name, value in varying.items()),
        "    return [",
        *(f"        {write(rate)}," for rate in model.equations.values()),
        "    ]",
    ]
    if delays:
        settings.append(f"DELAYS = [{', '.join(map(write, delays))}]")
        past = ", ".join(map(write, histories(model)))
        solving = [f"def history(t):\n    return [{past}]", _BY_STEPS]  # not prose
    else:
        solving = [_AT_ONCE]
    return "\n\n\n".join(["\n".join(settings), "\n".join(rates), *solving, _MAIN])
