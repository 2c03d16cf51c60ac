"""The values that R0 has under the other conventions of the literature.

The Jacobian of the infected classes is F - V, and authors differ on which of its terms belong to F. Moving a
non-negative part M from V to F, or back, gives (F + M)(V + M)^-1, whose spectral radius is another number with the same
threshold (van den Driessche and Watmough, 2002). Three such choices are common:

- whether the infections of a vector count as a generation, which is what puts a square root in R0;
- whether the shedding of a pathogen, or the release of virus by a cell, is a new infection;
- whether an infected birth, or the division of an infected cell, is one.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from wabah.algebra.graphs import reachable
from wabah.algebra.newton import Array
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.matrices import Linearisation, NextGeneration
from wabah.analysis.reproduction.split import Split
from wabah.analysis.structure.flows import Term
from wabah.analysis.structure.system import System
from wabah.model.calculus import derivative
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, summands


class Choice(StrEnum):
    SQUARE_ROOT = "square root"  # not prose
    SHEDDING = "shedding"
    VERTICAL = "vertical transmission"  # not prose


@dataclass(frozen=True)
class Convention:
    """R0 counts the `terms` as new infections if `is_new`, and else as transitions. The other way gives `value`."""

    choice: Choice
    terms: tuple[Expr, ...]
    is_new: bool
    value: float


def conventions(
    system: System, split: Split, linear: Linearisation, numbers: NextGeneration, point: Point
) -> tuple[Convention, ...]:
    values = system.sample.updated(point.floats)
    moves: list[tuple[Choice, tuple[Expr, ...], bool, Array]]
    moves = [(Choice.SQUARE_ROOT, (), True, -_infections_of_vectors(system, linear, numbers))]
    for choice, terms in _sheddings_and_births(system, split, linear):
        for is_new in (True, False):
            own = [term for term in terms if _is_counted(split, term) == is_new]
            part = np.zeros_like(numbers.new)
            for term in own:
                source = min(term.needs)
                slope = evaluate(derivative(system.prepared(term.value), source), values)
                part[linear.classes.index(term.owner), linear.classes.index(source)] += slope
            moves.append((choice, tuple(system.flows.as_written(own)), is_new, -part if is_new else part))
    found = []
    for choice, written, is_new, part in moves:
        value = _spectral_radius(numbers.new + part, numbers.transitions + part) if part.any() else None
        if value and not math.isclose(value, numbers.value, rel_tol=1e-9):
            found.append(Convention(choice, written, is_new, value))
    return tuple(found)


def _spectral_radius(new: Array, transitions: Array) -> float | None:
    """None unless F is non-negative and V is a non-singular M-matrix."""
    noise = 1e-12 * np.abs(transitions).max()
    if not np.isfinite(new).all() or new.min() < -noise or np.linalg.eigvals(transitions).real.min() <= noise:
        return None
    return float(np.linalg.eigvals(new @ np.linalg.inv(transitions)).real.max())


def _infections_of_vectors(system: System, linear: Linearisation, numbers: NextGeneration) -> Array:
    """The rows of F for the populations that the host infects, and that do not infect themselves."""
    groups = [
        [i for i in numbers.block if linear.classes[i] in population]
        for population in system.flows.populations(system.states)
    ]
    groups = [group for group in groups if group]

    def infects(source: Sequence[int], target: Sequence[int]) -> bool:
        return bool(numbers.matrix[np.ix_(target, source)].any())

    part = np.zeros_like(numbers.new)
    host = next((group for group in groups if infects(group, group)), groups[0])
    for group in groups:
        if group is not host and infects(host, group) and not infects(group, group):
            part[group] = numbers.new[group]
    return part


def _is_counted(split: Split, term: Term) -> bool:
    written = summands(add(split.new[term.owner]))
    return term.value in written or term.written in written


def _sheddings_and_births(system: System, split: Split, linear: Linearisation) -> Iterator[tuple[Choice, list[Term]]]:
    """The inflows of the infected classes that need no contact, and take nobody out of the class that causes them."""
    inflows = [
        term
        for term in system.flows.inflows
        if term.is_linear and {term.owner, *term.classes} <= set(linear.classes) and not _is_progression(system, term)
    ]
    hosts = _hosts(system)
    births = [term for term in inflows if term.owner in hosts]
    births += [term for term in _crowded_births(system) if term.owner in linear.classes]
    yield Choice.VERTICAL, births
    yield Choice.SHEDDING, [term for term in inflows if term.owner not in hosts and term.owner not in term.classes]


def _hosts(system: System) -> set[str]:
    """The classes of people, animals or cells, as against those of a free pathogen.

    They are those to which the uninfected can move, and their earlier stages of life. A virus that a cell takes up
    leaves its class by a contact, but nobody moves into that class.
    """
    moves: dict[str, set[str]] = {state: set() for state in system.model.states}
    for flow in system.flows.all:
        if flow.draws_on_source and flow.inflow.is_nonlinear:
            moves[flow.source].add(flow.target)
        elif flow.draws_on_source and flow.exact:
            moves[flow.source].add(flow.target)
            moves[flow.target].add(flow.source)
    return reachable(moves, system.uninfected)


def _crowded_births(system: System) -> list[Term]:
    """Terms like r*I*(1 - (T + I)/K). Unlike the incidence b*I*(N - I), they share their factor with healthy births."""

    def crowding(term: Term) -> set[Expr]:
        return {factor for factor in term.product.above if factor.op == "add"}

    own_growth = [term for term in system.flows.inflows if term.needs == {term.owner}]
    of_the_healthy = {factor for term in own_growth if term.owner in system.uninfected for factor in crowding(term)}
    return [term for term in own_growth if term.owner in system.infected and crowding(term) & of_the_healthy]


def _is_progression(system: System, term: Term) -> bool:
    """Whether it is a share of a way out of its source, as p*k*E is of k*E. Natural death is no such way."""
    flows, source = system.flows, min(term.classes)
    if source == term.owner:
        return False
    if any(flow.exact and flow.source == source for flow in flows.into[term]):
        return not any(flow.exact and flow.source in system.uninfected for flow in flows.into[term])

    def constants(state: str) -> list[Expr]:
        outflows = (other for other in flows.terms[state] if other.is_linear and not other.is_inflow)
        return [part for other in outflows for part in summands(other.product.constant)]

    natural = {part for state in system.uninfected if state in system.contacts.naive for part in constants(state)}
    size = evaluate(system.prepared(term.product.constant), system.sample)
    return any(
        way.names & term.product.constant.names and size <= evaluate(system.prepared(way), system.sample)
        for way in constants(source)
        if way not in natural
    )
