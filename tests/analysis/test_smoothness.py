"""Rates are linearised only where they have a derivative, and R0 is a threshold only where it is shown to be."""

import pytest
from support import analysed, findings, model_of, ruling

VALUES = "A = 1; b = 0.05; m = 0.1; g = 0.1; S(0) = 10; I(0) = 1"
CONSTANT_REMOVAL = f"S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I - if(I > 0, r, 0); r = 0.05; {VALUES}"
LATE_REMOVAL = "S' = m - b*S*I - m*S; I' = b*S*I - g*I(t - tau) - m*I; m = 0.01; g = 0.5; b = 0.1; tau = 5; S(0) = 1"


def test_constant_removal_leaves_the_disease_free_state_open():
    """It clears any small outbreak, though A*b/(m*(g + m)) is 2.5."""
    found = findings(CONSTANT_REMOVAL)
    assert "r0.side" not in found
    for name in ("r0.threshold", "bifurcation.direction", "equilibrium.1.stability"):
        assert found[name]["status"] == "undecided"


def test_a_maximum_of_two_infected_classes_has_no_slope():
    model = (
        "S' = A - b*S*max(E, I) - m*S; E' = b*S*max(E, I) - (k + m)*E; I' = k*E - (g + m)*I;"
        f"k = 0.1; infected: E, I; {VALUES}"
    )
    assert analysed(model)["r0"]["value"] is None
    assert "no derivative" in analysed(model)["r0"]["reason"]
    assert ruling(model, "R0 = A*b/(m*(k + m))")["verdict"] != "holds"


@pytest.mark.parametrize(
    ("treatment", "slope"),
    [("if(I > 0, r*I, 0)", 0.05), ("r*min(I, 3)", 0.05), ("r*max(I - 3, 0)", 0), ("if(I < 3, r*I, 3*r)", 0.05)],
)
def test_a_switch_that_leaves_the_slope_alone_is_no_obstacle(treatment, slope):
    model = f"S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I - {treatment}; r = 0.05; {VALUES}"
    assert analysed(model, proofs=False)["r0"]["value"] == pytest.approx(0.5 / (0.2 + slope))
    assert findings(model, proofs=False)["r0.side"]["status"] == "proved"


def test_r0_is_no_threshold_with_delayed_removal():
    """R0 is 0.2, and yet g*tau > pi/2 makes the disease-free state unstable."""
    result = analysed(LATE_REMOVAL)
    assert result["r0"]["value"] == pytest.approx(0.1 / 0.51)
    assert result["equilibria"][0]["stable"] is False
    assert not all(condition["holds"] for condition in result["r0"]["conditions"])
    assert findings(LATE_REMOVAL)["bifurcation.direction"]["status"] == "undecided"


def test_a_delay_in_the_incidence_leaves_r0_a_threshold():
    model = f"S' = A - b*S*I(t - tau) - m*S; I' = b*S*I(t - tau) - (g + m)*I; tau = 5; {VALUES}"
    assert "r0.threshold" not in findings(model)
    assert all(condition["holds"] for condition in analysed(model)["r0"]["conditions"])


def test_a_sweep_says_that_its_r0_is_no_threshold():
    sweep = model_of(CONSTANT_REMOVAL).sweep({"b": "0.01..0.1:3"}, ["R0"])
    assert any("not shown to be a threshold" in warning for warning in sweep.warnings)


def test_no_control_target_rests_on_an_r0_that_is_no_threshold():
    control = model_of(CONSTANT_REMOVAL).control()
    assert not control.targets
    assert "not shown to be a threshold" in " ".join(str(control).split())
