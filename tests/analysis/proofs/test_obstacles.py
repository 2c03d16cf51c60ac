"""What refutes global stability."""

import pytest
from support import model_of

import wabah
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.many_starts import from_many_starts
from wabah.analysis.structure.settling import settle


def test_a_backward_bifurcation_refutes_both_global_claims():
    found = wabah.load("ebola-media-backward").analyze().to_dict()["proofs"]
    assert found["disease_free_global"]["verdict"] == found["endemic_global"]["verdict"] == "refuted"


def test_a_slowly_damped_run_refutes_nothing():
    """Measles swings for centuries, and its endemic state is globally stable."""
    model = (
        "S' = m - b*S*I*exp(-k*I) - m*S; I' = b*S*I*exp(-k*I) - (g + m)*I;"
        "m = 0.00004; b = 3; g = 0.2; k = 0.001; S(0) = 0.07; I(0) = 0.0001"
    )
    analysis = analyze(model_of(model)._equations, proofs=False)
    runs = from_many_starts(analysis.system, analysis.equilibria[-1])
    assert runs.arrived and not runs.other_attractor


def test_a_cycle_about_a_stable_focus_is_shown():
    """Just short of a subcritical Hopf bifurcation, an unstable cycle parts the focus from a stable cycle."""
    model = (
        "I' = (I - 5)*growth - (S - 5); S' = (S - 5)*growth + (I - 5); infected: I;"
        "r = (I - 5)^2 + (S - 5)^2; growth = -c*(r - 1)*(r - 4); c = 0.02; S(0) = 5; I(0) = 6"
    )
    system = settle(model_of(model)._equations)
    (focus,) = [found for found in analyze(system.model, proofs=False).equilibria if found.stability.stable]
    cycle = from_many_starts(system, focus).other_attractor
    assert (cycle.lowest, cycle.highest) == pytest.approx((3, 7), rel=1e-3)
    assert not cycle.is_an_equilibrium
