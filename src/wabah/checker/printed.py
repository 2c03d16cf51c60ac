"""The formulas that a proof prints. Each is checked as it is printed, so that a reader can redo it.

A printed formula has helper symbols: S' for the rate of S, a star for a value at rest, R0, k1, a function L. A
`Glossary` gives each its meaning in the model's classes and parameters. With those put in, "=" must be an identity,
and an inequality must have a witness. Three facts are used beyond those in `signs`:

    log(x y) = log|x| + log|y|                wherever the left side is defined;
    x - 1 - log(x) >= 0                       for x > 0;
    x1 + ... + xn >= n                        for positive x1, ..., xn whose product is 1.
"""

# not prose: its failures are for whoever writes a method

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import gcd

from wabah.checker.arithmetic import Fractions, Rejected, is_zero, require
from wabah.checker.setting import Setting, State, at_present
from wabah.checker.signs import Domain, Fact, check_witness
from wabah.model.calculus import delayed, derivative, directional, substitute, transform
from wabah.model.expression import FUNCTIONS, ONE, TIME, ZERO, Expr, add, as_number, call, names_in, number, symbol

# Finds a witness that an expression is non-negative in a domain, or positive if asked. It need not be trusted.
Search = Callable[[Expr, Domain, bool], Expr | None]
Comparison = tuple[Expr, str, Expr]

# In a resultant, at worst. FLINT has no limit of its own, and would fill the memory.
_MOST_TERMS = 2_000_000


@dataclass(frozen=True)
class Glossary:
    """`meanings` are in the classes and the parameters. A name with the `ending` is a value at the `state`. Each of the
    `functions` has its variable and its formula. With `on_level_set`, the removed classes are put in at the end.

    Each of the `integrals` over the past stands for itself, and has its rate. The `past` gives some earlier values."""

    setting: Setting
    meanings: Mapping[str, Expr]
    state: State | None = None
    ending: str = ""
    on_level_set: bool = False
    functions: Mapping[str, tuple[str, Expr]] = field(default_factory=dict)
    integrals: Mapping[str, Expr] = field(default_factory=dict)
    past: Mapping[Expr, Expr] = field(default_factory=dict)

    def defining(self, left: Expr, right: Expr) -> "Glossary":
        """With one more name, or a function such as g(x). A name that has a meaning may only be given it again."""
        if left.args:
            variable = left.args[0].name
            require(
                left.op not in (*FUNCTIONS, *self.functions) and right.names <= {variable},
                f"{left} is not a new function",
            )
            return replace(self, functions={**self.functions, left.op: (variable, right)})
        require(left.op == "name", f"{left} is not a name")
        if self._of_name(left.name) is None:
            return replace(self, meanings={**self.meanings, left.name: self._written_out(right)})
        require(is_identity(self.meaning(left - right)), f"{left} already means something else")
        return self

    def knowing(self, name: str, meaning: Expr) -> "Glossary":
        """With one more name, whose meaning is in the setting."""
        require(self._of_name(name) is None, f"{name} already has a meaning")
        return replace(self, meanings={**self.meanings, name: meaning})

    def integrating(self, name: str, integrand: Expr, delay: Expr) -> "Glossary":
        """With a name for the integral of f over [t - tau, t], whose rate is f(t) - f(t - tau)."""
        now, tau = self._written_out(integrand), self._written_out(delay)
        self.setting.require_constant(tau)
        require(now.names.isdisjoint(self.integrals), "an integrand has an integral")
        rate = now - delayed(now, set(self.setting.model.states), tau)
        unknown = symbol(f"the integral {name}")
        return replace(self.knowing(name, unknown), integrals={**self.integrals, unknown.name: rate})

    def meaning(self, printed: Expr, values: State | None = None) -> Expr:
        """Where the classes have these `values`, which are printed formulas too."""
        return self.at_the_state(self.with_unknown_state(printed, values))

    @property
    def unknown_state(self) -> dict[str, Expr]:
        """A name, which no model can have, for each value at rest that is not 0."""
        return {name: symbol(f"{name} at rest") for name, value in (self.state or {}).items() if value != ZERO}

    def at_the_state(self, node: Expr) -> Expr:
        """With the formulas of the `state` in place of those names."""
        state = self.state or {}
        return substitute(node, {own.name: state[name] for name, own in self.unknown_state.items()}, fold=False)

    def with_unknown_state(self, printed: Expr, values: State | None = None) -> Expr:
        """Its meaning, but with names for the values at rest."""
        node = self._written_out(printed)
        if self.past:
            earlier = {self._written_out(lag): self._written_out(value) for lag, value in self.past.items()}
            require(all(lag.op == "lag" for lag in earlier), "only an earlier value is in the past")
            node = transform(node, earlier.get)
        if values:
            require(set(values) <= set(self.setting.model.states), "only a class can be given a value")
        if values and not node.names.isdisjoint(values):
            node = at_present(node, {name: self._written_out(value) for name, value in values.items()})
        if self.on_level_set and "lag" in node.ops:
            on_it = self.setting.on_the_level_set
            node = transform(node, lambda part: on_it(part) if part.op == "lag" else None, fold=False)
        # Folding would merge the terms x - 1 - log(x) of a sum.
        return substitute(node, self.setting.removed, fold="log" not in node.ops) if self.on_level_set else node

    def _written_out(self, printed: Expr) -> Expr:
        def meaning(node: Expr) -> Expr | None:
            if node.op in self.functions:
                variable, formula = self.functions[node.op]
                return substitute(formula, {variable: self._written_out(node.args[0])}, fold=False)
            if node.op == "lag" and node.name not in self.setting.model.states:
                now = self._written_out(symbol(node.name))
                require(now.names.isdisjoint(self.integrals), "an integral has no earlier value")
                return delayed(now, set(self.setting.model.states), self._written_out(node.args[0]))
            if node.op != "name":
                return None
            found = self._of_name(node.name)
            require(found is not None, f"{node.name} is not defined")
            return found

        return transform(transform(printed, meaning, fold=False), _without_a_squared_root, fold=False)

    def _of_name(self, name: str) -> Expr | None:
        setting, model = self.setting, self.setting.model
        if name in self.meanings:
            return self.meanings[name]
        if name in (TIME, *model.states, *model.parameters):
            return setting.given.get(name, symbol(name))
        if name in model.definitions:
            return substitute(model.expand(symbol(name)), setting.given)
        if name.endswith("'") and name[:-1] in model.states:
            return substitute(model.rates[name[:-1]], setting.given)
        if name.endswith("'") and (quantity := self._of_name(name[:-1])):
            return setting.rate_of(quantity) + directional(quantity, self.integrals)
        is_at_rest = self.ending and name.endswith(self.ending)
        if self.state and is_at_rest and (quantity := self._of_name(name.removesuffix(self.ending))):
            require(quantity.names.isdisjoint(self.integrals), "an integral has no value at rest")
            return substitute(quantity, {**self.state, **self.unknown_state})
        return None


def _without_a_squared_root(node: Expr) -> Expr | None:
    if "sqrt" not in node.ops:
        return node
    is_squared_root = node.op == "pow" and node.args[0].op == "sqrt" and as_number(node.args[1]) == 2
    return node.args[0].args[0] if is_squared_root else None


def check_comparison(
    glossary: Glossary,
    comparison: Comparison,
    hypotheses: Sequence[Fact],
    values: State,
    conditions: Sequence[Comparison],
    search: Search,
) -> None:
    """Raises Rejected unless the comparison holds, wherever it is defined: for the parameters that meet the
    `hypotheses`, and the non-negative classes that have these `values` and meet the `conditions`."""
    left, relation, right = comparison
    excess = glossary.meaning(_excess(comparison), values)
    if "min" in excess.ops or any(node.op == "pow" and node.args[0] == ZERO for node in excess.walk()):
        excess = glossary.setting.with_zeros_folded(excess)
    if relation == "=":
        require(is_identity(excess), f"it is false that {left} = {right}")
        return
    facts = [*hypotheses]
    for condition in conditions:
        facts.append(Fact(glossary.meaning(_excess(condition), values) * ONE, strict=condition[1] in ("<", ">")))
    require(
        _is_shown(glossary, excess, facts, relation in ("<", ">"), search), f"{left} {relation} {right} is not shown"
    )


def follows_from_the_relations(
    glossary: Glossary,
    comparison: Comparison,
    hypotheses: Sequence[Fact],
    values: State,
    conditions: Sequence[Comparison],
    search: Search,
) -> bool:
    """Whether the same comparison can be shown with names for the values at rest, whose formulas may be very long.

    An identity may use that the rates are 0 at the state. An inequality may use that those values are positive, and
    that a bracket of them and the parameters is. Each of these is checked with the formulas, one at a time.
    """
    unknown = glossary.unknown_state
    names = {own.name for own in unknown.values()}
    excess = glossary.with_unknown_state(_excess(comparison), values)
    if not _is_defined_at_rest(glossary, excess):
        return False
    if comparison[1] == "=":
        return _is_zero_at_rest(glossary, _with_logarithms_split(excess))

    def is_positive(constant: Expr) -> bool:
        return _is_shown(glossary, glossary.at_the_state(constant), hypotheses, True, search)

    facts, setting = [*hypotheses], glossary.setting
    for condition in conditions:
        value = glossary.with_unknown_state(_excess(condition), values) * ONE
        facts.append(Fact(value, strict=condition[1] in ("<", ">")))
    used = names & excess.names.union(*(fact.value.names for fact in facts))
    if not all(is_positive(symbol(name)) for name in sorted(used)):
        return False
    for node in excess.walk():
        is_a_bracket = node.op == "add" and node.names & names and setting.is_constant(node)
        if is_a_bracket and any(term.op == "neg" for term in node.args) and is_positive(node):
            facts.append(Fact(node * ONE, strict=True))
    return _is_shown(glossary, excess, facts, comparison[1] in ("<", ">"), search)


def _is_defined_at_rest(glossary: Glossary, root: Expr) -> bool:
    """Whether no divisor, and no argument of a logarithm, is the zero function at the state. The names hide that: with
    them, one relation divided by another would pass for 0. One sample point shows it."""
    names = {own.name for own in glossary.unknown_state.values()}
    parts = [
        glossary.at_the_state(node.args[0])
        for node in root.walk()
        if node.op in ("inv", "log") or (node.op == "pow" and (as_number(node.args[1]) or 0) < 0)
        if "add" in node.args[0].ops and node.args[0].names & names
    ]
    sample = _sample_for(parts)
    try:
        return not any(is_zero(substitute(part, sample, fold=False)) for part in parts)
    except Rejected:
        return False


def _sample_for(nodes: Sequence[Expr]) -> dict[str, Expr]:
    delayed = {node.name for root in nodes for node in root.walk() if node.op == "lag"}
    return {name: number(k * k + 1) / (k + 7) for k, name in enumerate(sorted(names_in(nodes) - delayed), 1)}


def _is_zero_at_rest(glossary: Glossary, difference: Expr) -> bool:
    """Whether it vanishes by the relations f(state) = 0.

    A relation a v + b = 0 is solved for v, which is put into the numerator and into the other relations. That
    multiplies them by powers of a, so a must not be the zero function at the state. One sample point shows that.
    """
    setting, state = glossary.setting, {**(glossary.state or {}), **glossary.unknown_state}
    rates = [substitute(rate, state) for rate in (setting.reduced if glossary.on_level_set else setting.rates).values()]
    names = [symbol(name) for name in sorted(names_in(rates))]
    fractions = Fractions(difference, *rates)
    left = fractions(difference).above
    if left.is_zero():
        return True
    meanings = [glossary.at_the_state(name) for name in names]
    if not all(map(_is_rational, (*rates, *meanings))):
        return False
    sample = _sample_for(meanings)
    point = {}
    for name, meaning in zip(names, meanings, strict=True):
        value = fractions(substitute(meaning, sample)).above
        point[fractions(name).above.degrees().index(1)] = 0 if value.is_zero() else value.leading_coefficient()
    relations = [fractions(rate).above for rate in rates if is_zero(glossary.at_the_state(rate))]
    while relations and not left.is_zero():
        relation = relations.pop()
        linear = [v for v in point if relation.degrees()[v] == 1 and not relation.derivative(v).subs(point).is_zero()]
        if linear:
            v = min(linear, key=lambda v: sum(other.degrees()[v] > 0 for other in relations))
            if any(len(own) * len(relation) ** own.degrees()[v] > _MOST_TERMS for own in (left, *relations) if own):
                return False
            left, *relations = (
                own.resultant(relation, v) if own.degrees()[v] > 0 else own for own in (left, *relations)
            )
    return bool(left.is_zero())


def _is_rational(root: Expr) -> bool:
    is_whole_power = (as_number(node.args[1]) in range(-24, 25) for node in root.walk() if node.op == "pow")
    return root.ops <= {"num", "name", "add", "neg", "mul", "inv", "pow"} and all(is_whole_power)


def _is_shown(glossary: Glossary, excess: Expr, facts: Sequence[Fact], strict: bool, search: Search) -> bool:
    """That it is non-negative, or positive if `strict`, at the non-negative states that meet the facts."""
    whole = glossary.setting.domain()
    positive = {fact.value.name for fact in facts if fact.strict and fact.value.op == "name"}
    # A domain gives a class and its past one sign, but I > 0 says nothing of I(t - tau).
    positive -= {node.name for node in excess.walk() if node.op == "lag" and Fact(node, strict=True) not in facts}
    counts = set(glossary.setting.model.states)
    domain = Domain(
        (whole.nonnegative | counts) - positive - glossary.setting.positive,
        whole.free.union(glossary.integrals),
        (*facts, *whole.evident(excess)),
    )
    excess, domain = _with_means_named(excess, domain, search)
    return _has_sign(excess, domain, strict, search)


def check_solution(solution: Expr, start: Expr, limit: Expr, speed: Expr) -> None:
    """That it solves y' = speed (limit - y) with y(0) = start."""
    require(TIME not in limit.names | speed.names, "a coefficient depends on the time")
    require(is_zero(derivative(solution, TIME) - speed * (limit - solution)), f"{solution} is not a solution")
    require(is_zero(substitute(solution, {TIME: ZERO}) - start), f"{solution} does not start at {start}")


def _excess(comparison: Comparison) -> Expr:
    """The larger side less the smaller, with both left as they are written."""
    left, relation, right = comparison
    larger, smaller = (right, left) if relation in ("<", "<=") else (left, right)
    if smaller == ZERO:
        return larger
    return -smaller if larger == ZERO else Expr("add", (larger, -smaller))


def _has_sign(target: Expr, domain: Domain, strict: bool, search: Search) -> bool:
    witness = search(target, domain, strict)
    if witness is None:
        return False
    try:
        check_witness(target, witness, domain, strict)
    except Rejected:
        return False
    return True


def _with_means_named(excess: Expr, domain: Domain, search: Search) -> tuple[Expr, Domain]:
    """With a non-negative name for each x - 1 - log(x), and for each x1 + ... + xn - n that the means make so."""
    names: list[str] = []

    def named(node: Expr) -> Expr | None:
        if node.op != "add" or not (found := _as_a_gap(node)):
            return None
        sign, positive = found
        if not all(_has_sign(part, domain, True, search) for part in positive):
            return None
        names.append(f"gap {len(names)}")
        return symbol(names[-1]) * sign

    return transform(excess, named, fold=False), replace(domain, nonnegative=domain.nonnegative | set(names))


def _as_a_gap(node: Expr) -> tuple[int, list[Expr]] | None:
    """A sign with which this sum is non-negative, provided that some expressions are positive; and those."""
    for term in node.args:
        if term.op == "neg" and term.args[0].op == "log":
            x = term.args[0].args[0]
            return (1, [x]) if is_zero(node - (x - ONE - call("log", x))) else None
    for sign in (1, -1):
        terms = [term if sign == 1 else -term for term in node.args]
        parts = [term for term in terms if term != number(1 - len(terms))]
        if len(parts) == len(terms) - 1 > 1 and is_zero(Expr("mul", tuple(parts)) - ONE):
            return sign, parts
    return None


def is_identity(difference: Expr) -> bool:
    return is_zero(_with_logarithms_split(difference))


def _with_logarithms_split(root: Expr) -> Expr:
    """Each logarithm as a sum of names: one for log|p| of each irreducible polynomial p, and of each whole number."""
    if "log" not in root.ops:
        return root
    fractions = Fractions(root)
    terms: dict[Expr, list[Expr]] = {}
    numbers: dict[Expr, tuple[int, int]] = {}
    for node in (node for node in root.walk() if node.op == "log"):
        above, below = fractions(node.args[0])
        require(not above.is_zero(), "a logarithm of zero")
        (top, upper), (bottom, lower) = above.factor(), below.factor()
        orders = [*upper, *((factor, -order) for factor, order in lower)]
        terms[node] = [symbol(f"log of {factor}") * int(order) for factor, order in orders]
        numbers[node] = abs(int((top / bottom).p)), int((top / bottom).q)
    for base in _coprime_base([whole for pair in numbers.values() for whole in pair]):
        for node, (top, bottom) in numbers.items():
            terms[node].append(symbol(f"log of {base}") * (_order(base, top) - _order(base, bottom)))
    return transform(root, lambda node: add(terms[node]) if node in terms else None, fold=False)


def _coprime_base(wholes: list[int]) -> list[int]:
    """Coprime numbers above 1, of which each of these is a product. It takes no factoring."""
    base: list[int] = []
    waiting = list(wholes)
    while waiting:
        whole = waiting.pop()
        sharing = next((other for other in base if gcd(whole, other) > 1), None)
        if sharing is not None:
            common = gcd(whole, sharing)
            base.remove(sharing)
            waiting += [common, whole // common, sharing // common]
        elif whole > 1:
            base.append(whole)
    return base


def _order(base: int, whole: int) -> int:
    order = 0
    while whole % base == 0:
        whole, order = whole // base, order + 1
    return order
