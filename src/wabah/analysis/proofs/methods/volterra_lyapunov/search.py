"""The search for a Lyapunov function of Volterra's type, for the whole model or for one block on its attractor."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, Generic, TypeVar

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.lasalle import find_groups
from wabah.analysis.proofs.methods.volterra_lyapunov.candidates import Candidates, Role, Unknown
from wabah.analysis.proofs.methods.volterra_lyapunov.flows import Flows, with_removed_classes
from wabah.analysis.proofs.methods.volterra_lyapunov.linear_program import LinearProgram
from wabah.analysis.proofs.methods.volterra_lyapunov.samples import Samples
from wabah.analysis.proofs.problem import Problem
from wabah.checker.certificate import Certificate
from wabah.checker.logarithmic_slope import logarithmic_slope
from wabah.checker.volterra import (
    Integral,
    Multiple,
    Powers,
    Product,
    Square,
    VolterraLemma,
    moving_classes,
)
from wabah.model.calculus import substitute
from wabah.model.expression import Expr

Lemma = TypeVar("Lemma", bound=VolterraLemma)

_MOST_DIVISORS = 3
_MOST_CLASSES_OVER_A_TOTAL = 4
_MOST_EXACT_SOLUTIONS = 4


class Search(Generic[Lemma]):
    """`theorem` makes one from the fields of `VolterraLemma`, and `given` has a likely value for each constant. A
    function that `is_classic` has only Volterra's terms and plain squares. Classes `alike` get equal weights."""

    def __init__(
        self,
        problem: Problem,
        theorem: Callable[..., Lemma],
        given: Callable[[str], float],
        is_classic: bool,
        alike: Sequence[tuple[str, str]] = (),
    ) -> None:
        self._alike = alike
        assert problem.state is not None
        self._prover, self._theorem, self._is_classic = problem.prover, theorem, is_classic
        setting = self._setting = problem.prover.setting
        self._state = {name: problem.state[name] for name in moving_classes(setting)}
        self._infected = problem.system.infected
        facts = [fact.value for fact in (*problem.hypotheses, *problem.prover.assumed)]
        solved_for = [value for name, value in setting.given.items() if value.names and name not in setting.free]
        self._views = self._flows()
        bases = [substitute(base, self._state) for flows in self._views for base in flows.bases]
        positive = list(dict.fromkeys([*self._state.values(), *bases, *facts, *solved_for]))
        self._samples = Samples([*setting.reduced.values(), *setting.given.values()], positive, given, self._state)

    def run(self) -> Certificate[Lemma] | None:
        """Vertices that hold at every sample come first, since the others need a hypothesis of their own."""
        for count, (program, flows, unknowns) in enumerate(self._vertices()):
            if count == _MOST_EXACT_SOLUTIONS or self._prover.budget.left < 0:
                break
            with suppress(OverBudget, ZeroDivisionError):
                function = self._function(flows.bases, program.exactly(unknowns, self._prover))
                if certificate := self._with_lasalle(function):
                    return certificate
        return None

    def _vertices(self) -> Iterator[tuple[LinearProgram, Flows, list[Unknown]]]:
        conditional = []
        for flows, polynomials, candidates in self._stages() if self._samples else ():
            leading = next((name for name in flows.classes if name in self._infected), flows.classes[0])
            with suppress(OverBudget):
                program = LinearProgram(flows, polynomials, candidates, leading, self._samples, self._alike)
                for unknowns, holds_everywhere in program.vertices():
                    if holds_everywhere:
                        yield program, flows, unknowns
                    else:
                        conditional.append((program, flows, unknowns))
        yield from conditional

    def _stages(self) -> Iterator[tuple[Flows, dict[int, Expr], list[Unknown]]]:
        """The flows, the bases that are to be put in terms of the classes, and the unknowns."""
        removed, choices = self._setting.removed, [(flows, self._candidates(flows)) for flows in self._views]
        for flows, candidates in choices:
            yield flows, {}, candidates.first_stage()
        for flows, candidates in sorted(choices, key=lambda choice: len(choice[0].classes)):
            levels = {flows.classes.index(name): value for name, value in removed.items() if name in flows.of}
            whole = self._prover.system.flows.populations(flows.classes)
            parts = [tuple(name for name in own if name != out) for own in whole for out in own if len(own) > 2]
            # With fewer squares to choose from, a vertex is more likely to hold at every sample.
            yield flows, levels, candidates.second_stage(whole)
            unknowns = candidates.second_stage([*whole, *parts])
            if parts:
                yield flows, levels, unknowns
            in_the_rates = {k for terms in flows.of.values() for y in terms for k, power in enumerate(y) if power}
            divisors = {k: flows.bases[k] for k in sorted(in_the_rates) if flows.is_a_polynomial(flows.bases[k])}
            if levels or not 0 < len(divisors) <= _MOST_DIVISORS:
                continue
            known = in_the_rates.union(range(len(flows.classes)))
            yield flows, divisors, [unknown for unknown in unknowns if _bases_of(unknown) <= known]
            if not self._is_classic and len(flows.classes) <= _MOST_CLASSES_OVER_A_TOTAL:
                yield from ((flows, divisors, candidates.third_stage(total)) for total in flows.totals())

    def _flows(self) -> list[Flows]:
        """With the removed classes kept, as they are positive too, and without them."""
        setting = self._setting
        views = [Flows(setting.reduced, self._state)]
        rates = with_removed_classes(setting, lambda name: setting.rates[name], self._prover.simplified)
        if len(rates) > len(setting.reduced):
            views.insert(len(views) if self._is_classic else 0, Flows(rates, self._state))
        return views

    def _candidates(self, flows: Flows) -> Candidates:
        @cache
        def rises(y: Powers, name: str) -> bool:
            if flows.is_of_classes(y) or name not in flows.depends_on(y):
                return y[flows.classes.index(name)] > 0
            return self._samples.seems_positive(logarithmic_slope(flows.bases, y, name))

        return Candidates(flows, rises, self._is_classic)

    def _function(self, bases: Sequence[Expr], coefficients: Mapping[Unknown, Expr]) -> Lemma:
        """The theorem with these coefficients, over the classes and the other bases that it uses."""
        used = set[int]().union(*map(_bases_of, coefficients))
        kept = [k for k, base in enumerate(bases) if base.op == "name" or k in used]

        def of(role: Role) -> dict[Any, Expr]:
            return {_over(kept, own.term): value for own, value in coefficients.items() if own.role == role}

        place = list(self._setting.classes).index
        return self._theorem(
            bases=tuple(bases[k] for k in kept),
            weights=dict(sorted(of(Role.W).items(), key=lambda item: place(item[0].classes[0]))),
            quadratic_weights=of(Role.Q),
            volterra_terms=of(Role.A),
            products=of(Role.B),
            squares=of(Role.C),
        )

    def _with_lasalle(self, theorem: Lemma) -> Certificate[Lemma] | None:
        """Completed with what V' = 0 says of the classes."""
        prover = self._prover
        if not prover.shows(theorem.does_not_rise()):
            return None
        at_rest = known = tuple(name for name in theorem.classes if name in theorem.forced_to_rest)
        multiples = []
        with prover.supposing((), may_assume=False):
            while multiple := next(
                (own for own in _multiples(theorem, known) if prover.shows([theorem.is_one(own, known)])), None
            ):
                multiples.append(multiple)
                known += multiple.classes
        groups = find_groups(prover, theorem.state, known)
        if groups is None:
            return None
        return prover.certify(replace(theorem, at_rest=at_rest, multiples=tuple(multiples), groups=groups))


def _multiples(theorem: VolterraLemma, at_rest: Sequence[str]) -> Iterator[Multiple]:
    """Each set of the function's classes that move in proportion, with each class at rest that depends on it."""
    setting, own_terms = theorem.setting, {term.classes for term in theorem.weights}
    free = [name for name in theorem.classes if name not in at_rest and (name,) in own_terms]
    sets = (tuple(name for name in free if theorem.forces_in_proportion(name, first)) for first in free)
    depends_on = {name: own.names for name, own in (*setting.reduced.items(), *setting.removed.items())}
    for sign, classes, name in product((1, -1), dict.fromkeys(sets), sorted(at_rest, key=setting.removed.__contains__)):
        if not depends_on[name].isdisjoint(classes):
            yield Multiple(classes, name, sign)


def _ratios_of(term: Integral | Square | Product | Powers) -> Sequence[Any]:
    return term[1:] if isinstance(term, Integral | Square | Product) else [term]


def _bases_of(unknown: Unknown) -> set[int]:
    return {k for y in _ratios_of(unknown.term) for k, power in enumerate(y) if power}


def _over(kept: Sequence[int], term: Integral | Square | Product | Powers) -> Any:
    """The same term, over fewer bases."""
    ratios = [tuple(y[k] for k in kept) for y in _ratios_of(term)]
    return type(term)._make([term[0], *ratios]) if isinstance(term, Integral | Square | Product) else ratios[0]
