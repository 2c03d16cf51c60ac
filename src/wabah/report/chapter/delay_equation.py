"""The characteristic equation at one equilibrium of a delay model, and the proof that is read from it.

With no delay the factors are polynomials, which the Routh-Hurwitz test decides. As the delay grows, a root changes
sides only at s = i w, and the polynomial in the frequency has every such w among its positive roots.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wabah.algebra.routh import hurwitz_matrix
from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.status import Status, used_abbreviations
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.notation import Notation
from wabah.messages import Message, Reference, counted, listing, message, sentences, separated
from wabah.model.expression import Expr, as_number, symbol
from wabah.report.document import Block, Equations, Math, Paragraph, Section, equal, figure, formula, notation, variable
from wabah.report.sections.delay.equations import Letters, rounded, without_delay
from wabah.report.sections.delay.tables import switch_table
from wabah.report.sections.delay.verdicts import called

# In characters. Longer displays go to the appendix.
_LONGEST_IN_THE_BODY = 520


class Characteristic:
    """`key` keeps its labels apart from those of other equilibria, and its factors are numbered on from theirs."""

    def __init__(
        self, found: DelayAnalysis, verdict: DelayVerdict, names: Notation, key: str, factors_before: int
    ) -> None:
        self._verdict, self._names, self._key, self._factors_before = verdict, names, key, factors_before
        self._called = called(found, verdict)
        self._classes = set(found.model.states)
        root, frequency = (symbol(names.letter(role)) for role in (Role.EIGENVALUE, Role.FREQUENCY))
        self._letters = Letters(root, frequency, symbol(found.parameter))
        self._delay = variable(found.parameter)
        self._in_appendix: list[Block] = []

    @property
    def has_the_root_zero(self) -> bool:
        """Then a real root could change sides too, and the proof here would lack a step."""
        for factor in self._verdict.numbers:
            constants = [float(as_number(part[-1]) or 0) for part in factor.terms if part]
            if abs(sum(constants)) <= 1e-10 * sum(map(abs, constants)):
                return True
        return False

    def in_symbols(self) -> list[Block]:
        if not self._verdict.formulas:
            return []
        factors = [self._names.in_named_sums(self._letters.quasipolynomial(f)) for f in self._verdict.formulas]
        own = {self._letters.s.name, self._letters.tau.name}
        if self._verdict.status == Status.PROVED and all(factor.names <= own for factor in factors):
            return []  # the proof shows the very same
        meanings = used_abbreviations(factors, self._verdict.where)
        opening = counted(
            "At {equilibrium}, the characteristic equation is",
            "At {equilibrium}, the roots of the characteristic equation are those of its factors:",
            len(factors),
            equilibrium=self._called,
        )
        rows = [(notation("0"), formula(factor)) for factor in factors]
        blocks: list[Block] = [Paragraph(opening), Equations(rows, ending="," if meanings else ".")]
        if meanings:
            defined = [(variable(name), formula(self._names.in_named_sums(value))) for name, value in meanings]
            blocks += [Paragraph(message("where")), Equations(defined, ending=".")]
        if any(node.names & self._classes for node in (*factors, *(value for _, value in meanings))):
            blocks.append(Paragraph(message("Here each class stands for its value at the equilibrium.")))
        if _length(rows) <= _LONGEST_IN_THE_BODY:
            return blocks
        self._in_appendix += blocks
        words = message(
            "{appendix} has the characteristic equation at {equilibrium} in symbols.",
            appendix=self._reference("appendix", message("the last part of this section")),
            equilibrium=self._called,
        )
        return [Paragraph(words)]

    def proof(self) -> list[Block]:
        factors = dict(enumerate(map(rounded, self._verdict.numbers), self._factors_before + 1))
        rows = [
            (self._function(Role.CHARACTERISTIC_FACTOR, k, self._letters.s), self._letters.quasipolynomial(factor))
            for k, factor in factors.items()
        ]
        opening = message("At the given values, and to six digits, the characteristic roots are the zeros of")
        blocks = self._shown(opening, message("The factors at the given values are"), rows, "factors")
        delayed = {k: factor for k, factor in factors.items() if factor.frequency}
        blocks += self._without_delay(has_a_delay=bool(delayed))
        if not delayed:
            return [*blocks, Paragraph(message("The delay does not occur there, so the roots never move."))]
        rows = [
            (
                self._function(Role.FREQUENCY_POLYNOMIAL, k, self._letters.omega),
                self._letters.frequency_polynomial(factor),
            )
            for k, factor in delayed.items()
        ]
        blocks += self._shown(
            sentences(self._on_the_axis(), self._elimination(list(delayed.values()))),
            message("The polynomials in the frequency are"),
            rows,
            "frequencies",
        )
        return [*blocks, Paragraph(self._crossings(list(delayed.values())))]

    def _without_delay(self, has_a_delay: bool) -> list[Block]:
        """The Routh-Hurwitz test on the polynomials that the factors become."""
        polynomials = dict(enumerate(map(without_delay, self._verdict.numbers), self._factors_before + 1))
        blocks: list[Block] = []
        if has_a_delay:
            rows = [
                (
                    self._function(Role.CHARACTERISTIC_FACTOR, k, self._letters.s),
                    self._letters.quasipolynomial(rounded(own)),
                )
                for k, own in polynomials.items()
            ]
            opening = message("With {no_delay} they become", no_delay=equal(self._delay, notation("0")))
            blocks = self._shown(opening, message("Without the delay, the factors are"), rows, "undelayed")

        ranges = self._verdict.stable_ranges
        is_stable = bool(ranges) and ranges[0][0] == 0
        coefficients = {k: [float(as_number(c) or 0) for c in own.terms[0]] for k, own in polynomials.items()}
        negative = [self._factor(k) for k, own in coefficients.items() if min(own) < 0]
        if negative and not is_stable:
            words = message(
                "A coefficient of {factor} is negative, so some root has a positive real part.", factor=negative[0]
            )
            return [*blocks, Paragraph(words)]

        minors = [self._minors(k, own) for k, own in coefficients.items() if len(own) > 3]
        values = message("The Hurwitz determinants are {minors}.", minors=separated(minors, "; ")) if minors else None
        if is_stable and minors:
            verdict = message(
                "These and all the coefficients are positive, so by the Routh-Hurwitz test every root has a negative "
                "real part."
            )
        elif is_stable:
            verdict = message(
                "All the coefficients are positive and no degree exceeds 2, so every root has a negative real part."
            )
        else:
            verdict = message("By the Routh-Hurwitz test, some root has a positive real part.")
        return [*blocks, Paragraph(sentences(values, verdict))]

    def _factor(self, number: int) -> Math:
        return variable(self._names.letter(Role.CHARACTERISTIC_FACTOR, number))

    def _minors(self, number: int, coefficients: Sequence[float]) -> Message:
        """The first is a coefficient, and the last is the one before it times a coefficient."""
        matrix = np.array(hurwitz_matrix(coefficients, 0.0))
        minors = listing(
            equal(variable(self._names.letter(Role.HURWITZ_DETERMINANT, k)), figure(np.linalg.det(matrix[:k, :k]), 5))
            for k in range(2, len(matrix))
        )
        return message("{minors} for {factor}", minors=minors, factor=self._factor(number))

    def _elimination(self, factors: Sequence[Factor]) -> Message:
        """It leads into the polynomials in the frequency."""
        s, delay = formula(self._letters.s), self._delay
        exponential = notation(f"exp(-{s.text}*{delay.text})", f"\\exp(-{s.latex}\\,{delay.latex})")
        if all(len(factor.terms) == 2 for factor in factors):
            return message(
                "There {exponential} has the modulus 1. So in a factor that is zero, the part without it has the same "
                "modulus as the part with it. The difference of their squares is",
                exponential=exponential,
            )
        return message(
            "There {exponential} has the modulus 1, so its conjugate is its inverse. A factor and its conjugate are "
            "then two polynomials in {exponential} with a common root, and their resultant is zero. Up to a constant, "
            "that resultant is",
            exponential=exponential,
        )

    def _on_the_axis(self) -> Message:
        s, omega = formula(self._letters.s), formula(self._letters.omega)
        return message(
            "Zero is never a root, so as {delay} grows a root can change sides only at {on_axis}, with {positive}.",
            delay=self._delay,
            on_axis=notation(f"{s.text} = ±i*{omega.text}", f"{s.latex} = \\pm\\mathrm{{i}}\\,{omega.latex}"),
            positive=equal(omega, notation("0"), ">"),
        )

    def _crossings(self, factors: Sequence[Factor]) -> Message:
        omega = formula(self._letters.omega)
        polynomials = self._reference("frequencies", message("these polynomials"))
        opening = message("So {frequency} must be a root in {equation}.", frequency=omega, equation=polynomials)
        if self._verdict.switches:
            words = message(
                "Each crossing frequency gives a sequence of delays, at which a pair of roots crosses always in the "
                "same direction. {table} takes the first of them in order, and counts the roots with a positive real "
                "part after each. Crossings to the right come at least as often as those to the left, so beyond the "
                "stated delays that count does not return to zero.",
                table=self._reference("crossings", message("the table")),
            )
            return sentences(opening, words)
        if not any(factor.sign_changes for factor in factors):
            why = message("The coefficients there have no change of sign, so there is no positive root.")
        elif not any(factor.positive_roots for factor in factors):
            why = message("An exact count shows that there is no positive root.")
        else:
            why = message("None of the positive roots there gives a characteristic root, at any delay.")
        return sentences(opening, why, message("Hence no root ever changes sides."))

    def tables(self) -> list[Block]:
        """Those to which the proof refers."""
        if not self._verdict.switches:
            return []
        caption = message(
            "The first delays at which roots cross the imaginary axis, at {equilibrium}.", equilibrium=self._called
        )
        return [replace(switch_table(self._verdict, digits=6), caption=caption, label=f"{self._key} crossings")]

    def appendix(self) -> list[Block]:
        """The displays that were too long for the body."""
        if not self._in_appendix:
            return []
        title = message("The characteristic equation at {equilibrium}", equilibrium=self._called)
        return [Section(title, self._in_appendix, working=True, label=f"{self._key} appendix")]

    def _function(self, role: Role, number: int, argument: Expr) -> Math:
        name, inner = variable(self._names.letter(role, number)), formula(argument)
        return notation(f"{name.text}({inner.text})", f"{name.latex}({inner.latex})")

    def _shown(self, opening: Message, title: Message, sides: Sequence[tuple[Math, Expr]], what: str) -> list[Block]:
        """The `opening` leads into the display. If that goes to the appendix, the `title` leads into it there."""
        rows = [(left, formula(right)) for left, right in sides]
        blocks: list[Block] = [Paragraph(opening), Equations(rows, ending=".", label=f"{self._key} {what}")]
        if _length(rows) <= _LONGEST_IN_THE_BODY:
            return blocks
        self._in_appendix += [Paragraph(title), blocks[1]]
        equation = self._reference(what, message("that are written out"))
        appendix = self._reference("appendix", message("the last part of this section"))
        words = message("the expressions {equation} in {appendix}.", equation=equation, appendix=appendix)
        return [Paragraph(sentences(opening, words))]

    def _reference(self, what: str, otherwise: Message) -> Reference:
        return Reference(f"{self._key} {what}", otherwise)


def _length(rows: Sequence[tuple[Math, Math]]) -> int:
    return sum(len(right.text) for _, right in rows)
