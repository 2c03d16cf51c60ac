"""A linear block.

Theorem. Let y' = c - M y, where M is a constant, nonsingular M-matrix. Its eigenvalues have positive real parts, so the
only solution that is bounded for all time is the constant one, and the attractor is one point.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.attractor import PointAttractor
from wabah.checker.matrices import is_m_matrix
from wabah.checker.obligation import Obligation
from wabah.model.calculus import jacobian
from wabah.model.expression import Expr


@dataclass(frozen=True)
class StableLinearBlock(PointAttractor):
    def matrix(self) -> list[list[Expr]]:
        """M."""
        rates = self.setting.reduced
        return [[-entry for entry in row] for row in jacobian(list(rates.values()), list(rates))]

    def argument(self) -> Iterator[Obligation]:
        matrix = self.matrix()
        self.setting.require_constant(*(entry for row in matrix for entry in row))
        yield from is_m_matrix("M", matrix)
