"""The noise models, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats
from support import model_of
from support.fitting import DAYS, TOWN, sir, values

from wabah.experiments.fitting.noise import noise_model
from wabah.experiments.fitting.noise_kinds import NoiseKind


def test_the_dispersion_and_likelihood_of_negative_binomial_noise(table):
    mean = sir(DAYS)[0]
    counts = np.random.default_rng(2).negative_binomial(6, 6 / (6 + mean))
    found = model_of(TOWN).fit(table(t=DAYS, ill=counts), {"I": "ill"}, ["beta", "gamma"], noise="negative-binomial")
    fitted, size = sir(DAYS, **values(found))[0], found.to_dict()["series"][0]["spread"]
    at, below, above = (
        stats.nbinom.logpmf(counts, k, k / (k + fitted)).sum() for k in size * np.array([1, 0.99, 1.01])
    )
    assert found.to_dict()["log_likelihood"] == pytest.approx(at, rel=1e-7) and at > max(below, above)


@pytest.mark.parametrize("kind", NoiseKind)
def test_the_cost_the_variance_and_the_quantiles_are_those_of_the_distribution(kind):
    counts, means = np.array([2.0, 19, 11, 70]), np.array([5.0, 10, 20, 40])
    noise = noise_model(kind)(counts)
    (cost,), (spread,), (variances,) = noise.score(means[None])
    if kind is NoiseKind.GAUSSIAN:
        law = stats.norm(means, spread)
        log_likelihood = law.logpdf(counts).sum()
    else:
        law = stats.poisson(means) if kind is NoiseKind.POISSON else stats.nbinom(spread, spread / (spread + means))
        log_likelihood = law.logpmf(counts).sum()
    assert cost == pytest.approx(-2 * log_likelihood)
    assert variances == pytest.approx(law.var())
    assert noise.quantile(0.975, means, spread) == pytest.approx(law.ppf(0.975))
