"""Whole files in the model language, and their errors."""

import math

import pytest
from support import model_of
from support.samples import SIR

import wabah
from wabah.formats.epi import parse_model
from wabah.model.printing import text


def test_names_of_python_and_sympy_are_the_users():
    model = model_of("S' = lambda*pi - E*S; E = 2; lambda = 3; pi = 4; e = 1; I = 5; N = 6; gamma = e*I*N; S(0) = 1")
    assert model.analyze().equilibria[0].state == {"S": 6}


def test_pi_is_the_constant_only_where_undefined_and_that_is_said():
    got = model_of("S' = pi - S").analyze().to_dict()
    assert got["equilibria"][0]["state"]["S"] == pytest.approx(math.pi)
    assert any("pi is read as" in note for note in got["notes"])


def test_keyword_lines():
    model = parse_model(
        "title: A # B\ntime: 0..120 days\nscenario low: beta = 0.1, S(0) = 2\nrange beta: 0.05 .. 2\n"
        "assume: 0 < gamma < beta\nhistory S = 1 + t\ninfected: I\nnew infections in I: beta*S*I\n" + SIR
    )
    assert (model.title, model.time.end, model.time.unit, model.ranges) == ("A", 120, "days", {"beta": (0.05, 2)})
    assert list(map(text, model.assumptions)) == ["0 < gamma", "gamma < beta"]
    assert model.with_scenario("low").values == {"beta": 0.1, "gamma": 0.25}


@pytest.mark.parametrize(
    ("lines", "line", "caret", "cause", "remedy"),
    [
        ("S' = a +* S", 1, "*", "should stand here", "Remove"),
        ("S' = 1\nI' = b*(S - 1", 2, "(", "never closed", "Add the ')'"),
        ("S' = S 2", 1, "2", "operator is missing", "S*2"),
        ("S' = floor(1 - S)", 1, "floor", "not a function", "floor*(...)"),
        ("S' = Exp(S)", 1, "Exp", "not a function", "Did you mean exp"),
        ("S' = -b*S\nb = 0, 85", 2, ",", "comma", "0.85"),
        ("S' = -S*5%", 1, "%", "no meaning", "0.05"),
        ("S' = -S\nS = 5", 2, "S", "both an equation and a value", "S(0)"),
        ("S' = -b\nb = 1\nb = 2", 3, "b", "already given on line 2", "scenario"),
        ("S' = -a\na = b\nb = a", None, None, "in terms of itself", "value"),
        ("Sus' = -Sus\nSuss(0) = 1", 2, "Suss(0)", "not a class", "Did you mean Sus"),
        ("S' = -S\ninfected: S, X", 2, "X", "not a class", "dX/dt"),
        ("S' = -beta*S\nscenario a: bta = 1", 2, "bta", "no parameter bta", "Did you mean beta"),
        ("S' = -S(t - S)", 1, "S'", "not constant", "parameter"),
        ("S' = -S(t + 1)", 1, "S'", "negative", "0 or more"),
        ("S' = -S/b\nb = 0", 1, "S'", "divides by b", "another value"),
        ("S' = -b\nb = 10^10^10", 2, "b", "no finite value", "overflow"),
        ("S' = -S\ninfectd: S", 2, "infectd", "not a statement", "Did you mean infected"),
        ("S' = -S\nS(0) = N\nN = 2*S", 2, "S(0)", "cannot depend on S", "parameter"),
        ("S' = __import__('os')", 1, "_", "no meaning", "letters"),
    ],
)
def test_errors_give_the_line_a_caret_the_cause_and_a_remedy(lines, line, caret, cause, remedy):
    with pytest.raises(wabah.InputError) as caught:
        parse_model(lines, "my.epi")
    first, shown, carets, last = str(caught.value).splitlines()
    assert first.startswith(f"my.epi, line {line or ''}")
    assert cause in first
    assert remedy in last
    assert caret is None or shown[carets.index("^") : len(carets)] == caret


@pytest.mark.parametrize(
    "lines",
    [
        "x' = " + "(" * 5000 + "x" + ")" * 5000,
        "x' = " + "-" * 5000 + "x",
        "x' = " + "x^" * 5000 + "x",
        "x' = " + "x + " * 100_000 + "x",
        "x' = 1e999999999",
        "x' = " + "9" * 5000,
        "x' = a60\na0 = x\n" + "".join(f"a{i + 1} = a{i}*a{i}\n" for i in range(60)),
        "x' = a1500\na0 = x\n" + "".join(f"a{i + 1} = exp(a{i})\n" for i in range(1500)),
        "".join(f"x{i}' = 1\n" for i in range(201)),
        "#" * 1_000_001,
    ],
    ids=range(10),
)
def test_limits_are_refused_by_name(lines):
    with pytest.raises(wabah.InputError, match="limit of"):
        wabah.parse(lines)
