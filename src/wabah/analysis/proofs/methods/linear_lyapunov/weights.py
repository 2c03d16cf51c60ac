"""The weights of the linear function, as a paper would choose them and write them.

The search gives the weight 1 to a class that receives infections. If new infections are F = f u^T, so that u . x is the
infectious pressure, then Shuai and van den Driessche (2013) take w = u V^-1 instead, for which

    L' <= (R0 - 1) u . x.

That function is printed if the checker accepts its signs, and its rate term by term, under the same hypotheses.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from wabah.algebra.budget import OverBudget
from wabah.algebra.matrices import solve
from wabah.analysis.proofs.lasalle import find_groups
from wabah.analysis.proofs.methods.linear_lyapunov.terms import at_worst, collected
from wabah.analysis.proofs.pencil import Pencil
from wabah.analysis.proofs.steps import Let
from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.linear_lyapunov import LinearFunction
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add

# In characters. A longer weight gets a name.
_LONGEST_IN_PLACE = 18
_BUDGET_OF_THE_OTHER_FUNCTION = 0.3
_RELATIONS: dict[str, Relation] = {"zero": "=", "nonnegative": ">=", "positive": ">"}


def functions(pencil: Pencil) -> list[LinearFunction]:
    """Those that might be printed, of which the last is the certificate's."""
    found = [pencil.proof.theorem]
    with suppress(OverBudget, ZeroDivisionError):
        if other := _with_weights_of_shuai_and_van_den_driessche(pencil):
            found.insert(0, other)
    return [_without_denominators(pencil, theorem) for theorem in found]


def _without_denominators(pencil: Pencil, theorem: LinearFunction) -> LinearFunction:
    """Scaled by a positive constant, if that leaves its weights short."""
    if not pencil.proof.general:
        return theorem
    scale = pencil.common_factor(list(theorem.weights.values()))
    cleared = [pencil.tidy(weight / scale) for weight in theorem.weights.values()]
    if not pencil.holds(scale, ">") or any(pencil.length(weight) > _LONGEST_IN_PLACE for weight in cleared):
        return theorem
    weights = {name: weight / scale for name, weight in theorem.weights.items()}
    return replace(theorem, weights=weights, margins={name: m / scale for name, m in theorem.margins.items()})


def _with_weights_of_shuai_and_van_den_driessche(pencil: Pencil) -> LinearFunction | None:
    proof = pencil.proof
    theorem, prover, linear = proof.theorem, proof.prover, proof.problem.linear
    if linear is None or len(theorem.weights) == 1 or not proof.general:
        return None
    names = list(theorem.weights)
    kept = [linear.classes.index(name) for name in names]
    matrices = [
        [[substitute(prover.in_setting(matrix[i][j]), theorem.worst) for j in kept] for i in kept]
        for matrix in (linear.new, linear.transitions)
    ]
    rows = [row for row in matrices[0] if any(entry != ZERO for entry in row)]
    if not rows:
        return None
    common = pencil.notation.unabbreviated(pencil.common_factor([entry for entry in rows[0] if entry != ZERO]))
    algebra = pencil.field([common, *(entry for matrix in matrices for row in matrix for entry in row)])
    new, transitions = ([list(map(algebra, row)) for row in matrix] for matrix in matrices)
    pressure = [algebra(entry / common) for entry in rows[0]]
    solved = solve([list(column) for column in zip(*transitions, strict=True)], [[entry] for entry in pressure])
    weights = [row[0] for row in solved]
    gains = [sum((w * row[j] for w, row in zip(weights, new, strict=True)), algebra.zero) for j in range(len(kept))]
    margins = [u - gain for u, gain in zip(pressure, gains, strict=True)]
    if any(gain and not u for u, gain in zip(pressure, gains, strict=True)):
        return None
    written = [
        {
            name: pencil.notation.unabbreviated(pencil.written(value))
            for name, value in zip(names, values, strict=True)
            if value
        }
        for values in (weights, margins)
    ]
    for fact in proof.problem.r0.below[:1]:
        # As multiples of 1 - R0, the margins show their signs at once.
        factors = {name: pencil.tidy(margin / fact.value) for name, margin in written[1].items()}
        if all(pencil.length(factor) < pencil.length(written[1][name]) for name, factor in factors.items()):
            written[1] = {name: pencil.notation.unabbreviated(own) * fact.value for name, own in factors.items()}
    with prover.own_budget(_BUDGET_OF_THE_OTHER_FUNCTION), prover.supposing(proof.certificate.hypotheses, False):
        groups = find_groups(prover, theorem.state, list(written[1]), first=linear.classes)
    if groups is None:
        return None
    other = replace(theorem, weights=written[0], margins=written[1], groups=groups)
    # Its decline is verified as it is printed, which costs far less.
    obligations = [own for own in (*other.argument(), *other.largest_invariant_set()) if own != other.decline()]
    return other if all(pencil.holds(own.target, _RELATIONS[own.sign]) for own in obligations) else None


def named(pencil: Pencil, weights: Mapping[str, Expr]) -> tuple[dict[str, Expr], list[Let]]:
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
    by_others = _by_the_others(pencil, shown, meanings)
    definitions = []
    while left:
        ready = [name for name in left.values() if name in by_others and by_others[name].names.isdisjoint(left)]
        name = ready[-1] if ready else min(left.values(), key=lambda other: pencil.length(values[other]))
        value = pencil.shortest(by_others[name], values[name]) if ready else values[name]
        if pencil.number(value, shown[name]) == value:
            definitions.append(pencil.let(shown[name], value))
        del left[shown[name].name]
    return shown, definitions


def _by_the_others(pencil: Pencil, shown: Mapping[str, Expr], meanings: Mapping[str, Expr]) -> dict[str, Expr]:
    """Each named weight, solved for from the coefficient of its class in L', or from the constant part of that."""
    found = {}
    for name, coefficients in (collected(pencil, shown) or {}).items():
        if shown.get(name, ONE) == ONE:
            continue
        forms = []
        at_its_worst = add(c * at_worst(pencil, shape) for shape, c in coefficients.items())
        for coefficient in (coefficients.get(ONE, ZERO), at_its_worst):
            slope = derivative(coefficient, shown[name].name)
            if not pencil.is_zero(slope):
                value = pencil.meaning(substitute(coefficient, meanings))
                forms.append(pencil.tidy((value - substitute(coefficient, {shown[name].name: ZERO})) / slope))
        if forms:
            found[name] = pencil.shortest(*forms)
    return found
