"""MATLAB, XPPAUT and SBML in, and every format out."""

import random
import runpy

import libsbml
import numpy as np
import pytest
from support import model_of, shared
from support.styles import STUDIES, latex, pasted, same

import wabah
from wabah.model.printing import text

AWKWARD = """title: A # 100% "odd" <model> --> ]]>
dλ/dt = -if(t < 2 or 3 <= t < 4, end, 2*End)*λ + step(t - 1)*log(2 + sin(pi*t)) - (-1)*abs(x)^0.5^2
dx/dt = -p*total(t - 1.5)/N + min(x, 1)^2/(2^p)^2 - x
total = λ + x
N = λ(0) + x(0)
end = 1/3  # a remark % with ' marks
End = 0.1
p = 0.2
λ(0) = 2*p
x(0) = 1
time: 0 .. 20
"""


@pytest.mark.parametrize("ending", ["epi", "tex", "xml", "ode", "m"])
@pytest.mark.parametrize("name", [*STUDIES, "regions-routes", "awkward.epi"])
def test_a_round_trip_keeps_r0_and_the_run(name, ending, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "awkward.epi").write_text(AWKWARD, encoding="utf-8")
    original = wabah.load(name)
    original.convert(f"out.{ending}")
    model = wabah.load(f"out.{ending}")
    assert same(model, name)
    assert (model.title, model._model.scenarios.keys()) == (original.title, original._model.scenarios.keys())


@pytest.mark.parametrize("name", ["ebola-media", "seis-delay", "awkward.epi"])
def test_the_scipy_script_stands_alone(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "awkward.epi").write_text(AWKWARD, encoding="utf-8")
    model = wabah.load(name)
    assert "import wabah" not in model.convert("script.py")
    run = model.simulate(rows=11)
    assert runpy.run_path("script.py")["solve"](run.t) == pytest.approx(
        np.array([run[s] for s in model.states]), rel=1e-5, abs=1e-7
    )


def test_exported_sbml_is_valid():
    document = libsbml.readSBMLFromString(wabah.load("dengue").convert(to="sbml"))
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0


SIR = {"S": "-beta*S*I/N", "I": "beta*S*I/N - gamma*I"}
FOREIGN = {
    "function.m": """function dy = sir(t, y)
        global N
        beta = 0.5;  % contacts
        gamma = 1/4; S = y(1); I = y(2);
        dy = zeros(2,1);
        dy(1) = -beta*S*I/N;
        dy(2,1) = beta.*S.*I./N ...  the rest
                  - gamma*I;""",
    "script.m": """clear all; close all; clc
        p.beta = 0.5; p.gamma = 0.25; N = 1000; labels = {'S', 'I'};
        [t, y] = ode45(@(t, y) sir(t, y, p, N), 0:0.5:60, [N-1 1], odeset('RelTol', 1e-6));
        for k = 1:2, plot(t, y(:,k)'); hold on; end
        title('It''s 100%')
        function out = sir(~, x, q, N)
          S = x(1); I = x(2);
          dS = -q.beta*S*I/N;
          dI = q.beta*S*I/N - q.gamma*I;
          out = [dS, dI]';
        end""",
    "vector.m": """function dx = f(t, x, par)
        beta = par(1); gamma = par(2); N = par(3); S = x(1); I = x(2);
        dx = [-beta*S*I/N
              beta*S*I/N - gamma*I];
        end""",
    "sir.ode": """# a remark
        p beta=.5, gamma=0.25 N=1000
        inc(a,b)=beta*a*b/n
        S'=-inc(s,i)
        dI/dt=inc(S,I)\\
        -GAMMA*I
        init S=999, I=1
        @ total=60, meth=stiff
        done
        anything""",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_the_usual_forms(name, tmp_path):
    (tmp_path / name).write_text(FOREIGN[name])
    model = wabah.load(tmp_path / name).with_values({"beta": 0.5, "gamma": 0.25, "N": 1000, "S(0)": 999, "I(0)": 1})
    assert model.simulate(60)["I"] == pytest.approx(
        model_of(
            f"S' = {SIR['S']}; I' = {SIR['I']}; beta = 0.5; gamma = 0.25; N = 1000; S(0) = 999; I(0) = 1"
        ).simulate(60)["I"]
    )
    if name in ("script.m", "sir.ode"):
        assert wabah.load(tmp_path / name).simulate()["I"] == pytest.approx(model.simulate(60)["I"])


def test_matlab_delays_conditions_and_precedence():
    model = wabah.parse("""sol = dde23(@f, [1, 2], @(t) [1 + t; 0], [0 5]);
        function d = f(t, y, Z)
          early = Z(:,1); b = 1;
          if t >= 3, b = 2; elseif t > 1 && ~(y(1) < 0), b = 3; end
          d = [-b*early(1) + Z(2,2); -2^2 + 2^3^2 + (t > 4)*5];
        end""")._model
    assert text(model.rates["x1"]) == "-if(t >= 3, 2, if(t > 1 and x1 >= 0, 3, b))*x1(t - tau1) + x2(t - tau2)"
    assert text(model.rates["x2"]) == "-2^2 + (2^3)^2 + if(t > 4, 1, 0)*5"
    assert (text(model.history["x1"]), model.values["tau2"], model.time.end) == ("1 + t", 2, 5)


def sbml(body):
    species = '<species id="x" compartment="c" initialAmount="6" hasOnlySubstanceUnits="false" '
    species += 'boundaryCondition="false" constant="false"/>'
    math = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
    body = body.format(
        *(
            math.format(
                libsbml.writeMathMLToString(libsbml.parseL3Formula(f)).split('MathML">')[-1].split("</math>")[0]
            )
            for f in FORMULAS
        )
    )
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
    <listOfCompartments><compartment id="c" size="2" constant="true"/></listOfCompartments>
    <listOfSpecies>{species}</listOfSpecies>
    <listOfParameters><parameter id="k" value="1" constant="false"/></listOfParameters>{body}</model></sbml>"""


FORMULAS = ["k*x", "time > 1", "k*time/2", "x < 1", "floor(x)"]
DECAY = """<listOfReactions><reaction id="r" reversible="false"><listOfReactants>
<speciesReference species="x" stoichiometry="2" constant="true"/></listOfReactants><kineticLaw>{%d}</kineticLaw>
</reaction></listOfReactions>"""
EVENT = """<listOfEvents><event id="e1" useValuesFromTriggerTime="true">
<trigger initialValue="true" persistent="true">{%d}
</trigger><listOfEventAssignments><eventAssignment variable="%s">{2}</eventAssignment></listOfEventAssignments></event>
</listOfEvents>"""


def test_sbml_volumes_stoichiometry_and_events():
    assert wabah.parse(sbml(DECAY % 0 + EVENT % (1, "k"))).simulate(3)["x"][-1] == pytest.approx(
        3 * np.exp(-1 - 2 * 0.5)
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (sbml(DECAY % 0 + EVENT % (3, "k")), "event e1 is not triggered by time alone"),
        (sbml(DECAY % 4), "reaction r uses the function floor"),
        (sbml("<listOfRules><algebraicRule>{0}</algebraicRule></listOfRules>"), "algebraic rule"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><sbml/>', "DOCTYPE"),
        ("par a=1\nx'=-a*x\nglobal 1 x-1 {x=0}", r"line 3: XPPAUT's events \(global\)"),
        ("function d = f(t, x)\nfor i = 1:2\nd(i) = -x(i);\nend", "line 2: 'for' is not supported"),
        ("function d = f(t, x)\nb = system('echo');\nd = -b*x(1);", "line 2: "),
    ],
    ids=range(7),
)
def test_what_is_unsupported_is_refused_by_name(content, words):
    with pytest.raises(wabah.InputError, match=words):
        wabah.parse(content)


def test_the_curated_sbml_models_agree_with_libroadrunner():
    folder, roadrunner = shared("sbml"), pytest.importorskip("roadrunner")
    for path in sorted(folder.glob("*.xml")):
        model, peer = wabah.load(path), roadrunner.RoadRunner(str(path))
        peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-11, 1e-14
        run, expected = model.simulate(200, rows=201), peer.simulate(0, 200, 201, list(model.states))
        for state in model.states:
            assert np.abs(run[state] - expected[state]).max() <= 1e-4 * np.abs(expected[state]).max(), (
                path.name,
                state,
            )
        r0 = model.analyze(proofs=False).r0
        assert r0.value or r0.reason


def mutated(content, chance):
    pieces = [
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ",",
        ";",
        "=",
        "^",
        "_",
        "'",
        "\\",
        "$",
        "&",
        "\n",
        "0",
        "t",
        "-",
        "/",
        " ",
        ".",
        ":",
        "1e999",
        "@",
        '"',
        "\\\\",
        "x",
        "end",
        "²",
        "\0",
    ]
    for _ in range(chance.randint(1, 3)):
        start, other = chance.randrange(len(content)), chance.randrange(len(content))
        put = chance.choice(
            [chance.choice(pieces), "", content[other : other + chance.randint(1, 25)], chance.choice(pieces) * 80]
        )
        content = content[:start] + put + content[start + chance.choice([0, 1, 1, 2, 12]) :]
    return content


def seeds():
    delay = wabah.load("seis-delay")
    yield from (("m.epi", text) for text in (AWKWARD, pasted("seis", "pdf"), pasted("seis-delay", "word")))
    yield from (
        ("m.epi", wabah.examples.example_files()[name].read_text(encoding="utf-8"))
        for name in ("cities-delay", "ages-made-up")
    )
    yield from (
        ("m.tex", text)
        for text in (latex("seis", "dot"), latex("seis", "cases"), wabah.parse(AWKWARD).convert(to="latex"))
    )
    yield from (
        *FOREIGN.items(),
        ("m.m", delay.convert(to="matlab")),
        ("m.ode", wabah.parse(AWKWARD).convert(to="xpp")),
    )
    yield "m.xml", sbml(DECAY % 0 + EVENT % (1, "k"))


@pytest.mark.parametrize("number", range(15))
def test_damaged_files_give_only_clean_errors(number, rounds=150):
    from wabah.formats.reading import parse_any

    (name, content), chance, refused = list(seeds())[number], random.Random(number), 0
    for _ in range(rounds):
        damaged = mutated(content, chance)
        try:
            wabah.Model(parse_any(damaged, name)).states  # noqa: B018
        except wabah.InputError as error:
            refused += bool(str(error))
    assert 0 < refused < rounds
