"""One hypothesis of a theorem, in a form that exact arithmetic can settle."""

from dataclasses import dataclass
from typing import Literal

from wabah.checker.signs import Fact
from wabah.model.expression import Expr


@dataclass(frozen=True)
class Obligation:
    """The `target` is zero, non-negative or positive wherever it is defined: for all non-negative classes that meet
    the `facts`, and all positive parameters that meet the certificate's hypotheses.

    The classes named `positive` are so, now and earlier. That and the facts are taken on trust, so the theorem must
    be true with a hypothesis that is known only where they hold. The `label` is for whoever looks into a failure.
    """

    label: str
    target: Expr
    sign: Literal["zero", "nonnegative", "positive"]
    facts: tuple[Fact, ...] = ()
    positive: frozenset[str] = frozenset()
