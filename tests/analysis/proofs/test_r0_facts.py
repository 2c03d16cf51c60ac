"""The inequalities that stand for R0 < 1 and R0 > 1 agree with the spectral radius, as NumPy finds it."""

import numpy as np
import pytest
from support import analysed_for

from wabah.model.evaluation import evaluate

GROUPS = (
    "S' = 1 - S*(a*I + b*J) - S; I' = S*(a*I + b*J) - I; T' = 1 - T*(c*I + {0}*J) - T; J' = T*(c*I + {0}*J) - J; "
    "a = 0.3; b = 0.4; c = 0.5"
)


@pytest.mark.parametrize("has_two_loops", [False, True])
def test_the_facts_hold_exactly_on_their_side(has_two_loops):
    lines = GROUPS.format("e") + "; e = 0.2" if has_two_loops else GROUPS.format(0)
    facts = analysed_for(lines)._results.proofs.r0
    assert facts.below and bool(facts.above) != has_two_loops
    for a, b, c, e in np.random.default_rng(0).uniform(0, 1.5, (200, 4)) ** 2:
        values = {"a": a, "b": b, "c": c, "e": e}
        radius = max(abs(np.linalg.eigvals([[a, b], [c, e * has_two_loops]])))
        assert all(evaluate(fact.value, values) > 0 for fact in facts.below) == (radius < 1)
        assert all((evaluate(fact.value, values) > 0) == (radius > 1) for fact in facts.above)
