"""Solving the equations at rest for everything but one unknown.

Each class or force is solved from its own equation. Those that depend on each other form a stage, which must be linear.
"""

from collections.abc import Mapping
from graphlib import TopologicalSorter

from wabah.algebra.graphs import strong_components
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Field, Poly, Rational
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.prover import Prover
from wabah.checker.setting import SCALE
from wabah.checker.theorems.one_endemic_state import Reduction, Z, equations_at_rest
from wabah.model.calculus import jacobian, substitute
from wabah.model.expression import ZERO, Expr, invert, multiply, names_in, number


def linear_stages(equations: Mapping[str, Expr], unknown: str) -> tuple[tuple[str, ...], ...] | None:
    """Each after those on which it depends. None if the form of one shows it not to be linear."""
    others = [name for name in equations if name != unknown]
    needs = {name: [other for other in others if other in equations[name].names] for name in others}
    stage_of = {name: tuple(stage) for stage in strong_components(needs) for name in stage}
    before = {
        stage: [stage_of[other] for name in stage for other in needs[name] if other not in stage]
        for stage in stage_of.values()
    }
    for stage in before:
        slopes = jacobian([equations[name] for name in stage], stage)
        if not names_in(slope for row in slopes for slope in row).isdisjoint(stage):
            return None
    return tuple(TopologicalSorter(before).static_order())


class Elimination:
    """It raises ZeroDivisionError if a stage is singular."""

    def __init__(
        self,
        prover: Prover,
        forces: Mapping[str, Expr],
        rewritten: Mapping[str, Expr],
        unknown: str,
        stages: tuple[tuple[str, ...], ...],
    ) -> None:
        self._prover = prover
        equations = equations_at_rest(prover.setting, forces, rewritten)
        self.algebra = algebra = Field([*equations.values(), Z], prover.budget, prover.system.model.parameters)
        values = {unknown: Z}
        for stage in stages:
            own = [substitute(equations[name], values) for name in stage]
            matrix = [list(map(algebra, row)) for row in jacobian(own, stage)]
            right = [[-algebra(substitute(equation, dict.fromkeys(stage, ZERO)))] for equation in own]
            values |= {name: self.written(x) for name, (x,) in zip(stage, solve(matrix, right), strict=True)}
        self.reduction = Reduction(forces, rewritten, unknown, stages, values)
        # The equation of the unknown, over -z.
        self.remainder = -algebra(substitute(equations[unknown], values)) / algebra.variable(SCALE)

    def written(self, value: Rational) -> Expr:
        """In factors, each turned so that it is positive at a sample."""
        if not value:
            return ZERO
        (top, above), (bottom, below) = self._factors(value.above), self._factors(value.below)
        return multiply([top / bottom, *above, *map(invert, below)])

    def _factors(self, poly: Poly) -> tuple[Expr, list[Expr]]:
        scale, factors = self.algebra.factor(poly)
        written = []
        for factor, order in factors:
            sign = self.sign_at_a_sample(factor)
            scale *= sign**order
            written += [self.algebra.written_out(factor * sign)] * order
        return number(as_fraction(scale)), written

    def sign_at_a_sample(self, poly: Poly) -> int:
        signs = {1 if c > 0 else -1 for c in poly.coeffs()}
        if len(signs) == 1:
            return signs.pop()
        return -1 if self._prover.value_of(self.algebra.written_out(poly)) < 0 else 1
