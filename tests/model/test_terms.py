"""Rates split into terms, against splits done by hand."""

import pytest

from wabah.formats.epi import parse_model
from wabah.model.printing import text
from wabah.model.terms import Product, distribute, vanishes

CLASSES = {"S", "I", "A", "N"}


def formula(written):
    return parse_model(f"S' = {written}\nI' = 0").rates["S"]


@pytest.mark.parametrize(
    ("written", "terms"),
    [
        ("beta*S*(I + q*A)/N", ["beta*S*I/N", "beta*S*q*A/N"]),
        ("b - (mu + gamma)*I", ["b", "-(mu + gamma)*I"]),
        ("beta*(N - I)*I", ["beta*(N - I)*I"]),
        ("S*(r - c*S)", ["S*r", "-S*c*S"]),
    ],
    ids=["sum of classes", "sum of constants", "complement", "rate per head"],
)
def test_which_brackets_are_opened(written, terms):
    assert [text(term) for term in distribute(formula(written), CLASSES, "S")] == terms


def test_a_shape_ignores_constants_order_and_delays():
    written = ["a*S*I^2/N", "-2*I*I(t - tau)/N*S", "a*S*I/N"]
    first, second, third = (Product.of(formula(term), CLASSES).shape for term in written)
    assert first == second != third


@pytest.mark.parametrize(
    ("written", "is_zero"), [("S*I^p/(1 + I)", True), ("min(a*I, b)", True), ("I + S", False), ("exp(-I)", False)]
)
def test_what_vanishes_without_the_infected(written, is_zero):
    assert vanishes(formula(written), {"I"}) == is_zero
