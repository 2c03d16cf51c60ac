"""Where the roots of a quasi-polynomial cross the imaginary axis as the delay tau grows.

A quasi-polynomial is a real polynomial in s and in z = exp(-s tau):

    P(s, z) = P_0(s) + P_1(s) z + ... + P_m(s) z^m.

At a crossing s = i w and |z| = 1, so the conjugate of P(s, z) = 0 is P(-s, 1/z) = 0. Thus P(s, z) and z^m P(-s, 1/z)
share the root z, and their resultant in z is zero. That resultant is a polynomial in w^2, the frequency polynomial. For
m = 1 it is |P_0(i w)|^2 - |P_1(i w)|^2.

Each positive root w^2, with each root z of P(i w, z) on the unit circle, gives the delays

    tau = (-arg z + 2 pi k) / w.

Differentiating P = 0 gives dtau/ds = P_s / (s z P_z) - tau/s. The last term is imaginary at a crossing, so the roots
move right at all of those delays if Re P_s / (s z P_z) > 0, and left if it is negative.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_poly, arb, fmpq_poly

from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import Real, precision


@dataclass(frozen=True)
class CrossingFrequency:
    """A pair of roots +-i `value` lies on the axis at `first_delay`, and again after every 2 pi/value. As the delay
    rises it moves right if `direction` is 1 and left if it is -1; 0 means that this could not be told."""

    value: float
    first_delay: float
    direction: int


def frequency_coefficients(field: Field, p: Poly, s: int, z: int) -> list[Poly]:
    """The frequency polynomial of P, lowest power of w^2 first. `s` and `z` are the indices of those variables."""
    at_minus_s = field.put(p, s, -field.generators[s], field.one.above)
    by_power_of_z = field.coefficients(at_minus_s, z)
    conjugate = sum(part * field.generators[z] ** power for power, part in enumerate(reversed(by_power_of_z)))
    field.budget.spend(len(p) ** 2 * 4 ** (len(by_power_of_z) - 2))
    in_s_squared = field.coefficients(p.resultant(conjugate, z), s)[::2]
    in_w_squared = [coefficient * (-1) ** power for power, coefficient in enumerate(in_s_squared)]
    if in_w_squared and in_w_squared[-1].leading_coefficient() < 0:
        return [-coefficient for coefficient in in_w_squared]
    return in_w_squared


def positive_roots(polynomial: Any) -> list[Real]:
    """Each distinct one in a ball, from FLINT's certified isolation."""
    with precision():
        return [root.real for root, _ in fmpq_poly(polynomial).complex_roots() if root.imag.is_zero() and root.real > 0]


def crossings_at(parts: list[Any], w_squared: Real) -> list[CrossingFrequency] | None:
    """The crossings at one root of the frequency polynomial, for the `parts` P_0, ..., P_m. None if undecided.

    With m > 1 that root may come from a pair z and 1/z off the unit circle, and then it gives no crossing.
    """
    with precision():
        s = acb(0, w_squared.sqrt())
        coefficients = [_value(part, s) for part in parts]
        while coefficients and coefficients[-1].contains(0):
            coefficients.pop()
        if not coefficients:
            return None
        if len(coefficients) == 1:
            return []
        # These three are polynomials in z.
        p = acb_poly(coefficients)
        p_z = p.derivative()
        p_s = acb_poly([_value(part.derivative(), s) for part in parts])
        try:
            roots = p.roots(tol=1e-60, maxprec=2000)
        except ValueError:
            return None
        w = float(s.imag)
        return [
            CrossingFrequency(w, _least_angle(complex(z)) / w, _clear_sign((p_s(z) / (s * z * p_z(z))).real))
            for z in roots
            if abs(abs(z) - 1) < arb(1e-50)
        ]


def _value(polynomial: Any, s: Any) -> Any:
    return acb_poly([acb(c) for c in polynomial.coeffs()])(s)


def _least_angle(z: complex) -> float:
    """The least w tau >= 0 with exp(-i w tau) = z."""
    angle = -cmath.phase(z) % (2 * math.pi)
    return 0.0 if min(angle, 2 * math.pi - angle) < 1e-14 else angle


def _clear_sign(x: Real) -> int:
    if x > 1e-40:
        return 1
    if x < -1e-40:
        return -1
    return 0
