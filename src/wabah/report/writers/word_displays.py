"""Numbered displays in Word. Each is a table without rules, so that an equation keeps its height beside a number."""
# not prose: XML

from collections.abc import Sequence

from wabah.model.breaking import width
from wabah.report.document import Equations, Matrix
from wabah.report.writers import word_xml as xml
from wabah.report.writers.displays import DisplayLine, entry_lines, equation_lines, matrix_scale
from wabah.report.writers.matrices import column_widths, matrix_latex
from wabah.report.writers.numbering import Number, Numbering
from wabah.report.writers.word_file import LINE_CM, TEXT_POINTS

_LINE_WIDTH = 76  # in digits; Cambria Math is wider than the type of LaTeX
_DIGIT_CM = LINE_CM / _LINE_WIDTH
_NUMBER_CM = 1.3
_SMALLEST_SCALE = 0.92  # LibreOffice sets every equation in the usual size
_SMALLEST_SCALE_OF_TEXT = 0.62
_MOST_LINES_UNBROKEN = 4
_SET_AGAINST = {
    "left": '<w:ind w:left="60"/><w:jc w:val="left"/>',  # the indent is the space before the sign
    "center": '<w:jc w:val="center"/>',
    "right": '<w:jc w:val="right"/>',
}


class Displays:
    def __init__(self, numbering: Numbering, references: xml.CrossReferences) -> None:
        self._numbering = numbering
        self._references = references

    def equations(self, equations: Equations) -> str:
        return self._lines(equations, equation_lines(equations, self._numbering, _LINE_WIDTH)) if equations.rows else ""

    def matrix(self, matrix: Matrix) -> str:
        scale = matrix_scale(matrix, _LINE_WIDTH)
        if scale >= _SMALLEST_SCALE:
            line = DisplayLine("", matrix_latex(matrix), self._numbering.of(matrix))
            return self._lines(matrix, [line], TEXT_POINTS * scale)
        if scale >= _SMALLEST_SCALE_OF_TEXT and all(xml.is_numeral(e.latex) for row in matrix.rows for e in row):
            return self._matrix_of_numerals(matrix)
        return self._lines(matrix, entry_lines(matrix, self._numbering, _LINE_WIDTH))

    def _tag(self, block: Equations | Matrix, number: Number | None) -> str:
        if not number:
            return ""
        return xml.run("(") + self._references.counter(number, whole=self._numbering.of(block)) + xml.run(")")

    def _lines(self, block: Equations | Matrix, lines: Sequence[DisplayLine], points: float = TEXT_POINTS) -> str:
        """The two sides are in columns that meet where the signs align, placed so that the whole is about centred."""
        room = LINE_CM - _NUMBER_CM
        left = max(width(line.left) for line in lines) * _DIGIT_CM
        right = max(width(line.right) for line in lines) * _DIGIT_CM
        first_column = max(left + max(room - left - right, 0) / 2, 0.1)
        widths = [room, _NUMBER_CM] if len(lines) == 1 else [first_column, room - first_column, _NUMBER_CM]
        rows = []
        for position, line in enumerate(lines, 1):
            if len(lines) == 1:
                sides = [(f"{line.left} {line.right}".strip(), "center")]
            else:
                sides = [(line.left, "right"), (line.right, "left")]
            contents = [(xml.displayed(latex, points, side), side) for latex, side in sides]
            contents.append((self._tag(block, line.number), "right"))
            keep = xml.KEEP_WITH_NEXT if position < len(lines) <= _MOST_LINES_UNBROKEN else ""
            paragraphs = [xml.paragraph("Equation", content, keep + _SET_AGAINST[side]) for content, side in contents]
            rows.append(xml.row(list(map(xml.cell, widths, paragraphs))))
        return xml.table(widths, rows, padding=0)

    def _matrix_of_numerals(self, matrix: Matrix) -> str:
        """As small text in the cells of a table, between square brackets that the rules of narrow cells draw."""
        name_cm, bracket_cm, ending_cm = (width(matrix.name.latex) + 4) * _DIGIT_CM, 0.12, 0.25
        room = LINE_CM - name_cm - 2 * bracket_cm - ending_cm - _NUMBER_CM
        needed = column_widths(matrix)
        size = xml.size(min(TEXT_POINTS, TEXT_POINTS * room / (sum(needed) * _DIGIT_CM)))
        widths = [
            name_cm,
            bracket_cm,
            *(room * part / sum(needed) for part in needed),
            bracket_cm,
            ending_cm,
            _NUMBER_CM,
        ]
        last = len(matrix.rows) - 1
        rows = []
        for i, entries in enumerate(matrix.rows):
            keep = xml.KEEP_WITH_NEXT if i < last else ""
            top, bottom = ["top"] if i == 0 else [], ["bottom"] if i == last else []
            # The name, the punctuation and the number each have one cell, which spans all the rows.
            merged = '<w:vMerge w:val="restart"/>' if i == 0 else "<w:vMerge/>"
            name, ending, tag = "", "", ""
            if i == 0:
                name = xml.equation(f"{matrix.name.latex} =", TEXT_POINTS)
                ending, tag = xml.run(matrix.ending), self._tag(matrix, self._numbering.of(matrix))
            contents = [
                (name, "right", merged),
                ("", "center", xml.rules("tcBorders", [*top, "left", *bottom], 4)),
                *((xml.numeral(entry.latex, size), "center", "") for entry in entries),
                ("", "center", xml.rules("tcBorders", [*top, *bottom, "right"], 4)),
                (ending, "left", merged),
                (tag, "right", merged),
            ]
            cells = [
                xml.cell(width_cm, xml.paragraph("Equation", content, keep + _SET_AGAINST[side]), properties)
                for width_cm, (content, side, properties) in zip(widths, contents, strict=True)
            ]
            rows.append(xml.row(cells))
        return xml.table(widths, rows, padding=0)
