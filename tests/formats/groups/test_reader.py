"""Reading models with indices."""

import numpy as np
import pytest
from support import model_of

import wabah


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("index i: 1..2; dx[i]/dt = x[j]", "'j' is not an index"),
        ("index i, j: 1..2; dx[i]/dt = x[j]", "The index j has no value"),
        ("index i: 1..2; dx[i]/dt = -x", "x needs its subscripts"),
        ("index i: 1..2; dx[i]/dt = sum(i, x[i])", "already in use"),
        ("index i: 1..3; dx[1]/dt = 0; dx[i]/dt = a[i]; a[i] = [1, 2]", "2 entries"),
        ("index i: 1..3; index k: 1..2; dx[i]/dt = sum(k, x[k])", "they differ"),
        ("index i: 1..3; dx[1]/dt = -x[1]", "no equation for x[2], x[3]"),
        ("index i: 1..60000; dx[i]/dt = y[i]; dy[i]/dt = 0", "100,000 classes"),
        ('index i: 1..2; dx[i]/dt = a[i]; a[i] = table("a.csv")', "cannot read files"),
        ("index i, j: 1..2; dx[i]/dt = m[i,i]; m[1,j] = 1; m[i,2] = 2", "Both m[1,j] and m[i,2] give m[1,2]"),
    ],
)
def test_errors(lines, words):
    with pytest.raises(wabah.InputError, match=words.replace("[", r"\[")):
        model_of(lines)


@pytest.mark.parametrize("count", [3, 30])
def test_the_more_specific_line_wins_and_so_does_a_setting(count):
    model = model_of(f"index i: 1..{count}; dx[i]/dt = -a[i]*x[i]; a[2] = 2; a[i] = 1; x[i](0) = i; dx[3]/dt = 1")
    run = model.simulate(1)
    assert [run[f"x[{i}]"][-1] for i in (1, 2, 3)] == pytest.approx([np.exp(-1), 2 * np.exp(-2), 4])
    run = model.with_values({"a[1]": 3, "x[2](0)": 7}).simulate(1)
    assert [run[f"x[{i}]"][-1] for i in (1, 2)] == pytest.approx([np.exp(-3), 7 * np.exp(-2)])
    assert model.with_values(a=0).simulate(1)["x"][-1] == pytest.approx(count * (count + 1) / 2 + 1)


@pytest.mark.parametrize("count", [4, 40])
def test_shifts_conditions_and_a_diagonal_from_its_own_row(count):
    lines = f"""index i, j: 1..{count}; m[i,j] = if(j == i + 1, 2, 0); m[i,i] = -sum(j != i, m[i,j])
    x[1](0) = 1; y[1](0) = 1; dx[i]/dt = sum(j, m[j,i]*x[j]); dy[i]/dt = 2*y[i-1] - 2*y[i]"""
    run = model_of(lines).simulate(1)
    assert [run["x[3]"][-1], run["y[3]"][-1], run["x"][-1]] == pytest.approx([2 * np.exp(-2), 2 * np.exp(-2), 1])
