"""A population with logistic growth, once the infection is gone. Its extinction is an equilibrium too, which repels.

With one stage of life, Z is the class itself, or its population if the infected give birth too. With several stages,
such as larvae and adult mosquitoes, let J be their Jacobian matrix at 0. The weights w with w J = -det(-J) (1, ..., 1)
make Z' a positive multiple of the total near 0, if more are born than die.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from wabah.algebra.graphs import strong_components
from wabah.algebra.matrices import determinant, solve
from wabah.analysis.proofs.methods.linear_lyapunov.endings import following, spreading
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Forms, combined
from wabah.analysis.proofs.methods.linear_lyapunov.programs import Column, as_slack, has_signs
from wabah.checker.complete_solutions import Known, Lift
from wabah.checker.theorems.linear_lyapunov import Floor, Persists, Stage
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol


def persisting(forms: Forms, known: Known) -> list[Stage] | None:
    rates = {name: known.there(rate) for name, rate in known.setting.reduced.items() if name not in known.at_rest}
    for group in strong_components({name: rate.names & rates.keys() for name, rate in rates.items()}):
        if any(forms(substitute(rates[name], dict.fromkeys(group, ZERO))) for name in group):
            continue
        lifts = {name: _filling(forms, known, name, group) for name in group}
        for weights in _sums(forms, known, group):
            stage = Persists(group[-1], weights, lifts)
            stage = replace(stage, groups=following(forms, stage.knowing(known)))
            # With standard incidence the rates may be undefined where Z = 0.
            with suppress(ZeroDivisionError):
                if stage.groups and forms.prover.shows(stage.obligations(known)):
                    return [stage]
    return None


def _filling(forms: Forms, known: Known, name: str, group: Sequence[str]) -> tuple[Lift, ...]:
    *_, needs = spreading(forms, known, name)
    return tuple(dict.fromkeys(lift for other in group for lift in needs.get(symbol(other), ())))


def _sums(forms: Forms, known: Known, group: Sequence[str]) -> Iterator[dict[str, Expr]]:
    """The group alone, and then with the infected classes that give birth, which count as one of its classes does."""
    rates, weights = known.setting.reduced, {group[0]: ONE}
    origin = known.values | dict.fromkeys(group, ZERO)

    def slope(name: str, other: str) -> Expr:
        return substitute(derivative(rates[name], other), origin)

    if len(group) > 1:
        columns = [[-forms.field(slope(i, j)) for i in group] for j in group]
        solved = solve(columns, [[determinant(columns)] for _ in group])
        weights = {name: forms.written(row[0]) for name, row in zip(group, solved, strict=True)}
    yield weights
    empty = [name for name, value in known.values.items() if value == ZERO]
    mothers = [name for name in empty if any(forms.field(slope(own, name)) for own in group)]
    for adult in group if mothers else ():
        yield weights | dict.fromkeys(mothers, weights[adult])


def logistic_floor(forms: Forms, known: Known, classes: Sequence[str]) -> Persists | None:
    """Z >= K for a population Z whose deaths rise with its size, so that Z' >= c Z (K - Z)."""
    first = next((name for name in classes if known.state[name] != ZERO and name not in known.at_rest), None)
    if first is None or not known.setting.reduced.keys() >= set(classes):
        return None
    total = forms(known.there(add(map(symbol, classes))))
    change = forms(known.there(add(known.setting.reduced[name] for name in classes)))
    crowding = -change.get((symbol(first),) * 2, forms.zero)
    if () in change or () in total or forms.at_sample(crowding) <= 0:
        return None
    growth = min((change.get(term, forms.zero) for term in total), key=forms.at_sample)
    rest = combined([(forms.one, change), (-growth, total), (crowding, forms.times(total, total))])
    solution = {Column({}, term): c for term, c in rest.items()}
    if forms.at_sample(growth) <= 0 or not has_signs(forms, solution):
        return None
    floor = Floor(forms.written(crowding), forms.written(growth / crowding), as_slack(forms, solution))
    stage = Persists(first, dict.fromkeys(classes, ONE), {}, floor=floor)
    return stage if forms.prover.shows(stage.obligations(known)) else None
