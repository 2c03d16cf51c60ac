"""How the parts of a certificate read on the page: the thresholds, the bounds, and the terms of a slack."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from wabah.algebra.shortening import length
from wabah.analysis.proofs.evident import shortened
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.regions import as_condition, walls_of
from wabah.analysis.proofs.steps import Where
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.arithmetic import is_zero
from wabah.checker.complete_solutions import EventualBound, Known, Product, Slack
from wabah.checker.signs import Fact
from wabah.checker.theorems.linear_lyapunov import Bounds, Decline, LinearFunctions, Persists
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, invert, multiply, summands, symbol
from wabah.model.printing import name_latex


def _gaps(proof: Proof[LinearFunctions]) -> list[Expr]:
    """Each 1 - R of which a margin is a multiple."""
    declines = [stage for stage in proof.theorem.stages if isinstance(stage, Decline)]
    return list(dict.fromkeys(gap for stage in declines for _, *own in stage.margins.values() for gap in own))


def names_of_thresholds(proof: Proof[LinearFunctions]) -> dict[Expr, Expr]:
    """R1, R2, ... by their gaps 1 - R, for all but R0 itself."""
    r0, model = proof.problem.r0, proof.problem.system.model
    taken = {name_latex(name) for name in (*model.states, *model.parameters, *model.definitions)}
    names = (symbol(f"R{k}") for k in count(1) if name_latex(f"R{k}") not in taken)
    return {gap: next(names) for gap in _gaps(proof) if not (r0.power and r0.relation(Fact(gap)))}


def formula_of(proof: Proof[LinearFunctions], gap: Expr) -> Expr:
    """The R of a gap 1 - R, as a multiple of R0 if that is shorter."""
    r0, notation = proof.problem.r0, proof.problem.system.notation
    value = add(summands(ONE - gap))
    forms = [notation.abbreviated(value), shortened(proof, value)]
    if r0.power and not is_zero(ONE - r0.below[0].value):
        forms.append(symbol(notation.r0) ** r0.power * proof.short(value / (ONE - r0.below[0].value)))
    return min(forms, key=length)


def thresholds(proof: Proof[LinearFunctions]) -> dict[Fact, Hypothesis]:
    """Those that are stricter than R0, as the theorem states them."""
    names, found = names_of_thresholds(proof), {}
    for fact in proof.certificate.hypotheses:
        if fact.value in names and not proof.problem.r0.relation(fact):
            formula = formula_of(proof, fact.value)
            found[fact] = Hypothesis(formula, "<" if fact.strict else "<=", ONE, names[fact.value].name)
    return found


@dataclass(frozen=True)
class Page:
    """At the point of a proof where this much is `known`."""

    pencil: Pencil
    known: Known

    @cached_property
    def values(self) -> dict[str, Expr]:
        return {name: self.pencil.at_rest(name) for name in self.known.values}

    def as_written(self, name: str) -> Expr:
        """The equation of a class, with the classes that are at rest put in."""
        written = self.pencil.as_written(name)
        return written if written.names.isdisjoint(self.values) else substitute(written, self.values)

    def is_of_r0(self, gap: Expr) -> bool:
        return gap not in names_of_thresholds(self.pencil.proof)

    def threshold(self, gap: Expr) -> Expr:
        """R0, R0^2 or R1."""
        proof = self.pencil.proof
        return names_of_thresholds(proof).get(gap) or symbol(self.pencil.notation.r0) ** (proof.problem.r0.power or 1)

    def condition(self, bound: EventualBound) -> Hypothesis:
        pencil = self.pencil
        total = add(times(pencil.tidy(weight), symbol(name)) for name, weight in bound.weights)
        if bound.limit == ZERO and bound.upper:
            others = add(-term for term in summands(total) if term.op == "neg")
            return Hypothesis(add(term for term in summands(total) if term.op != "neg"), "<=", others)
        at_rest = pencil.starred(total)
        is_sharp = len(bound.weights) == 1 and pencil.holds(at_rest, "=", bound.limit)
        return Hypothesis(total, "<=" if bound.upper else ">=", at_rest if is_sharp else pencil.tidy(bound.limit))

    @cached_property
    def _conditions(self) -> dict[Expr, Hypothesis]:
        """By their rooms. A bound of a later stage is here too, since its own rate may use its room."""
        pencil, theorem = self.pencil, self.pencil.proof.theorem
        found = {wall.room: own for wall, own in zip(pencil.setting.walls, walls_of(pencil), strict=True)}
        found |= {bound.room(): as_condition(pencil, bound) for bound in theorem.region.bounds}
        for bound in (own for stage in theorem.stages if isinstance(stage, Bounds) for own in stage.bounds):
            found[bound.room] = own = self.condition(bound)
            found.setdefault(-bound.room, Hypothesis(own.left, ">=" if bound.upper else "<=", own.right))
        for bound in (stage.bound for stage in theorem.stages if isinstance(stage, Persists) and stage.floor):
            found[bound.room] = self.condition(bound)
        return found

    def conditions(self, slacks: Iterable[Slack]) -> list[Hypothesis]:
        """Those whose rooms are factors."""
        factors = dict.fromkeys(factor for slack in slacks for product in slack for factor in product)
        return [self._conditions[factor] for factor in factors if factor in self._conditions]

    def strictly(self, quantity: Expr) -> Hypothesis:
        """That a class or a room is positive."""
        own = self._conditions.get(quantity)
        if own is None:
            return Hypothesis(quantity, ">", ZERO)
        return Hypothesis(own.left, "<" if own.relation == "<=" else ">", own.right)

    def where(self, conditions: Iterable[Hypothesis]) -> Where:
        removed = {name: substitute(value, self.values) for name, value in self.pencil.setting.removed.items()}
        not_negative = [Hypothesis(value, ">=", ZERO) for value in removed.values()]
        return Where([*conditions, *not_negative], {**removed, **self.values} if self.values else {})

    def term(self, product: Product) -> Expr:
        pencil, constants, others = self.pencil, [], []
        for factor in product:
            if pencil.setting.is_constant(factor):
                constants.append(factor)
            elif factor in self._conditions:
                others.append(substitute(self._conditions[factor].excess, self.values))
            else:
                others.append(self._as_defined(factor))
        constant = pencil.oriented(pencil.tidy(multiply(constants)))
        powers = [own if own.op == "inv" else own ** others.count(own) for own in dict.fromkeys(others)]
        again = [own for k, own in enumerate(others) if own.op == "inv" and own in others[:k]]
        return multiply([constant, *powers, *again])

    def _as_defined(self, factor: Expr) -> Expr:
        """1/N, for the total that the model calls N."""
        model = self.pencil.setting.model
        for name in model.definitions if factor.op == "inv" else ():
            if self.pencil.holds(symbol(name), "=", factor.args[0], self.where([])):
                return invert(symbol(name))
        return factor

    def terms(self, slack: Slack) -> list[Expr]:
        return [self.term(product) for product in slack]
