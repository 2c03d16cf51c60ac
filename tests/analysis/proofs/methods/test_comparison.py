"""Invariant regions."""

from support import analysed


def test_three_cities_are_bounded_together():
    cities = [f"x{i}' = A - m*x{i} + a*(x{(i + 1) % 3} + x{(i + 2) % 3} - 2*x{i})" for i in range(3)]
    found = analysed("; ".join(cities))["proofs"]["bounded"]
    assert found["verdict"] == "proved"
    assert "x0 + x1 + x2 <= 3*A/m" in found["theorem"]


def test_a_logistic_population_is_bounded_by_its_capacity():
    assert analysed("x' = r*x - c*x^2; r = 1; c = 0.1")["proofs"]["bounded"]["region"] == ["x <= r/c"]
