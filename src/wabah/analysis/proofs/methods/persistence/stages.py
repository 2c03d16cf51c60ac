"""The stages of a proof of persistence, which show one class after another to be positive on the attractor.

A class with a positive inflow is so at once. When no such class is left, some set of classes feeds only itself, as E
and I do, and must be shown to invade the face on which it is absent. Then it feeds others in turn.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from wabah.algebra.graphs import reachable, strong_components
from wabah.analysis.proofs.problem import Problem
from wabah.checker.arithmetic import is_zero
from wabah.checker.invasion import Invasion, Link, all_lead_to, without
from wabah.checker.limit_system import Fed, LimitSystem, OffTheWall, Stage
from wabah.checker.theorems.persistence import Persistent
from wabah.model.calculus import derivative
from wabah.model.expression import ZERO, Expr, names_in, number


class StageSearch:
    def __init__(self, problem: Problem) -> None:
        assert problem.disease_free is not None
        self._problem, self._prover = problem, problem.prover
        self._disease_free = problem.prover.state(problem.disease_free)

    def theorem(self) -> Persistent | None:
        """With as many classes positive as can be shown. None unless an infected class invades."""
        setting, compact = self._prover.setting, self._problem.compact_region()
        assert compact is not None
        setting.require_differentiable()
        theorem = Persistent(setting, *compact, stages=())
        while stage := self._next_stage(theorem):
            theorem = replace(theorem, stages=(*theorem.stages, stage))
        has_invaded = any(set(core) & set(self._problem.system.infected) for core in theorem.cores)
        return theorem if has_invaded else None

    def _next_stage(self, theorem: Persistent) -> Stage | None:
        known = theorem.attractor
        left = [name for name in known.setting.classes if name not in known.positive]
        if not left:
            return None
        stages: list[Stage] = [Fed(name) for name in left if without(left, known.rate_when_empty(name)) != ZERO]
        stages += [OffTheWall(wall) for wall in known.setting.walls if OffTheWall(wall) not in theorem.stages]
        for stage in stages:
            if self._prover.shows(stage.obligations(known)):
                return stage
        feeds = {source: [target for target in left if _feeds(known, source, target, left)] for source in left}
        for group in strong_components(feeds):
            # Infected mosquitoes lay eggs too, so they must be absent with the rest.
            classes = tuple(name for name in left if not reachable(feeds, [name]).isdisjoint(group))
            has_a_face = set(classes) <= known.setting.reduced.keys() and _stays_absent(known, classes)
            if has_a_face and (invasion := self._invasion(known, classes, group, feeds)):
                return invasion
        return None

    def _invasion(
        self, known: LimitSystem, classes: tuple[str, ...], group: Sequence[str], feeds: Mapping[str, list[str]]
    ) -> Invasion | None:
        state = {**self._disease_free, **dict.fromkeys(classes, ZERO)}
        studied = self._with_the_face_at_rest(known, Invasion(classes, state, groups=(), core=tuple(group), links=()))
        if studied is None:
            return None
        for invasion in self._ways_to_grow(known, studied):
            if self._prover.shows(invasion.growth(known)):
                links = self._links(known, invasion, feeds)
                return replace(invasion, links=links) if all_lead_to(invasion.core, classes, links) else None
        return None

    def _with_the_face_at_rest(self, known: LimitSystem, invasion: Invasion) -> Invasion | None:
        """With the groups of classes that come to rest there, until J is constant."""
        while (
            needed := names_in(entry for row in invasion.matrix(known) for entry in row) & known.setting.reduced.keys()
        ):
            options = _groups_to_try(known, invasion, needed)
            group = next((own for own in options if self._prover.shows(invasion.brings_to_rest(known, own))), None)
            if group is None:
                return None
            invasion = replace(invasion, groups=(*invasion.groups, group))
        return invasion

    def _ways_to_grow(self, known: LimitSystem, invasion: Invasion) -> Iterator[Invasion]:
        """Each irreducible diagonal block of J as the core, the largest first. Its determinant may have either sign if
        it has two positive eigenvalues, so at the given values its leading eigenvector is tried too."""
        classes, edges = invasion.core, {}
        for name, row in zip(classes, invasion.matrix(known), strict=True):
            edges[name] = [other for other, entry in zip(classes, row, strict=True) if not is_zero(entry)]
        for core in sorted(strong_components(edges), key=len, reverse=True):
            own = replace(invasion, core=tuple(core))
            yield from self._with_r0(known, own)
            yield own
            if self._prover.at_values:
                yield from self._with_weights(known, own)

    def _with_r0(self, known: LimitSystem, invasion: Invasion) -> Iterator[Invasion]:
        """Where R0 is the larger root of a quadratic, as for two groups."""
        r0, linear, prover = self._problem.r0, self._problem.linear, self._prover
        if r0.as_a_root and r0.formula and linear and set(invasion.core) <= set(linear.classes):
            places = [linear.classes.index(name) for name in invasion.core]
            new = tuple(
                tuple(invasion.on_m(known, prover.in_setting(linear.new[i][j])) for j in places) for i in places
            )
            yield replace(invasion, new=new, eigenvalue=prover.in_setting(r0.formula))

    def _with_weights(self, known: LimitSystem, invasion: Invasion) -> Iterator[Invasion]:
        """The leading left eigenvector, to as few digits as keep w J positive."""
        matrix = np.array([list(map(self._prover.value_of, row)) for row in invasion.matrix(known)])
        if not np.isfinite(matrix).all():
            return
        eigenvalues, vectors = np.linalg.eig(matrix.T)
        leading = np.abs(vectors[:, eigenvalues.real.argmax()])
        for digits in (2, 4, 8):
            weights = [_rounded(value, digits) for value in leading / leading.max()]
            if (np.array(list(map(self._prover.value_of, weights))) @ matrix > 0).all():
                yield replace(invasion, weights=tuple(weights))

    def _links(self, known: LimitSystem, invasion: Invasion, feeds: Mapping[str, list[str]]) -> tuple[Link, ...]:
        """No more than are needed, since each is printed."""
        links = [
            (source, target)
            for source in invasion.classes
            for target in feeds[source]
            if target in invasion.classes and self._prover.shows([known.fills(target, given=(source,))])
        ]
        for link in reversed(links[:]):
            fewer = [other for other in links if other != link]
            if all_lead_to(invasion.core, invasion.classes, fewer):
                links = fewer
        return tuple(links)


def _groups_to_try(known: LimitSystem, invasion: Invasion, needed: Iterable[str]) -> list[tuple[str, ...]]:
    """Of the classes on which the `needed` ones depend: each set that depends on no others, and then each alone."""
    setting = known.setting
    rates = {name: invasion.on_m(known, rate) for name, rate in setting.reduced.items() if name not in invasion.at_rest}
    depends_on = {name: rate.names & rates.keys() for name, rate in rates.items()}
    wanted = reachable(depends_on, needed)
    groups = []
    for group in strong_components(depends_on):
        if group[0] in wanted and reachable(depends_on, group) == set(group):
            # A class whose loss is nonlinear, as larvae crowd each other, must come first in its group.
            groups.append(tuple(sorted(group, key=lambda name: setting.is_constant(derivative(rates[name], name)))))
    return list(dict.fromkeys([*groups, *((name,) for name in rates if name in wanted)]))


def _feeds(known: LimitSystem, source: str, target: str, left: Sequence[str]) -> bool:
    """Whether it alone, of the classes that are left, gives the other an inflow."""
    others = [name for name in left if name != source]
    return source != target and without(others, known.rate_when_empty(target)) != ZERO


def _stays_absent(known: LimitSystem, classes: Sequence[str]) -> bool:
    return all(is_zero(without(classes, known.setting.rates[name])) for name in classes)


def _rounded(value: float, digits: int) -> Expr:
    return number(Fraction(f"{value:.{digits}g}"))
