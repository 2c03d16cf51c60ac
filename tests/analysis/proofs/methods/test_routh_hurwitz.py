"""The printed working of local stability, against NumPy."""

import re

import numpy as np
import pytest
from support.oracle import value

import wabah


def test_the_printed_hurwitz_determinant_is_right_and_has_no_minus(run):
    steps = run("analyze", "seis", "--working").out.partition("Local stability of the endemic state")[2]
    printed = dict(
        re.findall(
            r"(\w+) = ([^=]*?) > 0", " ".join(steps.partition("Chipart):")[2].partition("was checked")[0].split())
        )
    )
    values = wabah.load("seis").parameters
    values["h1"] = value(printed["h1"], values)
    a1, a2, a3, delta = (value(printed[name], values) for name in ("a11", "a12", "a13", "Delta12"))
    assert "-" not in printed["Delta12"]
    assert delta == pytest.approx(a1 * a2 - a3)
    assert min(np.roots([1, a1, a2, a3]).real) == pytest.approx(-1.69, abs=0.005)
