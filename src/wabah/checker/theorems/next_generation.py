"""R0 = 1 is the threshold of local stability (van den Driessche and Watmough 2002).

Theorem. Let x* be an equilibrium of x' = f(x), where f is continuously differentiable. With the infected classes first,
suppose that:

  T1. The Jacobian of the reduced system at x* is block triangular:  [ F - V   0  ]
                                                                     [   J3    J4 ]
  T2. F has no negative entry.
  T3. V is a nonsingular M-matrix.
  T4. Every eigenvalue of J4 has a negative real part.

Let R0 be the spectral radius of F V^-1. Then x* is asymptotically stable on its level set if R0 < 1, and unstable if
R0 > 1. So here "R0 < 1" is a part of the conclusion, and is not among the hypotheses of the certificate.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.matrices import Factors, Matrix, is_m_matrix, is_stable, linearised
from wabah.checker.obligation import Obligation
from wabah.checker.setting import are_distinct_among
from wabah.checker.stability import LocallyStable
from wabah.model.expression import ZERO, Expr


@dataclass(frozen=True)
class ThresholdAtOne(LocallyStable):
    infected: tuple[str, ...]
    # F. It fixes V, which is F less the infected block of the Jacobian.
    new: Matrix
    # Those of det(sI - J4).
    factors: Factors

    def argument(self) -> Iterator[Obligation]:
        setting, names, size = self.setting, list(self.setting.reduced), len(self.infected)
        require(are_distinct_among(self.infected, names), "not a set of classes")
        require(len(self.new) == size and all(len(row) == size for row in self.new), "F is malformed")
        entries = [entry for row in self.new for entry in row]
        setting.require_constant(*entries)
        jacobian = linearised(setting, self.state, self.allows_delays)
        infected = [names.index(name) for name in self.infected]
        others = [i for i in range(len(names)) if i not in infected]
        for i in infected:  # T1
            for j in others:
                yield Obligation("the Jacobian is block triangular", jacobian[i][j], "zero")
        for entry in entries:  # T2
            if entry != ZERO:
                yield Obligation("an entry of F", entry, "nonnegative")
        yield from is_m_matrix("V", self.transitions())  # T3
        yield from is_stable(setting, [[jacobian[i][j] for j in others] for i in others], self.factors)  # T4

    def transitions(self) -> list[list[Expr]]:
        """V."""
        jacobian, names = linearised(self.setting, self.state, self.allows_delays), list(self.setting.reduced)
        infected = list(enumerate(names.index(name) for name in self.infected))
        return [[self.new[i][j] - jacobian[row][column] for j, column in infected] for i, row in infected]
