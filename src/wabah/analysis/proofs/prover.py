"""Where theorems get their certificates: for all parameters, or at the given values.

A method makes a theorem about `prover.setting`, and calls `prover.certify`. That finds a witness for each obligation,
and has the checker verify the whole. Why an attempt failed is logged, at the level DEBUG.
"""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.algebra.reals import enclose, sign
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.proofs.simplifications import Simplification
from wabah.analysis.proofs.witnesses import Knowledge, find_witness, strongest
from wabah.analysis.structure.system import System
from wabah.checker.arithmetic import Rejected, is_zero
from wabah.checker.certificate import Certificate, Theorem, roots_are_real, verify
from wabah.checker.obligation import Obligation
from wabah.checker.setting import MULTIPLE, SCALE, Setting
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Domain, Fact, cited
from wabah.checker.theorems.invariant_region import Bound
from wabah.checker.walls import Wall
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate
from wabah.model.expression import COMPARISONS, TIME, ZERO, Expr, add, multiply, symbol

if TYPE_CHECKING:
    # The default lets a plain `Proof` mean a proof of any theorem. Python's own TypeVar has none before 3.13.
    import typing_extensions

    AnyTheorem = typing_extensions.TypeVar("AnyTheorem", bound=Theorem, default=Any)
else:
    AnyTheorem = TypeVar("AnyTheorem", bound=Theorem)

_MOST_HYPOTHESES = 10

log = logging.getLogger("wabah.proofs")


class Prover:
    """Its theorems are about the solutions within the `walls`. A parameter that is 0 stays 0 if it `keeps_zeros`.
    With `simplifications`, they are about that special case of the model."""

    def __init__(
        self,
        system: System,
        at_values: bool = False,
        keeps_zeros: bool = True,
        walls: Sequence[Wall] = (),
        simplifications: Sequence[Simplification] = (),
    ) -> None:
        model = system.model
        self.system, self.at_values, self.budget = system, at_values, Budget(1.5)
        # The constants that stand for totals, such as N, each with its initial value if there is one.
        self.levels: dict[str, Expr | None] = dict(system.levels)
        self.simplifications = tuple(simplifications)
        self.special_values = {name: value for own in simplifications for name, value in own.values.items()}
        given = _given_values(system, at_values, keeps_zeros)
        self._given = {name: substitute(value, self.special_values) for name, value in given.items()}
        self._given |= self.special_values
        free = frozenset(name for name, value in model.values.items() if value < 0)
        walls = tuple(Wall(wall.classes, self.in_setting(wall.top)) for wall in walls)
        self.setting = Setting(model, system.states, self._given, free, self._removed_classes(), walls)
        # The file's own assumptions, apart from any that its values break.
        self.assumed = [
            fact for fact in map(self._as_fact, model.assumptions) if fact and self.holds(fact) is not False
        ]
        varying = frozenset({*system.states, SCALE, MULTIPLE, TIME})
        self._knowledge = Knowledge(self.setting.domain(), varying, model.parameters, self.value_of, list(self.assumed))
        self._witnesses: dict[Obligation, Expr | None] = {}
        self._accepted: list[Certificate[Theorem]] = []
        # The point at which `value_of` is taken, and the symbols for values at rest that it has besides the parameters.
        self.sample = system.sample
        self._values_at_rest: frozenset[str] = frozenset()

    def on_a_block(self, setting: Setting, values_at_rest: Mapping[str, float]) -> "Prover":
        """A prover for a block of this system, whose constants include these symbols. It starts with no hypothesis."""
        other = copy(self)
        other.setting, other._given, other.assumed = setting, dict(setting.given), []
        other.sample, other._values_at_rest = self.sample.updated(values_at_rest), frozenset(values_at_rest)
        other._knowledge = replace(
            self._knowledge, domain=setting.domain(), value_of=other.value_of, hypotheses=[], may_assume=None
        )
        other._witnesses, other._accepted = {}, []
        return other

    def _removed_classes(self) -> dict[str, Expr]:
        system = self.system
        if not system.totals_are_general and not self.at_values:
            return {}
        return {
            total.removed: self.in_setting(level) - substitute(total.of(), {total.removed: ZERO})
            for total, level in zip(system.totals, system.general_levels, strict=True)
        }

    def _as_fact(self, condition: Expr) -> Fact | None:
        if condition.op not in COMPARISONS:
            return None
        left, right = condition.args
        excess = left - right if condition.op in (">", ">=") else right - left
        value = self.in_setting(self.system.model.expand(excess))
        return Fact(value, strict=condition.op in ("<", ">")) if value.names else None

    # Formulas and their values

    def in_setting(self, node: Expr) -> Expr:
        """A formula from the rest of the analysis, with abbreviations written out and the given values put in."""
        node = self.system.notation.unabbreviated(node)
        known_levels = self.known_levels if self.at_values else {}
        return substitute(substitute(node, known_levels), self._given)

    def state(self, form: ClosedState) -> dict[str, Expr]:
        return {name: self.in_setting(value) for name, value in form.over_totals(self.system).items()}

    def simplified(self, node: Expr, abbreviated: bool = False, share: float = 0.05) -> Expr:
        """The same function, written briefly. If `abbreviated`, it uses the file's definitions and is only to print."""
        with suppress(OverBudget, ZeroDivisionError):
            algebra = Field([node], Budget(share), self.system.model.parameters)
            written = self.system.notation.shortener(algebra)(algebra(node))
            return written if abbreviated else self.system.notation.unabbreviated(written)
        return node

    @property
    def values_that_shape_the_model(self) -> dict[str, Expr]:
        """What a printed equation has in place of parameters. The given values keep their names."""
        shaping = {*self.system.fixed, *self.special_values}
        return {name: value for name, value in self._given.items() if value == ZERO or name in shaping}

    @property
    def known_levels(self) -> dict[str, Expr]:
        return {name: value for name, value in self.levels.items() if value is not None}

    def value_of(self, node: Expr) -> float:
        """At the given values, with arbitrary ones for the classes and for whatever else it lacks. Only a guide."""
        node = substitute(node, self.known_levels)
        return evaluate(transform(node, lambda part: symbol(part.name) if part.op == "lag" else None), self.sample)

    def holds(self, fact: Fact) -> bool | None:
        """At the given values, exactly; None if they do not tell."""
        value = substitute(fact.value, self.known_levels)
        if not value.names <= self.system.values.keys():
            return None
        found = sign(enclose([value], self.system.values)[0])
        if found is None:
            return None
        return found > 0 if fact.strict else found >= 0

    def covers_the_values(self, certificate: Certificate[Theorem]) -> bool:
        """Whether the given values meet the hypotheses, and make positive each total that the proof takes to be."""
        if self.simplifications:
            return False
        used = frozenset[str]().union(*(obligation.target.names for obligation in certificate.theorem.obligations()))
        totals = [Fact(symbol(name), strict=True) for name in self.known_levels if name in used]
        return all(map(self.holds, (*certificate.hypotheses, *totals)))

    def starts_inside(self, bounds: Iterable[Bound]) -> bool:
        """Whether the file's own solution is known to."""
        model = self.system.model
        start = {state: model.initial.get(state, ZERO) for state in model.states}
        return not model.history and all(self.holds(Fact(substitute(bound.room(), start))) for bound in bounds)

    # Proving

    @contextmanager
    def own_budget(self, share: float) -> Iterator[None]:
        """A fresh budget for a while, so that one hard theorem does not starve the rest."""
        before, self.budget = self.budget, Budget(share)
        try:
            yield
        finally:
            self.budget = before

    @contextmanager
    def supposing(self, facts: Iterable[Fact], may_assume: bool = True, alone: bool = False) -> Iterator[None]:
        """With these hypotheses for a while, and with leave to add others that the given values do not break.
        They are added to those so far, unless they are to stand `alone`."""
        knowledge, witnesses = self._knowledge, self._witnesses
        self._knowledge = replace(
            knowledge,
            hypotheses=list(dict.fromkeys([*([] if alone else knowledge.hypotheses), *facts])),
            may_assume=self._is_acceptable if may_assume else None,
        )
        # What could not be shown before may be shown with more hypotheses.
        self._witnesses = {obligation: witness for obligation, witness in witnesses.items() if witness is not None}
        try:
            yield
        finally:
            self._knowledge, self._witnesses = knowledge, witnesses

    def _is_acceptable(self, fact: Fact) -> bool:
        """A new hypothesis must not go against the given values, nor against the hypotheses so far."""
        if self.holds(fact) is False or not fact.value.names.isdisjoint(self._values_at_rest):
            return False
        so_far = replace(self._knowledge, hypotheses=list(self._knowledge.hypotheses), may_assume=None)
        if find_witness(so_far, -fact.value, (), False, self.budget) is not None:
            return False
        return len(so_far.hypotheses) < _MOST_HYPOTHESES + len(self.assumed)

    def _witness(self, obligation: Obligation) -> Expr | None:
        """An identity needs none, and gets 0, unless its square roots must be real."""
        target, strict = obligation.target, obligation.sign == "positive"
        if obligation.sign == "zero":
            try:
                difference = Field([target], self.budget)(target)
            except (OverBudget, ZeroDivisionError):
                return None
            if difference and not ("sqrt" in target.ops and is_zero(target)):
                return None
            of_roots = self._all_witnesses(roots_are_real(self.setting, obligation))
            if of_roots is None:
                return None
            return Expr("add", tuple(of_roots.values())) if of_roots else ZERO
        knowledge = self._knowledge
        if obligation.positive:
            knowledge = replace(knowledge, domain=self.setting.domain(positive=obligation.positive))
        if any(fact.value == target and fact.strict >= strict for fact in knowledge.hypotheses):
            return cited(target)
        if strict and (witness := self._above_a_limit(knowledge, target, obligation.facts)):
            return witness
        known = [arg for arg in target.args if target.op == "mul" and not strict and Fact(arg) in obligation.facts]
        if known:
            rest = multiply(arg for arg in target.args if arg not in known)
            if witness := find_witness(knowledge, rest, (), False, self.budget):
                return Expr("mul", (witness, *(cited(arg) for arg in known)))
        return find_witness(knowledge, target, obligation.facts, strict, self.budget)

    def _above_a_limit(self, knowledge: Knowledge, target: Expr, facts: Sequence[Fact]) -> Expr | None:
        """A total that is bounded from below is its room plus its limit. It may be a part of a sum, as in a*N + b*M."""
        facts = [fact for fact in facts if fact.value.names.intersection(self.setting.classes) <= target.names]
        for fact in facts:
            if self._varies(target - fact.value):
                continue
            limit = self.simplified(target - fact.value)
            if self.setting.is_constant(limit) and (witness := find_witness(knowledge, limit, (), True, self.budget)):
                return Expr("add", (cited(fact.value), witness))
        if not facts or target.op not in ("add", "mul") or knowledge.domain.sign(target) != NONNEGATIVE:
            return None
        sums = (arg for arg in target.args if "add" in arg.ops and knowledge.domain.sign(arg) == NONNEGATIVE)
        parts = {arg: self._above_a_limit(knowledge, arg, facts) for arg in sums}
        whole = Expr(target.op, tuple(parts.get(arg) or arg for arg in target.args))
        return (
            whole if replace(knowledge.domain, facts=[*facts, *knowledge.hypotheses]).sign(whole) == POSITIVE else None
        )

    def _varies(self, node: Expr) -> bool:
        """Whether a class is seen to be left in it once all has cancelled. That costs far less than to simplify it."""
        with suppress(OverBudget, ZeroDivisionError):
            algebra = Field([node], Budget(0.05))
            return not all(self.setting.is_constant(algebra.meanings[v]) for v in algebra(node).variables())
        return False

    def shows(self, obligations: Iterable[Obligation]) -> bool:
        """Whether each has a witness, which is then remembered. A search can try out a part of a theorem with this."""
        before = list(self._knowledge.hypotheses)
        try:
            witnesses = self._all_witnesses(obligations)
        except Rejected as reason:
            log.debug("rejected: %s", reason)
            witnesses = None
        if witnesses is None:
            self._knowledge.hypotheses[:] = before
            return False
        self._witnesses |= witnesses
        return True

    def shows_by_parts(self, whole: Obligation, parts: Sequence[Obligation]) -> bool:
        """For non-negative parts whose targets add up to that of the whole. Each is a far smaller search."""
        if not self.shows(parts):
            return False
        self._witnesses[whole] = add(self._witnesses[part] or ZERO for part in parts)
        return True

    @contextmanager
    def outright(self) -> Iterator[None]:
        """With no new hypothesis for a while. What is shown is remembered, and a failure is not."""
        with self.supposing((), may_assume=False):
            yield
            found = {obligation: witness for obligation, witness in self._witnesses.items() if witness is not None}
        self.remember(found)

    def remember(self, witnesses: Mapping[Obligation, Expr]) -> None:
        """Those that another prover found. The checker verifies them like any other."""
        self._witnesses |= witnesses

    def shows_supposing(self, facts: Iterable[Fact], obligations: Iterable[Obligation]) -> bool:
        """With these further hypotheses, which are kept only if each obligation then has a witness."""
        before = list(self._knowledge.hypotheses)
        self._knowledge.hypotheses[:] = dict.fromkeys([*before, *facts])
        self._witnesses = {
            obligation: witness for obligation, witness in self._witnesses.items() if witness is not None
        }
        if self.shows(obligations):
            return True
        self._knowledge.hypotheses[:] = before
        return False

    def _all_witnesses(self, obligations: Iterable[Obligation]) -> dict[Obligation, Expr] | None:
        found = {}
        for obligation in obligations:
            witness = self._witnesses[obligation] if obligation in self._witnesses else self._witness(obligation)
            if witness is None:
                log.debug("%s: %s", "unproved" if self.budget.left >= 0 else "unaffordable", obligation.label)
                self._witnesses[obligation] = None
                return None
            found[obligation] = witness
        return found

    def certify(self, theorem: AnyTheorem) -> Certificate[AnyTheorem] | None:
        """A certificate that the checker has accepted, with just the hypotheses that it uses."""
        if not self.shows(theorem.obligations()):
            return None
        witnesses = tuple(self._witnesses[obligation] or ZERO for obligation in theorem.obligations())
        used = {node.args[0] for witness in witnesses for node in witness.walk() if node.op == "fact"}
        hypotheses = strongest([fact for fact in self._knowledge.hypotheses if fact.value in used])
        certificate = Certificate(theorem, tuple(hypotheses), witnesses)
        try:
            verify(certificate)
        except Rejected as reason:
            log.debug("rejected: %s", reason)
            return None
        self._accepted.append(certificate)
        return certificate

    def witness_in(self, domain: Domain, target: Expr, strict: bool, budget: Budget) -> Expr | None:
        """From the facts of this domain alone, as for a step that is printed."""
        for fact in domain.facts:
            if (fact.strict or not strict) and fact.value.names <= target.names and is_zero(fact.value - target):
                return cited(fact.value)
        hypotheses = [fact for fact in domain.facts if self.setting.is_constant(fact.value)]
        facts = [fact for fact in domain.facts if fact not in hypotheses]
        varying = self._knowledge.varying | domain.nonnegative
        plain = replace(domain, facts=())
        knowledge = replace(self._knowledge, domain=plain, varying=varying, hypotheses=hypotheses, may_assume=None)
        return find_witness(knowledge, target, facts, strict, budget)

    def has_certified(self, certificate: Certificate[Theorem]) -> bool:
        return any(certificate is accepted for accepted in self._accepted)


def _given_values(system: System, at_values: bool, keeps_zeros: bool) -> dict[str, Expr]:
    """The names that a theorem does not range over."""
    model = system.model
    zeros = {name: ZERO for name, value in model.values.items() if value == 0 and keeps_zeros}
    given = {name: substitute(value, zeros) for name, value in system.fixed.items()}
    if system.is_stand_in:
        # Positivity and bounds are about the model itself, not about its rates frozen at the start.
        given.pop(TIME, None)
    return given | (dict(model.exact_values) if at_values else zeros)
