"""Claims about a large model with indices."""

import wabah


def test_claims_at_size():
    found = wabah.load("ages-made-up").check(
        "R0 > 1", "R0 = q/gamma", "non-negative", "disease-free stable when R0 > 1"
    )
    assert [claim.verdict for claim in found.claims] == ["holds", "fails", "undecided", "fails"]
