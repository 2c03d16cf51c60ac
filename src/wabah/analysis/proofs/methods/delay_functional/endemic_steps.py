"""The steps of a proof by a functional at the endemic state.

With x for S/S*, a rate is a sum of flows times ratios y, and those flows add up to 0. Since

    (1 - 1/x)(y - 1) = g(y) - g(y/x) + g(1/x),

each term of L has a rate that is a sum of terms g(y), as each integral over the past has. The reader sees them cancel.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.delay_functional.ending_steps import (
    bounded_by_the_functional,
    largest_invariant_set,
)
from wabah.analysis.proofs.methods.delay_functional.flows import DelayedFlows
from wabah.analysis.proofs.methods.delay_functional.writing import (
    earlier,
    expansion_in_g,
    now_and_earlier,
    rate_on_the_level_set,
)
from wabah.analysis.proofs.methods.volterra_lyapunov.function import rise_together
from wabah.analysis.proofs.pencil import Pencil, gains_first, times
from wabah.analysis.proofs.stability_methods import on_the_level_set
from wabah.analysis.proofs.steps import Foretold, Integral, Let, Step, applied, chain, display, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.delays import delays_in, readings_in, slope
from wabah.checker.functional import Functional, Ratio
from wabah.checker.theorems.delay_functional import ByFunctional, FunctionalOnTheAttractor, ProperFunctional
from wabah.literature import MCCLUSKEY
from wabah.messages import listing, message
from wabah.model.calculus import without_lags
from wabah.model.expression import ONE, ZERO, Expr, add, call, multiply, split_product, summands, symbol
from wabah.model.terms import Product, canonical, distribute

# A ratio, as the power of each letter in it.
Letters = frozenset[tuple[Expr, int]]


def endemic_steps(proof: Proof[ByFunctional]) -> list[Step]:
    assert isinstance(proof.theorem, ProperFunctional)
    working = _Working(proof, proof.theorem.functional)
    ending = bounded_by_the_functional(working.pencil, proof.theorem, working.function)
    return [*run_on([*on_the_level_set(proof), *working.decline()]), *run_on(working.at_rest()), *run_on(ending)]


def steps_on_the_attractor(proof: Proof[FunctionalOnTheAttractor]) -> list[Step]:
    working = _Working(proof, proof.theorem.functional)
    conclusion = message(
        "The classes are positive on the attractor, so {function} is continuous there. By LaSalle's invariance "
        "principle, each solution in it tends to this point both forwards and backwards in time. So {function} is "
        "constant on that solution, and the attractor of these equations is one point.",
        function=working.function,
    )
    return [*run_on(working.decline()), *run_on([*working.at_rest(), conclusion])]


class _Working:
    def __init__(self, proof: Proof[Any], functional: Functional) -> None:
        assert functional.in_letters is not None
        self._proof, self._functional, self._written = proof, functional, functional.in_letters
        pencil = self.pencil = Pencil(proof)
        self.function = proof.letter(Role.VOLTERRA_LYAPUNOV_FUNCTION)
        self._g, x = proof.letter(Role.VOLTERRA_TERM), proof.letter(Role.RATIO_TO_REST)
        self._definition_of_g = pencil.let(applied(self._g, x), x - ONE - call("log", x))
        self._definitions: dict[str, Let] = {}
        classes = [name for name in pencil.setting.reduced if name in functional.weights]
        for name in classes:
            self._letter(symbol(name))
        self._rates = {name: rate_on_the_level_set(pencil, name) for name in classes}
        self._flows = DelayedFlows(self._rates, {name: pencil.at_rest(name) for name in classes})
        self._long_flows = self._name_long_flows()
        self._domain = now_and_earlier(pencil, [Hypothesis(symbol(name), ">", ZERO) for name in classes])

    # Flows

    def _name_long_flows(self) -> list[Let]:
        """Those that divide by a sum of values at rest, as a saturating incidence does."""
        pencil, found = self.pencil, dict[str, Let]()
        stars = {pencil.at_rest(name).name for name in self._rates}
        for name in self._rates:
            for term in distribute(pencil.starred(self._rates[name]), stars):
                product = Product.of(term, stars)
                if any(factor.op == "add" for factor in product.below) and product.shape not in found:
                    found[product.shape] = pencil.let(
                        self._proof.letter(Role.FLOW, len(found) + 1), term * product.sign
                    )
        return list(found.values())

    def _tidy(self, constant: Expr) -> Expr:
        """With the name of a long flow for each multiple of it."""
        pencil, terms = self.pencil, []
        for term in summands(constant) if self._long_flows else [constant]:
            forms = [pencil.tidy(term / own.value) * own.name for own in self._long_flows]
            terms.append(pencil.shortest(pencil.tidy(term), *forms))
        return pencil.shortest(pencil.tidy(add(terms)), pencil.tidy(constant))

    # Ratios

    def _letter(self, base: Expr) -> Expr:
        """x_S for S/S*, x_S(t - tau) for its earlier value, and x1, x2, ... for the ratios of other bases."""
        pencil = self.pencil
        delays = {reading.args for reading in readings_in(base, pencil.setting.classes)}
        if len(delays) == 1 and () not in delays:
            now = self._letter(without_lags(base))
            return earlier(pencil, now, delays_in([base])[0], [now.name])
        if (key := canonical(base)) not in self._definitions:
            letter = self._proof.letter(Role.RATIO_TO_REST, base.name or self._count_of_other_bases() + 1)
            self._definitions[key] = pencil.let(letter, base / pencil.starred(base))
        return self._definitions[key].name

    def _count_of_other_bases(self) -> int:
        return len(self._definitions) - len(self._functional.weights)

    def _letters(self, y: Iterable[tuple[Expr, int]]) -> Letters:
        powers: dict[Expr, int] = {}
        for base, power in y:
            if power:
                powers[self._letter(base)] = powers.get(self._letter(base), 0) + power
        return frozenset((letter, power) for letter, power in powers.items() if power)

    def _product(self, y: Iterable[tuple[Expr, int]]) -> Expr:
        return self._shown(self._letters(y))

    def _shown(self, y: Letters) -> Expr:
        order = [own.name.name for own in self._definitions.values()]
        factors = sorted(y, key=lambda factor: (order.index(factor[0].name), str(factor[0])))
        return multiply(x**power if power > 0 else ONE / x**-power for x, power in factors)

    def _sum_of_g(self, terms: Mapping[Letters, Expr]) -> Expr:
        tidy = {y: self._tidy(flow) for y, flow in terms.items() if y}
        return gains_first(times(flow, applied(self._g, self._shown(y))) for y, flow in tidy.items() if flow != ZERO)

    def _flows_of(self, name: str) -> list[tuple[Ratio, Expr]]:
        return [(self._flows.ratio(y), flow) for y, flow in self._flows.of[name].items()]

    def _slope(self, name: str) -> Expr:
        """1 - 1/u."""
        return ONE - self._product(_inverse(self._written.shape(name)))

    def _rate_in_g(self, name: str) -> dict[Letters, Expr]:
        """(1 - 1/u) times the rate of the class."""
        terms: dict[Letters, Expr] = {}
        for y, flow in self._flows_of(name):
            for own, signed in ((y, flow), ((*y, *_inverse(self._written.shape(name))), -flow)):
                terms[self._letters(own)] = terms.get(self._letters(own), ZERO) + signed
        return terms

    # The steps

    def decline(self) -> list[Step]:
        """The letters are defined first on the page, but are known only once all the rest is written."""
        pencil, names = self.pencil, list(self._rates)
        relations = self._proof.reference(f"relations-{names[0]}", message("the relations at the equilibrium"))
        in_ratios = [
            chain(rate(name), ("=", add(self._from_rest(y, flow) for y, flow in self._flows_of(name) if y)))
            for name in names
        ]
        in_g = [
            chain(
                times(self._slope(name), rate(name)), ("=", self._sum_of_g(self._rate_in_g(name))), where=self._domain
            )
            for name in names
        ]
        rest = [*self._definition(), *self._rate()]
        return [
            message(
                "At {point}, it follows from {equations} that", point=pencil.point, equations=pencil.equations(names)
            ),
            display(*(chain(ZERO, ("=", pencil.starred(own))) for own in self._rates.values()), label=relations),
            message(
                "Let {ratios}, and let {definition}, which is positive except at 1, where it is 0.",
                ratios=listing(self._definitions.values()),
                definition=self._definition_of_g,
            ),
            *([message("Write {flows}.", flows=listing(self._long_flows))] if self._long_flows else []),
            message("By {relations}, the equations become", relations=relations),
            display(*in_ratios),
            message(
                "Since {identity} for any positive numbers, these give",
                identity=expansion_in_g(self._proof),
            ),
            display(*in_g),
            *rest,
        ]

    def _from_rest(self, y: Ratio, flow: Expr) -> Expr:
        flow = self._tidy(flow)
        if split_product(flow)[0] < 0:
            return times(-flow, ONE - self._product(y))
        return times(flow, self._product(y) - ONE)

    def _definition(self) -> list[Step]:
        proof, pencil, written = self._proof, self.pencil, self._written
        integrals, terms, rates, shapes = [], [], [], {}
        for name, weight in written.weights.items():
            w = self._tidy(weight)
            rates.append(w * self._slope(name) * rate(name))
            if name in written.shapes:
                shapes[name] = proof.letter(Role.VOLTERRA_INTEGRAL, name)
                terms.append(times(w, shapes[name]))
            else:
                terms.append(times(w, pencil.at_rest(name), applied(self._g, self._letter(symbol(name)))))
        for k, ((y, delay), c) in enumerate(written.past_ratios.items(), 1):
            integrand, letter = applied(self._g, self._product(y)), proof.letter(Role.VOLTERRA_LYAPUNOV_FUNCTION, k)
            integrals.append(Integral(letter, integrand, delay, proof.letter(Role.EARLIER_TIME), integrand.names))
            terms.append(times(self._tidy(c), letter))
            rates.append(c * (integrand - earlier(pencil, integrand, delay, integrand.names)))
        if not shapes:
            introduction = message(
                "Following {work}, consider the functional {function} given by", work=MCCLUSKEY, function=self.function
            )
            return [introduction, display(*integrals, Let(self.function, add(terms)))]
        meanings = [
            message(
                "{integral} is the integral of {integrand} with respect to {variable}, from {start}",
                integral=letter,
                integrand=self._slope(name),
                variable=symbol(name),
                start=pencil.at_rest(name),
            )
            for name, letter in shapes.items()
        ]
        return [
            Foretold(rate(self.function), pencil.meaning(add(rates))),
            message(
                "Following {work}, consider the functional {function}, where {integrals}, and",
                work=MCCLUSKEY,
                function=Hypothesis(self.function, "=", add(terms)),
                integrals=listing(meanings),
            ),
            display(*integrals),
        ]

    def _rate(self) -> list[Step]:
        pencil, written = self.pencil, self._written
        collected: dict[Letters, Expr] = {}
        parts = [
            (y, add(w * term for term in summands(flow)))
            for name, w in written.weights.items()
            for y, flow in self._rate_in_g(name).items()
        ]
        for (y, delay), c in written.past_ratios.items():
            parts += [(self._letters(y), c), (self._letters(written.earlier(y, delay)), -c)]
        for letters, flow in parts:
            collected[letters] = collected.get(letters, ZERO) + flow
        stated = {self._letters(y): -a for y, a in written.volterra_terms.items()}
        stated |= {y: collected[y] for y, a in stated.items() if y in collected and pencil.is_zero(collected[y] - a)}
        falling = [self._sum_of_g(stated)]
        for (_, y, u, v), b in written.products.items():
            first, second = self._product(u) - ONE, self._product(v) - ONE
            factors = [first**2] if u == v else [first, second]
            falling.append(-times(pencil.oriented(self._tidy(b)), self._product(y), *factors))
        sides: list[tuple[Relation, Expr]] = [("=", self._sum_of_g(collected))]
        said = message("The rate of an integral over the past is its integrand now, less its integrand one delay ago.")
        if not written.products:
            last = chain(rate(self.function), *sides, ("<=", ZERO), where=self._domain)
            return [said, message("Adding all the rates with their weights gives"), display(last)]
        x, r = map(self._proof.letter, (Role.RATIO_TO_REST, Role.RATIO_OF_CLASSES))
        g = [applied(self._g, own) for own in (x * r, x, r)]
        adding = message(
            "Add all the rates with their weights, and use {identity}. This gives",
            identity=Hypothesis(g[0], "=", g[1] + g[2] + times(x - ONE, r - ONE)),
        )
        sides.append(("=", add(falling)))
        if not (signs := self._signs_of_products()):
            sides.append(("<=", ZERO))
        return [said, adding, display(chain(rate(self.function), *sides, where=self._domain)), *signs]

    def _signs_of_products(self) -> list[Step]:
        """Of those with two different factors."""
        pencil, steps = self.pencil, list[Step]()
        for reading, _, u, v in self._written.products:
            if u != v:
                slopes = [add(slope(base, reading) * power / base for base, power in y) for y in (u, v)]
                positive = [chain(pencil.tidy(own), (">", ZERO), where=self._domain) for own in slopes]
                steps.append(rise_together(pencil, reading, self._product(u), self._product(v), positive))
        sign = Hypothesis(rate(self.function), "<=", ZERO)
        return steps and [*steps, message("So the two factors of each product have one sign, and {sign}.", sign=sign)]

    def at_rest(self) -> list[Step]:
        pencil, conditions = self.pencil, list[Hypothesis]()
        for y in self._written.volterra_terms:
            _, above, below = split_product(self._product(y))
            conditions.append(Hypothesis(multiply(above or below), "=", multiply(below) if above else ONE))
        conditions += [Hypothesis(self._letter(own.reading), "=", ONE) for own in self._written.products]
        needs = message(
            "So {rate} only where each of these terms is 0, which needs {conditions}.",
            rate=Hypothesis(rate(self.function), "=", ZERO),
            conditions=listing({frozenset((own.left, own.right)): own for own in conditions}.values()),
        )
        return [needs, *largest_invariant_set(pencil, self._functional, self.function)]


def _inverse(y: Ratio) -> Ratio:
    return tuple((base, -power) for base, power in y)
