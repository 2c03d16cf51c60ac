"""Formulas for print, written so that a reader sees their sign.

Such a form is a sum of products in which a minus sign stands only within a bracket whose sign is known, as that of
1 - R0 or e - b is by hypothesis. It comes from a witness, in which each such bracket is a cited fact.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.nesting import nested
from wabah.algebra.rational import Field
from wabah.algebra.shortening import length
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import LARGEST_FORMULA, Chain, Where, grouped
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.arithmetic import is_zero
from wabah.checker.obligation import Obligation
from wabah.checker.signs import UNKNOWN, Fact
from wabah.messages import Message, counted, listing, message, sentences
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, add, invert, multiply, summands, symbol
from wabah.model.terms import Product, canonical, distribute

# Shortening a larger witness takes long, and seldom makes it fit.
_LARGEST_WITNESS = 12 * LARGEST_FORMULA
_LARGEST_AS_IT_IS = 30
_SHARE = 0.25
_MOST_PARAMETERS_TRIED = 4


@dataclass(frozen=True)
class Evident:
    """The `form` rests on these `hypotheses` of the theorem, and on the signs of these `brackets` in the classes."""

    form: Expr
    hypotheses: tuple[Hypothesis, ...] = ()
    brackets: tuple[Expr, ...] = ()

    @property
    def terms(self) -> Sequence[Expr]:
        """Each is non-negative, so a bracket stays whole."""
        if self.form.op == "add" and all(term.op != "neg" for term in self.form.args):
            return self.form.args
        return [] if self.form == ZERO else [self.form]

    @property
    def where(self) -> Where:
        return Where([Hypothesis(bracket, ">=", ZERO) for bracket in self.brackets])


def evident_form(proof: Proof, target: Expr, known: Mapping[Expr, Expr], strict: bool = False) -> Evident | None:
    """Of a function in the setting. `known` has each function that is non-negative here, with how it prints."""
    domain = proof.theorem.setting.domain([*proof.certificate.hypotheses, *map(Fact, known)])
    witness = proof.prover.witness_in(domain, target, strict, Budget(_SHARE))
    return None if witness is None else from_witness(proof, witness, known)


def of_obligation(proof: Proof, obligation: Obligation) -> Evident:
    """One of the theorem's own, facts and all. Raises OverBudget if it is too long to print."""
    evident = from_witness(proof, proof.witnesses[obligation], {})
    if evident is None:
        raise OverBudget
    return evident


def from_witness(proof: Proof, witness: Expr, known: Mapping[Expr, Expr]) -> Evident | None:
    if witness.size > _LARGEST_WITNESS:
        return None
    values = [node.args[0] for node in witness.walk() if node.op == "fact"]
    stand_ins = {value: symbol(f"bracket {k}") for k, value in enumerate(values)}
    plain = transform(witness, lambda node: stand_ins[node.args[0]] if node.op == "fact" else None)
    facts = {fact.value: fact for fact in proof.certificate.hypotheses}
    printed = {
        value: printed_hypothesis(proof, facts[value]) if value in facts else known.get(value) or _tidied(proof, value)
        for value in values
    }
    tidy = without_a_minus(proof, plain) or plain
    form = substitute(tidy, {stand_ins[value].name: printed[value] for value in values}, fold=False)
    if form.size > LARGEST_FORMULA:
        return None
    form = constants_first(proof, form)
    hypotheses = dict.fromkeys(as_hypothesis(proof, facts[value]) for value in values if value in facts)
    return Evident(form, tuple(hypotheses), tuple(printed[value] for value in values if value not in facts))


def _tidied(proof: Proof, bracket: Expr) -> Expr:
    """A fact into which relations have been put is far longer than it need be."""
    return min(bracket, shortened(proof, bracket), key=length) if bracket.size > _LARGEST_AS_IT_IS else bracket


def with_r0_apart(proof: Proof, target: Expr) -> Evident | None:
    """A positive constant as m h + n, where h is 1 - R0 or R0 - 1, and m and n are plainly non-negative. Each parameter
    of R0 in turn suggests the m that takes it out of n."""
    r0 = proof.problem.r0
    if target.size > LARGEST_FORMULA:
        return None
    for fact in (fact for fact in proof.certificate.hypotheses if fact in (*r0.below, *r0.above)):
        # A rate of infection stands in R0 once, so the rarest parameters are the likeliest.
        written = str(fact.value)
        names = [name for name in proof.problem.system.model.parameters if name in fact.value.names]
        for name in sorted(names, key=written.count)[:_MOST_PARAMETERS_TRIED]:
            multiple = derivative(target, name) / derivative(fact.value, name)
            m = without_a_minus(proof, multiple)
            if m and m != ZERO and (n := without_a_minus(proof, target - multiple * fact.value)):
                form = grouped([m * printed_hypothesis(proof, fact), *_with_a_sum_apart(proof, n)])
                if n != ZERO and (in_r0 := without_a_minus(proof, form)) and length(in_r0) < length(form):
                    return Evident(in_r0)
                return Evident(form, (as_hypothesis(proof, fact),))
    return None


def _with_a_sum_apart(proof: Proof, value: Expr) -> list[Expr]:
    """The terms of a non-negative constant. A fraction may be shorter as k + m, with one of the named sums k."""
    notation, forms = proof.problem.system.notation, [summands(value)]
    whole = notation.unabbreviated(value)
    sums = [own for own in map(proof.prover.in_setting, notation.named_sums.values()) if own.names <= whole.names]
    for own in sums[:_MOST_PARAMETERS_TRIED] if "inv" in value.ops else ():
        if rest := without_a_minus(proof, whole - own):
            forms.append([own, *summands(rest)])
    return min(forms, key=lambda terms: length(notation.in_named_sums(grouped(terms))))


def with_slack(bound: Expr, slack: Evident, is_less: bool) -> Expr:
    """The bound less, or plus, each term of the slack. A term that would be added and taken away is left out."""
    terms = summands(bound)
    for part in slack.terms:
        term = Expr("neg", (part,)) if is_less else part
        opposite = next((own for own in terms if canonical(own) == canonical(-term)), None)
        if opposite is None:
            terms.append(term)
        else:
            terms.remove(opposite)
    return grouped(terms)


def using(hypotheses: Iterable[Hypothesis]) -> Message | None:
    """Where the hypotheses come in."""
    used = dict.fromkeys(hypotheses)
    return message("This uses {hypotheses}.", hypotheses=listing(used)) if used else None


def resting_on(uses: Iterable[tuple[Expr, Sequence[Hypothesis]]]) -> Message | None:
    """Which hypotheses the sign of each of several quantities needs."""
    together: dict[tuple[Hypothesis, ...], list[Expr]] = {}
    for quantity, hypotheses in uses:
        if hypotheses:
            together.setdefault(tuple(dict.fromkeys(hypotheses)), []).append(quantity)
    said = [
        counted(
            "The sign of {names} uses {hypotheses}.",
            "The signs of {names} use {hypotheses}.",
            len(names),
            names=listing(names),
            hypotheses=listing(hypotheses),
        )
        for hypotheses, names in together.items()
    ]
    return sentences(*said) if said else None


def with_its_reason(sign: Chain, hypotheses: Sequence[Hypothesis]) -> Chain | Message:
    """For a sign that stands in a sentence."""
    return message("{sign} (since {hypotheses})", sign=sign, hypotheses=listing(hypotheses)) if hypotheses else sign


def as_hypothesis(proof: Proof, fact: Fact) -> Hypothesis:
    """As the theorem states it."""
    r0, notation = proof.problem.r0, proof.problem.system.notation
    if relation := r0.relation(fact):
        return Hypothesis(symbol(notation.r0), relation, ONE)
    return r0.in_the_numbers(fact) or Hypothesis.positive(notation.abbreviated(fact.value), fact.strict)


def printed_hypothesis(proof: Proof, fact: Fact) -> Expr:
    """1 - R0, or 1 - R0^2 if R0 is a square root. Any other branch of R0 is written out."""
    r0, notation = proof.problem.r0, proof.problem.system.notation
    if r0.power and r0.relation(fact):
        power = symbol(notation.r0) ** r0.power
        return power - ONE if fact in r0.above else ONE - power
    if (compared := r0.in_the_numbers(fact)) and not any(number.formula.op == "sqrt" for number in r0.numbers):
        return compared.excess
    return notation.abbreviated(fact.value)


def without_a_minus(proof: Proof, node: Expr) -> Expr | None:
    """The shortest form found that is plainly non-negative, if every name in it is. None if there is none."""
    notation, domain = proof.problem.system.notation, proof.theorem.setting.domain()
    forms = [node]
    with suppress(OverBudget, ZeroDivisionError):
        algebra = _field(proof, node)
        quotient = algebra(node)
        if all(c > 0 for poly in (quotient.above, quotient.below) for c in poly.coeffs()):
            forms.append(nested(algebra, quotient.above) / nested(algebra, quotient.below))
        elif domain.sign(notation.unabbreviated(node), []) == UNKNOWN and quotient:
            return None
        forms.insert(0, notation.shortener(algebra).as_sum(quotient))
    evident = [
        constants_first(proof, form) for form in forms if domain.sign(notation.unabbreviated(form), []) != UNKNOWN
    ]
    return min(evident, key=lambda form: length(notation.in_named_sums(form)), default=None)


def shortened(proof: Proof, node: Expr, sums: Sequence[tuple[Expr, Expr]] = ()) -> Expr:
    """As a paper would write it. `sums` are more that have names."""
    with suppress(OverBudget, ZeroDivisionError):
        algebra = _field(proof, node)
        return constants_first(proof, proof.problem.system.notation.shortener(algebra, sums).as_sum(algebra(node)))
    return node


def constants_first(proof: Proof, root: Expr) -> Expr:
    """Each product in the order in which a model has it: parameters, then their sums, then classes, then the rest."""
    system = proof.problem.system
    notation = system.notation
    constants = {*system.model.parameters, *notation.abbreviations, notation.r0, notation.letter(Role.SCALE)}

    def rank(factor: Expr) -> tuple[bool, bool, bool]:
        base = factor.args[0] if factor.op == "pow" else factor
        return factor.op == "inv", not factor.names <= constants, base.op == "add"

    def ordered(node: Expr) -> Expr | None:
        if node.op != "mul":
            return None
        return Expr("mul", tuple(transform(factor, ordered, fold=False) for factor in sorted(node.args, key=rank)))

    return transform(root, ordered, fold=False)


def _field(proof: Proof, node: Expr) -> Field:
    system = proof.problem.system
    at_rest = [system.notation.endemic_value, system.notation.disease_free_value]
    order = [*system.model.parameters, *(value(name).name for value in at_rest for name in system.states)]
    return Field([node], Budget(_SHARE), [*(name for name in (*order, *system.model.states) if name in node.names)])


def as_written(proof: Proof, name: str) -> Expr:
    """The equation of a class, with any value that the theorem fixes. One for the given values keeps its letters."""
    setting = proof.theorem.setting
    return substitute(setting.model.equations[name], {} if proof.problem.at_values else setting.given)


def in_letters(proof: Proof, name: str) -> Expr:
    """The same with its definitions written out."""
    return substitute(proof.theorem.setting.model.rates[name], proof.prover.values_that_shape_the_model)


def collected(proof: Proof, node: Expr) -> Expr:
    """Multiplied out, with like terms gathered where the first of them stands. The model's definitions stay whole."""
    model, prover = proof.problem.system.model, proof.prover
    varying = {name for name in node.names if not model.expand(symbol(name)).names.isdisjoint(model.states)}
    like: dict[str, list[Product]] = {}
    for term in distribute(node, varying):
        product = Product.of(term, varying)
        like.setdefault(canonical(multiply([*product.above, *map(invert, product.below)])), []).append(product)
    terms = []
    for products in like.values():
        first, constant = products[0], add(own.constant * own.sign for own in products)
        if len(products) > 1:
            in_setting = prover.in_setting(constant)
            constant = ZERO if is_zero(in_setting) else proof.short(in_setting)
        terms.append(multiply([constant, *first.above, *map(invert, first.below)]))
    return add(terms)
