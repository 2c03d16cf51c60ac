"""The rate of V = sum of w x* g(x/x*), derived flow by flow, as papers do.

Let T y be a term of the rate of a class whose own ratio is x, where T is its flow and y a product of ratios. The flows
of a class add up to 0, so one of them can be replaced by the others, which pairs their terms as T (y - z). Then

    (1 - 1/x) (y - z)  =  g(y) - g(z) - g(y/x) + g(z/x),

since the constants and the logarithms cancel. The weights w are those for which the terms g with a plus sign cancel in
the sum, and so come out as quotients of flows. For an incidence that is not proportional to the class, another
ratio u takes the place of x. Three kinds of term are set aside first, as they are not positive:

    a flow back into a class, as               (1 - 1/x) T y (1 - x)  =  -T y (x - 1)^2/x;
    a loss that rises with the class, as       (1 - 1/u) T (1 - m)  =  -T (u - 1)(m - 1)/u;
    any other product, by                      y (u - 1)(v - 1)  =  g(y u v) - g(y u) - g(y v) + g(y).

For a concave incidence, the last has y = 1 and u v = x_I.
"""

from dataclasses import replace

from wabah.analysis.proofs.methods.volterra_lyapunov.derivation import Derivation
from wabah.analysis.proofs.methods.volterra_lyapunov.flows import product_of, quotient_of
from wabah.analysis.proofs.methods.volterra_lyapunov.function import (
    Function,
    is_volterras,
    not_positive,
    rate_of_an_integral,
)
from wabah.analysis.proofs.methods.volterra_lyapunov.lines import line_of, multiples_in, times_terms
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios
from wabah.analysis.proofs.pencil import gains_first, times
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.steps import Chain, Let, Step, chain, display, grouped, rate
from wabah.analysis.structure.letters import Role
from wabah.checker.volterra import Powers, Product, VolterraLemma
from wabah.messages import Message, Reference, counted, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, Expr, add, call, names_in, split_product, symbol

# In characters. A coefficient reads better as a flow than with a weight in it, if it is not much longer.
_WORTH_OF_A_PLAIN_FLOW = 12


class ByFlows:
    """For a function that has at most one term in each class, whose rate is (1 - 1/u) times that of the class."""

    def __init__(self, ratios: Ratios) -> None:
        self._ratios, self._pencil, self._theorem = ratios, ratios.pencil, ratios.theorem
        self._integrals = {term.classes[0]: ratios.term_of_the_theorem(term) for term in self._theorem.weights}
        self._lines = {
            name: line_of(ratios, name, quotient_of(term.y, term.z)) for name, term in self._integrals.items()
        }
        # For each g(y), and for each product, the classes whose lines have it, each with its signed flow.
        self._terms: dict[Powers, list[tuple[str, Expr]]] = {}
        self._products: dict[Product, list[tuple[str, Expr]]] = {}
        self._replaced = self._terms_for_products()
        # The identity that replaces each of those g(y).
        self._identities: dict[Powers, Chain] = {}
        for name, line in self._lines.items():
            for flow, multiples in line.terms:
                for y, multiple in multiples.items():
                    self._add_term(name, y, flow * multiple)
            for product, flow in line.products.items():
                self._products.setdefault(product, []).append((name, -flow))
        self._weights: dict[str, Expr] = {}
        self._definitions: list[Let] = []

    @staticmethod
    def suits(theorem: VolterraLemma) -> bool:
        classes = [name for term in theorem.weights for name in term.classes if not any(term.y)]
        return not theorem.quadratic_weights and len(set(classes)) == len(classes) == len(theorem.weights)

    # The terms of the sum

    def _add_term(self, name: str, y: Powers, flow: Expr) -> None:
        if y not in self._replaced:
            self._terms.setdefault(y, []).append((name, flow))
            return
        ratios, product = self._ratios, self._replaced[y]
        multiples = multiples_in(ratios, product)
        sign = multiples.pop(y)
        right = gains_first(
            [*(ratios.g(z) * (-n * sign) for z, n in multiples.items()), times(ONE * sign, ratios.shown(product))]
        )
        self._identities[y] = chain(ratios.g(y), ("=", right), where=ratios.domain)
        for z, n in multiples.items():
            self._terms.setdefault(z, []).append((name, flow * (-n * sign)))
        self._products.setdefault(product, []).append((name, flow * sign))

    def _terms_for_products(self) -> dict[Powers, Product]:
        """For each product of the certificate that no line has, the g(y) that is to bring it in."""
        ratios, found = self._ratios, {}
        products = [*map(ratios.term_of_the_theorem, self._theorem.products)]
        squared = [square.classes[0] for square in self._theorem.squares if len(square.classes) == 1]
        products += [Product(name, ratios.one, ratios.unit(name), ratios.unit(name)) for name in squared]
        for own in products:
            if not any(own in line.products for line in self._lines.values()):
                highest = product_of(own.u, own.v)
                is_concave = own.y == ratios.one and highest == ratios.unit(own.name)
                y = own.u if is_concave else product_of(own.y, highest)
                if abs(multiples_in(ratios, own).get(y, 0)) == 1:
                    found[y] = own
        return found

    # The weights

    def _find_weights(self) -> None:
        """The first class has the weight 1. Each other weight makes some g(y) cancel, or else is the certificate's."""
        pencil, theorem = self._pencil, self._theorem
        staying = {self._ratios.of_the_theorem(y) for y in theorem.volterra_terms}
        to_cancel = [own for y, own in self._terms.items() if y not in staying and any(f.op != "neg" for _, f in own)]
        certified = {term.classes[0]: w for term, w in theorem.weights.items()}
        first, *left = certified
        self._weights[first] = ONE
        while left:
            options = [option for parts in to_cancel if (option := self._weight_from(parts))]
            fallback = left[0], certified[left[0]] / certified[first]
            name, value = min(options, key=lambda option: self._awkwardness(option[1])) if options else fallback
            value = pencil.oriented(pencil.tidy(value))
            if not value.names or value in self._weights.values():
                self._weights[name] = value
            else:
                self._weights[name] = pencil.proof.letter(Role.VOLTERRA_WEIGHT, name)
                self._definitions.append(pencil.let(self._weights[name], value))
            left.remove(name)

    def _awkwardness(self, weight: Expr) -> tuple[int, int]:
        """A difference in a weight needs a reason for its sign, so it counts for more than length does."""
        _, above, below = split_product(weight)
        differences = [factor for factor in (*above, *below) if not self._pencil.is_evident(factor)]
        return len(differences), self._pencil.length(weight)

    def _weight_from(self, parts: list[tuple[str, Expr]]) -> tuple[str, Expr] | None:
        """The one weight that is not yet known in the coefficient of a term, if that is to be 0."""
        unknown = {name for name, _ in parts if name not in self._weights}
        if len(unknown) != 1:
            return None
        own = add(flow for name, flow in parts if name in unknown)
        others = add(self._weights[name] * flow for name, flow in parts if name not in unknown)
        if self._pencil.is_zero(own) or self._pencil.is_zero(others):
            return None
        return unknown.pop(), self._pencil.tidy(-others / own)

    def _without_weights(self, node: Expr) -> Expr:
        for definition in reversed(self._definitions):
            node = substitute(node, {definition.name.name: definition.value})
        return node

    def _simplest(self, node: Expr) -> Expr:
        pencil = self._pencil
        in_flows, in_weights = pencil.tidy(self._without_weights(node)), pencil.tidy(node)
        is_short = pencil.length(in_flows) <= pencil.length(in_weights) + _WORTH_OF_A_PLAIN_FLOW
        return pencil.oriented(in_flows if is_short else in_weights)

    # The sum

    def _coefficients(self, parts: list[tuple[str, Expr]]) -> list[Expr]:
        """Of minus one term in the rate of V: each flow apart if all are losses, and else their sum, unless it is 0."""
        flows = [-self._weights[name] * flow for name, flow in parts]
        if all(flow.op != "neg" for flow in flows):
            return [self._simplest(flow) for flow in flows]
        total = add(flows)
        if self._pencil.is_zero(self._without_weights(total)) or self._pencil.holds(total, "="):
            return []
        return [self._simplest(total)]

    def derivation(self, function: Expr, relations: Reference) -> Derivation | None:
        """None if a term with a plus sign is left, or if the terms say less than those of the certificate do."""
        self._find_weights()
        terms = {y: own for y, parts in self._terms.items() if (own := self._coefficients(parts))}
        products = {product: self._coefficients(parts) for product, parts in self._products.items()}
        products = {product: own for product, own in products.items() if own}
        coefficients = [*self._weights.values(), *(c for own in (*terms.values(), *products.values()) for c in own)]
        signs = self._signs([*coefficients, *(definition.value for definition in self._definitions)])
        if signs is None or not self._says_as_much(list(terms), list(products)):
            return None
        ratios, together = self._ratios, dict[Expr, list[Expr]]()
        parts = {ratios.g(y): own for y, own in terms.items()} | {ratios.shown(p): own for p, own in products.items()}
        for shown, own in parts.items():
            for coefficient in own:
                together.setdefault(coefficient, []).append(shown)
        result = add(times(-coefficient, add(own)) for coefficient, own in together.items())
        cancelling = [ratios.g(y) for y in self._terms if y not in terms]
        defined = Function(ratios, function, {term: self._weights[name] for name, term in self._integrals.items()}, {})
        weighted = grouped(times(self._weights[name], self._factor(name)) for name in self._integrals)
        steps = [
            *self._weights_defined(),
            *defined.definition(),
            *self._each_class(relations),
            self._adding(cancelling),
            *not_positive(ratios, function, [weighted, result], products),
            self._are_positive(signs),
        ]
        vanishing = {symbol(own.name): self._pencil.at_rest(own.name) for own in products if ratios.is_positive(own.y)}
        used = names_in([result, *(part for line in self._lines.values() for part in line.in_ratios)])
        return Derivation(steps, list(terms), vanishing, used | defined.names)

    def _says_as_much(self, arguments: list[Powers], products: list[Product]) -> bool:
        theorem, ratios = self._theorem, self._ratios
        if not all(map(ratios.is_positive, self._terms)):
            return False
        own = replace(
            theorem,
            bases=tuple(ratios.bases),
            volterra_terms=dict.fromkeys(arguments, ONE),
            products=dict.fromkeys(products, ONE),
            squares={},
        )
        in_proportion = (
            own.forces_in_proportion(name, classes[0]) for classes, *_ in theorem.multiples for name in classes
        )
        return own.forced_to_rest >= set(theorem.at_rest) and all(in_proportion)

    def _signs(self, coefficients: list[Expr]) -> list[Chain] | None:
        """Why each difference among the factors of these is positive. None if one of them is not."""
        pencil, differences = self._pencil, []
        for coefficient in coefficients:
            scale, above, below = split_product(coefficient)
            if scale < 0:
                return None
            differences += [factor for factor in (*above, *below) if not pencil.is_evident(factor)]
        if not all(pencil.holds(factor, ">") for factor in differences):
            return None
        return [is_positive(pencil, factor) for factor in dict.fromkeys(differences)]

    # The steps

    def _weights_defined(self) -> list[Step]:
        if not self._definitions:
            return [message("Consider")]
        return [
            counted("With the weight", "With the weights", len(self._definitions)),
            display(*self._definitions, ending=","),
            message("consider"),
        ]

    def _factor(self, name: str) -> Expr:
        """(1 - 1/u) S', the rate of the term in S."""
        return rate_of_an_integral(self._ratios, self._integrals[name])

    def _each_class(self, relations: Reference) -> list[Step]:
        pencil, ratios = self._pencil, self._ratios
        rates, products = [], []
        for name, line in self._lines.items():
            rates.append(chain(rate(name), ("=", grouped(line.in_ratios))))
            terms = [times_terms(flow, {ratios.g(y): n for y, n in own.items()}) for flow, own in line.terms]
            terms += [times(-flow, ratios.shown(product)) for product, flow in line.products.items()]
            products.append(chain(self._factor(name), ("=", grouped(terms)), where=ratios.domain))
        x = ratios.definition_of_g.name.args[0]
        first = next(name for name, term in self._integrals.items() if is_volterras(ratios, term))
        steps: list[Step] = [
            message(
                "Write {equations} in the ratios, and use {relations} to replace a constant inflow or a rate per head "
                "by the other terms of its equation:",
                equations=pencil.equations(self._lines),
                relations=relations,
            ),
            display(*rates),
            *self._on_the_squares(),
            message(
                "The derivative of {term} is {derivative}, and those of the other terms are the left sides below.",
                term=pencil.at_rest(first) * ratios.g(ratios.unit(first)),
                derivative=self._factor(first),
            ),
            message(
                "Multiply out the left sides below, and write each product {x} of ratios as {sum}. The constants and "
                "the logarithms cancel, which leaves",
                x=x,
                sum=_as_g(ratios),
            ),
            display(*products),
        ]
        if self._identities:
            steps += [message("In the same way,"), display(*self._identities.values())]
        return steps

    def _on_the_squares(self) -> list[Step]:
        rates = [rate(name) for name, line in self._lines.items() if any(own.u == own.v for own in line.products)]
        if not rates:
            return []
        return [
            message(
                "In {rates}, equal parts of a gain and of a loss were first set apart at the end, where they will give "
                "a square.",
                rates=listing(rates),
            )
        ]

    def _adding(self, cancelling: list[Expr]) -> Message:
        if not cancelling:
            return message("Adding these lines with the weights gives")
        if all(weight == ONE for weight in self._weights.values()):
            return message("When these lines are added, the terms in {terms} cancel:", terms=listing(cancelling))
        return message(
            "When these lines are added with the weights, the terms in {terms} cancel:", terms=listing(cancelling)
        )

    def _are_positive(self, signs: list[Chain]) -> Message:
        if not signs:
            return message(
                "The weights and the coefficients are positive, since every class is positive at {point}.",
                point=self._pencil.point,
            )
        return message(
            "The weights and the coefficients are positive, since every class is positive at {point}, and {signs}.",
            point=self._pencil.point,
            signs=listing(signs),
        )


def _as_g(ratios: Ratios) -> Expr:
    """g(x) + 1 + log(x)."""
    g = ratios.definition_of_g.name
    return g + ONE + call("log", g.args[0])
