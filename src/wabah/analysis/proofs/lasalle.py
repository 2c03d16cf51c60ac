"""The order in which the classes are shown to be at rest on the largest invariant set."""

from collections.abc import Mapping, Sequence

from wabah.algebra.graphs import strong_components
from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.lyapunov import Chain, settling
from wabah.model.calculus import substitute
from wabah.model.expression import Expr


def find_chain(shop: Workshop, state: Mapping[str, Expr], start: Sequence[str]) -> Chain | None:
    setting, known, chain = shop.setting, list(start), []
    while left := [name for name in setting.reduced if name not in known]:
        rates = {name: substitute(setting.reduced[name], {other: state[other] for other in known}) for name in left}
        groups = strong_components({name: rates[name].names & set(left) for name in left})
        options = dict.fromkeys([*((name,) for name in left), *map(tuple, groups)])
        group = next((group for group in options if shop.shows(settling(setting, state, known, group))), None)
        if group is None:
            return None
        chain.append(group)
        known += group
    return tuple(chain)
