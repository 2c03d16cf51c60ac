"""The optimal strategies, and what they cost and avert, in words and as a table."""

from collections.abc import Iterator

from wabah.experiments.control.solving import TOLERANCE
from wabah.experiments.control.strategies import Optimal, Strategy
from wabah.messages import Message, listing, message, separated
from wabah.model.expression import ZERO
from wabah.report.document import Line, Table, figure, variable


def optimal_findings(optimal: Optimal) -> Iterator[Message]:
    before, after = figure(optimal.without_controls.cost), figure(optimal.with_all_controls.cost)
    yield message("Steering every control brings the cost from {before} to {after}.", before=before, after=after)
    ratios = [(strategy.acer, strategy.plan.used) for strategy in optimal.strategies if strategy.acer is not None]
    if ratios:
        least, used = min(ratios)
        yield message(
            "The least spending for each case averted, {ratio}, is with {controls}.",
            ratio=figure(least, 4),
            controls=listing(map(variable, used)),
        )


def strategy_table(optimal: Optimal) -> Table:
    header: list[Line] = [message("Controls"), message("Total cost"), message("Spending")]
    if optimal.cases == ZERO:
        return Table(header, [_cost_cells(strategy) for strategy in optimal.strategies])
    rows = [_cost_cells(strategy) + _effect_cells(strategy) for strategy in optimal.strategies]
    return Table([*header, message("Cases"), message("Averted"), "ACER", "ICER"], rows)


def _cost_cells(strategy: Strategy) -> list[Line]:
    plan = strategy.plan
    return [separated(map(variable, plan.used)) or message("none"), figure(plan.cost), figure(plan.spending, 5)]


def _effect_cells(strategy: Strategy) -> list[Line]:
    icer = message("dominated") if strategy.dominated else _ratio(strategy.icer)
    return [figure(strategy.plan.cases, 5), figure(strategy.averted, 5), _ratio(strategy.acer), icer]


def _ratio(value: float | None) -> Line:
    return "" if value is None else figure(value, 4)


def meaning_of_the_ratios(optimal: Optimal) -> Message | None:
    if optimal.cases == ZERO:
        return None
    return message(
        "Cases are the integral of {rate}. ACER is the spending for each case averted. ICER is the further spending "
        "for each further case, beside the next weaker strategy. A strategy is dominated if another, or a mix of two, "
        "averts as many for less.",
        rate=optimal.cases,
    )


def how_solved() -> Message:
    return message(
        "Spending is the part of the cost that the controls add. Each solution was found from two starts, and its "
        "cost changes by less than {tolerance:.2%} when the mesh is halved. The principle is only necessary, so a "
        "cheaper plan is not ruled out.",
        tolerance=TOLERANCE,
    )
