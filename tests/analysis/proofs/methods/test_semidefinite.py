"""Lyapunov functions from a semidefinite search at the given values."""

from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest
from audit.statements import audit
from flint import fmpq, fmpq_poly
from scipy.optimize import fsolve
from support import analysed_for, model_of

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods.semidefinite.search import candidates
from wabah.analysis.proofs.steps import Appendix, Display
from wabah.analysis.proofs.verdicts import Subject
from wabah.checker.algebraic import NumberField
from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate, verify
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact
from wabah.checker.theorems.sum_of_squares import Form, Sum, SumOfSquares, Volterra
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, Expr, call, number, symbol

VALUES = "A = 1; m = 0.1; g = 0.2; d = 0.05; k = 0.3; w = 0.15; b = 1; S(0) = 9; I(0) = 1"
# Its equilibrium is rational. Waning, deaths and standard incidence together defeat the other methods.
SEIRS = (
    "dS/dt = A - b*S*I/N - m*S + w*R; dE/dt = b*S*I/N - (k + m)*E; dI/dt = k*E - (g + m + d)*I; "
    f"dR/dt = g*I - (m + w)*R; N = S + E + I + R; {VALUES}"
)
# People catch it from animals too, which makes the equilibrium irrational.
SPILLOVER = (
    SEIRS.replace("b*S*I/N", "(b*I + m*Y)*S/N") + "; dX/dt = 6 - m*X*Y - k*X; dY/dt = m*X*Y - (k + g)*Y; Y(0) = 1"
)
LEAKY = (
    "dS/dt = m - b*S*I - (m + v)*S + g*I + w*V; dV/dt = v*S - s*b*V*I - (m + w)*V; "
    "dI/dt = b*(S + s*V)*I - (g + m + d)*I; m = 0.1; g = 0.2; v = 0.1; w = 0.1; s = 0.1; b = 1; d = 0.05"
)
# The limit system of SIRS with three stages of immunity.
STAGES = (
    "dS/dt = e*(1 - S - I - X - Y) - b*S*I; dI/dt = b*S*I - g*I; dX/dt = g*I - e*X; dY/dt = e*X - e*Y; "
    "b = {}; g = 100; e = {}"
)
# It is stable at I = 1 and at I = 3.
BISTABLE = "dI/dt = -I*(I - 1)*(I - 2)*(I - 3); dR/dt = I - R"
S, I, X, Y = map(symbol, "SIXY")  # noqa: E741


@cache
def proof_of(lines):
    return (
        analysed_for(lines, Subject.PERSISTENCE, Subject.ENDEMIC_GLOBAL)
        ._results.proofs.verdict(Subject.ENDEMIC_GLOBAL)
        .proof
    )


def setting_of(lines):
    model = model_of(lines)._equations
    return Setting(model, tuple(model.states), dict(model.exact_values), positive=frozenset(model.states))


def found_for(lines, guess, facts=()):
    """The first theorem of the search that passes the checker's own algebra, with no other method tried before it."""
    setting = setting_of(lines)

    def rates(state):
        return [evaluate(rate, dict(zip(setting.classes, state, strict=True))) for rate in setting.rates.values()]

    near = dict(zip(setting.classes, fsolve(rates, guess, xtol=1e-14, full_output=True)[0], strict=True))
    assert min(near.values()) > 0 and rates(near.values()) == pytest.approx([0] * len(near), abs=1e-12)
    for theorem in candidates(setting, None, facts, near):
        try:
            list(theorem.argument())
        except Rejected:
            continue
        return theorem
    return None


@cache
def leaky():
    return found_for(LEAKY, [0.3, 0.1, 0.4])


@pytest.mark.parametrize(("lines", "degree"), [(SEIRS, 1), (SPILLOVER, 2)])
def test_it_is_proved_at_the_values_and_every_step_is_verified(lines, degree):
    proof = proof_of(lines)
    theorem = proof.theorem.blocks[-1].theorem
    assert isinstance(theorem, SumOfSquares) and theorem.field.polynomial.degree() == degree
    assert not proof.general and not proof.certificate.hypotheses
    checked = checked_steps(proof)
    assert not checked.refused and not checked.too_long
    assert any(isinstance(step, Appendix) for step in checked.steps)


def test_the_function_falls_as_it_is_printed():
    def rates(x):
        s, e, i, r = x
        return np.array(
            [1 - s * i / sum(x) - 0.1 * s + 0.15 * r, s * i / sum(x) - 0.4 * e, 0.3 * e - 0.35 * i, 0.2 * i - 0.25 * r]
        )

    def g_written_out(node):
        is_g = node.op == "h"
        return node.args[0] - ONE - call("log", node.args[0]) if is_g else None

    *parts, whole = next(step for step in checked_steps(proof_of(SEIRS)).steps if isinstance(step, Display)).rows
    function = transform(substitute(whole.value, {part.name.name: part.value for part in parts}), g_written_out)
    rest = fsolve(rates, [3, 2, 2, 2], xtol=1e-13)

    def height(x):
        ratios = dict(zip(("x_S", "x_E", "x_I", "x_R"), x / rest, strict=True))
        return evaluate(function, ratios | {"x1": sum(x) / sum(rest)})

    for x in rest * np.exp(np.random.default_rng(0).normal(size=(200, 4))):
        assert height(x + 1e-6 * rates(x)) < height(x - 1e-6 * rates(x))


def test_an_irrational_equilibrium_is_the_root_of_a_quadratic():
    """At rest S + V/10 = 7/20, V = S/(2 + I) and S + V + 3 I/2 = 1."""
    theorem = leaky()
    i = float(theorem.field.balls([theorem.point["I"]])[0])
    s = 0.35 / (1 + 0.1 / (2 + i))
    assert theorem.field.polynomial.degree() == 2
    assert s + s / (2 + i) + 1.5 * i == pytest.approx(1, abs=1e-14)


def test_a_bound_of_the_region_is_used_where_it_is_needed():
    """In fractions the deaths give terms such as d*I^2, so solutions outside the simplex may blow up."""
    lines = (
        "dS/dt = 0.02 - 0.96*S*I - 1.52*S + 0.9*X; dI/dt = 1.46*S*I + 0.73*I*X - 0.92*I + 0.5*I^2; "
        "dX/dt = 1.5*S - 0.23*I*X - 0.92*X"
    )
    guess = [0.3, 0.1, 0.5]
    assert found_for(lines, guess) is None
    assert found_for(lines, guess, (Fact(ONE - S - I - X),)).weak


@pytest.mark.parametrize(("b", "e", "is_stable"), [(200, 100, True), (104, 0.2, False)])
def test_three_stages_have_a_function_only_if_they_do_not_cycle(b, e, is_stable):
    i = (1 - 100 / b) / (1 + 300 / e)
    room = Fact(ONE - S - I - X - Y, strict=True)
    assert (found_for(STAGES.format(b, e), [100 / b, i, 100 * i / e, 100 * i / e], (room,)) is not None) == is_stable


@pytest.mark.parametrize("stable", [1, 3])
def test_a_stable_state_with_a_rival_has_no_function(stable):
    assert found_for(BISTABLE, [stable, stable]) is None


def test_a_solver_that_lies_proves_nothing():
    def always_solved(program):
        return 1.0, np.array([1.0] * len(program.columns) + [float(own.i == own.j) for own in program.entries])

    with mock.patch("wabah.analysis.proofs.methods.semidefinite.program.Program.solved", always_solved):
        assert found_for(BISTABLE, [1, 1]) is None


def test_the_audit_finds_no_counterexample():
    outcome = audit(SEIRS.replace("; ", "\n"))
    assert outcome.tried["endemic_global"] == 1
    assert not outcome.failures


# The checker


def constant(value):
    return fmpq_poly([fmpq(value)])


def by_hand(lines, **changes):
    """For I' = 1 - I the function g(I) has the rate -(I - 1)^2/I, and that is -(g(I) + g(1/I))."""
    function = Sum((Volterra(constant(1), (1,)),), ())
    decline = Sum((), (Form((-1,), (0,), ((1,),), ((constant(1),),)),))
    field = NumberField(fmpq_poly([0, 1]), fmpq(-1), fmpq(1))
    theorem = SumOfSquares(setting_of(lines), None, (), field, {"I": constant(1)}, (I,), frozenset(), function, decline)
    return replace(theorem, **changes)


def check(theorem):
    verify(Certificate(theorem, (), theorem.quantities))


def test_a_certificate_by_hand_is_accepted_in_either_form():
    check(by_hand("dI/dt = 1 - I"))
    check(by_hand("dI/dt = 1 - I", decline=Sum((Volterra(constant(1), (1,)), Volterra(constant(1), (-1,))), ())))


def test_logarithms_must_cancel():
    """Where I' = -I the rate of g(I) is -(I - 1), which is -g(I) but for its logarithm."""
    with pytest.raises(Rejected):
        check(by_hand("dI/dt = -I", decline=Sum((Volterra(constant(1), (1,)),), ())))


def test_the_terms_must_vanish_only_at_the_point():
    """R does not enter V, and has two stable states."""
    lines = "dI/dt = 1 - I; dR/dt = -R*(R - 1)*(R - 2)*(R - 3)"
    with pytest.raises(Rejected):
        check(by_hand(lines, point={"I": constant(1), "R": constant(1)}))


def test_a_multiplier_that_may_be_zero_does_not_force_its_form_to_be():
    """I' = (1 - I)(2 - I) rests at 2 as well, on the edge of the region I <= 2."""
    room = number(2) - I
    function = Sum((Volterra(constant(1), (1, 0)),), ())
    decline = Sum((), (Form((-1, 1), (0, 0), ((1, 0),), ((constant(1),),)),))
    theorem = by_hand("dI/dt = (1 - I)*(2 - I)", quantities=(I, room), function=function, decline=decline)
    assert [obligation.sign for obligation in theorem.argument()] == ["positive", "positive"]
    with pytest.raises(Rejected):
        list(replace(theorem, weak=frozenset({1})).argument())


def test_a_form_must_be_positive_even_if_the_identity_holds():
    decline = Sum((), (Form((-1,), (0,), ((1,),), ((constant(-1),),)),))
    with pytest.raises(Rejected):
        check(by_hand("dI/dt = I - 1", decline=decline))


def test_a_weight_must_be_positive_even_if_the_identity_holds():
    decline = Sum((Volterra(constant(-1), (1,)), Volterra(constant(-1), (-1,))), ())
    with pytest.raises(Rejected):
        check(by_hand("dI/dt = I - 1", decline=decline))


def test_a_quantity_may_not_hide_a_zero():
    hidden = Expr("mul", (I, I - ONE, Expr("inv", (I - ONE,))))
    with pytest.raises(Rejected, match="divides"):
        list(by_hand("dI/dt = 1 - I", quantities=(hidden,)).argument())


def nudged(theorem):
    first, *others = theorem.decline.forms
    (corner, *row), *rows = first.matrix
    matrix = ((corner + fmpq(1, 10**60), *row), *rows)
    return replace(theorem, decline=replace(theorem.decline, forms=(replace(first, matrix=matrix), *others)))


def at_the_other_root(theorem):
    field = theorem.field
    sum_of_roots = -field.polynomial[1] / field.polynomial[2]
    return replace(theorem, field=replace(field, lower=sum_of_roots - field.upper, upper=sum_of_roots - field.lower))


def for_other_values(theorem):
    return replace(theorem, setting=setting_of(LEAKY.replace("b = 1", "b = 1.000001")))


def with_a_rate_that_is_not_rational(theorem):
    return replace(theorem, setting=setting_of(LEAKY.replace("g*I + w*V", "g*I + w*V*exp(-I)")))


@pytest.mark.parametrize("tamper", [nudged, at_the_other_root, for_other_values, with_a_rate_that_is_not_rational])
def test_a_tampered_certificate_is_rejected(tamper):
    with pytest.raises(Rejected):
        list(tamper(leaky()).argument())
