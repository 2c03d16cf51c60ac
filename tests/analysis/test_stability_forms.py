from support import model_of
from support.oracle import same_formula

from wabah.analysis.analyze import analyze
from wabah.analysis.stability_forms import general_determinants
from wabah.model.expression import symbol
from wabah.model.printing import text


def test_the_hurwitz_determinants_of_a_quartic():
    second, third = map(text, general_determinants([symbol(f"a{k}") for k in (1, 2, 3, 4)]))
    assert same_formula(second, "a1*a2 - a3")
    assert same_formula(third, "a1*a2*a3 - a3^2 - a1^2*a4")


def test_without_values_the_endemic_state_of_the_sir_model_is_stable_wherever_it_exists():
    found = analyze(model_of("S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I")._equations, proofs=False).equilibria
    assert [(e.kind, e.stability.stable) for e in found] == [("disease-free", None), ("endemic", True)]
