"""What is counted and when: gaps, sums, dates and the start."""

from datetime import date, timedelta

import numpy as np
import pytest
from support import model_of, shared
from support.fitting import DAYS, TOWN, sir, values


def test_a_file_as_a_student_saved_it():
    data = shared("data/indonesia_covid_probolinggo.csv")
    model = model_of("dC/dt = r*C*(1 - C/K); r = 0.1; K = 500; C(0) = 2")
    found = model.fit(data, {"C": "Jumlah Kasus Konfirmasi"}, ["r", "K", "C(0)"])
    assert found.converged and found.to_dict()["start"] == "2020-04-07"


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
    assert "start     2025-03-01  " in str(found)
