"""That a matrix is stable, as it is printed.

The matrix is shown, then its characteristic polynomial in factors, and then the signs that the Routh-Hurwitz test asks
for. What is long goes to an appendix.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from wabah.algebra.graphs import submatrix
from wabah.algebra.shortening import length
from wabah.analysis.proofs.at_rest import AtRest, Rows, twins
from wabah.analysis.proofs.characteristic_factors import Block, Factorisation, Quantity, blocks_of
from wabah.analysis.proofs.checked_steps import glossary_of
from wabah.analysis.proofs.evident import (
    Evident,
    as_hypothesis,
    resting_on,
    with_its_reason,
)
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.stability_methods import formulas_of, point_of
from wabah.analysis.proofs.steps import (
    Appendix,
    Chain,
    Characteristic,
    Either,
    Foretold,
    Let,
    Matrix,
    Step,
    chain,
    display,
    run_on,
)
from wabah.analysis.references import THE_FORMULA_FOR_R0
from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.structure.letters import Role
from wabah.checker import matrices
from wabah.checker.arithmetic import require
from wabah.checker.printed import is_identity
from wabah.literature import GANTMACHER
from wabah.messages import Message, Reference, counted, listing, message, sentences, separated
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.terms import canonical

# In characters: the most that a formula, and all the signs together, may take before they go to the appendix.
_LONGEST_IN_THE_TEXT = 220
_MOST_IN_THE_TEXT = 900
_MOST_ROWS_IN_THE_TEXT = 7


def stability_steps(
    proof: Proof,
    name: Expr,
    classes: Sequence[str],
    factors: matrices.Factors,
    introduction: Message,
    conclusion: Callable[[Factorisation], list[Step]] = lambda _: [],
) -> list[Step]:
    """For the block of the Jacobian in these classes. The `introduction` is a clause that says what the matrix is,
    and the `conclusion` gives the steps that follow from its factors."""
    at_rest, order = AtRest(proof), list(proof.theorem.setting.reduced)
    linear = matrices.linearised(proof.theorem.setting, at_rest.state, proof.theorem.allows_delays)
    exact = submatrix(linear, [order.index(x) for x in classes])
    whole = Matrix(name, at_rest.jacobian(classes), exact)
    steps, parts = _matrix(proof, whole, introduction), [whole]
    if halves := twins(exact):
        parts = [_half(proof, at_rest, whole, halves, sign) for sign in (1, -1)]
        alike = message(
            "This matrix does not change when {first} are exchanged with {second}. So its eigenvalues are those of "
            "the sum and of the difference of its two blocks in the rows of {first}, which are",
            first=listing(symbol(classes[i]) for i in halves[0]),
            second=listing(symbol(classes[i]) for i in halves[1]),
        )
        pairs = [(classes[i], classes[j]) for i, j in zip(*halves, strict=True)]
        steps.append(Either([sentences(at_rest.equal_values(pairs, whole.rows), alike), *parts], []))
    working = _Working(proof, at_rest, parts, factors)
    if len(classes) == 1 and working.factored.eigenvalues:
        return run_on([*working.single_entry(whole, introduction), *conclusion(working.factored)])
    in_the_rows = [classes[i] for i in halves[0]] if halves else classes
    return run_on([*steps, *working.steps(name, classes, in_the_rows), *conclusion(working.factored)])


def _half(proof: Proof, at_rest: AtRest, whole: Matrix, halves: tuple[list[int], list[int]], sign: int) -> Matrix:
    """A + B or A - B."""
    first, second = halves

    def combined(rows: Rows) -> list[list[Expr]]:
        return [[rows[i][j] + rows[i][k] * sign for j, k in zip(first, second, strict=True)] for i in first]

    shown = [[at_rest.short(at_rest.written_out(entry)) for entry in row] for row in combined(whole.rows)]
    return Matrix(proof.letter(Role.JACOBIAN, 1 if sign > 0 else 2), shown, combined(whole.meanings))


def _matrix(proof: Proof, matrix: Matrix, introduction: Message) -> list[Step]:
    widest = max(sum(map(length, row)) for row in matrix.rows)
    if len(matrix.rows) <= _MOST_ROWS_IN_THE_TEXT and widest <= _LONGEST_IN_THE_TEXT:
        return [message("{matrix} is", matrix=introduction), matrix]
    label = proof.reference("matrix", message("the working for the matrix"))
    title = message("The Jacobian matrix at {point}", point=point_of(proof))
    pointer = message(
        "{matrix} is the matrix {name} in {appendix}.", matrix=introduction, name=matrix.name, appendix=label
    )
    return [
        pointer,
        Either(
            [Appendix(title, [matrix], label)],
            [Appendix(title, [message("Its entries are too long to print.")], label)],
        ),
    ]


def _negative(entry: Expr, evident: Evident) -> list[tuple[Relation, Expr]]:
    """The sides that show minus this entry to be negative."""
    if canonical(entry) == canonical(evident.form):
        return [("<", ZERO)]
    return [("=", -evident.form), ("<", ZERO)]


class _Working:
    def __init__(self, proof: Proof, at_rest: AtRest, parts: Sequence[Matrix], factors: matrices.Factors) -> None:
        self._proof, self._at_rest, self._parts, self._factors = proof, at_rest, parts, factors
        self.factored = Factorisation(proof, at_rest, parts, factors)
        below_one = [fact for fact in proof.certificate.hypotheses if fact in proof.problem.r0.below]
        self._supposed = list(dict.fromkeys(as_hypothesis(proof, fact) for fact in below_one))

    def steps(self, name: Expr, classes: Sequence[str], in_the_rows: Sequence[str]) -> list[Step]:
        """The classes `in_the_rows` are those of each part, and so only one half where the matrix has twins."""
        is_triangular = len(self._parts) == 1 and len(blocks_of(self._parts[0])) == len(classes)
        if is_triangular and not self.factored.coefficients:
            return [sentences(self._supposing(), self._positive_classes(), self._linear_factors(is_triangular))]
        linear_first = sorted(
            self.factored.polynomials,
            key=lambda own: any(c.name.name in own.names for c in self.factored.coefficients),
        )
        product = Expr("mul", tuple(linear_first)) if len(linear_first) > 1 else linear_first[0]
        steps: list[Step] = [Foretold(own.name, own.meaning) for own in self.factored.coefficients]
        steps += [
            *self._blocks(in_the_rows),
            message("The characteristic polynomial of {matrix} is", matrix=name),
            Characteristic(name, self.factored.variable, product, self._factors),
            sentences(self._supposing(), self._positive_classes(), self._linear_factors(), self._origin(classes)),
        ]
        if self.factored.coefficients:
            steps += self._signs()
        return steps

    def single_entry(self, matrix: Matrix, introduction: Message) -> list[Step]:
        """Of a matrix with one row, which is not displayed."""
        ((entry, evident),) = self.factored.eigenvalues
        difference = glossary_of(self._proof).meaning(entry) + matrix.meanings[0][0]
        require(is_identity(difference), "not the entry of the matrix")  # not prose
        sign = with_its_reason(Chain(-entry, _negative(entry, evident)), evident.hypotheses)
        said = message("{matrix} has the single entry {entry}.", matrix=introduction, entry=sign)
        return [sentences(self._supposing(), said, self._positive_classes())]

    def _supposing(self) -> Message | None:
        if not self._supposed:
            return None
        return message("Suppose that {hypotheses}.", hypotheses=listing(self._supposed))

    def _blocks(self, classes: Sequence[str]) -> list[Step]:
        """Why the polynomial has these factors."""

        def classes_of(block: Block) -> Message:
            return message("({classes})", classes=separated(symbol(classes[i]) for i in block.indices))

        steps: list[Step] = [
            message(
                "In a suitable order of the classes, {matrix} is block triangular, with diagonal blocks in "
                "{classes}. So its characteristic polynomial is the product of theirs.",
                matrix=part.name,
                classes=listing(map(classes_of, blocks_of(part))),
            )
            for part in self._parts
            if len(blocks_of(part)) > 1
        ]
        pairs = [block for part in self._parts for block in blocks_of(part) if len(block.indices) == 2]
        if pairs:
            steps.append(
                message("For a block of two classes, the coefficients are minus the trace and the determinant.")
            )
        for block in pairs:
            if coefficients := self.factored.splitting(block):
                splits = message(
                    "For {classes} in {matrix} they are {coefficients}, so that block gives two linear factors.",
                    classes=classes_of(block),
                    matrix=block.matrix.name,
                    coefficients=listing(coefficients),
                )
                steps.append(Either([splits], []))
        return steps

    def _positive_classes(self) -> Message | None:
        """Those on which the signs rest."""
        forms = [own.form for _, own in self.factored.eigenvalues]
        forms += [own.evident.form for own in (*self.factored.coefficients, *self.factored.determinants) if own.evident]
        used = [own for own in self._at_rest.symbols.values() if any(own.name in form.names for form in forms)]
        if not used:
            return None
        signs = listing(chain(own, (">", ZERO)) for own in used)
        hypotheses = dict.fromkeys(as_hypothesis(self._proof, fact) for fact in self._proof.certificate.hypotheses)
        if self._proof.problem.has_disease and hypotheses:
            return message("Since {hypotheses}, we have {signs}.", hypotheses=listing(hypotheses), signs=signs)
        return message("Here {signs}.", signs=signs)

    def _linear_factors(self, is_triangular: bool = False) -> Message | None:
        if not self.factored.eigenvalues:
            return None
        values = [
            with_its_reason(Chain(-entry, _negative(entry, evident)), evident.hypotheses)
            for entry, evident in self.factored.eigenvalues
        ]
        negative = counted(
            "The linear factor gives the eigenvalue {values}.",
            "The linear factors give the eigenvalues {values}.",
            len(values),
            values=listing(values),
        )
        if is_triangular:
            negative = message(
                "It is triangular in some order of the classes. So its eigenvalues are the entries on its diagonal, "
                "and "
                "{values}.",
                values=listing(values),
            )
        return negative

    def _origin(self, classes: Sequence[str]) -> Message | None:
        if not self.factored.blocks or len(self.factored.blocks[0].indices) == len(classes):
            return None
        if len(self._parts) > 1:
            names = separated(block.matrix.name for block in self.factored.blocks)
            return message("The other factors come, in this order, from {matrices}.", matrices=names)
        blocks = [listing(symbol(classes[i]) for i in block.indices) for block in self.factored.blocks]
        return counted(
            "The other factor comes from the rows and columns of {classes}.",
            "The other factors come from the rows and columns of {classes}.",
            len(blocks),
            classes=separated(blocks, "; "),
        )

    def _test(self) -> Message:
        """A factor of degree 2 needs only its coefficients."""
        factored = self.factored
        determinants = [Let(own.name, own.meaning) for own in factored.determinants]
        names = listing([*(own.name for own in factored.coefficients), *determinants])
        if determinants:
            test = message(
                "the Routh-Hurwitz test in the form of Liénard and Chipart, for which see {book}", book=GANTMACHER
            )
        else:
            test = message("the Routh-Hurwitz test")
        if factored.eigenvalues:
            return message(
                "By {test}, the remaining roots have negative real parts if {names} are positive.",
                test=test,
                names=names,
            )
        return message("By {test}, the roots have negative real parts if {names} are positive.", test=test, names=names)

    def _signs(self) -> list[Step]:
        quantities = [*self.factored.coefficients, *self.factored.determinants]
        test = self._test()
        printable = [own for own in quantities if own.evident]
        in_text = [own for own in printable if self._length(own) <= _LONGEST_IN_THE_TEXT]
        while sum(map(self._length, in_text)) > _MOST_IN_THE_TEXT:
            in_text.remove(max(in_text, key=self._length))
        steps: list[Step] = [test]
        if in_text:
            steps += [self._indeed(in_text), display(*map(self._row, in_text)), sentences(self._using(in_text))]
        if bulk := [own for own in printable if own not in in_text]:
            label = self._proof.reference("signs", message("the working for the signs"))
            title = message("The Hurwitz conditions at {point}", point=point_of(self._proof))
            pointer = message(
                "For {names}, {appendix} gives a form in which every term is positive.",
                names=listing(own.name for own in bulk),
                appendix=label,
            )
            rows = [display(self._row(own)) for own in bulk]
            steps += [
                sentences(pointer, None if in_text else self._using(bulk)),
                Appendix(title, [*rows, sentences(self._using(bulk))], label),
            ]
        if rest := [own.name for own in quantities if not own.evident]:
            steps.append(
                message(
                    "For {names} such a form is too long to print. It was verified in exact arithmetic.",
                    names=listing(rest),
                )
                if printable
                else message("Their formulas are too long to print. Their signs were verified in exact arithmetic.")
            )
        return steps

    def _indeed(self, quantities: Sequence[Quantity]) -> Message:
        """With the formulas that lead from the first form of a quantity to the second."""
        notation, at_rest = self._proof.problem.system.notation, self._at_rest
        pairs = [(own.definition or ZERO, own.evident.form) for own in quantities if own.evident]
        gone = set[str]().union(*(at_rest.written_out(first).names - second.names for first, second in pairs))
        put_in = [name for name, own in at_rest.symbols.items() if own.name in gone]
        used: list[Chain | Reference] = [formulas_of(self._proof)]
        if set(put_in) <= set(at_rest.plain):
            used = [chain(at_rest.symbols[name], ("=", at_rest.short(at_rest.state[name]))) for name in put_in]
        if any(notation.r0 in second.names for _, second in pairs):
            used.append(THE_FORMULA_FOR_R0)
        if not used:
            return message("Multiplying out gives")
        return message("Multiplying out, and using {formulas}, gives", formulas=listing(used))

    def _row(self, quantity: Quantity) -> Chain:
        """A determinant has just been defined in the text."""
        return replace(quantity, definition=None).row() if quantity in self.factored.determinants else quantity.row()

    def _length(self, quantity: Quantity) -> int:
        named = self._proof.problem.system.notation.in_named_sums
        return sum(length(named(side)) for _, side in self._row(quantity).sides)

    def _using(self, quantities: Sequence[Quantity]) -> Message | None:
        """What the signs rest on, besides what was supposed before them."""
        return resting_on(
            (own.name, [used for used in own.evident.hypotheses if used not in self._supposed])
            for own in quantities
            if own.evident
        )
