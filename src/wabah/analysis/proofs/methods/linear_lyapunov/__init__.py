"""Global stability of the disease-free state, by a linear Lyapunov function (Shuai and van den Driessche 2013).

Write the infected classes as x' = (F - V) x - f(x, y), where F and V are taken at a state y = Y of the uninfected
classes. If infection is at its worst at Y, then f >= 0, and L = w . x has L' <= -m . x with the margins m = w (V - F).
So weights w >= 0 with margins m >= 0 give a Lyapunov function, and LaSalle's principle does the rest.

With Y the disease-free state, the margins are multiples of 1 - R0. The search tries, in this order:

1. that Y, on the region of the theorem on boundedness;
2. a smaller region, in which each class at risk is at most its value in Y, for that Y or a higher one;
3. the same without the removals that saturate, such as limited treatment;
4. a Y with a whole population in one class at risk.

The later ones give a stricter condition than R0 < 1.

`working.py` writes the proof out, with the function from `weights.py` and its rate from `decline.py`.

Source: Shuai, Z. and van den Driessche, P. (2013). Global stability of infectious disease models using Lyapunov
functions. SIAM Journal on Applied Mathematics 73, 1513--1532.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from wabah.algebra.graphs import diagonal_blocks
from wabah.algebra.matrices import Matrix, solve
from wabah.algebra.rational import Field, Rational
from wabah.analysis.proofs.lasalle import find_groups
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.linear_lyapunov.working import Working
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.checker.certificate import Certificate
from wabah.checker.setting import State
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.checker.theorems.linear_lyapunov import LinearFunction
from wabah.messages import message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ZERO, Expr, add

ByClass = dict[str, Expr]


class LinearLyapunov(GlobalStabilityMethod[LinearFunction]):
    name = message("a Lyapunov function")

    def applies(self, problem: Problem) -> bool:
        if not problem.is_ordinary or problem.state is None or problem.linear is None:
            return False
        return problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[LinearFunction] | None:
        prover, state, linear, compact = problem.prover, problem.state, problem.linear, problem.compact_region()
        assert state is not None and linear is not None and compact is not None
        positivity, region = compact
        with prover.supposing(problem.hypotheses):
            for case in _worst_cases(prover, region, state, linear):
                for weights, margins in _weights_and_margins(prover, case, linear):
                    groups = find_groups(prover, state, list(margins))
                    if groups is None:
                        continue
                    theorem = LinearFunction(
                        prover.setting, state, positivity, case.region, weights, margins, groups, case.state
                    )
                    if certificate := prover.certify(theorem):
                        return certificate
        return None

    def steps(self, proof: Proof[LinearFunction]) -> list[Step]:
        return Working(proof).steps()


class _WorstCase(NamedTuple):
    """A region, and the state Y in it at which infection is taken to be worst."""

    region: Region
    state: State
    without_saturating_removals: bool = False


def _worst_cases(prover: Prover, region: Region, state: State, linear: Linearisation) -> Iterator[_WorstCase]:
    """In the order of the list above."""
    cases = [_WorstCase(region, state)]
    yield cases[0]

    in_infected_rates = frozenset[str]().union(*(prover.setting.rates[name].names for name in linear.classes))
    at_risk = [name for name, value in state.items() if value != ZERO and name in in_infected_rates]
    higher = {**state, **{name: _balance(prover, name, linear) or state[name] for name in at_risk}}
    for worst in [state] if higher == state else [state, higher]:
        smaller = _capped_together(prover, region, worst, at_risk) or _capped_in_turn(prover, region, worst, at_risk)
        if smaller:
            cases.append(_WorstCase(smaller, worst))
            yield cases[-1]

    saturates = any(_saturating_removals(prover, name) for name in linear.classes)
    if saturates:
        for case in cases:
            yield case._replace(without_saturating_removals=True)

    for bound in region.upper_bounds:
        members = [name for name in at_risk if name in bound.classes]
        if len(members) > 1:
            for name in members:
                yield _WorstCase(region, {**state, **dict.fromkeys(members, ZERO), name: bound.limit}, saturates)


def _balance(prover: Prover, name: str, linear: Linearisation) -> Expr | None:
    """The level above which contact takes more from a class than recovery gives back."""
    for infected in linear.classes:
        slope = derivative(prover.setting.rates[name], infected)
        gain, loss = substitute(slope, {name: ZERO}), -derivative(slope, name)
        if gain != ZERO and loss != ZERO and prover.setting.is_constant(gain / loss):
            return prover.simplified(gain / loss)
    return None


def _slopes(prover: Prover, name: str, worst: State, at_risk: Sequence[str]) -> ByClass:
    """Of the rate of one class in each class at risk, at Y."""
    return {other: substitute(derivative(prover.setting.rates[name], other), worst) for other in at_risk}


def _capped_together(prover: Prover, region: Region, worst: State, at_risk: Sequence[str]) -> Region | None:
    """All in one stage, each at the rate at which it falls when all are too large in the same proportion."""
    caps = []
    for name in at_risk:
        change = add(slope * worst[other] for other, slope in _slopes(prover, name, worst, at_risk).items())
        caps.append(Bound((name,), worst[name], prover.simplified(-change / worst[name]), stage=len(region.bounds)))
    if any(cap.rate == ZERO for cap in caps):
        return None
    capped = Region(prover.setting, (*region.bounds, *caps))
    return capped if prover.shows(obligation for cap in caps for obligation in capped.of_bound(cap)) else None


def _capped_in_turn(prover: Prover, region: Region, worst: State, at_risk: Sequence[str]) -> Region | None:
    """Each in a stage of its own, so that it may lean on those before it."""
    left = list(at_risk)
    while left:
        for name in left:
            if capped := _with_cap(prover, region, name, worst, at_risk):
                region = capped
                left.remove(name)
                break
        else:
            return None
    return region


def _with_cap(prover: Prover, region: Region, name: str, worst: State, at_risk: Sequence[str]) -> Region | None:
    """The class falls at its own rate of loss. If the rest of its population feeds it, it also falls as that does."""
    slopes = _slopes(prover, name, worst, at_risk)
    gains = [ZERO, *(slope for other, slope in slopes.items() if other != name)]
    for rate in dict.fromkeys(gain - slopes[name] for gain in gains):
        cap = Bound((name,), worst[name], prover.simplified(rate), stage=len(region.bounds))
        capped = Region(prover.setting, (*region.bounds, cap))
        if cap.rate != ZERO and prover.shows(capped.of_bound(cap)):
            return capped
    return None


def _saturating_removals(prover: Prover, name: str) -> list[Expr]:
    """The ways out of a class whose rate per head falls as it fills."""
    outflows = (term for term in prover.system.flows.terms[name] if not term.is_inflow)
    return [prover.in_setting(term.value) for term in outflows if term.product.below and term.classes == {name}]


def _v_minus_f(prover: Prover, case: _WorstCase, linear: Linearisation) -> list[list[Expr]]:
    rows = [
        [substitute(prover.in_setting(v - f), case.state) for v, f in zip(v_row, f_row, strict=True)]
        for v_row, f_row in zip(linear.transitions, linear.new, strict=True)
    ]
    if case.without_saturating_removals:
        for i, name in enumerate(linear.classes):
            rows[i][i] += substitute(derivative(add(_saturating_removals(prover, name)), name), case.state)
    return rows


def _weights_and_margins(prover: Prover, case: _WorstCase, linear: Linearisation) -> Iterator[tuple[ByClass, ByClass]]:
    """Solutions of m = w (V - F). Some classes get the weight 1, and the others the margin 0: first all those that
    receive infections, and then one of them in each block. At the given values, all margins may be 1 instead."""
    rows = _v_minus_f(prover, case, linear)
    algebra = Field([entry for row in rows for entry in row], prover.budget, prover.system.model.parameters)
    columns: Matrix = [list(map(algebra, column)) for column in zip(*rows, strict=True)]
    indices, receiving = range(len(columns)), linear.receiving
    blocks = diagonal_blocks(len(columns), lambda i, j: bool(columns[i][j]))
    one_in_each_block = [next(i for i in block if i in receiving) for block in blocks if set(block) & set(receiving)]

    def written(values: Mapping[int, Rational]) -> ByClass:
        notation = prover.system.notation
        shorten = notation.shortener(algebra)
        return {linear.classes[i]: notation.unabbreviated(shorten(values[i])) for i in sorted(values) if values[i]}

    for chosen in dict.fromkeys([tuple(receiving), tuple(one_in_each_block)]):
        others = [i for i in indices if i not in chosen]
        right_side = [[-sum((columns[j][k] for k in chosen), algebra.zero)] for j in others]
        solved = solve([[columns[j][i] for i in others] for j in others], right_side)
        weights = dict.fromkeys(chosen, algebra.one) | {i: row[0] for i, row in zip(others, solved, strict=True)}
        margins = {k: sum((columns[k][i] * weights[i] for i in indices), algebra.zero) for k in chosen}
        if chosen and all(margins.values()):
            yield written(weights), written(margins)
    if prover.at_values:
        solved = solve(columns, [[algebra.one] for _ in indices])
        yield written({i: row[0] for i, row in enumerate(solved)}), written(dict.fromkeys(indices, algebra.one))
