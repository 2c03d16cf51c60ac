import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.formulas import read

from wabah.algebra.settling_runs import SettlingRuns


def runs_of(conserved=(), **rates):
    return SettlingRuns({name: read(rate) for name, rate in rates.items()}, np.reshape(conserved, (-1, len(rates))))


def follow(runs, starts, rest, until):
    found = runs.follow(np.array(starts, dtype=float), np.array(rest), 1e-3 * np.array(rest), until)
    return [which.tolist() for which in found]


def test_the_method_has_order_four():
    exact = solve_ivp(lambda _, z: [z[0] * (1 - z[1]), z[1] * (z[0] - 1)], (0, 4), [2, 1], rtol=1e-12, atol=1e-14)
    runs, errors = runs_of(x="x*(1 - y)", y="y*(x - 1)"), []
    for count in (64, 128):
        u = np.log([[2, 1]])
        for _ in range(count):
            u, _ = runs.step(u, np.array([4 / count]))
        errors.append(np.abs(u - np.log(exact.y[:, -1])).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.3)


def test_only_the_runs_in_the_basin_arrive_and_only_if_they_have_time():
    runs = runs_of(x="x*(x - 1)*(3 - x)")
    assert follow(runs, [[0.99], [1.01], [50]], [3], until=30) == [[False, True, True], [False] * 3]
    assert follow(runs, [[1.01]], [3], until=1) == [[False], [False]]


def test_a_run_that_goes_negative_or_blows_up_breaks_down():
    runs = runs_of(x="(x - 1)*(x - 2)*(x - 3)")
    assert follow(runs, [[0.5], [1.5], [4]], [2], until=30) == [[False, True, False], [True, False, True]]


def test_a_run_comes_back_from_a_trough_far_below_the_smallest_float():
    """I falls at a rate near 1 until S passes 1, some 5000 time units on."""
    runs = runs_of(S="(2 - S)/7000", E="(S - 1)*I + I - E - I^2", I="10*(E - I)")
    assert follow(runs, [[0.01, 1, 1]], [2, 1, 1], until=1e6) == [[True], [False]]


def test_a_conserved_total_keeps_its_level_although_the_equilibrium_is_sensitive_to_it():
    runs = runs_of([1, 1], S="I - 1.001*S*I", I="1.001*S*I - I")
    assert follow(runs, [[1e-4, 1 - 1e-4]], [1 / 1.001, 1 - 1 / 1.001], until=3e4) == [[True], [False]]


def test_a_cycle_that_attracts_weakly_is_not_damped_away():
    growth = "-0.0005*((x - 5)^2 + (y - 5)^2 - 1)*((x - 5)^2 + (y - 5)^2 - 4)"
    runs = runs_of(x=f"(x - 5)*({growth}) - (y - 5)", y=f"(y - 5)*({growth}) + (x - 5)")
    assert follow(runs, [[7, 5], [6.2, 5]], [5, 5], until=15000) == [[False] * 2, [False] * 2]
