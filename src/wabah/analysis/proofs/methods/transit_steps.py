"""Those who are in transit in a model with a delay, as a proof of boundedness defines them."""

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import Foretold, Let, Step, applied, chain, display, rate
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.invariant_region import Bound, Region, Transit
from wabah.messages import message
from wabah.model.expression import TIME, ZERO, Expr, call, symbol


class InTransit:
    def __init__(self, proof: Proof, region: Region) -> None:
        self._proof, self._setting = proof, region.setting
        every = [(bound, transit) for bound in region.bounds for transit in bound.in_transit]
        self._subscripts = {own: k if len(every) > 1 else "" for k, own in enumerate(every, 1)}
        self._flows: dict[Expr, Expr] = {}

    def of(self, bound: Bound) -> dict[Expr, Transit]:
        """By the symbol Z of each."""
        found = {}
        for transit in bound.in_transit:
            name = self._proof.letter(Role.IN_TRANSIT, self._subscripts[bound, transit])
            self._flows[name] = self._proof.letter(Role.FLOW, self._subscripts[bound, transit])
            found[name] = transit
        return found

    def definition(self, name: Expr, transit: Transit) -> list[Step]:
        """The integral Z has no formula in the classes. It is a number that is not negative, with a known rate."""
        flow, now, earlier = self._flows[name], symbol(TIME), self._proof.letter(Role.EARLIER_TIME)
        unknown, loss = symbol(f"{name} in transit"), self._proof.short(transit.loss)
        balance = transit.flow - transit.arrivals(self._setting)
        return [
            Foretold(rate(name), balance - transit.loss * unknown),
            Foretold(name, unknown),
            message(
                "Let {flow}, and let {name} count those in transit: it is the integral of {integrand} over {variable}, "
                "from {start} to {now}. Then {sign}, and",
                flow=Let(flow, transit.flow),
                name=applied(name, now),
                integrand=call("exp", -loss * (now - earlier)) * applied(flow, earlier),
                variable=earlier,
                start=now - transit.delay,
                now=now,
                sign=Hypothesis(name, ">=", ZERO),
            ),
            display(chain(rate(name), ("=", balance - loss * name))),
        ]
