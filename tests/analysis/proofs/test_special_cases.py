"""Theorems for a special case, where the model as it stands has none."""

import pytest
from support import analysed, model_of

from wabah.analysis.proofs.simplifications import simplifications
from wabah.analysis.structure.settling import settle
from wabah.model.printing import text

VALUES = "A = 1; m = 0.1; g = 0.2; d = 0.05; w = 0.3; s = 0.1; v = 0.1; b = 1; S(0) = 9; I(0) = 1"
# With immunity that lasts through three stages, the endemic state is unstable at these values.
STAGES = (
    "S' = m - b*S*I - m*S + w*Z; I' = b*S*I - (g + m)*I; X' = g*I - (k + m)*X; Y' = k*X - (k + m)*Y; "
    "Z' = k*Y - (w + m)*Z; m = 0.0001; g = 100; k = 0.2; w = 0.2; b = 104; S(0) = 0.9; I(0) = 0.1"
)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ("S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R", []),
        ("S' = A - b*S*I - m*S + w*R; I' = b*S*I - (g + m + d)*I; R' = g*I - (m + w)*R", [{"d": "0"}, {"w": "0"}]),
        ("S' = A - b*S*I - m*S; I' = b*(S + s*R)*I - (g + m)*I; R' = g*I - s*b*R*I - m*R", [{"s": "0"}]),
        (
            "S' = A - b*S*I - (m + v)*S; V' = v*S - (1 - s)*b*V*I - m*V; I' = b*(S + (1 - s)*V)*I - m*I",
            [{"s": "1"}],
        ),
        # Neither the one rate at which cells die nor that at which the virus is cleared is an extra death.
        ("S' = A - b*S*V - m*S; I' = b*S*V - d*I; V' = g*I - w*V", []),
    ],
)
def test_simplifications_are_found_from_the_flows(rates, expected):
    found = simplifications(settle(model_of(f"{rates}; {VALUES}")._equations))
    assert [{name: text(value) for name, value in own.values.items()} for own in found] == expected


def test_a_false_theorem_is_proved_without_what_makes_it_false():
    proofs = analysed(STAGES)["proofs"]
    found = proofs["endemic_global"]
    assert (found["verdict"], found["for_all_parameters"]) == ("refuted", True)
    assert set(found["hypotheses"]) == {"R0 > 1", "w = 0"}
    assert proofs["endemic_local"]["verdict"] == "undecided"


def test_a_special_case_does_not_prove_the_claim():
    (claim,) = model_of(STAGES).check("endemic globally stable when R0 > 1").to_dict()["claims"]
    assert claim["verdict"] == "fails"
