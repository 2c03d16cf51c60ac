"""Products of powers of positive functions, as multipliers for Dulac's criterion and its form in three dimensions."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from wabah.analysis.proofs.methods.geometric.trials import Trials
from wabah.analysis.proofs.problem import Problem
from wabah.checker.slopes import Drift, slope
from wabah.model.expression import Expr, number, split_product, symbol
from wabah.model.terms import canonical

_MOST_FACTORS = 6


def populations(problem: Problem) -> list[Expr]:
    """The classes of the block, and the removed classes that are functions of those, which the strict facts give."""
    removed = [fact.value for fact in problem.on_the_attractor if fact.strict]
    return [*map(symbol, problem.prover.setting.reduced), *removed]


def positive_factors(problem: Problem) -> list[Expr]:
    """The populations, and the divisors and exponentials in the rates."""
    setting, factors = problem.prover.setting, populations(problem)
    for node in (node for rate in setting.reduced.values() for node in rate.walk()):
        if node.op == "exp":
            factors.append(node)
        elif node.op == "inv":
            factors += [part.args[0] if part.op == "pow" else part for part in split_product(node.args[0])[1]]
    distinct = {canonical(factor): factor for factor in factors if not setting.is_constant(factor)}
    return list(distinct.values())[:_MOST_FACTORS]


class Multipliers:
    """Each product B of the factors to the powers -1, 0 and 1, the simplest first. `rates` has a row of B'/B for each,
    at the points of the trials."""

    def __init__(self, problem: Problem, factors: Sequence[Expr], trials: Trials) -> None:
        rates, infected = problem.prover.setting.reduced, problem.system.infected
        self._factors = factors
        costs = [1 if factor.name in infected else 2 for factor in factors]

        def cost(powers: Sequence[int]) -> int:
            return sum(own * abs(power) + (power > 0) for own, power in zip(costs, powers, strict=True))

        self._powers = sorted(product((0, -1, 1), repeat=len(factors)), key=cost)
        self.rates = np.array(self._powers) @ trials([slope(factor, rates) / factor for factor in factors])

    def drift(self, k: int) -> Drift:
        pairs = zip(self._powers[k], self._factors, strict=True)
        return Drift(tuple((number(power), factor) for power, factor in pairs if power))
