"""Derivatives against finite differences, and printing against reading back."""

import random

import pytest

from wabah.formats.epi import parse_model
from wabah.model.calculus import derivative, rename
from wabah.model.evaluation import evaluate
from wabah.model.printing import latex, text


def rate(written):
    return parse_model(f"x' = {written}").rates["x"]


def random_expression(pick, depth):
    if depth == 0:
        return pick.choice(["x", "a", "2", "0.3", "x"])
    a, b = random_expression(pick, depth - 1), random_expression(pick, pick.randrange(depth))
    forms = [
        f"({a}) + {b}",
        f"{a} - ({b})",
        f"({a})*({b})",
        f"({a})/(2 + ({b})^2)",
        f"-({a})",
        f"exp(tanh({a}))",
        f"sqrt(1 + ({a})^2)",
        f"(2 + sin({a}))^cos({b})",
        f"max({a}, {b} + 0.17)",
        f"log(1.1 + abs({a} - 0.013))",
    ]
    return pick.choice(forms)


@pytest.mark.parametrize("seed", range(40))
def test_printing_and_derivatives_of_random_expressions(seed):
    node, at = rate(random_expression(random.Random(seed), 4)), {"x": 0.37, "a": 1.21}
    slope = derivative(node, "x")
    assert evaluate(rate(text(node)), at) == pytest.approx(evaluate(node, at))
    assert evaluate(rate(text(slope)), at) == pytest.approx(evaluate(slope, at))
    assert latex(slope).count("{") == latex(slope).count("}")
    change = evaluate(node, at | {"x": 0.37 + 1e-6}) - evaluate(node, at | {"x": 0.37 - 1e-6})
    assert evaluate(slope, at) == pytest.approx(change / 2e-6, rel=1e-5, abs=1e-7)


def test_renaming_keeps_a_delay():
    assert text(rename(rate("x(t - a) - a*x"), {"x": "y", "a": "b"})) == "y(t - b) - b*y"
