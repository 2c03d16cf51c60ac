"""The differential inequality for each bound of a region, in a form that a reader can check.

The certificate shows X' <= r (sK - X) only where X >= sK, with every earlier bound taken for granted. A printed proof
is easier to follow if it supposes less. So the inequality is tried for all states first, then where X >= K, and only
then with the earlier bounds and the scale s.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from wabah.algebra.budget import OverBudget
from wabah.algebra.shortening import length
from wabah.analysis.proofs.evident import Evident, collected, evident_form, from_witness, multiplied_out
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import grouped
from wabah.analysis.proofs.totals import NamedExtremes, initial_values, names_of_totals
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.setting import SCALE
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, summands, symbol

_MOST_TERMS_SET_APART = 8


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
        self.extremes = NamedExtremes(proof.problem.system, region.bounds)
        self._scale = proof.letter(Role.SCALE)
        walls = self._setting.now_and_earlier([wall.room for wall in self._setting.walls])
        self._walls = {fact.value: fact.value for fact in walls}

    def printed(self, constant: Expr) -> Expr:
        return self.extremes.named(substitute(self._proof.short(constant), self._initial, fold=False))

    def of(self, bound: Bound) -> Estimate:
        estimate = self._at_scale(bound, ONE, ONE)
        if estimate is None and (bound.upper or bound.degree):
            estimate = self._at_scale(bound, ONE + symbol(SCALE), self._scale)
        if estimate is None:
            raise OverBudget
        return estimate

    def _at_scale(self, bound: Bound, scale: Expr, shown_scale: Expr) -> Estimate | None:
        name, limit = self._names[bound.total], replace(bound, limit=self.printed(bound.limit)).widened(shown_scale)
        excess = self._region.excess(bound, scale)
        known, earlier = dict(self._walls), {}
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
            limit, replace(slack, form=self.extremes.named(form)), list(used), past_it in slack.brackets, is_highest
        )

    def _earlier_rooms(self, bound: Bound, scale: Expr) -> dict[Expr, tuple[Expr, Hypothesis]]:
        """The room under each earlier bound, now and a delay ago, with how it prints and what it says."""
        rooms = {}
        for other in self._region.upper_bounds:
            if other.stage < bound.stage:
                name, top = self._names[other.total], self._scale * self.printed(other.limit)
                totals = [name, *self._setting.earlier([other.total])]
                for fact, total in zip(self._setting.now_and_earlier([other.room(scale)]), totals, strict=True):
                    rooms[fact.value] = top - total, Hypothesis(name, "<=", top)
        return rooms

    def _slack(self, bound: Bound, excess: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
        """The shortest form found. One witness for a whole that is not linear is often far longer than its parts."""
        forms = [evident_form(self._proof, excess, known)]
        slopes = (derivative(excess, name) for name in self._setting.classes)
        if not all(self._setting.is_constant(self._proof.prover.simplified(slope)) for slope in slopes):
            forms += [self._with_a_square(bound, excess, known), self._term_by_term(excess, known)]
        return min(filter(None, forms), key=lambda evident: length(evident.form), default=None)

    def _with_a_square(self, bound: Bound, excess: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
        """With crowding, the slack is a square in the total, and the further losses of some of its classes."""
        for name in bound.classes if len(bound.classes) > 1 else ():
            in_the_total = substitute(excess, {**dict.fromkeys(bound.classes, ZERO), name: bound.total})
            rest = evident_form(self._proof, excess - in_the_total, known)
            if rest and (square := evident_form(self._proof, in_the_total, known)):
                return _sum_of([square, rest])
        return None

    def _term_by_term(self, excess: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
        """Each term in the classes that is non-negative is set apart, if what is left stays non-negative."""
        proof, apart, rest = self._proof, [], None
        terms = [proof.prover.in_setting(term) for term in summands(collected(proof, multiplied_out(proof, excess)))]
        varying = [term for term in terms if not term.names.isdisjoint(self._setting.classes)]
        for term in sorted(varying, key=lambda term: -term.size)[:_MOST_TERMS_SET_APART]:
            own = evident_form(proof, term, {})
            if own and (left := evident_form(proof, excess - term, known)):
                excess, rest = excess - term, left
                apart.append(own)
        return rest and _sum_of([rest, *apart])


def _sum_of(parts: Sequence[Evident]) -> Evident:
    terms = [term for part in parts for term in part.terms]
    hypotheses = tuple(hypothesis for part in parts for hypothesis in part.hypotheses)
    return Evident(grouped(terms), hypotheses, tuple(bracket for part in parts for bracket in part.brackets))
