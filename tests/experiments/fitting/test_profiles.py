"""Intervals, against a profile by SciPy and by how often they cover the truth."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq, least_squares
from support import model_of
from support.fitting import DAYS, TOWN, sir, values


def test_estimates_intervals_and_aic_agree_with_scipy(table):
    counts = sir(DAYS)[0] + np.random.default_rng(1).normal(0, 30, len(DAYS))
    found = model_of(TOWN).fit(table(day=DAYS, ill=counts), {"I": "ill"}, ["beta", "gamma"])
    best = least_squares(lambda p: sir(DAYS, *p)[0] - counts, [0.5, 0.2], diff_step=1e-6)
    assert list(values(found).values()) == pytest.approx(best.x, rel=1e-5)
    spread = np.sqrt(np.mean(best.fun**2))
    assert found.aic == pytest.approx(6 - 2 * stats.norm.logpdf(best.fun, scale=spread).sum(), rel=1e-7)

    def past_the_level(r0):
        inner = least_squares(lambda p: sir(DAYS, r0 * p[0], p[0])[0] - counts, [0.2], diff_step=1e-6)
        return (inner.cost / best.cost - 1) * 28 - stats.f.ppf(0.95, 1, 28)

    centre = best.x[0] / best.x[1]
    ends = [brentq(past_the_level, centre, centre * side, xtol=1e-6) for side in (0.8, 1.2)]
    assert [found.r0.low, found.r0.high] == pytest.approx(ends, rel=1e-4)


@pytest.mark.parametrize("noise", ["gaussian", "poisson", "negative-binomial"])
def test_intervals_cover_the_truth_at_their_rate(table, noise):
    random, mean, model, covered = np.random.default_rng(5), sir(DAYS)[0], model_of(TOWN), []
    draw = {
        "gaussian": lambda: random.normal(mean, 25),
        "poisson": lambda: random.poisson(mean),
        "negative-binomial": lambda: random.negative_binomial(10, 10 / (10 + mean)),
    }[noise]
    model = model.with_values({"beta": 0.6, "gamma": 0.25})
    for _ in range(100):
        found = model.fit(table(day=DAYS, ill=draw()), {"I": "ill"}, ["beta", "gamma"], noise=noise, starts=1)
        pairs = zip([*found.estimates.values(), found.r0], (0.5, 0.2, 2.5), strict=True)
        covered.append([own.low <= truth <= own.high for own, truth in pairs])
    assert np.mean(covered, axis=0).min() >= 0.89 and 0.92 <= np.mean(covered) <= 0.98
