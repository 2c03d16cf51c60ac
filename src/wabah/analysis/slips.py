"""The slips that published models are known to make, looked for unasked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.structure.feasible import beside_a_left_out_class
from wabah.analysis.structure.flows import Term
from wabah.analysis.structure.settling import settle
from wabah.analysis.structure.system import System
from wabah.messages import listing, message
from wabah.model.calculus import without_lags
from wabah.model.evaluation import evaluate
from wabah.model.expression import add
from wabah.model.terms import monomials

if TYPE_CHECKING:
    from wabah.analysis.proofs.leaks import Leak


def slips(system: System, listed: Sequence[Equilibrium], no_source: str, leak: Leak | None) -> list[str]:
    warnings: list[str] = []
    if leak:
        warnings.append(message("{state} can go negative: {reason}.", state=leak.state, reason=leak.cause))
    if no_source:
        warnings.append(message("The model has no disease-free equilibrium: {reason}.", reason=no_source))
    warnings += _dying_populations(system, listed)
    written = settle(system.model.as_written) if system.model.fractions else system
    for leaving, arriving in (*_uneven_contacts(written), *_uneven_steps(written)):
        rate_out = add(-term.value for term in leaving)
        rate_in = add(term.value for term in arriving)
        warnings.append(
            message(
                "What leaves {source} as {rate_out} seems to arrive in {targets} as {rate_in}. If this is one flow, "
                "the two rates should be equal.",
                source=leaving[0].owner,
                rate_out=rate_out,
                targets=listing(dict.fromkeys(term.owner for term in arriving)),
                rate_in=rate_in,
            )
        )
    return warnings


def _dying_populations(system: System, listed: Sequence[Equilibrium]) -> Iterator[str]:
    resting = [found.point.floats for found in listed if found.point and found.stability.stable]
    if not resting:
        return
    # Where the susceptible are written as 1 - I - R, the population is whole when these classes are empty.
    incomplete = beside_a_left_out_class(system)
    for group in system.flows.populations(system.states):
        is_host = 0 < len(set(group) & set(system.infected)) < len(group) and incomplete.isdisjoint(group)
        if is_host and not any(state[name] for state in resting for name in group):
            yield message(
                "At the given values the population of {classes} dies out: it is 0 at every stable equilibrium that "
                "was found.",
                classes=listing(group),
            )


def _uneven_contacts(system: System) -> Iterator[tuple[list[Term], list[Term]]]:
    """Contacts between the same classes that take more from one class than they give to the others, or less."""
    groups = defaultdict(list)
    for term in (term for terms in system.flows.terms.values() for term in terms if len(term.needs) > 1):
        groups[term.needs].append(term)
    for needs, terms in groups.items():
        leaving = [term for term in terms if not term.is_inflow]
        arriving = [term for term in terms if term.is_inflow]
        sources = {term.owner for term in leaving}
        is_one_flow = len(sources) == 1 and sources <= needs and not sources & set(system.infected)
        is_infection = arriving and all(term.owner in system.infected for term in arriving)
        # Some die on the way if it takes time.
        if is_one_flow and is_infection and not any({"lag", "exp"} & term.value.ops for term in terms):
            sizes = [evaluate(without_lags(term.value), system.sample) for term in terms]
            if abs(sum(sizes)) > 1e-9 * max(map(abs, sizes)):
                yield leaving, arriving


def _uneven_steps(system: System) -> Iterator[tuple[list[Term], list[Term]]]:
    """A class is fed from another at a rate by which nothing leaves that one, which in turn loses members at a rate
    of its own that leads nowhere. Births and shedding look alike, so both classes must share any death rate."""
    flows, losses = system.flows, system.flows.losses
    has_deaths = any(map(losses, system.uninfected))
    for arrival, matches in flows.into.items():
        sources = [flow.outflow for flow in matches if flow.draws_on_source]
        if not arrival.is_linear or not sources or any(flow.exact for flow in matches) or "lag" in arrival.value.ops:
            continue
        source, target = sources[0].owner, arrival.owner
        leads_on = any(flow.exact and flow.source == source for flow in flows.all)
        is_birth = sum(term.product.constant == arrival.product.constant for term in flows.inflows) > 1
        is_one_population = losses(source) & losses(target) or flows.terms[target] == [arrival] or not has_deaths
        own = losses(source) - frozenset().union(*(losses(other) for other in flows.terms if other != source))
        is_constant_inflow = any(not term.classes for term in flows.inflows if term.owner == target)
        leaving = [term for term in sources if own & set(monomials(term.product.constant))]
        if leaving and is_one_population and not (leads_on or is_birth or is_constant_inflow):
            yield leaving, [arrival]
