"""Figures in the language that is spoken."""

from support import model_of

from wabah.messages import speaking
from wabah.report.figures import render

LOGISTIC = "I' = b*I*(1 - I) - I; b = 2; I(0) = 0.1; time: 0 .. 1"


def ticks_of(figure):
    render(figure, "svg")
    return [tick.get_text() for axes in figure.axes for tick in (*axes.get_xticklabels(), *axes.get_yticklabels())]


def test_a_diagram_in_indonesian_has_its_words_and_decimal_commas():
    found = model_of(LOGISTIC).bifurcate({"b": (0.5, 2)})
    with speaking("id"):
        figure = found.plot()
        ticks = ticks_of(figure)
    assert [entry.get_text() for entry in figure.legends[0].get_texts()] == ["stabil", "tidak stabil"]
    assert "0,2" in ticks
    assert not any("." in tick for tick in ticks)
    assert "0.2" in ticks_of(found.plot())


def test_no_label_of_a_time_series_leaves_the_figure():
    """Its margins are fixed, so they must hold the widest ticks."""
    figure = model_of("A' = 0; B' = -0.001; C' = 1; A(0) = 99999; B(0) = -0.00123; C(0) = 1e7").simulate(1e4).plot()
    render(figure, "png")
    drawn = figure.get_tightbbox()
    assert min(drawn.x0, drawn.y0) >= 0
    assert drawn.x1 <= figure.get_figwidth()
    assert drawn.y1 <= figure.get_figheight()
