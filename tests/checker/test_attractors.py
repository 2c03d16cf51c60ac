"""Theorems on an attractor reject hand-made certificates that their proofs do not cover."""

from dataclasses import replace

import pytest
from support import model_of

from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate, verify
from wabah.checker.invasion import Invasion
from wabah.checker.limit_system import LimitSystem
from wabah.checker.setting import Setting
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.persistence import Persistent
from wabah.checker.theorems.positivity import Positivity
from wabah.checker.theorems.volterra_lyapunov import VolterraOnTheAttractor
from wabah.checker.volterra import Square
from wabah.model.expression import ONE, ZERO, Expr, number, symbol


def setting_of(lines, **fields):
    model = model_of(lines)._equations
    return Setting(model, tuple(model.states), **fields)


def test_a_weight_must_be_defined_for_all_the_parameters():
    """For a = b every state of I' = (a - b)^2 (1 - I) is at rest."""

    def certificate(rate, gap):
        setting, square = setting_of(f"I' = {rate}; a = 1; b = 2", positive=frozenset({"I"})), Square(("I",), ())
        theorem = VolterraOnTheAttractor(
            setting,
            {"I": ONE},
            (),
            bases=(),
            weights={},
            quadratic_weights={square: ONE + Expr("pow", (ONE / gap, number(2)))},
            volterra_terms={},
            products={},
            squares={square: ONE + gap**2},
            at_rest=("I",),
        )
        return Certificate(theorem, (), tuple(obligation.target for obligation in theorem.obligations()))

    verify(certificate("(a + b)^2*(1 - I)", symbol("a") + symbol("b")))
    with pytest.raises(Rejected, match="may divide by zero"):
        verify(certificate("(a - b)^2*(1 - I)", symbol("a") - symbol("b")))


def test_a_total_is_not_made_of_classes_at_different_times():
    def growth(hosts):
        lines = f"S' = R - S; R' = S - R; I' = ({hosts})*I - I"
        setting = setting_of(lines, removed={"R": number(2) - symbol("S")})
        invasion = Invasion(("I",), {"S": ONE, "R": ONE, "I": ZERO}, groups=(), core=("I",), links=())
        return list(invasion.growth(LimitSystem(setting, (), keeps_classes_positive=True)))

    assert growth("S(t - 1) + R(t - 1)")
    with pytest.raises(Rejected, match="must be constant"):
        growth("S(t - 1) + R")


def test_a_level_set_must_be_flat():
    def argument(removed):
        setting = setting_of("S' = R - S; R' = S - R; I' = I - I^2")
        setting = replace(setting, removed={"R": removed})
        return list(Persistent(setting, Positivity(setting), Region(setting, ()), stages=()).argument())

    assert argument(ONE - symbol("S")) == []
    with pytest.raises(Rejected, match="convex"):
        argument(ONE - symbol("S") ** 2)
