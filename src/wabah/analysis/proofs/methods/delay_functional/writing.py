"""Classes at earlier times, as the steps of a proof by a functional print them."""

from collections.abc import Iterable, Sequence

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.delay_functional.foundations import as_it_stands
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.steps import Where, applied
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.delays import delays_in
from wabah.model.calculus import delayed, substitute
from wabah.model.expression import ONE, Expr, symbol


def earlier(pencil: Pencil, node: Expr, delay: Expr, ratios: Iterable[str] = ()) -> Expr:
    """As it was at t - tau, with these letters for ratios varying too."""
    return delayed(node, {*pencil.setting.classes, *ratios}, delay)


def printed_delays(pencil: Pencil) -> dict[Expr, Expr]:
    """Each delay of the theorem, as the equations write it."""
    written = delays_in(map(pencil.rate, pencil.setting.classes))
    as_written = {substitute(delay, pencil.setting.given): delay for delay in reversed(written)}
    return {delay: as_written.get(delay, delay) for delay in delays_in(pencil.setting.rates.values())}


def printed_reading(pencil: Pencil, reading: Expr) -> Expr:
    name = symbol(reading.name)
    return earlier(pencil, name, printed_delays(pencil)[reading.args[0]]) if reading.op == "lag" else name


def now_and_earlier(pencil: Pencil, conditions: Sequence[Hypothesis]) -> Where:
    past = [
        Hypothesis(earlier(pencil, own.left, delay), own.relation, earlier(pencil, own.right, delay))
        for delay in printed_delays(pencil).values()
        for own in conditions
    ]
    return Where([*conditions, *past])


def expansion_in_g(proof: Proof) -> Hypothesis:
    """(1 - 1/x)(y - 1) = g(y) - g(y/x) + g(1/x)."""
    g, x, y = map(proof.letter, (Role.VOLTERRA_TERM, Role.RATIO_TO_REST, Role.RATIO_OF_CLASSES))
    return Hypothesis(times(ONE - ONE / x, y - ONE), "=", applied(g, y) - applied(g, y / x) + applied(g, ONE / x))


def rate_on_the_level_set(pencil: Pencil, name: str) -> Expr:
    return as_it_stands(pencil.proof.problem).on_the_level_set(pencil.rate(name))
