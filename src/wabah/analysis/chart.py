"""A model as boxes and arrows: what moves between the classes, and what enters and leaves them."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.analysis.structure.flows import Flow, Term
from wabah.analysis.structure.system import System
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, add, invert, multiply, symbol


@dataclass(frozen=True)
class Arrow:
    """A `source` or `target` of None is the outside. What a class `makes` takes nothing from it. `drivers` are the
    infected classes that a flow of infection needs."""

    source: str | None
    target: str | None
    rate: Expr
    kind: Literal["moves", "makes"] = "moves"
    drivers: tuple[str, ...] = ()


def _origin(system: System, term: Term) -> Term | None:
    def is_share(flow: Flow) -> bool:
        """As p*gamma*E is of gamma*E."""
        return not term.product.constant.names.isdisjoint(flow.outflow.product.constant.names)

    flows = [
        f for f in system.flows.into[term] if f.exact or (f.draws_on_source and (term.is_nonlinear or is_share(f)))
    ]
    return min(flows, key=lambda flow: (not flow.exact, not flow.draws_on_source)).outflow if flows else None


def arrows(system: System) -> list[Arrow]:
    flows, states = system.flows, system.model.states
    routes: defaultdict[tuple[str | None, str], list[Term]] = defaultdict(list)
    taken: defaultdict[tuple[str, str], list[Expr]] = defaultdict(list)
    for term in flows.inflows:
        siblings = [other for other in flows.terms[term.owner] if other.written is term.written]
        origins = {
            origin.owner if (origin := _origin(system, other)) else None for other in siblings if other.is_inflow
        }
        # Births in proportion to a total match the deaths of every class, but move no one.
        origin = _origin(system, term) if len(origins) == 1 else None
        twin = next((t for t in flows.terms[term.owner] if not t.is_inflow and t.shape == term.shape), None)
        origin = twin if twin and not origin and len(siblings) == 1 and term.is_linear else origin
        if origin:
            taken[origin.owner, origin.shape].append(term.product.constant)
        if not origin or origin.owner != term.owner:
            routes[origin.owner if origin else None, term.owner].append(term)
    found = []
    for (source, target), terms in routes.items():
        used = [
            state for state in states if state not in (source, target) and any(state in term.needs for term in terms)
        ]
        rate = add(flows.as_written(terms))
        if source is None and len(used) == 1:
            found.append(Arrow(used[0], target, rate, "makes"))
        else:
            found.append(Arrow(source, target, rate, drivers=tuple(s for s in used if s in system.infected and source)))
    for state in states:
        left = _leaving(system, state, taken)
        gains, losses = ([rate for rate, is_loss in left if is_loss == side] for side in (False, True))
        found += [Arrow(state, None, add(losses))] * bool(losses) + [Arrow(None, state, add(gains))] * bool(gains)
    return found


def _leaving(system: System, state: str, taken: defaultdict[tuple[str, str], list[Expr]]) -> list[tuple[Expr, bool]]:
    """What is left of the outflows when those to other classes are taken off, and whether that is still a loss."""
    by_shape: defaultdict[str, list[Term]] = defaultdict(list)
    for term in (term for term in system.flows.terms[state] if not term.is_inflow):
        by_shape[term.shape].append(term)
    whole = [term for shape, terms in by_shape.items() if not taken[state, shape] for term in terms]
    found = [(-written, True) for written in system.flows.as_written(whole)]
    for shape, terms in ((shape, terms) for shape, terms in by_shape.items() if taken[state, shape]):
        rest = add(term.product.constant for term in terms) - add(taken[state, shape])
        is_loss = not evaluate(rest, system.sample) < 0
        rest = rest if is_loss else -rest
        with suppress(OverBudget, ZeroDivisionError):
            algebra = Field([rest, *map(symbol, system.model.parameters)], Budget(0.2), system.model.parameters)
            rest = system.notation.shortener(algebra)(algebra(rest)) if algebra(rest) else ZERO
        varying = [*terms[0].product.above, *map(invert, terms[0].product.below)]
        found += [(system.notation.abbreviated(multiply([rest, *varying])), is_loss)] * (rest != ZERO)
    return found
