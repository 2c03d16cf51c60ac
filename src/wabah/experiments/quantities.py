"""What can be asked of each run, and how it is named: R0, peak:I, threshold:beta."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wabah.analysis.reproduction.split import split_terms
from wabah.analysis.structure.settling import settle
from wabah.errors import InputError, did_you_mean
from wabah.formats.epi import parse_expression, spelled
from wabah.model.expression import TIME, ZERO, Expr, add, symbol
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import family_of
from wabah.model.groups.terms import prototype
from wabah.model.model import Model
from wabah.simulation.problem import Array

OF_R0 = ("R0", "threshold", "disease_free")
OF_EQUILIBRIA = ("endemic", "endemic_count", "stable_endemic_count")
OF_A_RUN = ("peak", "peak_time", "final", "total", "final_size")
_PLAIN = ("R0", "endemic_count", "stable_endemic_count", "final_size")
_OTHER_NAME_OF_R0 = "R0_ngm"  # for a model that has a parameter of its own called R0
_CHOICES = (
    "Ask for R0, threshold:PARAMETER, disease_free:X, endemic:X, endemic_count, stable_endemic_count, peak:X, "
    "peak_time:X, final:X, total:X, final_size, or a definition."
)


@dataclass(frozen=True)
class Quantity:
    """`kind` is one of the words above, or "constant". `node` has its definitions written out."""

    name: str
    kind: str
    node: Expr = ZERO


def quantity(model: Model, written: str) -> Quantity:
    name = re.sub(r"\s+(?![^[]*\])", "", written)
    kind, colon, subject = name.partition(":")
    if name == _OTHER_NAME_OF_R0 and name not in (*model.states, *model.definitions, *model.parameters):
        return Quantity(name, "R0")
    if name in _PLAIN:
        return Quantity(name, name, _new_infections(model, None) if name == "final_size" else ZERO)
    if not colon:
        if remedy := did_you_mean(name, _PLAIN) * (name not in (*model.states, *model.definitions, *model.parameters)):
            raise InputError(f"There is no quantity {name}.", remedy)
        node = model.expand(parse_expression(model, name, "--of"))
        if (
            (model.groups.families_in(node) & model.groups.varying)
            if isinstance(model, IndexedModel)
            else node.names & {TIME, *model.states}
        ):
            raise InputError(f"{name} changes with time.", f"Ask for final:{name}, peak:{name} or endemic:{name}.")
        return Quantity(name, "constant", node)
    if kind == "final_size":
        return Quantity(name, kind, _new_infections(model, subject))
    if kind in _PLAIN or kind not in (*OF_R0, *OF_EQUILIBRIA, *OF_A_RUN):
        raise InputError(
            f"There is no quantity {name}.",
            did_you_mean(kind, {*OF_R0, *OF_EQUILIBRIA, *OF_A_RUN} - {*_PLAIN}, _CHOICES),
        )
    if kind == "threshold":
        model.require_parameter(spelled(model, subject))
    return Quantity(name, kind, observable(model, subject, "--of", allow_delay=kind == "total"))


def distinct_from(varied: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """The names of the quantities, such that none shares a column's heading with a varied parameter."""
    return [_OTHER_NAME_OF_R0 if name.strip() == "R0" and "R0" in varied else name for name in wanted]


def observable(model: Model, written: str, option: str, allow_delay: bool = False) -> Expr:
    node = model.expand(parse_expression(model, written, option))
    if "lag" in node.ops and not allow_delay:
        raise InputError(f"{written} holds a delayed class.", "Use an expression in the present values.")
    return node


def incidence(model: Model) -> dict[str, Expr]:
    """The rate of new infections into each class that has any, as R0 counts them. With indices, a family
    counts as one class; and where the model is not written out, its name stands for that rate."""
    if isinstance(model, IndexedModel):
        return {family: symbol(family) for family, new in split_terms(settle(prototype(model))).new.items() if new}
    found: dict[str, Expr] = {}
    for state, new in split_terms(settle(model)).new.items():
        if new:
            found[family_of(state)] = found.get(family_of(state), ZERO) + model.expand(add(new))
    return found


def _new_infections(model: Model, state: str | None) -> Expr:
    rates = incidence(model)
    if state is not None and state in rates:
        return rates[state]
    if state is None and len(rates) == 1:
        return add(rates.values())
    if not rates:
        raise InputError("No term was found that makes new infections.", "Name one with 'new infections in E: ...'.")
    choices = " or ".join(f"final_size:{name}" for name in rates)
    cause = "New infections enter more than one class." if state is None else f"No new infections enter {state}."
    raise InputError(cause, f"Ask for {choices}.")


class Results:
    """The values of some quantities for some runs, NaN where there is none, with a note for each run."""

    def __init__(self, quantities: Sequence[Quantity], count: int) -> None:
        self._columns = {q: i for i, q in enumerate(quantities)}
        self.values = np.full((count, len(quantities)), np.nan)
        self.notes = [""] * count

    def __getitem__(self, quantity: Quantity) -> Array:
        return self.values[:, self._columns[quantity]]

    def note(self, row: int, text: str) -> None:
        if text and text not in self.notes[row]:
            self.notes[row] = f"{self.notes[row]}; {text}" if self.notes[row] else text


def rows_of(values: Mapping[str, Array], names: Sequence[str], count: int) -> Array:
    return np.column_stack([np.empty((count, 0)), *(values[name] for name in names)])
