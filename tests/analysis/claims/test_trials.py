from support import model_of

from wabah.analysis.claims.trials import trials
from wabah.analysis.structure.settling import settle


def test_trials_start_from_the_file_and_keep_its_assumptions_and_its_shares():
    lines = "S' = 1 - S - (1 - p)*b*S*I; I' = (1 - p)*b*S*I - g*I; p = 0.6; b = 4; g = 1; assume: g < b"
    values = {"p": 0.6, "b": 4, "g": 1}
    found = [changes for changes, _ in trials(settle(model_of(lines)._equations))]
    assert found[:4] == [{}, {"p": 0.3}, {"b": 2}, {"g": 0.5}]
    assert 100 < len(found) <= 400
    for changes in found:
        there = values | changes
        assert there["p"] <= 1
        assert there["g"] < there["b"]
