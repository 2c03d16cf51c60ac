"""What follows once L' = 0: which classes are 0 even if their margins are, and how the others come to rest.

At R0 = 1 the margins are 0, and L' = -beta (S0 - S) I, say. If I > 0 then S < S0, because S would fall at S = S0, where
it is at its largest. So L' = 0 still gives I = 0.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping

from wabah.algebra.graphs import strong_components
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Forms
from wabah.checker.complete_solutions import Known, Lift, Product, Slack
from wabah.checker.lasalle import Groups
from wabah.checker.signs import POSITIVE
from wabah.checker.theorems.linear_lyapunov import Strictness, follow
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, symbol


def following(forms: Forms, known: Known) -> Groups:
    """As many classes as come to rest by the lemma of `checker.lasalle`, with the empty ones first."""
    groups = []
    while group := next((own for own in _likely(forms, known) if forms.prover.shows(follow(known, (own,)))), None):
        groups.append(group)
        known = known.resting(group)
    return tuple(groups)


def _likely(forms: Forms, known: Known) -> Iterator[tuple[str, ...]]:
    """A class that only loses, a class on its own that does not grow from 0, or a linear system."""
    setting = known.setting
    left = sorted((name for name in setting.reduced if name not in known.at_rest), key=lambda n: known.state[n] != ZERO)
    rates = {name: forms(known.there(setting.rates[name])) for name in left}
    uses = {
        name: {own for term in rate for atom in term for own in atom.names & {*left}} for name, rate in rates.items()
    }
    for name in left:
        if known.state[name] == ZERO:
            if all(symbol(name) in term and c < 0 for term, c in forms.numbers(rates[name]).items()):
                yield (name,)
        elif uses[name] <= {name} and (() in rates[name] or name in known.positive or known.floors(name)):
            yield (name,)
    for group in strong_components(uses):
        curved = [name for name in group if any(len(term) > 1 or not all(a.name for a in term) for term in rates[name])]
        is_simple = not curved or (len(curved) == 1 and set(group) <= set(known.positive))
        if len(group) > 1 and is_simple and all(uses[name] <= set(group) for name in group):
            yield tuple(sorted(group, key=lambda name: name not in curved))


def strictness(forms: Forms, known: Known, name: str, column: Slack) -> Strictness | None:
    """A product of the column that is positive wherever the class is, by the fewest lifts."""
    for needs in spreading(forms, known, name):
        found = [(lifts, product) for product in column if (lifts := _needed(forms, known, product, needs)) is not None]
        if found:
            lifts, product = min(found, key=lambda pair: len(pair[0]))
            return Strictness(name, product, lifts)
    return None


def spreading(forms: Forms, known: Known, name: str) -> Iterator[dict[Expr, tuple[Lift, ...]]]:
    """What is positive wherever this class is, with the lifts that show it. Each answer goes one lift further."""
    needs: dict[Expr, tuple[Lift, ...]] = {}
    more: dict[Expr, tuple[Lift, ...]] = {symbol(name): ()}
    while more:
        needs = needs | more
        yield needs
        more = {}
        for lift, at_its_limit in _lifts(forms, known):
            is_new = lift.quantity not in needs and lift.quantity not in more
            if is_new and (before := _needed(forms, known, lift.product, needs, at_its_limit)) is not None:
                more[lift.quantity] = (*before, lift)


def _lifts(forms: Forms, known: Known) -> Iterator[tuple[Lift, Collection[Expr]]]:
    """Each with what is positive where its quantity is 0."""
    for bound, slack in known.bounds.items():
        for product in slack:
            yield Lift(bound.room, product), [bound.total]
    for quantity in (*known.region, *map(symbol, known.setting.reduced)):
        if face := known.face(quantity):
            ((name, limit),) = face.items()
            for term, c in forms(substitute(known.setting.rate_of(quantity), known.values)).items():
                is_left = symbol(name) not in term if limit == ZERO else bool({*term} - {symbol(name)})
                if is_left and forms.at_sample(c) > 0:
                    product = tuple(own for own in (forms.written(c), *term) if own != ONE)
                    yield Lift(quantity, product or (ONE,)), [symbol(name)]


def _needed(
    forms: Forms, known: Known, product: Product, needs: Mapping[Expr, tuple[Lift, ...]], given: Iterable[Expr] = ()
) -> tuple[Lift, ...] | None:
    """The lifts after which every factor is positive. None if one is not."""
    setting, lifts = known.setting, list[Lift]()
    for factor in product:
        is_plain = factor.op == "inv" or factor in given or setting.domain().sign(factor) == POSITIVE
        if factor in needs and not is_plain:
            lifts += needs[factor]
        elif not is_plain and not setting.is_constant(factor):
            return None
    constants = [factor for factor in product if setting.is_constant(factor)]
    # A sign that is only assumed must not be made strict for the sake of R0 = 1.
    with forms.prover.supposing((), may_assume=False):
        if not forms.prover.shows(own for c in constants for own in known.has_sign(c, strict=True)):
            return None
    return tuple(dict.fromkeys(lifts))
