"""The rate of a linear function L, from the numbered equations to the inequality L' <= -(sum of m x):

L' = c (beta S I - (b + c) E) + (b + c) (c E - (d + e) I)      the equations, as they are written
   = (beta c S - (b + c) (d + e)) I                            collected by class
   = (b + c) (d + e) (R0 S/S0 - 1) I                           with R0 in sight
  <= (b + c) (d + e) (R0 - 1) I                                since S <= S0.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wabah.analysis.proofs.methods.linear_lyapunov.page import Page
from wabah.analysis.proofs.methods.linear_lyapunov.terms import Collected, at_rest, collected
from wabah.analysis.proofs.pencil import gains_first, times
from wabah.analysis.proofs.steps import Chain, Where, chain, grouped
from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.complete_solutions import Product
from wabah.checker.theorems.linear_lyapunov import Decline
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol

# In characters. A coefficient reads better in the parameters than in the weights, if it is not much longer.
_WORTH_OF_THE_PARAMETERS = 10


@dataclass
class Sides:
    """The `sides` of the chain that starts with L', and what the reader needs in order to follow it."""

    sides: list[tuple[Relation, Expr]] = field(default_factory=list)
    # What the terms in the named weights come to, where the chain puts that in their place.
    relations: list[Chain] = field(default_factory=list)
    # R0 in the symbols of the chain.
    r0: Chain | None = None
    # The bounds on shapes that give the inequality, and whether it leaves out terms that are not positive.
    bounds: list[Chain] = field(default_factory=list)
    drops_terms: bool = False
    # Failing those, the side before the inequality subtracts terms that are evidently not negative.
    subtracts: bool = False
    # Whether the side before the inequality subtracts what those bounds leave out.
    has_gaps: bool = False
    # Whether the side after the inequality is turned into a multiple of R0 - 1.
    ends_with_r0: bool = False
    # Each margin as a product k b, with k > 0 and b < 0 or with b = 1.
    margins: list[tuple[Expr, Expr]] = field(default_factory=list)


class Derivation:
    """`shown` has each weight as it stands in L."""

    def __init__(self, page: Page, stage: Decline, shown: Mapping[str, Expr], region: Where) -> None:
        self._page, self._pencil, self._stage, self._shown, self._region = page, page.pencil, stage, shown, region
        self._decline = Sides()
        # What the bounds on the shapes leave out, term by term.
        self._gaps: list[Expr] = []

    def decline(self) -> Sides:
        pencil, decline = self._pencil, self._decline
        equations = grouped(times(weight, self._page.as_written(name)) for name, weight in self._shown.items())
        decline.sides.append(("=", equations))
        brackets = {name: self._margin(name, margin) for name, margin in self._stage.margins.items()}
        decline.margins = list(brackets.values())
        at_most = self._by_bracket(brackets)
        formal = collected(pencil, self._shown, self._page.values)
        simplest = {} if formal is None else self._collect(formal)
        bounded = self._bound_each_shape(simplest) if simplest else None
        if bounded and not self._is_plain(bounded):
            decline.sides += [("=", grouped([at_most, *(-gap for gap in self._gaps)])), ("<=", at_most)]
            decline.has_gaps, decline.ends_with_r0 = True, pencil.notation.r0 in at_most.names
            decline.r0 = self._r0_as_a_weight()
            return decline
        if bounded is None:
            self._subtract(at_most)
        else:
            with_r0 = {name: self._with_r0(coefficients) for name, coefficients in simplest.items() if coefficients}
            if decline.r0:
                decline.sides.append(("=", self._by_bracket(with_r0)))
        relation: Relation = "<=" if self._stage.slacks else "="
        if bounded is not None and not decline.r0:
            decline.sides += [(relation, self._by_class(bounded)), ("=", at_most)]
            decline.ends_with_r0 = pencil.notation.r0 in at_most.names
            decline.r0 = self._r0_as_a_weight()
        else:
            decline.sides.append((relation, at_most))
        return decline

    def _r0_as_a_weight(self) -> Chain | None:
        named = [weight for weight in self._shown.values() if weight.name]
        pairs = [(power, weight) for power in self._powers_of_r0 for weight in named]
        return next((chain(r0, ("=", w)) for r0, w in pairs if self._pencil.holds(r0, "=", w)), None)

    def _is_plain(self, bounded: Collected) -> bool:
        """Whether the inequality can be verified in one step. With long weights and several shapes it is not tried."""
        if self._has_named_weights and len(self._decline.bounds) > 1:
            return False
        return self._pencil.holds(self._decline.sides[-1][1], "<=", self._by_class(bounded), self._region)

    @property
    def _has_named_weights(self) -> bool:
        parameters = self._pencil.setting.model.parameters
        return any(weight.name and weight.name not in parameters for weight in self._shown.values())

    def _collect(self, formal: Collected) -> Collected:
        """Adds the sides in which the terms are collected, and gives the coefficients of the last."""
        pencil, sides = self._pencil, self._decline.sides
        simplest = {name: self._simplest(coefficients) for name, coefficients in formal.items()}
        if self._has_named_weights:
            tidied = {name: {shape: pencil.arranged(c) for shape, c in own.items()} for name, own in formal.items()}
            sides.append(("=", self._by_class(tidied)))
            pairs = [(own[ONE], simplest[name].get(ONE, ZERO)) for name, own in tidied.items() if ONE in own]
            self._decline.relations = [
                chain(in_weights, ("=", value)) for in_weights, value in pairs if not pencil.is_zero(in_weights - value)
            ]
        sides.append(("=", self._by_class(simplest)))
        return simplest

    def _simplest(self, coefficients: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
        """Each in the parameters if that is short, and else in the weights. Those that come to 0 are left out."""
        pencil, found = self._pencil, {}
        for shape, coefficient in coefficients.items():
            value, in_weights = pencil.tidy(pencil.meaning(coefficient)), pencil.arranged(coefficient)
            if not pencil.proof.general:
                in_weights = pencil.shortest(in_weights, pencil.tidy(coefficient))
            is_short = pencil.length(value) <= pencil.length(in_weights) + _WORTH_OF_THE_PARAMETERS
            if value != ZERO:
                found[shape] = pencil.oriented(value) if is_short and pencil.proof.general else in_weights
        return found

    def _sum(self, coefficients: Mapping[Expr, Expr]) -> Expr:
        return gains_first(c * shape for shape, c in coefficients.items())

    def _by_class(self, found: Collected) -> Expr:
        terms = []
        for name, coefficients in found.items():
            total = self._sum(coefficients)
            if total.op == "add" and all(term.op == "neg" for term in total.args):
                total = -add(-term for term in total.args)
            terms.append(times(total, symbol(name)))
        return grouped(terms)

    def _by_bracket(self, pairs: Mapping[str, tuple[Expr, Expr]]) -> Expr:
        """The sum of k b x over the classes x with their pairs (k, b), with those of one bracket b taken together."""
        pencil, together = self._pencil, dict[Expr, dict[str, Expr]]()
        for name, (factor, bracket) in pairs.items():
            together.setdefault(bracket, {})[name] = factor
        terms = []
        for bracket, factors in together.items():
            if len(factors) == 1 or bracket == ONE:
                terms += [times(factor, bracket, symbol(name)) for name, factor in factors.items()]
                continue
            common = pencil.oriented(pencil.common_factor(list(factors.values())))
            classes = add(times(pencil.tidy(factor / common), symbol(name)) for name, factor in factors.items())
            terms.append(times(common, bracket, classes))
        return grouped(terms)

    @property
    def _powers_of_r0(self) -> list[Expr]:
        gaps = [gap for _, *gaps in self._stage.margins.values() for gap in gaps]
        return [self._page.threshold(gap) for gap in gaps[:1] if self._page.is_of_r0(gap)]

    def _margin(self, name: str, margin: Product) -> tuple[Expr, Expr]:
        """Minus the margin as k (R0 - 1), or with another threshold in that bracket, or else as it is."""
        pencil = self._pencil
        factor = pencil.oriented(pencil.tidy(margin[0]))
        if len(margin) > 1:
            return factor, self._page.threshold(margin[1]) - ONE
        return -pencil.number(factor, pencil.proof.letter(Role.LYAPUNOV_DECLINE, name)), ONE

    def _with_r0(self, coefficients: Mapping[Expr, Expr]) -> tuple[Expr, Expr]:
        """c f + l as -l (R0 f/f0 - 1) or -l (f/f0 - 1), if it is one of those at the disease-free value f0 of f."""
        pencil = self._pencil
        as_it_is = ONE, self._sum(coefficients)
        shapes = [shape for shape in coefficients if shape != ONE]
        if len(shapes) != 1 or ONE not in coefficients or not self._powers_of_r0:
            return as_it_is
        shape, loss = shapes[0], pencil.tidy(-coefficients[ONE])
        there = at_rest(pencil, shape)
        ratio = pencil.tidy(coefficients[shape] * there / loss)
        for power in (ONE, *self._powers_of_r0):
            if there != ZERO and pencil.holds(ratio, "=", power):
                if power != ONE:
                    self._decline.r0 = self._decline.r0 or chain(power, ("=", ratio))
                return loss, pencil.arranged(power * shape / there) - ONE
        return as_it_is

    def _bound_each_shape(self, found: Collected) -> Collected | None:
        """With each shape that has a positive coefficient at its ceiling, and without those that have a negative one.
        None unless that leaves minus the margins."""
        pencil, bounds, drops_terms = self._pencil, {}, False
        at_most: Collected = {}
        for name, coefficients in found.items():
            gains = {shape: c for shape, c in coefficients.items() if shape != ONE and not self._is_a_loss(shape, c)}
            losses = [shape for shape in coefficients if shape != ONE and shape not in gains]
            drops_terms |= bool(losses)
            self._gaps += [times(pencil.arranged(-coefficients[shape]), shape, symbol(name)) for shape in losses]
            margin, linear = multiply(self._stage.margins.get(name, (ZERO,))), coefficients.get(ONE, ZERO)
            ceilings = {shape: at_rest(pencil, shape) for shape in gains}
            if not pencil.holds(add([linear, *(c * ceilings[shape] for shape, c in gains.items())]), "=", -margin):
                if not gains:
                    return None
                # The gains are then bounded together, as in (S + sigma V)/N <= 1.
                first = next(iter(gains.values()))
                together = add(pencil.tidy(c / first) * shape for shape, c in gains.items())
                gains, ceilings = {together: first}, {together: pencil.tidy(pencil.meaning((-margin - linear) / first))}
            for shape, c in gains.items():
                if not pencil.holds(c, ">=") or not (bound := self._bound(shape, ceilings[shape])):
                    return None
                bounds[shape, ceilings[shape]] = bound
                self._gaps.append(times(c, grouped([ceilings[shape], -shape]), symbol(name)))
            at_most[name] = {ONE: gains_first([*(c * ceilings[shape] for shape, c in gains.items()), linear])}
        self._decline.bounds, self._decline.drops_terms = list(bounds.values()), drops_terms
        return at_most

    def _is_a_loss(self, shape: Expr, c: Expr) -> bool:
        pencil = self._pencil
        return pencil.holds(c, "<=") and pencil.holds(shape, ">=", ZERO, self._region)

    def _bound(self, shape: Expr, ceiling: Expr) -> Chain | None:
        """Such as S <= S0 = A/b."""
        pencil = self._pencil
        sides: list[tuple[Relation, Expr]] = [("<=", ceiling)]
        if shape.name and pencil.length(value := pencil.tidy(pencil.meaning(ceiling))) <= _WORTH_OF_THE_PARAMETERS:
            sides.append(("=", value))
        return chain(shape, *sides, where=self._region) if pencil.holds(shape, *sides[0], self._region) else None

    def _subtract(self, at_most: Expr) -> None:
        """Adds the side that is the bound, less the slack of each class."""
        page, terms = self._page, list(at_most.args if at_most.op == "add" else [at_most])
        for name, slack in self._stage.slacks.items():
            terms.append(-times(grouped(page.terms(slack)), symbol(name)))
            self._decline.subtracts = True
        self._decline.sides.append(("=", grouped(terms)))
