"""Where theorems get their certificates: for all parameters, or at the file's values."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.algebra.reals import enclose, sign
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.proofs.prover import Knowledge, find_witness
from wabah.analysis.structure.system import System
from wabah.checker.arithmetic import Fact, Rejected, cited, is_zero
from wabah.checker.core import MULTIPLE, SCALE, Certificate, Obligation, Setting, Theorem, verify
from wabah.checker.regions import Bound
from wabah.checker.walls import Wall
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate
from wabah.model.expression import COMPARISONS, TIME, ZERO, Expr, symbol

_MOST_HYPOTHESES = 10


class Workshop:
    """`levels` are the constants of our own, such as a total N, each with its initial value if there is one.
    The `settled` totals are taken to be at their limits. Its theorems are about solutions within the `walls`."""

    def __init__(
        self, system: System, at_values: bool = False, keep_zeros: bool = True, walls: Sequence[Wall] = ()
    ) -> None:
        self.system, self.at_values, self.budget = system, at_values, Budget(1.5)
        model = system.model
        zeros = {name: ZERO for name, value in model.values.items() if value == 0 and keep_zeros}
        # Positivity and bounds are about the model itself, not about its rates frozen at the start.
        fixed = {n: substitute(v, zeros) for n, v in system.fixed.items() if n != TIME or not system.is_stand_in}
        self._given = fixed | (dict(model.exact_values) if at_values else zeros)
        self.levels: dict[str, Expr | None] = dict(system.levels)
        totals = (
            zip(system.totals, system.general_levels, strict=True) if system.totals_are_general or at_values else ()
        )
        removed = {t.removed: self.level(level) - substitute(t.of(), {t.removed: ZERO}) for t, level in totals}
        free = frozenset(name for name, value in model.values.items() if value < 0)
        walls = tuple(Wall(wall.classes, self.level(wall.top)) for wall in walls)
        self.setting = Setting(model, system.states, self._given, free, removed, walls)
        self.assumed = [
            fact
            for condition in model.assumptions
            if (fact := self.as_fact(condition)) and self.holds(fact) is not False
        ]
        self._knowledge = Knowledge(
            self.setting.domain(), frozenset({*system.states, SCALE, MULTIPLE, TIME}), model.parameters, self.value_of
        )
        self._knowledge.hypotheses = list(self.assumed)
        self.settled: list[Bound] = []
        self._witnesses: dict[Obligation, Expr | None] = {}

    def on_totals(self, bounds: Sequence[Bound]) -> "Workshop | None":
        """A workshop for the solutions on which each total that obeys N' = rate*(limit - N) is at its limit."""
        other, removed = Workshop(self.system, self.at_values, walls=self.setting.walls), dict(self.setting.removed)
        for bound in bounds:
            healthy = [name for name in bound.classes if name not in self.system.infected]
            is_new = bound.upper and bound.rate != ZERO and removed.keys().isdisjoint(bound.classes)
            if (
                healthy
                and is_new
                and len(bound.classes) > 1
                and is_zero(self.setting.rate_of(bound.total) - bound.rate * bound.room())
            ):
                removed[healthy[-1]] = substitute(bound.room(), {healthy[-1]: ZERO})
                other.settled.append(bound)
        other.setting = replace(other.setting, removed=removed)
        return other if other.settled else None

    def renew(self, share: float) -> None:
        """A budget for the next theorem, so that one hard one does not starve the rest."""
        self.budget = Budget(share)

    def level(self, node: Expr) -> Expr:
        """A formula in the parameters and the totals, as this workshop takes it."""
        known = {name: value for name, value in self.levels.items() if value is not None and self.at_values}
        return substitute(substitute(self.system.notation.unabbreviated(node), known), self._given)

    def state(self, form: ClosedState) -> dict[str, Expr]:
        return {name: self.level(value) for name, value in form.over_totals(self.system).items()}

    def as_fact(self, condition: Expr) -> Fact | None:
        if condition.op not in COMPARISONS:
            return None
        larger, smaller = condition.args[:: 1 if condition.op[0] == ">" else -1]
        value = self.level(self.system.model.expand(larger - smaller))
        return Fact(value, not condition.op.endswith("=")) if value.names else None

    def _numeric(self, node: Expr) -> Expr:
        return substitute(node, {name: value for name, value in self.levels.items() if value is not None})

    def value_of(self, node: Expr) -> float:
        return evaluate(
            transform(self._numeric(node), lambda part: symbol(part.name) if part.op == "lag" else None),
            self.system.sample,
        )

    def holds(self, fact: Fact) -> bool | None:
        """At the file's values; None if they do not tell."""
        value = self._numeric(fact.value)
        if not value.names <= self.system.values.keys():
            return None
        found = sign(enclose([value], self.system.values)[0])
        return None if found is None else found > 0 or (found == 0 and not fact.strict)

    def applies(self, certificate: Certificate) -> bool:
        """Whether the theorem covers the file's values."""
        used = frozenset[str]().union(*(o.target.names for o in certificate.theorem.obligations()))
        totals = [Fact(symbol(name), strict=True) for name, level in self.levels.items() if name in used and level]
        return all(map(self.holds, (*certificate.hypotheses, *totals)))

    @contextmanager
    def supposing(self, facts: Iterable[Fact], may_assume: bool = True) -> Iterator[None]:
        """With these hypotheses for a while, and leave to add others that the file's values do not break."""
        knowledge = self._knowledge
        before = list(knowledge.hypotheses), knowledge.may_assume, self._witnesses
        knowledge.hypotheses, self._witnesses = (
            list(dict.fromkeys([*knowledge.hypotheses, *facts])),
            dict(self._witnesses),
        )
        knowledge.may_assume = self._is_acceptable if may_assume else None
        self._witnesses = {
            obligation: witness for obligation, witness in self._witnesses.items() if witness is not None
        }
        try:
            yield
        finally:
            knowledge.hypotheses, knowledge.may_assume, self._witnesses = before

    def _is_acceptable(self, fact: Fact) -> bool:
        opposite = Fact(-fact.value, not fact.strict)
        is_refuted = (
            self.holds(fact) is False
            or self._witness(Obligation("", opposite.value, "nonnegative"), quietly=True) is not None
        )
        return len(self._knowledge.hypotheses) < _MOST_HYPOTHESES + len(self.assumed) and not is_refuted

    def _witness(self, obligation: Obligation, quietly: bool = False) -> Expr | None:
        if obligation.sign == "zero":
            with suppress(OverBudget, ZeroDivisionError):
                return None if Field([obligation.target], self.budget)(obligation.target) else ZERO
            return None
        knowledge = (
            replace(self._knowledge, may_assume=None, hypotheses=list(self._knowledge.hypotheses))
            if quietly
            else self._knowledge
        )
        for fact in obligation.facts if obligation.sign == "positive" else ():
            # A total that is bounded from below is its room plus its limit.
            limit = self.short(obligation.target - fact.value)
            if self.setting.is_constant(limit) and (found := find_witness(knowledge, limit, (), True, self.budget)):
                return Expr("add", (cited(fact.value), found))
        return find_witness(knowledge, obligation.target, obligation.facts, obligation.sign == "positive", self.budget)

    def shows(self, obligations: Iterable[Obligation]) -> bool:
        """Hypotheses that a failed attempt added are taken back."""
        before, found = list(self._knowledge.hypotheses), {}
        with suppress(Rejected):
            for obligation in obligations:
                found[obligation] = (
                    self._witnesses[obligation] if obligation in self._witnesses else self._witness(obligation)
                )
                if found[obligation] is None:
                    self._witnesses[obligation] = None
                    break
            else:
                self._witnesses |= found
                return True
        self._knowledge.hypotheses[:] = before
        return False

    def certify(self, theorem: Theorem) -> Certificate | None:
        """A certificate that the checker has accepted, with just the hypotheses that it uses."""
        if not self.shows(theorem.obligations()):
            return None
        witnesses = tuple(self._witnesses[obligation] or ZERO for obligation in theorem.obligations())
        used = {node.args[0] for witness in witnesses for node in witness.walk() if node.op == "fact"}
        facts = [fact for fact in self._knowledge.hypotheses if fact.value in used]
        hypotheses = tuple(fact for fact in facts if fact.strict or Fact(fact.value, True) not in facts)
        certificate = Certificate(theorem, hypotheses, witnesses)
        try:
            verify(certificate)
        except Rejected:
            return None
        return certificate

    def short(self, node: Expr, abbreviated: bool = False, share: float = 0.05) -> Expr:
        """The same function, written briefly."""
        with suppress(OverBudget, ZeroDivisionError):
            algebra = Field([node], Budget(share), self.system.model.parameters)
            written = self.system.notation.shortener(algebra)(algebra(node))
            return written if abbreviated else self.system.notation.unabbreviated(written)
        return node
