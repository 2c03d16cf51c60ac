"""LaTeX as Office Math (OMML), the native and editable equations of Word, by way of MathML.

The two trees are much alike. The main difference is that a pair of brackets is one object in Word, where MathML has two
signs in a row. Word also draws an error for a sign that lacks an operand, so such a sign is set as normal text.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring
from xml.sax.saxutils import escape, quoteattr

from wabah.report.writers.mathml import mathml

# For a MathML element with a fixed number of children: Word's element, and its name for each child.
_STRUCTURES = {
    "msub": ("sSub", ("e", "sub")),
    "munder": ("sSub", ("e", "sub")),
    "msup": ("sSup", ("e", "sup")),
    "msubsup": ("sSubSup", ("e", "sub", "sup")),
    "mfrac": ("f", ("num", "den")),
}
_CLOSING_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_UNARY_SIGNS = frozenset("+−-")
_BINARY_SIGNS = frozenset("+−-=<>≤≥≠×·⋅/")
_SIGNS_SET_AS_TEXT = frozenset(")]|*∗∑{}′%#&")
_SPACES = {"0.278em": " ", "1em": "\u2003", "2em": "\u2003\u2003"}
_THIN_SPACE = "\u2009"


def office_math(latex: str, points: float) -> str:
    """The content of an oMath element, in type of that size."""
    elements = list(fromstring(mathml(latex))) if latex.strip() else []
    return _Converter(points).row(elements)


def _tag(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _bracketed(opening: str, closing: str, content: str) -> str:
    brackets = _tag("dPr", f"<m:begChr m:val={quoteattr(opening)}/><m:endChr m:val={quoteattr(closing)}/>")
    return _tag("d", brackets, _tag("e", content))


def _kind(element: Element) -> str:
    """The tag without its namespace."""
    return element.tag.rpartition("}")[2]


def _sign(element: Element) -> str:
    """Empty unless the element is an operator."""
    if _kind(element) != "mo":
        return ""
    return element.text or ""


def _is_fence(element: Element, form: str) -> bool:
    r"""Whether it comes from \left, for the form "prefix", or from \right, for "postfix"."""
    return _kind(element) == "mo" and element.get("form") == form and element.get("fence") == "true"


def _lacks_an_operand(sign: str, position: int, length: int) -> bool:
    """This happens at the ends of a line, where a formula was broken."""
    if sign not in _BINARY_SIGNS:
        return False
    return position == length - 1 or (position == 0 and sign not in _UNARY_SIGNS)


@dataclass
class _Group:
    """A bracket that is still open, and what has been written since."""

    opening: str
    parts: list[str] = field(default_factory=list)


class _Converter:
    def __init__(self, points: float) -> None:
        font = '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>'
        self._font = f'<w:rPr>{font}<w:sz w:val="{round(2 * points)}"/></w:rPr>'  # Word counts half points

    def _run(self, text: str, style: str = "") -> str:
        return f'<m:r>{style}{self._font}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'

    def _normal_text(self, text: str) -> str:
        return self._run(text, "<m:rPr><m:nor/></m:rPr>")

    def row(self, elements: Sequence[Element]) -> str:
        while len(elements) == 1 and _kind(elements[0]) in ("mrow", "mstyle"):
            elements = list(elements[0])
        if len(elements) > 1 and all(letter.get("mathvariant") == "normal" for letter in elements):  # a word
            return self._normal_text("".join(letter.text or "" for letter in elements) + _THIN_SPACE)
        if not elements or not _is_fence(elements[0], "prefix"):
            return self._with_brackets_paired(elements) or self._normal_text("")
        opening = elements[0].text or ""
        if _is_fence(elements[-1], "postfix"):
            return _bracketed(opening, elements[-1].text or "", self.row(elements[1:-1]))
        return _bracketed(opening, "", self.row(elements[1:]))

    def _with_brackets_paired(self, elements: Sequence[Element]) -> str:
        groups = [_Group("")]  # the innermost last
        for position, element in enumerate(elements):
            # In (a + b)^2, MathML puts the power on the closing bracket alone.
            has_script = _kind(element) in ("msup", "msub")
            sign = _sign(element[0] if has_script else element)
            if sign in _CLOSING_BRACKETS and not has_script:
                groups.append(_Group(sign))
            elif sign == _CLOSING_BRACKETS.get(groups[-1].opening):
                closed = groups.pop()
                bracketed = _bracketed(closed.opening, sign, "".join(closed.parts))
                groups[-1].parts.append(self._structure(element, bracketed) if has_script else bracketed)
            elif _lacks_an_operand(sign, position, len(elements)):
                groups[-1].parts.append(self._normal_text(f"{sign} "))
            else:
                groups[-1].parts.append(self._element(element))
        written = ""
        for group in reversed(groups):  # these close on a later line
            written = "".join(group.parts) + written
            if group.opening == "{":  # as text, LibreOffice would show it with a backslash
                written = _bracketed(group.opening, "", written)
            elif group.opening:
                written = self._normal_text(group.opening) + written
        return written

    def _element(self, element: Element) -> str:
        kind = _kind(element)
        if kind in _STRUCTURES:
            return self._structure(element)
        if kind == "msqrt":
            return _tag("rad", '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>', _tag("e", self.row(list(element))))
        if kind == "mtable":
            return self._matrix(element)
        if kind == "mspace":
            space = _SPACES.get(element.get("width", ""))
            return self._normal_text(space) if space else ""
        if len(element) > 0:
            return self.row(list(element))
        if kind in ("mrow", "mstyle"):
            return ""
        return self._token(element)

    def _structure(self, element: Element, base: str | None = None) -> str:
        """A fraction, or a base with scripts. `base` takes the place of the element's own."""
        name, slots = _STRUCTURES[_kind(element)]
        parts = [self.row([child]) for child in element]
        if base is not None:
            parts[0] = base
        if name == "sSup":
            exponent = element[1].text or ""
            if exponent.startswith("′"):  # a prime is raised already
                return parts[0] + self._normal_text(exponent)
        return _tag(name, *(_tag(slot, part) for slot, part in zip(slots, parts, strict=True)))

    def _matrix(self, table: Element) -> str:
        columns = max(len(row) for row in table)
        rows = []
        for row in table:
            cells = [self.row(list(cell)) for cell in row]
            cells += [self._normal_text("")] * (columns - len(cells))
            rows.append(_tag("mr", *(_tag("e", cell) for cell in cells)))
        return _tag("m", *rows)

    def _token(self, element: Element) -> str:
        """A name (mi), a number (mn), an operator (mo) or words (mtext)."""
        kind, text = _kind(element), element.text or ""
        if kind == "mi" and len(text) > 1:
            return self._normal_text(text + _THIN_SPACE)
        if kind == "mtext" or text in _SIGNS_SET_AS_TEXT or (kind != "mn" and len(text) > 1):
            return self._normal_text(text)
        if element.get("mathvariant") == "normal":
            return self._run(text, '<m:rPr><m:sty m:val="p"/></m:rPr>')  # upright
        return self._run(text)
