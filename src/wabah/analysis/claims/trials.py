"""Parameter values at which to look for a counterexample: the simplest changes to the file's first."""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import islice

from wabah.analysis.structure.settling import settle
from wabah.analysis.structure.system import System
from wabah.errors import WabahError
from wabah.model.evaluation import evaluate_all
from wabah.model.expression import TIME

_SCALES = (0.5, 2, 0.1, 10, 0.01, 100)
_MOST_TRIALS = 400

Changes = dict[str, float]


def trials(system: System, names: Sequence[str] | None = None) -> Iterator[tuple[Changes, System]]:
    """Each keeps the file's assumptions and the sign of every term, so that a share p stays below 1."""
    model = system.model
    filled = {name: _rounded(system.sample[name]) for name in (*model.lacking(model.rates.values()), *system.lacking)}
    try:
        base = settle(model.with_numbers(filled)) if filled else system
    except WabahError:
        return
    used = frozenset[str]().union(*(rate.names for rate in model.rates.values()))
    held = {*base.fixed, *(name for value in base.fixed.values() for name in value.names)}
    held |= {name for name, value in model.values.items() if any(is_level(base, level, name) for level in base.levels)}
    free = [name for name in names or model.parameters if name in used and name not in held]
    constants = [t.product.constant for terms in base.flows.terms.values() for t in terms]
    constants = [constant for constant in constants if TIME not in constant.names]
    signs = [value >= 0 for value in evaluate_all(constants, base.sample)]
    assumptions = [assumption for assumption in model.assumptions if system.holds(assumption) is not False]
    count = min(_MOST_TRIALS, 150 * _MOST_TRIALS // len(system.states) ** 3) // (10 if system.has_delay else 1)
    for changes in islice(_changes({name: base.model.values[name] for name in free}), max(count, 1)):
        values = base.sample.updated(changes)
        if [value >= 0 for value in evaluate_all(constants, values)] != signs:
            continue
        try:
            is_special = any(not base.model.values[name] for name in changes)
            moved = settle(base.model.with_numbers(changes)) if is_special else base.moved(changes)
        except WabahError:
            continue
        if all(map(moved.holds, assumptions)):
            yield filled | changes, moved


def is_level(system: System, total: str, parameter: str) -> bool:
    """Whether this parameter is the conserved total under another name: a divisor with the same value."""
    level = system.levels[total]
    if level is None or level.names or parameter not in system.model.values:
        return False
    divisors = (node.args[0].name for rate in system.rates.values() for node in rate.walk() if node.op == "inv")
    return math.isclose(evaluate_all([level], {})[0], system.model.values[parameter]) and parameter in divisors


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _changes(values: Changes) -> Iterator[Changes]:
    yield {}
    typical = {name: value or 0.1 for name, value in values.items()}
    yield from ({name: _rounded(value * scale)} for scale in _SCALES for name, value in typical.items())
    pick = random.Random(0)
    while typical:
        share, width = pick.choice([0.3, 0.6, 1]), pick.choice([1, 2, 3])
        names = [name for name in typical if pick.random() < share] or [pick.choice(list(typical))]
        yield {name: _rounded(typical[name] * 10 ** pick.uniform(-width, width)) for name in names}
