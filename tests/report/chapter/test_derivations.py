"""The printed steps to the equilibria and to the bifurcation, read back and redone with SymPy."""

import re
import zlib

import pytest
import sympy
from support import model_of
from support.reading import all_blocks, analysis_of_example, chapter_of_example, parsed, text_of

from wabah.report.document import Equations

pytestmark = pytest.mark.xdist_group("chapters")

SAIRS = """dS/dt = mu - (bA*A + bI*I)*S - (mu + nu)*S + gamma*R
dA/dt = (bA*A + bI*I)*S - (alpha + dA + mu)*A
dI/dt = alpha*A - (dI + mu)*I
dR/dt = dA*A + dI*I + nu*S - (gamma + mu)*R
mu = 0.01; bA = 0.15; bI = 0.9; alpha = 0.15; dA = 0.125; dI = 0.2; nu = 0.01; gamma = 0.02"""
HOST_AND_VECTOR = """dS/dt = A - b*S*Y - mu*S
dI/dt = b*S*Y - (g + mu)*I
dX/dt = B - c*X*I - m*X
dY/dt = c*X*I - m*Y
A = 1; B = 2; b = 0.3; c = 0.2; mu = 0.1; g = 0.4; m = 0.5"""


def displays(chapter):
    return [block for block in all_blocks(chapter) if isinstance(block, Equations)]


def rows_of(chapter):
    return [(left.text, right.text) for block in displays(chapter) for left, right in block.rows]


def rates_of(source):
    return {parsed(name): parsed(rate) for name, rate in re.findall(r"d(\w+)/dt = (.*)", source)}


def in_full(value, meanings):
    while value.free_symbols & meanings.keys():
        value = value.xreplace(meanings)
    return value


def exactly(value, meanings):
    """Its value in exact arithmetic, with each parameter a prime that depends on its name alone."""
    value = in_full(value, meanings)
    return value.xreplace({name: sympy.nextprime(zlib.crc32(str(name).encode())) for name in value.free_symbols})


def meanings_in(analysis):
    """The first formula that the chapter gives for each named sum, disease-free value and R0."""
    pairs = [
        *re.findall(r"\b(k\d) = ([\w +]+?)(?=,| and|\.)", text_of(analysis, "model")),
        *rows_of(analysis._chapter()),
    ]
    wanted = [(left, right) for left, right in pairs if re.fullmatch(r"k\d|\w+_dfe|R0", left)]
    return {parsed(left): parsed(right) for left, right in reversed(wanted)}


@pytest.mark.parametrize("source", [SAIRS, HOST_AND_VECTOR])
def test_each_step_holds_at_an_equilibrium_of_the_model(source):
    analysis = model_of(source).analyze(proofs=False)
    chapter, text = analysis._chapter(), text_of(analysis)
    (final,) = [block for block in displays(chapter) if block.label == "endemic"]
    meanings = meanings_in(analysis) | {parsed(left.text): parsed(right.text) for left, right in final.rows}
    rates = rates_of(source)
    point = {state: parsed(f"{state}_star") for state in rates}
    assert all(exactly(rate.xreplace(point), meanings) == 0 for rate in rates.values())

    # A step gives a class, or a multiple of it when its terms were collected.
    starred = "|".join(rf"\b{name}" for name in point.values())
    steps = [row for row in rows_of(chapter) if re.search(starred, row[0])]
    steps += re.findall(r"From \(1\w\), (\w+) = (.*?)\. ", text)
    assert len(steps) == 2 * len(rates)
    for left, right in steps:
        assert all(exactly(parsed(left) - parsed(side), meanings) == 0 for side in right.split(" = "))
    assert all("-" not in right.text.replace(" - 1)", ")") for _, right in final.rows)
    assert "is positive exactly when R0 > 1, for all positive parameters." in text


def test_uniqueness_names_every_class_that_was_divided_by():
    # The mosquitoes may be absent, so the equation of their larvae is divided by A_m.
    text = text_of(analysis_of_example("dengue"), "equilibria")
    assert "no other non-negative equilibrium has E_h > 0 and A_m > 0" in text


def test_a_conserved_total_is_a_constant_in_the_steps():
    source = """N = S + I + R; dS/dt = mu*N - b*S*I/N - mu*S; dI/dt = b*S*I/N - (g + mu)*I; dR/dt = g*I - mu*R
    b = 0.5; g = 0.1; mu = 0.01; S(0) = 99; I(0) = 1"""
    analysis = model_of(source).analyze(proofs=False)
    sides = [side for left, right in rows_of(analysis._chapter()) if left == "S_star" for side in right.split(" = ")]
    assert exactly(parsed(sides[0]) - parsed("N*(g + mu)/b"), {}) == 0
    assert "no other non-negative equilibrium with the same totals has I > 0" in text_of(analysis, "equilibria")


def test_the_equation_before_clearing_gives_the_polynomial():
    rows = rows_of(chapter_of_example("ebola-media"))
    shown = dict(reversed(rows))
    assert parsed(shown["r3"]) == parsed("(delta1*r1 + delta2*r2)/mu")
    ((left, right),) = [row for row in rows if row[0].startswith("Q1 + kappa")]
    assert sympy.expand(parsed(left) - parsed("Q1 + kappa*(1 + r1 + r2 + r3 + r4)")) == 0
    assert sympy.expand(parsed(right) - parsed("c*beta*(r2 + eta*r4)*(1 - M)")) == 0
    assert "multiplying by omega*Q1*(mu + kappa)" in text_of(analysis_of_example("ebola-media"), "equilibria")
    names = ["M", "A0", "A1", "A2", "R0", "r1", "r2", "r3", "r4", "Q1", "Q2", "Q3"]
    excess = parsed(f"({left} - ({right}))*omega*Q1*(mu + kappa) - (A2*kappa^2 + A1*kappa + A0)")
    assert exactly(excess, {parsed(name): parsed(shown[name]) for name in names}) == 0


def test_the_second_derivatives_lead_to_a_coefficient_whose_sign_shows():
    analysis = model_of(SAIRS).analyze(proofs=False)
    rows, text, rates = rows_of(analysis._chapter()), text_of(analysis), rates_of(SAIRS)
    meanings = meanings_in(analysis) | {parsed("bI_star"): parsed(dict(rows)["bI_star"])}
    assert exactly(meanings[parsed("R0")].subs(parsed("bI"), parsed("bI_star")), meanings) == 1
    assert [row for row in rows if row[0].startswith("d^2")] == [
        ("d^2 f_A/(dS dA)", "bA"),
        ("d^2 f_A/(dS dI)", "bI_star"),
    ]

    at_threshold = {parsed(name): parsed(value) for name, value in [("S", "S_dfe"), ("A", "0"), ("I", "0")]}
    jacobian = sympy.Matrix(list(rates.values())).jacobian(list(rates)).subs(at_threshold)
    jacobian = exactly(jacobian.subs(parsed("bI"), parsed("bI_star")), meanings)
    w_s, w_i, _ = jacobian.extract([0, 2, 3], [0, 2, 3]).LUsolve(-jacobian.extract([0, 2, 3], [1]))
    shown = dict(rows)["a"]
    assert exactly(parsed(shown) - 2 * w_s * (parsed("bA") + parsed("bI_star") * w_i), meanings) == 0
    assert shown.count("-") == 1
    assert "bI" not in shown
    assert "provided that this is positive" in text
    assert text.index("forward whenever bI_star > 0") < text.index("With the other values as given, a =")
    assert "By the Perron-Frobenius theorem" in text


def test_the_condition_for_a_backward_bifurcation_is_in_the_disease_free_values():
    (block,) = [block for block in displays(chapter_of_example("ebola-media")) if block.label == "backward"]
    ((left, _),) = block.rows
    assert sympy.expand(parsed(left.text) - parsed("(1 - M_dfe)*(1 + w_I_a + w_I_s + w_R + w_D) + S_dfe*w_M")) == 0
    assert block.relations == ["<"]
    assert "w_{I_{s}}" in left.latex


def test_two_strains_get_no_argument_by_irreducibility():
    source = """dS/dt = A - b1*S*I - b2*S*Y - mu*S; dI/dt = b1*S*I - g1*I; dY/dt = b2*S*Y - g2*Y
    A = 1; mu = 0.1; b1 = 0.1; b2 = 0.01; g1 = 0.5; g2 = 0.5"""
    text = text_of(model_of(source).analyze(proofs=False))
    assert "Perron-Frobenius" not in text
    assert "this was checked numerically" in text
