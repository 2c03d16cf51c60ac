"""The rate of a Volterra function with the coefficients of its certificate, for any that `by_flows` cannot derive.

Those are mostly functions with squares (X - X*)^2. Take a class whose rate is an inflow f plus the class times a
rate per head, with both linear in the classes. Then

    (1 - S*/S) S'  =  (S - S*) (a linear form in the differences from the equilibrium)  -  f (S - S*)^2/(S S*).

So the rate of V is a quadratic form in those differences, less terms that are not negative, and the form is compared
with the certificate's squares term by term. Any other rate is written in the ratios, and is compared in those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wabah.analysis.proofs.methods.volterra_lyapunov.comparison import compared_in_differences, compared_in_ratios
from wabah.analysis.proofs.methods.volterra_lyapunov.derivation import Derivation
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.steps import Appendix, Let, Step, chain, display, grouped, rate
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.volterra_lyapunov import Powers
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
    # The ratios y of its terms g(y), and the classes that its other terms put at rest.
    arguments: list[Powers]
    at_rest: list[str]


class ByCoefficients:
    def __init__(self, ratios: Ratios) -> None:
        self._ratios, self._pencil, self._theorem = ratios, ratios.pencil, ratios.theorem
        self._definitions: list[Let] = []
        self._counts = dict.fromkeys((Role.VOLTERRA_WEIGHT, Role.LYAPUNOV_DECLINE), 0)

    def derivation(self, function: Expr, relations: Reference) -> Derivation | None:
        """None if the certificate has a base that the rates do not divide by."""
        pencil, ratios, theorem = self._pencil, self._ratios, self._theorem
        weights = {name: self._named(Role.VOLTERRA_WEIGHT, w) for name, w in theorem.weights.items()}
        of_sums = {group: self._named(Role.VOLTERRA_WEIGHT, q) for group, q in theorem.quadratic_weights.items()}
        terms = [times(w, pencil.at_rest(name), ratios.g(ratios.unit(symbol(name)))) for name, w in weights.items()]
        terms += [times(q / 2, self._gap(group) ** 2) for group, q in of_sums.items()]
        squares = [
            times(self._named(Role.LYAPUNOV_DECLINE, c), self._gap(group) ** 2)
            for group, c in theorem.quadratic_terms.items()
        ]
        found = self._as_a_quadratic_form(weights, of_sums, squares) or self._in_the_ratios(weights, of_sums, squares)
        if found is None:
            return None
        lefts = [(ONE - pencil.at_rest(name) / symbol(name)) * rate(name) for name in weights]
        lefts += [times(self._gap(group), add(map(rate, group))) for group in of_sums]
        lines = [chain(left, ("=", right), where=ratios.domain) for left, right in zip(lefts, found.lines, strict=True)]
        weighted = grouped(map(times, [*weights.values(), *of_sums.values()], found.lines))
        steps = [
            *self._exact_state(),
            *pencil.long_numbers(),
            *self._coefficients(),
            display(Let(function, add(terms))),
            message(
                "Subtract {relations} from {equations}. The rates of the terms of {function}, without their weights, "
                "are then",
                relations=relations,
                equations=pencil.equations({*weights, *(name for group in of_sums for name in group)}),
                function=function,
            ),
            display(*lines),
            message("Adding these lines with the weights gives"),
            display(chain(rate(function), ("=", weighted), ("=", found.result), ("<=", ZERO), where=ratios.domain)),
            *found.comparison,
        ]
        vanishing = {symbol(name): pencil.at_rest(name) for name in found.at_rest}
        for group in theorem.quadratic_terms:
            vanishing[add(map(symbol, group))] = add(map(pencil.at_rest, group))
        return Derivation(steps, found.arguments, vanishing, names_in([*terms, weighted, found.result]))

    def _as_a_quadratic_form(
        self, weights: Mapping[str, Expr], of_sums: Mapping[tuple[str, ...], Expr], squares: list[Expr]
    ) -> _Sum | None:
        """None unless the rates are of the kind above, and the form is that of the certificate."""
        pencil, forms, losses, at_rest = self._pencil, [], [], []
        for name in weights:
            x, star, own = symbol(name), pencil.at_rest(name), pencil.reduced(name)
            inflow = pencil.tidy(substitute(own, {name: ZERO}))
            linear = self._in_differences((own - inflow) / x + inflow / star)
            if linear is None or not pencil.holds(inflow, ">=", ZERO, self._ratios.domain):
                return None
            forms.append(self._times_gap([name], linear))
            losses.append(times(inflow, self._gap([name]) ** 2 / (star * x)))
            if pencil.holds(inflow, ">", ZERO, self._ratios.domain):
                at_rest.append(name)
        for group in of_sums:
            linear = self._in_differences(add(map(pencil.reduced, group)))
            if linear is None:
                return None
            forms.append(self._times_gap(group, linear))
            losses.append(ZERO)
        factors = [*weights.values(), *of_sums.values()]
        form, stated = add(map(times, factors, forms)), -add(squares)
        if not pencil.holds(form, "=", stated):
            return None
        lines = [grouped([own, -loss]) for own, loss in zip(forms, losses, strict=True)]
        result = add(-term for term in (*squares, *map(times, factors, losses)))
        return _Sum(lines, result, compared_in_differences(self._ratios, form, stated), [], at_rest)

    def _in_the_ratios(
        self, weights: Mapping[str, Expr], of_sums: Mapping[tuple[str, ...], Expr], squares: list[Expr]
    ) -> _Sum | None:
        ratios, theorem, volterra = self._ratios, self._theorem, {}
        for powers, a in theorem.volterra_terms.items():
            if (y := ratios.of_the_theorem(powers)) is None:
                return None
            volterra[y] = self._named(Role.LYAPUNOV_DECLINE, a)
        for square, b in theorem.square_terms.items():
            if (y := ratios.of_the_theorem(square.powers, square.others)) is None:
                return None
            shown = ratios.product(y) * (ratios.letter(square.name) - ONE) ** 2
            squares = [*squares, times(self._named(Role.LYAPUNOV_DECLINE, b), shown)]
        lines = [times(ONE - ONE / ratios.letter(name), self._rate_in_ratios([name])) for name in weights]
        for group in of_sums:
            linear = self._in_differences(add(map(self._pencil.reduced, group)))
            lines.append(times(self._gap(group), linear or self._rate_in_ratios(group)))
        weighted = add(map(times, [*weights.values(), *of_sums.values()], lines))
        result = add([*(times(-a, ratios.g(y)) for y, a in volterra.items()), *(-square for square in squares)])
        at_rest = [square.name for square in theorem.square_terms if not square.others]
        return _Sum(lines, result, compared_in_ratios(ratios, weighted, volterra, squares), list(volterra), at_rest)

    def _gap(self, classes: Sequence[str]) -> Expr:
        """X - X*."""
        return add(symbol(name) - self._pencil.at_rest(name) for name in classes)

    def _named(self, role: Role, value: Expr) -> Expr:
        """A coefficient as it stands in the displays. It may be shorter as a multiple of a value at rest."""
        pencil, state = self._pencil, self._theorem.state
        forms = [pencil.tidy(value)]
        if value.names:
            for name in self._theorem.weights:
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

    def _times_gap(self, classes: Sequence[str], linear: Expr) -> Expr:
        """(X - X*) times a linear form, with the constant in front if the form has one term."""
        if linear.op == "add":
            return times(self._gap(classes), linear)
        scale, above, below = split_product(linear)
        constant = multiply([number(scale), *above[:-1], *map(invert, below)])
        if above[-1:] == [self._gap(classes)]:
            return times(constant, above[-1] ** 2)
        return times(constant, self._gap(classes), *above[-1:])

    def _in_differences(self, node: Expr) -> Expr | None:
        """A function that is 0 at the equilibrium, if it is linear."""
        pencil = self._pencil
        node = pencil.tidy(node)
        slopes = {name: pencil.tidy(derivative(node, name)) for name in self._ratios.classes}
        if not all(map(pencil.setting.is_constant, slopes.values())):
            return None
        terms = [times(slope, self._gap([name])) for name, slope in slopes.items() if slope != ZERO]
        return grouped(sorted(terms, key=lambda term: term.op == "neg"))

    def _rate_in_ratios(self, group: Sequence[str]) -> Expr:
        ratios, flows = self._ratios, dict[Powers, Expr]()
        for name in group:
            for y, flow in ratios.flows[name].items():
                flows[y] = self._pencil.tidy(flows.get(y, ZERO) + flow)
        return add(times(flow, ratios.product(y) - ONE) for y, flow in flows.items() if y != ratios.one)
