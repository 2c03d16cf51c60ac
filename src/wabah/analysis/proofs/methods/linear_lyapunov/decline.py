"""The rate of a linear function L, from the numbered equations to the inequality L' <= -(sum of m x):

L' = c (beta S I - (b + c) E) + (b + c) (c E - (d + e) I)      the equations, as they are written
   = (beta c S - (b + c) (d + e)) I                            collected by class
   = (b + c) (d + e) (R0 S/S0 - 1) I                           with R0 in sight
  <= (b + c) (d + e) (R0 - 1) I                                since S <= S0.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wabah.analysis.proofs.methods.linear_lyapunov.terms import Collected, at_worst, collected
from wabah.analysis.proofs.pencil import Pencil, gains_first, times
from wabah.analysis.proofs.reasons import not_negative
from wabah.analysis.proofs.steps import Chain, Where, chain, grouped
from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.linear_lyapunov import LinearFunction
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

# In characters. A coefficient reads better in the parameters than in the weights, if it is not much longer.
_WORTH_OF_THE_PARAMETERS = 10


@dataclass
class Decline:
    """The `sides` of the chain that starts with L', and what the reader needs in order to follow it."""

    sides: list[tuple[Relation, Expr]] = field(default_factory=list)
    # What the terms in the named weights come to, where the chain puts that in their place.
    relations: list[Chain] = field(default_factory=list)
    # R0 in the symbols of the chain.
    r0: Chain | None = None
    # The bounds on shapes that give the inequality, and whether it leaves out terms that are not positive.
    bounds: list[Chain] = field(default_factory=list)
    drops_terms: bool = False
    # Failing those, the side before the inequality subtracts a term that is evidently not negative.
    subtracts: bool = False
    # Whether those bounds are all that the inequality needs.
    is_term_by_term: bool = False
    # Whether the side after the inequality is turned into a multiple of R0 - 1.
    ends_with_r0: bool = False
    # Each margin as a product k b, with k > 0 and b < 0 or with b = 1.
    margins: list[tuple[Expr, Expr]] = field(default_factory=list)


class Derivation:
    """`shown` has each weight as it stands in L."""

    def __init__(self, pencil: Pencil, theorem: LinearFunction, shown: Mapping[str, Expr], region: Where) -> None:
        self._pencil, self._theorem, self._shown, self._region = pencil, theorem, shown, region
        self._decline = Decline()

    def decline(self) -> Decline:
        pencil, decline = self._pencil, self._decline
        equations = grouped(times(weight, pencil.as_written(name)) for name, weight in self._shown.items())
        decline.sides.append(("=", equations))
        brackets = {name: self._margin(name, margin) for name, margin in self._theorem.margins.items()}
        decline.margins = list(brackets.values())
        at_most = self._by_bracket(brackets)
        formal = collected(pencil, self._shown)
        simplest = {} if formal is None else self._collect(formal)
        bounded = self._bound_each_shape(simplest) if simplest else None
        if bounded is None:
            self._subtract(at_most, equations)
        else:
            decline.is_term_by_term = True
            with_r0 = {name: self._with_r0(coefficients) for name, coefficients in simplest.items() if coefficients}
            if decline.r0:
                decline.sides.append(("=", self._by_bracket(with_r0)))
        relation: Relation = "=" if pencil.holds(equations, "=", at_most) else "<="
        if bounded is not None and not decline.r0:
            decline.sides += [(relation, self._by_class(bounded)), ("=", at_most)]
            decline.ends_with_r0 = pencil.notation.r0 in at_most.names
            named = [weight for weight in self._shown.values() if weight.name]
            pairs = [(power, weight) for power in pencil.powers_of_r0 for weight in named]
            decline.r0 = next((chain(r0, ("=", w)) for r0, w in pairs if pencil.holds(r0, "=", w)), None)
        else:
            decline.sides.append((relation, at_most))
        return decline

    def _collect(self, formal: Collected) -> Collected:
        """Adds the sides in which the terms are collected, and gives the coefficients of the last."""
        pencil, sides = self._pencil, self._decline.sides
        simplest = {name: self._simplest(coefficients) for name, coefficients in formal.items()}
        if any(weight.name and weight.name not in pencil.setting.model.parameters for weight in self._shown.values()):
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

    def _margin(self, name: str, margin: Expr) -> tuple[Expr, Expr]:
        """Minus the margin as k (R0 - 1), or with a branch of R0 in that bracket, or else as it is."""
        pencil = self._pencil
        plain = pencil.tidy(margin)
        brackets = [power - ONE for power in pencil.powers_of_r0]
        if not brackets:
            brackets = [pencil.tidy(ONE - fact.value) - ONE for fact in pencil.proof.problem.r0.below]
        for bracket in brackets:
            if pencil.is_zero(pencil.meaning(bracket)):
                continue
            factor = pencil.tidy(-margin / pencil.meaning(bracket))
            if pencil.length(factor) < pencil.length(plain) and pencil.holds(factor, ">"):
                return pencil.oriented(factor), bracket
        return -pencil.number(pencil.oriented(plain), pencil.proof.letter(Role.LYAPUNOV_DECLINE, name)), ONE

    def _with_r0(self, coefficients: Mapping[Expr, Expr]) -> tuple[Expr, Expr]:
        """c f + l as -l (R0 f/f0 - 1) or -l (f/f0 - 1), if it is one of those at the disease-free value f0 of f."""
        pencil = self._pencil
        as_it_is = ONE, self._sum(coefficients)
        shapes = [shape for shape in coefficients if shape != ONE]
        if len(shapes) != 1 or ONE not in coefficients or self._theorem.worst != self._theorem.state:
            return as_it_is
        shape, loss = shapes[0], pencil.tidy(-coefficients[ONE])
        at_rest = pencil.tidy(pencil.starred(shape))
        ratio = pencil.tidy(coefficients[shape] * at_rest / loss)
        for power in (ONE, *pencil.powers_of_r0):
            if at_rest != ZERO and pencil.holds(ratio, "=", power):
                if power != ONE:
                    self._decline.r0 = self._decline.r0 or chain(power, ("=", ratio))
                return loss, pencil.arranged(power * shape / at_rest) - ONE
        return as_it_is

    def _bound_each_shape(self, found: Collected) -> Collected | None:
        """With each shape that has a positive coefficient at its worst value, and without those that have a negative
        one. None unless that leaves minus the margins."""
        pencil, bounds, drops_terms = self._pencil, {}, False
        at_most: Collected = {}
        for name, coefficients in found.items():
            terms = []
            for shape, c in coefficients.items():
                if shape == ONE:
                    terms.append(c)
                elif pencil.holds(c, "<=") and pencil.holds(shape, ">=", ZERO, self._region):
                    drops_terms = True
                elif pencil.holds(c, ">=") and (bound := self._bound(shape)):
                    bounds[shape] = bound
                    terms.append(c * bound.sides[0][1])
                else:
                    return None
            if not pencil.holds(add(terms), "=", -self._theorem.margins.get(name, ZERO)):
                return None
            at_most[name] = {ONE: gains_first(terms)}
        self._decline.bounds, self._decline.drops_terms = list(bounds.values()), drops_terms
        return at_most

    def _bound(self, shape: Expr) -> Chain | None:
        """Such as S <= S0 = A/b."""
        pencil, worst = self._pencil, at_worst(self._pencil, shape)
        sides: list[tuple[Relation, Expr]] = [("<=", worst)]
        if shape.name and pencil.length(value := pencil.tidy(pencil.meaning(worst))) <= _WORTH_OF_THE_PARAMETERS:
            sides.append(("=", value))
        return chain(shape, *sides, where=self._region) if pencil.holds(shape, *sides[0], self._region) else None

    def _subtract(self, at_most: Expr, equations: Expr) -> None:
        """Adds the side that is the bound, less a term that is evidently not negative in the region."""
        pencil = self._pencil
        difference = not_negative(pencil, pencil.meaning(at_most - equations), self._region)
        if difference is not None and difference != ZERO:
            terms = at_most.args if at_most.op == "add" else [at_most]
            self._decline.sides.append(("=", grouped([*terms, -difference])))
            self._decline.subtracts = True
