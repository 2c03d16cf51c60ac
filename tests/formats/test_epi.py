import math
import random

import pytest
from support import model_of

import wabah
from wabah.formats.epi import parse_model
from wabah.model.calculus import derivative
from wabah.model.evaluation import evaluate
from wabah.model.printing import latex, text

SIR = "dS/dt = -beta*S*I\ndI/dt = beta*S*I - gamma*I\nbeta = 0.5\ngamma = 1/4\nS(0) = 9\nI(0) = 1\n"


def rate(written):
    return parse_model(f"x' = {written}").rates["x"]


@pytest.mark.parametrize("left", ["dS/dt", "S'", "dS(t)/dt", "S'(t)", "d S / dt"])
def test_the_forms_of_a_derivative(left):
    assert text(parse_model(f"{left} = -k*S(t)").equations["S"]) == "-k*S"


@pytest.mark.parametrize(
    ("written", "want"),
    [
        ("-2^2", -4), ("2^3^2", 512), ("2**-1", 0.5), ("8/4/2", 1), ("8 - 4 - 2", 2), ("1/14*7", 0.5), (".5e1", 5),
        ("step(0) + step(-1e-9)", 1), ("min(3, 2, 5) + max(1, 4)", 6), ("abs(-2)*sqrt(4)", 4), ("cos(pi)", -1),
        ("log(exp(2)) + sin(0) + tanh(0)", 2), ("if(1 < 2 <= 2, 5, 6)", 5), ("if(1 > 2 or (2 < 3 and 3 < 1), 5, 6)", 6),
    ],
)  # fmt: skip
def test_operators_and_functions(written, want):
    assert evaluate(rate(written), {}) == pytest.approx(want)


def test_long_equations_run_over_lines():
    model = parse_model("dS/dt = A\n   - b*S +\n   c*(S\n   - 1)  # a comment\nA = 1")
    assert text(model.equations["S"]) == "A - b*S + c*(S - 1)"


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


def test_a_delayed_definition_delays_all_its_classes():
    model = parse_model("x' = -N(t - 1 - tau)\ny' = x\nN = x + y")
    assert text(model.rates["x"]) == "-(x(t - (1 + tau)) + y(t - (1 + tau)))"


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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, ending):
    path = tmp_path / "m.epi"
    path.write_bytes(("title: Fièvre\n" + SIR).replace("\n", ending).encode(encoding))
    model = wabah.load(path)
    assert (model.title, model.parameters) == ("Fièvre", {"beta": 0.5, "gamma": 0.25})


def test_a_likely_typo_gets_a_suggestion():
    model = wabah.parse(SIR.replace("- gamma*I", "- gama*I"))
    assert model.analyze().warnings == ("gama has no value (line 2). Did you mean gamma?",)
    with pytest.raises(wabah.InputError, match="Did you mean gamma"):
        model.simulate(1)


def random_expression(pick, depth):
    if depth == 0:
        return pick.choice(["x", "a", "2", "0.3", "x"])
    a, b = random_expression(pick, depth - 1), random_expression(pick, pick.randrange(depth))
    forms = [
        f"({a}) + {b}",
        f"{a} - ({b})",
        f"({a})*({b})",
        f"({a})/(2 + ({b})^2)",
        f"-({a})",
        f"exp(tanh({a}))",
        f"sqrt(1 + ({a})^2)",
        f"(2 + sin({a}))^cos({b})",
        f"max({a}, {b} + 0.17)",
        f"log(1.1 + abs({a} - 0.013))",
    ]
    return pick.choice(forms)


@pytest.mark.parametrize("seed", range(40))
def test_printing_and_derivatives_of_random_expressions(seed):
    node, at = rate(random_expression(random.Random(seed), 4)), {"x": 0.37, "a": 1.21}
    slope = derivative(node, "x")
    assert evaluate(rate(text(node)), at) == pytest.approx(evaluate(node, at))
    assert evaluate(rate(text(slope)), at) == pytest.approx(evaluate(slope, at))
    assert latex(slope).count("{") == latex(slope).count("}")
    change = evaluate(node, at | {"x": 0.37 + 1e-6}) - evaluate(node, at | {"x": 0.37 - 1e-6})
    assert evaluate(slope, at) == pytest.approx(change / 2e-6, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_damaged_files_give_a_model_or_a_clean_error(seed):
    pick, refused = random.Random(seed), 0
    original = wabah.examples.locate("seis").read_text() + "assume: e > b\nhistory S = 1\nq = if(t < 2, S(t - 1), 0)"
    for _ in range(150):
        letters = list(original)
        for _ in range(pick.randint(1, 3)):
            letters[pick.randrange(len(letters))] = pick.choice([*"()+-*/^=,:.'<#\n 0tSβ²", "", "if", "..", "(0)"])
        try:
            wabah.parse("".join(letters))
        except wabah.InputError as error:
            refused += bool(error.remedy)
    assert refused > 30
