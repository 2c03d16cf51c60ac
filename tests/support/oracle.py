"""A second reading of a model, through SymPy and SciPy, that shares no code with the product."""

import re

import numpy as np
import sympy

_FUNCTIONS = {"exp": sympy.exp, "sqrt": sympy.sqrt, "log": sympy.log, "max": sympy.Max, "min": sympy.Min}


def expression(text):
    """Only for text that the tests wrote or that the product printed."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", text) if name not in _FUNCTIONS}
    safe = re.sub(r"(?<![\w.])[A-Za-z]\w*", lambda m: m[0] if m[0] in _FUNCTIONS else m[0] + "_", text)
    known = {name + "_": symbol for name, symbol in names.items()} | _FUNCTIONS
    return sympy.sympify(safe.replace("^", "**"), locals=known, rational=True)


def value(text, values):
    return float(expression(text).subs({sympy.Symbol(name): x for name, x in values.items()}))


def same_formula(first, second):
    return sympy.simplify(expression(first) - expression(second)) == 0


class Oracle:
    def __init__(self, rates, values):
        self.states = list(rates)
        symbols = [sympy.Symbol(state) for state in rates]
        numbers = {sympy.Symbol(name): x for name, x in values.items()}
        field = sympy.Matrix([expression(rate).subs(numbers) for rate in rates.values()])
        self._rates = sympy.lambdify([symbols], list(field))
        self.jacobian = sympy.lambdify([symbols], field.jacobian(symbols))

    def rates(self, state):
        return np.array(self._rates(state), dtype=float)

    def vector(self, state):
        return np.array([state[name] for name in self.states])
