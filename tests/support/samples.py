"""Small models in each format, for the tests of readers and writers."""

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

FORMULAS = ["k*x", "time > 1", "k*time/2", "x < 1", "floor(x)"]

DECAY = """<listOfReactions><reaction id="r" reversible="false"><listOfReactants>
<speciesReference species="x" stoichiometry="2" constant="true"/></listOfReactants><kineticLaw>{%d}</kineticLaw>
</reaction></listOfReactions>"""

EVENT = """<listOfEvents><event id="e1" useValuesFromTriggerTime="true">
<trigger initialValue="true" persistent="true">{%d}
</trigger><listOfEventAssignments><eventAssignment variable="%s">{2}</eventAssignment></listOfEventAssignments></event>
</listOfEvents>"""


SIR = "dS/dt = -beta*S*I\ndI/dt = beta*S*I - gamma*I\nbeta = 0.5\ngamma = 1/4\nS(0) = 9\nI(0) = 1\n"


def sbml(body):
    """A file with the species x, the compartment c and the parameter k. In `body`, {i} is FORMULAS[i] as MathML."""
    import libsbml

    maths = [libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)) for formula in FORMULAS]
    body = body.format(*(written[written.index("<math") :] for written in maths))
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
    <listOfCompartments><compartment id="c" size="2" constant="true"/></listOfCompartments>
    <listOfSpecies><species id="x" compartment="c" initialAmount="6" hasOnlySubstanceUnits="false"
      boundaryCondition="false" constant="false"/></listOfSpecies>
    <listOfParameters><parameter id="k" value="1" constant="false"/></listOfParameters>{body}</model></sbml>"""
