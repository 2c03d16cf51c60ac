"""What either way of deriving the rate of a Volterra function gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wabah.analysis.proofs.steps import Step
from wabah.checker.volterra import Powers
from wabah.model.expression import Expr


@dataclass(frozen=True)
class Derivation:
    """The `steps` run from the function to the display that shows its rate not to be positive."""

    steps: Sequence[Step]
    # The ratios y of the terms g(y) in that display, and the equations that its squares give where they vanish.
    arguments: Sequence[Powers]
    squares: Mapping[Expr, Expr]
    # The symbols that the steps use, among which are the ratios that need to be defined.
    names: frozenset[str]
