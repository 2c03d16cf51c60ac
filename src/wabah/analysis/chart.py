"""A model as boxes and arrows: what moves between the classes, and what enters and leaves them.

A term is a constant times a shape, which is the part that holds the classes: beta and S*I in beta*S*I. An inflow comes
from the class that has an outflow of the same shape, and else from the outside. What is left of each outflow, once its
transfers to other classes are taken off, goes to the outside. So the arrows at a class add up to its rate.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.algebra.signs import Sign
from wabah.analysis.structure.flows import Flow, Term
from wabah.analysis.structure.system import System
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, add, invert, multiply, summands, symbol


@dataclass(frozen=True)
class Arrow:
    """A `source` or `target` of None is the outside. What a class `makes` takes nothing from it. `drivers` are the
    infected classes that a flow of infection needs."""

    source: str | None
    target: str | None
    rate: Expr
    kind: Literal["moves", "makes"] = "moves"
    drivers: tuple[str, ...] = ()


def arrows(system: System) -> list[Arrow]:
    """Those into each class, and then those of what is left of its outflows."""
    # The inflows by their source and target, and their constants by the class and the shape that they are taken from.
    routes: defaultdict[tuple[str | None, str], list[Term]] = defaultdict(list)
    transferred: defaultdict[tuple[str, str], list[Expr]] = defaultdict(list)
    for inflow in system.flows.inflows:
        origin = _origin(system, inflow)
        if origin is None:
            routes[None, inflow.owner].append(inflow)
            continue
        transferred[origin.owner, origin.shape].append(inflow.product.constant)
        if origin.owner != inflow.owner:
            routes[origin.owner, inflow.owner].append(inflow)

    found = [_arrow_into(system, source, target, inflows) for (source, target), inflows in routes.items()]
    for state in system.model.states:
        found += _arrows_with_outside(system, state, transferred)
    return found


def _origin(system: System, inflow: Term) -> Term | None:
    """The outflow that an inflow is taken from, which may be one of its own class."""
    own_terms = system.flows.terms[inflow.owner]
    # One written term has several pieces where it holds a sum, as mu*N does.
    pieces = [term for term in own_terms if term.written is inflow.written]
    matches = [_matching_outflow(system, piece) for piece in pieces if piece.is_inflow]
    sources = {match.owner if match else None for match in matches}
    # Births in proportion to a total match the deaths of every class, but move no one.
    if len(sources) == 1 and (match := _matching_outflow(system, inflow)):
        return match
    if len(pieces) == 1 and inflow.is_linear:
        # Growth in proportion to the class itself is set against its own loss.
        return next((term for term in own_terms if not term.is_inflow and term.shape == inflow.shape), None)
    return None


def _matching_outflow(system: System, inflow: Term) -> Term | None:
    """The outflow of another class that an inflow is most surely the other end of."""

    def is_transfer(flow: Flow) -> bool:
        if flow.exact:
            return True
        # As p*gamma*E is a share of gamma*E.
        is_share = not inflow.product.constant.names.isdisjoint(flow.outflow.product.constant.names)
        return flow.draws_on_source and (inflow.is_nonlinear or is_share)

    transfers = [flow for flow in system.flows.into[inflow] if is_transfer(flow)]
    if not transfers:
        return None
    return max(transfers, key=lambda flow: (flow.exact, flow.draws_on_source)).outflow


def _arrow_into(system: System, source: str | None, target: str, inflows: list[Term]) -> Arrow:
    rate = _as_grouped(system, target, add(system.flows.as_written(inflows)))
    others = [state for state in system.model.states if state not in (source, target)]
    needed = [state for state in others if any(state in inflow.needs for inflow in inflows)]
    if source is not None:
        return Arrow(source, target, rate, drivers=tuple(state for state in needed if state in system.infected))
    if len(needed) == 1:
        return Arrow(needed[0], target, rate, "makes")
    return Arrow(None, target, rate)


def _as_grouped(system: System, state: str, rate: Expr) -> Expr:
    """The term of the equation that a sum came from, if there is one: beta*S*(I + A) for beta*S*I + beta*S*A."""
    if rate.op != "add":
        return rate
    for term in summands(system.model.equations[state]):
        if term.names == rate.names and system.plain_signs.of(term - rate) == Sign.ZERO:
            return term
    return rate


def _arrows_with_outside(
    system: System, state: str, transferred: Mapping[tuple[str, str], Sequence[Expr]]
) -> Iterator[Arrow]:
    """What is left of the outflows of a class. Where the transfers exceed an outflow, the excess is a gain."""
    by_shape: defaultdict[str, list[Term]] = defaultdict(list)
    for term in system.flows.terms[state]:
        if not term.is_inflow:
            by_shape[term.shape].append(term)
    untouched = [term for shape, terms in by_shape.items() if (state, shape) not in transferred for term in terms]
    losses = [-written for written in system.flows.as_written(untouched)]
    gains = []

    for shape, terms in by_shape.items():
        if (state, shape) not in transferred:
            continue
        left = add(term.product.constant for term in terms) - add(transferred[state, shape])
        is_gain = evaluate(left, system.sample) < 0
        constant = _simplified(system, -left if is_gain else left)
        if constant == ZERO:
            continue
        product = terms[0].product
        rate = system.notation.abbreviated(multiply([constant, *product.above, *map(invert, product.below)]))
        if is_gain:
            gains.append(rate)
        else:
            losses.append(rate)

    if losses:
        yield Arrow(state, None, add(losses))
    if gains:
        yield Arrow(None, state, add(gains))


def _simplified(system: System, constant: Expr) -> Expr:
    parameters = system.model.parameters
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([constant, *map(symbol, parameters)], Budget(0.2), parameters)
        value = algebra(constant)
        return system.notation.shortener(algebra)(value) if value else ZERO
    return constant
