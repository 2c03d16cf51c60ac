"""Sobol's indices, against Ishigami's function and SciPy."""

import numpy as np
import pytest
from scipy import stats
from support import model_of

import wabah

ISHIGAMI = "x' = -x; f = sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)"
AROUND_ZERO = dict.fromkeys("abc", f"{-np.pi}..{np.pi}")


def test_sobol_indices_of_the_ishigami_function():
    variance = 49 / 8 + 0.1 * np.pi**4 / 5 + 0.01 * np.pi**8 / 18 + 0.5
    first = np.array([0.5 * (1 + 0.1 * np.pi**4 / 5) ** 2, 49 / 8, 0]) / variance
    total = first + np.array([1, 0, 1]) * 0.08 * np.pi**8 / 225 / variance
    got = model_of(ISHIGAMI).sensitivity("f", method="sobol", vary=AROUND_ZERO, samples=4096).indices["f"]
    for key, want in (("first", first), ("total", total)):
        assert [got[name][key] for name in "abc"] == pytest.approx(want, abs=0.01)
        assert all(
            got[name][f"{key}_low"] < x < got[name][f"{key}_high"] < x + 0.07
            for name, x in zip("abc", want, strict=True)
        )


def test_sobol_indices_of_r0_agree_with_scipy():
    def r0(x):
        return x[0] * 0.3 / (x[1] * (x[1] + 0.3) * 0.4002)

    want = stats.sobol_indices(func=r0, n=8192, dists=[stats.uniform(0.5, 1), stats.uniform(0.1, 0.3)])
    got = wabah.load("seis").sensitivity(method="sobol", vary={"beta": "0.5..1.5", "b": "0.1..0.4"}).indices["R0"]
    assert [got[name]["first"] for name in ("beta", "b")] == pytest.approx(want.first_order, abs=0.01)
    assert [got[name]["total"] for name in ("beta", "b")] == pytest.approx(want.total_order, abs=0.01)
