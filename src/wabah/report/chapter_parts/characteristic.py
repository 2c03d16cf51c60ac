"""The characteristic equation at one equilibrium of a delay model, and the proof that is read from it.

With no delay the factors are polynomials, which the Routh-Hurwitz test decides. As the delay grows, a root changes
sides only at s = i w, and the polynomial in the frequency has every such w among its positive roots.
"""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.analysis.status import used_abbreviations
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.notation import Notation
from wabah.messages import Message, Reference, message, sentences
from wabah.model.expression import Expr, as_number, symbol
from wabah.report.document import Block, Equations, Math, Paragraph, Section, equal, formula, notation, variable
from wabah.report.sections.delay.equations import Letters, rounded
from wabah.report.sections.delay.tables import switch_table

# In characters. Longer displays go to the appendix.
_LONGEST_IN_THE_BODY = 520


class Characteristic:
    """`called` names the equilibrium in a sentence, and `key` keeps the labels apart from those of the others."""

    def __init__(self, found: DelayAnalysis, verdict: DelayVerdict, names: Notation, called: Message, key: str) -> None:
        self._verdict, self._names, self._called, self._key = verdict, names, called, key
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
        meanings = used_abbreviations(factors, self._verdict.where)
        opening = message(
            "At {equilibrium}, the roots of the characteristic equation are those of its factors:",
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
            appendix=self._reference("appendix", message("the appendix")),
            equilibrium=self._called,
        )
        return [Paragraph(words)]

    def proof(self) -> list[Block]:
        factors = dict(enumerate(map(rounded, self._verdict.numbers), 1))
        rows = [
            (self._function(Role.CHARACTERISTIC_FACTOR, k, self._letters.s), self._letters.quasipolynomial(factor))
            for k, factor in factors.items()
        ]
        opening = message("At the given values, and to six digits, the characteristic equation has these factors:")
        blocks = self._shown(opening, rows, "factors")
        delayed = {k: factor for k, factor in factors.items() if factor.frequency}
        if not delayed:
            return [*blocks, Paragraph(sentences(self._without_delay(), message("No factor depends on the delay.")))]
        rows = [
            (
                self._function(Role.FREQUENCY_POLYNOMIAL, k, self._letters.omega),
                self._letters.frequency_polynomial(factor),
            )
            for k, factor in delayed.items()
        ]
        blocks.append(Paragraph(sentences(self._without_delay(), self._on_the_axis())))
        opening = message(
            "Eliminating the exponentials between each factor and its conjugate leaves these polynomials:"
        )
        blocks += self._shown(opening, rows, "frequencies")
        return [*blocks, Paragraph(self._crossings(list(delayed.values())))]

    def _without_delay(self) -> Message:
        ranges, zero = self._verdict.stable_ranges, equal(self._delay, notation("0"))
        factors = self._reference("factors", message("the characteristic equation"))
        if ranges and ranges[0][0] == 0:
            return message(
                "With {no_delay} the factors in {equation} are polynomials, and by the Routh-Hurwitz test all their "
                "roots have negative real parts.",
                no_delay=zero,
                equation=factors,
            )
        return message(
            "With {no_delay} the factors in {equation} are polynomials, and by the Routh-Hurwitz test one of them has "
            "a root with a positive real part.",
            no_delay=zero,
            equation=factors,
        )

    def _on_the_axis(self) -> Message:
        s, omega = formula(self._letters.s), formula(self._letters.omega)
        return message(
            "No factor has the root 0, so as {delay} grows a root can change sides only at {on_axis}, with {positive}.",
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
            why = message("None of the positive roots there makes a factor vanish, at any delay.")
        return sentences(opening, why, message("So no root ever changes sides."))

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

    def _shown(self, opening: Message, sides: Sequence[tuple[Math, Expr]], what: str) -> list[Block]:
        rows = [(left, formula(right)) for left, right in sides]
        blocks: list[Block] = [Paragraph(opening), Equations(rows, ending=".", label=f"{self._key} {what}")]
        if _length(rows) <= _LONGEST_IN_THE_BODY:
            return blocks
        self._in_appendix += blocks
        words = message(
            "see {equation} in {appendix}.",
            equation=self._reference(what, message("the equations")),
            appendix=self._reference("appendix", message("the appendix")),
        )
        return [Paragraph(sentences(opening, words))]

    def _reference(self, what: str, otherwise: Message) -> Reference:
        return Reference(f"{self._key} {what}", otherwise)


def _length(rows: Sequence[tuple[Math, Math]]) -> int:
    return sum(len(right.text) for _, right in rows)
