"""The Routh-Hurwitz test at one equilibrium: in symbols, and at the given values."""

from collections.abc import Sequence

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.stability import Criterion, Numbers
from wabah.analysis.stability_forms import general_determinants
from wabah.analysis.structure.letters import Role
from wabah.literature import GANTMACHER
from wabah.messages import Message, Reference, counted, listing, message, sentences
from wabah.model.expression import ZERO, Expr, add, number, symbol
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Equations,
    Line,
    Math,
    Matrix,
    Paragraph,
    Table,
    equal,
    figure,
    formula,
    notation,
)

_HIGHEST_DEGREE_IN_THE_BODY = 10
_HIGHEST_DEGREE_IN_FORMULAS = 4
_LARGEST_MATRIX_ON_A_PAGE = 7
_REPAIRS = {
    "": "",
    "zero row": message("a row of zeros, replaced by the derivative of the row above"),  # not prose
    "zero pivot": message("a zero pivot, removed by adding a shifted copy of the row"),  # not prose
}


def in_symbols(writing: Writing, found: Equilibrium, in_appendix: bool) -> list[Block]:
    working, form = found.working, found.form
    if not working or not working.jacobian or not form:
        return []
    meanings = writing.meanings([entry for row in working.jacobian for entry in row], form.where)
    entries = [list(map(writing.shown, row)) for row in working.jacobian]
    blocks: list[Block] = [
        Paragraph(message("At {equilibrium}, the Jacobian is", equilibrium=writing.called(found))),
        Matrix(_jacobian_at(writing, found), entries, "," if meanings else "."),
        *writing.where(meanings, in_appendix),
    ]
    if not working.factors:
        return [*blocks, Paragraph(message("Its characteristic polynomial is too long to print in symbols."))]

    # The coefficients are numbered through all the factors of degree 2 or more, and so are the determinants.
    factors, rows, named, determinants = [], list[tuple[Math, Expr]](), 0, 0
    for factor in working.factors:
        coefficients: Sequence[Expr] = factor.coefficients
        if len(coefficients) > 1:
            coefficients = _coefficient_names(writing, len(coefficients), after=named)
            named += len(coefficients)
            rows += [(formula(name), value) for name, value in zip(coefficients, factor.coefficients, strict=True)]
            for k, general in enumerate(general_determinants(coefficients)):
                determinants += 1
                rows.append((writing.letter(Role.HURWITZ_DETERMINANT, determinants + 1), general))
                if factor.determinants:
                    rows.append((notation(""), factor.determinants[k]))
        factors.append((writing.shown(_polynomial(writing, coefficients)), factor.order))
    blocks.append(Paragraph(message("Its characteristic polynomial is")))
    blocks.append(Equations([(_characteristic(writing, found), _product(factors))], ending="," if rows else "."))
    if rows:
        typeset = [(left, writing.shown(value)) for left, value in rows]
        test = message(
            "By the Routh-Hurwitz test, the roots of a factor all have negative real parts exactly when its "
            "coefficients and its Hurwitz determinants are positive."
        )
        blocks += [Paragraph(message("with")), Equations(typeset, ending="."), Paragraph(test)]
    return blocks


def conditions_in_numbers(writing: Writing, found: Equilibrium) -> list[Block]:
    """Why an equilibrium with no theorem of its own is stable at the given values."""
    criterion = found.stability.criterion
    if criterion is None or criterion.sign_changes != 0 or any(criterion.repairs):
        return []
    degree = len(criterion.coefficients) - 1
    if not 1 < degree <= _HIGHEST_DEGREE_IN_THE_BODY:
        return []
    names = [symbol(writing.notation.letter(Role.COEFFICIENT_IN_NUMBERS, k)) for k in range(1, degree + 1)]
    minors = [_minor_at(writing, found, k) for k in range(2, degree)]
    values = listing(
        equal(formula(name), figure(value, 5)) for name, value in zip(names, criterion.coefficients[1:], strict=True)
    )
    words = [message("with {values}.", values=values)]
    if minors:
        sizes = [figure(value, 5) for value in criterion.hurwitz_determinants[1 : degree - 1]]
        if degree <= _HIGHEST_DEGREE_IN_FORMULAS:
            general = map(formula, general_determinants(names))
            sizes = [equal(written, size) for written, size in zip(general, sizes, strict=True)]
        determinants = listing(equal(minor, size) for minor, size in zip(minors, sizes, strict=True))
        words.append(
            counted(
                "Its Hurwitz determinant is {determinants}.",
                "The leading minors of its Hurwitz matrix are {determinants}.",
                len(minors),
                determinants=determinants,
            )
        )
    words.append(message("All are positive, which is the Routh-Hurwitz condition; see {work}.", work=GANTMACHER))
    return [
        Paragraph(message("Indeed, the characteristic polynomial there is")),
        Equations([(_characteristic(writing, found), formula(_polynomial(writing, names)))], ending=","),
        Paragraph(sentences(*words)),
    ]


def in_numbers(writing: Writing, found: Equilibrium) -> list[Block]:
    stability, criterion = found.stability, found.stability.criterion
    factors = [(_numeric_polynomial(writing, coefficients), order) for coefficients, order in stability.factors]
    equilibrium, blocks = writing.called(found), list[Block]()
    if _has_room_for(writing, stability.jacobian):
        blocks.append(
            Paragraph(message("At the given values, the Jacobian at {equilibrium} is", equilibrium=equilibrium))
        )
        blocks.append(Matrix(_jacobian_at(writing, found), _figures(stability.jacobian), "."))
        lead = message("Its characteristic polynomial is")
    else:
        lead = message(
            "At the given values, the characteristic polynomial at {equilibrium} is", equilibrium=equilibrium
        )
    if not factors:
        return blocks
    rows = [(_characteristic(writing, found), _product(factors))]
    if criterion and (len(factors) > 1 or factors[0][1] > 1):
        rows.append((notation(""), _numeric_polynomial(writing, criterion.coefficients)))
    blocks += [Paragraph(lead), Equations(rows, ending=".")]
    if criterion:
        blocks += _routh_table(writing, found, criterion)
    return blocks


def _has_room_for(writing: Writing, matrix: Numbers) -> bool:
    """A larger matrix of numbers would fill pages of a chapter, entry by entry."""
    return not writing.is_chapter or len(matrix) <= _LARGEST_MATRIX_ON_A_PAGE


def _routh_table(writing: Writing, found: Equilibrium, criterion: Criterion) -> list[Block]:
    degree, width = len(criterion.coefficients) - 1, len(criterion.routh[0])
    eigenvalue = symbol(writing.notation.letter(Role.EIGENVALUE))
    rows = []
    for i, (entries, repair) in enumerate(zip(_figures(criterion.routh), criterion.repairs, strict=True)):
        power = formula(Expr("pow", (eigenvalue, number(degree - i))))
        row: list[Line] = [power, *entries, *[""] * (width - len(entries))]
        if any(criterion.repairs):
            row.append(_REPAIRS[repair])
        rows.append(row)

    table = Reference(f"routh {writing.number_of(found)}", message("the Routh table"))
    minors = listing(
        equal(_minor_at(writing, found, k), figure(value)) for k, value in enumerate(criterion.hurwitz_determinants, 1)
    )
    count = _sign_changes(found, criterion.sign_changes, table)
    if writing.is_chapter:  # the Hurwitz determinants would only say the same again
        blocks: list[Block] = [Paragraph(count)]
    else:
        blocks = [
            Paragraph(message("The Hurwitz matrix of this polynomial is")),
            Matrix(writing.letter(Role.HURWITZ_MATRIX), _figures(criterion.hurwitz_matrix), "."),
            Paragraph(sentences(message("Its leading minors are {minors}.", minors=minors), count)),
        ]
    return [
        *blocks,
        Table([], rows, message("The Routh table at {name}.", name=writing.name_of(found)), table.label),
    ]


def _sign_changes(found: Equilibrium, changes: int | None, table: Reference) -> Message:
    if changes is None:
        return message("{table} stops at a pivot too close to zero for its sign to be certain.", table=table)
    if changes == 0 and found.stability.stable:
        return message(
            "The first column of {table} is positive, so every eigenvalue has a negative real part.", table=table
        )
    if changes == 0:
        return message(
            "The first column of {table} never changes sign, so no eigenvalue has a positive real part.", table=table
        )
    return counted(
        "The first column of {table} changes sign once, so one eigenvalue has a positive real part.",
        "The first column of {table} changes sign {count} times, so {count} eigenvalues have positive real parts.",
        changes,
        table=table,
    )


def _minor_at(writing: Writing, found: Equilibrium, order: int) -> Math:
    """A Hurwitz determinant of the whole characteristic polynomial."""
    minor, point = writing.letter(Role.HURWITZ_DETERMINANT, order), writing.name_of(found)
    return notation(f"{minor.text}({point.text})", f"{minor.latex}({point.latex})")


def _jacobian_at(writing: Writing, found: Equilibrium) -> Math:
    jacobian, point = writing.letter(Role.JACOBIAN), writing.name_of(found)
    return notation(f"{jacobian.text}({point.text})", f"{jacobian.latex}({point.latex})")


def _characteristic(writing: Writing, found: Equilibrium) -> Math:
    eigenvalue, jacobian = writing.letter(Role.EIGENVALUE), _jacobian_at(writing, found)
    return notation(
        f"det({eigenvalue.text}*Id - {jacobian.text})", f"\\det({eigenvalue.latex}\\,\\mathrm{{Id}} - {jacobian.latex})"
    )


def _coefficient_names(writing: Writing, count: int, after: int = 0) -> list[Expr]:
    return [symbol(writing.notation.letter(Role.CHARACTERISTIC_COEFFICIENT, after + i + 1)) for i in range(count)]


def _polynomial(writing: Writing, coefficients: Sequence[Expr]) -> Expr:
    """Monic, with these after its first coefficient."""
    eigenvalue, degree = symbol(writing.notation.letter(Role.EIGENVALUE)), len(coefficients)
    terms = [c * eigenvalue ** (degree - i) for i, c in enumerate(coefficients, 1) if c != ZERO]
    return add([eigenvalue**degree, *terms])


def _numeric_polynomial(writing: Writing, coefficients: Sequence[float]) -> Math:
    eigenvalue, degree = symbol(writing.notation.letter(Role.EIGENVALUE)), len(coefficients) - 1
    result = formula(eigenvalue**degree)
    for order, value in zip(range(degree - 1, -1, -1), coefficients[1:], strict=True):
        if not value:
            continue
        sign, size = "-" if value < 0 else "+", figure(abs(value))
        plain, typeset = f" {sign} {size.text}", f"{sign} {size.latex}"
        if order:
            power = formula(eigenvalue**order)
            plain, typeset = f"{plain}*{power.text}", f"{typeset}\\,{power.latex}"
        result += notation(plain, typeset)
    return result


def _product(factors: Sequence[tuple[Math, int]]) -> Math:
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    texts, pieces = [], []
    for factor, order in factors:
        power, typeset_power = (f"^{order}", f"^{{{order}}}") if order > 1 else ("", "")
        texts.append(f"({factor.text}){power}")
        own = list(factor.pieces)
        own[0] = "(" + own[0]
        own[-1] += ")" + typeset_power
        pieces += own
    return Math("*".join(texts), tuple(pieces))


def _figures(rows: Numbers) -> list[list[Math]]:
    return [[figure(value, 4) for value in row] for row in rows]
