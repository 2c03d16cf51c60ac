"""What the strains' own numbers say of the parameters, for a theorem on a state where some strains are absent.

The state of one strain exists if its number R_1 is above 1, and an absent strain cannot invade if its invasion number
is below 1. With mass action and one susceptible class that number is R_2/R_1, so the condition reads R_1 > R_2.
"""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.proofs.problem import NamedNumber, R0Facts
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.reproduction.strains import Strain
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.arithmetic import is_zero
from wabah.checker.signs import Fact
from wabah.model.expression import ONE, Expr, symbol

# In characters.
_LONGEST_FORMULA = 200


def in_the_strains_numbers(
    facts: R0Facts, prover: Prover, strains: Sequence[Strain], form: ClosedState, invasions: Sequence[Strain]
) -> R0Facts:
    """With the conditions for this state to exist, and to keep the absent strains out, as far as they have formulas."""
    letter = _letter(prover)
    numbers = {
        strain.classes: NamedNumber(symbol(f"{letter}_{k}"), strain.formula, strain.classes)
        for k, strain in enumerate(strains, 1)
        if strain.formula and _is_usable(strain.formula)
    }
    present = [strain.classes for strain in strains if form.support.issuperset(strain.classes)]
    resident = numbers.get(present[0]) if len(present) == 1 else None

    def value(number: NamedNumber) -> Expr:
        return prover.in_setting(_without_its_root(number.formula))

    comparisons, named = [], list(numbers.values())
    if resident:
        comparisons.append((value(resident) - ONE, Hypothesis(resident.name, ">", ONE)))
    for k, strain in enumerate(invasions, 1):
        if not strain.formula or not _is_usable(strain.formula):
            continue
        subscript = f"inv{k}" if len(invasions) > 1 else "inv"
        invasion = NamedNumber(symbol(f"{letter}_{subscript}"), strain.formula, strain.classes, is_of_invasion=True)
        own = numbers.get(strain.classes)
        if own and is_zero(value(invasion) - value(own)):
            comparisons.append((ONE - value(own), Hypothesis(own.name, "<", ONE)))
        elif own and resident and _are_alike(own, resident) and is_zero(value(invasion) - value(own) / value(resident)):
            comparisons.append((value(resident) - value(own), Hypothesis(resident.name, ">", own.name)))
        else:
            named.append(invasion)
            comparisons.append((ONE - value(invasion), Hypothesis(invasion.name, "<", ONE)))
    of_strains = tuple((Fact(excess, strict=True), words) for excess, words in comparisons if excess.names)
    return replace(facts, numbers=tuple(named), of_strains=of_strains)


def _letter(prover: Prover) -> str:
    """R, unless the model has a name such as R1 or R_2 of its own."""
    model, r0 = prover.system.model, prover.system.notation.r0
    names = (*model.states, *model.parameters, *model.definitions)
    is_taken = any(name[0] == "R" and (name[1:].lstrip("_").isdigit() or "inv" in name) for name in names)
    letter = r0 if is_taken else "R"
    while any(name.startswith(f"{letter}_") for name in names) and is_taken:
        letter += "w"
    return letter


def _without_its_root(formula: Expr) -> Expr:
    return formula.args[0] if formula.op == "sqrt" else formula


def _is_usable(formula: Expr) -> bool:
    return _without_its_root(formula).ops.isdisjoint({"sqrt", "max"}) and len(str(formula)) <= _LONGEST_FORMULA


def _are_alike(first: NamedNumber, second: NamedNumber) -> bool:
    """Whether they compare as they do without their square roots."""
    return (first.formula.op == "sqrt") == (second.formula.op == "sqrt")
