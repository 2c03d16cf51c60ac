"""The differential inequality for each bound of a region, in a form that a reader can check.

The certificate shows X' <= r (sK - X) only where X >= sK, with every earlier bound taken for granted. A printed proof
is easier to follow if it supposes less. So the inequality is tried for all states first, then where X >= K, and only
then with the earlier bounds and the scale s.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.evident import Evident, constants_first, evident_form, from_witness
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.comparison_terms import RateTerms
from wabah.analysis.proofs.methods.region_constants import RegionConstants
from wabah.analysis.proofs.steps import grouped
from wabah.analysis.proofs.totals import initial_values, names_of_totals
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.setting import SCALE
from wabah.checker.signs import NONNEGATIVE
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

_SHARE = 0.25


@dataclass(frozen=True)
class Estimate:
    """X' differs from r (limit - X) by the `slack`, where the `earlier` bounds hold, and the sum is `beyond` its limit
    or at its `highest` so far if it has to be."""

    limit: Expr
    slack: Evident
    earlier: Sequence[Hypothesis]
    beyond: bool
    highest: bool


class Estimates:
    def __init__(self, proof: Proof, region: Region) -> None:
        self._proof, self._region, self._setting = proof, region, region.setting
        self._names = names_of_totals(proof.problem.system, region.bounds)
        self._initial = initial_values(proof.prover, region.bounds)
        self.constants = RegionConstants(proof, region)
        self._scale = proof.letter(Role.SCALE)
        walls = self._setting.now_and_earlier([wall.room for wall in self._setting.walls])
        self._walls = {fact.value: fact.value for fact in walls}

    def of(self, bound: Bound) -> Estimate:
        estimate = self._at_scale(bound, ONE, ONE)
        if estimate is None and (bound.upper or bound.degree):
            estimate = self._at_scale(bound, ONE + symbol(SCALE), self._scale)
        if estimate is None:
            raise OverBudget
        return estimate

    def _at_scale(self, bound: Bound, scale: Expr, shown_scale: Expr) -> Estimate | None:
        name, limit = (
            self._names[bound.total],
            replace(bound, limit=self.constants.printed(bound.limit)).widened(shown_scale),
        )
        excess = self._region.excess(bound, scale)
        known, earlier = self._walls | {fact.value: fact.value for fact in self._region.humps(excess)}, {}
        if scale != ONE:
            known[symbol(SCALE)] = self._scale - ONE
            for room, (printed, condition) in self._earlier_rooms(bound, scale).items():
                known[room], earlier[printed] = printed, condition
        if bound.upper:
            over, past_it = bound.total - bound.widened(scale), name - limit
            highest = {bound.total - past: bound.total - past for past in self._setting.earlier([bound.total])}
        else:
            over, past_it, highest = bound.widened(scale) - bound.total, limit - name, {}
        beyond = known | {over: past_it} | highest
        slack = self._slack(bound, excess, known)
        if slack is None and not bound.in_transit:
            slack = self._slack(bound, excess, beyond)
        if slack is None and scale != ONE:
            *_, obligation = self._region.of_bound(bound)
            slack = from_witness(self._proof, self._proof.witnesses[obligation], beyond)
        if slack is None:
            return None
        # The brackets are printed already, and in them the name of a total is not that of its initial value.
        constants = {SCALE: self._scale - ONE, **self._initial}
        form = transform(
            slack.form, lambda node: node if node in slack.brackets else constants.get(node.name), fold=False
        )
        used = dict.fromkeys(earlier[bracket] for bracket in slack.brackets if bracket in earlier)
        is_highest = any(bracket in highest for bracket in slack.brackets)
        return Estimate(
            limit, replace(slack, form=self.constants.named(form)), list(used), past_it in slack.brackets, is_highest
        )

    def _earlier_rooms(self, bound: Bound, scale: Expr) -> dict[Expr, tuple[Expr, Hypothesis]]:
        """The room under each earlier bound, now and a delay ago, with how it prints and what it says."""
        rooms = {}
        for other in self._region.upper_bounds:
            if other.stage < bound.stage:
                name, top = self._names[other.total], self._scale * self.constants.printed(other.limit)
                totals = [name, *self._setting.earlier([other.total])]
                for fact, total in zip(self._setting.now_and_earlier([other.room(scale)]), totals, strict=True):
                    rooms[fact.value] = top - total, Hypothesis(name, "<=", top)
        return rooms

    def _slack(self, bound: Bound, excess: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
        """As the search saw it, or else from one witness for the whole, which is often far longer."""
        return self._term_by_term(bound, excess, known) or evident_form(self._proof, excess, known)

    def _term_by_term(self, bound: Bound, excess: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
        """The slacks of the bound, and then each shape with its coefficient."""
        proof, at_scale = self._proof, {} if symbol(SCALE) in known else {SCALE: ZERO}
        pairs = [(c, substitute(room, at_scale)) for c, room in bound.slacks]
        with proof.prover.own_budget(_SHARE), suppress(OverBudget):
            rates = RateTerms(proof.prover, [excess, *(part for pair in pairs for part in pair)])
            rest = rates.combined([(rates.algebra.one, rates.of(excess - add(c * room for c, room in pairs)))])
            pairs += [(rates.written(c), shape.value) for shape, c in rest.items()]
            parts = []
            for c, room in pairs:
                coefficient, factor = evident_form(proof, c, known), self._room(bound, room, known)
                if coefficient is None or factor is None:
                    return None
                form = constants_first(proof, coefficient.form * factor.form)
                parts.append(replace(_sum_of([coefficient, factor]), form=form))
            return replace(_sum_of(parts), form=grouped(part.form for part in parts))
        return None

    def _room(self, bound: Bound, room: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
        """As it is written, with the bounds that its sign rests on."""
        name = self._names[bound.total]
        if room in known:
            return Evident(known[room], brackets=(known[room],))
        if room.op == "pow" and self._setting.is_constant(centre := self._proof.short(bound.total - room.args[0])):
            return Evident((name - self.constants.printed(centre)) ** 2)
        if self._setting.domain().sign(room, []) >= NONNEGATIVE:
            return Evident(name if room == bound.total else room)
        evident = evident_form(self._proof, room, known)
        shown = transform(room, lambda node: self._scale if node == ONE + symbol(SCALE) else None, fold=False)
        return evident and replace(evident, form=shown)


def _sum_of(parts: Sequence[Evident]) -> Evident:
    terms = [term for part in parts for term in part.terms]
    hypotheses = tuple(hypothesis for part in parts for hypothesis in part.hypotheses)
    return Evident(grouped(terms), hypotheses, tuple(bracket for part in parts for bracket in part.brackets))
