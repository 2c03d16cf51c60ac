"""A population with no state of rest is analysed in fractions."""

import pytest
from scipy.integrate import solve_ivp
from support import analysed, model_of

GROWING = (
    "N = S + I + R; S' = a*N - b*S*I/N - m*S; I' = b*S*I/N - (g + m + d)*I; R' = g*I - m*R;"
    "a = 0.03; m = 0.01; b = 0.5; g = 0.1; d = 0.02; S(0) = 990; I(0) = 10"
)


def test_r0_is_that_of_the_fractions_and_that_is_said():
    result = analysed(GROWING)
    assert result["r0"]["value"] == pytest.approx(0.5 / (0.1 + 0.03 + 0.02))
    assert result["fractions"]["populations"] == [["S", "I", "R"]]
    assert any("those of its fractions" in note for note in result["notes"])


def test_the_endemic_state_is_where_the_shares_of_the_growing_population_settle():
    def rates(t, y):
        s, i, r = y
        infections = 0.5 * s * i / sum(y)
        return [0.03 * sum(y) - infections - 0.01 * s, infections - 0.13 * i, 0.1 * i - 0.01 * r]

    late = solve_ivp(rates, (0, 1500), [990, 10, 0], rtol=1e-10).y[:, -1]
    (endemic,) = [state for state in analysed(GROWING)["equilibria"] if state["stable"]]
    assert [endemic["state"][name] for name in "SIR"] == pytest.approx(late / late.sum(), rel=1e-6)


def test_a_simulation_stays_in_head_counts():
    run = model_of(GROWING).simulate(100)
    assert run["S"][0] == 990
    assert run["S"][-1] + run["I"][-1] + run["R"][-1] > 1000


def test_births_that_balance_deaths_are_left_in_head_counts():
    result = analysed(GROWING.replace("a = 0.03", "a = 0.01").replace("d = 0.02", "d = 0"))
    assert result["fractions"] is None
    assert result["r0"]["value"] == pytest.approx(0.5 / 0.11)
