from support.oracle import same_formula

import wabah


def test_closed_forms_of_the_seis_model():
    endemic = wabah.load("seis").analyze(proofs=False).to_dict()["equilibria"][1]
    formulas = {s: formula.replace("R0", f"({endemic['where']['R0']})") for s, formula in endemic["formulas"].items()}
    assert same_formula(formulas["S"], "(b + c)*(d + e)/(c*beta)")
    assert same_formula(formulas["I"], "(A*beta*c - b*(b + c)*(d + e))/(beta*(b*d + b*e + c*e))")
