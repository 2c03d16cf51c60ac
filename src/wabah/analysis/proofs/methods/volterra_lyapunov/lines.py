"""The line of one class in the rate of a Volterra function: its rate in ratios, and (1 - 1/u) times that in terms g(y)
and products. `by_flows` gives the identities."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wabah.analysis.proofs.methods.volterra_lyapunov.flows import product_of, quotient_of
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios
from wabah.analysis.proofs.pencil import gains_first, times
from wabah.checker.volterra import Powers, Product
from wabah.model.expression import ONE, ZERO, Expr, add


@dataclass
class Line:
    """The rate of one class in ratios, and (1 - 1/u) times that."""

    in_ratios: list[Expr] = field(default_factory=list)
    # Each flow with the multiple of each g(y) that goes with it.
    terms: list[tuple[Expr, dict[Powers, int]]] = field(default_factory=list)
    # The flow of each product that is taken away.
    products: dict[Product, Expr] = field(default_factory=dict)


def line_of(ratios: Ratios, name: str, u: Powers) -> Line:
    """The flow that is replaced is a constant that is the only gain, or else a rate per head that is the only loss."""
    line = Line()
    x = ratios.unit(name)
    flows = _without_squares(ratios, name, line) if u == x else dict(ratios.flows[name])
    set_apart = [
        times(flow, ratios.product(product_of(own.y, x)), ONE - ratios.letter(name))
        for own, flow in line.products.items()
    ]
    set_apart += _without_own_terms(ratios, name, u, flows, line)
    gains = [y for y, flow in flows.items() if flow.op != "neg" or (y == ratios.one and u != x)]
    losses = [y for y in flows if y not in gains]
    replaced = ratios.one if gains == [ratios.one] else x if losses == [x] else None
    for y, flow in flows.items():
        if replaced is None:
            line.in_ratios.append(times(flow, ratios.product(y)))
            line.terms.append((flow, _multiples(ratios.one, [y], [quotient_of(y, u)])))
        elif y != replaced:
            first, second = (replaced, y) if y in losses else (y, replaced)
            size = -flow if y in losses else flow
            line.in_ratios.append(times(size, ratios.product(first) - ratios.product(second)))
            plus, minus = [first, quotient_of(second, u)], [second, quotient_of(first, u)]
            line.terms.append((size, _multiples(ratios.one, plus, minus)))
    line.in_ratios += set_apart
    return line


def _without_own_terms(ratios: Ratios, name: str, u: Powers, flows: dict[Powers, Expr], line: Line) -> list[Expr]:
    """Takes T (1 - m) out of the flows for each term -T m in the class alone that has a product in the certificate."""
    taken = []
    for product in map(ratios.term_of_the_theorem, ratios.theorem.products):
        rises = product.y == quotient_of(ratios.one, u)
        m = product.v if rises else quotient_of(ratios.one, product.v)
        is_own = (product.name, product.u) == (name, u) and (rises or product.y == quotient_of(m, u))
        if is_own and product.v != u and m in flows:
            flow = flows.pop(m)
            flows[ratios.one] = ratios.pencil.tidy(flows.get(ratios.one, ZERO) + flow)
            line.products[product] = -flow if rises else flow
            taken.append(times(-flow, ONE - ratios.product(m)))
    return taken


def _without_squares(ratios: Ratios, name: str, line: Line) -> dict[Powers, Expr]:
    """The flows of a class, once T y (1 - x) is taken out wherever it gains by y and loses by x y. The T is the
    smaller of those two flows. That is done only if the certificate too needs squares."""
    pencil = ratios.pencil
    flows, x = dict(ratios.flows[name]), ratios.unit(name)
    for y, gain in ratios.flows[name].items():
        xy = product_of(y, x)
        is_from_others = y != ratios.one and name not in ratios.depends_on(y)
        if not (any(own.u == own.v for own in ratios.theorem.products) and is_from_others and xy in flows):
            continue
        loss = -flows[xy]
        if pencil.holds(gain, ">") and pencil.holds(loss, ">"):
            smaller = gain if pencil.holds(gain, "<=", loss) else loss
            line.products[Product(name, quotient_of(y, x), x, x)] = smaller
            flows[y], flows[xy] = gain - smaller, smaller - loss
    return {y: pencil.oriented(own) for y, flow in flows.items() if (own := pencil.tidy(flow)) != ZERO}


def multiples_in(ratios: Ratios, product: Product) -> dict[Powers, int]:
    """y (u - 1)(v - 1) = g(y u v) - g(y u) - g(y v) + g(y)."""
    _, y, u, v = product
    return _multiples(ratios.one, [product_of(y, product_of(u, v)), y], [product_of(y, u), product_of(y, v)])


def _multiples(one: Powers, plus: list[Powers], minus: list[Powers]) -> dict[Powers, int]:
    """Of each g(y) in a sum of some less a sum of others. g(1) is 0."""
    counts = {y: plus.count(y) - minus.count(y) for y in (*plus, *minus) if y != one}
    return {y: count for y, count in counts.items() if count}


def times_terms(flow: Expr, multiples: Mapping[Expr, int]) -> Expr:
    if all(count < 0 for count in multiples.values()):
        return times(-flow, add(term * -count for term, count in multiples.items()))
    return times(flow, gains_first(term * count for term, count in multiples.items()))
