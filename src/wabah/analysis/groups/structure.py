"""Which families are infected and which terms infect, as the model of one group with the same terms shows."""

from dataclasses import replace
from functools import cached_property

from wabah.algebra.graphs import reachable
from wabah.analysis.closed_populations import first_susceptible, movements, never_at_rest
from wabah.analysis.reproduction.matrices import NoReproductionNumber, linearise
from wabah.analysis.reproduction.result import NoThreshold, obstacle_to_threshold
from wabah.analysis.reproduction.split import split_terms, susceptible_classes
from wabah.analysis.structure.settling import settle
from wabah.model.expression import add, summands
from wabah.model.groups.grouped import Lines, Rule
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.terms import collapsed, prototype, terms_of
from wabah.model.terms import canonical, distribute


class Structure:
    """The families in `system.states` come to rest. The others only count events."""

    def __init__(self, indexed: IndexedModel) -> None:
        self._groups = indexed.groups
        self.system = settle(prototype(indexed))
        self.infected = self.system.infected
        self._split = split_terms(self.system)
        self.susceptible = susceptible_classes(self.system, self._split)

    @cached_property
    def held(self) -> tuple[str, ...]:
        """The families that come to no rest with the susceptible in place, and so stay as they start for R0."""
        system = self.system
        rates = {family: system.without_infection(system.rates[family]) for family in system.uninfected}
        found = never_at_rest(system, rates, first_susceptible(system, self.susceptible))
        return tuple(family for family in system.uninfected if family in found)

    @cached_property
    def obstacle(self) -> NoThreshold | None:
        """What keeps R0 from being a threshold, as far as the terms show."""
        linear = linearise(self.system, self._split, self.infected, self.infected)
        try:
            return obstacle_to_threshold(self.system, linear, None)
        except NoReproductionNumber as stop:
            return NoThreshold("A6", "The rates have a derivative at the disease-free state.", str(stop))

    def _parted(self, rule: Rule, new: bool) -> Rule:
        model = self.system.model
        wanted = {
            canonical(piece)
            for term in self._split.new[rule.left.family]
            for piece in distribute(model.expand(term), set(model.states))
        }
        kept = []
        for term in terms_of(self._groups, rule):
            pieces = distribute(model.expand(collapsed(self._groups, term)), set(model.states))
            kept += [term] * (new == any(canonical(piece) in wanted for piece in pieces))
        return replace(rule, value=add(kept) if new else add(sorted(summands(-add(kept)), key=lambda t: t.op == "neg")))

    @cached_property
    def new(self) -> Lines:
        """The new infections, for each family that has any."""
        groups = self._groups
        found = {
            f: tuple(self._parted(rule, True) for rule in groups.equations[f])
            for f in self.infected
            if self._split.new[f]
        }
        return found | dict(groups.new_infections)

    @cached_property
    def transitions(self) -> Lines:
        """Outflows less other inflows, for the families whose new infections the file does not name."""
        own = (family for family in self.infected if family not in self._groups.new_infections)
        return {family: tuple(self._parted(rule, False) for rule in self._groups.equations[family]) for family in own}

    @cached_property
    def homes(self) -> dict[str, str]:
        """For each family that has met the disease, the one of its population where its members start."""
        linked, past_infection = movements(self.system)
        found: dict[str, str] = {}
        for family in past_infection:
            at_risk = [other for other in self.susceptible if other in reachable(linked, [family])]
            naive = [other for other in at_risk if other not in past_infection] or at_risk
            found |= {family: naive[0]} if naive and family not in naive else {}
        return found
