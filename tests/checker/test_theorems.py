"""False theorems are rejected, even with witnesses that fit."""

import pytest
from support import model_of

from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate, verify
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact, cited
from wabah.checker.theorems.identity import Identity
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.checker.theorems.positivity import Positivity
from wabah.checker.theorems.routh_hurwitz import StableJacobian
from wabah.model.expression import ONE, ZERO, Expr, call, symbol

x, y = symbol("x"), symbol("y")


def test_a_hypothesis_about_a_class_proves_nothing():
    setting = Setting(model_of("x' = 1 - y; y' = x")._equations, ("x", "y"))
    with pytest.raises(Rejected, match="about the classes"):
        verify(Certificate(Positivity(setting), (Fact(ONE - y),), (cited(ONE - y), x)))


def test_faces_do_not_suffice_without_uniqueness():
    setting = Setting(model_of("x' = -sqrt(abs(x))")._equations, ("x",))
    with pytest.raises(Rejected, match="Lipschitz"):
        verify(Certificate(Positivity(setting), (), (ZERO,)))


def test_the_square_of_a_root_is_its_radicand_only_if_that_is_not_negative():
    setting, gap = Setting(model_of("x' = a - x")._equations, ("x",)), symbol("a") - 1
    theorem = Identity(setting, (Expr("mul", (call("sqrt", gap),) * 2) - gap,))
    witnesses = (Expr("add", (cited(gap),)),)
    verify(Certificate(theorem, (Fact(gap),), witnesses))
    with pytest.raises(Rejected, match="not shown to be real"):
        verify(Certificate(theorem, (), (ZERO,)))
    with pytest.raises(Rejected, match="does not show its sign"):
        verify(Certificate(theorem, (), witnesses))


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
