r"""One formula of LaTeX as tokens of the model language, which the usual parser then reads.

    formula = {item}  |  formula "\over" formula
    item    = name  |  number  |  sign  |  function  |  "^" argument  |  "{" formula "}"  |  "|" formula "|"
            | "\frac" argument argument  |  "\sqrt" ["[" formula "]"] argument  |  cases
    name    = base {"_" argument  |  "^" stars}
    base    = letter  |  Greek letter  |  "\mathrm" argument  |  accent argument

An argument is one node or a group. A letter is a name, so SI is a product; its * is put in later, by `pasted`.
\mu_h^* becomes mu_h_star, and \bar{N} becomes N_bar. On a left side, \dot{S} and \dv{S}{t} become S'.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import replace

from wabah.errors import InputError, Place
from wabah.formats.latex.tree import Node, cells_of, flat
from wabah.formats.pasted.products import BAR
from wabah.formats.tokens import Token, depth_change, signs, tokenize
from wabah.messages import message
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
    "\\mathcal", "\\mathbf", "\\boldsymbol", "\\bm", "\\mathsf", "\\mathscr", "\\mathfrak", "\\mathbb", "\\textbf",
)  # fmt: skip
_ACCENTS = {
    "\\bar": "bar",
    "\\overline": "bar",
    "\\hat": "hat",
    "\\widehat": "hat",
    "\\tilde": "tilde",
    "\\widetilde": "tilde",
}
_BARS = ("|", "\\vert", "\\lvert", "\\rvert")
_FUNCTIONS = (*FUNCTIONS, "ln")
_WORDS_IN_CASES = ("if", "for", "when", "jika", "untuk", ",", ".")


def _inner(node: Node) -> list[Node]:
    return [node] if node.inner is None else node.inner


def _word(nodes: Sequence[Node]) -> str:
    """The letters and digits of a subscript or of a name in upright type."""
    kept = [node for node in nodes if node.text not in (*WORDS, *_STYLES)]
    parts = (
        _word(node.inner) if node.inner is not None else node.text.removeprefix("\\").replace(",", "_") for node in kept
    )
    return "".join(parts)


def _in_brackets(tokens: Sequence[Token], place: Place) -> list[Token]:
    return [Token("(", "(", place), *tokens, Token(")", ")", place)]


def _is_sum(tokens: Sequence[Token]) -> bool:
    """Whether a + or a - stands outside all brackets."""
    depth = 0
    for token in tokens:
        if token.kind in ("+", "-") and depth == 0:
            return True
        depth += depth_change(token)
    return False


class Formula:
    """`long_names` are the names of several letters, or with a superscript, that left sides declare. On a left side
    itself, letters that run together and a superscript belong to the name."""

    def __init__(self, nodes: Sequence[Node], long_names: Container[str] = (), is_left: bool = False) -> None:
        self.tokens: list[Token] = []
        self._nodes = nodes
        self._long_names = long_names
        self._is_left = is_left
        self._position = 0
        self._in_bars = False
        over = next((i for i, node in enumerate(nodes) if node.text == "\\over"), None)
        if over is not None:
            self._fraction(nodes[:over], nodes[over + 1 :], nodes[over].place)
            return
        while self._position < len(self._nodes):
            self._item(self._take())

    def _peek(self, ahead: int = 0) -> str:
        return self._nodes[self._position + ahead].text if self._position + ahead < len(self._nodes) else ""

    def _take(self) -> Node:
        if not self._peek():
            cause = message("Something should follow here.")
            raise InputError(cause, message("Finish the formula."), self._nodes[-1].place)
        self._position += 1
        return self._nodes[self._position - 1]

    def _argument(self) -> list[Node]:
        node = self._take()
        return [node, self._take()] if node.text in (*WORDS, *_STYLES) else _inner(node)

    def _put(self, place: Place, *words: str) -> None:
        self.tokens += [Token("name" if word.isalpha() else word, word, place) for word in words]

    def _push_back(self, nodes: Sequence[Node]) -> None:
        """Makes these the next nodes to be read."""
        self._nodes, self._position = [*nodes, *self._nodes[self._position :]], 0

    def _of(self, nodes: Sequence[Node]) -> list[Token]:
        return Formula(nodes, self._long_names, self._is_left).tokens

    def _bracketed(self, tokens: list[Token], place: Place) -> None:
        self.tokens += _in_brackets(tokens, place)

    def _times(self, place: Place) -> None:
        """Before what must not be taken for the argument of the name that it follows."""
        last = self.tokens[-1] if self.tokens else None
        if last and last.kind in ("name", "number", ")") and last.text not in _FUNCTIONS and not self._is_left:
            self._put(place, "*")

    def _fraction(self, above: Sequence[Node], below: Sequence[Node], place: Place) -> None:
        top, bottom = self._of(above), self._of(below)
        if self._is_left:
            self.tokens += [*top, Token("/", "/", place), *bottom]
            return
        last = self.tokens[-1] if self.tokens else None
        if last and last.kind == "number" and [token.kind for token in top + bottom] == ["number", "number"]:
            cause = message("This may be a mixed number or a product.")
            raise InputError(cause, message("Write a decimal, or use \\cdot."), place)
        self._times(place)
        if _is_sum(top):
            top = _in_brackets(top, place)
        quotient = [*top, Token("/", BAR, place), *_in_brackets(bottom, place)]
        # As a base, a divisor or the argument of a function, the fraction must stay in one piece.
        if self._peek() == "^" or (last and last.text in ("/", *_FUNCTIONS)):
            quotient = _in_brackets(quotient, place)
        self.tokens += quotient

    def _number(self, first: Node) -> None:
        text = first.text
        while count := self._more_of_number(text):
            text += flat([self._take() for _ in range(count)])
        for token in tokenize(Place("", 0, text)):
            place = replace(first.place, column=first.place.column + token.place.column, width=token.place.width)
            self.tokens.append(replace(token, place=place))

    def _more_of_number(self, so_far: str) -> int:
        """How many of the next nodes continue a number: a digit, a mark and a digit, or the e-3 of 1.5e-3."""
        nodes = self._nodes[self._position : self._position + 3]
        ahead = flat(nodes)
        if self._peek() == "," and len(nodes) > 1 and nodes[1].place.column > nodes[0].place.column + 1:
            return 0  # a comma with a space after it is no decimal mark
        if self._peek() == "{" and not ahead.startswith(","):
            return 0  # but that of 0{,}85 is
        found = re.match(r"\d|[.,]\d", ahead)
        if not found and self._peek() in ("e", "E") and self._peek(1) != "_" and "." in so_far:
            found = re.match(r"[eE]-?\d", ahead)
        return len(found[0]) if found else 0

    def _base(self, node: Node) -> str | None:
        """The name that starts at this node, without its scripts. None if no name does."""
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
        return self._letters(text)

    def _letters(self, first: str) -> str:
        """The longest name that starts with this letter: a declared one, one like S1, or else the letter alone."""
        following = self._nodes[self._position : self._position + 20]
        ahead = "".join(node.text[0] if node.inner is None else " " for node in following)
        word = first + re.findall(r"^[A-Za-z]*\d*", ahead)[0]
        if not self._is_left:
            while len(word) > 1 and word not in self._long_names and not re.fullmatch(r".\d+", word):
                word = word[:-1]
        self._position += len(word) - 1
        return tokenize(Place("", 0, word))[0].text

    def _name(self, base: str, place: Place) -> None:
        below, above = "", ""
        power: list[Node] | None = None
        while self._peek() == "_" or (self._peek() == "^" and not above and not power):
            sign, script = self._take().text, self._argument()
            if sign == "_":
                below += "_" + _word(script)
            elif re.fullmatch(r"(\*|\\ast|\\star)*", flat(script)):
                above = "_star" * len(script)
            else:
                power = script
        if power is not None:
            # The H of S^H is part of the name if a left side has it.
            label = "_" + _word(power).strip("()")
            is_declared = self._is_left or base + below + label in self._long_names
            if is_declared and label != "_prime" and re.fullmatch(r"\w+", label):
                above, power = label, None
        name = base + below + above
        if not re.fullmatch(r"[^\W\d_]\w*", name):
            cause = message("{name} cannot be a name.", name=name)
            raise InputError(cause, message("Use letters and digits in names and subscripts."), place)
        self.tokens.append(Token("name", name, place))
        if power is not None:
            self._power(power, place)

    def _power(self, script: Sequence[Node], place: Place) -> None:
        if flat(script) == "\\prime":
            self._put(place, "'")
        else:
            self._put(place, "^")
            self._bracketed(self._of(script), place)

    def _cases(self, node: Node) -> None:
        """Rows of a value and its condition, as if(c1, v1, if(c2, v2, v3)). The last row is for all other cases."""
        rows = [row for row in cells_of(node.inner or ()) if any(row)]
        # It has no width, so that it touches no number and cannot pass for a decimal comma.
        comma = Token(",", ",", replace(node.place, column=0, width=0))
        self._times(node.place)
        for i, (first, *rest) in enumerate(rows):
            condition = [token for cell in rest for token in self._of(cell) if token.text not in _WORDS_IN_CASES]
            value = self._of(first)
            if value and value[-1].kind == ",":
                value.pop()
            if i > 0 and i == len(rows) - 1:
                self.tokens += value + signs(")" * i, node.place)
            else:
                self._put(node.place, "if", "(")
                self.tokens += [*condition, comma, *value, comma]

    def _item(self, node: Node) -> None:
        text, place = node.text, node.place
        if text in FRACTIONS:
            self._fraction(self._argument(), self._argument(), place)
        elif text in ("\\dv", "\\odv", "\\diff", "\\pdv") and self._is_left:
            self.tokens += [*self._of(self._argument()), Token("'", "'", place)]
            self._argument()
        elif text == "\\dot" and self._is_left:
            self._push_back(self._argument())
            self._nodes = [*self._nodes, Node("'", place)]
        elif text in _STYLES:
            self._push_back(_inner(self._take()))
        elif text == "{" and (self._is_left or re.fullmatch(r"\\?[A-Za-z]+(_\w+)?", flat(node.inner or ()))):
            # Such a group only keeps a name and its scripts together.
            self._push_back(_inner(node))
        elif text.isdigit() or (text == "." and self._peek().isdigit()):
            self._number(node)
        elif text == "\\sqrt":
            self._root(place)
        elif text[1:] in _FUNCTIONS:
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
            if self._in_bars:
                self._put(place, "abs", "(")
            else:
                self._put(place, ")")
        elif text == "\\%":
            self.tokens += [Token("/", BAR, place), Token("number", "100", place)]
        elif text in _SIGNS or (node.inner is None and not text.startswith("\\") and text != "_"):
            plain = replace(place, text=_SIGNS.get(text, text), column=0)
            self.tokens += [replace(token, place=place) for token in tokenize(plain)]
        else:
            remedy = message("Write it with + - \\frac ^ and the functions of the model language.")
            if text == "\\sum":
                remedy = message("Write the sum out, or use the indices of the model language.")
            raise InputError(message("{text} has no meaning in a model.", text=text), remedy, place)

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
        if not order:
            self._put(place, "sqrt")
        self._bracketed(self._of(self._argument()), place)
        if order:
            self._put(place, "^")
            self._bracketed([Token("number", "1", place), Token("/", "/", place), *self._of(order[1:-1])], place)
