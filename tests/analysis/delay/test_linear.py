import numpy as np
import pytest
from scipy.special import lambertw
from support import model_of
from support.dynamics import LINEAR
from support.oracle import same_formula


@pytest.mark.parametrize(("tau", "grows"), [(0.76, False), (0.81, True)])
def test_both_sides_of_the_critical_delay_by_simulation_and_by_analyze(tau, grows):
    model = model_of(LINEAR).with_values(tau=tau)
    assert (np.abs(model.simulate(150)["x"][-100:] - 1).max() > 0.1) == grows
    assert [(e.stable, e.stability_status) for e in model.analyze().equilibria] == [(not grows, "computed")]


@pytest.mark.parametrize("tau", [1e-6, 0.1, 3, 40])
def test_the_rightmost_roots_are_those_of_lamberts_function(tau):
    (found,) = model_of(LINEAR).with_values(tau=tau).analyze().equilibria
    want = sorted(
        (complex(lambertw(-2 * tau, k)) / tau for k in range(-3, 3)), key=lambda s: (-round(s.real, 9), -s.imag)
    )
    assert found.eigenvalues[: 4 if tau > 1 else 1] == pytest.approx(want[: 4 if tau > 1 else 1], rel=1e-9)


def test_r0_keeps_the_survival_factor_of_a_latent_period():
    infection = "b*exp(-m*tau)*S(t - tau)*I(t - tau)"
    model = model_of(f"S' = m - b*S*I - m*S; E' = b*S*I - {infection} - m*E; I' = {infection} - g*I; infected: E, I")
    assert same_formula(model.analyze().r0.formula, "b*exp(-m*tau)/g")
