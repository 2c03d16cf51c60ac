"""Showing that a solution never reaches a state at which a rate divides by zero.

For a divisor D such as S + I + R, this finds a c with D' >= -c*D that is a polynomial in the classes. Write D' = P/Q.
Each negative monomial of P that is a multiple of a monomial of D*Q is outweighed by c*D*Q, once c holds their quotient.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.arithmetic import Rejected
from wabah.checker.positivity import Positivity
from wabah.model.expression import ONE, Expr, add, multiply, number

Powers = tuple[int, ...]


def with_divisors(shop: Workshop, theorem: Positivity) -> Positivity:
    """With each divisor's rate of decay; or with the divisor as `unproved` if it has none and may be 0."""
    for divisor in theorem.divisors():
        if divisor in theorem.decay or divisor in theorem.unproved:
            continue
        options = [replace(theorem, decay={**theorem.decay, divisor: c}) for c in _rates_of_decay(shop, divisor)]
        shown = (option for option in (*options, theorem) if shop.shows(option.divisor(divisor)))
        theorem = next(shown, replace(theorem, unproved=(*theorem.unproved, divisor)))
    return theorem


def _rates_of_decay(shop: Workshop, divisor: Expr) -> Iterator[Expr]:
    """The second also takes a class that is under a wall to be at most the divisor."""
    with suppress(OverBudget, ZeroDivisionError, Rejected):
        change = shop.setting.rate_of(divisor)
        algebra = Field([change, divisor], shop.budget, shop.system.model.parameters)
        varying = [i for i, meaning in enumerate(algebra.meanings) if not shop.setting.is_constant(meaning)]
        under_a_wall = {name for wall in shop.setting.walls for name in wall.classes}
        rate, size = algebra(change), algebra(divisor)
        below = [(powers, c) for powers, c in algebra.product(rate.below, size.above).terms() if c > 0]
        outweighed, bounded = [], []
        for powers, coefficient in rate.above.terms():
            if coefficient > 0:
                continue
            fits = [(under, c) for under, c in below if all(under[i] <= powers[i] for i in varying)]
            walled = [i for i in varying if powers[i] and algebra.meanings[i].name in under_a_wall]
            if fits:
                under, c = min(fits, key=lambda fit: sum(max(q - p, 0) for p, q in zip(powers, fit[0], strict=True)))
                outweighed.append(number(as_fraction(-coefficient / c)) * _quotient(algebra, powers, under))
            elif walled:
                one_class = tuple(int(i == walled[0]) for i in range(len(powers)))
                bounded.append(number(as_fraction(-coefficient)) * _quotient(algebra, powers, one_class))
        scale = algebra.written_out(size.below)
        yield add(dict.fromkeys(outweighed)) * scale
        yield (add(outweighed) + add(bounded)) * scale


def _quotient(algebra: Field, above: Powers, below: Powers) -> Expr:
    excess = [int(p) - int(q) for p, q in zip(above, below, strict=True)]
    powers = [(meaning, power) for meaning, power in zip(algebra.meanings, excess, strict=False) if power]
    return multiply(base**power if power > 0 else ONE / base**-power for base, power in powers)
