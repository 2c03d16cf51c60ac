"""Which bounds the search offers to one block of infected classes, from the plainest to the best."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial

from wabah.analysis.proofs.methods.linear_lyapunov import bounds
from wabah.analysis.proofs.methods.linear_lyapunov.ceilings import Parts
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Forms
from wabah.analysis.proofs.methods.linear_lyapunov.logistic import logistic_floor
from wabah.analysis.proofs.problem import Problem
from wabah.checker.complete_solutions import Known
from wabah.checker.theorems.linear_lyapunov import Bounds, Persists
from wabah.model.expression import ZERO, symbol

_ROUNDS_AT_THE_VALUES = 2


class Effort(Enum):
    # The bounds of the invariant region alone.
    REGION = auto()
    # The sharp bounds too.
    SHARP = auto()
    # The same, with each term of L' bounded on its own, which needs no hypothesis on which term is the larger.
    TERM_BY_TERM = auto()
    # Weighted totals too, for the divisors.
    WEIGHTED = auto()
    # The best bounds that are found on each class in L', and on its share of a divisor.
    BEST = auto()


def eventual_bounds(
    problem: Problem, forms: Forms, known: Known, parts: Parts, effort: Effort
) -> list[Bounds | Persists]:
    """In stages. Those that the block does not use are left out later."""
    if effort == Effort.REGION:
        return []
    region = problem.foundations.region
    singles = [(name,) for name, value in known.state.items() if value != ZERO]
    populations = problem.system.flows.populations(known.setting.classes)
    totals = [*(bound.classes for bound in (region.upper_bounds if region else ())), *populations]
    found: list[Bounds | Persists] = [
        *bounds.sharp_bounds(forms, known, [*singles, *totals]),
        *filter(None, (logistic_floor(forms, known, classes) for classes in populations)),
    ]
    for stage in found:
        known = stage.after(known)
    for find in _further(forms, known, parts, effort):
        if more := find(known):
            found.append(more)
            known = more.after(known)
    return found


def _further(forms: Forms, known: Known, parts: Parts, effort: Effort) -> Iterator[Callable[[Known], Bounds | None]]:
    """Each gives a bound if it is better than those that are known by then."""
    if effort not in (Effort.WEIGHTED, Effort.BEST):
        return
    left = [name for name in known.setting.classes if name not in known.at_rest]
    divisors = dict.fromkeys(atom for part in parts for atom in part.over)
    sums = [classes for own in divisors if len(classes := [name for name in left if name in own.names]) > 1]
    for classes in sums:
        yield partial(bounds.weighted_floor, forms, classes=classes)
    if effort == Effort.WEIGHTED:
        return
    above = {atom for part in parts.values() for form in part.values() for term in form for atom in term}
    singles = [[name] for name in left if any(name in atom.names for atom in (*above, *divisors))]
    for _ in range(_ROUNDS_AT_THE_VALUES if forms.prover.at_values else 1):
        for classes in singles:
            yield partial(bounds.best_bound, forms, classes=classes, upper=True)
        for classes in (*singles, *sums):
            yield partial(bounds.best_bound, forms, classes=classes, upper=False)
    for classes in sums if forms.prover.at_values else ():
        for name in classes:
            if symbol(name) in above and known.state[name] != ZERO:
                yield partial(bounds.largest_share, forms, name=name, total=classes)
