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


def test_without_values_only_what_holds_for_all_parameters_is_decided():
    """The empty state has the eigenvalue r > 0. The stability of the other two depends on R0."""
    model = model_of("S' = r*S*(1 - S/K) - b*S*I; I' = b*S*I - g*I")._equations
    found = {"".join(sorted(e.form.support)): e.stability.stable for e in analyze(model, proofs=False).equilibria}
    assert found == {"": False, "S": None, "IS": None}
