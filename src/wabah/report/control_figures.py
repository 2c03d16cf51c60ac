"""The optimal controls with what they do, and the change that each parameter would need."""

import numpy as np
from matplotlib.figure import Figure

from wabah.errors import InputError
from wabah.experiments.control.strategies import Optimal
from wabah.experiments.control.targets import Targets
from wabah.model.model import Model
from wabah.report.figures import COLOURS, bars, label, line_style, plain, tidy

_MOST_CLASSES = 3


def optimal_figure(model: Model, optimal: Optimal) -> Figure:
    costly = frozenset[str]().union(*(model.expand(cost).names for cost in (model.cost, model.final_cost) if cost))
    shown = ([state for state in model.states if state in costly] or list(model.states))[:_MOST_CLASSES]
    figure = Figure(figsize=(8, 6), layout="constrained")
    top, bottom = np.ravel(np.array(figure.subfigures(2)))
    has_cases, best = any(own.averted for own in optimal.strategies), optimal.strategies[-1].plan
    first, *rest = map(tidy, top.subplots(1, 1 + has_cases, squeeze=False)[0])
    for index, (name, values) in enumerate(zip(model.controls, best.controls.T, strict=True)):
        first.plot(best.times, values, label=label(name), **line_style(index))
    clock = f"time ({plain(model.time.unit)})" if model.time and model.time.unit else "time"
    first.set(xlabel=clock, title="optimal controls")
    first.legend(frameon=False, ncols=1 + len(model.controls) // 5)
    for axes in rest:
        own = optimal.strategies[1:]
        names = [
            ", ".join(map(label, strategy.plan.used[:4])) + ", ..." * (len(strategy.plan.used) > 4) for strategy in own
        ]
        axes.barh(np.arange(len(own)), [strategy.averted for strategy in own], color=COLOURS[0], tick_label=names)
        axes.set(title="cases averted", ylim=(len(own) - 0.4, -0.6))
    for state, axes in zip(shown, map(tidy, bottom.subplots(1, len(shown), squeeze=False)[0]), strict=True):
        for index, (words, plan) in enumerate(
            (("with the controls", best), ("without controls", optimal.strategies[0].plan))
        ):
            axes.plot(plan.times, plan.states[:, model.states.index(state)], label=words, **line_style(index))
        axes.set(xlabel=clock, title=label(state))
    axes.legend(frameon=False)
    return figure


def targets_figure(found: Targets) -> Figure:
    ratios = {own.parameter: own.needed / own.value for own in found.targets[:24] if own.needed and own.value}
    if not ratios:
        raise InputError("There is no target to draw.", "Leave out --plot.")
    return bars(
        {name: float(np.log2(abs(ratio))) for name, ratio in ratios.items()}, "halvings or doublings that are needed"
    )
