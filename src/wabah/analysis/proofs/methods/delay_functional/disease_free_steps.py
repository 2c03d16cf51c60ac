"""The steps of a proof by a functional at the disease-free state."""

from wabah.analysis.proofs.lasalle import theorem_on_local_stability
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.delay_functional.ending_steps import (
    bounded_by_the_functional,
    largest_invariant_set,
    linear_parts,
)
from wabah.analysis.proofs.methods.delay_functional.writing import (
    earlier,
    expansion_in_g,
    now_and_earlier,
    printed_delays,
    printed_reading,
    rate_on_the_level_set,
)
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.reasons import not_negative
from wabah.analysis.proofs.regions import as_condition, walls_of
from wabah.analysis.proofs.stability_methods import every_solution, on_the_level_set
from wabah.analysis.proofs.steps import Integral, Let, Step, Where, applied, chain, display, grouped, rate, run_on
from wabah.analysis.references import THE_THEOREM_ON_BOUNDEDNESS
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.structure.letters import Role
from wabah.checker.delays import readings_in, with_readings
from wabah.checker.functional import Ratio
from wabah.checker.theorems.delay_functional import ByFunctional, LinearFunctional, ProperFunctional
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, call, multiply, symbol

# In characters.
_LONGEST_IN_PLACE = 18


def disease_free_steps(proof: Proof[ByFunctional]) -> list[Step]:
    return _Working(proof).steps()


class _Working:
    def __init__(self, proof: Proof[ByFunctional]) -> None:
        self._proof, self._theorem, self._functional = proof, proof.theorem, proof.theorem.functional
        pencil = self._pencil = Pencil(proof)
        self._function = proof.letter(Role.LINEAR_LYAPUNOV_FUNCTION)
        self._long_weights: list[Let] = []
        self._weights = {name: self._weight(w, name) for name, w in self._functional.weights.items()}
        delays, varying = printed_delays(pencil), frozenset(pencil.setting.classes)
        self._g, x = proof.letter(Role.VOLTERRA_TERM), proof.letter(Role.RATIO_TO_REST)
        self._definition_of_g = pencil.let(applied(self._g, x), x - ONE - call("log", x))
        integrands = [(pencil.tidy(flow), delay) for delay, flow in self._functional.past_flows.items()]
        integrands += [(self._volterra_term(c, y), delay) for (y, delay), c in self._functional.past_ratios.items()]
        time = proof.letter(Role.EARLIER_TIME)
        self._integrals = [
            Integral(proof.letter(Role.LINEAR_LYAPUNOV_FUNCTION, k), integrand, delays[delay], time, varying)
            for k, (integrand, delay) in enumerate(integrands, 1)
        ]

    def _volterra_term(self, coefficient: Expr, y: Ratio) -> Expr:
        pencil = self._pencil
        bases = [(printed_reading(pencil, base) if base.name else base, power) for base, power in y]
        factors = [
            (base / pencil.starred(base)) ** p if p > 0 else (pencil.starred(base) / base) ** -p for base, p in bases
        ]
        return times(self._constant(coefficient), applied(self._g, multiply(factors)))

    def _weight(self, value: Expr, name: str) -> Expr:
        """A long one gets a name."""
        pencil, letter = self._pencil, self._proof.letter(Role.LYAPUNOV_WEIGHT, name)
        shown = pencil.number(pencil.oriented(pencil.tidy(value)), letter)
        if pencil.length(shown) <= _LONGEST_IN_PLACE or not shown.names:
            return shown
        if same := [own.name for own in self._long_weights if own.value == shown]:
            return same[0]
        self._long_weights.append(pencil.let(letter, shown))
        return letter

    def _constant(self, value: Expr) -> Expr:
        """As a multiple of a named weight, if that is shorter."""
        pencil = self._pencil
        multiples = [pencil.tidy(value / own.value) * own.name for own in self._long_weights]
        return pencil.oriented(pencil.shortest(pencil.tidy(value), *multiples))

    def steps(self) -> list[Step]:
        pencil, theorem, function = self._pencil, self._theorem, self._function
        opening = [*on_the_level_set(self._proof), *self._caps(), *self._definition(), *self._decline()]
        if isinstance(theorem, ProperFunctional):
            ending = bounded_by_the_functional(pencil, theorem, function)
        else:
            ending = self._in_the_region()
        at_rest = largest_invariant_set(pencil, self._functional, function)
        return [*run_on([*pencil.long_numbers(), *opening]), *run_on(at_rest), *run_on(ending)]

    @property
    def _region(self) -> list[Hypothesis]:
        pencil, theorem = self._pencil, self._theorem
        bounds = [*theorem.region.bounds, *(theorem.positivity.within.bounds if theorem.positivity.within else ())]
        removed = [Hypothesis(value, ">=", ZERO) for value in pencil.setting.removed.values()]
        return list(dict.fromkeys([*walls_of(pencil), *removed, *(as_condition(pencil, own) for own in bounds)]))

    @property
    def _capped(self) -> list[Hypothesis]:
        capped = self._theorem.capped if isinstance(self._theorem, LinearFunctional) else ()
        return [Hypothesis(symbol(name), "<=", self._pencil.at_rest(name)) for name in capped]

    def _caps(self) -> list[Step]:
        """The bounds that hold on the solutions in question."""
        pencil, theorem = self._pencil, self._theorem
        if not isinstance(theorem, LinearFunctional):
            within = message("Each such solution has {bounds}, now and earlier.", bounds=listing(self._region))
            return [within] if self._region else []
        steps: list[Step] = [
            message(
                "By {theorem}, {solutions} has a compact, invariant limit set, on which {bounds}, now and earlier. "
                "Consider any such set.",
                theorem=THE_THEOREM_ON_BOUNDEDNESS,
                solutions=every_solution(self._proof),
                bounds=listing(self._region),
            )
        ]
        if not theorem.capped:
            return steps
        parts, is_stable = linear_parts(pencil, {name: rate_on_the_level_set(pencil, name) for name in theorem.capped})
        rows, region = [], now_and_earlier(pencil, self._region).conditions
        for name, part in parts.items():
            where = Where([Hypothesis(symbol(name), ">=", pencil.at_rest(name)), *region])
            own = rate_on_the_level_set(pencil, name)
            rest = pencil.tidy(own - pencil.starred(own) - part)
            rows.append(chain(rate(name), ("=", grouped([part, rest])), ("<=", part), where=where))
        return [
            *steps,
            message(
                "By {equations}, where the class on the left is at least its value at {point},",
                equations=pencil.equations(theorem.capped),
                point=pencil.point,
            ),
            display(*rows),
            *([is_stable] if len(parts) > 1 else []),
            message(
                "Take the largest excess of these classes over their values at {point} on the set, each measured "
                "against its entry of that vector. If it were positive, it would be falling where it is reached, "
                "which is impossible in an invariant set. So {caps} there.",
                point=pencil.point,
                caps=listing(self._capped),
            )
            if len(parts) > 1
            else message(
                "Where this class is largest on the set, it is not falling. So {caps} there.",
                caps=listing(self._capped),
            ),
        ]

    def _definition(self) -> list[Step]:
        pencil, g, volterra = self._pencil, self._g, self._functional.volterra_classes
        terms = [
            times(w, pencil.at_rest(name), applied(g, symbol(name) / pencil.at_rest(name)))
            if name in volterra
            else times(w, symbol(name))
            for name, w in self._weights.items()
        ]
        introduction = message("Consider the functional {function} given by", function=self._function)
        if volterra:
            introduction = message(
                "Let {definition}, which is positive except at 1, where it is 0. Consider the functional {function} "
                "given by",
                function=self._function,
                definition=self._definition_of_g,
            )
        whole = Let(self._function, add([*terms, *(own.name for own in self._integrals)]))
        return [introduction, display(*self._long_weights, *self._integrals, whole)]

    def _decline(self) -> list[Step]:
        pencil, functional, volterra = self._pencil, self._functional, self._functional.volterra_classes
        slopes = {name: ONE - pencil.at_rest(name) / symbol(name) for name in volterra}
        from_the_model = [times(w, slopes.get(name, ONE), pencil.as_written(name)) for name, w in self._weights.items()]
        from_the_past = [own.integrand - earlier(pencil, own.integrand, own.delay) for own in self._integrals]
        falling = [
            -times(self._constant(b / functional.state[x.name] ** (1 if y else 2)), (x - pencil.at_rest(x.name)) ** 2)
            / (x if y else ONE)
            for (x, y, _, _), b in functional.products.items()
        ]
        falling += [
            times(self._minus_margin(margin, name), symbol(name)) for name, margin in functional.margins.items()
        ]
        falling[:0] = [-self._volterra_term(a, y) for y, a in functional.volterra_terms.items()]
        positive = [Hypothesis(symbol(name), ">", ZERO) for name in volterra]
        where = now_and_earlier(pencil, [*positive, *self._capped, *self._region])
        sides: list[tuple[Relation, Expr]] = [("=", grouped([*from_the_model, *from_the_past]))]
        parts = [part for part in map(pencil.tidy, functional.slack_in_parts()) if part != ZERO]
        if left_out := [-term for part in parts for term in _terms(self._with_its_sign(part, where))]:
            sides += [("=", grouped([*falling, *left_out])), ("<=", add(falling))]
        else:
            sides.append(("=", add(falling)))
        identity = message("We use that {identity} for any positive numbers.", identity=expansion_in_g(self._proof))
        return [
            *([identity] if functional.volterra_terms else []),
            message(
                "The rate of an integral over the past is its integrand now, less its integrand one delay ago. So by "
                "{equations},",
                equations=pencil.equations(self._weights),
            ),
            display(chain(rate(self._function), *sides, ("<=", ZERO), where=where)),
        ]

    def _minus_margin(self, margin: Expr, name: str) -> Expr:
        """As a multiple of R0 - 1, if it is one."""
        pencil, r0 = self._pencil, self._proof.problem.r0
        plain = pencil.number(pencil.oriented(pencil.tidy(margin)), self._proof.letter(Role.LYAPUNOV_DECLINE, name))
        for power in pencil.powers_of_r0 if len(r0.below) == 1 else ():
            factor = pencil.oriented(pencil.tidy(margin / r0.below[0].value))
            if pencil.is_evident(factor) or pencil.length(factor) < pencil.length(plain):
                return times(factor, power - ONE)
        return -plain

    def _with_its_sign(self, slack: Expr, where: Where) -> Expr:
        """What the inequality leaves out, in a form that shows its sign if there is one."""
        pencil, state = self._pencil, self._theorem.state
        if self._capped and (form := self._in_the_rooms(slack)):
            return form
        values = {pencil.at_rest(name).name: value for name, value in state.items() if value != ZERO}
        present = [own for own in where.conditions if "lag" not in own.excess.ops]
        plain = [Hypothesis(own.left, own.relation, substitute(own.right, values)) for own in present]
        return not_negative(pencil, slack, Where(plain)) or slack

    def _in_the_rooms(self, slack: Expr) -> Expr | None:
        """With a factor such as S0 - S in each term."""
        pencil, state = self._pencil, self._theorem.state
        capped = readings_in(slack, [own.left.name for own in self._capped])
        rooms = {reading: symbol(f"room {k}") for k, reading in enumerate(capped)}  # not prose
        form = pencil.tidy(with_readings(slack, {x: state[x.name] - room for x, room in rooms.items()}))
        if not pencil.is_evident(form, strict=False):
            return None
        shown = {room.name: pencil.at_rest(x.name) - printed_reading(pencil, x) for x, room in rooms.items()}
        return substitute(form, shown, fold=False)

    def _in_the_region(self) -> list[Step]:
        point = self._pencil.point
        attraction = message(
            "By LaSalle's invariance principle, each solution in the set tends to {point} both forwards and backwards "
            "in time. So {function} is constant on it, and it is {point} itself. Hence {point} is the only limit set.",
            point=point,
            function=self._function,
        )
        return [attraction, self._stability()]

    def _stability(self) -> Message:
        point = self._pencil.point
        if local := theorem_on_local_stability(self._proof):
            return message("By {theorem}, {point} is stable.", theorem=local, point=point)
        return message(
            "Lastly, {point} is stable. Otherwise, solutions that start ever closer to it would first reach some fixed "
            "distance from it at ever later times. With those times shifted to 0, they would have as a limit another "
            "solution that is bounded for all time. It was shown above that there is none.",
            point=point,
        )


def _terms(form: Expr) -> tuple[Expr, ...]:
    """Of a sum with no minus sign between them. Anything else stays whole."""
    return form.args if form.op == "add" and all(term.op != "neg" for term in form.args) else (form,)
