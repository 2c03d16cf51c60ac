"""Exclusion by the ratio J^p/I of an absent strain to the one that is present: its exponent, and the steps."""

from collections.abc import Sequence
from typing import NamedTuple

from wabah.analysis.proofs.evident import using
from wabah.analysis.proofs.methods.exclusion.working import Working
from wabah.analysis.proofs.methods.volterra_lyapunov.ending import boundedness
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Chain, Step, Where, chain, display, grouped, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.checker.theorems.exclusion import Outgrown
from wabah.messages import Message, listing, message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol
from wabah.model.terms import vanishes


class Race(NamedTuple):
    """p J'/J - I'/I <= -m, where I is the `winner`, for each class J that has a power p and a margin m."""

    winner: str
    powers: dict[str, Expr]
    margins: dict[str, Expr]


def find_race(problem: Problem, absent: Sequence[str]) -> Race | None:
    """Each power cancels the slopes of the two growths in the class on which the winner feeds."""
    prover, setting, infected = problem.prover, problem.prover.setting, problem.system.infected
    rates = {name: setting.with_totals_at_their_levels(setting.rates[name]) for name in infected}
    assert problem.state is not None
    present = [name for name in infected if name not in absent]
    losers = [name for name in absent if name in infected and vanishes(rates[name], {name})]
    if len(present) != 1 or not losers:
        return None
    winner, uninfected = present[0], {name: problem.state[name] for name in problem.system.uninfected}

    def growth(name: str) -> Expr:
        """Per head, when few are infected."""
        return substitute(derivative(rates[name], name), dict.fromkeys(infected, ZERO))

    def slope(name: str) -> Expr:
        return substitute(derivative(growth(name), source), uninfected)

    source = next((name for name in uninfected if all(name in growth(own).names for own in (winner, *losers))), "")
    if not source:
        return None
    powers = {name: prover.simplified(slope(winner) / slope(name)) for name in losers}
    leads = {name: substitute(growth(winner) - power * growth(name), uninfected) for name, power in powers.items()}
    return Race(winner, powers, {name: prover.simplified(lead) for name, lead in leads.items()})


class ByRatios(Working[Outgrown]):
    def steps(self) -> list[Step]:
        on_the_face = self._on_the_face()
        return [*on_the_face, *run_on(self._dying_out()), *run_on(self._attraction())]

    def _falling_behind(self, name: str) -> Chain:
        theorem, pencil = self._theorem, self._pencil
        winner, power = theorem.winner, pencil.tidy(theorem.powers[name])
        own, other = (pencil.tidy(pencil.rate(each) / symbol(each)) for each in (name, winner))
        least = -self._margin(name, ONE)
        in_full = grouped([times(power, own), -other])
        sides: list[tuple[Relation, Expr]] = [
            ("=", in_full),
            ("=" if pencil.holds(in_full, "=", least) else "<=", least),
        ]
        where = Where([*self._domain.conditions, Hypothesis(symbol(name), ">", ZERO)])
        left = grouped([times(power, rate(name) / symbol(name)), -rate(winner) / symbol(winner)])
        return chain(left, *sides, ("<", ZERO), where=where)

    def _dying_out(self) -> list[Step | None]:
        theorem, pencil = self._theorem, self._pencil
        winner, others = symbol(theorem.winner), [name for group in theorem.groups for name in group]
        ratios = [symbol(name) ** pencil.tidy(theorem.powers[name]) / winner for name in theorem.margins]
        following = (
            message(
                "So, by {equations}, does {classes}, which is lost at a positive rate and has no other source.",
                equations=pencil.equations(others),
                classes=_each([symbol(name) for name in others]),
            )
            if others
            else None
        )
        return [
            message(
                "Now drop the condition on {absent}. Wherever these quotients are defined, {equations} give",
                absent=listing(map(symbol, theorem.absent)),
                equations=pencil.equations([theorem.winner, *theorem.margins]),
            ),
            display(*map(self._falling_behind, theorem.margins)),
            using(self._hypotheses()),
            *boundedness(pencil, self._face.function),
            message(
                "Since {ratios} falls exponentially, {classes} therefore tends to 0 exponentially.",
                ratios=_each(ratios),
                classes=_each([symbol(name) for name in theorem.margins]),
            ),
            following,
        ]

    def _attraction(self) -> list[Step | None]:
        theorem, pencil, function = self._theorem, self._pencil, self._face.function
        disturbed = [name for name in theorem.positive_classes if self._terms_of_the_absent(name) != ZERO]
        reasons = [
            message("The class {name} stays away from 0, since its rate there is positive.", name=symbol(name))
            if name in theorem.fed
            else message(
                "What is divided by {name} here either has it as a factor, or is not positive.", name=symbol(name)
            )
            for name in disturbed
        ]
        return [
            message(
                "With {decline} for the expression that was found for {rate}, the terms that were left out give",
                decline=self._decline,
                rate=rate(function),
            ),
            display(
                chain(rate(function), ("=", grouped([self._decline, *self._terms_off_the_face()])), where=self._domain)
            ),
            *reasons,
            message(
                "So {rate} is at most a constant times {absent}, which has a finite integral. Hence {function} stays "
                "bounded, and tends to a limit. On the limit set of the solution, {function} is then constant and "
                "{zero}, so by the first part that set is {point}.",
                rate=rate(function),
                absent=add(map(symbol, theorem.absent)),
                function=function,
                zero=Hypothesis(add(map(symbol, theorem.absent)), "=", ZERO),
                point=pencil.point,
            ),
            message(
                "Lastly, from a start near {point} that integral is small, and so {function} stays small. So solutions "
                "that start ever closer to {point}, and yet reach a fixed distance from it, would have as a limit "
                "another bounded solution on which {function} is 0 throughout. By the first part there is none, and "
                "{point} is stable.",
                point=pencil.point,
                function=function,
            ),
        ]


def _each(names: Sequence[Expr]) -> Message:
    return message("each of {names}", names=listing(names)) if len(names) > 1 else listing(names)
