"""The stages of a proof of persistence, which show one class after another to be positive on the attractor.

A class with a positive inflow is so at once. When no such class is left, some set of classes feeds only itself, as E
and I do, and must be shown to invade the face on which it is absent. Then it feeds others in turn.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from wabah.algebra.graphs import reachable, strong_components
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.checker.arithmetic import is_zero
from wabah.checker.invasion import Invasion, Link, is_strongly_connected
from wabah.checker.lasalle import rate_with
from wabah.checker.limit_system import Fed, LimitSystem, OffTheWall, Stage
from wabah.checker.setting import State
from wabah.checker.theorems.persistence import Persistent
from wabah.model.expression import ZERO, names_in, number

without = Invasion.without


def find_persistence(problem: Problem) -> Persistent | None:
    """With as many classes positive as can be shown. None unless an infected class invades."""
    prover, compact = problem.prover, problem.compact_region()
    assert compact is not None and problem.disease_free is not None
    prover.setting.require_differentiable()
    theorem = Persistent(prover.setting, *compact, stages=())
    disease_free = prover.state(problem.disease_free)
    while stage := _next_stage(prover, theorem, disease_free):
        theorem = replace(theorem, stages=(*theorem.stages, stage))
    has_invaded = any(set(core) & set(problem.system.infected) for core in theorem.cores)
    return theorem if has_invaded else None


def _next_stage(prover: Prover, theorem: Persistent, disease_free: State) -> Stage | None:
    known = theorem.attractor
    left = [name for name in known.setting.classes if name not in known.positive]
    if not left:
        return None
    stages: list[Stage] = [Fed(name) for name in left if without(left, known.rate_when_empty(name)) != ZERO]
    stages += [OffTheWall(wall) for wall in known.setting.walls if OffTheWall(wall) not in theorem.stages]
    for stage in stages:
        if prover.shows(stage.obligations(known)):
            return stage
    feeds = {source: [target for target in left if _feeds(known, source, target, left)] for source in left}
    for classes in strong_components(feeds):
        has_a_face = set(classes) <= known.setting.reduced.keys() and _stays_absent(known, classes)
        if has_a_face and (invasion := _invasion(prover, known, tuple(classes), feeds, disease_free)):
            return invasion
    return None


def _feeds(known: LimitSystem, source: str, target: str, left: Sequence[str]) -> bool:
    """Whether it alone, of the classes that are left, gives the other an inflow."""
    others = [name for name in left if name != source]
    return source != target and without(others, known.rate_when_empty(target)) != ZERO


def _stays_absent(known: LimitSystem, classes: Sequence[str]) -> bool:
    return all(is_zero(without(classes, known.setting.rates[name])) for name in classes)


def _invasion(
    prover: Prover, known: LimitSystem, classes: tuple[str, ...], feeds: Mapping[str, list[str]], disease_free: State
) -> Invasion | None:
    state = {**disease_free, **dict.fromkeys(classes, ZERO)}
    at_rest = _with_the_face_at_rest(prover, known, Invasion(classes, state, groups=(), core=classes, links=()))
    if at_rest is None:
        return None
    for invasion in _ways_to_grow(prover, known, at_rest):
        if prover.shows(invasion.growth(known)):
            links = _links(prover, known, classes, feeds)
            return replace(invasion, links=links) if is_strongly_connected(classes, links) else None
    return None


def _with_the_face_at_rest(prover: Prover, known: LimitSystem, invasion: Invasion) -> Invasion | None:
    """With the groups of classes that come to rest there, until J is constant."""
    setting = known.setting
    while needed := names_in(entry for row in invasion.matrix(known) for entry in row) & setting.reduced.keys():
        at_rest = [*invasion.classes, *(name for group in invasion.groups for name in group)]
        others = [name for name in setting.reduced if name not in at_rest]
        depends_on = {name: rate_with(setting, invasion.state, at_rest, name).names & set(others) for name in others}
        wanted = reachable(depends_on, needed)
        closed = [
            tuple(group)
            for group in strong_components(depends_on)
            if group[0] in wanted and reachable(depends_on, group) == set(group)
        ]
        options = dict.fromkeys([*closed, *((name,) for name in others if name in wanted)])
        group = next((own for own in options if prover.shows(invasion.coming_to_rest(known, at_rest, own))), None)
        if group is None:
            return None
        invasion = replace(invasion, groups=(*invasion.groups, group))
    return invasion


def _ways_to_grow(prover: Prover, known: LimitSystem, invasion: Invasion) -> Iterator[Invasion]:
    """Each irreducible diagonal block of J as the core, the largest first. Its determinant may have either sign if it
    has two positive eigenvalues, so at the given values its leading eigenvector is tried too."""
    classes, edges = invasion.classes, {}
    for name, row in zip(classes, invasion.matrix(known), strict=True):
        edges[name] = [other for other, entry in zip(classes, row, strict=True) if not is_zero(entry)]
    for core in sorted(strong_components(edges), key=len, reverse=True):
        own = replace(invasion, core=tuple(core))
        yield own
        if prover.at_values and len(core) > 1:
            yield from _with_a_direction(prover, known, own)


def _with_a_direction(prover: Prover, known: LimitSystem, invasion: Invasion) -> Iterator[Invasion]:
    """The leading eigenvector, to as few digits as keep J v positive."""
    matrix = np.array([[prover.value_of(entry) for entry in row] for row in invasion.matrix(known)])
    if not np.isfinite(matrix).all():
        return
    eigenvalues, vectors = np.linalg.eig(matrix)
    leading = np.abs(vectors[:, eigenvalues.real.argmax()])
    for digits in (2, 4, 8):
        rounded = [f"{value:.{digits}g}" for value in leading / leading.max()]
        if (matrix @ np.array(rounded, dtype=float) > 0).all():
            yield replace(invasion, direction=tuple(number(Fraction(value)) for value in rounded))
            return


def _links(
    prover: Prover, known: LimitSystem, classes: Sequence[str], feeds: Mapping[str, list[str]]
) -> tuple[Link, ...]:
    """No more than are needed, since each is printed."""
    links = [
        (source, target)
        for source in classes
        for target in feeds[source]
        if target in classes and prover.shows([known.fills(target, given=(source,))])
    ]
    for link in reversed(links[:]):
        fewer = [other for other in links if other != link]
        if is_strongly_connected(classes, fewer):
            links = fewer
    return tuple(links)
