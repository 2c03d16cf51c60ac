"""Optimal controls, against closed forms and a direct method in CasADi."""

import json
from types import SimpleNamespace

import casadi
import numpy as np
import pytest
from support import model_of
from support.control import VACCINE

import wabah
from wabah.experiments.control import solving
from wabah.simulation import adjoint

LINEAR = "dx/dt = a*x + u; control u: -20 .. 20; cost: (q*x^2 + u^2)/2; a = 0.5; q = 3; x(0) = 2; time: 0 .. 4"


def direct(rates, start, highs, until, steps=300):
    """The least cost by multiple shooting with IPOPT. `rates` gives those of the classes, and last of the cost."""
    problem, x, u = casadi.Opti(), casadi.SX.sym("x", len(start) + 1), casadi.SX.sym("u", len(highs))
    # Each control is a share of its bound, so that a bound of 0 leaves the solver room.
    slope = casadi.vertcat(*rates(casadi.vertsplit(x)[:-1], casadi.vertsplit(u * casadi.DM(highs))))
    f, h = casadi.Function("f", [x, u], [slope]), until / steps
    k1 = f(x, u)
    k2 = f(x + h / 2 * k1, u)
    k3 = f(x + h / 2 * k2, u)
    step = casadi.Function("step", [x, u], [x + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(x + h * k3, u))])
    path, controls = problem.variable(len(start) + 1, steps + 1), problem.variable(len(highs), steps)
    first, top = casadi.DM([*start, 0]), casadi.DM.ones(len(highs), steps)
    problem.subject_to([path[:, 0] == first, path[:, 1:] == step.map(steps)(path[:, :-1], controls)])
    problem.subject_to(problem.bounded(0, casadi.vec(controls), casadi.vec(top)))
    problem.set_initial(controls, top / 2)
    problem.set_initial(path, casadi.horzcat(first, step.mapaccum(steps)(first, top / 2)))
    problem.minimize(path[-1, -1])
    problem.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes", "tol": 1e-10})
    return problem.solve().value(path[-1, -1])


@pytest.mark.parametrize("is_compiled", [True, False])
@pytest.mark.parametrize("weight", [0, 5])
def test_a_linear_quadratic_problem_has_the_solution_of_riccati(weight, is_compiled, monkeypatch):
    if not is_compiled:
        monkeypatch.setattr(adjoint, "why_unavailable", lambda: "it is switched off")
    found = model_of(f"{LINEAR}; final cost: {weight}*x^2/2" if weight else LINEAR).control().to_dict()["optimal"]
    root, times = np.sqrt(0.25 + 3), np.array(found["t"])
    bend = np.tanh(root * (4 - times))
    gain = 0.5 + root * (weight - 0.5 + root * bend) / (root + (weight - 0.5) * bend)
    assert found["cost"] == pytest.approx(gain[0] * 2, rel=1e-5)
    assert found["controls"]["u"] == pytest.approx(-gain * found["states"]["x"], abs=0.01)


def test_a_bang_bang_control_switches_when_it_should():
    # Invest, then consume: the switch is one unit of time before the end, and the cost -e^(T - 1).
    model = model_of("dx/dt = u*x; control u: 0 .. 1; cost: -(1 - u)*x; x(0) = 1; time: 0 .. 3")
    found = model.control().to_dict()["optimal"]
    times, control = np.array(found["t"]), np.array(found["controls"]["u"])
    assert found["characterisation"]["u"]["kind"] == "bang-bang"
    assert found["cost"] == pytest.approx(-np.exp(2), rel=1e-4)
    assert control[abs(times - 2) > 0.05] == pytest.approx((times < 2)[abs(times - 2) > 0.05] * 1.0, abs=1e-3)


@pytest.mark.parametrize(
    ("written", "cost"),
    [
        ("I + 4*u^2", lambda s, i, u: i + 4 * u**2),
        ("I + 0.6*u", lambda s, i, u: i + 0.6 * u),
        ("I + u*S + 30*u^4", lambda s, i, u: i + u * s + 30 * u**4),
    ],
)
def test_vaccination_costs_what_a_direct_method_finds(written, cost):
    def rates(x, u):
        return [-0.6 * x[0] * x[1] - u[0] * x[0], 0.6 * x[0] * x[1] - 0.2 * x[1], cost(*x, *u)]

    found = model_of(VACCINE + f"cost: {written}").control()
    assert found.cost == pytest.approx(direct(rates, [0.99, 0.01], [0.2], 50), rel=1e-3)


@pytest.fixture(scope="module")
def dengue():
    return wabah.load("dengue-control").control()


def dengue_rates(x, u):
    """In thousands."""
    (s, e, i, larvae, clean, carrying), bites = x, (1 - u[2]) * 0.5 * 0.375 / 10
    return [
        4e-5 * (10 - s) - bites * s * carrying,
        bites * s * carrying - (4e-5 + 1 / 6) * e,
        e / 6 - (4e-5 + 1 / 7) * i,
        (1 - larvae / 30) * (clean + carrying) - (0.18 + u[1]) * larvae,
        0.08 * larvae - bites * i * clean - (0.1 + u[0]) * clean,
        bites * i * clean - (0.1 + u[0]) * carrying,
        i + (40 * u[0] ** 2 + 1.5 * u[1] ** 2 + 1.2 * u[2] ** 2) / 2,
    ]


@pytest.mark.parametrize(("used", "highs"), [(["u1", "u2", "u3"], [0.1, 0.4, 0.6]), (["u3"], [0, 0, 0.6])])
def test_dengue_costs_what_a_direct_method_finds(dengue, used, highs):
    own = next(own for own in dengue.to_dict()["optimal"]["strategies"] if own["controls"] == used)
    assert own["cost"] == pytest.approx(
        1000 * direct(dengue_rates, [9.98, 0, 0.02, 23, 18.5, 0.1], highs, 150), rel=1e-3
    )


def test_the_plan_obeys_its_own_characterisation(dengue, tmp_path):
    dengue.to_csv(tmp_path / "plans.csv")
    rows = np.genfromtxt(tmp_path / "plans.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    best = rows[rows["strategy"] == "u1 and u2 and u3"]
    assert best["u2"] == pytest.approx((best["A_m"] * best["lambda_A_m"] / 1500).clip(0, 0.4), abs=2e-3)


def test_cases_are_those_of_people_and_each_subset_is_compared(dengue):
    strategies = dengue.to_dict()["optimal"]["strategies"]
    run = wabah.load("dengue-control").simulate()
    assert len(strategies) == 8 and strategies[0]["cases"] == pytest.approx(9980 - run["S_h"][-1], rel=0.01)
    assert all(a["cost"] <= b["cost"] for a in strategies for b in strategies if {*b["controls"]} <= {*a["controls"]})


def test_a_search_that_does_not_converge_is_an_error_and_draws_nothing(run, monkeypatch, tmp_path):
    monkeypatch.setattr(solving, "minimize", lambda objective, start, **_: SimpleNamespace(x=start))
    done = run("control", "dengue-control", "--plot", "plan.png")
    assert done.status and "did not converge" in done.err and not (tmp_path / "plan.png").exists()


def test_the_command_writes_the_plot_and_the_report(run, tmp_path):
    (tmp_path / "own.epi").write_text((VACCINE + "cost: I + 4*u^2").replace(";", "\n"))
    done = run("control", "own.epi", "--until", 30, "--json", "--plot", "plan.png", "--report", "plan.md")
    assert json.loads(done.out)["optimal"]["t"][-1] == 30 and (tmp_path / "plan.png").stat().st_size
    assert "transversality" in (tmp_path / "plan.md").read_text(encoding="utf-8")
