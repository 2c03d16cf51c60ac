"""The necessary conditions, against SymPy."""

import numpy as np
import pytest
import sympy
from support import model_of
from support.control import VACCINE

import wabah


def test_the_adjoint_equations_and_the_control_are_those_that_sympy_derives():
    found = model_of(VACCINE + "cost: I + w*u^2/2; w = 8").control().to_dict()["optimal"]
    names = {
        name: sympy.Symbol(name)
        for name in ["S", "I", "R", "u", "w", "beta", "gamma", "lambda_S", "lambda_I", "lambda_R"]
    }
    s, i, r, u, w, beta, gamma, *adjoints = names.values()
    rates = [-beta * s * i - u * s, beta * s * i - gamma * i, gamma * i + u * s]
    hamiltonian = i + w * u**2 / 2 + sum(own * rate for own, rate in zip(adjoints, rates, strict=True))

    def read(text):
        return sympy.parse_expr(text.replace("^", "**"), {**names, "min": sympy.Min, "max": sympy.Max})

    assert sympy.expand(read(found["hamiltonian"]) - hamiltonian) == 0
    for own, state in zip(adjoints, (s, i, r), strict=True):
        assert sympy.expand(read(found["adjoints"][own.name]["rate"]) + hamiltonian.diff(state)) == 0
    root, formula = sympy.solve(hamiltonian.diff(u), u)[0], read(found["characterisation"]["u"]["formula"])
    for pull in (-1, 0.3, 9):
        point = dict.fromkeys(names.values(), 1) | {w: 8, adjoints[0]: 1 + pull}
        assert float(formula.subs(point)) == pytest.approx(np.clip(float(root.subs(point)), 0, 0.2))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (VACCINE, "no cost"),
        ("dx/dt = -a*x; a = 1; x(0) = 1; cost: x; time: 0 .. 1", "no control"),
        ("dx/dt = -u*x(t - 1); control u: 0 .. 1; cost: x; x(0) = 1; time: 0 .. 5", "delays"),
        (VACCINE + "cost: I; final cost: u", "uses the control u"),
        (VACCINE + "control z: 0 .. 1; cost: I", "No equation uses the control z"),
        (VACCINE + "cost: I + w*u^2", "w"),
    ],
)
def test_a_problem_that_is_not_whole_is_refused(lines, message):
    with pytest.raises(wabah.InputError, match=message):
        model_of(lines).control()
