"""What a theorem on one block must show, in a proof that goes by the attractor.

`theorems/blocks.py` reduces the global stability of an endemic state to one such theorem for each block.
"""

# not prose: the labels and failures are for whoever writes a method

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, final

from wabah.checker.arithmetic import require
from wabah.checker.certificate import Theorem
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State
from wabah.checker.signs import Fact
from wabah.model.calculus import substitute


@dataclass(frozen=True)
class PointAttractor(Theorem):
    """The attractor of the system x' = `setting.reduced` is one point.

    A theorem may take the following for granted, since whoever uses it must show them:

    A1. The system has a convex, positively invariant set of positive states, with a compact global attractor. That is
        connected, and is made of all the solutions that stay in a compact subset for all time, past and future.
    A2. On the attractor the `facts` hold, and every class is positive, as `setting.domain` knows. That includes the
        removed classes, so a Lyapunov function may use their logarithms.
    A3. Near the attractor the rates are defined and continuously differentiable.
    A4. The `state`, if there is one, lies in the attractor. It may be written in symbols for the values at rest.

    Verified here: the system is autonomous, with no delay unless the theorem `allows_delays`, and the state is an
    equilibrium. Earlier blocks are at rest, so their classes stand in the rates as positive constants.
    """

    allows_delays: ClassVar[bool] = False

    state: State | None
    facts: tuple[Fact, ...]

    @final
    def obligations(self) -> Iterator[Obligation]:
        self.setting.require_autonomous(delays_allowed=True)
        require(self.allows_delays or not has_delay(self.setting), "a rate has a delay")
        if self.state is not None:
            is_whole = self.state.keys() == set(self.setting.classes)
            require(is_whole and all(map(self.setting.is_constant, self.state.values())), "not a state")
            for name, rate in self.setting.reduced.items():
                yield Obligation(f"{name} is at rest", substitute(rate, self.state), "zero")
        yield from self.argument()

    @abstractmethod
    def argument(self) -> Iterator[Obligation]:
        """The theorem's own hypotheses."""


def has_delay(block: Setting) -> bool:
    """In the block itself, whatever the rest of the model has."""
    return any("lag" in rate.ops for rate in block.reduced.values())
