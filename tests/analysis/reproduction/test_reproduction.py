import numpy as np
import pytest
from support import model_of
from support.oracle import same_formula, value

import wabah

KNOWN = {
    "cholera": (
        "S' = n*(H - S) - a*B/(K + B)*S; I' = a*B/(K + B)*S - r*I; B' = (nb - mb)*B + e*I",
        "I B",
        "a*H*e/(K*r*(mb - nb))",
    ),
    "virus with immune cells": (
        "x' = l - d*x - b*x*v; y' = b*x*v - a*y - p*y*z; v' = k*y - u*v; z' = c*y*z - h*z",
        "y v",
        "l*b*k/(d*a*u)",
    ),
    "virus absorbed by cells": (
        "T' = s - d*T - k*V*T; I' = k*V*T - a*I; V' = p*I - c*V - k*V*T",
        "I V",
        "k*s*p/(a*(c*d + k*s))",
    ),
    "awareness": (
        "X' = A - b*X*Y - l*X*M - d*X + w*Z; Y' = b*X*Y - (g + d)*Y; Z' = l*X*M - (d + w)*Z; M' = m*Y - k*M",
        "Y",
        "A*b/(d*(g + d))",
    ),
    "exogenous reinfection": (
        "S' = L - b*S*I - mu*S; E' = b*S*I - p*b*E*I - (mu + k)*E; I' = p*b*E*I + k*E - (mu + r)*I",
        "E I",
        "L*b*k/(mu*(mu + k)*(mu + r))",
    ),
    "vertical transmission": (
        "S' = m - b*S*I - q*m*I - m*S; I' = b*S*I + q*m*I - (g + m)*I",
        "I",
        "(b + q*m)/(g + m)",
    ),
    "susceptible left out": ("I' = b*I*(1 - I - R) - g*I; R' = g*I - w*R", "I", "b/g"),
    "per head": ("S' = A - m*S - b*S*I; I' = I*(b*S - g - m)", "I", "A*b/(m*(g + m))"),
    "linearised": ("E' = b*I - s*E; I' = s*E - g*I", "E I", "b/g"),
    "logistic hosts": ("S' = r*S*(1 - S/K) - b*S*I; I' = b*S*I - g*I", "I", "K*b/g"),
    "recovered and dead": (
        "N = S + I + R; S' = -b*S*I/N; I' = b*S*I/N - (g + a)*I; R' = g*I; D' = a*I",
        "I",
        "b/(g + a)",
    ),
    "capped treatment": ("S' = A - d*S - l*S*I; I' = l*S*I - d*I - min(r*I, k)", "I", "A*l/(d*(d + r))"),
    "two strains with mutation": (
        "S' = 1 - S - (a*I + b*J)*S; I' = a*I*S - (g + q)*I; J' = b*J*S + q*I - h*J",
        "I J",
        "max(a/(g + q), b/h)",
    ),
}


@pytest.mark.parametrize(("lines", "infected", "formula"), KNOWN.values(), ids=KNOWN)
def test_known_formulas_come_with_no_values_at_all(lines, infected, formula):
    got = model_of(lines).analyze().to_dict()
    assert got["infected"] == infected.split()
    assert same_formula(got["r0"]["formula"], formula)
    assert got["r0"]["value"] is None
    assert "there is no value for" in got["r0"]["reason"]


def test_the_ebola_formula_is_as_short_as_the_papers_and_split_by_route():
    got = wabah.load("ebola-media").analyze().to_dict()
    r0, values = got["r0"], got["model"]["parameters"]
    assert len(r0["short_formula"]) < 150
    assert all(name in r0["short_formula"] for name in ("Q1", "Q2", "Q3"))
    living, dead = r0["routes"]
    assert (living["from"], dead["from"]) == ("I_s", "D")
    assert dead["share"] / living["share"] == pytest.approx(values["eta"] * values["sigma"] / values["rho"])
    values |= {name: value(formula, values) for name, formula in r0["where"].items()}
    assert value(living["formula"], values) + value(dead["formula"], values) == pytest.approx(3.286187, abs=1e-6)
    assert [c["holds"] for c in r0["conditions"]] == [False, True, True, True, True]


def test_a_total_that_is_a_parameter_cancels():
    found = model_of("S' = -b*S*I/N; I' = b*S*I/N - g*I; R' = g*I; S(0) = N - I(0); I(0) = 1").analyze(proofs=False)
    assert found.r0.formula == "b/g"


def test_elasticities_match_the_closed_form():
    r0 = wabah.load("seis").analyze().r0
    want = {"A": 1, "beta": 1, "b": -1 - 0.2 / 0.5, "c": 0.2 / 0.5, "d": -0.0002 / 0.4002, "e": -0.4 / 0.4002}
    assert r0.elasticities == pytest.approx(want, abs=1e-8)


def test_a_term_with_no_source_is_named():
    analysis = wabah.load("dengue-printed").analyze()
    assert analysis.r0.reason == "p*S_h infects people with no source, so there is no R0"
    assert "There is no disease-free state." in repr(analysis)


def test_setting_that_term_to_zero_gives_r0_back():
    mended = wabah.load("dengue-printed").with_values(p=0, phi="27/70", beta_h=6).analyze()
    assert mended.r0.value == pytest.approx(1.4325815435)
    assert value(mended.r0.formula, wabah.load("dengue").parameters) == pytest.approx(1.4325815435)


def test_r0_is_zero_where_the_vector_dies_out():
    assert wabah.load("dengue").with_values(phi=0.1).analyze().r0.value == 0


def test_births_equal_to_deaths_conserve_the_total():
    lines = "N = S + I; S' = b*N - k*S*I/N - d*S + g*I; I' = k*S*I/N - (g + d)*I; b = 0.1; d = 0.1; k = 1; g = 0.4"
    analysis = model_of(lines + "; S(0) = 90; I(0) = 10").analyze()
    assert analysis.r0.value == pytest.approx(2)
    assert [e.state["I"] for e in analysis.equilibria] == pytest.approx([0, 50])
    assert "The formulas take d = b" in repr(analysis)


def test_in_a_closed_population_everyone_starts_susceptible():
    lines = "S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; b = 0.001; g = 0.25; S(0) = 700; I(0) = 10; R(0) = 290"
    analysis = model_of(lines).analyze()
    assert analysis.r0.value == pytest.approx(4)
    assert not analysis.equilibria_complete


def test_with_no_closed_form_there_is_the_matrix_and_the_number():
    contacts = np.array([[5, 1, 2], [2, 3, 1], [1, 2, 7]]) / 10
    lines = [f"I{i}' = (1 - I{i})*({' + '.join(f'c{i}{j}*I{j}' for j in range(3))}) - g*I{i}" for i in range(3)]
    lines += [f"c{i}{j} = {contacts[i, j]}" for i in range(3) for j in range(3)]
    r0 = model_of(";".join([*lines, "g = 0.5"])).analyze().to_dict()["r0"]
    assert r0["formula"] is None
    assert "degree 3" in r0["reason"]
    assert r0["next_generation_matrix"] == pytest.approx(contacts / 0.5)
    assert r0["value"] == pytest.approx(max(np.linalg.eigvals(contacts).real) / 0.5)
    assert r0["thresholds"]["g"] == pytest.approx([0.5 * r0["value"]])


def test_a_disease_free_state_with_no_formula_is_still_followed():
    r0 = model_of("S' = r*S*log(K/S) - b*S*I; I' = b*S*I - g*I; r = 0.1; K = 100; b = 0.01; g = 0.4").analyze().r0
    assert r0.value == pytest.approx(2.5)
    assert r0.thresholds["K"] == pytest.approx([40])


def test_the_split_can_be_overridden():
    lines = "S' = 1 - S - b*S*B; I' = b*S*B - g*I; B' = k*I - d*B; b = 2; g = 1; k = 8; d = 1"
    assert model_of(lines).analyze().r0.value == pytest.approx(16)
    assert model_of(lines + "; new infections in B: k*I").analyze().r0.value == pytest.approx(4)


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ("S' = 1 - S - S*sqrt(I); I' = S*sqrt(I) - I", "no derivative"),
        ("S' = -2*S*I; I' = 2*S*I; S(0) = 1", "do not empty"),
        ("S' = S - 2*S*I; I' = 2*S*I - I", "unstable even without disease"),
        ("x' = -x", "no infected classes"),
    ],
)
def test_where_the_method_does_not_apply_there_is_a_reason_and_no_number(lines, reason):
    r0 = model_of(lines).analyze().r0
    assert (r0.value, r0.formula) == (None, None)
    assert reason in r0.reason
