"""What holds for both of the sampling methods."""

import numpy as np
import pytest
from support import model_of

import wabah

ISHIGAMI = "x' = -x; f = sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)"
AROUND_ZERO = dict.fromkeys("abc", f"{-np.pi}..{np.pi}")


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_the_seed_fixes_the_result(method):
    results = [
        model_of(ISHIGAMI).sensitivity("f", method=method, vary=AROUND_ZERO, samples=64, seed=s).indices
        for s in (1, 1, 2)
    ]
    assert results[0] == results[1] != results[2]


def test_failed_runs_are_never_dropped_from_a_sample():
    with pytest.raises(wabah.ComputationError, match="no endemic state"):
        wabah.load("seis").sensitivity("endemic:I", method="prcc", vary={"beta": "0.05..2"})
