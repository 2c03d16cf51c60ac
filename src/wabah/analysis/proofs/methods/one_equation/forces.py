"""The forces of infection, and the rates rewritten with them.

The force on a class is the rate per head at which it loses members in terms that are not linear, as beta I/N is on S.
A force that is a constant multiple of an earlier one, as on a vaccinated class, needs no name of its own.
"""

import math
from collections.abc import Mapping, Sequence

from wabah.analysis.proofs.prover import Prover
from wabah.model.expression import Expr, add, invert, multiply, symbol
from wabah.model.terms import Product, distribute

# A sum of terms: for each product of classes, that product and its signed constant.
Terms = dict[str, tuple[Expr, Expr]]


def with_forces(prover: Prover, rates: Mapping[str, Expr]) -> tuple[dict[str, Expr], dict[str, Expr]]:
    """Each force by its name, and the rewritten rates. A term that no force accounts for stays as it is."""
    classes, infected = list(rates), set(prover.system.infected)
    terms = {name: _terms(distribute(rate, set(classes), name), classes) for name, rate in rates.items()}
    forces: dict[str, Terms] = {}
    # Each flow as its terms, and as a force times a class.
    flows: list[tuple[Terms, Expr]] = []
    for name, own in terms.items():
        source = symbol(name)
        losses = [
            -constant * product
            for product, constant in own.values()
            if not product.name and product.names & infected and prover.value_of(constant) < 0
            if source in Product.of(product, set(classes)).above
        ]
        if not losses:
            continue
        per_head = _terms([_over(loss, source, classes) for loss in losses], classes)
        alike = (
            key for key, force in forces.items() if len(force) == len(per_head) and _ratio(prover, per_head, force)
        )
        force = next(alike, f"force {len(forces) + 1}")  # not prose
        forces.setdefault(force, per_head)
        flow = [constant * product * source for product, constant in forces[force].values()]
        flows.append((_terms(flow, classes), symbol(force) * source))
    rewritten = {name: _rewritten(prover, own, flows) for name, own in terms.items()}
    return {name: _sum(force) for name, force in forces.items()}, rewritten


def _terms(summands: Sequence[Expr], classes: Sequence[str]) -> Terms:
    found: Terms = {}
    for term in summands:
        product = Product.of(term, set(classes))
        constant = product.constant * product.sign
        if product.shape in found:
            constant = found[product.shape][1] + constant
        found[product.shape] = multiply([*product.above, *map(invert, product.below)]), constant
    return found


def _over(term: Expr, source: Expr, classes: Sequence[str]) -> Expr:
    product = Product.of(term, set(classes))
    above = list(product.above)
    above.remove(source)
    return multiply([product.constant * product.sign, *above, *map(invert, product.below)])


def _sum(terms: Terms) -> Expr:
    return add(constant * product for product, constant in terms.values())


def _ratio(prover: Prover, whole: Terms, part: Terms) -> Expr | None:
    """The constant c with which the whole has c times the part. A sample decides, and the checker verifies it."""
    if not part.keys() <= whole.keys():
        return None
    first, *others = (whole[shape][1] / constant for shape, (_, constant) in part.items())
    if all(math.isclose(prover.value_of(other), prover.value_of(first)) for other in others):
        return prover.simplified(first)
    return None


def _rewritten(prover: Prover, terms: Terms, flows: Sequence[tuple[Terms, Expr]]) -> Expr:
    named = []
    for flow, short in flows:
        if ratio := _ratio(prover, terms, flow):
            named.append(ratio * short)
            terms = {shape: term for shape, term in terms.items() if shape not in flow}
    return add([*named, _sum(terms)])
