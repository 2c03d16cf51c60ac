"""Conditions A1 to A5 of van den Driessche and Watmough (2002), under which R0 decides local stability."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from wabah.algebra.budget import Budget
from wabah.algebra.reals import as_float, enclose
from wabah.algebra.signs import Sign
from wabah.analysis.reproduction.split import Split
from wabah.analysis.stability import Stability
from wabah.analysis.status import Status
from wabah.analysis.system import System
from wabah.errors import listing
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add
from wabah.model.printing import text

_TRIALS = 40


@dataclass(frozen=True)
class Condition:
    """`holds` is None where that is undecided."""

    label: str
    claim: str
    holds: bool | None
    status: Status
    evidence: str


def conditions(system: System, split: Split, without_disease: Stability | None) -> list[Condition]:
    new = {f"the rate of new infections in {s}": system.prepared(add(terms)) for s, terms in split.new.items()}
    emptied = {f"the rate of {s} at {s} = 0": substitute(system.rates[s], {s: ZERO}) for s in system.uninfected}
    for state in system.infected:
        inflow = -system.prepared(split.transitions[state])
        emptied[f"the net transition into {state} at {state} = 0"] = substitute(inflow, {state: ZERO})
    stable, status, why = None, Status.UNDECIDED, "it needs parameter values"
    if without_disease:
        stable, status, why = without_disease.stable, without_disease.status, without_disease.reason
    return [
        _nonnegative(system, "A1", "New infections are never negative.", new),
        _nonnegative(system, "A2", "No class is drained below zero.", emptied),
        Condition("A3", "Only infected classes receive new infections.", True, Status.PROVED, "by the split above"),
        Condition("A4", "A population free of disease stays so.", True, Status.PROVED, "each term is then zero"),
        Condition("A5", "Without disease, the disease-free state is stable.", stable, status, why),
    ]


def _nonnegative(system: System, label: str, claim: str, quantities: Mapping[str, Expr]) -> Condition:
    budget = Budget(0.1)
    left = {what: q for what, q in quantities.items() if system.signs.of(q, budget) not in Sign.NONNEGATIVE}
    if not left:
        return Condition(label, claim, True, Status.PROVED, "for all positive parameters")
    left = {what: system.at_values(q) for what, q in left.items()}
    left = {what: q for what, q in left.items() if system.signs.of(q, budget) not in Sign.NONNEGATIVE}
    if not left:
        return Condition(label, claim, True, Status.PROVED, "at the file's values")
    for what, quantity in list(left.items())[:8]:
        if witness := _witness(system, quantity):
            return Condition(label, claim, False, Status.PROVED, f"{what} is negative at {witness}")
    return Condition(label, claim, None, Status.UNDECIDED, f"the sign of {next(iter(left))} was not settled")


def _witness(system: System, quantity: Expr) -> str:
    """A non-negative state at which the quantity is negative. No solution need ever reach it."""
    names: Sequence[str] = [state for state in system.states if state in quantity.names]
    if not quantity.names <= set(names) or len(names) > 12:
        return ""
    generator = random.Random(0)
    for trial in range(_TRIALS):
        sizes = [1, 2, 10] if trial < _TRIALS // 2 else [1, 100, 10**4, 10**8]
        state = {name: fmpq(generator.choice(sizes)) for name in names}
        if enclose([quantity], state)[0] < 0:
            return listing(f"{name} = {as_float(value):g}" for name, value in state.items()) or text(quantity)
    return ""
