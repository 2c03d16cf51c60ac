"""The fixture that writes a table of cases."""

import csv

import pytest


@pytest.fixture
def table(tmp_path):
    def table(**columns):
        with (tmp_path / "cases.csv").open("w", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
        return tmp_path / "cases.csv"

    return table
