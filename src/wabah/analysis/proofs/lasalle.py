"""The last step of LaSalle's principle: the order in which the classes come to rest where V' = 0, and its wording.

The lemma that is applied to each group of classes is in `checker.lasalle`.
"""

from collections.abc import Sequence

from wabah.algebra.graphs import strong_components
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.steps import Abridged, Factor, Formula, Sentence, deviation, equal, listed, rate_of, times
from wabah.checker.lasalle import Groups, comes_to_rest, rate_with, restoring_rate
from wabah.checker.setting import State
from wabah.model.expression import symbol

_CONCLUSION = (
    "So the largest invariant set there is the equilibrium alone, and by LaSalle's invariance principle it "
    "attracts these solutions."
)


def find_groups(prover: Prover, state: State, at_rest: Sequence[str]) -> Groups | None:
    """Each time, a single class is tried first, and then a set of classes whose rates depend on each other."""
    setting, known, groups = prover.setting, list(at_rest), []
    while left := [name for name in setting.reduced if name not in known]:
        depends_on = {name: rate_with(setting, state, known, name).names & set(left) for name in left}
        options = dict.fromkeys([*((name,) for name in left), *map(tuple, strong_components(depends_on))])
        group = next((group for group in options if prover.shows(comes_to_rest(setting, state, known, group))), None)
        if group is None:
            return None
        groups.append(group)
        known += group
    return tuple(groups)


def lasalle_sentences(
    proof: Proof, state: State, at_rest: Sequence[str], groups: Groups, with_stars: bool = False
) -> Sentence:
    """`with_stars`, the rate of a single class is written as -p (x - x*)."""
    setting, known = proof.theorem.setting, list(at_rest)
    sentences: Sentence = []
    for group in groups:
        rates: list[Formula]
        if with_stars and len(group) == 1:
            p = proof.short(restoring_rate(setting, state, known, group[0]))
            rates = [times(Factor(p), deviation(group), sign="-")]
        else:
            rates = [Abridged(proof.brief(rate_with(setting, state, known, name))) for name in group]
        equations = [equal(rate_of(symbol(name)), rate) for name, rate in zip(group, rates, strict=True)]
        sentences += [" Then ", *listed(equations), ", whose only solution that is bounded for all time is at rest."]
        known += group
    return [*sentences, " " + _CONCLUSION]
