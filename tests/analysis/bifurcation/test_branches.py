import numpy as np
import pytest
from support import model_of
from support.dynamics import classic, close
from support.random_models import random_model

import wabah


def test_a_small_isolated_branch():
    got = model_of("x' = 1e-4 - (x - 2)^2 - (p - 3.3)^2").bifurcate({"p": (1, 10)}).to_dict()
    assert [(p["type"], p["value"]) for p in got["points"]] == close(("fold", 3.29), ("fold", 3.31))
    assert [branch["ends"] for branch in got["branches"]] == [["loop", "loop"]]


def test_a_branch_that_cannot_be_finished_is_reported():
    found = model_of("x' = p - x - step(x - 1)").bifurcate({"p": (0.2, 3)})
    assert len(found.to_dict()["branches"]) == 2
    assert sum("stops at p = " in warning for warning in found.warnings) == 2


def test_a_continuum_is_reported():
    assert "continuum" in classic("kermack-mckendrick").bifurcate({"beta": (0.001, 0.01)}).warnings[0]


@pytest.mark.parametrize("seed", range(8))
def test_branches_agree_with_the_exact_equilibria_at_another_value(seed):
    model = wabah.parse(random_model(seed).text())
    got = model.bifurcate(orbits=False).to_dict()
    low, high = got["range"]
    for x in (low + 0.137 * (high - low), low + 0.81 * (high - low)):
        exact = model.with_values({got["parameter"]: x}).analyze(effort=0.2).equilibria
        passes = [(b, i) for b in got["branches"] for i in np.flatnonzero(np.diff(np.sign(np.array(b["values"]) - x)))]
        verdicts = [
            branch["stable"][i] if branch["stable"][i] is not None else branch["stable"][i + 1] for branch, i in passes
        ]
        assert sorted(verdicts) == sorted(found.stable for found in exact)
