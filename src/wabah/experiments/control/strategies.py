"""Each control alone and in combination, compared by the cases that it averts and by what that costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from wabah.algebra.graphs import reachable
from wabah.analysis.closed_populations import movements
from wabah.analysis.structure.settling import settle
from wabah.experiments.control.pontryagin import Conditions, conditions, require_problem
from wabah.experiments.control.solving import Plan, Planner
from wabah.experiments.quantities import incidence, observable
from wabah.experiments.sweep import Progress
from wabah.model.expression import ZERO, Expr, add
from wabah.model.groups.names import family_of
from wabah.model.model import Model
from wabah.simulation.run import end_time

_ALL_SUBSETS_UP_TO = 3


@dataclass(frozen=True)
class Strategy:
    """`average` is the spending for each case averted. `incremental` is the further spending for each further case,
    beside the next weaker strategy that is not `dominated`."""

    plan: Plan
    averted: float
    average: float | None
    incremental: float | None
    dominated: bool


@dataclass(frozen=True)
class Optimal:
    """The first strategy steers nothing, and the last everything. `cases` is the rate that is counted, or 0."""

    conditions: Conditions
    strategies: tuple[Strategy, ...]
    cases: Expr


def _cases(model: Model) -> Expr:
    """The new infections of the population that the cost is about: of people, and not of mosquitoes too."""
    rates = incidence(model)
    costly = frozenset[str]().union(*(model.expand(cost).names for cost in (model.cost, model.final_cost) if cost))
    linked = movements(settle(model))[0]
    own = [state for state in model.states if family_of(state) in rates]
    first = next((state for state in own if reachable(linked, [state]) & costly), own[0] if own else None)
    members = {family_of(state) for state in reachable(linked, [first])} if first else set()
    return add(rate for family, rate in rates.items() if family in members)


def compared(plans: Sequence[Plan]) -> list[Strategy]:
    """A strategy is dominated if another, or a mix of two others, averts as many cases for less."""
    averted = [plans[0].cases - plan.cases for plan in plans]
    noise, frontier, ratios = 1e-6 * abs(plans[0].cases), [0], dict[int, float]()

    def ratio(weaker: int, stronger: int) -> float:
        more = averted[stronger] - averted[weaker]
        return (plans[stronger].spending - plans[weaker].spending) / more if more > noise else math.inf

    while options := [i for i in range(len(plans)) if ratio(frontier[-1], i) < math.inf]:
        best = min(options, key=lambda i: (ratio(frontier[-1], i), -averted[i]))
        ratios[best] = ratio(frontier[-1], best)
        frontier.append(best)
    return [
        Strategy(
            plan,
            averted[i],
            ratio(0, i) if averted[i] > noise else None,
            ratios.get(i),
            i not in frontier and noise > 0,
        )
        for i, plan in enumerate(plans)
    ]


def optimal_control(model: Model, until: float | None, cases: str | None, progress: Progress) -> Optimal:
    require_problem(model)
    counted = observable(model, cases, "--cases") if cases else _cases(model)
    planner, names = Planner(model, end_time(model, until), counted or ZERO), list(model.controls)
    sizes = range(len(names) + 1) if len(names) <= _ALL_SUBSETS_UP_TO else (0, 1, len(names))
    subsets, plans = [own for size in sizes for own in combinations(names, size)], list[Plan]()
    for used in subsets:
        progress(len(plans), len(subsets))
        narrower = min((plan for plan in plans if set(plan.used) < set(used)), key=lambda own: own.cost, default=None)
        plans.append(planner.plan(used, narrower))
    return Optimal(conditions(model), tuple(compared(plans)), counted)
