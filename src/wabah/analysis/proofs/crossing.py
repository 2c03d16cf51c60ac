"""Where R0 crosses 1, as a theorem on the centre manifold needs it."""

from collections.abc import Mapping
from dataclasses import dataclass

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.threshold import Threshold
from wabah.checker.setting import State
from wabah.model.expression import Expr


@dataclass(frozen=True)
class Crossing:
    """R0 = 1 where the `parameter` has its `critical` value. The Jacobian at the disease-free `state` then has these
    null vectors."""

    parameter: str
    critical: Expr
    state: State
    right: Mapping[str, Expr]
    left: Mapping[str, Expr]


def forward_crossing(prover: Prover, r0: Reproduction, threshold: Threshold | None) -> Crossing | None:
    """None unless it has formulas, and is forward: always, or on a condition in the parameters that the values meet."""
    if threshold is None or threshold.direction != "forward" or r0.form is None:
        return None
    formulas, critical = threshold.formulas, r0.threshold_formulas.get(threshold.parameter)
    if formulas is None or critical is None:
        return None
    condition = formulas.condition
    if not formulas.always and (condition is None or not condition.names.isdisjoint(formulas.where)):
        return None

    def in_setting(values: Mapping[str, Expr]) -> dict[str, Expr]:
        return prover.state(ClosedState(values, formulas.where))

    (value,) = in_setting({threshold.parameter: critical}).values()
    return Crossing(
        threshold.parameter, value, prover.state(r0.form), *map(in_setting, (formulas.right, formulas.left))
    )
