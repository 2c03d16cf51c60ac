"""Which weighted sums of classes to try, so that the contacts in their rates cancel.

A predator that gains c x y where its prey loses p x y takes the weight p/c, or the least such ratio if it has several
prey. Classes between which individuals simply move keep one weight.

Where only the young are crowded, their weight is so small that births are at most half the deaths of the adults.

A delayed gain exp(-d tau) F(t - tau) is the end of a flow F that left some time ago. With those in transit counted too,
it becomes the present gain F, and they die at the rate d. A gain with no such factor takes the death rate of its own
class for d, and the weights make up for that.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from wabah.algebra.graphs import reachable, strong_components
from wabah.algebra.rational import Rational, variables
from wabah.analysis.proofs.methods.comparison_terms import CONSTANT, RateTerms, Shape, Terms, combination
from wabah.analysis.proofs.prover import Prover
from wabah.checker.theorems.invariant_region import Transit
from wabah.model.calculus import delayed, without_lags
from wabah.model.expression import ONE, TIME, Expr, add, call, symbol


@dataclass(frozen=True)
class Sum:
    """The `terms` are those of its rate, with the flows of those `in_transit`. It has no `weights` if all are 1."""

    classes: tuple[str, ...]
    terms: Terms
    weights: tuple[Expr, ...] = ()
    in_transit: tuple[Transit, ...] = ()

    def weight(self, name: str) -> Expr:
        return self.weights[self.classes.index(name)] if self.weights else ONE


def _gathered(transits: Iterable[Transit], prover: Prover) -> tuple[Transit, ...]:
    """Those with one delay and one kernel, as one."""
    flows: dict[Transit, list[Expr]] = {}
    for transit in transits:
        flows.setdefault(replace(transit, flow=ONE), []).append(transit.flow)
    return tuple(replace(transit, flow=prover.simplified(add(parts))) for transit, parts in flows.items())


class Sums:
    def __init__(self, rates: RateTerms, is_bounded: Callable[[Shape], bool]) -> None:
        self._rates, self._algebra, self._prover, self._is_bounded = rates, rates.algebra, rates.prover, is_bounded

    def of(self, classes: tuple[str, ...]) -> Iterator[Sum]:
        """The plain sum, then a weighted one, and then one with those in transit."""
        yield Sum(classes, self._rates.of_sum(classes))
        own = {name: self._terms(name) for name in classes}
        if weighted := self._weighted(own, {}):
            yield weighted
        if self._prover.setting.has_delay:
            arriving = {name: self._with_transit(name) for name in classes}
            transits = {name: found for name, (_, found) in arriving.items() if found}
            if transits and (whole := self._weighted({name: own for name, (own, _) in arriving.items()}, transits)):
                yield whole
            if returning := self._with_returns(classes):
                yield returning

    def suppliers(self, name: str, bounded: set[str]) -> set[str]:
        """The classes that must be in a sum with this one: for each of its unbounded gains, one that loses by it."""
        found = set()
        for shape, c in self._with_transit(name)[0].items():
            if shape == CONSTANT or self._rates.is_nonnegative(-c) or self._is_bounded(shape):
                continue
            if shape.single_class:
                found.add(shape.single_class)
            elif losers := self._losers(shape):
                found.add(min(losers, key=lambda other: other not in bounded))
        return found

    def _terms(self, name: str) -> Terms:
        """A gain such as x y/(e + x) that no class loses by is taken as x y/e, if one loses by that."""
        rates, parts = self._rates, []
        for shape, c in rates.of_class[name].items():
            unsaturated = Shape(shape.factors)
            is_unmatched = shape.below != ONE and not self._losers(shape) and self._losers(unsaturated)
            if is_unmatched and rates.is_nonnegative(c) and (least := rates.of(shape.below).get(CONSTANT)):
                shape, c = unsaturated, c / least
            parts.append((c, {shape: self._algebra.one}))
        return combination(parts)

    def _losers(self, shape: Shape) -> list[str]:
        return [name for name, terms in self._rates.of_class.items() if self._loses(terms, shape)]

    def _loses(self, terms: Terms, shape: Shape) -> bool:
        return shape in terms and self._prover.value_of(self._rates.written(terms[shape])) < 0

    # Weights

    def _weighted(self, own: dict[str, Terms], transits: dict[str, list[Transit]]) -> Sum | None:
        """None if it is the plain sum."""
        weights = self._weights(own)
        is_weighted = any(weight != ONE for weight in weights.values())
        if not is_weighted and not transits:
            return None
        terms = self._rates.combined((self._algebra(weights[name]), own[name]) for name in own)
        weighted = (replace(one, flow=weights[name] * one.flow) for name, found in transits.items() for one in found)
        in_transit = _gathered(weighted, self._prover)
        return Sum(tuple(own), terms, tuple(weights[name] for name in own) if is_weighted else (), in_transit)

    def _is_crowded(self, name: str) -> bool:
        return bool(self._rates.crowding([name], self._rates.of_class[name]))

    def has_a_crowded_class(self, classes: Iterable[str]) -> bool:
        return any(map(self._is_crowded, classes))

    def with_the_young_discounted(self, classes: tuple[str, ...]) -> Sum | None:
        """The young are a crowded class, and those that mature into it."""
        rates, zero = self._rates, self._algebra.zero
        flows = [flow for flow in self._prover.system.flows.all if flow.exact and flow.outflow.is_linear]
        sources = {name: [flow.source for flow in flows if flow.target == name] for name in classes}
        young = reachable(sources, filter(self._is_crowded, classes))
        adults = [name for name in classes if name not in young]
        births, deaths = rates.of_sum(name for name in classes if name in young), rates.of_sum(adults)
        parents = [x for x in (Shape((symbol(name),)) for name in adults) if rates.gain(births.get(x, zero))]
        if not parents or not all(self._loses(deaths, x) for x in parents):
            return None
        weight = rates.least(rates.written(-deaths[x] / rates.gain(births[x])) / 2 for x in parents)
        terms = rates.combined([(self._algebra(weight), births), (self._algebra.one, deaths)])
        return Sum(classes, terms, tuple(weight if name in young else ONE for name in classes))

    def _weights(self, own: dict[str, Terms]) -> dict[str, Expr]:
        """Each group takes its weight after those that it gains from."""
        one = self._algebra.one
        groups = {group: self._rates.combined((one, own[name]) for name in group) for group in self._groups(own)}
        weights: dict[tuple[str, ...], Expr] = {}
        for _ in groups:
            for group in groups:
                if group not in weights and (ratios := self._ratios(group, groups, weights)) is not None:
                    weights[group] = self._rates.least(ratios) if ratios else ONE
        return {name: weights.get(group, ONE) for group in groups for name in group}

    def _ratios(
        self, group: tuple[str, ...], groups: dict[tuple[str, ...], Terms], weights: dict[tuple[str, ...], Expr]
    ) -> list[Expr] | None:
        """The largest weight that each of its gains allows. None if one is shared with another group, or comes from
        one that has no weight yet."""
        ratios = []
        for shape, c in groups[group].items():
            losers = [other for other, terms in groups.items() if self._loses(terms, shape)]
            if shape == CONSTANT or shape.single_class or not losers or group in losers:
                continue
            is_shared = sum(shape in terms for terms in groups.values()) > len(losers) + 1
            if is_shared or not all(other in weights for other in losers):
                return None
            lost = add(weights[other] * self._rates.written(-groups[other][shape]) for other in losers)
            ratios.append(self._prover.simplified(lost / self._rates.written(c)))
        return ratios

    def _groups(self, own: dict[str, Terms]) -> list[tuple[str, ...]]:
        """The classes that share a weight: those that a flow links, unless more arrives by it than leaves."""
        flows = (flow for flow in self._prover.system.flows.all if flow.exact and flow.outflow.is_linear)
        links = [{flow.source, flow.target} for flow in flows if {flow.source, flow.target} <= own.keys()]
        total = self._rates.combined((self._algebra.one, terms) for terms in own.values())
        for shape in dict.fromkeys(shape for terms in own.values() for shape in terms):
            is_contact = shape != CONSTANT and not shape.single_class
            if is_contact and self._rates.is_nonnegative(-total.get(shape, self._algebra.zero)):
                members = {name for name in own if shape in own[name]}
                if not all(self._loses(own[name], shape) for name in members):
                    links.append(members)
        linked = {name: {other for link in links if name in link for other in link} for name in own}
        return list(map(tuple, strong_components(linked)))

    # Delays

    def _with_returns(self, classes: tuple[str, ...]) -> Sum | None:
        """A class x of the sum may leave at the rate l, and return by c x(t - tau) with no loss on the way. If c < l,
        count the flow (l + c) x/2 as in transit, with a kernel that falls to 2 c/(l + c)."""
        rates, terms, transits = self._rates, self._rates.of_sum(classes), []
        for shape in [shape for shape in terms if shape.is_delayed and shape.single_class in classes]:
            x, c = Shape((symbol(shape.single_class),)), terms.pop(shape)
            slope = terms.get(x, self._algebra.zero)
            if not rates.has_sign(rates.written(c), strict=True) or not rates.has_sign(rates.written(-slope - c), True):
                return None
            leaving, delay = (c - slope) / self._algebra.constant(2), shape.factors[0].args[0]
            loss = self._prover.simplified(rates.written(self._algebra.one - c / leaving) / delay)
            transits.append(Transit(self._prover.simplified(rates.written(leaving)) * x.value, delay, loss, True))
            terms[x] = slope + leaving
        return Sum(classes, terms, (), _gathered(transits, self._prover)) if transits else None

    def _with_transit(self, name: str) -> tuple[Terms, list[Transit]]:
        """The terms of a class together with those who are on their way to it."""
        terms, one = self._terms(name), self._algebra.one
        parts, transits = [(one, terms)], []
        for shape, c in terms.items():
            delay = self._delay_of(shape)
            if delay is None or self._is_bounded(shape) or not self._rates.is_nonnegative(c):
                continue
            if loss := self._loss_in_transit(name, c, delay):
                leaving, flow = c / self._algebra(call("exp", -loss * delay)), without_lags(shape.value)
                parts += [(-c, {shape: one}), (leaving, self._rates.of(flow))]
                transits.append(Transit(self._rates.written(leaving) * flow, delay, loss))
        return self._rates.combined(parts) if transits else terms, transits

    def _delay_of(self, shape: Shape) -> Expr | None:
        """The tau of a shape F(t - tau)."""
        value, setting = shape.value, self._prover.setting
        if not shape.is_delayed or TIME in value.names:
            return None
        delay = next(node.args[0] for node in value.walk() if node.op == "lag")
        return delay if delayed(without_lags(value), set(setting.classes), delay) == value else None

    def _loss_in_transit(self, name: str, c: Rational, delay: Expr) -> Expr | None:
        survivals: Sequence[Expr] = [self._algebra.meanings[k] for k in variables(c.above)]
        options = [-node.args[0] / delay for node in survivals if node.op == "exp" and delay.names <= node.names]
        if slope := self._rates.of_class[name].get(Shape((symbol(name),))):
            options.append(self._rates.written(-slope))
        losses = map(self._prover.simplified, options)
        return next((loss for loss in losses if self._rates.has_sign(loss, strict=True)), None)
