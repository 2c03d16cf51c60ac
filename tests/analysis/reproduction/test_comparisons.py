"""The number of each strain, invasion numbers, and R0 under the other conventions."""

import pytest
import sympy
from support import analysed

VALUES = "A = 1; b = 0.05; m = 0.1; g = 0.1"
COMPETITION = "S' = A - b*S*I - c*S*J - m*S; I' = b*S*I - (g + m)*I; J' = c*S*J - (h + m)*J"


def test_each_strain_has_its_number_and_invades_with_their_ratio():
    result = analysed(f"{COMPETITION}; c = 0.03; h = 0.1; {VALUES}", proofs=False)
    assert [(strain["classes"], strain["value"]) for strain in result["r0"]["strains"]] == [
        (["I"], pytest.approx(2.5)),
        (["J"], pytest.approx(1.5)),
    ]
    invaders = [invader for state in result["equilibria"] for invader in state["invasion"]]
    assert {invader["classes"][0]: invader["value"] for invader in invaders} == pytest.approx({"J": 0.6, "I": 1 / 0.6})


def test_invasion_numbers_come_as_formulas_without_values():
    forms = analysed(COMPETITION, proofs=False)["closed_forms"]
    formulas = {invader["classes"][0]: invader["formula"] for form in forms for invader in form["invasion"]}
    b, c, g, h, m = sympy.symbols("b c g h m")
    ratio = c * (g + m) / (b * (h + m))
    assert sympy.simplify(sympy.sympify(formulas["J"]) - ratio) == 0
    assert sympy.simplify(sympy.sympify(formulas["I"]) - 1 / ratio) == 0


@pytest.mark.parametrize(
    ("model", "choice", "r0", "other"),
    [
        (
            "S' = A - b*S*Y - m*S; I' = b*S*Y - (g + m)*I; X' = B - c*X*I - u*X; Y' = c*X*I - u*Y;"
            "B = 2; c = 0.4; u = 0.5",
            "square root",
            8**0.5,
            8,
        ),
        ("S' = A - b*S*W - m*S; I' = b*S*W - (g + m)*I; W' = x*I - u*W; x = 2; u = 0.5", "shedding", 10, 10**0.5),
        (
            "S' = A - b*S*I - m*S - q*I; I' = b*S*I + q*I - (g + m)*I; q = 0.04",
            "vertical transmission",
            0.54 / 0.2,
            0.5 / 0.16,
        ),
        ("S' = A - b*S*I - m*S; I' = b*S*I + q*I - (g + m)*I; q = 0.04", "vertical transmission", 0.5 / 0.16, 2.7),
    ],
    ids=["vector", "shedding", "infected births taken from S", "infected births beside S"],
)
def test_the_other_convention_has_its_value(model, choice, r0, other):
    result = analysed(f"{model}; {VALUES}", proofs=False)["r0"]
    assert result["value"] == pytest.approx(r0)
    assert {found["choice"]: found["other_value"] for found in result["conventions"]} == pytest.approx({choice: other})


@pytest.mark.parametrize(("virus", "more", "r0"), [("- b*S*W", "", 5), ("- q*W*Z", "Z' = W*Z - Z; q = 1;", 10)])
def test_a_virus_that_is_used_up_is_shed_and_not_born(virus, more, r0):
    cells = "S' = A - b*S*W - m*S; I' = b*S*W - (g + m)*I"
    result = analysed(f"{cells}; W' = 2*I - 0.5*W {virus}; {more} {VALUES}", proofs=False)["r0"]
    assert result["value"] == pytest.approx(r0)
    assert [(found["choice"], found["other_value"]) for found in result["conventions"]] == [
        ("shedding", pytest.approx(r0**0.5))
    ]


def test_infected_cells_that_divide_may_count_as_a_transition():
    """T = K (1 - d/r) = 50 without disease, where an infected cell divides at the rate s/2."""
    model = "T' = r*T*(1 - (T + I)/K) - d*T - b*T*I; I' = b*T*I + s*I*(1 - (T + I)/K) - a*I"
    result = analysed(f"{model}; r = 1; K = 100; d = 0.5; b = 0.04; s = 0.4; a = 1", proofs=False)["r0"]
    assert result["value"] == pytest.approx(2 + 0.2)
    assert [(found["choice"], found["other_value"]) for found in result["conventions"]] == [
        ("vertical transmission", pytest.approx(2 / (1 - 0.2)))
    ]


def test_progression_is_no_matter_of_convention():
    model = f"S' = A - b*S*I - m*S; E' = b*S*I - (k + m)*E; I' = k*E - (g + m)*I; k = 0.2; {VALUES}"
    assert analysed(model, proofs=False)["r0"]["conventions"] == []
