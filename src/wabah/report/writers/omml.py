"""LaTeX as Office Math, the native and editable equations of Word, by way of MathML."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, fromstring
from xml.sax.saxutils import escape, quoteattr

from latex2mathml.converter import convert

_SCRIPTS = {
    "msub": ("sSub", "e", "sub"), "munder": ("sSub", "e", "sub"), "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"), "mfrac": ("f", "num", "den"),
}  # fmt: skip
_CLOSES = {"(": ")", "[": "]"}
_BINARY = tuple("+−-=<>≤≥≠×·⋅/")


def _tag(name: str, *inner: str) -> str:
    return f"<m:{name}>{''.join(inner)}</m:{name}>"


def _kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _is_fence(element: Element, form: str) -> bool:
    return _kind(element) == "mo" and element.get("form") == form and element.get("fence") == "true"


class Office:
    """`size` is in points."""

    def __init__(self, size: float) -> None:
        self._font = (
            f'<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/><w:sz w:val="{round(2 * size)}"/></w:rPr>'
        )

    def __call__(self, typeset: str) -> str:
        """The content of an oMath element."""
        return self._row(list(fromstring(convert(typeset)))) if typeset.strip() else self._run("", True)

    def _run(self, text: str, is_text: bool = False, upright: bool = False) -> str:
        style = "<m:rPr><m:nor/></m:rPr>" if is_text else '<m:rPr><m:sty m:val="p"/></m:rPr>' * upright
        return f'<m:r>{style}{self._font}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'

    def _fenced(self, opening: str, closing: str, inner: str) -> str:
        marks = _tag("dPr", f"<m:begChr m:val={quoteattr(opening)}/><m:endChr m:val={quoteattr(closing)}/>")
        return _tag("d", marks, _tag("e", inner))

    def _row(self, elements: Sequence[Element]) -> str:
        while len(elements) == 1 and _kind(elements[0]) in ("mrow", "mstyle"):
            elements = list(elements[0])
        if elements and _is_fence(elements[0], "prefix"):
            is_closed = _is_fence(elements[-1], "postfix")
            inner = self._row(elements[1 : len(elements) - is_closed])
            return self._fenced(elements[0].text or "", (elements[-1].text or "") * is_closed, inner)
        # Brackets that pair up become one object. Those of a broken line stay as text, as does a sign at either end.
        levels: list[tuple[str, list[str]]] = [("", [])]
        for i, element in enumerate(elements):
            base = element[0] if _kind(element) in ("msup", "msub") else element
            sign = base.text or "" if _kind(base) == "mo" else ""
            if sign in _CLOSES and base is element:
                levels.append((sign, []))
            elif sign and sign == _CLOSES.get(levels[-1][0]):
                opening, parts = levels.pop()
                fenced = self._fenced(opening, sign, "".join(parts))
                levels[-1][1].append(fenced if base is element else self._scripted(element, fenced))
            elif sign in _BINARY and (i == len(elements) - 1 or (i == 0 and sign not in "+−-")):
                levels[-1][1].append(self._run(f"{sign} ", True))
            else:
                levels[-1][1].append(self._element(element))
        return "".join(
            (self._run(opening, True) if opening else "") + "".join(parts) for opening, parts in levels
        ) or self._run("", True)

    def _scripted(self, element: Element, base: str | None = None) -> str:
        name, *slots = _SCRIPTS[_kind(element)]
        parts = [self._row([child]) for child in element]
        if name == "sSup" and (element[1].text or "").startswith("′"):
            return (base or parts[0]) + self._run(element[1].text or "", True)
        return _tag(name, *map(_tag, slots, [base or parts[0], *parts[1:]]))

    def _element(self, element: Element) -> str:
        kind, text = _kind(element), element.text or ""
        if kind in _SCRIPTS:
            return self._scripted(element)
        if kind == "msqrt":
            return _tag("rad", '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>', _tag("e", self._row(list(element))))
        if kind == "mtable":
            count = max(map(len, element))
            cells = (
                [*(self._row(list(cell)) for cell in row), *[self._run("", True)] * (count - len(row))]
                for row in element
            )
            return _tag("m", *(_tag("mr", *(_tag("e", cell) for cell in row)) for row in cells))
        if kind == "mspace":
            return self._run("\u2003", True) if element.get("width") == "1em" else ""
        if len(element) or kind in ("mrow", "mstyle"):
            return self._row(list(element)) if len(element) else ""
        is_text = kind == "mtext" or text in (")", "]", "|", "*", "∗", "∑", "{", "′", "%", "#", "&")
        if kind == "mi" and len(text) > 1:
            return self._run(f"{text}\u2009", True)
        return self._run(text, is_text or (kind != "mn" and len(text) > 1), element.get("mathvariant") == "normal")
