"""The terms of a model, and which of them are the two ends of one flow.

In S' = A - beta*S*I and I' = p*beta*S*I - gamma*I, each term is a sign, a constant and a shape: -beta*S*I has the
constant beta and the shape S*I. An outflow of one class and an inflow of another that have the same shape make a flow,
here from S to I. It is exact if their constants have a term in common, as -(gamma + mu)*I and gamma*I do. This one is
not, since p*beta is not beta.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from wabah.algebra.graphs import strong_components
from wabah.model.expression import TIME, Expr, summands
from wabah.model.model import Model
from wabah.model.terms import Product, distribute, monomials, vanishes


@dataclass(frozen=True, eq=False)
class Term:
    """One signed term in the rate of `owner`. It is `written`, or a piece of it where that holds a definition."""

    owner: str
    value: Expr
    written: Expr
    product: Product
    classes: frozenset[str]
    # Of the written term in its rate. Two terms may be equal, as in m*(J - I) + m*(K - I).
    position: int

    @property
    def is_inflow(self) -> bool:
        return self.product.sign > 0

    @cached_property
    def shape(self) -> str:
        return self.product.shape

    @cached_property
    def needs(self) -> frozenset[str]:
        """The classes without any one of which the term is zero."""
        return frozenset(name for name in self.classes if vanishes(self.value, {name}))

    @property
    def is_linear(self) -> bool:
        return not self.product.below and len(self.product.above) == 1 and bool(self.product.above[0].name)

    @property
    def is_nonlinear(self) -> bool:
        return bool(self.classes) and not self.is_linear


@dataclass(frozen=True)
class Flow:
    """An outflow and an inflow of the same shape. It is `exact` if their constants share a term too."""

    outflow: Term
    inflow: Term
    exact: bool

    @property
    def source(self) -> str:
        return self.outflow.owner

    @property
    def target(self) -> str:
        return self.inflow.owner

    @property
    def draws_on_source(self) -> bool:
        return self.source in self.outflow.needs


class Flows:
    """`terms` are by class, and `into` gives each inflow the outflows of its shape. `all` are those pairs that can be
    taken for a flow: the exact ones, and those whose outflow stops when its class is empty."""

    def __init__(self, model: Model) -> None:
        self._model = model
        states = frozenset(model.states)
        varying = states | {name for name, value in model.definitions.items() if model.expand(value).names & states}
        self.terms = {state: _terms_of(model, state, varying) for state in model.equations}
        every_term = [term for terms in self.terms.values() for term in terms]
        self.inflows = [term for term in every_term if term.is_inflow]

        outflows_by_shape = defaultdict(list)
        for term in every_term:
            if not term.is_inflow and term.classes:
                outflows_by_shape[term.shape].append(term)

        self.into: dict[Term, list[Flow]] = {}
        for inflow in self.inflows:
            outflows = (outflow for outflow in outflows_by_shape[inflow.shape] if outflow.owner != inflow.owner)
            self.into[inflow] = [Flow(outflow, inflow, _share_a_constant(outflow, inflow)) for outflow in outflows]
        self.all = [flow for flows in self.into.values() for flow in flows if flow.exact or flow.draws_on_source]

    def losses(self, state: str) -> frozenset[str]:
        """The rates per head at which a class is left, each as one product: mu and gamma for (mu + gamma)*I."""
        outflows = (term for term in self.terms[state] if term.is_linear and not term.is_inflow)
        return frozenset(rate for term in outflows for rate in monomials(term.product.constant))

    @cached_property
    def sums(self) -> set[frozenset[str]]:
        """The sets of classes that are added up inside a term, as in N = S + I + R or in (S + q*I)/K."""
        found = set()
        for term in (term for rate in self._model.rates.values() for term in summands(rate)):
            for node in term.walk():
                parts = [Product.of(part, self.terms.keys()) for part in summands(node)]
                plain = [part for part in parts if len(part.above) == 1 and not part.below]
                for sign in (1, -1):
                    found.add(frozenset(part.above[0].name for part in plain if part.sign == sign) - {""})
        return {members for members in found if len(members) > 1}

    def populations(self, states: Iterable[str]) -> list[tuple[str, ...]]:
        """The groups of classes between which individuals move."""
        linked: dict[str, set[str]] = {state: set() for state in states}
        for flow in self.all:
            moves = flow.draws_on_source and (flow.exact or flow.inflow.is_nonlinear)
            if moves and {flow.source, flow.target} <= linked.keys():
                linked[flow.source].add(flow.target)
                linked[flow.target].add(flow.source)
        return list(map(tuple, strong_components(linked)))

    def as_written(self, terms: list[Term]) -> list[Expr]:
        """These terms in the user's own words wherever all the pieces of a written term are among them."""
        shown: dict[object, Expr] = {}
        for term in terms:
            pieces = [other for other in self.terms[term.owner] if other.position == term.position]
            if all(piece in terms for piece in pieces):
                shown[term.owner, term.position] = term.written
            else:
                shown[term] = term.value
        return list(shown.values())


def _terms_of(model: Model, state: str, varying: frozenset[str]) -> list[Term]:
    """The rate is multiplied out twice: as it is written, and then with each definition in it written out."""
    states = frozenset(model.states)
    terms = []
    for position, written in enumerate(distribute(model.equations[state], varying, state)):
        for piece in distribute(model.expand(written), states, state):
            terms.append(Term(state, piece, written, Product.of(piece, states), piece.names & states, position))
    return terms


def _share_a_constant(first: Term, second: Term) -> bool:
    constants = first.product.constant, second.product.constant
    if not any(constant.names - {TIME} for constant in constants):
        return constants[0] == constants[1]
    return not monomials(constants[0]).isdisjoint(monomials(constants[1]))
