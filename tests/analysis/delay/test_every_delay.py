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
