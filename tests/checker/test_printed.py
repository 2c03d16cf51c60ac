"""The check of a printed formula: what its symbols mean, and which identities and signs pass."""

import pytest
from support import model_of

from wabah.checker.arithmetic import Rejected
from wabah.checker.printed import Glossary, check_comparison, check_solution, follows_from_the_relations, is_identity
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact, cited
from wabah.model.expression import ONE, ZERO, Expr, call, number, symbol

S, I, A, b, m, t, x, y = map(symbol, "SIAbmtxy")  # noqa: E741
MODEL = model_of("N = S + I; S' = A - b*S*I - m*S; I' = b*S*I - m*I; A = 1; b = 1; m = 0.1")._equations
GLOSSARY = Glossary(Setting(MODEL, ("S", "I")), {}, {"S": A / m, "I": ZERO}, "_dfe")
POSITIVE = [(S, ">", ZERO), (I, ">", ZERO)]


def log(argument):
    return call("log", argument)


def check(left, relation, right, conditions=(), glossary=GLOSSARY, search=lambda target, *_: target, hypotheses=()):
    check_comparison(glossary, (left, relation, right), hypotheses, {}, conditions, search)


def test_a_prime_is_the_rate_and_an_ending_is_the_value_at_rest():
    check(symbol("N'"), "=", A - m * symbol("N"))
    check(symbol("N_dfe"), "=", A / m)
    with pytest.raises(Rejected, match="it is false"):
        check(symbol("N'"), "=", A - m * S)


def test_a_symbol_that_nobody_defined_is_refused_even_where_it_cancels():
    with pytest.raises(Rejected, match="x is not defined"):
        check(x + S, "=", S + x)


def test_a_name_cannot_be_given_a_second_meaning():
    assert GLOSSARY.defining(symbol("N"), I + S) == GLOSSARY
    for name in ("N", "b", "S"):
        with pytest.raises(Rejected, match="already means"):
            GLOSSARY.defining(symbol(name), S + 1)


def test_a_function_is_defined_and_differentiated():
    glossary = GLOSSARY.defining(Expr("g", (x,)), x - 1 - log(x)).defining(y, Expr("g", (S * m / A,)))
    check(symbol("y'"), "=", (m / A - ONE / S) * symbol("S'"), glossary=glossary)


def test_logarithms_split_over_products_and_over_numbers():
    assert is_identity(log(x * y * 12 / 35) - log(x * 4 / 7) - log(y * 3 / 5))
    assert is_identity(log(x**2 / (y + 1)) - log(x) * 2 + log(y + 1))
    assert not is_identity(log(x * 6) - log(x * 2) - log(number(2)))
    assert not is_identity(log(x + y) - log(x) - log(y))


def test_the_means_give_a_sign_only_to_positive_terms_whose_product_is_one():
    check(S / I + I / S - 2, ">=", ZERO, POSITIVE)
    check(S - 1 - log(S), ">=", ZERO, POSITIVE)
    for false in (S / I + I / (S * 2) - 2, S / I + I / S - 3, -S / I - I / S - 2, S - 2 - log(S)):
        with pytest.raises(Rejected, match="not shown"):
            check(false, ">=", ZERO, POSITIVE)
    with pytest.raises(Rejected, match="not shown"):
        check(S / I + I / S - 2, ">", ZERO, POSITIVE)


def test_the_search_is_not_trusted():
    check(b, ">=", m, search=lambda *_: cited(b - m), hypotheses=[Fact(b - m)])
    for witness in (cited(b - m), b):
        with pytest.raises(Rejected, match="not shown"):
            check(b, ">=", m, search=lambda *_, witness=witness: witness)


def follows(left, relation, right, glossary=GLOSSARY):
    return follows_from_the_relations(glossary, (left, relation, right), (), {}, (), lambda target, *_: target)


def test_a_value_at_rest_obeys_the_relations_and_no_more():
    at_rest = symbol("S_dfe")
    assert follows(m * at_rest, "=", A) and follows(at_rest, ">", ZERO)
    assert not follows(b * at_rest, "=", A) and not follows(m * S, "=", A)
    assert not follows(m * at_rest, "=", b, Glossary(GLOSSARY.setting, {}, {"S": b / m, "I": ZERO}, "_dfe"))
    assert not follows(at_rest, ">", ZERO, Glossary(GLOSSARY.setting, {}, {"S": A - m, "I": ZERO}, "_dfe"))


def test_a_quotient_by_a_relation_is_not_taken_for_zero():
    relation = A - m * symbol("S_dfe")
    assert not follows(relation / (A**2 - (m * symbol("S_dfe")) ** 2) * relation, "=", ZERO)
    assert not follows((ONE / relation) ** 2, ">=", ZERO)


def test_a_positive_class_need_not_have_been_positive():
    past = Expr("lag", (m,), name="I")
    check(past, ">=", ZERO, POSITIVE)
    with pytest.raises(Rejected, match="not shown"):
        check(past, ">", ZERO, POSITIVE)


def test_a_function_of_the_language_cannot_be_given_another_meaning():
    with pytest.raises(Rejected, match="not a new function"):
        GLOSSARY.defining(log(x), x - 1)


def test_a_solution_must_solve_its_equation_from_its_start():
    check_solution(A + (x - A) * call("exp", -m * t), x, A, m)
    for false in (A + (x - A) * call("exp", -b * t), A + x * call("exp", -m * t)):
        with pytest.raises(Rejected):
            check_solution(false, x, A, m)
