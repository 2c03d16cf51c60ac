"""The list of questions, and what they say of a large model with indices."""

import re

from support import findings

from wabah.analysis.analyze import QUESTIONS, in_order_of_need


def test_each_question_is_asked_once_and_after_those_that_it_needs():
    order = in_order_of_need()
    assert len(order) == len(QUESTIONS)
    for position, question in enumerate(order):
        assert set(question.needs) <= set(order[:position])


def test_a_class_that_can_go_negative_refutes_positivity():
    lines = "index i: 1..9; dS[i]/dt = 1 - b*S[i]*I[i] - S[i] - h; dI[i]/dt = b*S[i]*I[i] - I[i]; b = 1; h = 2"
    found = findings(lines + "; S[i](0) = 1; I[i](0) = 1")["positivity.verdict"]
    assert found["status"] == "computed"
    assert re.fullmatch(r"Positivity fails at these values: S\[\d\] can fall when it is 0\.", found["text"])


def test_cases_are_not_said_to_die_out_at_a_state_that_is_unstable_without_disease():
    # S' = S (S - 1) (3 - S) rests at S = 1, where R0 = 1/2. But S leaves for 3, where R0 = 3/2.
    lines = "index i: 1..9; dS[i]/dt = S[i]*(S[i] - 1)*(3 - S[i]) - b*S[i]*I[i]; dI[i]/dt = b*S[i]*I[i] - I[i]"
    found = findings(lines + "; b = 0.5; infected: I; S[i](0) = 1")
    assert found["r0.side"]["text"] == "R0 < 1."
    assert found["equilibrium.1.stability"]["text"] == "The disease-free state (equilibrium 1) is unstable."


def test_a_parameter_called_r0_is_told_from_the_reproduction_number():
    lines = "index i: 1..9; dS[i]/dt = 2 - R0*S[i]*I[i] - S[i]; dI[i]/dt = R0*S[i]*I[i] - I[i]; R0 = 3; S[i](0) = 1"
    assert findings(lines)["r0.value"]["text"] == "R0_ngm = 6."
