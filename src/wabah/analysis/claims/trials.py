"""Parameter values at which to look for a counterexample.

A counterexample convinces most when it is close to the paper's own values, so the trials come in this order:

1. The given values, with sample values for any that it lacks.
2. One parameter at a time, times 1/2 and 2, then 1/10 and 10, then 1/100 and 100.
3. Random sets of parameters, each times 10^u, with u uniform in [-w, w] and w one of 1, 2 and 3.

A changed value has two digits, so that it is easy to type, and the random numbers have a fixed seed. A trial must still
be the paper's model: it is passed over if it breaks an assumption of the file, or changes the sign of a term, as a
share p > 1 does in (1 - p) beta S I.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import islice

from wabah.analysis.structure.settling import settle
from wabah.analysis.structure.system import System
from wabah.errors import WabahError
from wabah.model.evaluation import evaluate, evaluate_all
from wabah.model.expression import TIME

_SCALES = (0.5, 2, 0.1, 10, 0.01, 100)
_MOST_TRIALS = 400
# A trial with n classes is taken to cost n^3, and ten times as much with a delay.
_WORK = 60_000

Changes = dict[str, float]


def trials(system: System, names: Sequence[str] | None = None) -> Iterator[tuple[Changes, System]]:
    """Each as its changes to the given values, with the system there. Given `names`, only those parameters move."""
    model = system.model
    lacking = (*model.lacking(model.rates.values()), *system.lacking)
    filled = {name: _two_digits(system.sample[name]) for name in lacking}
    try:
        base = settle(model.with_numbers(filled)) if filled else system
    except WabahError:
        return
    movable = _movable_parameters(system, base)
    start = {name: base.model.values[name] for name in names or model.parameters if name in movable}
    constants = [term.product.constant for terms in base.flows.terms.values() for term in terms]
    constants = [constant for constant in constants if TIME not in constant.names]

    def signs_of_terms(changes: Changes) -> list[bool]:
        return [value >= 0 for value in evaluate_all(constants, base.sample.updated(changes))]

    signs = signs_of_terms({})
    # An assumption that the file's own values break cannot be asked of a trial.
    assumptions = [assumption for assumption in model.assumptions if system.holds(assumption) is not False]
    for changes in islice(_changes(start), _number_of_trials(system)):
        if signs_of_terms(changes) != signs:
            continue
        try:
            moved = _moved(base, changes)
        except WabahError:
            continue
        if all(moved.holds(assumption) for assumption in assumptions):
            yield filled | changes, moved


def is_level(system: System, total: str, parameter: str) -> bool:
    """Whether this parameter is the conserved total under another name: a divisor with the same value."""
    level = system.levels[total]
    if level is None or level.names or parameter not in system.model.values:
        return False
    divisors = (node.args[0].name for rate in system.rates.values() for node in rate.walk() if node.op == "inv")
    return math.isclose(evaluate(level, {}), system.model.values[parameter]) and parameter in divisors


def _movable_parameters(system: System, base: System) -> set[str]:
    """Those in the rates, apart from any that the structure holds fixed or that stands for a conserved total."""
    used = {name for rate in system.model.rates.values() for name in rate.names}
    fixed = {*base.fixed, *(name for value in base.fixed.values() for name in value.names)}
    totals = {name for name in system.model.values if any(is_level(base, total, name) for total in base.levels)}
    return used - fixed - totals


def _number_of_trials(system: System) -> int:
    count = min(_MOST_TRIALS, _WORK // len(system.states) ** 3)
    if system.has_delay:
        count //= 10
    return max(count, 1)


def _moved(base: System, changes: Changes) -> System:
    # A parameter that leaves 0 brings a term with it, and so may change the structure.
    if any(base.model.values[name] == 0 for name in changes):
        return settle(base.model.with_numbers(changes))
    return base.moved(changes)


def _changes(values: Changes) -> Iterator[Changes]:
    """Without end, unless there is no parameter. One that is 0 is scaled as if it were 0.1."""
    yield {}
    typical = {name: value or 0.1 for name, value in values.items()}
    if not typical:
        return
    for scale in _SCALES:
        for name, value in typical.items():
            yield {name: _two_digits(value * scale)}
    generator = random.Random(0)
    while True:
        share = generator.choice([0.3, 0.6, 1])
        width = generator.choice([1, 2, 3])
        names = [name for name in typical if generator.random() < share]
        if not names:
            names = [generator.choice(list(typical))]
        yield {name: _two_digits(typical[name] * 10 ** generator.uniform(-width, width)) for name in names}


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
