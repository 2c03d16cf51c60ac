import math
import random

import numpy as np
import pytest
from support import model_of
from support.dynamics import LINEAR, last_verdict
from support.oracle import same_formula

import wabah


def test_the_scalar_equation_loses_stability_at_a_tau_equal_to_half_pi():
    got = last_verdict(model_of(LINEAR))
    assert (got["critical"], got["status"], got["stable_for_all_delays"]) == (
        pytest.approx(math.pi / 4),
        "proved",
        False,
    )
    assert [(c["delay"], c["frequency"], c["direction"]) for c in got["crossings"][:2]] == [
        pytest.approx((x * math.pi / 4, 2, 1)) for x in (1, 5)
    ]
    (factor,) = got["factor_formulas"]
    assert same_formula(factor["equation"], "s + a*exp(-s*tau)")
    assert same_formula(factor["frequency_polynomial"], "omega^2 - a^2")
    assert (got["factors"][0]["sign_changes"], got["factors"][0]["positive_roots"]) == (1, 1)


def test_stable_for_every_delay_is_proved():
    got = last_verdict(wabah.load("seis-delay"))
    assert (got["stable_for_all_delays"], got["status"], got["searched"]) == (True, "proved", None)


def test_stability_is_lost_and_regained():
    """For s^2 + 0.1 s + 1 + 0.3 exp(-s tau), the frequencies solve (1 - w^2)^2 + 0.01 w^2 = 0.09."""
    got = last_verdict(model_of("x' = y - 1; y' = 1.3 - x - 0.1*(y - 1) - 0.3*x(t - tau); tau = 1"))
    fast, slow = np.sqrt(sorted(np.roots([1, -1.99, 0.91]), reverse=True))
    loss, gain = (math.acos((w**2 - 1) / 0.3) / w for w in (fast, slow))
    assert got["stable_ranges"][:2] == [pytest.approx([0, loss]), pytest.approx([gain, loss + 2 * math.pi / fast])]


@pytest.mark.parametrize("seed", range(12))
def test_exact_ranges_agree_with_the_rightmost_roots(seed):
    pick = random.Random(seed)

    def entry():
        return f"({pick.randint(-9, 9)}/10)"

    rates = [
        f"{s}' = -0.6*({s} - 5) + {entry()}*({o} - 5) + {entry()}*(x(t - tau) - 5) + {entry()}*(y(t - 2*tau) - 5)"
        for s, o in ("xy", "yx")
    ]
    model = model_of(";".join([*rates, "tau = 1"]))
    got = last_verdict(model)
    assert got["status"] == "proved"
    for tau in (0.3, 1.7, 4.1, 9.7):
        inside = any(low < tau < (high or math.inf) for low, high in got["stable_ranges"])
        assert model.with_values(tau=tau).analyze().equilibria[0].stable == inside


# s^2 - 0.1 s + 1 - 0.3 exp(-s tau) is unstable at tau = 0, and stable at tau = 1.
STABILISED = "u' = v - 1; v' = 0.7 - u + 0.1*(v - 1) + 0.3*u(t - tau)"
CENTRE = "x' = y - 1; y' = 1 - x"
# s^2 - s + 1 - exp(-s tau) always has the root 0, and its positive root passes through 0 at tau = 1.
THROUGH_ZERO = "x' = y - 1; y' = y - 1 - x + x(t - tau) - (x - 1)^3"


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (f"{CENTRE}; z' = 1 - z(t - tau)", "a pair of roots stays"),
        (f"{CENTRE}; {STABILISED}", "a pair of roots stays"),
        (f"x' = (x - 1)^3; {STABILISED}", "0 is a root"),
        (THROUGH_ZERO, "0 is a root"),
    ],
)
def test_a_root_that_never_leaves_the_axis_leaves_stability_undecided(lines, reason):
    got = last_verdict(model_of(f"{lines}; tau = 1"))
    assert (got["status"], got["stable_ranges"]) == ("undecided", [])
    assert got["reason"].startswith(reason)


@pytest.mark.parametrize("lines", [f"{CENTRE}; z' = z(t - tau) - 1", f"{THROUGH_ZERO}; z' = z - 1"])
def test_such_a_root_does_not_hide_one_that_always_grows(lines):
    got = last_verdict(model_of(f"{lines}; tau = 1"))
    assert (got["status"], got["stable_ranges"]) == ("proved", [])


def test_a_pair_that_leaves_the_axis_to_the_left_gives_stability():
    """For s^2 + 1 - 0.3 exp(-s tau), the next pair arrives at w^2 = 1.3, where w tau = pi."""
    got = last_verdict(model_of("x' = y - 1; y' = 0.7 - x + 0.3*x(t - tau); tau = 1"))
    assert got["stable_ranges"][0] == pytest.approx([0, math.pi / math.sqrt(1.3)])
