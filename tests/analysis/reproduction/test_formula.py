import pytest
from support import findings, model_of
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
    got = wabah.load("ebola-media").analyze(proofs=False).to_dict()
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


def test_a_share_may_be_one_but_v_may_not_be_singular():
    """V = g + m - q, so there is no R0 at q = g + m. At p = 1 it is 0."""
    model = "S' = A - b*S*I - m*S; I' = (1 - p)*b*S*I + q*I - (g + m)*I; A = 1; b = 1; m = 0.1; g = 1; p = 0.5; q = 0.2"
    assert set(findings(model, proofs=False)["r0.formula"]["hypotheses"]) == {"p <= 1", "g + m > q"}
