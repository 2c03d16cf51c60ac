"""Fits, against published estimates, SciPy, and data simulated from known values."""

import csv
import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, least_squares
from support import model_of, shared

import wabah
from wabah.experiments.fitting import fit as fitting
from wabah.experiments.fitting import search
from wabah.simulation import engine

SIR = "dS/dt = -beta*S*I/N; dI/dt = beta*S*I/N - gamma*I; dR/dt = gamma*I; beta = 1; gamma = 0.5; S(0) = N - I(0);"
TOWN = SIR + "N = 5000; I(0) = 5"
EBOLA = """N = S + E + I + R; b = beta0*exp(-k*t); dS/dt = -b*S*I/N; dE/dt = b*S*I/N - sigma*E;
dI/dt = sigma*E - gamma*I; dR/dt = (1 - f)*gamma*I; dD/dt = f*gamma*I; dC/dt = sigma*E;
sigma = 1/5.3; gamma = 1/5.61; beta0 = 0.3; k = 0; f = 0.5; S(0) = 999999; I(0) = 1; C(0) = 1"""
DAYS = np.arange(2.0, 62, 2)


def sir(times, beta=0.5, gamma=0.2, first=5.0):
    """The number ill, and the number infected since the start."""

    def rates(_, x):
        return [-beta * x[0] * x[1] / 5000, beta * x[0] * x[1] / 5000 - gamma * x[1]]

    s, i = solve_ivp(rates, (0, times[-1]), [5000 - first, first], "DOP853", times, rtol=1e-11, atol=1e-11).y
    return i, 5000 - first - s


@pytest.fixture
def table(tmp_path):
    def table(**columns):
        with (tmp_path / "cases.csv").open("w", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
        return tmp_path / "cases.csv"

    return table


def values(found):
    return {name: own.value for name, own in found.estimates.items()}


def test_the_boarding_school():
    data, model = shared("data/boarding_school_1978.csv"), model_of(SIR + "N = 763; I(0) = 1")
    found = model.fit(data, {"I": "in_bed"}, ["beta", "gamma"], start="1978-01-21")
    assert values(found) == pytest.approx({"beta": 1.66923, "gamma": 0.44345}, rel=2e-5)
    assert found.to_dict()["series"][0]["sum_of_squares"] == pytest.approx(4121.94, abs=0.01)
    for name, error in (("beta", 0.0257), ("gamma", 0.0156)):
        own = found.estimates[name]
        assert own.high - own.low == pytest.approx(2 * stats.t.ppf(0.975, 12) * error, rel=0.05)


@pytest.mark.parametrize(
    ("country", "start", "r0", "expected"),
    [
        ("Guinea", "2013-12-02", 1.5065, {"beta0": 0.26854, "k": 0.00234, "f": 0.73695}),
        ("SierraLeone", None, 2.5341, {"beta0": 0.45171, "k": 0.00974, "f": 0.48365, "lead": 34.00}),
        ("Liberia", None, 1.5858, {"beta0": 0.28267, "f": 0.70989, "lead": 62.99}),
    ],
)
def test_ebola_in_west_africa(country, start, r0, expected):
    data, observe = shared("data/ebola_west_africa_2014.csv"), {"C": f"{country}_Cases", "D": f"{country}_Death"}
    found = model_of(EBOLA).fit(data, observe, list(expected), noise="poisson", start=start)
    assert values(found) == pytest.approx(expected, rel=3e-4, abs=6e-6)
    assert found.r0.value == pytest.approx(r0, abs=2e-4)
    assert any("looks cumulative" in warning for warning in found.warnings)


def test_a_file_as_a_student_saved_it():
    data = shared("data/indonesia_covid_probolinggo.csv")
    model = model_of("dC/dt = r*C*(1 - C/K); r = 0.1; K = 500; C(0) = 2")
    found = model.fit(data, {"C": "Jumlah Kasus Konfirmasi"}, ["r", "K", "C(0)"])
    assert found.converged and found.to_dict()["start"] == "2020-04-07"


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


def test_the_dispersion_and_likelihood_of_negative_binomial_noise(table):
    mean = sir(DAYS)[0]
    counts = np.random.default_rng(2).negative_binomial(6, 6 / (6 + mean))
    found = model_of(TOWN).fit(table(t=DAYS, ill=counts), {"I": "ill"}, ["beta", "gamma"], noise="negative-binomial")
    fitted, size = sir(DAYS, **values(found))[0], found.to_dict()["series"][0]["spread"]
    at, below, above = (
        stats.nbinom.logpmf(counts, k, k / (k + fitted)).sum() for k in size * np.array([1, 0.99, 1.01])
    )
    assert found.to_dict()["log_likelihood"] == pytest.approx(at, rel=1e-7) and at > max(below, above)


@pytest.mark.parametrize("kind", ["incidence", "cumulative"])
def test_summed_counts_with_gaps_beside_a_second_series(table, kind):
    ill, total = sir(DAYS, first=12)
    cases = list(total if kind == "cumulative" else np.diff(total, prepend=0))
    cases[4], cases[9] = "", "NA"
    data = table(day=DAYS, cases=cases, ill=[value if i % 3 else "" for i, value in enumerate(ill)])
    found = model_of(TOWN).fit(data, {f"{kind}:I": "cases", "I": "ill"}, ["beta", "gamma", "I(0)"], intervals=False)
    assert values(found) == pytest.approx({"beta": 0.5, "gamma": 0.2, "I(0)": 12}, rel=1e-5)


def test_the_start_is_found_as_a_date_in_a_model_that_counts_weeks(table):
    days = [f"{date(2021, 3, 1) + timedelta(days=day):%d/%m/%Y}" for day in DAYS[5:]]
    model = model_of(TOWN + "; time: 0 .. 10 weeks")
    found = model.fit(table(tanggal=days, ill=sir(DAYS)[0][5:]), {"I": "ill"}, ["beta", "gamma", "start"])
    assert found.to_dict()["start"] == "2021-03-01"
    assert (found.estimates["beta"].value, found.r0.value) == pytest.approx((3.5, 2.5), rel=1e-5)


def test_a_delay_is_estimated(table):
    times, a, tau = np.linspace(0.1, 3, 30), 0.4, 1.3
    exact = 1 - a * times + a**2 * (times - tau).clip(0) ** 2 / 2 - a**3 * (times - 2 * tau).clip(0) ** 3 / 6
    model = model_of("dx/dt = -a*x(t - tau); a = 1; tau = 1; x(0) = 1")
    found = model.fit(table(t=times, x=exact), {"x": "x"}, {"a": None, "tau": (0.2, 2.5)}, intervals=False)
    assert values(found) == pytest.approx({"a": a, "tau": tau}, rel=1e-5)


def test_parameters_that_cannot_be_told_apart_are_named_and_r0_is_still_found(table):
    model = wabah.load("ebola-media")
    run = model.simulate(until=40, rows=21)
    counts = np.random.default_rng(3).normal(run["I_s"], 0.3)
    found = model.fit(table(t=run.t, ill=counts), {"I_s": "ill"}, ["beta", "c"], starts=4)
    assert [sorted(names) for names in found.to_dict()["confounded"]] == [["beta", "c"]]
    assert any("cannot be told apart" in warning for warning in found.warnings)
    assert found.estimates["beta"].high is None and found.r0.high < 1.2 * found.r0.low
    assert found.r0.value == pytest.approx(model.analyze(proofs=False).r0.value, rel=0.05)


def test_a_gap_in_the_first_row_does_not_move_the_start(table):
    ill, total = sir(np.arange(31.0))
    days = [date(2025, 3, 1) + timedelta(days=day) for day in range(31)]
    data = table(date=days, ill=ill, new=["", *np.diff(total)])
    found = model_of(TOWN).fit(data, {"I": "ill", "incidence:I": "new"}, ["beta", "gamma"], intervals=False)
    assert values(found) == pytest.approx({"beta": 0.5, "gamma": 0.2}, rel=1e-4)


def test_an_estimated_start_is_given_as_a_date(table):
    days = [date(2025, 3, 1) + timedelta(days=day) for day in range(5, 40)]
    ill = sir(np.arange(5.0, 40))[0]
    found = model_of(TOWN).fit(table(date=days, ill=ill), {"I": "ill"}, ["beta", "gamma", "start"])
    assert "the start as 2025-03-01" in str(found)


def test_an_estimate_on_its_bound_is_said_to_be(table):
    found = model_of(TOWN).fit(table(t=DAYS, ill=sir(DAYS)[0]), {"I": "ill"}, {"beta": (0, 0.45), "gamma": None})
    assert found.estimates["beta"].value == 0.45 and "The estimate of beta sits on its bound, 0.45." in found.warnings


def test_a_search_that_is_cut_short_is_undecided_and_saves_nothing(run, monkeypatch, tmp_path):
    monkeypatch.setattr(fitting, "descend", lambda likelihood, starts: search.descend(likelihood, starts, rounds=1))
    words = ["--observe", "I=ill", "--estimate", "beta,gamma", "--save", "fitted.epi", "--json"]
    done = run("fit", "sir-fit", "simulated-cases", *words)
    assert (done.status, json.loads(done.out)["status"]) == (1, "undecided")
    assert "did not converge" in done.err and not (tmp_path / "fitted.epi").exists()


def test_without_the_compiler_scipy_gives_the_same_fit(table, monkeypatch):
    monkeypatch.setattr(engine, "why_unavailable", lambda: "it is switched off")
    model = model_of(TOWN).with_values({"beta": 0.55, "gamma": 0.22})
    found = model.fit(table(t=DAYS, ill=sir(DAYS)[0]), {"I": "ill"}, ["beta", "gamma"], starts=1, intervals=False)
    assert values(found) == pytest.approx({"beta": 0.5, "gamma": 0.2}, rel=1e-5)
    assert any("SciPy is used" in warning for warning in found.warnings)


def test_the_command_writes_the_model_the_table_the_plot_and_the_report(run, tmp_path):
    outputs = ["--save", "fitted.epi", "--out", "fit.csv", "--plot", "fit.svg", "--report", "fit.md", "--json"]
    words = ["--observe", "incidence:I=new", "--estimate", "beta,gamma=0..1", "--noise", "poisson"]
    done = run("fit", "sir-fit", "simulated-cases", *words, *outputs)
    found = json.loads(done.out)
    assert found["estimates"]["beta"]["low"] < 0.5 < found["estimates"]["beta"]["high"]
    assert any("simulated" in note.lower() for note in found["notes"])
    assert wabah.load(tmp_path / "fitted.epi").analyze(proofs=False).r0.value == pytest.approx(found["r0"]["value"])
    assert (tmp_path / "fit.csv").read_text().startswith("time,t,column,observed,fitted,residual")
    assert "The fit to data" in (tmp_path / "fit.md").read_text() and (tmp_path / "fit.svg").stat().st_size


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--observe I=il --estimate beta", "ill"),
        ("--observe J=ill --estimate beta", "J"),
        ("--observe I --estimate beta", "--observe I=cases"),
        ("--observe weekly:I=ill --estimate beta", "no kind of count"),
        ("--observe incidence:S=ill --estimate beta", "Nothing flows into S"),
        ("--observe I=ill --estimate bta", "beta"),
        ("--observe I=ill --estimate beta=3", "bounds of beta"),
        ("--observe I=ill --estimate start,lead", "one and the same"),
        ("--observe I=ill --estimate beta --start 2090-01-01", "after the first count"),
        ("--observe I=ill --estimate beta --start 01/02/2020", "ambiguous"),
        ("--observe I=ill", "--estimate"),
        ("--estimate beta", "--observe"),
    ],
)
def test_mistakes_get_a_remedy(run, words, message):
    done = run("fit", "sir-fit", "simulated-cases", *words.split())
    assert done.status == 2 and message in done.err
