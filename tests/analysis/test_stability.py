import pytest
from support import model_of

SIR = "S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I; m = 0.1; g = 0.4"


def test_a_zero_eigenvalue_is_undecided():
    (only,) = model_of(SIR + "; b = 0.5").analyze().equilibria
    assert (only.stable, only.stability_status) == (None, "undecided")


@pytest.mark.parametrize(("change", "stable"), [("- 1e-40", [True]), ("+ 1e-40", [False, True])])
def test_a_hair_from_the_threshold_is_still_proved(change, stable):
    found = model_of(f"{SIR}; b = 0.5 {change}").analyze().equilibria
    assert [(e.stable, e.stability_status) for e in found] == [(verdict, "proved") for verdict in stable]


def test_a_centre_is_undecided():
    found = model_of("x' = x - x*y; y' = x*y - y").analyze().equilibria
    assert [e.stable for e in found] == [False, None]
    assert found[1].eigenvalues == pytest.approx([1j, -1j])


def test_a_state_on_a_switch_is_undecided():
    (only,) = model_of("x' = 1 - x - abs(x - 1)/2").analyze().equilibria
    assert (only.state, only.stable) == ({"x": 1}, None)


def test_stability_is_on_the_level_set_of_a_conserved_total():
    got = model_of("S' = g*I - b*S*I; I' = b*S*I - g*I; b = 1; g = 2; S(0) = 4; I(0) = 1").analyze().to_dict()
    assert got["conserved"] == [{"total": "S + I", "removed": "S"}]
    assert [(e["state"]["I"], e["eigenvalues"]) for e in got["equilibria"]] == [(0, [[3, 0]]), (3, [[-3, 0]])]
