"""A block posed by hand, so that one method can be tried on it whatever the others would do."""

from contextlib import suppress
from dataclasses import replace

from support import model_of
from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.problem import Foundations, Problem, R0Facts
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.structure.settling import settle
from wabah.checker.signs import Fact
from wabah.formats.epi.options import parse_expression


def block_of(lines, removed=None, bounds=(), above=None, near=None):
    """The whole model, with the `removed` classes put in. Each of the `bounds` is non-negative on the attractor, and
    `above` > 0 means R0 > 1. It is at the given values if the equilibrium is `near` a state."""
    model = model_of(lines)._equations
    system = settle(model)
    whole = Prover(system, at_values=near is not None)

    def read(formula):
        return whole.in_setting(parse_expression(model, formula, "a test"))

    values = {name: read(formula) for name, formula in (removed or {}).items()}
    setting = replace(whole.setting, removed=values, positive=frozenset(system.states), walls=())
    foundations = Foundations(whole.on_a_block(setting, {}))
    supposed = (Fact(read(above), strict=True),) if above else ()
    facts = (*(Fact(value, strict=True) for value in values.values()), *(Fact(read(bound)) for bound in bounds))
    return Problem(
        system,
        near is not None,
        lambda: foundations,
        kind="endemic",
        r0=R0Facts(above=supposed),
        near=near,
        on_the_attractor=facts,
        supposed=supposed,
    )


def proof_by(method, problem):
    with problem.prover.own_budget(1.0), suppress(OverBudget):
        if method.applies(problem) and (certificate := method.search(problem)):
            return Proof(method, problem, certificate)
    return None


def new_hypotheses(proof):
    return [str(fact.value) for fact in proof.certificate.hypotheses if fact not in proof.problem.hypotheses]


def accepts(proof, **changes):
    """Whether the checker accepts the theorem with other fields, given any witnesses that can be found for it."""
    prover = proof.prover
    with prover.own_budget(1.0), prover.supposing(proof.certificate.hypotheses, may_assume=False):
        return prover.certify(replace(proof.theorem, **changes)) is not None
