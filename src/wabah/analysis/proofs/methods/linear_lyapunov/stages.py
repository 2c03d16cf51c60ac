"""The search for the stages: for each block of infected classes in turn, its bounds and its linear function."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from wabah.algebra.graphs import strong_components
from wabah.algebra.rational import Rational
from wabah.analysis.proofs.methods.linear_lyapunov import bounds, weights
from wabah.analysis.proofs.methods.linear_lyapunov.ceilings import Ceilings, Matrix, Parts, WorstCase, jointly, parts_of
from wabah.analysis.proofs.methods.linear_lyapunov.efforts import Effort, eventual_bounds
from wabah.analysis.proofs.methods.linear_lyapunov.endings import following, strictness
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Forms
from wabah.analysis.proofs.methods.linear_lyapunov.logistic import persisting
from wabah.analysis.proofs.methods.linear_lyapunov.programs import Rooms, has_signs
from wabah.analysis.proofs.problem import Problem
from wabah.checker.complete_solutions import Known, Product
from wabah.checker.signs import Fact
from wabah.checker.theorems.linear_lyapunov import Decline, Stage, Strictness
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, symbol

_MOST_WORST_CASES = 3


class Search:
    """The prover's hypotheses grow as it goes. If it `may_be_stricter`, a block may get a threshold of its own."""

    def __init__(self, problem: Problem, forms: Forms, effort: Effort, may_assume: bool, may_be_stricter: bool) -> None:
        assert problem.linear is not None
        self._problem, self._forms, self._linear = problem, forms, problem.linear
        self._effort, self._may_assume, self._may_be_stricter = effort, may_assume, may_be_stricter

    def stages(self, known: Known) -> list[Stage] | None:
        found: list[Stage] = []
        while not set(known.at_rest) >= known.setting.reduced.keys():
            more = next(filter(None, (self._of_a_block(known, block) for block in self._blocks(known))), None)
            if not more and not any(self._blocks(known)):
                more = persisting(self._forms, known)
            if not more:
                return None
            for stage in more:
                found.append(stage)
                known = stage.after(known)
        return found

    def _blocks(self, known: Known) -> Iterator[list[str]]:
        """The first block that no other feeds, and then all the infected classes that are left."""
        left = [name for name in self._linear.classes if name not in known.at_rest]
        at_rest = self._at_rest(known, left)
        fed_by = {i: [j for j in left if at_rest[j][i]] for i in left}
        sources = [block for block in strong_components(fed_by) if all({*fed_by[i]} <= {*block} for i in block)]
        yield from sources[: 1 + self._problem.at_values]
        if left and left != sources[0] and (self._problem.at_values or not self._parts(known, sources[0])):
            yield left

    def _parts(self, known: Known, block: Sequence[str]) -> Parts | None:
        return parts_of(self._forms, Rooms(self._forms, known), block, self._effort == Effort.TERM_BY_TERM)

    def _at_rest(self, known: Known, block: Sequence[str]) -> Matrix:
        """The Jacobian at the disease-free state."""
        rates, field = known.setting.rates, self._forms.field
        return {j: {i: field(substitute(derivative(rates[i], j), known.state)) for i in block} for j in block}

    # One block

    def _of_a_block(self, known: Known, block: Sequence[str]) -> list[Stage] | None:
        parts = self._parts(known, block)
        if parts is None:
            return None
        new, bounded = eventual_bounds(self._problem, self._forms, known, parts, self._effort), known
        for stage in new:
            bounded = stage.after(bounded)
        if self._effort == Effort.BEST and self._problem.at_values:
            parts = jointly(self._forms, parts)
        ceilings = Ceilings(self._forms, Rooms(self._forms, bounded), block, parts, self._effort == Effort.BEST)
        declines = self._at_the_values if self._problem.at_values else self._for_all_parameters
        for decline in declines(bounded, block, ceilings):
            kept, before = bounds.pruned(new, decline.slacks.values()), known
            for stage in kept:
                before = stage.after(before)
            if whole := self._with_its_ending(before, decline):
                return [*kept, whole]
        return None

    def _at_the_values(self, known: Known, block: Sequence[str], ceilings: Ceilings) -> Iterator[Decline]:
        forms = self._forms
        if found := weights.at_the_sample(forms, ceilings, self._at_rest(known, block)):
            margins = weights.margins(forms, found[1].matrix, found[0])
            yield self._decline(found[0], {name: (forms.written(m),) for name, m in margins.items()}, found[1])

    def _decline(self, chosen: dict[str, Rational], margins: dict[str, Product], worst: WorstCase) -> Decline:
        written = {name: self._forms.written(weight) for name, weight in chosen.items() if weight}
        return Decline(written, worst.shares, margins, worst.slacks(chosen))

    def _for_all_parameters(self, known: Known, block: Sequence[str], ceilings: Ceilings) -> Iterator[Decline]:
        """The weights depend on the worst case, and that on the weights, so they are found by turns."""
        forms, linear, at_rest = self._forms, self._linear, self._at_rest(known, block)
        place = linear.classes.index
        receiving = [name for name in block if place(name) in linear.receiving]
        matrix = at_rest
        for _ in range(_MOST_WORST_CASES):
            later, transitions = None, self._transitions(known, block, is_at_rest=matrix == at_rest)
            for own in weights.for_all_parameters(forms, matrix, transitions, receiving):
                numbers = {name: abs(forms.at_sample(weight)) for name, weight in own.weights.items()}
                worst = ceilings.worst_case(numbers)
                if worst is None:
                    return
                if weights.margins(forms, worst.matrix, own.weights) != weights.margins(forms, matrix, own.weights):
                    later = later or worst.matrix
                    continue
                margins = self._margins(own, is_at_rest=matrix == at_rest)
                with forms.prover.supposing(self._problem.r0.below if matrix == at_rest else (), self._may_assume):
                    is_shown = margins and all(has_signs(forms, solution) for solution in worst.solutions(own.weights))
                if margins and is_shown:
                    yield self._decline(own.weights, margins, worst)
            if later is None or not self._may_be_stricter:
                return
            matrix = later

    def _transitions(self, known: Known, block: Sequence[str], is_at_rest: bool) -> Matrix:
        """V at the disease-free state. For another worst case, only its linear terms, since limited treatment, say,
        cannot then be counted on."""
        forms, linear, found = self._forms, self._linear, dict[str, dict[str, Rational]]()
        for j, i in product(block, repeat=2):
            row, column = linear.classes.index(i), linear.classes.index(j)
            entry = forms.field(substitute(forms.prover.in_setting(linear.transitions[row][column]), known.state))
            if not is_at_rest:
                entry = min(entry, -forms(known.setting.rates[i]).get((symbol(j),), forms.zero), key=forms.at_sample)
            found.setdefault(j, {})[i] = entry
        return found

    def _margins(self, own: weights.Weights, is_at_rest: bool) -> dict[str, Product] | None:
        """As multiples of 1 - R0, or of one of its branches, or of 1 - R for another threshold R."""
        forms = self._forms
        gap = forms.one if own.threshold is None else forms.one - own.threshold
        found: dict[str, Product] = {}
        for name, factor in own.factors.items():
            gaps = [fact.value for fact in self._problem.r0.below] if is_at_rest else []
            options = [(factor * gap / forms.field(value), (value,)) for value in gaps] + [(factor * gap, ())]
            for multiple, rest in sorted(options, key=lambda option: len(option[0])):
                with forms.prover.supposing(self._problem.r0.below if rest else (), may_assume=False):
                    if forms.has_sign(multiple, strict=True):
                        found[name] = (forms.written(multiple), *rest)
                        break
        if len(found) == len(own.factors):
            return found
        if own.threshold is None or not self._may_be_stricter or not _may_be_positive(gap):
            return None
        value = ONE - forms.written(own.threshold)
        return {name: (forms.written(factor), value) for name, factor in own.factors.items()}

    def _with_its_ending(self, known: Known, decline: Decline) -> Decline | None:
        """For R0 <= 1 if that can be, with as few classes as need an argument. Otherwise for R0 < 1."""
        forms, prover = self._forms, self._forms.prover
        gaps = list(dict.fromkeys(own[1] for own in decline.margins.values() if len(own) > 1))
        plain = [Strictness(name, own) for name, own in decline.margins.items()]
        options = [(plain, True)]
        if gaps:
            strict = [own for name in decline.slacks if (own := strictness(forms, known, name, decline.slacks[name]))]
            strict += [own for own in plain if len(own.product) == 1]
            strict.sort(key=lambda own: len(own.lifts))
            options = [*((strict[:k], False) for k in range(1, len(strict) + 1)), *options]
        for strict, is_below in options:
            with prover.supposing((), may_assume=False):
                groups = following(forms, known.resting(own.name for own in strict))
            whole = replace(decline, strict=tuple(strict), groups=groups)
            if not _covers(whole.after(known), decline):
                continue
            facts = [Fact(gap, is_below) for gap in gaps]
            if any(self._problem.r0.relation(fact) for fact in facts):
                facts += self._problem.r0.below if is_below else self._problem.r0.at_most
            if prover.shows_supposing(facts, whole.obligations(known)):
                return whole
        return None


def _covers(known: Known, decline: Decline) -> bool:
    return set(known.at_rest) >= decline.weights.keys() or set(known.at_rest) >= known.setting.reduced.keys()


def _may_be_positive(value: Rational) -> bool:
    return any(c > 0 for c in (value.above * value.below).coeffs())
