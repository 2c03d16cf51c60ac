"""The figures of sweeps and of sensitivity."""

from pathlib import Path

import pytest
from matplotlib.contour import ContourSet
from support import model_of

import wabah


def test_contours_have_the_line_where_r0_is_one():
    figure = wabah.load("seis").sweep({"beta": "0.05..1:30", "A": "0.1..2:30"}).plot()
    (line,) = figure.axes[0].collections[-1].get_paths()
    assert line.vertices.prod(axis=1) == pytest.approx(0.1334, rel=1e-6)


@pytest.mark.parametrize(
    "words",
    [
        ["sweep", "seis", "--of", "R0,peak:I"],
        ["sweep", "seis", "--samples", 20],
        ["sweep", "seis", "--vary", "beta", "--vary", "A=0.1..2:9", "--of", "R0,endemic_count"],
        ["sensitivity", "seis"],
        ["sensitivity", "seis", "--method", "prcc"],
        ["sensitivity", "seis", "--method", "sobol", "--samples", 64],
        ["simulate", "seis", "--compare", "low", "--phase", "S,E+I"],
    ],
)
def test_each_kind_of_figure_is_drawn(run, words):
    assert run(*words, "--plot", "f.svg").status == 0
    assert "<svg" in Path("f.svg").read_text(encoding="utf-8")


def test_a_quantity_is_drawn_by_its_kind_whatever_its_name_ends_in():
    model = model_of("x' = -bed_count*x; bed_count = a*b; a = 1; b = 1")
    figure = model.sweep({"a": "0.1..0.9:8", "b": "0.1..0.9:8"}, "bed_count").plot()
    (drawn,) = figure.axes[0].collections
    assert isinstance(drawn, ContourSet)
