"""Those who are in transit in a model with a delay, as a proof of boundedness defines them."""

from dataclasses import replace

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import Foretold, Let, Step, applied, chain, display, rate
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.invariant_region import Bound, Region, Transit
from wabah.messages import message
from wabah.model.expression import TIME, ZERO, Expr, symbol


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
        unknown, loss = symbol(f"{name} in transit"), self._proof.short(transit.loss)  # not prose
        arrivals = transit.arrivals(self._setting)
        if transit.is_linear:
            arrivals = self._proof.short(arrivals)
        balance = transit.flow - arrivals
        # A linear kernel falls at the rate d even where it is below 1, so more is lost than d Z.
        more = symbol(f"{name} lost besides")  # not prose
        lost = transit.loss * (unknown + more if transit.is_linear else unknown)
        relation: Relation = "<=" if transit.is_linear else "="
        return [
            Foretold(rate(name), balance - lost),
            Foretold(name, unknown),
            message(
                "Let {flow}, and let {name} count those in transit: it is the integral of {integrand} over {variable}, "
                "from {start} to {now}. Then {sign}, and",
                flow=Let(flow, transit.flow),
                name=applied(name, now),
                integrand=replace(transit, loss=loss).kernel(now - earlier) * applied(flow, earlier),
                variable=earlier,
                start=now - transit.delay,
                now=now,
                sign=Hypothesis(name, ">=", ZERO),
            ),
            display(chain(rate(name), (relation, balance - loss * name))),
        ]
