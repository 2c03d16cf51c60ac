"""False regions, and false claims about rough rates. The prover may search as it likes, and must get no certificate."""

from dataclasses import replace

import pytest
from support import model_of

from wabah.analysis.proofs.prover import Prover
from wabah.analysis.structure.settling import settle
from wabah.checker.arithmetic import Rejected
from wabah.checker.stability import compactness
from wabah.checker.theorems.invariant_region import Bound, Region, Transit
from wabah.checker.theorems.picard_lindelof import Lipschitz
from wabah.checker.theorems.positivity import Positivity
from wabah.model.expression import ONE, ZERO, call, symbol

A, b, m, g, tau, S, Y = map(symbol, ["A", "b", "m", "g", "tau", "S", "Y"])
LATENT = "S' = A - b*S*Y - m*S; Y' = b*exp(-g*tau)*S(t - tau)*Y(t - tau) - m*Y"
LEAST = call("min", m, g)
ON_THE_WAY = Transit(b * S * Y, tau, g)
WITH_TRANSIT = Bound(("S", "Y"), A / LEAST, LEAST, in_transit=(ON_THE_WAY,))


def prover_of(equations):
    return Prover(settle(model_of(equations)._equations))


def holds(equations, *bounds):
    prover = prover_of(equations)
    return prover.certify(Region(prover.setting, bounds)) is not None


def test_those_in_transit_close_the_balance():
    assert holds(LATENT, WITH_TRANSIT)


@pytest.mark.parametrize(
    "change",
    [
        {"in_transit": ()},
        {"limit": A / m, "rate": m},  # those in transit may die more slowly than at m
        {"in_transit": (replace(ON_THE_WAY, delay=tau * 2),)},
        {"in_transit": (ON_THE_WAY, Transit(-S, tau, g))},
        {"in_transit": (ON_THE_WAY, Transit(ZERO, -tau, g))},
        {"in_transit": (ON_THE_WAY, Transit(ZERO, tau, g, is_linear=True))},  # the kernel may be negative
        {"in_transit": (ON_THE_WAY, Transit(S / Y - S / Y, tau, g))},
        {"weights": (ONE, ZERO)},
        {"weights": (ONE, -ONE)},
    ],
)
def test_a_tampered_transit_is_refused(change):
    assert not holds(LATENT, replace(WITH_TRANSIT, **change))


def test_positivity_cannot_rest_on_a_region_that_is_not_invariant():
    setting = prover_of(LATENT).setting
    with pytest.raises(Rejected, match="which starts"):
        list(Positivity(setting, within=Region(setting, (WITH_TRANSIT,))).obligations())


def test_a_logistic_floor_is_only_for_a_total_that_cannot_be_zero():
    floor = Bound(("S",), b / m, b, upper=False, is_logistic=True)
    assert not holds("S' = b*S - m*S^2; Y' = A - S*Y", floor)
    assert holds("S' = b*S - m*S^2; Y' = A - Y/S", floor)


def test_a_square_of_an_earlier_class_needs_the_square_of_the_scale():
    equations, first = "S' = A - m*S; Y' = S^2 - g*Y", Bound(("S",), A / m, m)
    second = Bound(("Y",), A**2 / (m**2 * g), g, stage=1)
    assert not holds(equations, first, second)
    assert holds(equations, first, replace(second, degree=2))


@pytest.mark.parametrize(
    ("rate", "is_unique"),
    [
        ("A - b*sqrt(S)", True),
        ("A - b*S^g", True),
        ("A - b*S*sqrt(1 + S)", True),
        ("b*sqrt(S) - m*S", False),  # S = 0 may stay, or leave at any time
        ("A - b*sqrt(abs(S - 1))", False),
    ],
)
def test_a_root_keeps_solutions_unique_only_if_its_class_is_driven_from_zero(rate, is_unique):
    assert prover_of(f"S' = {rate}").setting.is_lipschitz == is_unique


def test_no_global_theorem_stands_on_solutions_that_are_not_unique():
    prover = prover_of("S' = A - b*S*sqrt(Y) - m*S; Y' = b*S*sqrt(Y) - m*Y")
    positivity, region = Positivity(prover.setting), Region(prover.setting, (Bound(("S", "Y"), A / m, m),))
    assert prover.certify(positivity) and prover.certify(region)
    with pytest.raises(Rejected, match="Lipschitz"):
        list(compactness(prover.setting, positivity, region))


@pytest.mark.parametrize("rate", ["A - m*S - b*sqrt(S)", "A - m*S - b/S"])
def test_a_bounded_region_alone_gives_no_lipschitz_constant(rate):
    prover = prover_of(f"S' = {rate}")
    assert prover.certify(Lipschitz(prover.setting, Region(prover.setting, (Bound(("S",), A / m, m),)))) is None
