"""Values and names as options give them."""

import pytest
from support import model_of


def test_options_may_spell_a_name_either_way():
    model = model_of("dS/dt = Λ − β₁SI − S; dI/dt = β₁SI − I; Λ = 1; β₁ = 2")
    assert model.with_values(beta1="3,5").analyze(parameter="beta_1").r0.value == pytest.approx(3.5)
    assert model.sweep({"Lambda": [2]})["R0"] == pytest.approx([4])
