"""Classes that sink below 1e-280."""

import numpy as np
import pytest
from support.simulation import VALLEY, final, right


@pytest.mark.parametrize("engine", ["scipy", "sweep"])
class TestBelowTheRangeOfFloatingPoint:
    def test_a_return_is_warned_of(self, engine):
        assert "falls below 1e-280" in final(f"{VALLEY}; L = 900", 1800, engine)[1]

    def test_so_is_a_wave_that_is_seeded_from_there(self, engine):
        lines = "J' = -J; I' = I + step(t - 900)*J; J(0) = 1; I(0) = 0"
        assert "falls below 1e-280" in final(lines, 1800, engine)[1]

    def test_a_class_that_dies_out_is_not(self, engine):
        value, said = final("I' = (0.5*cos(t/50) - 1)*I + cos(t)*0.1*I; I(0) = 1", 2000, engine)
        assert abs(value) < 1e-15 and not said

    def test_nor_is_one_that_a_source_fills_again(self, engine):
        lines = VALLEY.replace("- I", "- I + exp(-(t - 800)^2)") + "; L = 700"
        assert final(lines, 810, engine) == right(np.sqrt(np.pi) * np.exp(10.25))


def test_a_model_with_indices_warns_of_underflow_too():
    lines = VALLEY.replace("I(0) = 1", "J' = 0; J(0) = 1; I(0) = 1e-270") + "; L = 150"
    assert "I[1] falls below 1e-280" in final(lines, 1000, "indices")[1]
