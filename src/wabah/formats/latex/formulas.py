"""One formula of LaTeX as tokens of the model language. A letter is a name, so SI is a product."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace

from wabah.errors import InputError, Place
from wabah.formats.latex.tree import Node, flat
from wabah.formats.pasted.products import BAR
from wabah.formats.tokens import Token, tokenize
from wabah.model.expression import FUNCTIONS
from wabah.model.printing import GREEK

_SIGNS = {
    "\\cdot": "*", "\\times": "*", "\\ast": "*", "\\div": "/", "\\le": "<=", "\\leq": "<=", "\\leqslant": "<=",
    "\\ge": ">=", "\\geq": ">=", "\\geqslant": ">=", "\\lt": "<", "\\gt": ">", "\\{": "(", "\\}": ")", "\\lbrace": "(",
    "\\rbrace": ")", "\\lbrack": "(", "\\rbrack": ")", "\\prime": "'", "\\partial": "d", "\\ell": "l",
}  # fmt: skip
FRACTIONS = ("\\frac", "\\dfrac", "\\tfrac", "\\cfrac", "\\nicefrac")
WORDS = ("\\mathrm", "\\text", "\\textrm", "\\mathit", "\\textit", "\\operatorname", "\\mbox", "\\textnormal")
_STYLES = (
    "\\mathcal",
    "\\mathbf",
    "\\boldsymbol",
    "\\bm",
    "\\mathsf",
    "\\mathscr",
    "\\mathfrak",
    "\\mathbb",
    "\\textbf",
)
_ACCENTS = {
    "\\bar": "bar",
    "\\overline": "bar",
    "\\hat": "hat",
    "\\widehat": "hat",
    "\\tilde": "tilde",
    "\\widetilde": "tilde",
}
_BARS = ("|", "\\vert", "\\lvert", "\\rvert")
_STARS = ("*", "\\ast", "\\star")


def _inner(node: Node) -> list[Node]:
    return [node] if node.inner is None else node.inner


def _word(nodes: Sequence[Node]) -> str:
    """The letters and digits of a subscript or of a name in upright type."""
    kept = [node for node in nodes if node.text not in (*WORDS, *_STYLES)]
    parts = (
        _word(node.inner) if node.inner is not None else node.text.removeprefix("\\").replace(",", "_") for node in kept
    )
    return "".join(parts)


class Formula:
    """`long_names` are the names of several letters, or with a superscript, that left sides declare. On a left side
    itself, letters that run together and a superscript belong to the name."""

    def __init__(self, nodes: Sequence[Node], long_names: Container[str] = (), is_left: bool = False) -> None:
        self._nodes, self._long_names, self._is_left = nodes, long_names, is_left
        self._position, self._in_bars = 0, False
        self.tokens: list[Token] = []
        over = next((i for i, node in enumerate(nodes) if node.text == "\\over"), None)
        if over is not None:
            self._fraction(nodes[:over], nodes[over + 1 :], nodes[over].place)
        while over is None and self._position < len(self._nodes):
            self._item(self._take())

    def _peek(self, ahead: int = 0) -> str:
        return self._nodes[self._position + ahead].text if self._position + ahead < len(self._nodes) else ""

    def _take(self) -> Node:
        if not self._peek():
            raise InputError("Something should follow here.", "Finish the formula.", self._nodes[-1].place)
        self._position += 1
        return self._nodes[self._position - 1]

    def _argument(self) -> list[Node]:
        node = self._take()
        return [node, self._take()] if node.text in (*WORDS, *_STYLES) else _inner(node)

    def _put(self, place: Place, *signs: str) -> None:
        self.tokens += [Token("name" if sign.isalpha() else sign, sign, place) for sign in signs]

    def _of(self, nodes: Sequence[Node]) -> list[Token]:
        return Formula(nodes, self._long_names, self._is_left).tokens

    def _bracketed(self, tokens: list[Token], place: Place) -> None:
        self.tokens += [Token("(", "(", place), *tokens, Token(")", ")", place)]

    def _times(self, place: Place) -> None:
        """Before what must not be taken for the argument of the name that it follows."""
        last = self.tokens[-1] if self.tokens else None
        if last and last.kind in ("name", "number", ")") and last.text not in (*FUNCTIONS, "ln") and not self._is_left:
            self._put(place, "*")

    def _fraction(self, above: Sequence[Node], below: Sequence[Node], place: Place) -> None:
        top, bottom = self._of(above), self._of(below)
        is_inside = self._peek() == "^" or (self.tokens and (self.tokens[-1].text in ("/", *FUNCTIONS, "ln")))
        if self._is_left:
            self.tokens += [*top, Token("/", "/", place), *bottom]
            return
        if self.tokens and self.tokens[-1].kind == "number" and [t.kind for t in (*top, *bottom)] == ["number"] * 2:
            raise InputError("This may be a mixed number or a product.", "Write a decimal, or use \\cdot.", place)
        self._times(place)
        depths = (
            sum((t.kind == "(") - (t.kind == ")") for t in top[:i]) for i, token in enumerate(top) if token.kind in "+-"
        )
        top = [Token("(", "(", place), *top, Token(")", ")", place)] if 0 in depths else top
        whole = [*top, Token("/", BAR, place), Token("(", "(", place), *bottom, Token(")", ")", place)]
        self.tokens += [Token("(", "(", place), *whole, Token(")", ")", place)] if is_inside else whole

    def _number(self, first: Node) -> None:
        text = first.text
        while True:
            ahead = flat(self._nodes[self._position : self._position + 3])
            found = re.match(
                r"\d|[.,]\d" + r"|[eE]-?\d" * (self._peek() in "eE" and self._peek(1) != "_" and "." in text), ahead
            )
            is_comma = (
                self._peek() == ","
                and self._nodes[self._position + 1 :][:1]
                and self._nodes[self._position + 1].place.column > self._nodes[self._position].place.column + 1
            )
            if not found or is_comma or (self._peek() == "{" and not ahead.startswith(",")):
                break
            text += flat([self._take() for _ in found[0]])
        self.tokens += [
            replace(
                token,
                place=replace(first.place, column=first.place.column + token.place.column, width=token.place.width),
            )
            for token in tokenize(Place("", 0, text))
        ]

    def _base(self, node: Node) -> str | None:
        text = node.text
        if text in _ACCENTS:
            inner = self._of(self._argument())
            return f"{inner[0].text}_{_ACCENTS[text]}" if len(inner) == 1 else None
        if text in WORDS:
            return _word(self._argument())
        if text[1:] in (*GREEK, "varrho", "varpi", "varsigma"):
            return text[1:]
        if node.inner is not None or not text.isalpha():
            return None
        ahead = "".join(
            n.text[0] if n.inner is None else " " for n in self._nodes[self._position : self._position + 20]
        )
        run = text + re.findall(r"^[A-Za-z]*\d*", ahead)[0]
        whole = (
            run[:end]
            for end in range(len(run), 1, -1)
            if run[:end] in self._long_names or re.fullmatch(r".\d+", run[:end])
        )
        word = run if self._is_left else next(whole, text)
        self._position += len(word) - 1
        return tokenize(Place("", 0, word))[0].text

    def _name(self, base: str, place: Place) -> None:
        below, above, power = "", "", None
        while self._peek() in ("_", "^") and (self._peek() == "_" or not (above or power)):
            if self._take().text == "_":
                below += "_" + _word(self._argument())
            elif flat(script := self._argument()).replace("\\ast", "*").replace("\\star", "*").strip("*"):
                power = script
            else:
                above = "_star" * len(script)
        label = "" if power is None else "_" + _word(power).strip("()")
        if (
            label != "_prime"
            and re.fullmatch(r"\w+", label)
            and (self._is_left or base + below + label in self._long_names)
        ):
            above, power = label, None
        name = base + below + above
        if not re.fullmatch(r"[^\W\d_]\w*", name):
            raise InputError(f"{name} cannot be a name.", "Use letters and digits in names and subscripts.", place)
        self.tokens.append(Token("name", name, place))
        if power is not None:
            self._power(power, place)

    def _power(self, script: Sequence[Node], place: Place) -> None:
        self._put(place, "'" if flat(script) == "\\prime" else "^")
        if flat(script) != "\\prime":
            self._bracketed(self._of(script), place)

    def _cases(self, node: Node) -> None:
        """Each row has a value and its condition. The last may be for all other cases."""
        rows: list[list[list[Node]]] = [[[]]]
        for part in node.inner or ():
            if part.text in ("\\\\", "&"):
                rows.append([[]]) if part.text == "\\\\" else rows[-1].append([])
            else:
                rows[-1][-1].append(part)
        rows = [row for row in rows if any(row)]
        self._times(node.place)
        for i, (value, *rest) in enumerate(rows, 1):
            words = [
                token
                for cell in rest
                for token in self._of(cell)
                if token.text not in ("if", "for", "when", "jika", "untuk", ",", ".")
            ]
            tokens = list(self._of(value))
            tokens = tokens[:-1] if tokens and tokens[-1].kind == "," else tokens
            if i == len(rows) and i > 1:
                self.tokens += [*tokens, *[Token(")", ")", node.place)] * (i - 1)]
            else:
                self._put(node.place, "if", "(")
                self.tokens += [
                    *words,
                    Token(",", ",", replace(node.place, column=0, width=0)),
                    *tokens,
                    Token(",", ",", replace(node.place, column=0, width=0)),
                ]

    def _item(self, node: Node) -> None:
        text, place = node.text, node.place
        if text in FRACTIONS:
            self._fraction(self._argument(), self._argument(), place)
        elif text in ("\\dv", "\\odv", "\\diff", "\\pdv") and self._is_left:
            self.tokens += [*self._of(self._argument()), Token("'", "'", place)]
            self._argument()
        elif text == "\\dot" and self._is_left:
            self._nodes = [*self._argument(), *self._nodes[self._position :], Node("'", place)]
            self._position = 0
        elif text in _STYLES or (
            text == "{" and (self._is_left or re.fullmatch(r"\\?[A-Za-z]+(_\w+)?", flat(node.inner or ())))
        ):
            # Such a group only styles one name, or keeps its scripts together.
            inner = _inner(node if text == "{" else self._take())
            self._nodes, self._position = [*inner, *self._nodes[self._position :]], 0
        elif text.isdigit() or (text == "." and self._peek().isdigit()):
            self._number(node)
        elif text == "\\sqrt":
            self._root(place)
        elif text[1:] in (*FUNCTIONS, "ln"):
            self._put(place, text[1:])
            if self._peek() == "{":
                self._bracketed(self._of(self._argument()), place)
        elif base := self._base(node):
            if text in WORDS and base == "e" and self._peek() == "^":
                self._take()
                self._put(place, "exp")
                self._bracketed(self._of(self._argument()), place)
            else:
                self._name(base, place)
        elif text == "^":
            self._power(self._argument(), place)
        elif text in ("cases", "dcases"):
            self._cases(node)
        elif text == "{":
            self._group(node)
        elif text in _BARS:
            self._in_bars = not self._in_bars
            self._put(place, *(("abs", "(") if self._in_bars else ")"))
        elif text == "\\%":
            self.tokens += [Token("/", BAR, place), Token("number", "100", place)]
        elif text in _SIGNS or (node.inner is None and not text.startswith("\\") and text != "_"):
            self.tokens += [
                replace(t, place=place) for t in tokenize(replace(place, text=_SIGNS.get(text, text), column=0))
            ]
        else:
            remedy = (
                "Write the sum out, or use the indices of the model language."
                if text == "\\sum"
                else "Write it with + - \\frac ^ and the functions of the model language."
            )
            raise InputError(f"{text} has no meaning in a model.", remedy, place)

    def _group(self, node: Node) -> None:
        """Braces print as nothing, so they bind nothing, except a base to its power and a fraction's two parts."""
        tokens = self._of(node.inner or ())
        if any(part.text == "\\over" for part in node.inner or ()):
            self._times(node.place)
        self.tokens += tokens

    def _root(self, place: Place) -> None:
        order: list[Node] = []
        while self._peek() == "[" or (order and order[-1].text != "]"):
            order.append(self._take())
        self._times(place)
        self._put(place, *([] if order else ["sqrt"]))
        self._bracketed(self._of(self._argument()), place)
        if order:
            self._put(place, "^")
            self._bracketed([Token("number", "1", place), Token("/", "/", place), *self._of(order[1:-1])], place)
