import math

import pytest
from support import REFERENCE, model_of
from support.dynamics import last_verdict

import wabah


def test_a_coefficient_that_depends_on_the_delay_is_searched_and_the_range_is_said():
    got = last_verdict(model_of("x' = 1 - tau*x(t - tau); tau = 1"), to=3)
    assert (got["critical"], got["status"]) == (pytest.approx(math.sqrt(math.pi / 2)), "computed")
    assert got["searched"] == pytest.approx([0, 3], abs=1e-5)


def test_a_search_that_finds_no_loss_does_not_claim_every_delay():
    got = last_verdict(wabah.load(REFERENCE / "ross-macdonald-delay.epi"))
    assert (got["critical"], got["stable_for_all_delays"]) == (None, None)
    assert got["searched"] == pytest.approx([0, 10 * math.log(15.625)])
