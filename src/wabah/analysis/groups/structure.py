"""Which families are infected, and which terms infect.

Drop the subscripts and let each sum be its one term: S[i]*sum(j, b[i,j]*I[j]) becomes S*b*I. That gives a model of one
group with the same terms, whose structure is settled as that of any other model. A term of the indexed model is a new
infection if its image there is one.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from wabah.algebra.graphs import reachable
from wabah.analysis.closed_populations import first_susceptible, movements, never_at_rest
from wabah.analysis.reproduction.matrices import NoReproductionNumber, linearise
from wabah.analysis.reproduction.result import NoThreshold, obstacle_to_threshold
from wabah.analysis.reproduction.split import split_terms, susceptible_classes
from wabah.analysis.structure.settling import settle
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import LevelSet
from wabah.messages import message
from wabah.model.expression import TIME, Expr, add, number, summands
from wabah.model.groups.grouped import Lines, Rule
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.terms import collapsed, prototype, terms_of
from wabah.model.terms import canonical, distribute


class Structure:
    """`system` is the model of one group. The families in `system.states` come to rest, and the others only count
    events."""

    def __init__(self, indexed: IndexedModel) -> None:
        self.indexed = indexed
        self.system = settle(prototype(indexed))
        self.infected = self.system.infected
        self._split = split_terms(self.system)
        self.susceptible = susceptible_classes(self.system, self._split)

    def frozen(self, at: float | None) -> System:
        """The system of one group, with only what is also true of the whole model.

        Its totals, its feasible region and its special values are those of one group, and are dropped. If the rates
        depend on time they are frozen `at` that time, which makes it a hypothesis of every statement.
        """
        indexed, frozen_at, fixed = self.indexed, None, {}
        if indexed.depends_on_time:
            frozen_at = indexed.start_time if at is None else at
            fixed[TIME] = number(Fraction(repr(frozen_at)))
        return replace(
            self.system,
            level_set=LevelSet(self.system.rates, ()),
            feasible_region=(),
            notes=(),
            fixed=fixed,
            frozen_at=frozen_at,
            is_stand_in=indexed.depends_on_time and at is None,
            has_delay=bool(indexed.delays),
        )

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
            return NoThreshold(
                "A6", message("The rates have a derivative at the disease-free equilibrium."), stop.reason
            )

    @cached_property
    def new(self) -> Lines:
        """The new infections, for each family that has any."""
        groups = self.indexed.groups
        found = {
            family: tuple(map(self._new_infections, groups.equations[family]))
            for family in self.infected
            if self._split.new[family]
        }
        return found | dict(groups.new_infections)

    @cached_property
    def transitions(self) -> Lines:
        """Outflows less other inflows, for the families whose new infections the file does not name."""
        groups = self.indexed.groups
        return {
            family: tuple(map(self._net_outflow, groups.equations[family]))
            for family in self.infected
            if family not in groups.new_infections
        }

    def _new_infections(self, rule: Rule) -> Rule:
        new, _ = self._new_and_other_terms(rule)
        return replace(rule, value=add(new))

    def _net_outflow(self, rule: Rule) -> Rule:
        _, others = self._new_and_other_terms(rule)
        return replace(rule, value=add(sorted(summands(-add(others)), key=lambda term: term.op == "neg")))

    def _new_and_other_terms(self, rule: Rule) -> tuple[list[Expr], list[Expr]]:
        groups, model = self.indexed.groups, self.system.model

        def products(term: Expr) -> set[object]:
            return set(map(canonical, distribute(model.expand(term), set(model.states))))

        new_in_one_group = {product for term in self._split.new[rule.left.family] for product in products(term)}
        new, others = [], []
        for term in terms_of(groups, rule):
            if products(collapsed(groups, term)) & new_in_one_group:
                new.append(term)
            else:
                others.append(term)
        return new, others

    @cached_property
    def homes(self) -> dict[str, str]:
        """For each family that has met the disease, the one of its population where its members start."""
        linked, past_infection = movements(self.system)
        homes = {}
        for family in past_infection:
            at_risk = [other for other in self.susceptible if other in reachable(linked, [family])]
            naive = [other for other in at_risk if other not in past_infection] or at_risk
            if naive and family not in naive:
                homes[family] = naive[0]
        return homes
