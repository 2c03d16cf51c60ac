"""The search for a functional at the disease-free state.

Let A be the matrix of the infected classes there, without the delays. Weights w with w A = -m give the linear part of
L, and margins m that are multiples of 1 - R0. For each delayed inflow, the integral of that flow over the past puts
its present value in its place in L'. What is then left is the excess of infection when S > S0. There are two ways on:

1. Volterra's term in S cancels it. The functional then bounds every solution, and R0 = 1 is covered too.
2. S <= S0 holds on the limit set of a bounded solution, now and earlier.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from wabah.algebra.matrices import solve
from wabah.algebra.rational import Field
from wabah.analysis.proofs.methods.delay_functional.foundations import (
    as_proper,
    brought_to_rest,
    constant_loss,
    followers_in,
    without_the_region,
)
from wabah.analysis.proofs.methods.delay_functional.uninfected import without_infection
from wabah.analysis.proofs.problem import Problem
from wabah.checker.certificate import Certificate
from wabah.checker.delays import delays_in, slopes_at, stays_below, without_delays
from wabah.checker.functional import Functional
from wabah.checker.setting import at_present
from wabah.checker.theorems.delay_functional import ByFunctional, LinearFunctional
from wabah.model.calculus import derivative, substitute, without_lags
from wabah.model.expression import ZERO, Expr, add, split_product, symbol
from wabah.model.terms import distribute


class Search:
    def __init__(self, problem: Problem) -> None:
        assert problem.state is not None and problem.linear is not None
        self._problem, self._prover, self._state = problem, problem.prover, problem.state
        self._setting, self._followers = problem.prover.setting, followers_in(problem.prover)
        self._rates = {name: rate for name, rate in self._setting.reduced.items() if name not in self._followers}
        self._infected = [name for name in self._rates if name in problem.system.infected]
        self._others = [name for name in self._rates if name not in self._infected]
        linear = problem.linear
        self._receiving = [linear.classes[i] for i in linear.receiving if linear.classes[i] in self._infected]
        columns = zip(linear.classes, zip(*linear.new, strict=True), strict=True)
        self._infectious = [name for name, column in columns if name in self._infected and set(column) != {ZERO}]

    def run(self) -> Certificate[ByFunctional] | None:
        """The first theorem with no hypothesis of its own, or else the first with one."""
        if not self._receiving or any(self._state[name] != ZERO for name in self._infected):
            return None
        if self._needs_r0_above_one():
            return None
        functionals = list(self._linear_parts())
        for may_assume in (False, True):
            for way in (self._with_volterra_terms, self._in_the_region):
                for functional in functionals:
                    if certificate := way(functional, may_assume):
                        return certificate
        return None

    def _needs_r0_above_one(self) -> bool:
        """Whether what positivity supposes rules out R0 < 1, so that a theorem would be about no parameters."""
        below, prover = self._setting.domain(self._problem.r0.below), self._prover
        supposed = without_the_region(self._problem, ())
        return any(prover.witness_in(below, -fact.value, True, prover.budget) for fact in supposed)

    def _linear_parts(self) -> Iterator[Functional]:
        """Some classes get the weight 1, and the others the margin 0. At the given values, all margins may be 1."""
        prover, names = self._prover, self._infected
        matrix = without_delays(slopes_at(self._state, {name: self._rates[name] for name in names}))
        algebra = Field([entry for row in matrix for entry in row], prover.budget, prover.system.model.parameters)
        columns = {name: [algebra(row[j]) for row in matrix] for j, name in enumerate(names)}
        choices = [self._infectious if len(self._infectious) == 1 else [], self._receiving, self._receiving[:1]]
        solutions = []
        for chosen in dict.fromkeys(tuple(choice) for choice in choices if choice):
            others = [i for i, name in enumerate(names) if name not in chosen]
            right = [[-sum((columns[names[j]][names.index(k)] for k in chosen), algebra.zero)] for j in others]
            solved = solve([[columns[names[j]][i] for i in others] for j in others], right)
            solutions.append({names[i]: row[0] for i, row in zip(others, solved, strict=True)})
        if prover.at_values:
            solved = solve(list(columns.values()), [[-algebra.one] for _ in names])
            solutions = [{name: row[0] for name, row in zip(names, solved, strict=True)}, *solutions]
        shorten, written_out = prover.system.notation.shortener(algebra), prover.system.notation.unabbreviated
        for solution in solutions:
            weights = [solution.get(name, algebra.one) for name in names]
            # At the given values the margins are to stay 1, whatever the signs of the weights.
            scale = weights[names.index(self._receiving[0])] if not prover.at_values else algebra.one
            if not all(weights):
                continue
            weights = [weight / scale for weight in weights]
            margins = {
                name: -sum((entry * weight for entry, weight in zip(column, weights, strict=True)), algebra.zero)
                for name, column in columns.items()
            }
            yield Functional(
                self._setting,
                self._state,
                {name: written_out(shorten(weight)) for name, weight in zip(names, weights, strict=True)},
                margins={name: written_out(shorten(margin)) for name, margin in margins.items() if margin},
            )

    def _flows_as_they_are(self, weights: Mapping[str, Expr]) -> dict[Expr, Expr]:
        """For each delay, the inflows that have it. A factor without the delay is put at its rest."""
        flows: dict[Expr, Expr] = {}
        for name in self._infected:
            for term in distribute(self._rates[name], set(self._setting.classes)):
                delays = delays_in([term])
                if len(delays) == 1 and split_product(term)[0] > 0:
                    flow = weights[name] * without_lags(at_present(term, self._state))
                    flows[delays[0]] = flows.get(delays[0], ZERO) + flow
        return {delay: flow for delay, flow in flows.items() if substitute(flow, self._state) == ZERO != flow}

    def _linear_flows(self, weights: Mapping[str, Expr]) -> dict[Expr, Expr]:
        """The same to first order."""
        flows: dict[Expr, Expr] = {}
        for name, row in slopes_at(self._state, {name: self._rates[name] for name in self._infected}).items():
            for reading, entry in row.items():
                if reading.op == "lag" and entry != ZERO:
                    flow = self._prover.simplified(weights[name] * entry) * symbol(reading.name)
                    flows[reading.args[0]] = flows.get(reading.args[0], ZERO) + flow
        return flows

    def _with_volterra_terms(self, linear: Functional, may_assume: bool) -> Certificate[ByFunctional] | None:
        problem, prover = self._problem, self._prover
        if (found := self._with_the_uninfected(linear)) is None:
            return None
        functional, followers = found
        choices = [
            replace(functional, past_flows=self._flows_as_they_are(linear.weights)),
            replace(functional, past_flows=self._linear_flows(linear.weights)),
        ]
        if len(functional.volterra_classes) > 1:
            choices.append(replace(choices[0], is_shown_in_parts=True))
        for up_to_one in (True, False) if functional.volterra_classes else (False,):
            side = problem.r0.at_most if up_to_one else problem.r0.below
            with prover.supposing(without_the_region(problem, side), may_assume):
                for choice in choices:
                    candidate = replace(choice, margins_may_vanish=up_to_one)
                    theorem = as_proper(problem, candidate, followers | self._followers)
                    if prover.shows(theorem.argument()):
                        if whole := brought_to_rest(prover, candidate):
                            return prover.certify(replace(theorem, functional=whole))
                        break
        return None

    def _with_the_uninfected(self, linear: Functional) -> tuple[Functional, dict[str, Expr]] | None:
        """With a term for each class that infection acts on. Any other must be a follower, given with its loss."""
        prover, state = self._prover, self._state
        weights, margins, followers = dict(linear.weights), dict(linear.margins), {}
        for name in self._others:
            if weight := self._cancelling_weight(name, linear.weights):
                weights[name] = weight
                if state[name] == ZERO:
                    slope = substitute(derivative(without_lags(self._rates[name]), name), state)
                    margins[name] = prover.simplified(-weight * slope)
            elif loss := constant_loss(prover, name):
                followers[name] = loss
            else:
                return None
        in_order = {name: weights[name] for name in self._rates if name in weights}
        functional = without_infection(prover, replace(linear, weights=in_order, margins=margins))
        return None if functional is None else (functional, followers)

    def _cancelling_weight(self, name: str, weights: Mapping[str, Expr]) -> Expr | None:
        """With it, the term of an uninfected class S cancels the products (S - S0) I in L'."""
        prover, state, own = self._prover, self._state, without_lags(self._rates[name])
        gain = without_lags(add(weight * self._rates[other] for other, weight in weights.items()))
        # The term is w S if S0 = 0, and else has the slope w (S - S0)/S.
        response = derivative(own, name) if state[name] == ZERO else own / state[name]
        for cause in weights:
            if (loss := substitute(derivative(response, cause), state)) != ZERO:
                weight = prover.simplified(-substitute(derivative(derivative(gain, cause), name), state) / loss)
                return weight if prover.value_of(weight) > 0 else None
        return None

    def _in_the_region(self, linear: Functional, may_assume: bool) -> Certificate[ByFunctional] | None:
        problem, prover, compact = self._problem, self._prover, self._problem.compact_region()
        if compact is None:
            return None
        functional = replace(linear, past_flows=self._linear_flows(linear.weights))
        theorem = LinearFunctional(self._setting, self._state, *compact, functional)
        for capped in self._caps():
            with prover.supposing(problem.hypotheses, may_assume):
                candidate = replace(theorem, capped=capped)
                if not prover.shows(stays_below(self._setting, self._state, capped, theorem.facts_so_far())):
                    continue
                # A hypothesis that the decline itself asks for is better left to the next choice of caps.
                with prover.supposing((), may_assume and (bool(capped) or len(self._caps()) == 1)):
                    if prover.shows(candidate.argument()) and (whole := brought_to_rest(prover, functional)):
                        return prover.certify(replace(candidate, functional=whole))
        return None

    def _caps(self) -> Sequence[tuple[str, ...]]:
        """None, or the uninfected classes that are positive."""
        return list(dict.fromkeys([(), tuple(name for name in self._others if self._state[name] != ZERO)]))
