"""Where a long formula may break."""

from support import model_of

from wabah.model.breaking import WIDEST_PIECE, pieces, width


def test_a_wide_fraction_can_break():
    top = "*".join(f"(a{i} + b{i}*x)" for i in range(12))
    cut = pieces(model_of(f"dx/dt = sqrt({top}/(1 + {top}))")._model.equations["x"])
    assert max(map(width, cut)) < WIDEST_PIECE + 8
    assert "".join(cut).count("b_{") == 24


LONG_SUM = " + ".join(f"a{i}*x" for i in range(14))


def cut(formula):
    return pieces(model_of(f"dx/dt = {formula}")._model.equations["x"])


def test_the_narrow_factors_stay_a_fraction_before_a_wide_one():
    assert cut(f"c*({LONG_SUM})/(mu*omega)")[:2] == [r"\frac{c}{\mu\,\omega}", r"\,[a_{0}\,x"]


def test_a_wide_divisor_has_the_power_minus_one():
    first, second, *_, last = cut(f"c/(mu*({LONG_SUM}))")
    assert (first, second, last) == (r"\frac{c}{\mu}", r"\,[a_{0}\,x", r"+ a_{13}\,x]^{-1}")
