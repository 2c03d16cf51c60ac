import numpy as np
import pytest
from support import model_of
from support.oracle import same_formula

import wabah

SIR = "S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I; m = 0.1; g = 0.4"


def test_closed_forms_of_the_seis_model():
    endemic = wabah.load("seis").analyze().to_dict()["equilibria"][1]
    formulas = {s: formula.replace("R0", f"({endemic['where']['R0']})") for s, formula in endemic["formulas"].items()}
    assert same_formula(formulas["S"], "(b + c)*(d + e)/(c*beta)")
    assert same_formula(formulas["I"], "(A*beta*c - b*(b + c)*(d + e))/(beta*(b*d + b*e + c*e))")


def test_the_quadratic_in_the_force_of_infection_and_its_signs():
    (polynomial,) = wabah.load("ebola-media-backward").analyze().to_dict()["polynomials"]
    assert polynomial["unknown"] == "kappa"
    assert polynomial["coefficients"][-1].endswith("(1 - R0)")
    assert [(row["signs"], row["changes"]) for row in polynomial["descartes"] if row["at_values"]] == [([1, -1, 1], 2)]
    assert len(polynomial["descartes"]) == 4
    assert sorted(20 / (0.0643 + np.roots(polynomial["values"]))) == pytest.approx([19.70157612, 292.4949632])


def test_a_zero_eigenvalue_is_undecided():
    (only,) = model_of(SIR + "; b = 0.5").analyze().equilibria
    assert (only.stable, only.stability_status) == (None, "undecided")


@pytest.mark.parametrize(("change", "stable"), [("- 1e-40", [True]), ("+ 1e-40", [False, True])])
def test_a_hair_from_the_threshold_is_still_proved(change, stable):
    found = model_of(f"{SIR}; b = 0.5 {change}").analyze().equilibria
    assert [(e.stable, e.stability_status) for e in found] == [(verdict, "proved") for verdict in stable]


def test_a_centre_is_undecided():
    found = model_of("x' = x - x*y; y' = x*y - y").analyze().equilibria
    assert [e.stable for e in found] == [False, None]
    assert found[1].eigenvalues == pytest.approx([1j, -1j])


def test_exactly_at_a_fold_the_double_state_is_listed_once():
    analysis = model_of("I' = 4*I^2*(1 - I) - I").analyze()
    assert [(e.state["I"], e.stable) for e in analysis.equilibria] == [(0, True), (0.5, None)]
    assert analysis.equilibria_complete


def test_a_state_on_a_switch_is_undecided():
    (only,) = model_of("x' = 1 - x - abs(x - 1)/2").analyze().equilibria
    assert (only.state, only.stable) == ({"x": 1}, None)


def test_rates_that_are_not_rational_are_never_proved():
    analysis = model_of("S' = 1 - S - 3*exp(-I)*S*I; I' = 3*exp(-I)*S*I - I").analyze()
    assert not analysis.equilibria_complete
    assert (analysis.equilibria[1].stable, analysis.equilibria[1].stability_status) == (True, "computed")


def test_a_running_count_is_left_out_and_that_is_said():
    analysis = model_of(SIR + "; b = 1; C' = b*S*I").analyze()
    assert analysis.equilibria[1].state == pytest.approx({"S": 0.5, "I": 0.1})
    assert "No rate depends on C" in repr(analysis)


def test_stability_is_on_the_level_set_of_a_conserved_total():
    got = model_of("S' = g*I - b*S*I; I' = b*S*I - g*I; b = 1; g = 2; S(0) = 4; I(0) = 1").analyze().to_dict()
    assert got["conserved"] == [{"total": "S + I", "removed": "S"}]
    assert [(e["state"]["I"], e["eigenvalues"]) for e in got["equilibria"]] == [(0, [[3, 0]]), (3, [[-3, 0]])]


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
    assert "break its assumption b < g" in model_of(SIR + "; b = 1; assume: b < g").analyze().warnings[0]
