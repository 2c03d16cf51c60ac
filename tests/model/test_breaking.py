"""Where a long formula may break."""

from support import model_of

from wabah.model.breaking import WIDEST_PIECE, pieces, width


def test_a_wide_fraction_can_break():
    top = "*".join(f"(a{i} + b{i}*x)" for i in range(12))
    cut = pieces(model_of(f"dx/dt = sqrt({top}/(1 + {top}))")._model.equations["x"])
    assert max(map(width, cut)) < WIDEST_PIECE + 8
    assert "".join(cut).count("b_{") == 24
