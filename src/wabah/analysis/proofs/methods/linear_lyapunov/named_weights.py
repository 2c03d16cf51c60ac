"""The weights of a linear function, as a paper would write them."""

from collections.abc import Mapping
from dataclasses import replace

from wabah.analysis.proofs.methods.linear_lyapunov.terms import at_rest, collected
from wabah.analysis.proofs.pencil import Pencil
from wabah.analysis.proofs.steps import Let
from wabah.analysis.structure.letters import Role
from wabah.checker.complete_solutions import Product
from wabah.checker.setting import State
from wabah.checker.theorems.linear_lyapunov import Decline
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add

# In characters. A longer weight gets a name.
_LONGEST_IN_PLACE = 18
_LONGEST_CLEARED = 60


def without_denominators(pencil: Pencil, stage: Decline) -> Decline:
    """Scaled by a positive constant, if that leaves its weights short."""
    if not pencil.proof.general or any(pencil.length(weight) > _LONGEST_CLEARED for weight in stage.weights.values()):
        return stage
    scale = pencil.common_factor(list(stage.weights.values()))
    cleared = [pencil.tidy(weight / scale) for weight in stage.weights.values()]
    if not pencil.holds(scale, ">") or any(pencil.length(weight) > _LONGEST_IN_PLACE for weight in cleared):
        return stage

    def scaled(product: Product) -> Product:
        first, *rest = product if pencil.setting.is_constant(product[0]) else (ONE, *product)
        return pencil.notation.unabbreviated(pencil.tidy(first / scale)), *rest

    return replace(
        stage,
        weights={name: weight / scale for name, weight in stage.weights.items()},
        margins={name: scaled(product) for name, product in stage.margins.items()},
        slacks={name: tuple(map(scaled, slack)) for name, slack in stage.slacks.items()},
        strict=tuple(replace(own, product=scaled(own.product)) for own in stage.strict),
    )


def named(pencil: Pencil, weights: Mapping[str, Expr], known: State) -> tuple[dict[str, Expr], list[Let]]:
    """Each weight as it stands in L, and the definitions of those that are too long to stand there.

    A weight is defined by the others where that is shorter, which shows at once what the coefficient of its class in
    L' comes to.
    """
    values = {name: pencil.oriented(pencil.tidy(weight)) for name, weight in weights.items()}
    if all(pencil.length(value) <= _LONGEST_IN_PLACE for value in values.values()):
        return values, []
    shown = {
        name: value if value == ONE else pencil.proof.letter(Role.LYAPUNOV_WEIGHT, name)
        for name, value in values.items()
    }
    left = {shown[name].name: name for name in values if shown[name] != ONE}
    meanings = {letter: values[name] for letter, name in left.items()}
    by_others = _by_the_others(pencil, shown, meanings, known)
    definitions = []
    while left:
        ready = [name for name in left.values() if name in by_others and by_others[name].names.isdisjoint(left)]
        name = ready[-1] if ready else min(left.values(), key=lambda other: pencil.length(values[other]))
        value = pencil.shortest(by_others[name], values[name]) if ready else values[name]
        if pencil.number(value, shown[name]) == value:
            definitions.append(pencil.let(shown[name], value))
        del left[shown[name].name]
    return shown, definitions


def _by_the_others(
    pencil: Pencil, shown: Mapping[str, Expr], meanings: Mapping[str, Expr], known: State
) -> dict[str, Expr]:
    """Each named weight, solved for from the coefficient of its class in L', or from the constant part of that."""
    found = {}
    for name, coefficients in (collected(pencil, shown, known) or {}).items():
        if shown.get(name, ONE) == ONE:
            continue
        forms = []
        at_its_worst = add(c * at_rest(pencil, shape) for shape, c in coefficients.items())
        for coefficient in (coefficients.get(ONE, ZERO), at_its_worst):
            slope = derivative(coefficient, shown[name].name)
            if not pencil.is_zero(slope):
                value = pencil.meaning(substitute(coefficient, meanings))
                forms.append(pencil.tidy((value - substitute(coefficient, {shown[name].name: ZERO})) / slope))
        if forms:
            found[name] = pencil.shortest(*forms)
    return found
