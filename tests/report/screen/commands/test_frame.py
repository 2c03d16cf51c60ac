"""The screens of check, bifurcate, delay, fit and control: their size, and what they may not lose."""

from pathlib import Path

import pytest
from support import model_of
from support.dynamics import HUTCHINSON
from support.screens import HINT, on_one_line

import wabah
from wabah.messages import LANGUAGES, speaking
from wabah.report.screen.commands.frame import framed

SIS = "S' = A - beta*S*I - b*S + d*I; I' = beta*S*I - (d + e)*I; A = 1; beta = 1; b = 0.2; d = 0.1; e = 0.4"
# Its endemic states solve b (1 - I)(1 + 4 I) = 1, so they turn back at b = 16/25.
BACKWARD = "I' = b*I*(1 - I)*(1 + 4*I) - I; b = 0.8"
FIT = ("simulated-cases", {"I": "ill"}, ["beta", "gamma"])
RESULTS = {
    "check": lambda: wabah.load("seis-transport").check("R0 < 1", "non-negative", "endemic stable when R0 > 1"),
    "bifurcate": lambda: wabah.load("seis-transport").bifurcate({"alpha": (0.3, 0.6)}),
    "delay": lambda: wabah.load("seis-delay").delay(),
    "fit": lambda: wabah.load("sir-fit").fit(*FIT, noise="poisson", starts=2),
    "control": lambda: wabah.load("dengue-control").control(),
}


def rows_of(text):
    return [line.split() for line in text.splitlines()]


@pytest.mark.parametrize("command", RESULTS)
def test_each_answer_fits_the_screen_in_each_language(command):
    found = RESULTS[command]()
    for code in LANGUAGES:
        with speaking(code):
            shown = framed(found._answer(), found.warnings, hint=HINT, spare=2)
        lines = (shown.results + shown.closing).splitlines()
        assert len(lines) <= 38
        assert max(map(len, lines)) <= 100
        # The title, and the comments in a table of data, are the user's own.
        ours = shown.results.partition("\n\n")[2].partition("Simulated counts")[0]
        assert ("the" in ours.lower().split()) == (code == "en")


def test_a_long_table_says_how_much_is_left_to_the_working():
    names = [f"g{i}" for i in range(45)]
    values = "; ".join(f"{name} = 0.01" for name in names)
    found = model_of(f"I' = 0.455*I*(1 - I) - ({' + '.join(names)})*I; {values}").control()
    text = str(found)
    shown = [row for row in rows_of(text) if row and row[0] in names]
    assert len(text.splitlines()) <= 40
    assert f"--working has {len(names) - len(shown)} more." in text


def test_the_diagram_opens_with_what_is_stable_where():
    rows = rows_of(str(model_of(BACKWARD).bifurcate({"b": (0.2, 2)})))
    assert rows[3] == ["0.2", "0.64", "disease-free"]
    assert rows[4][:5] == ["0.64", "1", "disease-free", "and", "endemic:"]
    assert rows[5] == ["1", "2", "endemic"]


def test_a_verdict_on_a_delay_stands_under_its_status():
    proved, _, computed = on_one_line(str(model_of(HUTCHINSON).delay())).partition("Computed at the given values")
    assert "Proved at the given values" in proved
    assert "stable for 0 <= tau < 1.5708" in proved
    assert "the period 6.283" in computed


def test_a_verdict_from_a_search_keeps_its_range_and_is_not_proved():
    text = on_one_line(str(model_of("x' = 2*exp(-tau/9)*x(t - tau) - x - x^2; tau = 1").delay(to=3)))
    assert "(searched from 0 to 3)" in text
    assert "Proved" not in text


def test_a_claim_keeps_its_status_and_its_conditions():
    text = on_one_line(str(model_of(SIS).check("disease-free stable when R0 < 1", "R0 < 1")))
    assert "Claim 1 holds (proved)" in text
    assert "for all positive parameters with R0 < 1" in text
    assert "Claim 2 fails" in text


def test_the_model_is_shown_only_if_it_was_interpreted_or_asked_for(run):
    Path("typed.epi").write_text(HUTCHINSON.replace("; ", "\n"))
    Path("printed.tex").write_text("\\frac{dI}{dt} = b I (1 - I) - I\n")
    assert "dx/dt" not in run("delay", "typed.epi").out
    assert "dx/dt" in run("delay", "typed.epi", "--working").out
    assert "dI/dt" in run("control", "printed.tex", "--set", "b=2").out


def test_the_hint_and_then_the_warnings_come_last(run):
    done = run("check", "seis-transport", "--claim", "non-negative")
    hint, warning = done.err.strip().splitlines()
    assert hint.startswith("Next:")
    assert "can go negative" in warning
    assert "Next:" not in done.out


def test_a_notebook_folds_the_working_and_not_the_verdicts():
    page = model_of(HUTCHINSON).delay()._repr_html_()
    folded = "".join(part.partition("</details>")[0] for part in page.split("<details")[1:])
    assert "Crossing frequencies" in folded
    assert "first loses stability" in page
    assert "first loses stability" not in folded
