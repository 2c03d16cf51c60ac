"""The names that a proof gives to the sums of classes in a region, and to their initial values, and to the least
and the largest of some rates."""

import re
from collections.abc import Sequence
from itertools import count

from wabah.analysis.proofs.prover import Prover
from wabah.analysis.structure.system import System
from wabah.checker.theorems.invariant_region import Bound
from wabah.model.calculus import transform
from wabah.model.expression import EXTREMES, Expr, members, symbol
from wabah.model.terms import canonical


def names_of_totals(system: System, bounds: Sequence[Bound]) -> dict[Expr, Expr]:
    """A symbol for the total of each bound: a single class itself, the name that the model has for it, or else N.
    Of several, each takes the subscript that its classes share, as N_h does, or else a number."""
    model = system.model
    known = {canonical(total.of()): name for total, name in zip(system.totals, system.levels, strict=True)}
    known |= {canonical(model.expand(value)): name for name, value in reversed(list(model.definitions.items()))}
    taken = {*known.values(), *model.definitions, *model.parameters, *model.states}
    sums = {bound.total: bound.classes for bound in bounds}
    unnamed = [total for total, classes in sums.items() if len(classes) > 1 and canonical(total) not in known]
    names = {total: symbol(known.get(canonical(total), total.name)) for total in sums if total not in unnamed}
    names |= {total: total for total in sums if total.name}
    for total in unnamed:
        subscripts = {name[1:] for name in sums[total]}
        wishes = [f"N{subscripts.pop()}"] if len(subscripts) == 1 else []
        if len(unnamed) == 1:
            wishes.insert(0, "N")
        free = [name for name in wishes if name not in taken]
        name = free[0] if free else next(f"N{k}" for k in count(1) if taken.isdisjoint({f"N{k}", f"N_{k}"}))
        taken.add(name)
        names[total] = symbol(name)
    return names


def at_the_start(total: Expr) -> Expr:
    """N(0), for the symbol N."""
    return symbol(f"{total.name}(0)")


def initial_values(prover: Prover, bounds: Sequence[Bound]) -> dict[str, Expr]:
    """For each constant that stands for the initial value of one of these totals, the symbol N(0)."""
    names = names_of_totals(prover.system, bounds)
    return {bound.limit.name: at_the_start(names[bound.total]) for bound in bounds if bound.limit.name in prover.levels}


class NamedExtremes:
    """A name such as mu_min for each minimum and maximum in these bounds. The `meanings` come in an order in which each
    uses only the names before it."""

    def __init__(self, system: System, bounds: Sequence[Bound]) -> None:
        self._names: dict[str, Expr] = {}
        self.meanings: dict[Expr, Expr] = {}
        self._notation, self._taken = system.notation, set(system.model.definitions)
        for bound in bounds:
            for constant in (*bound.weights, bound.rate, bound.limit):
                self._name_those_in(constant)

    def _name_those_in(self, root: Expr) -> None:
        for node in root.walk(is_opened=lambda node: node.op not in EXTREMES):
            if node.op not in EXTREMES or canonical(node) in self._names:
                continue
            for member in members(node):
                self._name_those_in(member)
            wishes = (self._notation.fresh(f"{_stem(node)}_{node.op}{k if k > 1 else ''}") for k in count(1))
            name = symbol(next(wish for wish in wishes if wish not in self._taken))
            self.meanings[name] = self._notation.abbreviated(self.named(node))
            self._names[canonical(node)] = name
            self._taken.add(name.name)

    def named(self, root: Expr) -> Expr:
        """With those names in it."""
        return transform(root, self._name_of, fold=False) if self._names else root

    def _name_of(self, node: Expr) -> Expr | None:
        if node.op not in EXTREMES:
            return None
        return self._names.get(canonical(self._notation.unabbreviated(node)), self._names.get(canonical(node)))


def _stem(extreme: Expr) -> str:
    """The letter that its members share, as alpha1 and alpha2 do, or else mu for rates and c for their ratios."""
    stems = {re.split(r"[_\d\[]", member.name)[0] for member in members(extreme)}
    if len(stems) == 1 and "" not in stems:
        return stems.pop()
    return "c" if "inv" in extreme.ops else "mu"
