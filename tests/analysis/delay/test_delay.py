import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from scipy.special import lambertw
from support import REFERENCE, model_of, reference_cases
from support.oracle import same_formula

import wabah

DELAYED = [case for case in reference_cases() if case.values[1].get("delay")]
LINEAR = "x' = a - a*x(t - tau); a = 2; tau = 0.5; x(0) = 1.1"
HUTCHINSON = "x' = x*(1 - x(t - tau)); tau = 1; x(0) = 0.9"


def only(model, **options):
    return model.delay(**options).to_dict()["equilibria"][-1]


@pytest.mark.parametrize(("source", "want"), DELAYED)
def test_reference_critical_delays(source, want):
    (got,) = (e for e in wabah.load(source).delay("tau").to_dict()["equilibria"] if e["kind"] == "endemic")
    assert got["critical"] == (want["delay"]["critical"] and pytest.approx(want["delay"]["critical"], rel=1e-8))


def test_the_scalar_equation_loses_stability_at_a_tau_equal_to_half_pi():
    got = only(model_of(LINEAR))
    assert (got["critical"], got["status"], got["stable_for_all_delays"]) == (
        pytest.approx(math.pi / 4),
        "proved",
        False,
    )
    assert [(c["delay"], c["frequency"], c["direction"]) for c in got["crossings"][:2]] == [
        pytest.approx((x * math.pi / 4, 2, 1)) for x in (1, 5)
    ]
    (factor,) = got["factor_formulas"]
    assert same_formula(factor["equation"], "s + a*exp(-s*tau)")
    assert same_formula(factor["frequency_polynomial"], "omega^2 - a^2")
    assert (got["factors"][0]["sign_changes"], got["factors"][0]["positive_roots"]) == (1, 1)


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


def test_stable_for_every_delay_is_proved():
    got = only(wabah.load("seis-delay"))
    assert (got["stable_for_all_delays"], got["status"], got["searched"]) == (True, "proved", None)


def test_stability_is_lost_and_regained():
    """For s^2 + 0.1 s + 1 + 0.3 exp(-s tau), the frequencies solve (1 - w^2)^2 + 0.01 w^2 = 0.09."""
    got = only(model_of("x' = y - 1; y' = 1.3 - x - 0.1*(y - 1) - 0.3*x(t - tau); tau = 1"))
    fast, slow = np.sqrt(sorted(np.roots([1, -1.99, 0.91]), reverse=True))
    loss, gain = (math.acos((w**2 - 1) / 0.3) / w for w in (fast, slow))
    assert got["stable_ranges"][:2] == [pytest.approx([0, loss]), pytest.approx([gain, loss + 2 * math.pi / fast])]


@pytest.mark.parametrize("seed", range(12))
def test_exact_ranges_agree_with_the_rightmost_roots(seed):
    pick = random.Random(seed)

    def entry():
        return f"({pick.randint(-9, 9)}/10)"

    rates = [
        f"{s}' = -0.6*({s} - 5) + {entry()}*({o} - 5) + {entry()}*(x(t - tau) - 5) + {entry()}*(y(t - 2*tau) - 5)"
        for s, o in ("xy", "yx")
    ]
    model = model_of(";".join([*rates, "tau = 1"]))
    got = only(model)
    assert got["status"] == "proved"
    for tau in (0.3, 1.7, 4.1, 9.7):
        inside = any(low < tau < (high or math.inf) for low, high in got["stable_ranges"])
        assert model.with_values(tau=tau).analyze().equilibria[0].stable == inside


def test_a_coefficient_that_depends_on_the_delay_is_searched_and_the_range_is_said():
    got = only(model_of("x' = 1 - tau*x(t - tau); tau = 1"), to=3)
    assert (got["critical"], got["status"]) == (pytest.approx(math.sqrt(math.pi / 2)), "computed")
    assert got["searched"] == pytest.approx([0, 3], abs=1e-5)


def test_a_search_that_finds_no_loss_does_not_claim_every_delay():
    got = only(wabah.load(REFERENCE / "ross-macdonald-delay.epi"))
    assert (got["critical"], got["stable_for_all_delays"]) == (None, None)
    assert got["searched"] == pytest.approx([0, 10 * math.log(15.625)])


def test_one_delay_of_two():
    model = model_of("x' = 2 - 2*x(t - tau); y' = x(t - other) - y; tau = 0.5; other = 3")
    assert only(model, parameter="tau")["critical"] == pytest.approx(math.pi / 4)
    with pytest.raises(wabah.InputError, match="tau or other"):
        model.delay()


def test_r0_keeps_the_survival_factor_of_a_latent_period():
    infection = "b*exp(-m*tau)*S(t - tau)*I(t - tau)"
    model = model_of(f"S' = m - b*S*I - m*S; E' = b*S*I - {infection} - m*E; I' = {infection} - g*I; infected: E, I")
    assert same_formula(model.analyze().r0.formula, "b*exp(-m*tau)/g")


def test_the_hopf_point_of_hutchinsons_equation_and_its_orbits():
    model = model_of(HUTCHINSON)
    got = model.bifurcate({"tau": (1, 2)}).to_dict()
    (point,), orbit = got["points"], got["periodic"][0]["orbits"][-1]
    assert (point["value"], point["criticality"]) == (pytest.approx(math.pi / 2), "supercritical")
    assert point["first_lyapunov"] == pytest.approx(-(3 * math.pi - 2) / (5 * (4 + math.pi**2)) * 2, rel=1e-6)
    late = model.with_values(tau=2).simulate(400, rows=40_001)["x"][-3000:]
    assert (orbit["lowest"]["x"], orbit["highest"]["x"]) == pytest.approx((late.min(), late.max()), rel=1e-3)
    assert orbit["stable"]


def test_the_command_draws_and_refuses_a_model_with_no_delay(run):
    Path("m.epi").write_text(HUTCHINSON.replace(";", "\n"))
    done = run("delay", "m.epi", "--parameter", "tau", "--json", "--plot", "d.png", "--out", "d.csv")
    assert json.loads(done.out)["equilibria"][1]["critical"] == pytest.approx(math.pi / 2)
    assert "2,endemic,0,-1\n" in Path("d.csv").read_text()
    assert "first loses stability at tau = 1.570796327" in run("delay", "m.epi").out
    assert run("delay", "seis").status == 2
