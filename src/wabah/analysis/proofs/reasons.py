"""Why something in the proof by a Lyapunov function has its sign: the same function, in a form that shows it."""

from collections.abc import Iterator

from wabah.analysis.proofs.evident import from_witness
from wabah.analysis.proofs.pencil import Pencil, by_monomial
from wabah.analysis.proofs.steps import EVERYWHERE, Chain, Where, chain
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, summands, symbol

# In characters.
LONGEST_REASON = 240
# What a bound leaves, such as A/b - S - I. No model can use a name with a space.
_ROOM = symbol("the room")  # not prose


def is_positive(pencil: Pencil, value: Expr, where: Where = EVERYWHERE, shown: Expr | None = None) -> Chain:
    """value > 0, by way of a form that shows it, unless the form in which it is `shown` does already."""
    evident = None
    if not pencil.is_evident(shown or value) and not _is_a_hypothesis(pencil, value):
        removed = map(pencil.at_rest, pencil.setting.removed)
        evident = next((star for star in removed if star != ZERO and pencil.holds(value, "=", star)), None)
        evident = evident or _from_a_witness(pencil, value, where, strict=True)
    if evident is None or pencil.length(evident) > LONGEST_REASON:
        return chain(value, (">", ZERO), where=where)
    return chain(value, ("=", evident), (">", ZERO), where=where)


def not_negative(pencil: Pencil, node: Expr, where: Where) -> Expr | None:
    """The same function as sums and products of things that are not negative: the classes, the parameters, and the
    hypotheses and the conditions, each in a bracket of its own. None if no such form is short enough."""
    forms = [form for form in (_term_by_term(pencil, node), pencil.tidy(node)) if _is_evident(pencil, form)]
    if not forms:
        forms = [form for condition in where.conditions for form in _by_one_bound(pencil, node, condition)]
    found = pencil.shortest(*forms) if forms else _from_a_witness(pencil, node, where, strict=False)
    return found if found is not None and pencil.length(found) <= LONGEST_REASON else None


def _is_evident(pencil: Pencil, form: Expr) -> bool:
    """Given the hypotheses that stand in it as factors or brackets."""
    if pencil.is_evident(form, strict=False):
        return True
    if form.op in ("add", "mul", "inv") and all(_is_evident(pencil, arg) for arg in form.args):
        return True
    return _is_a_hypothesis(pencil, form)


def _is_a_hypothesis(pencil: Pencil, form: Expr) -> bool:
    if not form.names.isdisjoint([*pencil.setting.classes, _ROOM.name]):
        return False
    return any(pencil.is_zero(pencil.meaning(form) - fact.value) for fact in pencil.proof.certificate.hypotheses)


def _term_by_term(pencil: Pencil, node: Expr) -> Expr:
    """With a coefficient for each product of classes."""
    node = pencil.notation.unabbreviated(node)
    algebra = pencil.field([node])
    value = algebra(node)
    parts = by_monomial(value, [*pencil.setting.classes, _ROOM.name]).values()
    if pencil.setting.is_constant(algebra.written_out(value.below)):
        return add(pencil.written(part / algebra.whole(value.below)) for part in parts)
    return add(map(pencil.written, parts)) / pencil.written(algebra.whole(value.below))


def _by_one_bound(pencil: Pencil, node: Expr, condition: Hypothesis) -> Iterator[Expr]:
    """With the room of a bound in place of one of its classes. The others are taken back into the room where they can
    be, so that (A/b - S - I) + I reads A/b - S."""
    classes = [name for name in pencil.setting.classes if name in condition.excess.names & node.names]
    for name in classes:
        slope = derivative(condition.excess, name)
        terms, found = summands(condition.excess), None
        for dropped in [None, *(term for term in terms if term.op == "neg" and term.args[0].name != name)]:
            if dropped is not None and dropped.args[0].name not in pencil.setting.classes:
                continue
            room = add(term for term in terms if term != dropped)
            form = _term_by_term(pencil, substitute(node, {name: (_ROOM - substitute(room, {name: ZERO})) / slope}))
            if _is_evident(pencil, form):
                terms, found = summands(room), substitute(form, {_ROOM.name: room}, fold=False)
            elif dropped is None:
                break
        if found is not None:
            yield found


def _from_a_witness(pencil: Pencil, node: Expr, where: Where, strict: bool) -> Expr | None:
    witness = pencil.witness(node, where, strict)
    shown = {pencil.meaning(own.excess) * ONE: add(summands(own.excess)) for own in where.conditions}
    evident = None if witness is None else from_witness(pencil.proof, witness, shown)
    return None if evident is None else evident.form
