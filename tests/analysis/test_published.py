"""Models from papers get the R0 and the endemic state that their authors mean, with no hint."""

import json

import pytest
from support import REFERENCE

import wabah


@pytest.mark.parametrize("path", sorted((REFERENCE / "published").glob("*.epi")), ids=lambda path: path.stem)
def test_r0_and_the_stable_endemic_state(path):
    want = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    result = wabah.load(path).analyze(proofs=False)
    assert any(result.r0.value == pytest.approx(r0, rel=1e-5) for r0 in [want["R0"], *want.get("R0_also", [])])
    stable = [found for found in result.equilibria if found.stable]
    if want["endemic"] is None:
        assert "endemic" not in [found.kind for found in stable]
        return
    floor = 1e-9 * max(want["endemic"].values())
    states = [{name: x for name, x in found.state.items() if name in want["endemic"]} for found in stable]
    assert any(state == pytest.approx({n: want["endemic"][n] for n in state}, rel=1e-4, abs=floor) for state in states)
