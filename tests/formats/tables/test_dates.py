"""Dates, months and weeks in a column."""

from datetime import datetime

import pytest

from wabah.errors import InputError
from wabah.formats.tables import TableOptions, read_table


@pytest.mark.parametrize(
    "written",
    [
        "2020-08-17", "2020/8/17", "20200817", "17/08/2020", "17.8.20", "8/17/2020", "17 Agustus 2020", "17-Agt-20",
        "Senin, 17 Agustus 2020", "August 17th, 2020", "17AUG2020", "2020-08-17T00:00:00Z", "8/17/2020 12:00 AM",
    ],
)  # fmt: skip
def test_dates(saved, written):
    assert read_table(saved(f"when;k\n{written};1\n")).dates("when") == [(datetime(2020, 8, 17),) * 2]


def test_months_and_weeks_have_a_first_and_a_last_day(saved):
    table = read_table(saved("a,b,year,month\nPebruari 2020,2020-W01,2019,Des\n"))
    assert table.dates("a") == [(datetime(2020, 2, 1), datetime(2020, 2, 29))]
    assert table.dates("b") == [(datetime(2019, 12, 30), datetime(2020, 1, 5))]
    assert table.dates("year", "month") == [(datetime(2019, 12, 1), datetime(2019, 12, 31))]


def test_the_order_of_day_and_month(saved):
    def months(cells, **options):
        table = read_table(saved("d,k\n" + "".join(f"{c}/2020,1\n" for c in cells.split())), TableOptions(**options))
        return [period.first.month for period in table.dates("d")]

    with pytest.raises(InputError, match="--dates day-first for 1 Feb 2020, or --dates month-first for 2 Jan 2020"):
        months("1/2 2/2 3/2")
    with pytest.raises(InputError, match="line 3: 2/14/2020 does not have its day and month in the order"):
        months("13/2 2/14")
    assert months("1/2 2/2 3/2", dates="month-first") == [1, 2, 3]
    assert months("1/2 13/2") == [2, 2]
    assert months("1/2 1/9 2/1") == [1, 1, 2]
