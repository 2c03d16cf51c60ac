"""Where the roots of P(s, exp(-s*tau)) = 0 cross the imaginary axis as tau grows, for a polynomial P.

At a crossing s = i*w, and z = exp(-s*tau) has size 1. So P(s, z) and z^m P(-s, 1/z) share the root z, and their
resultant, a polynomial in w^2, is zero. For m = 1 it is |P0(iw)|^2 - |P1(iw)|^2 (Cooke and van den Driessche, 1986).
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_poly, arb, fmpq_poly

from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import precision


@dataclass(frozen=True)
class Frequency:
    """A pair of roots +-i*value lies on the axis at `first_delay`, and again after every 2*pi/value. As the delay
    rises it moves right if `direction` is 1 and left if it is -1; 0 means that this could not be told."""

    value: float
    first_delay: float
    direction: int


def frequency_coefficients(field: Field, factor: Poly, root: int, shift: int) -> list[Poly]:
    """The polynomial in w^2, lowest power first. `root` and `shift` are the indices of s and z."""
    z, one = field.generators[shift], field.one.above
    by_power = field.coefficients(field.put(factor, root, -field.generators[root], one), shift)
    mirrored = sum(coefficient * z**power for power, coefficient in enumerate(reversed(by_power)))
    field.budget.spend(len(factor) ** 2 * 4 ** (len(by_power) - 2))
    even = field.coefficients(factor.resultant(mirrored, shift), root)[::2]
    signed = [coefficient * (-1) ** power for power, coefficient in enumerate(even)]
    return [-c for c in signed] if signed and signed[-1].leading_coefficient() < 0 else signed


def positive_roots(polynomial: Any) -> list[Any]:
    """Each distinct one in a ball, from FLINT's certified isolation."""
    with precision():
        return [root.real for root, _ in fmpq_poly(polynomial).complex_roots() if root.imag.is_zero() and root.real > 0]


def crossings_at(by_power: list[Any], square: Any) -> list[Frequency] | None:
    """The crossings with w^2 = `square`, of the polynomial with these coefficients in z. None if they cannot be told.

    With m > 1 a root of the resultant may come from a pair z and 1/z off the unit circle, and then gives none.
    """
    with precision():
        s = acb(0, square.sqrt())
        values, slopes = (
            [acb_poly([acb(c) for c in p.coeffs()])(s) for p in ps]
            for ps in (by_power, [p.derivative() for p in by_power])
        )
        while values and values[-1].contains(0):
            values.pop()
        try:
            shifts = acb_poly(values).roots(tol=1e-60, maxprec=2000) if len(values) > 1 else []
        except ValueError:
            return None
        found = []
        for z in (z for z in shifts if abs(abs(z) - 1) < arb(1e-50)):
            frequency, angle = float(s.imag), -cmath.phase(complex(z)) % (2 * math.pi)
            # The sign of Re ds/dtau, which is the same at every one of the delays.
            speed = (acb_poly(slopes)(z) / (s * z * acb_poly(values).derivative()(z))).real
            direction = 1 if speed > 1e-40 else -1 if speed < -1e-40 else 0
            found.append(
                Frequency(frequency, (0.0 if min(angle, 2 * math.pi - angle) < 1e-14 else angle) / frequency, direction)
            )
        return found if values else None
