"""Each control alone and in combination, compared by the cases that it averts and by what that costs.

A strategy s steers some of the controls optimally. It spends C_s, and averts E_s = (cases with no control) - (cases
with s). Its average and incremental cost-effectiveness ratios are

    ACER_s = C_s / E_s,        ICER_s = (C_s - C_r) / (E_s - E_r),

where r is the strategy before s on the efficient frontier. That is the lower convex hull of the points (E, C), from no
control to the most cases averted. A strategy off it is dominated: another, or a mix of two, averts as many for less.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from wabah.algebra.graphs import reachable
from wabah.analysis.closed_populations import movements
from wabah.analysis.structure.settling import settle
from wabah.experiments.control.pontryagin import Conditions, conditions, names_in_the_cost, require_problem
from wabah.experiments.control.solving import Plan, Planner
from wabah.experiments.observables import incidence, observable
from wabah.experiments.sweep import Progress
from wabah.model.expression import ZERO, Expr, add
from wabah.model.groups.names import family_of
from wabah.model.model import Model
from wabah.simulation.run import end_time

_ALL_SUBSETS_UP_TO = 3


@dataclass(frozen=True)
class Strategy:
    """There is no `acer` if it averts nothing, and no `icer` if it is off the frontier or at its start."""

    plan: Plan
    averted: float
    acer: float | None
    icer: float | None
    dominated: bool


@dataclass(frozen=True)
class Optimal:
    """The first strategy steers nothing, and the last everything. `cases` is the rate that is counted, or 0."""

    conditions: Conditions
    strategies: tuple[Strategy, ...]
    cases: Expr

    @property
    def without_controls(self) -> Plan:
        return self.strategies[0].plan

    @property
    def with_all_controls(self) -> Plan:
        return self.strategies[-1].plan


def optimal_control(model: Model, until: float | None, cases: str | None, progress: Progress) -> Optimal:
    require_problem(model)
    counted = observable(model, cases, "--cases") if cases else _new_infections_that_cost(model)
    planner = Planner(model, end_time(model, until), counted)
    subsets = _subsets(list(model.controls))
    plans: list[Plan] = []
    for used in subsets:
        progress(len(plans), len(subsets))
        with_fewer = [plan for plan in plans if set(plan.used) < set(used)]
        plans.append(planner.plan(used, min(with_fewer, key=lambda plan: plan.cost, default=None)))
    return Optimal(conditions(model), tuple(compared(plans)), counted)


def _subsets(controls: Sequence[str]) -> list[tuple[str, ...]]:
    """The smallest first. Of many controls: none, each alone, and all."""
    count = len(controls)
    sizes = range(count + 1) if count <= _ALL_SUBSETS_UP_TO else (0, 1, count)
    return [subset for size in sizes for subset in combinations(controls, size)]


def _new_infections_that_cost(model: Model) -> Expr:
    """Those of the population that the cost is about: of people, and not of mosquitoes too."""
    rates = incidence(model)
    entries = [state for state in model.states if family_of(state) in rates]
    if not entries:
        return ZERO
    links = movements(settle(model))[0]
    populations = [reachable(links, [state]) for state in entries]
    costly = names_in_the_cost(model)
    population = next((members for members in populations if members & costly), populations[0])
    families = {family_of(state) for state in population}
    return add(rate for family, rate in rates.items() if family in families)


def compared(plans: Sequence[Plan]) -> list[Strategy]:
    """The first plan steers nothing."""
    averted = [plans[0].cases - plan.cases for plan in plans]
    negligible = 1e-6 * abs(plans[0].cases)

    def ratio(weaker: int, stronger: int) -> float:
        further = averted[stronger] - averted[weaker]
        return (plans[stronger].spending - plans[weaker].spending) / further if further > negligible else math.inf

    # From each point of the frontier, the next is the one at the least slope; of two such, the farther.
    icers: dict[int, float] = {}
    last = 0
    while stronger := [i for i in range(len(plans)) if ratio(last, i) < math.inf]:
        slope, _, following = min((ratio(last, i), -averted[i], i) for i in stronger)
        icers[following], last = slope, following

    has_cases = negligible > 0
    strategies = []
    for i, plan in enumerate(plans):
        acer = ratio(0, i) if averted[i] > negligible else None
        is_on_frontier = i == 0 or i in icers
        strategies.append(Strategy(plan, averted[i], acer, icers.get(i), dominated=has_cases and not is_on_frontier))
    return strategies
