"""Local stability, by linearisation and the Routh-Hurwitz test in the form of Liénard and Chipart.

Theorem. Let x* be an equilibrium of x' = f(x). Suppose that:

  H1. x* is non-negative.
  H2. f is continuously differentiable, and J is the Jacobian of the reduced system at x*.
  H3. det(sI - J) is a product of polynomials that each pass the test in `checker.matrices`.

Then every eigenvalue of J has a negative real part, and x* is asymptotically stable on its level set.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.matrices import Factors, is_stable, linearised
from wabah.checker.obligation import Obligation
from wabah.checker.stability import LocallyStable


@dataclass(frozen=True)
class StableJacobian(LocallyStable):
    factors: Factors

    def argument(self) -> Iterator[Obligation]:
        for name, value in self.state.items():  # H1
            yield Obligation(f"{name} at rest", value, "nonnegative")
        jacobian = linearised(self.setting, self.state)  # H2
        yield from is_stable(self.setting, jacobian, self.factors)  # H3
