"""Invariant regions. The expected bounds were worked out by hand."""

import pytest
from audit.statements import audit
from support import analysed, model_of

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.well_posedness import WellPosedness
from wabah.analysis.structure.settling import settle

VALUES = "A = 1; b = 0.5; m = 0.1; g = 0.3; k = 0.4; u = 0.7; p = 0.2; c = 0.6; r = 0.9; K = 8; tau = 2"
IMMUNE = "dx/dt = A - m*x - b*x*y; dy/dt = b*x*y - g*y - p*y*z; dz/dt = c*y*z - u*z"
LATENT = "S' = A - b*S*I - m*S; I' = b*exp(-u*tau)*S(t - tau)*I(t - tau) - g*I"
RETURNING = "S' = A - b*S*I - m*S + {0}*I(t - tau); I' = b*S*I - (m + g)*I"
STANDARD = "S' = A - b*S*I/(S + I) - m*S; I' = b*S*I/(S + I) - g*I"


def foundations(equations):
    used = [value for value in VALUES.split("; ") if value.split(" = ")[0] in model_of(equations)._equations.parameters]
    return WellPosedness(settle(model_of("; ".join([equations, *used]))._equations)).general


def bounds_of(found):
    return [f"{bound.total} {'<=' if bound.upper else '>='} {bound.limit}" for bound in found.region.bounds]


def test_three_cities_are_bounded_together():
    cities = [f"x{i}' = A - m*x{i} + a*(x{(i + 1) % 3} + x{(i + 2) % 3} - 2*x{i})" for i in range(3)]
    found = analysed("; ".join(cities))["proofs"]["bounded"]
    assert found["verdict"] == "proved"
    assert "x0 + x1 + x2 <= 3*A/m" in found["theorem"]


def test_a_logistic_population_is_bounded_by_its_capacity():
    assert analysed("x' = r*x - c*x^2; r = 1; c = 0.1")["proofs"]["bounded"]["region"] == ["x <= r/c"]


@pytest.mark.parametrize(
    ("equations", "bounds"),
    [
        ("S' = A - b*S*I - m*S; I' = b*S*I - (m + g)*I", ["S + I <= A/m"]),
        (STANDARD, ["S + I <= A/min(m, g)", "S + I >= A/max(m, g)"]),
        (IMMUNE, ["x + y + p*z/c <= A/min(m, g, u)"]),
        ("S' = r*S*(1 - S/K) - b*S*I; I' = b*S*I - g*I", ["S <= K", "S + I <= K*(r + g)/g"]),
        ("S' = r*(S + I)*exp(-k*(S + I)) - b*S*I - m*S; I' = b*S*I - m*I", ["S + I <= r/(k*m)"]),
        ("x' = A - m*x; y' = k*x^2 - u*y", ["x <= A/m", "y <= A^2*k/(m^2*u)"]),
        ("S' = A - b*S^c*I - m*S; I' = b*S^c*I - m*I", ["S + I <= A/m"]),
        ("S' = r*S*(1 - S/K) - b*S*I + g*I; I' = b*S*I - (m + g)*I", ["S + I <= K*(r + m)^2/(4*r*m)"]),
        ("L' = r*M - g*L - c*L^2; M' = g*L - u*M", ["u*L/(2*r) + M <= (4*r*g + u^2)^2/(16*r*c*u^2)"]),
        (LATENT, ["S + I <= A/min(m, g, u)"]),
        ("S' = A - b*S*I - m*S; I' = b*S(t - tau)*I(t - tau) - m*I", ["S + exp(-m*tau)*I <= A/m"]),
        (RETURNING.format("g"), ["S + I <= A/min(m/2, m/(tau*(m + 2*g)))"]),
    ],
)
def test_a_region_attracts_with_no_hypothesis_and_its_steps_verify(equations, bounds):
    found = foundations(equations)
    assert bounds_of(found) == bounds
    assert found.region.attracts and not found.hypotheses
    for proof in (found.bounded, found.nonnegative):
        checked = checked_steps(proof)
        assert (checked.refused, checked.too_long) == ([], 0)


def test_an_assumed_order_of_the_rates_is_used():
    assert bounds_of(foundations("S' = A - b*S*I - m*S; I' = b*S*I - g*I; assume: g >= m")) == ["S + I <= A/m"]


def test_cells_that_divide_need_one_hypothesis():
    found = foundations("x' = A - m*x - b*x*y; y' = b*x*y + p*y - g*y")
    assert [str(fact.value) for fact in found.hypotheses] == ["g - p"]


def test_a_divisor_with_no_floor_does_not_spoil_the_other_bounds():
    found = foundations("x' = r*x*(1 - (x + y)/K) - b*x*y/(x + y); y' = b*x*y/(x + y) - g*y")
    assert bounds_of(found) == ["x <= K", "y <= K*b/g"]


def test_a_logistic_divisor_is_bounded_from_below():
    found = foundations("X' = r*(X + Y) - c*(X + Y)*X - b*X*Y/(X + Y); Y' = b*X*Y/(X + Y) - c*(X + Y)*Y")
    assert bounds_of(found) == ["X + Y <= r/c", "X + Y >= r/c"]


@pytest.mark.parametrize(
    "equations",
    [
        # Each of these grows without bound at the given values.
        "x' = A - m*x - b*x*y; y' = b*x*y + r*y - g*y",
        "x' = A - m*x + b*x*y; y' = b*x*y - g*y",
        "x' = A - m*x; y' = b*exp(-m*tau)*x(t - tau)*y(t - tau) - g*y",
        RETURNING.format("r"),
    ],
)
def test_an_unbounded_model_gets_no_region_for_its_values(equations):
    found = foundations(equations)
    assert not (found.is_bounded and found.bounded.covers_the_values)


def test_a_region_with_a_transit_is_not_called_invariant():
    """From S = 0 and I = A/m, a history with many contacts takes S + I above A/m."""
    found = analysed(f"{LATENT}; A = 1; b = 0.5; m = 0.1; g = 0.3; u = 0.7; tau = 2")["proofs"]["bounded"]
    assert found["verdict"] == "proved" and not found["region"]
    assert "approaches the region with S + I <= A/min(m, g, u)" in found["theorem"]


def test_the_audit_finds_no_way_out_of_a_weighted_region():
    outcome = audit(f"{IMMUNE}; A = 1; b = 0.5; m = 0.1; g = 0.3; u = 0.7; p = 0.2; c = 0.6".replace("; ", "\n"))
    assert outcome.tried["bounded"] == 1
    assert not outcome.failures


def test_infected_births_join_the_carriers_to_the_population():
    """The total obeys N' <= m (w - N), and C <= w keeps the births m w (1 - v C) positive if w v <= 1."""
    rates = "S' = m*w*(1 - v*C) - b*S*I - m*S; I' = b*S*I - (m + g)*I; C' = m*w*v*C + q*g*I - (m + k)*C"
    values = "m = 0.1; w = 0.5; v = 0.2; b = 3; g = 0.4; q = 0.5; k = 0.1; S(0) = 0.3; I(0) = 0.1"
    found = WellPosedness(settle(model_of(f"{rates}; {values}")._equations))
    assert found.positivity[0].verdict == found.bounded.verdict == "proved"
    assert [bound.classes for bound in found.bounded.proof.theorem.bounds] == [("S", "I", "C")]


def test_with_a_delay_the_bounds_are_asked_of_the_whole_history():
    """A large past of x takes y beyond its bound, wherever they are at the time 0."""
    findings = analysed("x' = A - m*x; y' = k*x(t - tau) - g*y; A = 1; m = 1; k = 1; g = 1; tau = 2")["findings"]
    assert "whose whole history has x <= A/m" in next(own["text"] for own in findings if own["id"] == "bounded")
