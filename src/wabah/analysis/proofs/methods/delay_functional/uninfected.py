"""What Volterra's terms in the uninfected classes give in L' when no one is infected.

A class that is on its own, as in S' = A - mu S, gives the square -mu (S - S0)^2/S. Classes that feed one another give a
sum of terms h(y), as at an endemic state. One that is delayed has a positive coefficient, and an integral over the past
puts its present value in its place.
"""

from dataclasses import replace

from wabah.analysis.proofs.methods.delay_functional.flows import DelayedFlows
from wabah.analysis.proofs.methods.volterra_lyapunov.flows import quotient_of, total_of
from wabah.analysis.proofs.prover import Prover
from wabah.checker.delays import readings_in
from wabah.checker.functional import Functional, Past, Product, own_ratio
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, names_in, symbol


def without_infection(prover: Prover, functional: Functional) -> Functional | None:
    """With those terms. None if a Volterra class is fed by a positive class that has no term."""
    setting, state = functional.setting, functional.state
    empty = {name: ZERO for name in setting.reduced if state[name] == ZERO}
    rates = {name: substitute(setting.reduced[name], empty) for name in functional.volterra_classes}
    if not names_in(rates.values()) & setting.reduced.keys() <= rates.keys():
        return None
    if any(readings_in(rate, rates) != [symbol(name)] for name, rate in rates.items()):
        return _feeding_one_another(prover, functional, rates)
    squares = [_square(prover, functional, name, rate) for name, rate in rates.items()]
    return replace(functional, products=dict(filter(None, squares))) if all(squares) else None


def _square(prover: Prover, functional: Functional, name: str, rate: Expr) -> tuple[Product, Expr] | None:
    """For a constant inflow, or else for logistic growth."""
    rest, x = functional.state[name], symbol(name)
    for y, factor in ((own_ratio(name, -1), ONE), ((), rest / x)):
        coefficient = prover.simplified(functional.weights[name] * rest * factor * rate / (rest - x))
        if functional.setting.is_constant(coefficient):
            return Product(x, y, own_ratio(name), own_ratio(name)), coefficient
    return None


def _feeding_one_another(prover: Prover, functional: Functional, rates: dict[str, Expr]) -> Functional:
    flows, terms = DelayedFlows(rates, functional.state), []
    for name in rates:
        for y, flow in flows.of[name].items():
            weighted = functional.weights[name] * flow
            terms += [{y: weighted}, {quotient_of(y, flows.unit(name)): -weighted}]
    past_ratios = {}
    for y, coefficient in total_of(*terms).items():
        if delay := flows.delay_of(y):
            past_ratios[Past(flows.ratio(flows.at_present(y)), delay)] = prover.simplified(coefficient)
            terms += [{y: -coefficient}, {flows.at_present(y): coefficient}]
    falling = {flows.ratio(y): prover.simplified(-own) for y, own in total_of(*terms).items() if any(y)}
    return replace(functional, past_ratios=past_ratios, volterra_terms={y: a for y, a in falling.items() if a != ZERO})
