"""Waves after deep troughs, against closed forms and against SciPy on the logarithms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.special import lambertw
from support import model_of
from support.simulation import VALLEY, final, right

from wabah.errors import ComputationError

EVERY_ENGINE = pytest.mark.parametrize("engine", ["auto", "scipy", "sweep", "indices"])


@EVERY_ENGINE
def test_a_class_comes_back_from_1e_minus_50(engine):
    assert final(f"{VALLEY}; L = 115", 230, engine) == right(1)


@pytest.mark.parametrize("rtol", [1e-8, 1e-3])
def test_a_sweep_over_troughs_of_every_depth(rtol):
    lengths = np.array([1, 20, 40, 70, 230, 600, 700, 1290])
    sweep = model_of(VALLEY.replace("2)", "if(t < 2*L, 2, 1))") + "; L = 1").sweep(
        {"L": lengths.tolist()}, "final:I", until=1400, rtol=rtol
    )
    assert sweep["final:I"][:6] == pytest.approx(1, rel=300 * rtol)
    assert np.isnan(sweep["final:I"][6]) and "falls below 1e-280" in sweep._table.notes[6]
    assert abs(sweep["final:I"][7]) < 1e-200


@pytest.mark.parametrize("seed", range(2))
def test_random_chains_of_infected_classes_that_start_empty(seed):
    """While S stays put the classes obey a linear system, which matrix exponentials solve."""
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 5))
    rates = random.uniform(0.5, 1.5, size).round(2)

    def matrix(beta):
        return np.diag(-rates) + np.diag(rates[:-1], -1) + beta * rates[-1] * np.eye(size, k=size - 1)

    fall, rise = (np.linalg.eigvals(matrix(beta)).real.max() for beta in (0.01, 6))
    closed = round(random.uniform(60, 200) / -fall)
    until = closed + round(closed * -fall / rise)
    lines = [f"x0' = b*{rates[-1]}*x{size - 1} - {rates[0]}*x0; b = if(t < {closed}, 0.01, 6); x{size - 1}(0) = 1"]
    lines += [f"x{k}' = {rates[k - 1]}*x{k - 1} - {rates[k]}*x{k}; x{k - 1}(0) = 0" for k in range(1, size)]
    state = np.linalg.matrix_power(expm(matrix(0.01)), closed)[:, -1]
    want = (np.linalg.matrix_power(expm(matrix(6)), until - closed) @ state)[0]
    for engine in ("scipy", "sweep"):
        assert final(";".join(lines), until, engine, "x0") == right(want)


@pytest.mark.parametrize("method", ["auto", "scipy"])
def test_sir_with_births_has_its_second_wave_on_time(method):
    lines = "S' = m*(N - S) - b*S*I/N; I' = b*S*I/N - g*I; N = 1e6; b = 1.5; g = 0.2; m = 1.5e-4; S(0) = N; I(0) = 10"
    run = model_of(lines).simulate(3650, method=method)

    def rates(t, y):
        return [1.5e-4 * (1e6 - y[0]) - 1.5e-6 * y[0] * np.exp(y[1]), 1.5e-6 * y[0] - 0.2]

    logs = solve_ivp(rates, (0, 3650), [1e6, np.log(10)], "DOP853", run.t, rtol=1e-12, atol=1e-12, max_step=5).y[1]
    assert logs.min() < -70 and logs[logs.argmin() :].max() > 7
    assert np.log(run["I"]) == pytest.approx(logs, abs=1e-3)


@pytest.mark.parametrize("engine", ["auto", "scipy"])
def test_a_trough_with_a_delay(engine):
    """exp(r t) solves I' = b I(t - 1) - I for r = W(b e) - 1, and the run settles on it after each switch."""
    lines = "I' = b*I(t - 1) - I; b = if(t < 150, 0.2, 3); I(0) = 1"
    fall, rise = (lambertw(beta * np.e).real - 1 for beta in (0.2, 3))
    # The weight of the leading root in a history h is (h(0) + b * integral of exp(-r (s + 1)) h(s))/(2 + r).
    first = (1 + 0.2 * (1 - np.exp(-fall)) / fall) / (2 + fall)
    second = (1 + 3 * np.exp(-rise) * (1 - np.exp(rise - fall)) / (fall - rise)) / (2 + rise)
    assert final(lines, 300, engine) == right(first * second * np.exp(150 * (fall + rise)))


def test_a_trough_in_a_stiff_model():
    lines = "E' = b*I - 1e5*E; I' = 1e5*E - I; b = if(t < 80, 0, 2); E(0) = 0; I(0) = 1"
    want = (expm(160 * np.array([[-1e5, 2], [1e5, -1]]) / 2) @ [0, np.exp(-80)])[1]
    assert final(lines, 160, "auto") == right(want)


@EVERY_ENGINE
def test_an_empty_class_that_is_seeded_from_a_trough(engine):
    lines = "J' = -J; I' = I + step(t - 80)*J; J(0) = 1; I(0) = 0"
    assert final(lines, 160, engine) == right(0.5)


@pytest.mark.parametrize("engine", ["auto", "scipy", "indices"])
def test_terms_in_time_that_cancel_do_not_round_a_faint_class_away(engine):
    lines = VALLEY.replace("- I", "- I + step(t + 2) - step(t + 1)")
    assert final(f"{lines}; L = 45", 90, engine) == right(1)


@pytest.mark.parametrize("engine", ["scipy", "sweep"])
@pytest.mark.parametrize(
    ("source", "weight"),
    [
        ("if(100 < t < 101, 1, 0)", 1 - np.exp(-1)),
        ("tanh(4*(t - 100)) - tanh(4*(t - 101))", (1 - np.exp(-1)) * np.pi / 4 / np.sin(np.pi / 8)),
    ],
)
def test_cases_that_arrive_in_a_trough(source, weight, engine):
    assert final(f"{VALLEY.replace('- I', '- I + ' + source)}; L = 80", 110, engine) == right(weight * np.exp(10))


def test_a_rate_that_is_a_difference_of_large_terms_is_not_chased():
    model = model_of("S' = 0.05*I - 0.1*S*(N - S - I)/N; I' = 0.2*(N - S - I) - 0.05*I; N = 1000; S(0) = 990; I(0) = 0")
    for method in ("auto", "scipy"):
        run = model.simulate(5000, method=method)
        assert run["S"][-1] == pytest.approx(1000) and run._run.steps < 60_000


def test_a_fit_finds_the_length_of_a_lockdown_from_the_wave_after_it(tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("t,ill\n" + "".join(f"{t},{np.exp(t - 160):.8g}\n" for t in np.arange(160, 165, 0.5)))
    found = model_of(f"{VALLEY}; L = 79").fit(table, {"I": "ill"}, {"L": "75..85"}, start=0, starts=2, intervals=False)
    assert found.model._model.values["L"] == pytest.approx(80, abs=1e-4)


CONTROLLED = VALLEY + "; x' = u; x(0) = 0; control u: 0 .. 1; cost: u^2 - u + I"


def test_a_control_plan_follows_a_trough():
    assert model_of(f"{CONTROLLED}; L = 70").control(140).cost == pytest.approx(2 - 140 / 4, abs=1e-3)


def test_no_control_is_given_after_an_underflow():
    with pytest.raises(ComputationError, match="I falls below 1e-280"):
        model_of(f"{CONTROLLED}; L = 900").control(1800)
