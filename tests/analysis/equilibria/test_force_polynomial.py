import numpy as np
import pytest

import wabah


def test_the_quadratic_in_the_force_of_infection_and_its_signs():
    (polynomial,) = wabah.load("ebola-media-backward").analyze(proofs=False).to_dict()["polynomials"]
    assert polynomial["unknown"] == "kappa"
    assert polynomial["coefficients"][-1].endswith("(1 - R0)")
    assert [(row["signs"], row["changes"]) for row in polynomial["descartes"] if row["at_values"]] == [([1, -1, 1], 2)]
    assert len(polynomial["descartes"]) == 4
    assert sorted(20 / (0.0643 + np.roots(polynomial["values"]))) == pytest.approx([19.70157612, 292.4949632])
