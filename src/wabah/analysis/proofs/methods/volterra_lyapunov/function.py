"""How a Lyapunov function of Volterra's type is defined on the page, and why its products are not negative."""

from collections.abc import Iterable, Mapping

from wabah.analysis.proofs.methods.volterra_lyapunov.flows import quotient_of
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.steps import Chain, Foretold, Let, Step, chain, display, rate
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.logarithmic_slope import logarithmic_slope
from wabah.checker.volterra import Integral, Product, Square
from wabah.literature import KOROBEINIKOV
from wabah.messages import counted, listing, message
from wabah.model.expression import ZERO, Expr, add, names_in, symbol


class Function:
    """Its terms are in the bases of the `ratios`, and its coefficients are as they are to be printed."""

    def __init__(
        self, ratios: Ratios, name: Expr, weights: Mapping[Integral, Expr], quadratic_weights: Mapping[Square, Expr]
    ) -> None:
        self._ratios, self._pencil, self._name = ratios, ratios.pencil, name
        self._weights, self._quadratic_weights = weights, quadratic_weights
        # The integrals that are not Volterra's terms, each with its letter.
        self._integrals: dict[Integral, Expr] = {}
        others = [term for term in weights if not is_volterras(ratios, term)]
        for k, term in enumerate(others, 1):
            self._integrals[term] = self._pencil.proof.letter(Role.VOLTERRA_INTEGRAL, k if len(others) > 1 else "")
        terms = [times(w, *self._factors(term)) for term, w in weights.items()]
        terms += [times(q / 2, ratios.product(y), ratios.gap(own) ** 2) for (own, y), q in quadratic_weights.items()]
        self._formula = add(terms)

    @property
    def names(self) -> frozenset[str]:
        return names_in([self._formula, *(integrand(self._ratios, term) for term in self._weights)])

    def _factors(self, term: Integral) -> list[Expr]:
        if term in self._integrals:
            return [self._integrals[term]]
        return [add(map(self._pencil.at_rest, term.classes)), self._ratios.g(quotient_of(term.y, term.z))]

    def definition(self) -> list[Step]:
        """It follows the word "consider". An integral has no formula to check, so the rate is given its meaning."""
        if not self._integrals:
            return [display(Let(self._name, self._formula))]
        ratios, pencil = self._ratios, self._pencil
        rates = [w * rate_of_an_integral(ratios, term) for term, w in self._weights.items()]
        change = pencil.meaning(add(rates))
        for (classes, y), q in self._quadratic_weights.items():
            change += pencil.setting.rate_of(pencil.meaning(q / 2 * ratios.product(y) * ratios.gap(classes) ** 2))
        integrals = [
            message(
                "{integral} is the integral of {integrand} with respect to {variable}, from {start}",
                integral=letter,
                integrand=integrand(ratios, term),
                variable=add(map(symbol, term.classes)),
                start=add(map(pencil.at_rest, term.classes)),
            )
            for term, letter in self._integrals.items()
        ]
        function = Hypothesis(self._name, "=", self._formula)
        steps: list[Step] = [
            Foretold(rate(self._name), change),
            message("{function}, where {integrals}.", function=function, integrals=listing(integrals)),
        ]
        if any(term.y == ratios.one for term in self._integrals):
            steps.append(message("Such a function is due to {work}.", work=KOROBEINIKOV))
        return steps


def is_volterras(ratios: Ratios, term: Integral) -> bool:
    """Whether it is X* g(X/X*)."""
    total = ratios.unit(add(map(symbol, term.classes)))
    return term.y == ratios.one and term.z == quotient_of(ratios.one, total)


def integrand(ratios: Ratios, term: Integral) -> Expr:
    return ratios.product(term.y) - ratios.product(term.z)


def rate_of_an_integral(ratios: Ratios, term: Integral) -> Expr:
    return times(integrand(ratios, term), add(map(rate, term.classes)))


def not_positive(ratios: Ratios, function: Expr, forms: Iterable[Expr], products: Iterable[Product]) -> list[Step]:
    """The display that ends in V' <= 0. If that sign rests on products of two different factors, it follows them."""
    sides: list[tuple[Relation, Expr]] = [("=", form) for form in forms]
    mixed = [product for product in dict.fromkeys(products) if product.u != product.v]
    if not mixed:
        return [display(chain(rate(function), *sides, ("<=", ZERO), where=ratios.domain))]
    steps: list[Step] = [display(chain(rate(function), *sides, where=ratios.domain))]
    for name, _, u, v in mixed:
        slopes: list[Chain] = [
            chain(ratios.pencil.tidy(logarithmic_slope(ratios.bases, y, name)), (">", ZERO), where=ratios.domain)
            for y in (u, v)
        ]
        steps.append(rise_together(ratios.pencil, symbol(name), ratios.product(u), ratios.product(v), slopes))
    conclusion = counted(
        "So the two factors of {products} have the same sign, and {sign}.",
        "So in each of {products} the two factors have the same sign, and {sign}.",
        len(mixed),
        products=listing(ratios.shown(product._replace(y=ratios.one)) for product in mixed),
        sign=Hypothesis(rate(function), "<=", ZERO),
    )
    return [*steps, conclusion]


def rise_together(pencil: Pencil, variable: Expr, first: Expr, second: Expr, slopes: Iterable[Chain]) -> Step:
    """Why two ratios lie on the same side of 1. The `slopes` show that their logarithms rise with the variable."""
    return message(
        "Both {first} and {second} are 1 at {rest}, and rise with {name}, since their logarithms have the "
        "derivatives {slopes}.",
        first=first,
        second=second,
        rest=Hypothesis(variable, "=", pencil.at_rest(variable.name)),
        name=variable,
        slopes=listing(slopes),
    )
