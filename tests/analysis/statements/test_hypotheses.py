"""A statement for all parameters carries every condition that it was derived under."""

import ast

import pytest
from support import CHECKOUT, analysed, findings, ruling

VALUES = "A = 1; m = 0.1; g = 0.1; S(0) = 10; I(0) = 1"
REINFECTION = (
    "S' = m - b*S*I - m*S; I' = b*S*I + p*b*R*I - (g + m)*I; R' = g*I - p*b*R*I - m*R;"
    "b = 0.5; m = 0.1; g = 0.2; p = 0.5; S(0) = 0.9; I(0) = 0.1; assume: p < 1"
)
EXPONENT = f"S' = A - b*S*I*(1 + v*I^n) - m*S; I' = b*S*I*(1 + v*I^n) - (g + m)*I; b = 0.05; v = 2; n = 2; {VALUES}"
TWO_STRAINS = (
    "S' = A - b*S*I - b*c*S*J - m*S; I' = b*S*I - (g + m)*I - r*I/(1 + k*I); J' = b*c*S*J - (h + m)*J;"
    f"b = 0.05; c = 0.9; r = 0.5; k = 10; h = 0.1; J(0) = 1; {VALUES}"
)
CAPPED = f"S' = A - min(b*S, c)*I - m*S; I' = min(b*S, c)*I - (g + m)*I; b = 0.05; c = 2; {VALUES}"
SIR = f"S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I; b = 0.05; {VALUES}"


@pytest.mark.parametrize(
    ("model", "name", "hypothesis"),
    [
        # The bifurcation is backward when p > 1 + m/g.
        (REINFECTION, "bifurcation.direction", "p < 1"),
        # It is backward when n = 1 and v > b/m.
        (EXPONENT, "bifurcation.direction", "n = 2"),
        # It may be backward when the strain with saturating treatment leads.
        (TWO_STRAINS, "bifurcation.direction", "A*b/(m*(g + m + r)) < 1"),
        # With the cap c below b*A/m, R0 is c/(g + m).
        (CAPPED, "r0.formula", "c > b*A/m"),
    ],
)
def test_a_condition_of_the_derivation_is_in_the_statement(model, name, hypothesis):
    finding = findings(model)[name]
    assert (finding["status"], finding["scope"], finding["hypotheses"]) == ("proved", "all", [hypothesis])
    assert finding["text"].endswith(f"for all positive parameters with {hypothesis}.")


def test_an_assumption_that_is_not_needed_is_not_stated():
    assert findings(f"{SIR}; assume: b < 1")["bifurcation.direction"]["hypotheses"] == []


def test_a_rate_of_zero_that_changes_the_structure_is_in_every_general_statement():
    """With j > 0 there is no disease-free state."""
    model = f"S' = A - b*S*I - m*S; I' = j + b*S*I - (g + m)*I; b = 0.05; j = 0; {VALUES}"
    general = [finding for finding in findings(model).values() if finding["scope"] == "all"]
    assert len(general) > 5
    assert all("j = 0" in finding["hypotheses"] for finding in general)


def test_a_formula_for_one_branch_does_not_hold_for_all_parameters():
    assert ruling(CAPPED, "R0 = A*b/(m*(g + m))")["verdict"] != "holds"
    assert ruling(SIR, "R0 = A*b/(m*(g + m))")["verdict"] == "holds"


def test_the_verdict_on_a_claim_names_the_assumption():
    verdict = ruling(REINFECTION, "disease-free globally stable when R0 < 1")
    assert verdict["verdict"] == "holds"
    assert "p < 1" in verdict["hypotheses"]
    assert "p < 1" in verdict["evidence"]


def test_stability_is_stated_on_the_level_set_of_a_conserved_total():
    model = "S' = g*I - b*S*I; I' = b*S*I - g*I; b = 0.05; g = 0.1; S(0) = 9; I(0) = 1"
    assert findings(model)["equilibrium.2.stability"]["region"] == ["S + I = 10"]
    assert analysed(model)["conserved_names"] == ["N"]


def _modules_with(is_wanted):
    source = CHECKOUT / "src" / "wabah"
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in source.rglob("*.py")}
    return {path.relative_to(source).as_posix() for path, tree in trees.items() if any(map(is_wanted, ast.walk(tree)))}


def test_only_the_premises_make_a_statement_for_all_parameters():
    def makes_one(node):
        return isinstance(node, ast.Call) and "Scope.ALL_PARAMETERS" in map(ast.unparse, node.args)

    assert _modules_with(makes_one) == {"analysis/statements/premises.py"}


def test_only_the_module_that_prints_hypotheses_says_for_all_positive_parameters():
    def says_it(node):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        return is_text and node.value.lower().startswith(
            ("for all positive", ", for all positive", " for all positive")
        )

    assert _modules_with(says_it) == {"report/sections/hypotheses.py"}
