"""The rate of V = sum of w x* g(x/x*), derived flow by flow, as papers do.

Let T y be a term of the rate of a class whose own ratio is x, where T is its flow and y a product of ratios. The flows
of a class add up to 0, so one of them can be replaced by the others, which pairs their terms as T (y - z). Then

    (1 - 1/x) (y - z)  =  g(y) - g(z) - g(y/x) + g(z/x),

since the constants and the logarithms cancel. The weights w are those for which the terms g with a plus sign cancel in
the sum, and so come out as quotients of flows. Two kinds of term are set aside first, as they are not positive:

    a flow back into a class, as    (1 - 1/x) T y (1 - x)  =  -T y (x - 1)^2/x;
    a saturation u = (a + c I)/(a + c I*), by    g(x_I/u) = g(x_I) - g(u) - a/(c I*) (u - 1)^2/u.
"""

from dataclasses import replace

from wabah.analysis.proofs.methods.volterra_lyapunov.derivation import Derivation
from wabah.analysis.proofs.methods.volterra_lyapunov.lines import line_of, square_of, times_terms
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios, quotient_of
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.steps import Chain, Let, Step, chain, display, grouped, rate
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.volterra_lyapunov import Powers, Square
from wabah.messages import Reference, counted, listing, message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, call, names_in, split_product, symbol

# In characters. A coefficient reads better as a flow than with a weight in it, if it is not much longer.
_WORTH_OF_A_PLAIN_FLOW = 12


class ByFlows:
    def __init__(self, ratios: Ratios) -> None:
        self._ratios, self._pencil, self._theorem = ratios, ratios.pencil, ratios.theorem
        self._lines = {name: line_of(ratios, name) for name in self._theorem.weights}
        # For each g(y), and for each square, the classes whose lines have it, each with its signed flow.
        self._terms: dict[Powers, list[tuple[str, Expr]]] = {}
        self._squares: dict[Expr, list[tuple[str, Expr]]] = {}
        # The identity for each g(x_I/u), after the one that it rests on.
        self._saturations: dict[Powers, tuple[Chain, Chain]] = {}
        for name, line in self._lines.items():
            for flow, multiples in line.terms:
                for y, multiple in multiples.items():
                    self._add_term(name, y, flow * multiple)
            for y, flow in line.squares.items():
                self._squares.setdefault(square_of(ratios, ratios.letter(name), y), []).append((name, -flow))
        self._weights: dict[str, Expr] = {}
        self._definitions: list[Let] = []

    # The terms of the sum

    def _add_term(self, name: str, y: Powers, flow: Expr) -> None:
        saturation = self._saturation(y) if flow.op != "neg" else None
        if saturation is None:
            self._terms.setdefault(y, []).append((name, flow))
            return
        z, u, slope = saturation
        ratios = self._ratios
        x, over = ratios.product(z), ratios.product(u)
        square, plain = square_of(ratios, over, quotient_of(ratios.one, u)), ratios.g(z) - ratios.g(u)
        difference = chain(over - x, ("=", times(-slope, over - ONE)))
        self._saturations[y] = (
            difference,
            chain(
                ratios.g(y),
                ("=", plain + (over - ONE) * (over - x) / over),
                ("=", plain - times(slope, square)),
                where=ratios.domain,
            ),
        )
        self._terms.setdefault(z, []).append((name, flow))
        self._terms.setdefault(u, []).append((name, -flow))
        self._squares.setdefault(square, []).append((name, -flow * slope))

    def _saturation(self, y: Powers) -> tuple[Powers, Powers, Expr] | None:
        """x_I, u and a/(c I*), if y is x_I/u for a base a + c I."""
        pencil, ratios = self._pencil, self._ratios
        for base in ratios.bases[len(ratios.classes) :]:
            inside = [name for name in ratios.classes if name in base.names]
            z, u = ratios.unit(symbol(inside[0])), ratios.unit(base)
            slope = derivative(base, inside[0])
            if len(inside) == 1 and y == quotient_of(z, u) and pencil.setting.is_constant(slope):
                return z, u, pencil.tidy(substitute(base, {inside[0]: ZERO}) / (slope * pencil.at_rest(inside[0])))
        return None

    # The weights

    def _find_weights(self) -> None:
        """The first class has the weight 1. Each other weight makes some g(y) cancel, or else is the certificate's."""
        pencil, theorem = self._pencil, self._theorem
        staying = {self._ratios.of_the_theorem(y) for y in theorem.volterra_terms}
        to_cancel = [own for y, own in self._terms.items() if y not in staying and any(f.op != "neg" for _, f in own)]
        first, *left = theorem.weights
        self._weights[first] = ONE
        while left:
            options = [option for parts in to_cancel if (option := self._weight_from(parts))]
            fallback = left[0], theorem.weights[left[0]] / theorem.weights[first]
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
        squares = {square: self._coefficients(parts) for square, parts in self._squares.items()}
        coefficients = [*self._weights.values(), *(c for own in (*terms.values(), *squares.values()) for c in own)]
        signs = self._signs([*coefficients, *(definition.value for definition in self._definitions)])
        if signs is None or not self._says_as_much(list(terms)):
            return None
        together: dict[Expr, list[Expr]] = {}
        for shown, own in (*((self._ratios.g(y), own) for y, own in terms.items()), *squares.items()):
            for coefficient in own:
                together.setdefault(coefficient, []).append(shown)
        result = add(times(-coefficient, add(own)) for coefficient, own in together.items())
        cancelling = [self._ratios.g(y) for y in self._terms if y not in terms]
        steps = [
            *self._function(function),
            *self._each_class(relations),
            *self._sum(function, cancelling, result, signs),
        ]
        vanishing = {symbol(name): self._pencil.at_rest(name) for name in self._with_plain_squares()}
        used = names_in([result, *(part for line in self._lines.values() for part in line.in_ratios)])
        return Derivation(steps, list(terms), vanishing, used)

    def _with_plain_squares(self) -> list[str]:
        """The classes with a square whose other factors are positive."""
        return [name for name, line in self._lines.items() if any(map(self._is_positive, line.squares))]

    def _is_positive(self, y: Powers) -> bool:
        return all(
            name in self._theorem.weights or not power for name, power in zip(self._ratios.classes, y, strict=False)
        )

    def _says_as_much(self, arguments: list[Powers]) -> bool:
        theorem, ratios = self._theorem, self._ratios
        if not all(map(self._is_positive, self._terms)):
            return False
        own = replace(
            theorem,
            bases=tuple(ratios.bases),
            volterra_terms=dict.fromkeys(arguments, ONE),
            square_terms={Square(name, ratios.one, ()): ONE for name in self._with_plain_squares()},
            quadratic_terms={},
        )
        in_proportion = (own.forces_in_proportion(name, theorem.proportional[0]) for name in theorem.proportional[1:])
        return all(map(own.forces_to_rest, theorem.at_rest)) and all(in_proportion)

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

    def _function(self, function: Expr) -> list[Step]:
        pencil, ratios = self._pencil, self._ratios
        terms = [
            times(self._weights[name], pencil.at_rest(name), ratios.g(ratios.unit(symbol(name))))
            for name in self._theorem.weights
        ]
        if not self._definitions:
            return [message("Consider"), display(Let(function, add(terms)))]
        return [
            counted("With the weight", "With the weights", len(self._definitions)),
            display(*self._definitions, ending=","),
            message("consider"),
            display(Let(function, add(terms))),
        ]

    def _factor(self, name: str) -> Expr:
        """(1 - 1/x) S', the rate of S* g(x)."""
        return (ONE - ONE / self._ratios.letter(name)) * rate(name)

    def _each_class(self, relations: Reference) -> list[Step]:
        pencil, ratios = self._pencil, self._ratios
        rates, products = [], []
        for name, line in self._lines.items():
            rates.append(chain(rate(name), ("=", grouped(line.in_ratios))))
            terms = [times_terms(flow, {ratios.g(y): n for y, n in own.items()}) for flow, own in line.terms]
            terms += [times(-flow, square_of(ratios, ratios.letter(name), y)) for y, flow in line.squares.items()]
            products.append(chain(self._factor(name), ("=", grouped(terms)), where=ratios.domain))
        x, first = ratios.definition_of_g.name.args[0], next(iter(self._lines))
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
                "The derivative of {term} is {derivative}, and likewise for the other classes.",
                term=pencil.at_rest(first) * ratios.g(ratios.unit(symbol(first))),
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
        for difference, identity in self._saturations.values():
            steps += [
                message("By the definitions of the ratios, {difference}. So", difference=difference),
                display(identity),
            ]
        return steps

    def _on_the_squares(self) -> list[Step]:
        rates = [rate(name) for name, line in self._lines.items() if line.squares]
        if not rates:
            return []
        return [
            message(
                "In {rates}, equal parts of a gain and of a loss were first set apart at the end, where they will give "
                "a square.",
                rates=listing(rates),
            )
        ]

    def _sum(self, function: Expr, cancelling: list[Expr], result: Expr, signs: list[Chain]) -> list[Step]:
        weighted = grouped(times(self._weights[name], self._factor(name)) for name in self._theorem.weights)
        opening = message("Adding these lines with the weights gives")
        if cancelling and all(weight == ONE for weight in self._weights.values()):
            opening = message("When these lines are added, the terms in {terms} cancel:", terms=listing(cancelling))
        elif cancelling:
            opening = message(
                "When these lines are added with the weights, the terms in {terms} cancel:", terms=listing(cancelling)
            )
        closing = message(
            "The weights and the coefficients are positive, since every class is positive at {point}.",
            point=self._pencil.point,
        )
        if signs:
            closing = message(
                "The weights and the coefficients are positive, since every class is positive at {point}, and {signs}.",
                point=self._pencil.point,
                signs=listing(signs),
            )
        decline = chain(rate(function), ("=", weighted), ("=", result), ("<=", ZERO), where=self._ratios.domain)
        return [opening, display(decline), closing]


def _as_g(ratios: Ratios) -> Expr:
    """g(x) + 1 + log(x)."""
    g = ratios.definition_of_g.name
    return g + ONE + call("log", g.args[0])
