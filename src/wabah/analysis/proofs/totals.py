"""The names that a proof gives to the sums of classes in a region, and to their initial values."""

from collections.abc import Sequence
from itertools import count

from wabah.analysis.proofs.prover import Prover
from wabah.analysis.structure.system import System
from wabah.checker.theorems.invariant_region import Bound
from wabah.model.expression import Expr, symbol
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
