import numpy as np
import pytest
from support import model_of

SIR = "S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I; m = 0.1; g = 0.4"


def test_exactly_at_a_fold_the_double_state_is_listed_once():
    analysis = model_of("I' = 4*I^2*(1 - I) - I").analyze()
    assert [(e.state["I"], e.stable) for e in analysis.equilibria] == [(0, True), (0.5, None)]
    assert analysis.equilibria_complete


def test_rates_that_are_not_rational_are_never_proved():
    analysis = model_of("S' = 1 - S - 3*exp(-I)*S*I; I' = 3*exp(-I)*S*I - I").analyze()
    assert not analysis.equilibria_complete
    assert (analysis.equilibria[1].stable, analysis.equilibria[1].stability_status) == (True, "computed")


def test_a_running_count_is_left_out_and_that_is_said():
    analysis = model_of(SIR + "; b = 1; C' = b*S*I").analyze()
    assert analysis.equilibria[1].state == pytest.approx({"S": 0.5, "I": 0.1})
    assert "No rate depends on C" in repr(analysis)


def test_rates_that_depend_on_time_decide_nothing_unless_frozen_on_request():
    model = model_of(SIR + "; b = if(t < 10, 1, 0.25)")
    analysis = model.analyze()
    assert "depend on time" in analysis.warnings[0]
    assert {e.stable for e in analysis.equilibria} == {None}
    assert not analysis.equilibria_complete
    later = model.analyze(at=20)
    assert (analysis.r0.value, later.r0.value) == pytest.approx((2, 0.5))
    assert [e.stable for e in later.equilibria] == [True]


def test_an_assumption_that_the_values_break_is_reported():
    assert "break the assumption b < g" in model_of(SIR + "; b = 1; assume: b < g").analyze().warnings[0]


def test_each_side_of_a_switch_has_its_own_states():
    """x/2 = min(x, 1) at 0 and at 2."""
    analysis = model_of("x' = min(x, 1) - x/2").analyze(proofs=False)
    assert [e.state["x"] for e in analysis.equilibria] == [0, 2]
    assert analysis.equilibria_complete


def test_a_rounded_constant_gives_the_states_but_no_claim_that_they_are_all():
    analysis = model_of("x' = exp(1)*x - x^2").analyze(proofs=False)
    assert [e.state["x"] for e in analysis.equilibria] == pytest.approx([0, np.e])
    assert not analysis.equilibria_complete


def test_a_comparison_of_constants_that_balls_cannot_decide_is_not_taken_for_false():
    """It is true, so the states are 0 and 3."""
    analysis = model_of("x' = if(sqrt(2)*sqrt(2) >= 2, 3*x, x) - x^2").analyze(proofs=False)
    assert [e.state["x"] for e in analysis.equilibria] == pytest.approx([0, 3])
    assert not analysis.equilibria_complete
