"""The conditions of rest over the parameters, and the changes of variable that keep their solution short."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from wabah.algebra.budget import Budget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import length
from wabah.algebra.signs import Signs
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values, parametric_system
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.model.calculus import jacobian, substitute
from wabah.model.expression import ZERO, Expr, add, symbol

LONGEST = 600


@dataclass(frozen=True)
class Rest:
    """`replaced` gives the classes that are no longer unknowns. `r0` is over the parameters and the totals' names."""

    system: System
    signs: Signs
    r0: Expr | None
    equations: tuple[Expr, ...]
    unknowns: tuple[str, ...]
    replaced: Mapping[str, Expr]
    where: Mapping[str, Expr]
    nonzero: tuple[Expr, ...] = ()
    ratios: tuple[str, ...] = ()

    @classmethod
    def of(cls, system: System, signs: Signs, r0: Expr | None, equal_classes: list[list[str]]) -> "Rest":
        merged = {state: symbol(group[0]) for group in equal_classes for state in group[1:]}
        unknowns = tuple(state for state in system.states if state not in merged)
        totals = [total.of() - level for total, level in zip(system.totals, system.general_levels, strict=True)]
        equations = tuple(substitute(e, merged) for e in (*(system.rates[state] for state in unknowns), *totals))
        where = {name: level for name, level in system.levels.items() if level is not None}
        return cls(
            system, signs, r0, equations, unknowns, merged, where if r0 is None else {system.notation.r0: r0, **where}
        )

    def with_force(self, name: str, source: str, flux: Expr) -> "Rest":
        equation = symbol(name) * symbol(source) - substitute(flux, self.replaced)
        return replace(
            self, equations=(*self.equations, equation), unknowns=(*self.unknowns, name), nonzero=(symbol(source),)
        )

    def with_ratios(self) -> "Rest":
        """Classes that are a fixed multiple of the first infected one get a name for that multiple, as in a paper."""
        system = self.system
        base = next(state for state in system.infected if state in self.unknowns)
        rates = dict(zip(self.unknowns, self.equations, strict=False))
        slopes = {state: jacobian([rate], self.unknowns)[0] for state, rate in rates.items() if state != base}
        empty = dict.fromkeys(self.unknowns, ZERO)
        chain = [
            s for s, row in slopes.items() if add(row).names.isdisjoint(empty) and substitute(rates[s], empty) == ZERO
        ]
        while outside := [s for s in chain if not rates[s].names & empty.keys() <= {base, *chain}]:
            chain = [state for state in chain if state not in outside]
        algebra = Field(rates.values(), Budget(0.2), system.model.parameters)
        rows = [dict(zip(self.unknowns, map(algebra, slopes[state]), strict=True)) for state in chain]
        solved = solve([[row[state] for state in chain] for row in rows], [[-row[base]] for row in rows])
        shorten = system.notation.shortener(algebra)
        names = [system.notation.fresh(f"w{i + 1}") for i in range(len(chain))]
        multiples = {state: symbol(name) * symbol(base) for state, name in zip(chain, names, strict=True)}
        kept = [*(rate for state, rate in rates.items() if state not in chain), *self.equations[len(rates) :]]
        return replace(
            self,
            equations=tuple(substitute(equation, multiples) for equation in kept),
            unknowns=tuple(state for state in self.unknowns if state not in chain),
            replaced={state: substitute(value, multiples) for state, value in self.replaced.items()} | multiples,
            where={name: shorten(row[0]) for name, row in zip(names, solved, strict=True)} | dict(self.where),
            ratios=tuple(names),
        )

    def meaning(self, name: str) -> Expr:
        known = {other: value for other, value in self.where.items() if other not in self.system.levels}
        return self.system.notation.unabbreviated(Formula.using(symbol(name), known).expanded())

    def cases(self) -> tuple[Eliminator, list[Case]]:
        """The cases with disease. The force of infection, or else the last infected class, is solved for last."""
        also = add(map(self.meaning, self.where))
        eliminator, start = parametric_system(
            self.system, self.equations, self.unknowns, Budget(0.35), self.nonzero, also
        )
        infected = [state for state in self.system.infected if state in self.unknowns]
        eliminator = replace(
            eliminator, last={eliminator.field.index[(self.unknowns if self.nonzero else infected)[-1]]}
        )
        cases = list(eliminator.cases(start))
        return eliminator, [case for case in cases if any(all_values(eliminator, case)[state] for state in infected)]

    def writer(self, eliminator: Eliminator) -> ThresholdWriter:
        eliminator.field.budget = Budget(0.3)
        return ThresholdWriter(self.system, self.system.notation.shortener(eliminator.field), self.r0, self.signs)

    def state(self, write: ThresholdWriter, values: Mapping[str, Rational]) -> ClosedState | None:
        formulas = {name: write(values[name]) for name in self.unknowns}
        if any(length(formula) > LONGEST for formula in formulas.values()):
            return None
        formulas |= {name: substitute(value, formulas) for name, value in self.replaced.items()}
        return ClosedState({state: formulas[state] for state in self.system.states}, self.where)


def equal_classes(system: System) -> list[list[str]]:
    """The largest groups of classes that stay equal once they are equal, as in identical patches."""
    if len(system.totals) > 1:
        return []
    algebra = Field([*system.rates.values(), *map(symbol, system.states)], Budget(0.1))
    groups = [list(group) for group in (system.infected, system.uninfected) if group]
    while len(groups) < len(system.states):
        merged = {state: symbol(group[0]) for group in groups for state in group}
        finer: dict[tuple[str, Rational], list[str]] = {}
        for state, first in merged.items():
            finer.setdefault((first.name, algebra(substitute(system.rates[state], merged))), []).append(state)
        if len(finer) == len(groups):
            return sorted((group for group in groups if len(group) > 1), key=lambda g: system.states.index(g[0]))
        groups = list(finer.values())
    return []
