"""The proof that there is one endemic equilibrium, written out: the classes, the last equation, and its roots."""

from collections.abc import Sequence

from wabah.analysis.proofs.evident import from_witness, shortened, using, without_a_minus
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import Chain, Foretold, Let, Step, chain, display, grouped, run_on
from wabah.analysis.references import THE_FORMULA_FOR_R0
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.obligation import Obligation
from wabah.checker.setting import SCALE
from wabah.checker.signs import cited
from wabah.checker.theorems.one_endemic_state import OneChangeOfSign, OneEquation, RisingFunction, polynomial
from wabah.messages import Message, counted, listing, message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, symbol

_MOST_PARAMETERS_TRIED = 5


def _gap(proof: Proof[OneEquation]) -> Expr:
    """Minus the excess: 1 - R0 or 1 - R0^2, or else 1 less a letter of its own."""
    power, r0 = proof.problem.r0.power, symbol(proof.problem.system.notation.r0)
    return ONE - (r0**power if power else proof.letter(Role.RATIO_OF_CLASSES))


class Working:
    def __init__(self, proof: Proof[OneEquation]) -> None:
        self._proof, self._theorem, self._reduction = proof, proof.theorem, proof.theorem.reduction
        notation, forces = proof.problem.system.notation, self._reduction.forces
        # How each class and each force is written at the equilibrium.
        self._names = {name: notation.endemic_value(name) for name in self._theorem.setting.classes}
        for k, name in enumerate(forces, 1):
            self._names[name] = proof.letter(Role.FORCE_OF_INFECTION, k if len(forces) > 1 else "")
        self._z = self._names[self._reduction.unknown]
        self._r0 = symbol(notation.r0)
        self._gap = _gap(proof)
        self._above, self._not_above = Hypothesis(self._r0, ">", ONE), Hypothesis(self._r0, "<=", ONE)
        self._hypotheses: list[Hypothesis] = []

    def steps(self) -> list[Step]:
        theorem = self._theorem
        meanings = [Foretold(own, self._reduction.values[name]) for name, own in self._names.items()]
        if isinstance(theorem, OneChangeOfSign):
            roots = self._by_descartes(theorem)
        else:
            assert isinstance(theorem, RisingFunction)
            roots = self._by_rising(theorem)
        return run_on([*meanings, *self._in_place_of_r0(), self._opening(), *self._classes(), *roots])

    def _written(self, node: Expr) -> Expr:
        """A function of the unknown, with no minus sign if it can be had."""
        node = substitute(node, {SCALE: self._z})
        return without_a_minus(self._proof, node) or shortened(self._proof, node)

    def _evident(self, obligation: Obligation) -> Expr:
        """In a form that shows its sign, by 1 - R0 and the hypotheses."""
        found = from_witness(self._proof, self._proof.witnesses[obligation], {-self._theorem.excess: self._gap})
        if found is None:
            return self._written(obligation.target)
        self._hypotheses += found.hypotheses
        return substitute(found.form, {SCALE: self._z}, fold=False)

    def _at_rest(self, node: Expr) -> Expr:
        return shortened(self._proof, substitute(node, self._names))

    def _opening(self) -> Message:
        forces = [
            Hypothesis(self._names[name], "=", self._at_rest(force)) for name, force in self._reduction.forces.items()
        ]
        if not forces:
            return message("Take a non-negative equilibrium, and mark its classes with a star.")
        return counted(
            "Take a non-negative equilibrium, mark its classes with a star, and write {forces} for the force of "
            "infection there.",
            "Take a non-negative equilibrium, mark its classes with a star, and write {forces} for the forces of "
            "infection there.",
            len(forces),
            forces=listing(forces),
        )

    def _classes(self) -> list[Step]:
        reduction, setting = self._reduction, self._theorem.setting
        solved = [name for stage in reduction.stages for name in stage]
        if not solved:
            return []
        equations = [name for name in setting.reduced if name in solved]
        removed = [Hypothesis(self._names[name], "=", self._at_rest(own)) for name, own in setting.removed.items()]
        sources = [*([self._proof.equations_of(equations)] if equations else []), *removed]
        rows = [row for stage in reduction.stages for row in self._solved(stage)]
        loops = [
            message(
                "The equations for {classes} are solved together. They are linear in those classes, and their "
                "determinant is, up to its sign, {determinant}.",
                classes=listing(self._names[name] for name in stage),
                determinant=self._determinant(stage),
            )
            for stage in reduction.stages
            if len(stage) > 1
        ]
        return [
            message("Given {unknown}, it follows from {equations} that", unknown=self._z, equations=listing(sources)),
            display(*rows),
            *loops,
            message(
                "So {unknown} determines the equilibrium. If {zero}, no one is infected. If {positive}, these values "
                "are non-negative, and those of the infected classes are positive.",
                unknown=self._z,
                zero=Hypothesis(self._z, "=", ZERO),
                positive=Hypothesis(self._z, ">", ZERO),
            ),
        ]

    def _determinant(self, stage: Sequence[str]) -> Hypothesis:
        """Its sign is one of the theorem's obligations."""
        return Hypothesis(self._evident(self._theorem.solvability(stage)), ">", ZERO)

    def _solved(self, stage: Sequence[str]) -> list[Chain]:
        """Each from those before it, by its own equation. One class on each loop is given in the unknown alone."""
        equations, waiting, rows = self._theorem.equations, list(stage), []
        while waiting:
            ready = [name for name in waiting if equations[name].names.intersection(waiting) == {name}]
            name = (ready or waiting)[0]
            waiting.remove(name)
            if ready:
                value = substitute(equations[name], {name: ZERO}) / -derivative(equations[name], name)
                form = self._written(substitute(value, self._names))
            else:
                form = self._written(self._reduction.values[name])
            rows.append(chain(self._names[name], ("=", form)))
        return rows

    def _last_equation(self, function: Expr) -> list[Step]:
        theorem, unknown = self._theorem, self._reduction.unknown
        if unknown in self._reduction.forces:
            lead = message("It remains to satisfy the definition of {unknown}. With these values,", unknown=self._z)
            left = self._z - self._at_rest(self._reduction.forces[unknown])
        else:
            lead = message(
                "It remains to satisfy {equation}. With these values, minus its right side is",
                equation=self._proof.equations_of([unknown]),
            )
            left = -self._at_rest(theorem.equations[unknown])
        scale = self._written(theorem.scale * symbol(SCALE))
        return [lead, display(chain(left, ("=", scale * function)), ending=","), message("where")]

    def _at_zero(self) -> Expr:
        return self._written(self._theorem.multiple) * self._gap

    def _in_place_of_r0(self) -> list[Step]:
        """For an R0 that is the root of a quadratic."""
        if self._r0.name in self._gap.names:
            return []
        letter = self._proof.letter(Role.RATIO_OF_CLASSES)
        return [
            message("By {formula}, {r0} is on the same side of 1 as", formula=THE_FORMULA_FOR_R0, r0=self._r0),
            display(Let(letter, shortened(self._proof, self._theorem.excess + ONE))),
        ]

    def _with_the_gap_apart(self, value: Expr) -> Expr | None:
        """As m (1 - R0) + n, where m and n have no minus sign. A rate of infection suggests the m that takes it out of
        n, and is among the rarest parameters in R0."""
        proof, gap = self._proof, -self._theorem.excess
        names = [name for name in proof.problem.system.model.parameters if name in gap.names]
        for name in sorted(names, key=str(gap).count)[:_MOST_PARAMETERS_TRIED]:
            multiple = derivative(value, name) / derivative(gap, name)
            if (m := without_a_minus(proof, multiple)) and (n := without_a_minus(proof, value - multiple * gap)):
                return grouped([m * self._gap, n])
        return None

    def _by_descartes(self, theorem: OneChangeOfSign) -> list[Step | None]:
        degree = len(theorem.coefficients) - 1
        names = [self._proof.letter(Role.FORCE_COEFFICIENT, power) for power in range(degree + 1)]
        forms = [self._at_zero(), *(self._evident(theorem.sign_of(power)) for power in range(1, degree + 1))]
        signs = [Hypothesis(names[0], "<", ZERO), *(Hypothesis(name, ">=", ZERO) for name in names[1:-1])]
        signs.append(Hypothesis(names[-1], ">", ZERO))
        if cited(-theorem.excess) in self._proof.witnesses[theorem.sign_of(1)].walk():
            forms[1] = self._with_the_gap_apart(theorem.coefficients[1]) or forms[1]
            one_root = message(
                "If {above}, then {signs}. Whatever the sign of {first}, there is one change of sign, and so by "
                "Descartes' rule exactly one positive root.",
                above=self._above,
                signs=listing([signs[0], *signs[2:]]),
                first=names[1],
            )
        else:
            one_root = message(
                "If {above}, then {signs}, so by Descartes' rule there is exactly one positive root.",
                above=self._above,
                signs=listing(signs),
            )
        rows = [chain(name, ("=", form)) for name, form in zip(names, forms, strict=True)]
        return [
            *map(Foretold, names, theorem.coefficients),
            *self._last_equation(polynomial(names, self._z)),
            display(*reversed(rows)),
            message("So the endemic equilibria correspond one to one to the positive roots of this polynomial."),
            one_root,
            message("If {below}, no coefficient is negative, and there is no positive root.", below=self._not_above),
            using(self._hypotheses),
        ]

    def _by_rising(self, theorem: RisingFunction) -> list[Step | None]:
        function, at_zero, slope = (self._proof.letter(Role.RATE, subscript) for subscript in ("", 0, 1))
        written = shortened(self._proof, substitute(theorem.rising, {SCALE: self._z}))
        floor = shortened(
            self._proof, substitute(polynomial(theorem.floor) / theorem.below_the_floor, {SCALE: self._z})
        )
        leading = Hypothesis(self._written(theorem.floor[-1]), ">", ZERO)
        if theorem.below_the_floor == ONE:
            at_last = message(
                "Since the exponential is at most 1, {bound}, whose leading coefficient is {leading}.",
                bound=chain(function, (">=", floor)),
                leading=leading,
            )
        else:
            at_last = message("The leading coefficient of its numerator is {leading}.", leading=leading)
        return [
            Foretold(function, theorem.rising),
            Foretold(at_zero, substitute(theorem.rising, {SCALE: ZERO})),
            Foretold(slope, theorem.slope().target),
            *self._last_equation(function),
            display(Let(function, written)),
            message(
                "So the endemic equilibria correspond one to one to the positive roots of {function}, as a function "
                "of {unknown}. Its value at 0 and its derivative are",
                function=function,
                unknown=self._z,
            ),
            display(
                chain(at_zero, ("=", self._at_zero())),
                chain(slope, ("=", self._evident(theorem.slope())), (">", ZERO)),
            ),
            at_last,
            message(
                "So {function} rises, and is positive for large {unknown}. Hence it has exactly one positive root if "
                "{above}, and none if {below}.",
                function=function,
                unknown=self._z,
                above=self._above,
                below=self._not_above,
            ),
            using(self._hypotheses),
        ]
