"""The rates as polynomials in *atoms*: the classes, each 1/D, and whatever else varies, such as exp(-a I).

The coefficients are rational functions of the parameters. Each also has an exact value at a *sample*, by which the
search makes its choices. At the given values the sample is those. For all parameters it is near them, so that two
parameters which happen to be equal are not taken to be so in general.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import isfinite
from random import Random
from typing import Any

from flint import fmpq

from wabah.algebra.rational import Rational
from wabah.algebra.reals import exact
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.roots import FieldWithRoots
from wabah.checker.obligation import Obligation
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, as_number, invert, names_in, number, split_product, symbol
from wabah.model.terms import canonical

# Atoms, with repeats, in a fixed order.
Monomial = tuple[Expr, ...]
Form = dict[Monomial, Rational]

_MOST_SAMPLES = 30
_NEARNESS = 1e-7
# A minimum is taken to be a little below its value and a maximum above, so that a plainer bound is preferred.
_SHIFTS = {"min": 1 - 1e-5, "max": 1 + 1e-5}


def combined(terms: Iterable[tuple[Rational, Form]]) -> Form:
    """The sum of each constant times its form."""
    found: Form = {}
    for scale, form in terms:
        for monomial, c in form.items():
            found[monomial] = found[monomial] + scale * c if monomial in found else scale * c
    return {monomial: c for monomial, c in found.items() if c}


def without(monomial: Monomial, atom: Expr) -> Monomial:
    k = monomial.index(atom)
    return monomial[:k] + monomial[k + 1 :]


class Forms:
    def __init__(self, problem: Problem, nodes: Iterable[Expr]) -> None:
        """The `nodes` have every name that will be met."""
        self.prover, self._problem = problem.prover, problem
        self._classes = frozenset(self.prover.setting.classes)
        nodes = [*nodes, *(fact.value for fact in problem.hypotheses)]
        used = names_in(nodes)
        order = [name for name in problem.system.model.parameters if name in used]
        self.field = FieldWithRoots(nodes, self.prover.budget, order)
        self.zero, self.one = self.field.zero, self.field.one
        self._shorten = problem.system.notation.shortener(self.field)
        self._sample = self._a_sample(sorted(used - self._classes))
        self._point: list[Any] = []
        self._atoms: dict[str, Expr] = {}
        self._places = {symbol(name): k for k, name in enumerate(self.prover.setting.classes)}
        self._forms: dict[Expr, Form] = {}
        self._written: dict[Rational, Expr] = {}

    # Constants

    def _a_sample(self, names: list[str]) -> dict[str, float]:
        """One that meets the hypotheses of the foundations, if such a one is found."""
        prover, lacking = self.prover, self._problem.system.lacking
        facts = [*self._problem.foundations.hypotheses, *self._problem.r0.provided, *prover.assumed]
        given = {name: prover.value_of(symbol(name)) for name in sorted({*names, *names_in(f.value for f in facts)})}
        draw, first = Random(0), None
        for _ in range(_MOST_SAMPLES):
            sample = {
                name: draw.uniform(0.05, 0.95) if name in lacking else value * (1 + _NEARNESS * draw.uniform(-1, 1))
                for name, value in given.items()
            }
            first = first or sample
            if all(evaluate(fact.value, sample) > 0 for fact in facts):
                return sample
        return first or {}

    def at_sample(self, value: Rational) -> Any:
        if (plain := value.value()) is not None:
            return plain
        for meaning in self.field.meanings[len(self._point) :]:
            is_constant = meaning.names.isdisjoint(self._classes)
            near = evaluate(meaning, self._sample) * _SHIFTS.get(meaning.op, 1) if is_constant else 0
            self._point.append(exact(Fraction(f"{near:.12g}")) if isfinite(near) else fmpq(1))
        point = [*self._point, *[fmpq(0)] * (len(self.field.generators) - len(self._point))]
        return value.above(*point) / value.below(*point)

    def written(self, value: Rational) -> Expr:
        if value not in self._written:
            self._written[value] = self._problem.system.notation.unabbreviated(self._shorten(value))
        return self._written[value]

    def has_sign(self, value: Rational, strict: bool = False) -> bool:
        """Whether it is shown not to be negative, or to be positive, by what the prover may now suppose."""
        if self.at_sample(value) < 0 or (strict and not value):
            return False
        meanings = [self.field.meanings[v] for v in value.variables()]
        is_plain = all(c > 0 for poly in (value.above, value.below) for c in poly.coeffs())
        if is_plain and all(own.name and own.name not in self.prover.setting.free for own in meanings):
            return True
        return self.prover.shows(
            [Obligation("a constant", self.written(value), "positive" if strict else "nonnegative")]
        )

    # Forms

    def monomial(self, atoms: Iterable[Expr]) -> Monomial:
        return tuple(sorted(atoms, key=self._places.__getitem__))

    def times(self, first: Form, second: Form) -> Form:
        return combined((c, self.shifted(second, monomial)) for monomial, c in first.items())

    def shifted(self, form: Form, by: Monomial) -> Form:
        """Multiplied by a monomial."""
        return {self.monomial((*by, *monomial)): c for monomial, c in form.items()} if by else form

    def __call__(self, node: Expr) -> Form:
        if node not in self._forms:
            self._forms[node] = self._multiplied_out(node)
        return self._forms[node]

    def _multiplied_out(self, node: Expr) -> Form:
        if node.names.isdisjoint(self._classes):
            return combined([(self.field(node), {(): self.one})])
        if node.op == "add":
            return combined((self.one, self(term)) for term in node.args)
        if node.op == "neg":
            return {monomial: -c for monomial, c in self(node.args[0]).items()}
        if node.op == "mul":
            return self._product(node.args)
        order = as_number(node.args[1]) if node.op == "pow" else None
        if order is not None and order in (2, 3, 4, -1, -2):
            return self._product([node.args[0] if order > 0 else invert(node.args[0])] * abs(int(order)))
        divisor = node.args[0] if node.op == "inv" else node
        if node.op == "inv" and divisor.op in ("mul", "inv"):
            scale, above, below = split_product(node)
            return self._product([number(scale), *above, *map(invert, below)])
        if node.op == "inv" and divisor.op == "pow" and as_number(divisor.args[1]) == 2:
            return self._product([invert(divisor.args[0])] * 2)
        atom = self._atoms.setdefault(canonical(node), node)
        self._places.setdefault(atom, len(self._places))
        return {(atom,): self.one}

    def _product(self, factors: Iterable[Expr]) -> Form:
        found: Form = {(): self.one}
        for factor in factors:
            found = self.times(found, self(factor))
        return found

    def numbers(self, form: Mapping[Monomial, Rational]) -> dict[Monomial, Any]:
        """The coefficients at the sample."""
        return {monomial: self.at_sample(c) for monomial, c in form.items()}
