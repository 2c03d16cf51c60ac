"""What the printed proofs of these methods share: signs on the attractor, and the determinant at an equilibrium."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.evident import from_witness, shortened, using
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import SinkTheorem
from wabah.analysis.proofs.steps import Chain, Foretold, Matrix, Step, Where, chain, display, rate
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.index import Equation, facts_after
from wabah.checker.obligation import Obligation
from wabah.checker.signs import Fact
from wabah.checker.slopes import Drift, slope
from wabah.messages import Message, listing, message, sentences
from wabah.model.calculus import transform
from wabah.model.expression import ONE, ZERO, Expr, add, call, invert, multiply, symbol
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
        evident = from_witness(proof, proof.witnesses[obligation], known)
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
    names = {
        canonical(value): symbol(name) for name, value in setting.removed.items() if not setting.is_constant(value)
    }
    return transform(node, lambda part: names.get(canonical(part)) if part.op == "add" else None)


def tidy(proof: Proof, node: Expr) -> Expr:
    """A formula in the block, as a paper would write it."""
    setting = proof.theorem.setting
    sums = [
        (symbol(name), value)
        for name, value in setting.removed.items()
        if not setting.is_constant(value) and value.names <= node.names
    ]
    return shortened(proof, with_removed_classes(proof, node), sums)


def shown(proof: Proof, name: Expr, rows: Sequence[Sequence[Expr]]) -> Matrix:
    return Matrix(name, [[tidy(proof, entry) for entry in row] for row in rows], rows)


def multiplier_of(proof: Proof, drift: Drift) -> Expr:
    """exp(h), as a product."""
    factors = [ONE if drift.plain == ZERO else call("exp", drift.plain)]
    for c, q in drift.logarithms:
        base = with_removed_classes(proof, q)
        factors.append(invert(base**-c) if c.op == "neg" else base**c)
    return multiply(factors)


def rate_of_logarithm(proof: Proof, factor: Expr) -> Expr:
    """q'/q, in terms of the rates of the classes."""
    shown = with_removed_classes(proof, factor)
    rates = {name: rate(name) for name in proof.theorem.setting.classes}
    return slope(shown.args[0], rates) if shown.op == "exp" else slope(shown, rates) / shown


def rate_of_drift(proof: Proof, drift: Drift) -> Expr:
    """h', in the same terms."""
    rates = {name: rate(name) for name in proof.theorem.setting.classes}
    return add([*(c * rate_of_logarithm(proof, q) for c, q in drift.logarithms), slope(drift.plain, rates)])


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
    for step in index.solved:
        value = Hypothesis(symbol(step.name), "=", tidy(proof, step.value))
        yield message("There {equation} gives {value}.", equation=_at_rest(step.equation), value=value)
        facts = facts_after(setting, facts, step)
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
    sign = Sign.of(proof, obligation)
    yield Foretold(name, -obligation.target if is_odd else obligation.target)
    yield from (message("Then"), display(sign.row(name, is_negated=is_odd)), reasons([sign]))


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


def by_polya() -> Message:
    """For signs whose witnesses are too long to print."""
    return message(
        "To see each such sign, clear the denominators, and write the numerator as a form in the classes and in their "
        "distances from the bounds of the region. After multiplication by a power of a positive linear form, as in "
        "Pólya's theorem, all its coefficients have one sign. They were computed in exact arithmetic."
    )


def one_basin() -> Message:
    return message(
        "Their basins are open and disjoint, and the attractor is connected. So there is only one, and the attractor "
        "is "
        "that point."
    )
