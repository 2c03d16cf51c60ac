"""What the printed proofs of these methods share: signs on the attractor, and the determinant at an equilibrium."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse

from wabah.algebra.budget import OverBudget
from wabah.algebra.shortening import length
from wabah.analysis.proofs.evident import from_witness, in_letters, shortened, using, with_r0_apart
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import SinkTheorem
from wabah.analysis.proofs.pencil import gains_first
from wabah.analysis.proofs.steps import Chain, Either, Foretold, Let, Matrix, Step, Where, chain, display, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.index import Equation, facts_after
from wabah.checker.obligation import Obligation
from wabah.checker.signs import Fact, cited
from wabah.checker.slopes import Drift, slope
from wabah.messages import Message, listing, message, sentences
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, add, call, invert, multiply, number, split_product, summands, symbol
from wabah.model.terms import canonical


@dataclass(frozen=True)
class Sign:
    """An obligation, as a `form` whose sign is plain from these `hypotheses` and `conditions` on the classes."""

    form: Expr
    is_strict: bool
    hypotheses: Sequence[Hypothesis]
    conditions: Sequence[Hypothesis]

    @classmethod
    def of(cls, proof: Proof, obligation: Obligation) -> "Sign":
        """Raises OverBudget if it is too long to print."""
        known = {fact.value: with_removed_classes(proof, fact.value) for fact in obligation.facts}
        witness = proof.witnesses[obligation]
        forms = [from_witness(proof, witness, known)]
        if any(cited(fact.value) in witness.walk() for fact in proof.problem.r0.above):
            forms.append(with_r0_apart(proof, proof.prover.simplified(obligation.target)))
        evident = min(filter(None, forms), key=lambda own: length(own.form), default=None)
        if evident is None:
            raise OverBudget
        strict = {known[fact.value] for fact in obligation.facts if fact.strict}
        conditions = [Hypothesis(bracket, ">" if bracket in strict else ">=", ZERO) for bracket in evident.brackets]
        return cls(evident.form, obligation.sign == "positive", evident.hypotheses, list(dict.fromkeys(conditions)))

    def row(self, left: Expr, *middle: Expr, is_negated: bool = False) -> Chain:
        """left = ... = form > 0, or left = ... = -form < 0."""
        relation: Relation = (">" if self.is_strict else ">=") if not is_negated else ("<" if self.is_strict else "<=")
        sides: list[tuple[Relation, Expr]] = [
            ("=", side) for side in (*middle, -self.form if is_negated else self.form)
        ]
        if self.form != ZERO:
            sides.append((relation, ZERO))
        return chain(left, *sides, where=Where(self.conditions))


def reasons(signs: Iterable[Sign]) -> Message | None:
    """What their forms rest on, beyond that the classes are positive."""
    signs = list(signs)
    conditions = dict.fromkeys(own for sign in signs for own in sign.conditions if own.left.op != "name")
    said = [
        message("Here {signs}.", signs=listing(conditions)) if conditions else None,
        using(own for sign in signs for own in sign.hypotheses),
    ]
    return sentences(*filter(None, said)) if any(said) else None


def with_removed_classes(proof: Proof, node: Expr) -> Expr:
    """With R for N - S - I."""
    setting = proof.theorem.setting

    def key(total: Expr) -> str:
        return canonical(add(summands(total)))

    names = {key(value): symbol(name) for name, value in setting.removed.items() if not setting.is_constant(value)}
    return transform(node, lambda part: names.get(key(part)) if part.op == "add" else None)


def tidy(proof: Proof, node: Expr) -> Expr:
    """A formula in the block, as a paper would write it: as one fraction, or term by term."""
    node = with_removed_classes(proof, node)
    is_constant = proof.theorem.setting.is_constant
    parts = [add(filter(is_constant, summands(node))), *filterfalse(is_constant, summands(node))]
    by_terms = gains_first(shortened(proof, own) for own in parts)
    return min(shortened(proof, node), by_terms, key=length)


def jacobian_in_letters(proof: Proof) -> list[list[Expr]]:
    """From the equations as they are written. A removed class keeps its name, and changes with the others."""
    setting, notation = proof.theorem.setting, proof.problem.system.notation
    stars = {
        name: notation.endemic_value(name) for name, value in setting.removed.items() if setting.is_constant(value)
    }
    rates = [
        substitute(setting.with_totals_at_their_levels(in_letters(proof, name)), stars) for name in setting.reduced
    ]
    directions = [
        {name: ONE} | {other: derivative(value, name) for other, value in setting.removed.items()}
        for name in setting.reduced
    ]
    return [[slope(own, direction) for direction in directions] for own in rates]


def shown(proof: Proof, name: Expr, rows: Sequence[Sequence[Expr]], meanings: Sequence[Sequence[Expr]]) -> Matrix:
    return Matrix(name, [[tidy(proof, entry) for entry in row] for row in rows], meanings)


def multiplier_of(proof: Proof, drift: Drift) -> tuple[list[Step], Expr, Expr]:
    """exp(h) and h', after any step that they need. A product of whole powers is written as one, and else h is
    named."""
    logarithms = [(c, with_removed_classes(proof, q)) for c, q in drift.logarithms]
    if drift.plain == ZERO and all(c in (ONE, -ONE) for c, _ in logarithms):
        product = multiply(q if c == ONE else invert(q) for c, q in logarithms)
        return [], product, rate_of_logarithm(proof, product)
    name = proof.letter(Role.AUXILIARY_FUNCTION)
    value = add([*(c * call("log", q) for c, q in logarithms), drift.plain])
    return [message("Let"), display(Let(name, value))], call("exp", name), rate(name)


def rate_of_logarithm(proof: Proof, product: Expr) -> Expr:
    """q'/q, factor by factor, in terms of the rates of the classes."""
    rates = {name: rate(name) for name in proof.theorem.setting.classes}

    def of_a_factor(factor: Expr) -> Expr:
        return slope(factor.args[0], rates) if factor.op == "exp" else slope(factor, rates) / factor

    _, above, below = split_product(with_removed_classes(proof, product))
    powers = Counter(above)
    powers.subtract(below)
    return add(of_a_factor(factor) * power for factor, power in powers.items())


def are_negative(proof: Proof[SinkTheorem], sums: Sequence[Sequence[Expr]]) -> list[Step | None]:
    """The theorem's rates of shrinking. Each of the `sums` has the forms in which one of them is first written."""
    theorem = proof.theorem
    obligations = list(theorem.rates_of_shrinking())
    if not theorem.subdivisions:
        signs = [Sign.of(proof, obligation) for obligation in obligations]
        return [
            display(*(sign.row(*own, is_negated=True) for own, sign in zip(sums, signs, strict=True))),
            reasons(signs),
        ]
    parts = [theorem.subdivisions[obligation] for obligation in obligations]
    said = message(
        "On the region where {region}, which holds the attractor, we have {signs}. This was verified in exact "
        "arithmetic, and is too long to do by hand. The region was cut into cells, {count} in all, on each of which "
        "the "
        "Bernstein coefficients of the numerator and of the denominator show the sign.",
        region=listing(Hypothesis.positive(fact.value, strictly=False) for fact in parts[0].ceilings),
        signs=listing(Hypothesis(own[0], "<=", -number(part.margin)) for own, part in zip(sums, parts, strict=True)),
        count=sum(part.cuts.count(None) for part in parts),
    )
    rows = [chain(first, *(("=", side) for side in others)) for first, *others in sums if others]
    return [display(*rows) if rows else None, said]


def determinant_at_rest(proof: Proof[SinkTheorem]) -> list[Step | None]:
    """That det J has the sign of a sink at every equilibrium. The Jacobian must be on the page."""
    name = proof.letter(Role.DETERMINANT)
    said = message(
        "Let {name} be the determinant of {jacobian} at any equilibrium in the attractor.",
        name=name,
        jacobian=proof.letter(Role.JACOBIAN),
    )
    return [said, *sign_at_rest(proof, name)]


def sign_at_rest(proof: Proof[SinkTheorem], name: Expr) -> Iterator[Step | None]:
    """Of det J, which has this name, by the relations that the index uses."""
    setting, facts, index = proof.theorem.setting, proof.theorem.facts, proof.theorem.index
    is_odd = len(setting.reduced) % 2 == 1
    relations = []
    for step in index.solved:
        value = Hypothesis(symbol(step.name), "=", tidy(proof, step.value))
        relations.append(message("{equation} gives {value}", equation=_at_rest(step.equation), value=value))
        facts = facts_after(setting, facts, step)
    if relations:
        yield message("At such a point, {relations}.", relations=listing(relations))
    if index.is_by_roots:
        yield _at_the_roots(proof, name, facts)
        return
    if index.last:
        yield message(
            "Since {equation}, we may add {multiple} times this rate.",
            equation=_at_rest(index.last),
            multiple=tidy(proof, index.multiple if is_odd else -index.multiple),
        )
    *_, obligation = index.obligations(setting, proof.theorem.facts)
    yield Foretold(name, -obligation.target if is_odd else obligation.target)
    briefly = message(
        "Then {sign}. The form that shows this is too long to print, and was verified in exact arithmetic.",
        sign=Hypothesis(name, "<" if is_odd else ">", ZERO),
    )
    try:
        sign = Sign.of(proof, obligation)
    except OverBudget:
        yield briefly
        return
    yield Either(run_on([message("Then"), display(sign.row(name, is_negated=is_odd)), reasons([sign])]), [briefly])


def _at_rest(equation: Equation) -> Hypothesis:
    return Hypothesis(add(map(rate, equation)), "=", ZERO)


def _at_the_roots(proof: Proof[SinkTheorem], name: Expr, facts: Sequence[Fact]) -> Message:
    setting, index = proof.theorem.setting, proof.theorem.index
    (unknown,) = set(setting.reduced) - {step.name for step in index.solved}
    roots = [
        message(
            "{unknown} ≈ {root:.4g}, where {name} ≈ {value:.4g}",
            unknown=symbol(unknown),
            root=float(root),
            name=name,
            value=float(value) * (-1) ** len(setting.reduced),
        )
        for root, value in index.at_the_roots(setting, facts)
    ]
    return message(
        "Then {equation} is a polynomial equation in {unknown}. When its roots are isolated with exact error bounds, a "
        "state in the attractor can come only from {roots}.",
        equation=_at_rest(index.last),
        unknown=symbol(unknown),
        roots=listing(roots),
    )


def one_basin() -> Message:
    return message(
        "Their basins are open and disjoint, and the attractor is connected. So there is only one, and the attractor "
        "is "
        "that point."
    )
