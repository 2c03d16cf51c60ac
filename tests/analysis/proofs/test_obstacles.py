"""What refutes global stability."""

from support import analysed

import wabah


def test_a_backward_bifurcation_refutes_both_global_claims():
    found = wabah.load("ebola-media-backward").analyze().to_dict()["proofs"]
    assert found["disease_free_global"]["verdict"] == found["endemic_global"]["verdict"] == "refuted"


def test_a_slowly_damped_run_refutes_nothing():
    """Measles swings for centuries, and its endemic state is globally stable. The exponential hides the proof."""
    model = (
        "S' = m - b*S*I*exp(-k*I) - m*S; I' = b*S*I*exp(-k*I) - (g + m)*I;"
        "m = 0.00004; b = 3; g = 0.2; k = 0.001; S(0) = 0.07; I(0) = 0.0001"
    )
    assert analysed(model)["proofs"]["endemic_global"]["verdict"] != "refuted"
