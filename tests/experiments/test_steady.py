"""R0, thresholds and equilibria along a sweep, against closed forms and the full analysis."""

import numpy as np
import pytest
from support import model_of
from support.random_models import random_model

import wabah


def test_a_grid_of_r0_definitions_and_equilibria():
    model = model_of("S' = m - b*S*I - m*S; I' = b*S*I - Q*I; Q = g + m; m = 0.1; b = 1; g = 0.4")
    sweep = model.sweep(
        {"b": "0.15..1.95:7", "g": [0, 0.3, 0.8]},
        ["R0", "Q", "threshold:b", "endemic:I", "endemic_count", "disease_free:S"],
    )
    r0 = sweep["b"] / (sweep["g"] + 0.1)
    assert len(sweep) == 21
    assert sweep["R0"] == pytest.approx(r0)
    assert sweep["Q"] == pytest.approx(sweep["g"] + 0.1) == sweep["threshold:b"]
    assert sweep["endemic:I"] == pytest.approx(np.where(r0 > 1, 0.1 * (r0 - 1) / sweep["b"], np.nan), nan_ok=True)
    assert sweep.notes == ["" if above else "no endemic state" for above in r0 > 1]
    assert (list(sweep["endemic_count"]), set(sweep["disease_free:S"])) == (list(r0 > 1), {1})


@pytest.mark.parametrize("seed", range(10))
def test_each_row_agrees_with_its_own_full_analysis(seed):
    source = random_model(seed)
    model, names = wabah.parse(source.text()), list(source.values)[-4:]
    ranges = {name: f"{source.values[name] / 5}..{source.values[name] * 3}" for name in names}
    sweep = model.sweep(ranges, ["R0", "endemic_count", "stable_endemic_count"], samples=4, seed=seed)
    for row in range(4):
        want = model.with_values({name: sweep[name][row] for name in names}).analyze(effort=0.2, proofs=False)
        endemic = [found.stable for found in want.equilibria if found.kind == "endemic"]
        assert sweep["R0"][row] == pytest.approx(want.r0.value)
        assert (sweep["endemic_count"][row], sweep["stable_endemic_count"][row]) == (len(endemic), sum(endemic))


def test_the_disease_free_state_and_the_structure_may_change_along_a_sweep():
    assert wabah.load("dengue").sweep({"phi": [0.1, 27 / 70]})["R0"] == pytest.approx([0, 1.4325815435])
    sweep = wabah.load("dengue-printed").with_values(phi="27/70", beta_h=6).sweep({"p": [0, 0.09]})
    assert sweep["R0"] == pytest.approx([1.4325815435, np.nan], nan_ok=True)
    assert sweep.notes == ["", "no R0: p*S_h infects people with no source"]


def test_a_varied_initial_value_moves_a_conserved_total():
    sweep = model_of("S' = I - S*I; I' = S*I - I; S(0) = 1; I(0) = 1").sweep(
        {"S(0)": [2, 5]}, ["R0", "endemic:I", "final:I"], until=50
    )
    assert [list(sweep[name]) for name in ("R0", "endemic:I", "final:I")] == [
        pytest.approx(x) for x in ([3, 6], [2, 5], [2, 5])
    ]
