"""The arrows of the flow diagram."""

import pytest

import wabah
from wabah.analysis.chart import arrows
from wabah.analysis.structure.settling import settle
from wabah.model.evaluation import evaluate


@pytest.mark.parametrize("name", ["ebola-media", "dengue", "seis-transport", "seir-two-regions", "seir-routes"])
def test_the_arrows_of_the_diagram_add_up_to_the_rates(name):
    system = settle(wabah.load(name)._model)
    links = arrows(system)
    for state, rate in system.model.rates.items():
        signs = ((a, (a.target == state) - (a.source == state and a.kind == "moves")) for a in links)
        drawn = sum(sign * evaluate(system.model.expand(arrow.rate), system.sample) for arrow, sign in signs)
        assert drawn == pytest.approx(evaluate(rate, system.sample))
    if name == "ebola-media":
        moves = {(a.source, a.target) for a in links if a.source and a.target}
        assert moves == {
            ("S", "E"),
            ("E", "I_a"),
            ("E", "I_s"),
            ("I_a", "I_s"),
            ("I_a", "R"),
            ("I_s", "R"),
            ("I_s", "D"),
        }
