"""The table of parameters."""

import pytest

from wabah.report.sections.parameters import described


@pytest.mark.parametrize(
    ("comment", "parts"),
    [
        ("recovery rate (per day)", ("recovery rate", "per day")),
        ("laju sembuh [1/hari]", ("laju sembuh", "1/hari")),
        ("births, people per year", ("births", "people per year")),
        ("per day", ("", "per day")),
        ("contact rate (assumed)", ("contact rate (assumed)", "")),
        ("infectious people", ("infectious people", "")),
    ],
)
def test_units_come_from_comments(comment, parts):
    assert described(comment) == parts
