"""The printed steps of a proof by a function that the semidefinite search found.

The identity for V' is the theorem's own, and has numbers far too long to print. So the page gives V, with each weight
that is a short decimal as it is, and an appendix gives the terms of -V' rounded. It says which is which.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.semidefinite.rounding import decimal
from wabah.analysis.proofs.methods.semidefinite.thinning import WIDEST_MATRIX
from wabah.analysis.proofs.stability_methods import point_of
from wabah.analysis.proofs.steps import Appendix, Either, Foretold, Let, Matrix, Step, applied, display, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.algebraic import Number, pivots
from wabah.checker.arithmetic import is_zero
from wabah.checker.theorems.sum_of_squares import Form, Powers, SumOfSquares, equal_ratios
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, call, multiply, number, symbol

_SHOWN_DIGITS = 4
_MOST_EXACT_DIGITS = 8
_TERMS_IN_A_FORMULA = 12
# An appendix with more would fill pages with numbers that nobody can check by hand.
_MOST_ENTRIES = 400


def _rounded(ball: Any) -> Expr:
    return number(decimal(float(ball), _SHOWN_DIGITS))


def _times(weight: Expr, *factors: Expr) -> Expr:
    """A decimal stays one, where `multiply` would write x/4 for 0.25*x."""
    if weight.op == "neg":
        return -_times(weight.args[0], *factors)
    product = multiply(factors)
    return product if weight == ONE else Expr("mul", (weight, *(product.args if product.op == "mul" else [product])))


class Working:
    def __init__(self, proof: Proof[SumOfSquares]) -> None:
        self._proof, self._theorem = proof, proof.theorem
        self._function, self._g = proof.letter(Role.VOLTERRA_LYAPUNOV_FUNCTION), proof.letter(Role.VOLTERRA_TERM)
        self._ratios = dict(self._named_ratios())
        # The weights of the function that are not short decimals, each with its value.
        self._long_weights: dict[Expr, float] = {}

    def steps(self) -> list[Step]:
        definitions = self._definitions_of_the_function()
        x = self._proof.letter(Role.RATIO_TO_REST)
        return [
            *(Foretold(name, symbol(f"{name} exactly")) for name in self._long_weights),  # not prose
            *run_on(
                [
                    message(
                        "Let {ratios}, and let {definition}, which is positive except at 1, where it is 0.",
                        ratios=listing(self._ratios.values()),
                        definition=Let(applied(self._g, x), x - ONE - call("log", x)),
                    ),
                    self._signs_of_the_ratios(),
                    message("A numerical search, on which the proof does not rest, suggests"),
                    display(*definitions),
                    self._what_is_exact(),
                    *self._decline(),
                ]
            ),
        ]

    # The function

    def _named_ratios(self) -> Iterator[tuple[int, Let]]:
        """Those that occur. One that is of a class, removed or not, has its name."""
        theorem, notation = self._theorem, self._proof.problem.system.notation
        setting, sums = theorem.setting, (theorem.function, theorem.decline)
        monomials = [term.monomial for own in sums for term in own.volterra]
        monomials += [y for own in sums for form in own.forms for y in (form.multiplier, form.base, *form.monomials)]
        classes = {name: symbol(name) for name in setting.reduced} | dict(setting.removed)
        at_rest = {name: notation.endemic_value(name) for name in classes}
        unnamed = 0
        for k, quantity in enumerate(theorem.quantities):
            if any(monomial[k] for monomial in monomials):
                name = next((name for name, value in classes.items() if is_zero(value - quantity)), None)
                unnamed += name is None
                shown = symbol(name) if name else quantity
                letter = self._proof.letter(Role.RATIO_TO_REST, name or unnamed)
                yield k, Let(letter, shown / substitute(shown, at_rest))

    def _signs_of_the_ratios(self) -> Message:
        weak = [Hypothesis(own.name, ">=", ZERO) for k, own in self._ratios.items() if k in self._theorem.weak]
        if not weak:
            return message("On the attractor these ratios are positive.")
        return message("On the attractor {bounds}, and the other ratios are positive.", bounds=listing(weak))

    def _monomial(self, powers: Powers) -> Expr:
        factors = [(self._ratios[k].name, power) for k, power in enumerate(powers) if power]
        return multiply(x**power if power > 0 else ONE / x**-power for x, power in factors)

    def _differences(self, form: Form) -> list[Expr]:
        return [self._monomial(own) - self._monomial(form.base) for own in form.monomials]

    def _weight(self, weight: Number) -> Expr:
        """The decimal itself if it is short, and else a letter."""
        value = float(self._theorem.field.balls([weight])[0])
        exact = as_fraction(weight[0]) if weight.degree() == 0 else Fraction(0)
        if decimal(value, _MOST_EXACT_DIGITS) == exact:
            return number(exact)
        name = self._proof.letter(Role.VOLTERRA_WEIGHT, len(self._long_weights) + 1)
        self._long_weights[name] = abs(value)
        return name if value > 0 else -name

    def _definitions_of_the_function(self) -> list[Let]:
        """A long one is given in parts."""
        function = self._theorem.function
        terms = [
            _times(self._weight(own.weight), applied(self._g, self._monomial(own.monomial)))
            for own in function.volterra
        ]
        for form in function.forms:
            differences, multiplier = self._differences(form), self._monomial(form.multiplier)
            for i, j in combinations_with_replacement(range(len(differences)), 2):
                if entry := form.matrix[i][j]:
                    product = differences[i] ** 2 if i == j else differences[i] * differences[j]
                    terms.append(_times(self._weight(entry if i == j else 2 * entry), product, multiplier))
        if len(terms) <= _TERMS_IN_A_FORMULA:
            return [Let(self._function, add(terms))]
        parts = self._in_parts(Role.VOLTERRA_LYAPUNOV_FUNCTION, terms)
        return [*parts, Let(self._function, add(part.name for part in parts))]

    def _in_parts(self, role: Role, terms: Sequence[Expr]) -> list[Let]:
        starts = range(0, len(terms), _TERMS_IN_A_FORMULA)
        return [
            Let(self._proof.letter(role, k), add(terms[i : i + _TERMS_IN_A_FORMULA])) for k, i in enumerate(starts, 1)
        ]

    def _what_is_exact(self) -> Message:
        if not self._long_weights:
            return message("These coefficients are exact.")
        values = [
            message("{name} is about {value:.4g}", name=name, value=value) for name, value in self._long_weights.items()
        ]
        return message(
            "The decimals here are exact. The other weights are chosen so that certain terms cancel exactly: {values}.",
            values=listing(values),
        )

    # Its rate

    def _decline(self) -> list[Step]:
        theorem, point, change = self._theorem, point_of(self._proof), rate(self._function)
        terms = message(
            "Along solutions, {decline} is a sum of non-negative terms. Each is a positive multiple of {function} at a "
            "product of ratios, or else a product of ratios times a positive definite quadratic form.",
            decline=-change,
            function=self._g,
        )
        verified = message("This identity and these signs were verified in exact rational arithmetic.")
        if (degree := theorem.field.polynomial.degree()) > 1:
            verified = message(
                "The coordinates of {point} lie in a number field of degree {degree}. This identity was verified in "
                "that field exactly, and these signs by interval arithmetic.",
                point=point,
                degree=degree,
            )
        conclusion = message(
            "So {sign} on the attractor, with equality only if {equations}, that is, only at {point}. By LaSalle's "
            "principle a solution in the attractor tends to {point} both forwards and backwards in time. So {function} "
            "is constant along it, and it is {point} itself. Hence the attractor is one point.",
            sign=Hypothesis(change, "<=", ZERO),
            equations=listing(self._equal_ratios()),
            point=point,
            function=self._function,
        )
        too_many = run_on([terms, message("They are too many to print."), verified, conclusion])
        sizes = [len(form.monomials) for form in theorem.decline.forms]
        if max(sizes, default=0) > WIDEST_MATRIX or sum(size**2 for size in sizes) > _MOST_ENTRIES:
            return too_many
        classes = " ".join(theorem.setting.reduced)
        label = self._proof.reference(f"terms for {classes}", message("the appendix"))  # not prose
        listed = message("They are listed in {appendix}.", appendix=label)
        appendix = Appendix(message("The terms of {decline}", decline=-change), self._terms(), label)
        return [Either([*run_on([terms, listed, verified, conclusion]), appendix], too_many)]

    def _equal_ratios(self) -> list[Hypothesis]:
        """Each ratio with the first that it equals, where the number 1 comes first of all."""
        count = len(self._theorem.quantities)
        names = {count: ONE} | {k: own.name for k, own in self._ratios.items()}
        pairs = {frozenset(pair) for pair in equal_ratios(self._theorem.equations_where_it_vanishes(), count)}
        order = list(names)
        firsts = {k: next((j for j in order[:i] if {j, k} in pairs), None) for i, k in enumerate(order)}
        return [Hypothesis(names[k], "=", names[j]) for k, j in firsts.items() if j is not None]

    def _terms(self) -> list[Step]:
        """Those with one coefficient, and then each matrix."""
        theorem = self._theorem
        weights = theorem.field.balls([term.weight for term in theorem.decline.volterra])
        simple = [
            _times(_rounded(weight), applied(self._g, self._monomial(term.monomial)))
            for weight, term in zip(weights, theorem.decline.volterra, strict=True)
        ]
        forms = list(zip(theorem.decline.forms, theorem.matrices, strict=True))
        for form, matrix in forms:
            if len(matrix) == 1:
                square = self._differences(form)[0] ** 2
                simple.append(_times(_rounded(matrix[0][0]), square, self._monomial(form.multiplier)))
        steps: list[Step] = [
            message(
                "The decline is the sum of all the terms below, on the attractor. Their numbers are rounded to four "
                "digits, so "
                "the identity can be confirmed from this page only to that accuracy. It was verified for the exact "
                "numbers."
            )
        ]
        if simple:
            opening = message("The terms that have a single coefficient are the summands of")
            steps += [opening, display(*self._in_parts(Role.LYAPUNOV_DECLINE, simple))]
        for k, (form, matrix) in enumerate(((form, matrix) for form, matrix in forms if len(matrix) > 1), 1):
            steps += self._with_its_matrix(form, matrix, self._proof.letter(Role.MATRIX_OF_A_FORM, k))
        return steps

    def _with_its_matrix(self, form: Form, matrix: Sequence[Sequence[Any]], name: Expr) -> list[Step]:
        rows = [list(map(_rounded, row)) for row in matrix]
        differences = listing(self._differences(form))
        opening = message("A term is the quadratic form in {differences} with the matrix", differences=differences)
        if any(form.multiplier):
            opening = message(
                "A term is {multiplier} times the quadratic form in {differences} with the matrix",
                multiplier=self._monomial(form.multiplier),
                differences=differences,
            )
        found = listing(map(_rounded, pivots(matrix)))
        return [opening, Matrix(name, rows, rows), message("Its pivots are {pivots}, all positive.", pivots=found)]
