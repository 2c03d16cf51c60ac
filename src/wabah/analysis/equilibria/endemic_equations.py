"""The equations of the states with disease, and the changes of variable that keep their solution short.

The equations are f(x) = 0 and, for each conserved total, its value. The changes are those that a paper makes by hand:

- Classes that are equal by symmetry share one unknown.
- Classes y whose equations are linear in themselves and in the first infected class z, as A y + b z = 0, are the
  multiples y = w z with w = -A^-1 b. The ratios get the names w1, w2, ..., which hide their formulas from the algebra.
- The force of infection becomes one more unknown, by lambda S = the new infections of S. Given lambda the other
  equations are mostly linear, and eliminating the classes leaves one polynomial in it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from wabah.algebra.budget import Budget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import length
from wabah.algebra.signs import Signs
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values, parametric_system
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.status import Formula
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.system import System
from wabah.model.calculus import jacobian, substitute
from wabah.model.expression import ZERO, Expr, add, symbol

LONGEST_FORMULA = 600


@dataclass(frozen=True)
class Force:
    """A force of infection: `name` times the class `source` is the `incidence`."""

    name: str
    source: str
    incidence: Expr


@dataclass(frozen=True)
class EndemicEquations:
    system: System
    signs: Signs
    # Over the parameters and the names of the totals.
    r0: Expr | None
    # The rate of each class among the unknowns, in their order, then the totals, then the force of infection.
    equations: tuple[Expr, ...]
    unknowns: tuple[str, ...]
    # The other classes, in terms of the unknowns.
    replaced: Mapping[str, Expr]
    # The definitions of the names that a solution may use: the ratios, R0 and the totals.
    where: Mapping[str, Expr]
    ratios: tuple[str, ...] = ()
    force: Force | None = None

    @classmethod
    def of(cls, system: System, signs: Signs, r0: Expr | None, equal_classes: list[list[str]]) -> Self:
        merged = {state: symbol(group[0]) for group in equal_classes for state in group[1:]}
        unknowns = tuple(state for state in system.states if state not in merged)
        rates = [system.rates[state] for state in unknowns]
        totals = [total.of() - level for total, level in zip(system.totals, system.general_levels, strict=True)]
        equations = tuple(substitute(equation, merged) for equation in (*rates, *totals))
        where = {name: level for name, level in system.levels.items() if level is not None}
        if r0 is not None:
            where = {system.notation.r0: r0, **where}
        return cls(system, signs, r0, equations, unknowns, merged, where)

    def with_force(self, force: Force) -> Self:
        definition = symbol(force.name) * symbol(force.source) - substitute(force.incidence, self.replaced)
        return replace(
            self, equations=(*self.equations, definition), unknowns=(*self.unknowns, force.name), force=force
        )

    def with_ratios(self) -> Self:
        """With y = w z for the classes y that are multiples of the first infected class z."""
        base = next(state for state in self.system.infected if state in self.unknowns)
        rates = dict(zip(self.unknowns, self.equations, strict=False))
        ratios = _ratios_to(base, rates, self.system)
        names = {state: self.system.notation.letter(Role.RATIO_OF_CLASSES, i) for i, state in enumerate(ratios, 1)}
        multiples = {state: symbol(names[state]) * symbol(base) for state in ratios}
        other_rates = [rate for state, rate in rates.items() if state not in ratios]
        totals = self.equations[len(rates) :]
        return replace(
            self,
            equations=tuple(substitute(equation, multiples) for equation in (*other_rates, *totals)),
            unknowns=tuple(state for state in self.unknowns if state not in ratios),
            replaced={state: substitute(value, multiples) for state, value in self.replaced.items()} | multiples,
            where={names[state]: ratio for state, ratio in ratios.items()} | dict(self.where),
            ratios=tuple(names.values()),
        )

    def meaning(self, name: str) -> Expr:
        """What a name in `where` is over the parameters. A conserved total stays a name."""
        known = {other: value for other, value in self.where.items() if other not in self.system.levels}
        return self.system.notation.unabbreviated(Formula.using(symbol(name), known).expanded())

    def cases(self) -> tuple[Eliminator, list[Case]]:
        """The cases with disease. The force of infection, or else the last infected class, is solved for last."""
        infected = [state for state in self.system.infected if state in self.unknowns]
        if self.force:
            last, nonzero = self.force.name, [symbol(self.force.source)]
        else:
            last, nonzero = infected[-1], []
        # The field needs a variable for every name in these definitions.
        definitions = add(map(self.meaning, self.where))
        eliminator, start = parametric_system(
            self.system, self.equations, self.unknowns, Budget(0.35), nonzero, also=[definitions]
        )
        eliminator = replace(eliminator, last={eliminator.field.index[last]})
        with_disease = []
        for case in eliminator.cases(start):
            values = all_values(eliminator, case)
            if any(values[state] for state in infected):
                with_disease.append(case)
        return eliminator, with_disease

    def writer(self, eliminator: Eliminator) -> ThresholdWriter:
        """For the solutions that this eliminator found. It gives their field a fresh budget."""
        eliminator.field.budget = Budget(0.3)
        return ThresholdWriter(self.system, self.system.notation.shortener(eliminator.field), self.r0, self.signs)

    def state(self, write: ThresholdWriter, values: Mapping[str, Rational]) -> ClosedState | None:
        """The formulas of all classes, from the values of the unknowns. None if one is too long to print."""
        formulas = {name: write(values[name]) for name in self.unknowns}
        if any(length(formula) > LONGEST_FORMULA for formula in formulas.values()):
            return None
        formulas |= {name: substitute(value, formulas) for name, value in self.replaced.items()}
        return ClosedState({state: formulas[state] for state in self.system.states}, self.where)


def _ratios_to(base: str, rates: Mapping[str, Expr], system: System) -> dict[str, Expr]:
    """w = -A^-1 b, by class, for the largest set of classes y whose rates are A y + b z, with z the `base`."""
    unknowns = list(rates)
    gradients = {state: jacobian([rate], unknowns)[0] for state, rate in rates.items() if state != base}
    linear = [state for state, gradient in gradients.items() if _is_linear_form(rates[state], gradient, unknowns)]
    classes = _depending_only_on(base, linear, rates)
    algebra = Field(rates.values(), Budget(0.2), system.model.parameters)
    rows = [dict(zip(unknowns, map(algebra, gradients[state]), strict=True)) for state in classes]
    a = [[row[state] for state in classes] for row in rows]
    minus_b = [[-row[base]] for row in rows]
    w = solve(a, minus_b)
    shorten = system.notation.shortener(algebra)
    return {state: shorten(row[0]) for state, row in zip(classes, w, strict=True)}


def _is_linear_form(rate: Expr, gradient: Sequence[Expr], unknowns: Sequence[str]) -> bool:
    """Whether its gradient is constant, and it vanishes at the origin."""
    return add(gradient).names.isdisjoint(unknowns) and substitute(rate, dict.fromkeys(unknowns, ZERO)) == ZERO


def _depending_only_on(base: str, classes: list[str], rates: Mapping[str, Expr]) -> list[str]:
    """The largest part of these classes whose rates use no unknown but each other and the `base`."""
    while True:
        others = rates.keys() - {base, *classes}
        kept = [state for state in classes if rates[state].names.isdisjoint(others)]
        if kept == classes:
            return kept
        classes = kept
