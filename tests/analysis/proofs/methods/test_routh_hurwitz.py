"""The printed working of local stability, against NumPy."""

import numpy as np
import pytest
from support.oracle import value

import wabah
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.steps import Appendix, Characteristic, Display
from wabah.analysis.proofs.verdicts import Subject


def steps_of(example, subject):
    return checked_steps(analyze(wabah.load(example)._equations).proofs.verdict(subject).proof).steps


def test_the_printed_hurwitz_determinant_is_right_and_has_no_minus():
    (signs,) = (step for step in steps_of("seis", Subject.ENDEMIC_LOCAL) if isinstance(step, Display))
    printed = {row.left.name: str(row.sides[-2][1]) for row in signs.rows}
    values = wabah.load("seis").parameters
    values["I_star"] = value("c*(A - b*(b + c)*(d + e)/(beta*c))/(b*d + b*e + c*e)", values)
    p1, p2, p3, delta = (value(printed[name], values) for name in ("p1", "p2", "p3", "Delta2"))
    assert "-" not in printed["Delta2"]
    assert delta == pytest.approx(p1 * p2 - p3)
    assert min(np.roots([1, p1, p2, p3]).real) == pytest.approx(-1.69, abs=0.005)


def test_an_infected_block_with_long_conditions_is_shown_stable_by_its_m_matrix():
    steps = steps_of("seir-all-infectious", Subject.DISEASE_FREE_LOCAL)
    assert any("nonsingular M-matrix" in step for step in steps if isinstance(step, str))
    assert not any(isinstance(step, Appendix | Characteristic) for step in steps)
