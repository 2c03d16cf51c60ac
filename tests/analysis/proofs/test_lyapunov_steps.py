"""The proofs by Lyapunov functions as they are printed: each step is redone by the independent reader, and each
argument has the parts that it needs."""

from functools import cache

import pytest
from support.pencil import redo

from wabah.algebra.budget import Budget
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps, glossary_of
from wabah.analysis.proofs.reading_signs import SignReader
from wabah.analysis.proofs.steps import Appendix, Display
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.printed import follows_from_the_relations
from wabah.formats.reading import parse_any
from wabah.model.expression import symbol

BELOW, ABOVE = Subject.DISEASE_FREE_GLOBAL, Subject.ENDEMIC_GLOBAL
MODELS = {
    "seis": "S' = A - beta*S*I - b*S + d*I; E' = beta*S*I - (b + c)*E; I' = c*E - (d + e)*I; "
    "A = 1; b = 0.2; c = 0.3; d = 0.01; e = 0.4; beta = 1",
    "two stages": "S' = A - S*(a*I + b*J) - m*S; I' = S*(a*I + b*J) - (g + m + e)*I; J' = g*I - (m + e)*J; "
    "R' = e*I + e*J - m*R; A = 1; a = 1; b = 0.5; m = 0.1; g = 0.3; e = 0.2",
    "saturating": "S' = A - b*S*I/(1 + a*I) - (m + v)*S; I' = b*S*I/(1 + a*I) - (g + m)*I; R' = g*I + v*S - m*R; "
    "A = 1; b = 1; m = 0.1; g = 0.3; a = 0.5; v = 0.1",
    "leaky vaccine": "S' = A - b*S*I - (m + v)*S + w*V; V' = v*S - s*b*V*I - (m + w)*V; I' = b*(S + s*V)*I - m*I; "
    "A = 1; b = 0.01; m = 0.1; v = 0.2; s = 0.2; w = 0.05",
    "limited treatment": "S' = A - b*S*I - m*S; I' = b*S*I - m*I - r*I/(1 + 10*I); A = 1; m = 0.1; r = 1; b = 0.005",
    "standard incidence": "N = S + V + I; S' = A - b*S*I/N - (m + v)*S; V' = v*S - s*b*V*I/N - m*V; "
    "I' = b*(S + s*V)*I/N - (m + g)*I; A = 1; b = 0.2; m = 0.1; g = 0.3; v = 0.2; s = 0.3",
    "waning": "S' = A - b*S*I - m*S + w*R; I' = b*S*I - (g + m + a)*I; R' = g*I - (m + w)*R; "
    "A = 1; b = 1; m = 0.1; g = 0.3; w = 0.05; a = 0.1",
    "closed": "N = S + I + R; S' = -b*S*I/N + w*R; I' = b*S*I/N - g*I; R' = g*I - w*R; "
    "b = 1; w = 0.1; g = 0.3; S(0) = 99; I(0) = 1",
    "vector": "S' = m - m*S + g*I - a*S*V; I' = a*S*V - (m + g)*I; M' = c - c*M - b*M*I; V' = b*M*I - c*V; "
    "m = 0.1; g = 0.2; a = 1; b = 1; c = 0.5; S(0) = 0.9; I(0) = 0.1; M(0) = 1",
    "two strains": "S' = b - b*S + g*I + h*J - (p*I + q*J)*S; I' = p*I*S - (b + g)*I + n*I*J; "
    "J' = q*J*S - (b + h)*J - n*I*J; b = 0.1; g = 0.4; h = 0.1; p = 0.4; q = 0.9; n = 0.9",
}


@cache
def proofs_of(name):
    return analyze(parse_any(MODELS[name].replace("; ", "\n"))).proofs


@cache
def printed(name, subject):
    def lines(steps):
        for step in steps:
            if isinstance(step, Appendix):
                yield from lines(step.steps)
            else:
                yield from map(str, step.rows if isinstance(step, Display) else [step])

    checked = checked_steps(proofs_of(name).verdict(subject).proof)
    assert (checked.refused, checked.too_long) == ([], 0)
    return "\n".join(lines(checked.steps))


def case(name, *more):
    return pytest.param(name, *more, marks=pytest.mark.xdist_group(f"lyapunov {name}"))


@pytest.mark.parametrize(
    ("name", "subject", "parts"),
    [
        case(
            "seis",
            BELOW,
            [
                "L = c*E + (b + c)*I",
                "L' = c*(beta*S*I - (b + c)*E) + (b + c)*(c*E - (d + e)*I)",
                "= (b + c)*(d + e)*(R0*S/S_dfe - 1)*I <= (b + c)*(d + e)*(R0 - 1)*I",
                "because S <= S_dfe = A/b",
                "S' = A - b*S",
                "Lastly, P0 is stable",
                "has its limit set in Omega",
            ],
        ),
        case(
            "seis",
            ABOVE,
            [
                "0 = beta*S_star*I_star - (b + c)*E_star",
                "E' = beta*S_star*I_star*(x_S*x_I - x_E)",
                "beta*S_star - d = b*d/c + b*e/c + e > 0",
                "stable by Lyapunov's theorem",
            ],
        ),
        case("two stages", BELOW, ["(R0 - 1)*(a*I + b*J)"]),
        case("two stages", ABOVE, ["= b*S_star*J_star/(g*I_star)", "R' = e*I_star + e*J_star - m*R", "is stable"]),
        case("saturating", BELOW, ["So S <= S_dfe on every complete solution", "Suppose that I > 0 at some time"]),
        case("saturating", ABOVE, ["(1 + a*I)/(1 + a*I_star)"]),
        case("leaky vaccine", BELOW, ["- w*(A/m - (S + V + I))", "become the linear system"]),
        case("limited treatment", BELOW, ["R1 = A*b/m^2", "leaves out terms"]),
        case("standard incidence", BELOW, ["S/N + s*V/N <= 1", "Lastly, P0 is stable. Suppose not"]),
        case("waning", ABOVE, ["(A + w*R)", "(R - R_star)^2"]),
        case("closed", BELOW, ["R = N - (S + I)", "S <= S_dfe = N"]),
        case("vector", BELOW, ["(R0^2 - 1)*V", "Then I > 0 at that time"]),
        case("two strains", ABOVE, ["With the given values, exactly"]),
    ],
)
def test_the_proof_has_its_parts_and_each_step_is_true(name, subject, parts):
    text = printed(name, subject)
    assert [part for part in parts if part not in text] == [], text
    assert "too long to print" not in text
    checked = redo(proofs_of(name), subject)
    assert checked["="] >= 3 and checked["sign"]


@pytest.mark.xdist_group("lyapunov seis")
@pytest.mark.parametrize(
    ("subject", "right", "misprint"),
    [
        (BELOW, "L = c*E", "L = b*E"),
        (ABOVE, "g(x_E/x_I)", "g(x_I/x_E)"),
    ],
)
def test_the_reader_notices_a_misprint(subject, right, misprint):
    with pytest.raises(AssertionError, match="false at"):
        redo(proofs_of("seis"), subject, change=lambda text: text.replace(right, misprint))


@pytest.mark.xdist_group("lyapunov seis")
def test_with_names_for_the_values_at_rest_the_checker_accepts_only_what_is_true():
    proof = proofs_of("seis").verdict(ABOVE).proof
    glossary, search = glossary_of(proof), SignReader(proof.prover, Budget()).witness
    a, beta, b, c, d, e = map(symbol, ["A", "beta", "b", "c", "d", "e"])
    s, exposed, i = map(symbol, ["S_star", "E_star", "I_star"])

    def follows(*comparison):
        return follows_from_the_relations(glossary, comparison, proof.certificate.hypotheses, {}, [], search)

    assert follows(a, "=", b * s + b * exposed + e * i)
    assert follows(beta * s * c, "=", (b + c) * (d + e))
    assert follows((beta * s - d) * symbol("I"), ">=", -exposed)
    assert not follows(a, "=", b * s + b * exposed + d * i)
    assert not follows(i, "=", i * 2)
    assert not follows((d - beta * s) * symbol("I"), ">=", -exposed)
    assert not follows(s, ">", i)
