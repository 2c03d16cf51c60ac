"""The flows of a system with delays, in the ratios of its readings to their values at rest.

Each earlier value, such as I(t - tau), counts as one more class. The flows are in the model's letters and in symbols
such as S*. One flow of each class is written as what the others leave of it, which is the relation at the equilibrium:

    S' = A - beta S I(t - tau) - mu S      has the flows      beta S* I* + mu S*,   -beta S* I*,   -mu S*.
"""

from collections.abc import Mapping, Sequence

from wabah.analysis.proofs.methods.volterra_lyapunov.flows import Flows, Terms, product_of
from wabah.checker.delays import readings_in, with_readings
from wabah.checker.functional import Ratio
from wabah.checker.volterra import Powers
from wabah.model.calculus import delayed, substitute, without_lags
from wabah.model.expression import ZERO, Expr, add, split_product, summands, symbol


class DelayedFlows(Flows):
    """`present` are the classes that have a rate, and `readings` has what the name of any class stands for."""

    def __init__(self, rates: Mapping[str, Expr], stars: Mapping[str, Expr]) -> None:
        found = dict.fromkeys(x for rate in rates.values() for x in readings_in(rate, rates) if x.op == "lag")
        # No model can use a name with a space.
        earlier = {x: symbol(f"{x.name} earlier {k}") for k, x in enumerate(found)}  # not prose
        self.present = list(rates)
        self.readings = {name: symbol(name) for name in rates} | {own.name: x for x, own in earlier.items()}
        # An integral over the past brings in the present value of each delayed flow, so those need their bases too.
        at_present = add(without_lags(term) for rate in rates.values() for term in summands(rate) if "lag" in term.ops)
        with_names = {name: with_readings(rate, earlier) for name, rate in rates.items()}
        with_names |= {own.name: ZERO if k else at_present for k, own in enumerate(earlier.values())}
        super().__init__(with_names, {name: stars[x.name] for name, x in self.readings.items()})
        for name in rates:
            self.of[name] = self._in_balance(name, self.of[name])

    def _in_balance(self, name: str, flows: Terms[Expr]) -> Terms[Expr]:
        """The flow to go is one that is alone on its side, so that the others add up to it."""
        if not (flows := {y: flow for y, flow in flows.items() if flow != ZERO}):
            return {}
        inflows = [y for y, flow in flows.items() if split_product(summands(flow)[0])[0] > 0]
        outflows = [y for y in flows if y not in inflows]
        if len(inflows) == 1 and (inflows == [self.one] or len(outflows) > 1):
            chosen = inflows[0]
        else:
            chosen = self.unit(name) if self.unit(name) in flows else (outflows or inflows)[0]
        return flows | {chosen: -add(flow for y, flow in flows.items() if y != chosen)}

    def delay_of(self, y: Powers) -> Expr | None:
        """The one delay that all the readings in a ratio have, if they do."""
        delays = {self.readings[name].args for name in self.depends_on(y)}
        return next(iter(delays))[0] if len(delays) == 1 and () not in delays else None

    def at_present(self, y: Powers) -> Powers:
        """The same ratio without its delays."""
        now, found = {name: symbol(x.name) for name, x in self.readings.items()}, self.one
        for base, power in zip(self.bases, y, strict=True):
            if power:
                found = product_of(found, tuple(power * p for p in self.unit(substitute(base, now))))
        return found

    def divides_by_the_past(self, ratios: Sequence[Powers]) -> bool:
        return any(power < 0 for y in ratios for power in y[len(self.present) : len(self.classes)])

    def ratio(self, y: Powers) -> Ratio:
        return tuple((self._base(k), power) for k, power in enumerate(y) if power)

    def _base(self, index: int) -> Expr:
        """In the readings. One with a single delay is written as its present value is."""
        unit = self.unit(self.bases[index])
        if (delay := self.delay_of(unit)) is None:
            return substitute(self.bases[index], self.readings, fold=False)
        return delayed(self.bases[self.at_present(unit).index(1)], set(self.present), delay)
