"""Which classes are infected, from the equations alone."""

import pytest
from support import analysed


def test_a_list_that_leaves_out_relapse_is_completed():
    """R feeds I. R0 is b*S times the whole time spent in I."""
    result = analysed(
        "S' = L - b*S*I - m*S; I' = b*S*I + r*R - (g + m + q)*I; T' = q*I - (h + m)*T; R' = g*I + h*T - (r + m)*R;"
        "L = 10; m = 0.02; b = 0.001; g = 0.2; r = 0.05; q = 0.1; h = 0.1; infected: I, T",
        proofs=False,
    )
    returns = (0.2 + 0.1 * 0.1 / 0.12) / 0.32 * 0.05 / 0.07
    assert result["infected"] == ["I", "T", "R"]
    assert result["r0"]["value"] == pytest.approx(0.5 / 0.32 / (1 - returns))
    assert any("also include R" in note for note in result["notes"])


def test_a_list_that_leaves_out_a_reservoir_is_completed():
    result = analysed(
        "S' = A - b*S*I - c*S*W - m*S; I' = b*S*I + c*S*W - (g + m)*I; W' = x*I - u*W;"
        "A = 1; b = 0.05; c = 0.01; m = 0.1; g = 0.1; x = 2; u = 0.5; infected: I",
        proofs=False,
    )
    assert result["infected"] == ["I", "W"]
    assert result["r0"]["value"] == pytest.approx(10 * (0.05 + 0.01 * 4) / 0.2)


def test_a_class_that_only_a_second_infection_leads_to_is_infected():
    """Each strain has R0 = sqrt(b*c/(g*u))."""
    result = analysed(
        "S' = -b*S*(Y + Z); I' = b*S*Y - g*I - b*I*Z; J' = b*S*Z - g*J - b*J*Y; K' = b*I*Z + b*J*Y - g*K;"
        "X' = u*(Y + Z) - c*X*(I + J + 2*K); Y' = c*X*(I + K) - u*Y; Z' = c*X*(J + K) - u*Z;"
        "b = 0.3; c = 0.2; g = 0.2; u = 0.1; S(0) = 1; X(0) = 1",
        proofs=False,
    )
    assert result["infected"] == ["I", "J", "K", "Y", "Z"]
    assert result["r0"]["value"] == pytest.approx(3**0.5)


@pytest.mark.parametrize("eaten", ["y*c*W*H", "c*W*H"], ids=["with a yield", "without"])
def test_a_host_that_feeds_on_a_resource_is_not_infected(eaten):
    """Without disease W = m/(y*c), and H = r*(1 - W/K)/c."""
    result = analysed(
        f"W' = r*W*(1 - W/K) - c*W*H; H' = {eaten} - b*H*J - m*H; J' = b*H*J - (m + d)*J;"
        "r = 1; K = 10; c = 0.1; y = 1; b = 0.05; m = 0.2; d = 0.1",
        proofs=False,
    )
    assert result["infected"] == ["J"]
    assert result["r0"]["value"] == pytest.approx(0.05 * 8 / 0.3)


def test_a_predator_is_not_infected():
    """Without disease S = u/(y*c) = 4, and P = a*(1 - S/K)/c = 6."""
    result = analysed(
        "S' = a*S*(1 - S/K) - b*S*I - c*S*P; I' = b*S*I - d*I - e*I*P; P' = y*c*S*P + y*e*I*P - u*P;"
        "a = 1; K = 10; b = 0.5; c = 0.1; d = 0.4; e = 0.1; y = 0.5; u = 0.2",
        proofs=False,
    )
    assert result["infected"] == ["I"]
    assert result["r0"]["value"] == pytest.approx(0.5 * 4 / (0.4 + 0.1 * 6))


def test_a_strain_that_another_takes_over_is_not_a_host_that_feeds():
    result = analysed(
        "S' = a*S*(1 - S/K) - b*S*I - c*S*J; I' = b*S*I - (g + m)*I - s*I*J; J' = c*S*J + s*I*J - (k + m)*J;"
        "a = 0.1; K = 10; b = 0.3; c = 0.01; g = 1; k = 0.1; m = 0.05; s = 0.05",
        proofs=False,
    )
    assert result["infected"] == ["I", "J"]
    assert result["r0"]["value"] == pytest.approx(3 / 1.05)
