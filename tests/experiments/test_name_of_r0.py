"""Where the file has an R0 of its own, every sentence calls the reproduction number R0_ngm."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import model_of

# The reproduction number is R0*g/(g + m) = 2.
OWN_R0 = "S' = m - R0*g*S*I - m*S; I' = R0*g*S*I - (g + m)*I; R0 = 3; m = 0.05; g = 0.1; S(0) = 0.99; I(0) = 0.01"


def test_in_sensitivity():
    found = model_of(OWN_R0).sensitivity("R0")
    assert "R0_ngm = 2" in str(found)
    assert found.indices["R0"]["R0"]["index"] == pytest.approx(1)


def test_in_a_fit(tmp_path):
    def rates(_, x):
        return [0.05 - 0.3 * x[0] * x[1] - 0.05 * x[0], 0.3 * x[0] * x[1] - 0.15 * x[1]]

    times = np.arange(5.0, 50, 5)
    ill = solve_ivp(rates, (0, 45), [0.99, 0.01], t_eval=times, rtol=1e-10, atol=1e-12).y[1]
    np.savetxt(tmp_path / "cases.csv", np.column_stack([times, ill]), "%.9f", ",", header="t,ill", comments="")
    text = str(model_of(OWN_R0).fit(tmp_path / "cases.csv", {"I": "ill"}, ["R0"], starts=1))
    rows = [line.split()[:2] for line in text.splitlines()]
    assert ["R0", "3"] in rows
    assert ["R0_ngm", "2"] in rows


def test_in_the_targets():
    text = str(model_of(OWN_R0).control())
    assert "Now R0_ngm = 2." in text
    assert "R0_ngm = 1 at" in text
    assert "R0 from 3 to beyond 1.5" in text


@pytest.mark.parametrize(("lang", "words"), [("en", "R0_ngm is below 1"), ("id", "R0_ngm kurang dari 1")])
def test_in_the_reason_for_no_target(run, lang, words):
    Path("own.epi").write_text(OWN_R0.replace(";", "\n"))
    assert words in run("control", "own.epi", "--set", "R0=1.2", "--lang", lang).out


def test_in_the_legend_of_a_sweep():
    figure = model_of(OWN_R0).sweep({"R0": "1..3:8", "g": "0.05..0.5:8"}).plot()
    (legend,) = figure.axes[0].get_legend().get_texts()
    assert "ngm" in legend.get_text()
