"""Which classes are positive for t > 0 on a solution that starts with some of them at 0.

A class x that is positive stays so. Near a first zero the rates are Lipschitz, and x does not fall when it is 0, so
x' >= -c x there. And x is positive for all t > 0 if its rate at x = 0 is positive wherever the classes that are already
known to be positive are: at a later zero, x would have a minimum and a positive rate.

With delays, each class in turn may have to wait until those before it have been positive for the longest delay.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.analysis.proofs.method import Proof
from wabah.checker.arithmetic import Rejected
from wabah.checker.setting import at_present
from wabah.checker.signs import POSITIVE, Fact, check_witness
from wabah.checker.stability import GloballyStable
from wabah.model.expression import ZERO

_SHARE = 0.05


def positive_at_the_start(proof: Proof[GloballyStable]) -> dict[str, bool] | None:
    """For each class. None if the file does not tell."""
    start = proof.problem.system.initial(proof.theorem.setting.classes)
    if start is None:
        return None
    signs = {name: proof.prover.holds(Fact(value, strict=True)) for name, value in start.items()}
    return None if None in signs.values() else {name: bool(sign) for name, sign in signs.items()}


def filled_from(proof: Proof[GloballyStable], positive: Iterable[str]) -> list[str] | None:
    """The other classes in the order in which they become positive, if all do that the theorem needs."""
    setting, known, filled = proof.theorem.setting, set(positive), []
    # A class on top of a wall has no condition at 0 of its own.
    if not set(setting.classes) <= set(proof.theorem.positivity.with_a_face):
        return None
    while not known.issuperset(proof.theorem.positive_classes):
        name = next((name for name in setting.classes if name not in known and _is_fed(proof, name, known)), None)
        if name is None:
            return None
        known.add(name)
        filled.append(name)
    return filled


def filled_from_each_infection(proof: Proof[GloballyStable]) -> dict[str, list[str]]:
    """For each infected class, the order in which the others fill from it alone. Empty unless they do from each."""
    orders = {}
    for name in proof.problem.system.infected:
        if (order := filled_from(proof, [name])) is None:
            return {}
        orders[name] = order
    return orders


def _is_fed(proof: Proof[GloballyStable], name: str, positive: set[str]) -> bool:
    """Whether the checker finds its rate at 0 to be positive wherever these classes are."""
    setting = proof.theorem.setting
    whole = setting.domain(proof.certificate.hypotheses)
    domain = replace(whole, nonnegative=whole.nonnegative - positive)
    with suppress(OverBudget, ZeroDivisionError, Rejected):
        inflow = at_present(setting.rates[name], {name: ZERO})
        if domain.sign(inflow) == POSITIVE:
            return True
        if witness := proof.prover.witness_in(domain, inflow, True, Budget(_SHARE)):
            check_witness(inflow, witness, domain, strict=True)
            return True
    return False
