"""A method for one block of a proof that goes by the attractor. `methods/blocks` poses its problems."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.attractor import PointAttractor
from wabah.messages import Message, message

BlockTheorem = TypeVar("BlockTheorem", bound=PointAttractor)


class BlockMethod(Method[BlockTheorem]):
    """It has only `name`, `applies`, `search` and `steps` to write.

    The block is `problem.prover.setting.reduced`, and `problem.on_the_attractor` has the facts for its theorem. The
    search supposes `problem.hypotheses`. The steps follow a display of the block's equations, and end by saying that
    the attractor is one point.
    """

    # If so, `problem.state` is a positive equilibrium. For all parameters it is in symbols such as S_star, and its
    # relations have been solved for some of them and for some parameters, which `setting.given` then has. At the given
    # values it is exact, or None if it is irrational. If not, the state is None.
    needs_a_state: ClassVar[bool] = False
    # If so, it gets the problem for all parameters in place of one whose state is irrational.
    needs_an_exact_state: ClassVar[bool] = False

    def start(self, proof: Proof[BlockTheorem]) -> list[Hypothesis]:
        return []

    def statement(self, proof: Proof[BlockTheorem], start: Sequence[Hypothesis]) -> Message:
        return message("the attractor is one point")

    def settles_its_subject(self, proof: Proof[BlockTheorem]) -> bool:
        return True
