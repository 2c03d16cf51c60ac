"""A model as LaTeX to paste into a paper."""

from wabah.formats.export.code import renamed
from wabah.formats.export.epi import history_lines, keyword_lines
from wabah.messages import message, say
from wabah.model.model import Model
from wabah.model.printing import latex, name_latex


def as_latex(model: Model) -> str:
    model = renamed(model)
    rates = [f"\\frac{{d{name_latex(state)}}}{{dt}} &= {latex(rate)}" for state, rate in model.equations.items()]
    lines = [f"% wabah: {line}" for line in (*keyword_lines(model), *history_lines(model))]
    lines += ["\\begin{align}", " \\\\\n".join(rates), "\\end{align}"]
    if given := [f"{name_latex(name)} &= {latex(value)}" for name, value in model.given.items()]:
        lines += [say(message("where")), "\\begin{align*}", " \\\\\n".join(given), "\\end{align*}"]
    return "\n".join([*lines, ""])
