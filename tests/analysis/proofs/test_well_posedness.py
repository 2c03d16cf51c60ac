"""The verdicts on positivity, boundedness, and existence and uniqueness."""

import pytest
from support import analysed


@pytest.mark.parametrize(
    ("rate", "key", "verdict"),
    [
        ("A - (m + a)*x + a*x(t - 2)", "bounded", "proved"),
        ("A - m*x + (m + a)*x(t - 2)", "bounded", "undecided"),
        ("A - m*x + a*x(t - 2)", "positivity", "proved"),
        ("A - m*x(t - 2)", "positivity", "refuted"),
        ("a*x^2 - m*x", "bounded", "undecided"),
        ("a*sqrt(x) - m*x", "well_posed", "undecided"),
    ],
)
def test_one_class(rate, key, verdict):
    assert analysed(f"x' = {rate}; A = 1; m = 0.5; a = 0.2")["proofs"][key]["verdict"] == verdict
