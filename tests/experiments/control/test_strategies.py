"""Cost-effectiveness ratios and dominance."""

from types import SimpleNamespace

import pytest

from wabah.experiments.control.strategies import compared


def test_dominance_is_simple_and_extended():
    plans = [(0, 100), (10, 90), (50, 85), (60, 70), (70, 95)]
    found = compared([SimpleNamespace(spending=spending, cases=cases) for spending, cases in plans])
    assert [strategy.dominated for strategy in found] == [False, False, True, False, True]
    assert [strategy.icer for strategy in found] == [None, 1, None, 2.5, None]
    assert [strategy.acer for strategy in found] == pytest.approx([None, 1, 50 / 15, 2, 14])
