"""The linear terms in the absent classes y.

To first order in y, the rate of W = V + sum of u y exceeds that of V on the face by the sum of c_k(x) y_k, where each
c_k is linear in the weights u. That no c_k depends on x fixes the weights of the classes that new cases enter. Each
other weight is chosen to make its own c_k zero, as in Shuai and van den Driessche (2013). The c_k that are left, with
their signs changed, are the margins.
"""

from collections.abc import Iterator, Sequence

from wabah.algebra.matrices import row_reduce
from wabah.algebra.rational import Field, Rational
from wabah.analysis.proofs.pencil import by_monomial
from wabah.analysis.proofs.prover import Prover
from wabah.checker.face import OnTheFace
from wabah.checker.theorems.exclusion import rate_off_the_face
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ZERO, Expr, symbol


def linear_terms(prover: Prover, function: OnTheFace, absent: Sequence[str]) -> tuple[dict[str, Expr], dict[str, Expr]]:
    """The weights and the margins that are not 0. Where the terms cannot all cancel, their signs will show it."""
    unknowns = {name: symbol(f"weight of {name}") for name in absent}  # not prose
    rate, present = rate_off_the_face(prover.setting, function, unknowns), list(function.setting.reduced)
    slopes = {name: substitute(derivative(rate, name), dict.fromkeys(absent, ZERO)) for name in absent}
    at_rest = {name: substitute(slope, function.state) for name, slope in slopes.items()}
    nodes = [*slopes.values(), *at_rest.values(), *unknowns.values()]
    algebra = Field(nodes, prover.budget, prover.system.model.parameters)
    indices = [algebra.index[unknown.name] for unknown in unknowns.values()]

    def row(equation: Rational) -> list[Rational]:
        linear = equation.above
        constant = linear.subs(dict.fromkeys(indices, 0))
        return [*(algebra.whole(linear.derivative(index)) for index in indices), -algebra.whole(constant)]

    def cancellations() -> Iterator[Rational]:
        for name in absent:
            yield from by_monomial(algebra(slopes[name]) - algebra(at_rest[name]), present).values()

    rows, entered = row_reduce(list(map(row, cancellations())), len(absent))
    others = [row(algebra(at_rest[name])) for k, name in enumerate(absent) if k not in entered]
    rows, pivots = row_reduce([*rows[: len(entered)], *others], len(absent))
    solution = dict.fromkeys(indices, algebra.zero) | {
        indices[k]: own[-1] for k, own in zip(pivots, rows, strict=False)
    }
    margins = {name: -algebra(value).at(solution) for name, value in at_rest.items()}

    def written(values: dict[str, Rational]) -> dict[str, Expr]:
        kept = {name: value for name, value in values.items() if value}
        return {name: algebra.written_out(own.above) / algebra.written_out(own.below) for name, own in kept.items()}

    return written(dict(zip(absent, solution.values(), strict=True))), written(margins)
