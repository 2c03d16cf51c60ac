"""SciPy's LSODA."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from scipy.integrate import LSODA
from support import model_of

from wabah.simulation.integrators import lsoda


def test_a_stiff_model_goes_to_scipy():
    run = model_of("x' = -1e6*(x - cos(t)); x(0) = 1").simulate(50)
    assert "LSODA, as the problem is stiff" in repr(run)
    assert run["x"][-1] == pytest.approx(math.cos(50) + 1e-6 * math.sin(50), abs=1e-8)


def test_threads_never_have_two_integrations_under_way(monkeypatch):
    both_started = threading.Barrier(2)

    class OldLSODA(LSODA):
        """As in SciPy 1.12, only the solver that started last may take a step."""

        latest = None

        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            OldLSODA.latest = self
            # If the other thread can start a solver too, it does so here. If it is kept out, the wait runs out.
            with suppress(threading.BrokenBarrierError):
                both_started.wait(timeout=0.5)

        def step(self):
            assert OldLSODA.latest is self
            return super().step()

    monkeypatch.setattr(lsoda, "LSODA", OldLSODA)
    models = [model_of(f"x' = -{rate}*x; x(0) = 1") for rate in (1, 2)]
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda model: model.simulate(1, method="scipy", rows=2), models))
    assert [run["x"][-1] for run in runs] == pytest.approx(np.exp([-1, -2]))
