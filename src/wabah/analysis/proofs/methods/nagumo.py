"""Positivity, by Nagumo's condition: no class falls when it is 0.

If the rates are locally Lipschitz, and f_i >= 0 wherever x_i = 0 and the other classes are non-negative, then solutions
stay non-negative. Where that fails for some non-negative states, it is tried within the invariant region, and then
under a condition such as 1 - M >= 0.

A solution must also never reach a state at which a rate divides by zero. For a divisor D such as S + I + R, it is
enough that D' >= -c D for a polynomial c in the classes, by Gronwall's inequality. To find c, write D' = P/Q. Each
negative monomial of P that is a multiple of a monomial of D Q is outweighed by c D Q, once c holds their quotient.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.methods.comparison import complements
from wabah.analysis.proofs.methods.nagumo_steps import positivity_steps
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate
from wabah.checker.obligation import Obligation
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.positivity import Positivity
from wabah.messages import Message, listing, message
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, number
from wabah.model.terms import distribute

_MOST_SINGLE_CONDITIONS = 6


class Nagumo(Method[Positivity]):
    name = message("Nagumo's condition")

    def applies(self, problem: Problem) -> bool:
        return True

    def search(self, problem: Problem) -> Certificate[Positivity] | None:
        prover = problem.prover
        for theorem in _candidates(problem):
            if not prover.shows(map(theorem.face, theorem.with_a_face)):
                continue
            # The divisors get a budget of their own, which leaves the faces as much as if there were none.
            with prover.own_budget(0.5):
                if certificate := prover.certify(_with_divisors(prover, theorem)):
                    return certificate
        return None

    def settles_its_subject(self, proof: Proof[Positivity]) -> bool:
        # A divisor that only a running count has does not bear on the classes.
        theorem = proof.problem.foundations.positivity or proof.theorem
        return theorem.is_unconditional and (not theorem.within or proof.prover.starts_inside(theorem.within.bounds))

    def counts_covered(self, proof: Proof[Positivity]) -> tuple[str, ...]:
        return proof.theorem.counts

    def start(self, proof: Proof[Positivity]) -> list[Hypothesis]:
        within = proof.theorem.within
        return proof.within_walls_and(within.bounds if within else ())

    def as_long_as(self, proof: Proof[Positivity]) -> list[Hypothesis]:
        abbreviated = proof.problem.system.notation.abbreviated
        return [
            *(Hypothesis(abbreviated(condition), ">=", ZERO) for condition in proof.theorem.conditions),
            *(Hypothesis(abbreviated(divisor), ">", ZERO) for divisor in proof.theorem.unproved),
        ]

    def statement(self, proof: Proof[Positivity], start: Sequence[Hypothesis]) -> Message:
        if proof.problem.system.model.delays:
            solution = message("a solution with a non-negative history")
        else:
            solution = message("a solution with a non-negative start")
        if start:
            solution = message("{solution} with {conditions}", solution=solution, conditions=listing(start))
        if proof.theorem.decay:
            solution = message("{solution}, at which the rates are defined,", solution=solution)
        if conditions := self.as_long_as(proof):
            return message(
                "{solution} stays non-negative as long as {conditions}",
                solution=solution,
                conditions=listing(conditions),
            )
        return message("{solution} stays non-negative", solution=solution)

    def steps(self, proof: Proof[Positivity]) -> list[Step]:
        return positivity_steps(proof)


def open_faces(prover: Prover) -> tuple[str, ...]:
    """The classes for which Nagumo's condition is not shown at all non-negative states."""
    plain = Positivity(prover.setting)
    return tuple(name for name in plain.with_a_face if not _shows_face(prover, plain.face(name)))


def _shows_face(prover: Prover, face: Obligation) -> bool:
    """Term by term where that will do. It is quicker, and supposes p <= 1 where the whole would suppose far more."""
    terms = [replace(face, target=term) for term in distribute(face.target, set(prover.setting.classes))]
    if len(terms) < 2:
        return prover.shows([face])
    with prover.outright():
        if prover.shows_by_parts(face, terms) or prover.shows([face]):
            return True
    return prover.shows_by_parts(face, terms) or prover.shows([face])


def _candidates(problem: Problem) -> list[Positivity]:
    """The strongest first."""
    setting, foundations = problem.prover.setting, problem.foundations
    if problem.counts:
        return [replace(foundations.positivity, counts=problem.counts)] if foundations.positivity else []
    if not foundations.open_faces:
        return [Positivity(setting)]
    candidates = []
    if foundations.region:
        invariant = takewhile(lambda bound: not bound.in_transit, foundations.region.upper_bounds)
        candidates.append(Positivity(setting, within=Region(setting, tuple(invariant))))
    factors = complements(problem.prover)
    candidates += [Positivity(setting, conditions=(factor,)) for factor in factors[:_MOST_SINGLE_CONDITIONS]]
    if len(factors) > 1:
        candidates.append(Positivity(setting, conditions=tuple(factors)))
    return candidates


def _with_divisors(prover: Prover, theorem: Positivity) -> Positivity:
    """With a c for each divisor that has one, and as `unproved` each that has none and may be 0."""
    for divisor in theorem.divisors():
        if divisor in theorem.decay or divisor in theorem.unproved:
            continue
        options = [replace(theorem, decay={**theorem.decay, divisor: c}) for c in _rates_of_decay(prover, divisor)]
        for option in (*options, theorem):
            if prover.shows(option.divisor(divisor)):
                theorem = option
                break
        else:
            theorem = replace(theorem, unproved=(*theorem.unproved, divisor))
    return theorem


def _rates_of_decay(prover: Prover, divisor: Expr) -> list[Expr]:
    try:
        return list(_guesses_at_c(prover, divisor))
    except (OverBudget, ZeroDivisionError, Rejected):
        return []


def _guesses_at_c(prover: Prover, divisor: Expr) -> Iterator[Expr]:
    """The second also takes a class that is under a wall to be at most the divisor."""
    setting = prover.setting
    change = setting.rate_of(divisor)
    algebra = Field([change, divisor], prover.budget, prover.system.model.parameters)
    varying = [i for i, meaning in enumerate(algebra.meanings) if not setting.is_constant(meaning)]
    under_a_wall = {name for wall in setting.walls for name in wall.classes}
    rate, size = algebra(change), algebra(divisor)
    monomials_of_dq = [(powers, c) for powers, c in algebra.product(rate.below, size.above).terms() if c > 0]
    outweighed, walled_in = [], []
    for powers, coefficient in rate.above.terms():
        if coefficient > 0:
            continue
        dividing = [(under, c) for under, c in monomials_of_dq if all(under[i] <= powers[i] for i in varying)]
        walled = [i for i in varying if powers[i] and algebra.meanings[i].name in under_a_wall]
        if dividing:
            under, c = min(dividing, key=lambda monomial: _left_below(powers, monomial[0]))
            outweighed.append(number(as_fraction(-coefficient / c)) * _quotient(algebra, powers, under))
        elif walled:
            one_class = [int(i == walled[0]) for i in range(len(powers))]
            walled_in.append(number(as_fraction(-coefficient)) * _quotient(algebra, powers, one_class))
    scale = algebra.written_out(size.below)
    yield add(dict.fromkeys(outweighed)) * scale
    yield (add(outweighed) + add(walled_in)) * scale


def _left_below(above: Sequence[int], below: Sequence[int]) -> int:
    """The degree of the denominator in the quotient of two monomials."""
    return sum(max(q - p, 0) for p, q in zip(above, below, strict=True))


def _quotient(algebra: Field, above: Sequence[int], below: Sequence[int]) -> Expr:
    excess = [int(p) - int(q) for p, q in zip(above, below, strict=True)]
    powers = [(meaning, power) for meaning, power in zip(algebra.meanings, excess, strict=False) if power]
    return multiply(base**power if power > 0 else ONE / base**-power for base, power in powers)
