"""The rate of a Volterra function with the coefficients of its certificate, for any that `by_flows` cannot derive.

Those are mostly functions with squares (X - X*)^2. Take a class whose rate is an inflow f plus the class times a
rate per head, with both linear in the classes. Then

    (1 - S*/S) S'  =  (S - S*) (a linear form in the differences from the equilibrium)  -  f (S - S*)^2/(S S*).

So the rate of V is a quadratic form in those differences, less terms that are not negative, and the form is compared
with the certificate's squares term by term. Any other rate is written in the ratios, and is compared in those.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from wabah.analysis.proofs.methods.volterra_lyapunov.comparison import compared_in_differences, compared_in_ratios
from wabah.analysis.proofs.methods.volterra_lyapunov.derivation import Derivation
from wabah.analysis.proofs.methods.volterra_lyapunov.function import (
    Function,
    integrand,
    is_volterras,
    not_positive,
    rate_of_an_integral,
)
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.steps import Appendix, Let, Step, chain, display, grouped, rate
from wabah.analysis.structure.letters import Role
from wabah.checker.volterra import Integral, Powers, Product, Square
from wabah.messages import Reference, listing, message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, invert, multiply, names_in, number, split_product, symbol

# In characters. A longer coefficient gets a name, and one that is longer still is defined in an appendix.
_LONGEST_IN_PLACE = 14
_LONGEST_IN_THE_PROOF = 90


@dataclass(frozen=True)
class _Sum:
    """The rate of each term of V, the `result` of adding those, and the steps by which a reader checks that."""

    lines: list[Expr]
    result: Expr
    comparison: list[Step]
    # The ratios y of its terms g(y), its products, and the classes that its other terms put at rest.
    arguments: list[Powers]
    products: list[Product]
    at_rest: list[str]


class ByCoefficients:
    def __init__(self, ratios: Ratios) -> None:
        theorem, own = ratios.theorem, ratios.term_of_the_theorem
        self._ratios, self._pencil, self._theorem = ratios, ratios.pencil, theorem
        self._definitions: list[Let] = []
        self._counts = dict.fromkeys((Role.VOLTERRA_WEIGHT, Role.LYAPUNOV_DECLINE), 0)
        self._weights = {own(term): self._named(Role.VOLTERRA_WEIGHT, w) for term, w in theorem.weights.items()}
        self._of_sums = {own(x): self._named(Role.VOLTERRA_WEIGHT, q) for x, q in theorem.quadratic_weights.items()}
        self._factors = [*self._weights.values(), *self._of_sums.values()]
        self._products = {own(product): b for product, b in theorem.products.items()}
        self._squares = {own(square): c for square, c in theorem.squares.items()}

    def derivation(self, function: Expr, relations: Reference) -> Derivation:
        pencil, ratios = self._pencil, self._ratios
        found = self._as_a_quadratic_form() or self._in_the_ratios()
        lefts = [*map(self._rate_of_an_integral, self._weights), *map(self._rate_of_a_square, self._of_sums)]
        lines = [chain(left, ("=", right), where=ratios.domain) for left, right in zip(lefts, found.lines, strict=True)]
        weighted = grouped(map(times, self._factors, found.lines))
        defined = Function(ratios, function, self._weights, self._of_sums)
        decline, *signs = not_positive(ratios, function, [weighted, found.result], found.products)
        steps = [
            *self._exact_state(),
            *pencil.long_numbers(),
            *self._coefficients(),
            *defined.definition(),
            message(
                "Subtract {relations} from {equations}. The rates of the terms of {function}, without their weights, "
                "are then",
                relations=relations,
                equations=pencil.equations(self._theorem.classes_of_the_function),
                function=function,
            ),
            display(*lines),
            message("Adding these lines with the weights gives"),
            decline,
            *found.comparison,
            *signs,
        ]
        at_rest = [*found.at_rest, *(own.name for own in found.products if ratios.is_positive(own.y))]
        vanishing = {symbol(name): pencil.at_rest(name) for name in at_rest}
        for classes, y in self._squares:
            if ratios.is_positive(y):
                vanishing[add(map(symbol, classes))] = add(map(pencil.at_rest, classes))
        return Derivation(steps, found.arguments, vanishing, defined.names | names_in([weighted, found.result]))

    def _rate_of_an_integral(self, term: Integral) -> Expr:
        if not is_volterras(self._ratios, term):
            return rate_of_an_integral(self._ratios, term)
        total = add(map(symbol, term.classes))
        return times(ONE - self._pencil.starred(total) / total, add(map(rate, term.classes)))

    def _rate_of_a_square(self, square: Square) -> Expr:
        """Of y (X - X*)^2/2, where y is 1 or N*/N."""
        ratios = self._ratios
        own = times(ratios.product(square.y), ratios.gap(square.classes), add(map(rate, square.classes)))
        return grouped([own, -self._from_the_divisor(square, rate)])

    def _from_the_divisor(self, square: Square, rate_of: Callable[[str], Expr]) -> Expr:
        """y (X - X*)^2 N'/(2 N)."""
        ratios = self._ratios
        total = [name for name in ratios.classes if name in ratios.depends_on(square.y)]
        if not total:
            return ZERO
        per_head = self._pencil.arranged(add(map(rate_of, total))) / (add(map(symbol, total)) * 2)
        return times(ratios.product(square.y), ratios.gap(square.classes) ** 2, per_head)

    def _stated_squares(self) -> list[Expr]:
        """Those of one sum are gathered."""
        ratios, factors = self._ratios, dict[tuple[str, ...], list[Expr]]()
        for (classes, y), c in self._squares.items():
            factors.setdefault(classes, []).append(times(self._named(Role.LYAPUNOV_DECLINE, c), ratios.product(y)))
        return [times(add(own), ratios.gap(classes) ** 2) for classes, own in factors.items()]

    def _stated_products(self, products: Iterable[Product]) -> list[Expr]:
        return [times(self._named(Role.LYAPUNOV_DECLINE, self._products[p]), self._ratios.shown(p)) for p in products]

    def _as_a_quadratic_form(self) -> _Sum | None:
        """None unless the rates are of the kind above, and the form is that of the certificate."""
        pencil, ratios = self._pencil, self._ratios
        parts = [*map(self._form_of_an_integral, self._weights), *map(self._form_of_a_square, self._of_sums)]
        found = [part for part in parts if part]
        if len(found) < len(parts):
            return None
        forms, losses = [form for form, _ in found], [loss for _, loss in found]
        form, squares = add(map(times, self._factors, forms)), self._stated_squares()
        if not pencil.holds(form, "=", -add(squares)):
            return None
        lines = [grouped([own, -loss]) for own, loss in found]
        result = add(-term for term in (*squares, *map(times, self._factors, losses)))
        with_a_loss = [term for term, loss in zip(self._weights, losses, strict=False) if loss != ZERO]
        plain = [term.classes[0] for term in with_a_loss if is_volterras(ratios, term)]
        at_rest = [name for name in plain if pencil.holds(self._inflow(name), ">", ZERO, ratios.domain)]
        products = [self._product_of(term) for term in with_a_loss if not is_volterras(ratios, term)]
        return _Sum(lines, result, compared_in_differences(ratios, form, -add(squares)), [], products, at_rest)

    def _inflow(self, name: str) -> Expr:
        return self._pencil.tidy(substitute(self._ratios.rates[name], {name: ZERO}))

    def _product_of(self, term: Integral) -> Product:
        """(x - 1)(v - 1), for the integral of (x - 1)/f, where v = x/f."""
        return Product(term.classes[0], self._ratios.one, self._ratios.unit(term.classes[0]), term.y)

    def _form_of_an_integral(self, term: Integral) -> tuple[Expr, Expr] | None:
        """Its rate, as a quadratic form and what is taken from that."""
        pencil, ratios, name = self._pencil, self._ratios, term.classes[0]
        own, total = add(ratios.rates[other] for other in term.classes), add(map(symbol, term.classes))
        star = pencil.starred(total)
        if not is_volterras(ratios, term):
            product, outflow = self._product_of(term), -ratios.flows[name].get(ratios.unit(name), ZERO)
            rest = own * ratios.product(term.z) + outflow * (ratios.product(term.y) - ONE)
            linear = self._in_differences(ratios.written_out(rest) / star) if product in self._products else None
            if linear is None:
                return None
            return self._times_gap(term.classes, linear), times(outflow, ratios.shown(product))
        inflow = self._inflow(name) if len(term.classes) == 1 else ZERO
        linear = self._in_differences((own - inflow) / total + inflow / star)
        if linear is None or not pencil.holds(inflow, ">=", ZERO, ratios.domain):
            return None
        return self._times_gap(term.classes, linear), times(inflow, ratios.gap(term.classes) ** 2 / (star * total))

    def _form_of_a_square(self, square: Square) -> tuple[Expr, Expr] | None:
        ratios = self._ratios
        linear = self._in_differences(add(ratios.rates[name] for name in square.classes))
        if linear is None:
            return None
        own = times(ratios.product(square.y), self._times_gap(square.classes, linear))
        return grouped([own, -self._with_the_rate_of_the_total(square)]), ZERO

    def _with_the_rate_of_the_total(self, square: Square) -> Expr:
        """The same as `_from_the_divisor`, with the equations added up."""
        ratios, total = self._ratios, self._ratios.depends_on(square.y)
        change = self._pencil.tidy(add(ratios.rates[name] for name in total))
        return self._from_the_divisor(square, lambda name: change if name == min(total) else ZERO)

    def _in_the_ratios(self) -> _Sum:
        ratios, terms = self._ratios, self._theorem.volterra_terms
        volterra = {ratios.of_the_theorem(y): self._named(Role.LYAPUNOV_DECLINE, a) for y, a in terms.items()}
        squares = [*self._stated_squares(), *self._stated_products(self._products)]
        lines = [times(integrand(ratios, term), self._rate_in_ratios(term.classes)) for term in self._weights]
        for square in self._of_sums:
            linear = self._in_differences(add(ratios.rates[name] for name in square.classes))
            change = linear or self._rate_in_ratios(square.classes)
            own = times(ratios.product(square.y), ratios.gap(square.classes), change)
            lines.append(grouped([own, -self._with_the_rate_of_the_total(square)]))
        weighted = add(map(times, self._factors, lines))
        result = add([*(times(-a, ratios.g(y)) for y, a in volterra.items()), *(-square for square in squares)])
        comparison = compared_in_ratios(ratios, weighted, volterra, squares)
        return _Sum(lines, result, comparison, list(volterra), list(self._products), [])

    def _named(self, role: Role, value: Expr) -> Expr:
        """A coefficient as it stands in the displays. It may be shorter as a multiple of a value at rest."""
        pencil, state = self._pencil, self._theorem.state
        forms = [pencil.tidy(value)]
        if value.names:
            for name in dict.fromkeys(name for term in self._theorem.weights for name in term.classes):
                star = pencil.at_rest(name)
                forms += [pencil.tidy(value / state[name]) * star, pencil.tidy(value * state[name]) / star]
        shown = pencil.oriented(pencil.shortest(*forms))
        if pencil.length(shown) <= _LONGEST_IN_PLACE and pencil.is_evident(shown):
            return shown
        if same := next((own.name for own in self._definitions if own.value == shown), None):
            return same
        self._counts[role] += 1
        letter = pencil.proof.letter(role, self._counts[role])
        if pencil.number(shown, letter) == shown:
            self._definitions.append(pencil.let(letter, shown))
        return letter

    def _exact_state(self) -> list[Step]:
        """At the given values, the coefficients are compared by means of it."""
        pencil, state = self._pencil, self._theorem.state
        if pencil.proof.general or any(pencil.length(value) > _LONGEST_IN_THE_PROOF // 3 for value in state.values()):
            return []
        values = listing(chain(pencil.at_rest(name), ("=", state[name])) for name in self._ratios.classes)
        return [message("With the given values, exactly, {values}.", values=values)]

    def _coefficients(self) -> list[Step]:
        """Their definitions, and why they are positive."""
        pencil = self._pencil
        if not self._definitions:
            return [message("Consider")]
        steps: list[Step] = [display(*self._definitions)]
        signs = [
            is_positive(pencil, own.name, shown=own.value)
            for own in self._definitions
            if not pencil.is_evident(own.value)
        ]
        if signs:
            steps += [message("By the hypotheses,"), display(*signs)]
        if all(pencil.length(own.value) <= _LONGEST_IN_THE_PROOF for own in self._definitions):
            return [message("Define the positive constants"), *steps, message("Consider")]
        label = pencil.proof.reference("coefficients", message("the appendix on the coefficients"))
        title = message("The coefficients of the Lyapunov function for the endemic equilibrium")
        return [
            Appendix(title, [message("The constants are"), *steps], label),
            message("With the positive constants of {appendix}, consider", appendix=label),
        ]

    def _times_gap(self, classes: tuple[str, ...], linear: Expr) -> Expr:
        """(X - X*) times a linear form, with the constant in front if the form has one term."""
        if linear.op == "add" or any(
            node.op == "inv" and not self._pencil.setting.is_constant(node) for node in linear.walk()
        ):
            return times(self._ratios.gap(classes), linear)
        scale, above, below = split_product(linear)
        constant = multiply([number(scale), *above[:-1], *map(invert, below)])
        if above[-1:] == [self._ratios.gap(classes)]:
            return times(constant, above[-1] ** 2)
        return times(constant, self._ratios.gap(classes), *above[-1:])

    def _in_differences(self, node: Expr) -> Expr | None:
        """A function that is 0 at the equilibrium, if it is linear, or is so but for a total that it divides by."""
        for divisor in (ONE, *self._ratios.totals):
            if linear := self._linear_form(node * divisor):
                return linear if divisor == ONE else times(linear, invert(divisor))
        return None

    def _linear_form(self, node: Expr) -> Expr | None:
        pencil = self._pencil
        node = pencil.tidy(node)
        slopes = {name: pencil.tidy(derivative(node, name)) for name in self._ratios.classes}
        if not all(map(pencil.setting.is_constant, slopes.values())):
            return None
        terms = [times(slope, self._ratios.gap((name,))) for name, slope in slopes.items() if slope != ZERO]
        return grouped(sorted(terms, key=lambda term: term.op == "neg"))

    def _rate_in_ratios(self, group: Sequence[str]) -> Expr:
        ratios, flows = self._ratios, dict[Powers, Expr]()
        for name in group:
            for y, flow in ratios.flows[name].items():
                flows[y] = self._pencil.tidy(flows.get(y, ZERO) + flow)
        return add(times(flow, ratios.product(y) - ONE) for y, flow in flows.items() if y != ratios.one)
