"""The quick form of the audit, and the evidence that it bites: statements made false on purpose must be broken."""

import copy
from collections import Counter
from functools import cache

import pytest
from audit import equilibria
from audit.__main__ import report
from audit.models import random_model
from audit.runs import keeps_oscillating, solution_shows
from audit.statements import CHECKS, audit, audit_result
from audit.system import System

import wabah

pytestmark = pytest.mark.xdist_group("audit")

SEEDS = range(32)


def model(rates, values):
    """From statements separated by semicolons, with `S = ...` for the rate of S."""
    equations = ["d{}/dt = {}".format(*rate.strip().split(" = ")) for rate in rates.split(";")]
    return "\n".join(equations + [line.strip() for line in values.split(";")])


VALUES = "A = 1; m = 0.1; g = 0.1; S(0) = 10; I(0) = 1"
SIR = model("S = A - b*S*I - m*S; I = b*S*I - (g + m)*I", f"b = 0.05; {VALUES}")
# The bifurcation is backward when p > 1 + m/g.
REINFECTION = model(
    "S = A - b*S*I - m*S; I = b*S*I + p*b*R*I - (g + m)*I; R = g*I - p*b*R*I - m*R",
    f"b = 0.05; p = 0.5; assume: p < 1; {VALUES}",
)
# It is backward when n < 1, or n = 1 and v > b/m.
EXPONENT = model(
    "S = A - b*S*I*(1 + v*I^n) - m*S; I = b*S*I*(1 + v*I^n) - (g + m)*I", f"b = 0.05; v = 2; n = 2; {VALUES}"
)
# It is forward when J leads, and may be backward when I does.
STRAINS = model(
    "S = A - b*S*I - b*c*S*J - m*S; I = b*S*I - (g + m)*I - r*I/(1 + k*I); J = b*c*S*J - (h + m)*J",
    f"b = 0.05; c = 0.9; r = 0.5; k = 10; h = 0.1; J(0) = 1; {VALUES}",
)
COMPETITION = model("S = A - b*S*I - c*S*J - m*S; I = b*S*I - (g + m)*I; J = c*S*J - (h + m)*J", "infected: I, J")
# Each strain harms the other, so that each alone is stable.
INTERFERENCE = model(
    "S = A - b*S*I - b*S*J - m*S; I = b*S*I - (g + m)*I - c*I*J; J = b*S*J - (h + m)*J - c*I*J",
    f"b = 0.05; c = 0.2; h = 0.12; J(0) = 1; {VALUES}",
)
# R0 is 0.83, and there are two endemic states.
BISTABLE = model("S = A - b*S*I - m*S; I = b*S*I - (g + m)*I - r*I/(1 + k*I)", f"b = 0.05; r = 0.4; k = 10; {VALUES}")
DRAINED = model("S = A - b*S*I - m*S; I = b*S*I - (g + m)*I - r", f"b = 0.05; r = 0.05; {VALUES}")
IMPORTED = model("S = A - b*S*I - m*S; I = j + b*S*I - (g + m)*I", f"b = 0.05; j = 0.1; {VALUES}")
SHARE = model("S = A - b*S*I - m*S; I = p*b*S*I - (g + m)*I; R = (1 - p)*b*S*I - m*R", f"b = 0.05; p = 0.5; {VALUES}")
GROWTH = model("S = A - b*S*I - m*S; I = b*S*I + f*I - (g + m)*I", f"b = 0.05; f = 0.05; {VALUES}")
UNDEFINED = model(
    "S = A - b*S*I - m*S; E = b*S*I - (k + m)*E - c*E/(E + I); I = k*E - (g + m)*I - c*I/(E + I)",
    f"b = 0.05; k = 0.2; c = 2; {VALUES}",
)
CONSTANT_REMOVAL = model("S = A - b*S*I - m*S; I = b*S*I - (g + m)*I - if(I > 0, r, 0)", f"b = 0.05; r = 1; {VALUES}")
LATE_REMOVAL = model("S = A - b*S*I - m*S; I = b*S*I - r*I(t - tau) - m*I", f"b = 0.01; r = 0.5; tau = 5; {VALUES}")
ROOT = model("S = A - b*S*I - m*S; I = b*S*I - (g + m)*I - r*sqrt(I)", f"b = 0.05; r = 0.1; {VALUES}")
JUMP = model("S = A - b*S*I - m*S; I = b*S*I - (g + m)*I - r*step(I - h)", f"b = 0.05; r = 0.1; h = 1; {VALUES}")


@cache
def analysis(text):
    return wabah.parse(text).analyze().to_dict()


def finding(text, name):
    (found,) = [finding for finding in analysis(text)["findings"] if finding["id"] == name]
    assert found["status"] == "proved"
    return found


def invented(name, text="", scope="all", hypotheses=(), region=()):
    conditions = {"hypotheses": hypotheses, "region": region, "while": []}
    return {"id": name, "status": "proved", "text": f"{text} {', '.join(hypotheses)}", "scope": scope} | conditions


def outcome_of(text, statement, **changes):
    """Of the audit of this one statement, with other changes to the JSON."""
    result = copy.deepcopy(analysis(text)) | {"findings": [statement]}
    for key, change in changes.items():
        result[key] = result[key] | change if isinstance(change, dict) else change
    return audit_result(text, result, draws=60)


def is_broken(text, statement, **changes):
    return any("Broken: " in failure for failure in outcome_of(text, statement, **changes).failures)


def test_no_proved_statement_is_broken_and_every_kind_is_tried():
    texts = [*map(random_model, SEEDS), SIR, BISTABLE, DRAINED, IMPORTED, COMPETITION, INTERFERENCE]
    met, tried, failures = Counter(), Counter(), []
    for text in texts:
        outcome = audit_result(text, analysis(text), draws=6)
        failures += [f"{text}\n{failure}" for failure in outcome.failures]
        met += outcome.met
        tried += outcome.tried
    assert set(+tried) == set(CHECKS)
    assert tried.total() > max(150, 0.9 * met.total())
    assert not failures, "\n\n".join(failures)


@pytest.mark.parametrize(
    ("text", "name", "hypothesis"),
    [
        (REINFECTION, "bifurcation.direction", "p < 1"),
        (REINFECTION, "disease_free_global", "p < 1"),
        (EXPONENT, "bifurcation.direction", "n = 2"),
        (SIR, "disease_free_local", "R0 < 1"),
        (SIR, "disease_free_global", "R0 <= 1"),
        (SIR, "persistence", "R0 > 1"),
        (SIR, "endemic_global", "R0 > 1"),
        (SHARE, "positivity", "p <= 1"),
    ],
    ids=lambda word: "" if "\n" in word else word,
)
def test_a_dropped_hypothesis_is_noticed(text, name, hypothesis):
    statement = finding(text, name)
    assert hypothesis in statement["hypotheses"]
    assert not outcome_of(text, statement).failures
    assert is_broken(text, statement | {"hypotheses": [h for h in statement["hypotheses"] if h != hypothesis]})


def test_a_dropped_leading_strain_is_noticed():
    threshold = {"parameter": "b", "direction": "forward"}
    leading = invented("bifurcation.direction", hypotheses=["c/(h + m) > 1/(g + m + r)"])
    outcome = outcome_of(STRAINS, leading, threshold=threshold)
    assert outcome.tried.total() == 1 and not outcome.failures
    assert is_broken(STRAINS, leading | {"hypotheses": []}, threshold=threshold)


@pytest.mark.parametrize(
    ("text", "statement"),
    [
        (SIR, invented("r0.side", "R0 < 1.", "values")),
        (SIR, invented("r0.absent", scope="values")),
        (SIR, invented("disease_free.absent", scope="values")),
        (SIR, invented("equilibrium.2.stability", "It is unstable.", "values")),
        (SIR, invented("persistence_below_threshold", scope="values")),
        (SIR, invented("bounded", region=["S + I <= A/(g + m)"])),
        (SIR, invented("endemic_global.verdict", scope="values")),
        (BISTABLE, invented("endemic_local")),
        (GROWTH, invented("bounded", "It is bounded wherever it starts.")),
        (UNDEFINED, invented("positivity")),
        (LATE_REMOVAL, invented("positivity")),
        (LATE_REMOVAL, invented("equilibrium.1.stability", "It is locally asymptotically stable.", "values")),
        (ROOT, invented("well_posed", region=["S + I <= A/m"])),
        (JUMP, invented("well_posed", region=["S + I <= A/m"])),
    ],
    ids=lambda part: part["id"] if isinstance(part, dict) else "",
)
def test_a_false_statement_is_broken(text, statement):
    assert is_broken(text, statement)


def test_growth_on_a_switch_is_judged_by_the_rates_beside_it():
    statement = invented("r0.side", "R0 > 1: a few cases grow in number.", "values")
    assert is_broken(CONSTANT_REMOVAL, statement, r0={"state": {"S": 10, "I": 0}})


def test_a_wrong_formula_is_broken():
    assert is_broken(SIR, finding(SIR, "r0.formula"), r0={"formula": "A*b/(2*m^2)"})  # right at the given values
    free, endemic = analysis(SIR)["equilibria"]
    wrong = endemic | {"formulas": endemic["formulas"] | {"S": "2*m/b"}}
    assert is_broken(SIR, finding(SIR, "equilibrium.2.existence"), equilibria=[free, wrong])


def test_the_numbers_of_two_strains_cannot_be_swapped():
    first, second = analysis(COMPETITION)["r0"]["strains"]
    swapped = [first | {"formula": second["formula"]}]
    assert is_broken(COMPETITION, finding(COMPETITION, "r0.strain.1"), r0={"strains": swapped})
    free, one, other, *_ = analysis(COMPETITION)["closed_forms"]
    swapped = one | {"invasion": [one["invasion"][0] | {"formula": other["invasion"][0]["formula"]}]}
    assert is_broken(COMPETITION, finding(COMPETITION, "equilibrium.2.invasion.1"), closed_forms=[free, swapped])


def test_a_missing_equilibrium_is_found():
    free, *endemic = analysis(BISTABLE)["equilibria"]
    statement = invented("equilibria.count", "exactly 2 equilibria: 1 disease-free and 1 endemic.", "values")
    for kept in endemic:
        assert is_broken(BISTABLE, statement, equilibria=[free, kept])


def test_the_search_finds_the_equilibria_with_no_help_from_formulas():
    for text in [SIR, STRAINS, BISTABLE, REINFECTION]:
        system = System(text, analysis(text))
        system.closed_forms = []
        assert len(equilibria.find(system, system.values)) == len(analysis(text)["equilibria"])


@pytest.mark.parametrize(("capacity", "cycles"), [(2, False), (4, True)])
def test_a_limit_cycle_is_told_from_a_damped_swing(capacity, cycles):
    """Rosenzweig and MacArthur's model, whose Hopf bifurcation is at K = 3."""
    text = model("S = S*(1 - S/K) - S*I/(1 + S); I = S*I/(1 + S) - I/2", f"K = {capacity}; S(0) = 1; I(0) = 0.1")
    system, start = System(text, analysis(text)), {"S": 1, "I": 0.1}

    def oscillates(_, states):
        return keeps_oscillating(states, start)

    assert solution_shows(oscillates, system, system.values, start, 300, steps=1000) == cycles


def test_a_refutation_must_lie_in_the_feasible_region():
    assert is_broken(DRAINED, finding(DRAINED, "positivity.verdict"), feasible_region=["I > 0"])
    assert is_broken(BISTABLE, finding(BISTABLE, "disease_free_global.verdict"), feasible_region=["I <= 0.001"])


def test_an_unknown_id_fails():
    assert "no check for this id" in outcome_of(SIR, invented("uniform_persistence")).failures[0]


def test_the_long_form_reports_a_crash_and_never_passes_on_nothing(capsys):
    assert report([(7, audit("dS/dt = ("))]) == 1
    printed = capsys.readouterr().out
    assert "Seed 7" in printed and random_model(7) in printed and "The product crashed" in printed
    assert report([]) == 1
    assert report([(0, audit_result(SIR, analysis(SIR), draws=2))]) == 0
