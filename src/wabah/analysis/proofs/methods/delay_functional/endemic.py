"""The search for a functional at the endemic state.

It is the linear program of `volterra_lyapunov`, in the flows of `flows.py`, with one more kind of unknown: the weight
of the integral of h(y) over the past, for each ratio y that has a single delay throughout.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import cast

from wabah.algebra.linear_programs import Floats
from wabah.analysis.proofs.methods.delay_functional.flows import DelayedFlows
from wabah.analysis.proofs.methods.delay_functional.foundations import as_it_stands, brought_to_rest
from wabah.analysis.proofs.methods.volterra_lyapunov.candidates import Candidates, Role, Unknown
from wabah.analysis.proofs.methods.volterra_lyapunov.flows import Coefficient, quotient_of
from wabah.analysis.proofs.methods.volterra_lyapunov.linear_program import Identity, LinearProgram
from wabah.analysis.proofs.methods.volterra_lyapunov.samples import Samples
from wabah.analysis.proofs.problem import Problem
from wabah.checker import volterra
from wabah.checker.functional import Functional, Past, Product, Ratio, own_ratio
from wabah.checker.logarithmic_slope import logarithmic_slope
from wabah.checker.setting import Setting, State
from wabah.checker.volterra import Powers
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, symbol


class _OverThePast(volterra.Integral):
    """An integral over the past, and over no classes. Its rate is h(y) - h(z), where z is the earlier value of y."""


class _Identity(Identity[Coefficient]):
    def rows(self, unknowns: Sequence[Unknown]) -> list[dict[int, Coefficient]]:
        """The column of an integral over the past is the difference of those of two Volterra terms."""
        parts: list[tuple[int, Unknown, bool]] = []
        for j, own in enumerate(unknowns):
            if isinstance(own.term, _OverThePast):
                parts += [(j, Unknown(Role.A, own.term.y), False), (j, Unknown(Role.A, own.term.z), True)]
            else:
                parts.append((j, own, False))
        rows = []
        for row in super().rows([own for _, own, _ in parts]):
            rows.append(dict[int, Coefficient]())
            for k, entry in row.items():
                j, _, is_taken_away = parts[k]
                signed = -entry if is_taken_away else entry
                rows[-1][j] = rows[-1][j] + signed if j in rows[-1] else signed
        return rows


class _LinearProgram(LinearProgram):
    identity = _Identity


def functionals(problem: Problem, followers: Collection[str]) -> Iterator[Functional]:
    """In the classes of the reduced system that are not among the `followers`."""
    prover, state, setting = problem.prover, problem.state, problem.prover.setting
    assert state is not None
    zeros = {name: value for name, value in setting.given.items() if value == ZERO}
    rates = {
        name: as_it_stands(problem).on_the_level_set(substitute(setting.model.rates[name], zeros))
        for name in setting.reduced
        if name not in followers
    }
    stars = {name: problem.system.notation.endemic_value(name) for name in rates}
    flows = DelayedFlows(rates, stars)
    solved = problem.block.solution if problem.block else {}
    meanings = {**setting.given, **solved, **{star.name: state[name] for name, star in stars.items()}}
    positive = [*state.values(), *(fact.value for fact in (*problem.hypotheses, *prover.assumed))]
    at_rest = {name: state[reading.name] for name, reading in flows.readings.items()}
    constants = [substitute(rate, state) for rate in setting.reduced.values()]
    samples = Samples(constants, positive, lambda name: prover.value_of(symbol(name)), at_rest)
    if not samples:
        return

    @cache
    def rises(y: Powers, name: str) -> bool:
        if flows.is_of_classes(y) or name not in flows.depends_on(y):
            return y[flows.classes.index(name)] > 0
        return samples.seems_positive(substitute(logarithmic_slope(flows.bases, y, name), meanings))

    def at_samples(constant: Expr) -> Floats:
        return samples(substitute(constant, meanings))

    candidates = Candidates(flows, rises, is_classic=False)
    first = next((name for name in rates if name in problem.system.infected), next(iter(rates)))
    program = _LinearProgram(flows, {}, _unknowns(flows, candidates), first, at_samples)
    for unknowns, _ in program.vertices():
        in_letters = _functional(setting, state, flows, program.exactly(unknowns, prover))
        if in_letters is None:
            continue
        # The decline comes first, since the rest may use a hypothesis that it adds, such as that a class is positive.
        functional = _with_meanings(in_letters, meanings)
        if prover.shows(functional.does_not_rise(())) and (whole := brought_to_rest(prover, functional)):
            yield whole


def _unknowns(flows: DelayedFlows, candidates: Candidates) -> list[Unknown]:
    found, ratios = [], [*map(flows.unit, flows.classes)]
    for own in candidates.first_stage():
        match own.term:
            case volterra.Integral((name,), y, _) if name in flows.present and y == flows.one:
                found.append(own)
            case volterra.Product(_, y, u, v) if not flows.divides_by_the_past([y, u, v]):
                found.append(own)
            case _ if own.role == Role.A and not flows.divides_by_the_past([ratio := cast(Powers, own.term)]):
                found.append(own)
                ratios.append(ratio)
    for name in flows.present:
        # These squares come from a flow back into a class, or from a factor such as 1 - I.
        x = flows.unit(name)
        factors = [
            flows.one,
            *(quotient_of(m, x) for m in flows.of[name] if any(m) and name not in flows.depends_on(m)),
        ]
        found += [Unknown(Role.B, volterra.Product(name, y, x, x)) for y in factors]
    for y in ratios:
        if flows.delay_of(y):
            found += [Unknown(Role.W, _OverThePast((), flows.at_present(y), y)), Unknown(Role.A, flows.at_present(y))]
    return [own for own in dict.fromkeys(found) if own.term != flows.one]


def _functional(
    setting: Setting, state: State, flows: DelayedFlows, coefficients: Mapping[Unknown, Expr]
) -> Functional | None:
    """None if a class has two terms in L."""
    ratio = flows.ratio
    weights, shapes, past_ratios, volterra_terms, products = dict[str, Expr](), {}, {}, {}, {}
    for own, value in coefficients.items():
        match own.term:
            case _OverThePast(_, now, earlier) if delay := flows.delay_of(earlier):
                past_ratios[Past(ratio(now), delay)] = value
            case volterra.Integral((name,), _, z):
                if name in weights:
                    return None
                weights[name], shapes[name] = value, ratio(quotient_of(flows.one, z))
            case volterra.Product(name, y, u, v):
                products[Product(flows.readings[name], ratio(y), ratio(u), ratio(v))] = value
            case _:
                volterra_terms[ratio(cast(Powers, own.term))] = value
    return Functional(
        setting,
        state,
        {name: weights[name] for name in flows.present if name in weights},
        {name: u for name, u in shapes.items() if u != own_ratio(name)},
        past_ratios,
        volterra_terms=volterra_terms,
        products=products,
    )


def _with_meanings(in_letters: Functional, meanings: Mapping[str, Expr]) -> Functional:
    """With the values at rest and the given parameters put in."""

    def put(node: Expr) -> Expr:
        return substitute(node, meanings)

    def ratio(y: Ratio) -> Ratio:
        return tuple((put(base), power) for base, power in y)

    return replace(
        in_letters,
        weights={name: put(w) for name, w in in_letters.weights.items()},
        shapes={name: ratio(u) for name, u in in_letters.shapes.items()},
        past_ratios={Past(ratio(y), put(delay)): put(c) for (y, delay), c in in_letters.past_ratios.items()},
        volterra_terms={ratio(y): put(a) for y, a in in_letters.volterra_terms.items()},
        products={Product(put(x), *map(ratio, own)): put(b) for (x, *own), b in in_letters.products.items()},
        in_letters=in_letters,
    )
