"""A model as the audit reads it from the text, beside what the product printed about it.

Parameters and states are dictionaries from names to numbers. The level of a conserved total counts as a parameter.
"""

import re

import numpy as np

from audit.formulas import FUNCTIONS, Condition, Formula, mp, names_in, written_out

_DELAYED = re.compile(r"(\w+)\(t - (\w+)\)")
STEP = mp.mpf("1e-60")


class System:
    def __init__(self, text, result):
        self.result = result
        named = zip(result["conserved_names"], result["conserved"], strict=True)
        self.totals = {name: Formula(total["total"]) for name, total in named}
        self.removed = [total["removed"] for total in result["conserved"]]
        self.infected = result["infected"]
        rates, self.definitions, given, initial = _read(text)
        rates = {name: written_out(rate, self.definitions) for name, rate in rates.items()}
        self.classes = list(rates)
        # A running count may grow while the other classes rest.
        self.resting = [name for name in rates if name in result["jacobian_classes"] + self.removed] or self.classes

        # X_late stands for X(t - tau). In `rates` the past is the present, as it is at an equilibrium.
        delays = {match[2] for rate in rates.values() for match in _DELAYED.finditer(rate)}
        (self.delay,) = delays or [None]
        self.rates = {name: self.undelayed(rate) for name, rate in rates.items()}
        self.delayed_rates = {name: Formula(_DELAYED.sub(r"\1_late", rate)) for name, rate in rates.items()}

        names = set().union(*(rate.names for rate in self.rates.values()), delays)
        self.parameters = sorted(names - {*self.classes, *FUNCTIONS})
        self.values = {name: given[name] for name in self.parameters if name in given}
        self.initial = initial
        if len(self.values) == len(self.parameters) and initial:
            start = dict.fromkeys(self.classes, mp.zero) | initial
            self.values |= {name: total(self.values | start) for name, total in self.totals.items()}

        # In a printed formula, a name such as N means a level and no sum of classes, and R0 means the printed R0.
        self.meanings = {
            name: meaning
            for name, meaning in self.definitions.items()
            if not names_in(written_out(meaning, self.definitions)) & set(self.classes)
        }
        r0 = result["r0"]
        if r0["formula"] and not self.totals:
            self.meanings["R0"] = r0["formula"]
        elif r0["short_formula"]:
            self.meanings["R0"] = self.printed(r0["short_formula"], r0["where"]).text

        for proof in result["proofs"].values():
            self.meanings |= proof.get("where", {})

        # With N' = A - m*N, a total is conserved only at one level, which the feasible region names.
        planes = dict(condition.split(" = ") for condition in result["feasible_region"] if " = " in condition)
        self.planes = {name: self.printed(planes[x.text]) for name, x in self.totals.items() if x.text in planes}

        # The equilibria as the findings number them.
        self.numbered = result["equilibria"] or result["closed_forms"]
        with_formulas = [state for state in result["closed_forms"] + result["equilibria"] if state["formulas"]]
        distinct = {str(state["formulas"]): state for state in with_formulas}
        self.closed_forms = [(state["kind"], self.closed_form(state)) for state in distinct.values()]

    def undelayed(self, text):
        return Formula(_DELAYED.sub(r"\1", written_out(text, self.definitions)))

    def printed(self, text, where=None):
        where = {name: meaning for name, meaning in (where or {}).items() if name not in self.totals}
        return Formula(written_out(text, self.meanings | where))

    def closed_form(self, equilibrium):
        return {name: self.printed(text, equilibrium["where"]) for name, text in equilibrium["formulas"].items()}

    def hypotheses(self, texts):
        return [Condition(text, self.meanings) for text in texts]

    def region(self, texts):
        sums = {name: meaning for name, meaning in self.definitions.items() if name not in self.totals}
        return [Condition(text, sums | self.meanings) for text in texts]

    def level_set(self):
        """The totals that every solution conserves."""
        return [Condition(f"{x.text} = {name}", {}) for name, x in self.totals.items() if name not in self.planes]

    def has_disease(self, state):
        return any(state[name] > 0 for name in self.infected)

    def is_endemic(self, state):
        return bool(self.infected) and all(state[name] > 0 for name in self.infected)

    def jacobian(self, values, state):
        return derivatives([self.rates[name] for name in state], values | state, list(state))


def evaluate(formulas, point):
    return np.array([formula(point) for formula in formulas], dtype=object)


def derivatives(formulas, point, names):
    """The matrix of forward differences, good to some 50 digits. A class at 0 is never made negative."""
    at_point = evaluate(formulas, point)
    matrix = np.full((len(formulas), len(names)), mp.zero, dtype=object)
    for j, name in enumerate(names):
        moved = point | {name: point[name] + STEP}
        for i, formula in enumerate(formulas):
            if name in formula.names:
                matrix[i, j] = (formula(moved) - at_point[i]) / STEP
    return matrix


def _read(text):
    """The rates, definitions, values and initial values, from text with one statement to a line."""
    rates, definitions, values, initial = {}, {}, {}, {}
    for line in text.splitlines():
        if ":" in line:
            continue
        left, right = (side.strip() for side in line.split("=", 1))
        if left.endswith("/dt"):
            rates[left[1:-3]] = right
        elif left.endswith("(0)"):
            initial[left[:-3]] = mp.mpf(right)
        elif re.fullmatch(r"[\d.]+", right):
            values[left] = mp.mpf(right)
        else:
            definitions[left] = right
    return rates, definitions, values, initial
