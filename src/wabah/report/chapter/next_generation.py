"""The matrices F and V of the next-generation method, and the conditions under which it applies."""

from collections.abc import Iterable, Sequence

from wabah.analysis.references import THE_MATRICES_OF_R0, THE_MODEL
from wabah.analysis.reproduction.formula import Derivation, Grid
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.reproduction.times_spent import positive_determinant, times_spent
from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.status import Status
from wabah.analysis.structure.letters import Role
from wabah.literature import VAN_DEN_DRIESSCHE_WATMOUGH
from wabah.messages import Message, Reference, counted, listing, message, sentences
from wabah.model.expression import Expr, add
from wabah.report.chapter.notes import NOT_PROVED
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Line,
    Math,
    Matrix,
    Paragraph,
    Section,
    Table,
    chain,
    figure,
    formula,
    notation,
    variable,
)
from wabah.report.questions.reproduction import evidence

LARGEST_MATRIX = 16
_LARGEST_IN_THE_BODY = 8
_THE_MATRICES = Reference("matrices-of-r0", message("the last part of this section"))
_THE_CONDITIONS = Reference("conditions-of-r0", message("the last part of this section"))
_VERDICTS = {True: message("holds"), False: message("fails"), None: message("undecided")}


def matrices_blocks(writing: Writing, linear: Linearisation) -> list[Block]:
    """They end in words that lead into the formula for R0, or its value, if there is either."""
    matrices = _Matrices(writing, linear)
    opening = message(
        "The basic reproduction number {r0} is found by the next-generation method of {work}, applied to the infected "
        "classes, {classes}.",
        r0=writing.r0,
        work=VAN_DEN_DRIESSCHE_WATMOUGH,
        classes=listing(map(variable, linear.classes)),
    )
    if len(linear.classes) <= _LARGEST_IN_THE_BODY:
        split, *rest = matrices.working(in_appendix=False)
        assert isinstance(split, Paragraph)
        return [Paragraph(sentences(opening, split.content)), *rest, *matrices.lead()]

    definition = message(
        "It is the spectral radius of {product}, where {new} holds the new infections and {transitions} all other "
        "transitions.",
        product=matrices.product,
        new=matrices.new,
        transitions=matrices.transitions,
    )
    if len(linear.classes) > LARGEST_MATRIX:
        return [
            Paragraph(sentences(opening, definition, message("The matrices are too large to print."))),
            *matrices.lead(),
        ]
    where = message("{appendix} has the matrices.", appendix=_THE_MATRICES)
    title = message("The next-generation matrix")
    working = Section(title, matrices.working(in_appendix=True), working=True, label=_THE_MATRICES.label)
    return [working, Paragraph(sentences(opening, definition, where)), *matrices.lead()]


def _script(letter: Math) -> Math:
    """The rates whose Jacobian has this letter. A Greek capital has no script form, and is set in bold."""
    style = "\\mathcal" if len(letter.text) == 1 else "\\boldsymbol"
    return notation(f"{letter.text}(x)", f"{style}{{{letter.latex}}}")


NamedMatrix = tuple[Math, Sequence[Sequence[Math]]]


def _pair(first: NamedMatrix, second: NamedMatrix, ending: str, label: str = "") -> list[Block]:
    """Two matrices of the same height. With one infected class they are plain numbers."""
    if len(first[1]) == 1:
        return [Equations([(name, rows[0][0]) for name, rows in (first, second)], ending=ending, label=label)]
    return [Matrix(*first, ending=","), Matrix(*second, ending, label)]


class _Matrices:
    def __init__(self, writing: Writing, linear: Linearisation) -> None:
        self._writing, self._linear = writing, linear
        self._r0 = writing.analysis.reproduction
        self._derivation = self._r0.derivation or Derivation({})
        self.new, self.transitions = writing.letter(Role.NEW_INFECTIONS), writing.letter(Role.TRANSITIONS)
        self._k = writing.letter(Role.NEXT_GENERATION)
        self._inverse = notation(f"{self.transitions.text}^-1", f"{self.transitions.latex}^{{-1}}")
        self.product = notation(f"{self.new.text} {self._inverse.text}", f"{self.new.latex} {self._inverse.latex}")

    def working(self, in_appendix: bool) -> list[Block]:
        return [*self._split(), *self._jacobians(in_appendix), *self._determinant(), *self._reduction(in_appendix)]

    def _split(self) -> list[Block]:
        split, classes = self._r0.split, self._linear.classes
        assert split
        new, transitions = _script(self.new), _script(self.transitions)
        words = message(
            "In {model}, their right sides are the new infections {new} less the other transitions {transitions}:",
            model=THE_MODEL,
            new=new,
            transitions=transitions,
        )
        infections = [[formula(add(split.new[state]))] for state in classes]
        others = [[self._writing.shown(split.transitions[state])] for state in classes]
        return [Paragraph(words), *_pair((new, infections), (transitions, others), ".")]

    def _jacobians(self, in_appendix: bool) -> list[Block]:
        writing, derivation, numbers = self._writing, self._derivation, self._r0.numbers
        meanings: list[tuple[str, Expr]] = []
        if derivation.new:
            new, transitions = self._typeset(derivation.new), self._typeset(derivation.transitions)
            meanings = self._meanings(derivation.new, derivation.transitions)
        elif numbers:
            new, transitions = _in_figures(numbers.new), _in_figures(numbers.transitions)
        else:
            return []

        found = writing.disease_free
        place = writing.name_of(found) if found and found.has_r0 else message("the state without disease")
        if derivation.new:
            words = message("Their Jacobians at {place}, with respect to those classes, are", place=place)
        else:
            words = message("At the given values, their Jacobians at {place} are", place=place)
        pair = _pair(
            (self.new, new), (self.transitions, transitions), "," if meanings else ".", THE_MATRICES_OF_R0.label
        )
        return [Paragraph(words), *pair, *writing.where(meanings, in_appendix)]

    def _determinant(self) -> list[Block]:
        forms = positive_determinant(self._writing.system, self._derivation)
        if forms is None:
            return []
        name = notation(f"det({self.transitions})", f"\\det {self.transitions.latex}")
        sides: list[tuple[Relation, Math]] = [("=", self._writing.shown(form)) for form in forms]
        words = message("The determinant of {matrix} is positive, as its second form shows:", matrix=self.transitions)
        return [Paragraph(words), chain(name, sides, ".")]

    def _reduction(self, in_appendix: bool) -> list[Block]:
        """From F V^-1 to its block K in the rows that are not zero."""
        rows = self._linear.receiving
        if not rows:
            return [Paragraph(message("Since {new} is zero, no case is caused when disease is rare.", new=self.new))]
        if len(self._linear.classes) == 1:
            return []
        receiving = [self._linear.classes[i] for i in rows]
        words = counted(
            "{r0} is the spectral radius of {product}. Only the row of {classes} in {new} is not zero, so {r0} is the "
            "diagonal entry of {product} in that row.",
            "{r0} is the spectral radius of {product}. Only the rows of {classes} in {new} are not zero, so {r0} is "
            "the "
            "spectral radius of the block of {product} in those rows and columns.",
            len(rows),
            r0=self._writing.r0,
            product=self.product,
            new=self.new,
            classes=listing(map(variable, receiving)),
        )
        return [*self._times(words, receiving), *self._block(in_appendix)]

    def _times(self, opening: Message, receiving: Sequence[str]) -> list[Block]:
        times = times_spent(self._writing.system, self._linear, self._derivation)
        if not times:
            return [Paragraph(opening)]
        words = counted(
            "The column of {inverse} that this needs holds the mean time that a new case spends in each class:",
            "The columns of {inverse} that this needs hold the mean times that a new case spends in each class:",
            len(receiving),
            inverse=self._inverse,
        )
        subscript = ",".join(variable(name).latex for name in receiving)
        name = notation(f"{self._inverse.text}[:, {', '.join(receiving)}]", f"({self._inverse.latex})_{{{subscript}}}")
        return [Paragraph(sentences(opening, words)), Matrix(name, self._typeset(times), ending=".")]

    def _block(self, in_appendix: bool) -> list[Block]:
        rows, numbers, blocks = self._linear.receiving, self._r0.numbers, list[Block]()
        if len(rows) == 1:
            return blocks
        if self._derivation.matrix:
            meanings = self._meanings(self._derivation.matrix)
            blocks.append(Paragraph(message("That block is")))
            blocks.append(Matrix(self._k, self._typeset(self._derivation.matrix), "," if meanings else "."))
            blocks += self._writing.where(meanings, in_appendix)
        if numbers:
            blocks.append(Paragraph(message("At the given values, that block is")))
            blocks.append(Matrix(self._k, [[figure(numbers.matrix[i, j], 5) for j in rows] for i in rows], "."))
        return blocks

    def lead(self) -> list[Block]:
        rows = self._linear.receiving
        if self._derivation.formula is None and self._r0.value is None:
            return []
        if self._derivation.formula is None:
            return [Paragraph(message("At the given values, the spectral radius is"))]
        if len(self._linear.classes) > _LARGEST_IN_THE_BODY or not rows:
            return [Paragraph(message("The result is"))]
        if len(self._linear.classes) == 1:
            return [
                Paragraph(message("With one infected class, the spectral radius of {product} is", product=self.product))
            ]
        if len(rows) == 1:
            return [
                Paragraph(
                    message(
                        "The product of that row of {new} with that column of {inverse} is",
                        new=self.new,
                        inverse=self._inverse,
                    )
                )
            ]
        return [Paragraph(message("The largest eigenvalue of {matrix} is", matrix=self._k))]

    def _typeset(self, grid: Grid) -> list[list[Math]]:
        return [list(map(self._writing.shown, row)) for row in grid]

    def _meanings(self, *grids: Grid) -> list[tuple[str, Expr]]:
        return self._writing.meanings(
            [entry for grid in grids for row in grid for entry in row], self._derivation.names
        )


def _in_figures(matrix: Iterable[Iterable[float]]) -> list[list[Math]]:
    return [[figure(value, 5) for value in row] for row in matrix]


def conditions_blocks(writing: Writing) -> list[Block]:
    r0 = writing.analysis.reproduction
    if not r0.conditions:
        return []
    rows: list[list[Line]] = []
    for statement in r0.conditions:
        condition = statement.conclusion
        verdict = _VERDICTS[condition.holds]
        if statement.status == Status.COMPUTED:
            verdict = message("{verdict}, numerically", verdict=verdict)
        rows.append([condition.label, condition.claim, verdict, evidence(statement)])
    header = ["", message("Condition"), message("Verdict"), message("Where, or why")]
    table = Reference("table-of-conditions", message("the table"))
    words = [
        message("{table} checks the conditions of {work}.", table=table, work=VAN_DEN_DRIESSCHE_WATMOUGH),
        *_what_the_threshold_needs(writing),
        *_roots_without_disease(writing),
    ]
    blocks: list[Block] = [
        Paragraph(sentences(*words)),
        Table(header, rows, message("The conditions of the next-generation method."), table.label),
    ]
    pointer = message("{appendix} checks the conditions of the method.", appendix=_THE_CONDITIONS)
    split = message("Another choice of what counts as a new infection may give another number, but the same threshold.")
    return [
        Paragraph(sentences(pointer, *_failures(writing), split)),
        Section(message("Conditions of the next-generation method"), blocks, working=True, label=_THE_CONDITIONS.label),
    ]


def _failures(writing: Writing) -> list[Message]:
    r0 = writing.analysis.reproduction
    failed = [statement.conclusion.label for statement in r0.conditions if statement.conclusion.holds is False]
    if not failed:
        return []
    words = [
        counted("Its condition {labels} fails.", "Its conditions {labels} fail.", len(failed), labels=listing(failed))
    ]
    if r0.numbers and not r0.obstacle and not r0.is_at_the_start and {*failed} <= {"A1", "A2"}:
        words.append(
            message(
                "That does not affect the threshold, which needs only the signs of the two matrices at the equilibrium."
            )
        )
    return words


def _roots_without_disease(writing: Writing) -> list[Message]:
    stability = writing.analysis.reproduction.without_disease
    if not stability or not stability.eigenvalues or writing.system.has_delay or not _what_the_threshold_needs(writing):
        return []
    roots = listing(map(figure, stability.eigenvalues))
    words = counted(
        "With such a {matrix}, A5 comes down to the Jacobian in the uninfected classes, whose eigenvalue is {roots}.",
        "With such a {matrix}, A5 comes down to the Jacobian in the uninfected classes, whose eigenvalues are {roots}.",
        len(stability.eigenvalues),
        matrix=writing.letter(Role.TRANSITIONS),
        roots=roots,
    )
    return [words]


def _what_the_threshold_needs(writing: Writing) -> list[Message]:
    r0 = writing.analysis.reproduction
    if not r0.numbers or r0.obstacle or r0.is_at_the_start:
        return []
    new, transitions = writing.letter(Role.NEW_INFECTIONS), writing.letter(Role.TRANSITIONS)
    signs = message(
        "At the given values, {new} is non-negative and {transitions} is a non-singular M-matrix.",
        new=new,
        transitions=transitions,
    )
    words = [signs]
    if not r0.numbers.rigorous:
        words.append(NOT_PROVED)
    needs = message(
        "The threshold rests on that, and on A4 and A5. Conditions A1 and A2 serve only to give those signs."
    )
    return [*words, needs]
