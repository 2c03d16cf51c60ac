"""False theorems are rejected, even with witnesses that fit."""

import pytest
from support import model_of

from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate, verify
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact, cited
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.checker.theorems.positivity import Positivity
from wabah.checker.theorems.routh_hurwitz import StableJacobian
from wabah.model.expression import ONE, ZERO, symbol

x, y = symbol("x"), symbol("y")


def test_a_hypothesis_about_a_class_proves_nothing():
    setting = Setting(model_of("x' = 1 - y; y' = x")._equations, ("x", "y"))
    with pytest.raises(Rejected, match="about the classes"):
        verify(Certificate(Positivity(setting), (Fact(ONE - y),), (cited(ONE - y), x)))


def test_faces_do_not_suffice_without_uniqueness():
    setting = Setting(model_of("x' = -sqrt(abs(x))")._equations, ("x",))
    with pytest.raises(Rejected, match="Lipschitz"):
        verify(Certificate(Positivity(setting), (), (ZERO,)))


def test_a_limit_must_be_constant():
    setting = Setting(model_of("x' = x")._equations, ("x",))
    with pytest.raises(Rejected, match="not constant"):
        verify(Certificate(Region(setting, (Bound(("x",), x + ONE, ZERO),)), (), (ONE, ZERO, ZERO)))


@pytest.mark.parametrize(("rate", "words"), [("1 - x(t - 2)", "has a delay"), ("(1 - x)*cos(t)", "on the time")])
def test_a_jacobian_decides_only_for_an_autonomous_ordinary_system(rate, words):
    setting = Setting(model_of(f"x' = {rate}")._equations, ("x",))
    with pytest.raises(Rejected, match=words):
        verify(Certificate(StableJacobian(setting, {"x": ONE}, ((ONE,),)), (), (ZERO, ONE, ZERO, ONE)))


@pytest.mark.parametrize("rate", ["min(x, 1) - x", "abs(1 - x)", "max(1 - x, 0)"])
def test_a_rate_with_a_corner_is_lipschitz_and_not_differentiable(rate):
    setting = Setting(model_of(f"x' = {rate}")._equations, ("x",))
    setting.require_lipschitz()
    with pytest.raises(Rejected, match="corner"):
        setting.require_differentiable()
