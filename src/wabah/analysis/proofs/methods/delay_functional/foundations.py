"""Completing a functional to a theorem: why solutions are bounded, and why only the equilibrium has L' = 0."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wabah.algebra.graphs import strong_components
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.checker.delays import comes_to_rest, readings_in, slope
from wabah.checker.functional import Decision, Functional
from wabah.checker.lasalle import rate_with
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact
from wabah.checker.theorems.delay_functional import ProperFunctional
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.positivity import Positivity
from wabah.model.expression import ZERO, Expr, symbol


def as_it_stands(problem: Problem) -> Setting:
    """The setting, in a block before any relation at rest is solved for a parameter."""
    return problem.block.as_it_stands if problem.block else problem.prover.setting


def followers_in(prover: Prover) -> dict[str, Expr]:
    """The classes, such as the recovered, that are fed by the others and act on none of them. Each has its constant
    rate of loss, and comes after those that feed it."""
    rates, found = dict(prover.setting.reduced), list[tuple[str, Expr]]()
    for _ in prover.setting.reduced:
        for name in rates:
            is_used = any(name in other.names for own, other in rates.items() if own != name)
            if not is_used and len(rates) > 1 and (loss := constant_loss(prover, name)):
                found.insert(0, (name, loss))
                del rates[name]
                break
    return dict(found)


def constant_loss(prover: Prover, name: str) -> Expr | None:
    """The r of z' = u - r z, where u does not have z."""
    rate = prover.setting.reduced[name]
    if readings_in(rate, [name]) != [symbol(name)]:
        return None
    loss = prover.simplified(-slope(rate, symbol(name)))
    return loss if prover.setting.is_constant(loss) else None


def without_the_region(problem: Problem, side_of_r0: Sequence[Fact]) -> tuple[Fact, ...]:
    """What a theorem may suppose if it needs positivity, but no bounds."""
    positivity = problem.foundations.nonnegative
    return (*problem.r0.provided, *side_of_r0, *(positivity.certificate.hypotheses if positivity else ()))


def as_proper(problem: Problem, functional: Functional, followers: dict[str, Expr]) -> ProperFunctional:
    """The theorem in which the functional itself bounds the solutions."""
    prover, positivity = problem.prover, problem.foundations.positivity
    if positivity is None or not positivity.is_unconditional:
        positivity = Positivity(replace(prover.setting, classes=tuple(functional.weights)))
    no_region = Region(prover.setting, ())
    theorem = ProperFunctional(prover.setting, functional.state, positivity, no_region, functional, (), followers)
    with prover.supposing((), may_assume=False):
        fed = tuple(name for name in functional.volterra_classes if prover.shows([theorem.is_fed(name)]))
    return replace(theorem, fed=fed)


def brought_to_rest(prover: Prover, functional: Functional) -> Functional | None:
    """With the steps of F4, which add no hypothesis. A decision is made only where no group follows without one."""
    with prover.supposing((), may_assume=False):
        known, decisions = functional.forced_to_rest(()), list[Decision]()
        while (groups := _groups(prover, functional, known)) is None:
            options = _decisions(functional, known)
            decision = next((own for own in options if prover.shows(functional.decides(own, known))), None)
            if decision is None:
                return None
            decisions.append(decision)
            known = functional.forced_to_rest([*known, *(reading.name for reading in decision.readings)])
    return replace(functional, decisions=tuple(decisions), groups=groups)


def _decisions(functional: Functional, known: Sequence[str]) -> Iterator[Decision]:
    setting, state = functional.setting, functional.state
    for name in known:
        readings = readings_in(rate_with(setting, state, known, name), setting.reduced)
        empty: list[tuple[Expr, ...]] = [(reading,) for reading in readings if state[reading.name] == ZERO]
        for chosen in empty or ([tuple(readings)] if readings else []):
            yield from (Decision(name, chosen, is_negative) for is_negative in (bool(empty), not empty))


def _groups(prover: Prover, functional: Functional, at_rest: Sequence[str]) -> tuple[tuple[str, ...], ...] | None:
    setting, state, known, groups = functional.setting, functional.state, list(at_rest), []
    while left := [name for name in setting.reduced if name not in known]:
        depends_on = {name: rate_with(setting, state, known, name).names & set(left) for name in left}
        closed = [own for own in strong_components(depends_on) if all(depends_on[name] <= set(own) for name in own)]
        options = dict.fromkeys([*map(tuple, closed), *((name,) for name in left)])
        group = next((own for own in options if prover.shows(comes_to_rest(setting, state, known, own))), None)
        if group is None:
            return None
        groups.append(group)
        known += group
    return tuple(groups)
