"""One equation."""

import pytest
from support import analysed
from support.blocks import accepts, block_of, new_hypotheses, proof_by

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods.geometric.phase_line import PhaseLine
from wabah.checker.index import Index

CAREFUL = "S' = -b*S*I*exp(-k*I) + g*I; I' = b*S*I*exp(-k*I) - g*I; b = 0.002; g = 0.5; k = 0.01; S(0) = 990; I(0) = 10"
TREATED = (
    "S' = -b*S*I + g*I + r*I/(1 + a*I); I' = b*S*I - g*I - r*I/(1 + a*I); b = {}; g = 0.1; r = 1; a = 20; S(0) = 0.9; "
    "I(0) = 0.1"
)
REST = {"S": "1 - I"}


def test_falling_contact_needs_only_the_threshold():
    found = analysed(CAREFUL)["proofs"]["endemic_global"]
    assert (found["verdict"], found["for_all_parameters"], found["hypotheses"]) == ("proved", True, ["R0 > 1"])


def test_saturated_treatment_has_one_zero_above_the_threshold():
    """(b (1 - I) - g)(1 + a I) - r is a quadratic that is positive at 0 and falls in the end."""
    proof = proof_by(PhaseLine(), block_of(TREATED.format(2), REST, above="b - g - r"))
    assert proof.certificate.hypotheses and not new_hypotheses(proof)
    checked = checked_steps(proof)
    assert not checked.refused and not checked.too_long
    assert not accepts(proof, index=Index())


@pytest.mark.parametrize(("b", "rest", "is_proved"), [(2, 0.924, True), (1, 0.844, False)])
def test_each_root_is_looked_at(b, rest, is_proved):
    """For b = 1 that quadratic is -20 I^2 + 17 I - 0.1, with the roots 0.006 and 0.844."""
    assert bool(proof_by(PhaseLine(), block_of(TREATED.format(b), REST, near={"I": rest}))) == is_proved
