import _thread
import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw
from support import model_of
from support.oracle import Oracle
from support.random_models import random_model

import wabah
from wabah.simulation.compiled import driver
from wabah.simulation.compiled.tableaux import DOP853, DORMAND_PRINCE, RK4

BOTH = pytest.mark.parametrize("method", ["auto", "scipy"])
WAVE = "x' = x*cos(t); x(0) = 1"


def orders(errors):
    return np.log2(np.array(errors[:-1]) / errors[1:])


@pytest.fixture
def fixed_dormand_prince(monkeypatch):
    """The compiled order-5 method with its step control taken out."""
    monkeypatch.setattr(driver, "RK4", replace(DORMAND_PRINCE, errors=()))


def wave_errors(steps):
    runs = (model_of(WAVE).simulate(2, method="rk4", step=h) for h in steps)
    return [np.abs(run["x"] - np.exp(np.sin(run.t))).max() for run in runs]


@pytest.mark.parametrize("compiled", [True, False])
def test_rk4_has_order_four(compiled, monkeypatch):
    monkeypatch.setenv("WABAH_NO_JIT", "" if compiled else "1")
    assert orders(wave_errors([0.1, 0.05, 0.025])) == pytest.approx([4, 4], abs=0.15)


def test_dormand_prince_has_order_five(fixed_dormand_prince):
    assert orders(wave_errors([0.1, 0.05, 0.025])) == pytest.approx([5, 5], abs=0.3)


def test_its_dense_output_has_local_order_five(fixed_dormand_prince):
    runs = (model_of("x' = x^2; x(0) = 1").simulate(h, method="rk4", step=h, rows=4) for h in (0.02, 0.01, 0.005))
    assert orders([abs(run["x"][1] - 1 / (1 - run.t[1])) for run in runs]) == pytest.approx([5, 5], abs=0.3)


def test_dop853_has_order_eight_and_its_dense_output_local_order_eight(monkeypatch):
    monkeypatch.setattr(driver, "RK4", replace(DOP853, errors=()))
    assert orders(wave_errors([1, 0.5, 0.25])) == pytest.approx([8, 8], abs=0.6)
    runs = (model_of("x' = x; x(0) = 1").simulate(h, method="rk4", step=h, rows=4) for h in (0.8, 0.4, 0.2))
    assert orders([abs(run["x"][1] - math.exp(run.t[1])) for run in runs]) == pytest.approx([8, 8], abs=0.6)


def by_steps(t):
    """The solution of x' = -x(t - 1) from a history of 1."""
    return sum((-1) ** k * (t - k + 1) ** k / math.factorial(k) for k in range(int(t) + 2))


def delay_errors():
    model = model_of("x' = -x(t - 1); x(0) = 1")
    return [abs(model.simulate(9, method="rk4", step=h)["x"][-1] - by_steps(9)) for h in (1 / 4, 1 / 8, 1 / 16)]


def test_rk4_keeps_its_order_with_a_delay():
    assert orders(delay_errors()) == pytest.approx([4, 4], abs=0.3)


def test_dormand_prince_keeps_its_order_with_a_delay(fixed_dormand_prince):
    assert min(orders(delay_errors())) > 4.7


@pytest.mark.parametrize("tableau", [DOP853, DORMAND_PRINCE, RK4])
def test_the_dense_output_ends_at_the_new_state(tableau):
    assert np.sum(tableau.dense, axis=0) == pytest.approx(
        [*tableau.stages[-1], 0, *[0] * len(tableau.extra)], abs=1e-11
    )


def test_the_error_follows_the_tolerance():
    for rtol in (1e-4, 1e-7, 1e-10):
        assert 0 < abs(model_of(WAVE).simulate(20, rtol=rtol)["x"][-1] / np.exp(np.sin(20)) - 1) < 20 * rtol


@pytest.mark.parametrize("seed", range(6))
def test_random_models_agree_with_scipy(seed):
    model = random_model(seed)
    oracle, run = Oracle(model.rates, model.values), wabah.parse(model.text()).simulate(60, rows=7)
    want = solve_ivp(
        lambda t, y: oracle.rates(y), (0, 60), oracle.vector(model.initial), "DOP853", run.t, rtol=1e-12, atol=1e-14
    )
    assert np.array([run[state] for state in oracle.states]) == pytest.approx(want.y, rel=1e-6)


@BOTH
def test_every_function_of_the_language(method):
    integrals = {
        "exp(t)": math.e**2 - 1,
        "log(1 + t)": 3 * math.log(3) - 2,
        "sqrt(1 + t)": 2 / 3 * (3**1.5 - 1),
        "sin(pi*t/2)": 4 / math.pi,
        "cos(t)": math.sin(2),
        "tanh(t)": math.log(math.cosh(2)),
        "abs(t - 0.5)": 1.25,
        "min(t, 1)": 1.5,
        "max(t, 1)": 2.5,
        "step(t - 0.3)": 1.7,
        "if(t < 0.5 or 1 <= t < 1.25, 2, 0)": 1.5,
        "2^t": 3 / math.log(2),
        "(1 + t)^(-2.5)": (1 - 3**-1.5) / 1.5,
        "min(c, 1)*step(c) + abs(c - 1)": 2.5,
        "if(c > 1, 1, 0)": 1,
    }
    lines = [f"x{i}' = {rate}" for i, rate in enumerate(integrals)]
    run = model_of(";".join([*lines, "c' = 1; c(0) = 0; x0(0) = 0; y' = -y; y(0) = 1"])).simulate(2, method=method)
    assert [run[f"x{i}"][-1] for i in range(len(integrals))] == pytest.approx(list(integrals.values()), rel=1e-6)


@BOTH
@pytest.mark.parametrize(
    ("pulse", "total"),
    [
        ("step(t - 617)*step(618 - t)", 1),
        ("if(617 <= t < 617 + w, 1, 0)", 1),
        ("if(abs(t - 617.5) < w/2, 1, 0)", 1),
        ("step(1e-6 - (t - 617)^2)", 0.002),
        ("max(0, 1 - 2*abs(t - 617))", 0.5),
        ("step(cos(2*pi*(t - 50)/365) - cos(pi/365))", 3),
    ],
)
def test_a_short_pulse_in_a_long_run_is_never_missed(pulse, total, method):
    run = model_of(f"x' = {pulse}; x(0) = 1; w = 1").simulate(1000, method=method)
    assert run["x"][-1] - 1 == pytest.approx(total, rel=1e-6)


def test_a_fixed_step_stops_at_a_switch_too():
    assert model_of("x' = step(t - 0.25)*step(0.3 - t); x(0) = 0").simulate(2, method="rk4", step=1)["x"][
        -1
    ] == pytest.approx(0.05)


def test_seasonal_forcing_over_many_years():
    run = model_of("x' = cos(2*pi*t)*x; x(0) = 1").simulate(200.25)
    assert run["x"][-1] == pytest.approx(math.exp(1 / (2 * math.pi)), rel=1e-6)


@BOTH
def test_a_delay_equation_follows_its_solution_by_steps(method):
    run = model_of("x' = -x(t - 1); x(0) = 1").simulate(8, method=method, rows=33)
    assert run["x"] == pytest.approx([by_steps(t) for t in run.t], abs=1e-7)


@pytest.mark.parametrize(
    ("delay", "method"), [*((tau, "auto") for tau in (0, 1e-7, 1e-3, 0.02, 0.3)), (0, "scipy"), (0.02, "scipy")]
)
def test_a_delay_of_zero_or_shorter_than_the_step(delay, method):
    rate = float(lambertw(-delay).real / delay) if delay else -1
    run = model_of(f"x' = -x(t - tau); tau = {delay}; x(0) = 1; history x = exp({rate}*t)").simulate(10, method=method)
    assert run["x"] == pytest.approx(np.exp(rate * run.t), rel=1e-6)
    assert run._run.steps < 1000


@BOTH
def test_several_delays_and_a_history_that_jumps(method):
    model = model_of("x' = y(t - 1) + y(t - 2.5); y' = 0; y(0) = 1; x(0) = 0; history y = 2*step(t + 0.5)")
    assert model.simulate(4, method=method)["x"][-1] == pytest.approx((1 + 3) + (1 + 1.5))


def test_a_stiff_model_goes_to_scipy():
    run = model_of("x' = -1e6*(x - cos(t)); x(0) = 1").simulate(50)
    assert "LSODA, as the problem is stiff" in repr(run)
    assert run["x"][-1] == pytest.approx(math.cos(50) + 1e-6 * math.sin(50), abs=1e-8)


def test_a_long_run_that_is_not_stiff_stays_compiled():
    run = model_of("x' = y; y' = -x; x(0) = 1").simulate(20_000)
    assert "compiled" in repr(run)
    assert run["x"][-1] == pytest.approx(math.cos(20_000), abs=1e-4)


def test_where_the_jit_cannot_start_scipy_is_used_and_that_is_said(monkeypatch):
    from llvmlite import binding

    from wabah.simulation.compiled import jit

    def refuse():
        raise OSError("executable memory is not allowed")

    monkeypatch.setattr(binding, "check_jit_execution", refuse)
    monkeypatch.setattr(jit, "_start", jit._start.__wrapped__)
    run = model_of(WAVE).simulate(2)
    sweep = model_of("x' = -k*x; x(0) = 1").sweep({"k": [1, 2]}, "final:x", until=1)
    assert run["x"][-1] == pytest.approx(math.exp(math.sin(2)))
    assert sweep["final:x"] == pytest.approx(np.exp([-1, -2]))
    assert all("executable memory is not allowed), so SciPy is used" in found.warnings[0] for found in (run, sweep))


def test_ctrl_c_stops_machine_code(monkeypatch):
    """Left alone, these runs would take hours."""
    call = driver.Integrator._call
    once = iter([threading.Timer(0.2, _thread.interrupt_main)])

    def interrupted(*args):
        for timer in once:
            timer.start()
        return call(*args)

    monkeypatch.setattr(driver.Integrator, "_call", interrupted)
    with pytest.raises(KeyboardInterrupt):
        model_of("x' = k*cos(t*y); y' = sin(x); x(0) = 1").sweep({"k": "1..2:8000"}, "final:x", until=1e9)


def test_peaks_and_final_size_of_the_closed_sir_model():
    model = model_of("S' = -b*S*I; I' = b*S*I - g*I; b = 0.003; g = 1; S(0) = 999; I(0) = 1")
    rho = 1 / 0.003
    height = 1000 - rho + rho * math.log(rho / 999)
    escaped = -rho * lambertw(-999 / rho * math.exp(-1000 / rho)).real
    events = solve_ivp(
        lambda t, y: [-y[0] * y[1] / rho, y[0] * y[1] / rho - y[1]],
        (0, 9),
        [999, 1],
        events=lambda t, y: y[0] - rho,
        rtol=1e-12,
        atol=1e-12,
    )
    run, sweep = (
        model.simulate(60, rows=3),
        model.sweep({"g": [1]}, ["peak:I", "peak_time:I", "final_size", "total:g*I"], until=60),
    )
    assert run.peak("I") == pytest.approx((events.t_events[0][0], height), rel=1e-6)
    assert run.final_size == pytest.approx({"I": 999 - escaped})
    assert [sweep[name][0] for name in ("peak_time:I", "peak:I", "final_size", "total:g*I")] == pytest.approx(
        [events.t_events[0][0], height, 999 - escaped, 1000 - escaped], rel=1e-6
    )


def test_a_model_too_large_to_unroll():
    lines = ["x0' = -k*x0; x0(0) = 1; k = 1", *(f"x{i}' = k*x{i - 1} - k*x{i}" for i in range(1, 40))]
    sweep = model_of(";".join(lines)).sweep({"k": [1, 2]}, ["peak:x39", "peak_time:x39"], until=60)
    assert sweep["peak:x39"] == pytest.approx([39**39 * math.exp(-39) / math.factorial(39)] * 2)
    assert sweep["peak_time:x39"] == pytest.approx([39, 19.5], rel=1e-5)
