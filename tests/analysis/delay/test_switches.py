import math

import pytest
from support import model_of, reference_cases
from support.dynamics import last_verdict

import wabah

DELAYED = [case for case in reference_cases() if case.values[1].get("delay")]


@pytest.mark.parametrize(("source", "want"), DELAYED)
def test_reference_critical_delays(source, want):
    (got,) = (e for e in wabah.load(source).delay("tau").to_dict()["equilibria"] if e["kind"] == "endemic")
    assert got["critical"] == (want["delay"]["critical"] and pytest.approx(want["delay"]["critical"], rel=1e-8))


def test_one_delay_of_two():
    model = model_of("x' = 2 - 2*x(t - tau); y' = x(t - other) - y; tau = 0.5; other = 3")
    assert last_verdict(model, parameter="tau")["critical"] == pytest.approx(math.pi / 4)
    with pytest.raises(wabah.InputError, match="tau or other"):
        model.delay()
