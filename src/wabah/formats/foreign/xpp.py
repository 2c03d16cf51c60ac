"""Reading the .ode files of XPPAUT. Each line is one of

    x' = formula  |  dx/dt = formula        an equation
    x(0) = formula                          a history, which is also the initial value unless `init` gives one
    f(a, b) = formula                       a function, which is written out wherever it is called
    ["!" | "aux"] name = formula            a definition
    ("par" | "number" | "init") pairs       values, as in a=1, b=2; p, n and i will do for these words
    "@" pairs                               options, of which t0, total and meth matter
    "done"

Formulas are those of `infix`, with calls, delay(x, tau) and if(c)then(a)else(b) as operands. A backslash at the end
joins two lines, and # starts a comment. Formulas are parsed last, since they may use a function from further down.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import Draft
from wabah.formats.foreign.expressions import as_condition, as_value, bounded, function
from wabah.formats.foreign.infix import Infix, scan
from wabah.formats.source import Source
from wabah.formats.statements import MOST_TOKENS
from wabah.formats.tokens import Token
from wabah.messages import Message, message
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import PI, TIME, ZERO, Expr, symbol
from wabah.model.model import Model, TimeSpan, initial_name

_LEFT = re.compile(
    r"\s*(?:d(?P<over_dt>\w+)/dt|(?P<primed>\w+)'|(?P<start>\w+)\(0\)"
    r"|(?P<function>\w+)\((?P<args>[\w, ]+)\)|(?:!|aux\s+)?\s*(?P<name>\w+))\s*=",
    re.I,
)
# By the first letters of the word that starts the line.
_REFUSED = {
    "g": message("XPPAUT's events (global) are not supported."),
    "w": message("XPPAUT's noise (wiener) is not supported."),
    "m": message("XPPAUT's Markov chains are not supported."),
    "t": message("XPPAUT's tables are not supported."),
    "v": message("XPPAUT's Volterra equations are not supported."),
    "b": message("XPPAUT's boundary conditions are not supported."),
    "sp": message("XPPAUT's special arrays are not supported."),
    "so": message("XPPAUT's algebraic equations are not supported."),
    "ex": message("XPPAUT's exported functions are not supported."),
}


@dataclass(frozen=True)
class _Function:
    inputs: list[str]
    body: list[Token]


@dataclass(frozen=True)
class _Unparsed:
    """A right side, which will go into `target[name]`."""

    target: dict[str, Expr]
    name: str
    tokens: list[Token]
    place: Place


class _Formula(Infix[Expr]):
    """`bound` are the arguments of the function that is being written out."""

    def __init__(
        self, reader: "_Reader", tokens: Sequence[Token], place: Place, bound: Mapping[str, Expr], depth: int = 0
    ) -> None:
        super().__init__(tokens, place, depth)
        self._reader, self._bound = reader, bound

    def as_operand(self, node: Expr) -> Expr:
        return node

    def elementwise(self, operation: Callable[..., Expr], token: Token, *values: Expr) -> Expr:
        return operation(*values)

    def _arguments(self) -> list[Expr]:
        self.expect("(")
        found = [self.expression()]
        while self.accept(","):
            found.append(self.expression())
        self.expect(")")
        return found

    def _branch(self, word: str) -> Expr:
        if self.take().text.lower() != word:
            cause = message("'{word}' should stand here.", word=word)
            raise InputError(cause, message("Write if(x)then(a)else(b)."), self.next.place)
        return as_value(self._arguments()[0])

    def operand(self, token: Token) -> Expr:
        if token.kind == "(":
            value = self.expression()
            self.expect(")")
            return value
        if token.kind != "name":
            cause = message("A number, a name or '(' should stand here.")
            raise InputError(cause, message("Arrays are not supported."), token.place)
        if self.next.kind == "(":
            return self._call(token, self._arguments())
        word = token.text.lower()
        if word in self._bound:
            return self._bound[word]
        if word == TIME:
            return symbol(TIME)
        return PI if word == "pi" else symbol(self._reader.name(token.text))

    def _call(self, token: Token, args: list[Expr]) -> Expr:
        word, reader = token.text.lower(), self._reader
        reader.calls += 1
        if word == "if":
            return Expr("if", (as_condition(args[0]), self._branch("then"), self._branch("else")))
        if word == "delay" and len(args) == 2 and args[0].op == "name":
            return Expr("lag", (as_value(args[1]),), args[0].name)
        defined = reader.functions.get(word)
        if defined and len(args) == len(defined.inputs) and reader.calls < MOST_TOKENS // 10:
            bound = dict(zip(defined.inputs, args, strict=True))
            return bounded(_Formula(reader, defined.body, token.place, bound, self._depth).whole(), token.place)
        if found := function("step" if word == "heav" else word, args):
            return found
        cause = message("The function {name} is not supported here.", name=token.text)
        raise InputError(cause, message("Write it with exp, ln, heav, min, max and the like."), token.place)


class _Reader:
    """Names are the same in any case, and keep the spelling of their first use."""

    def __init__(self, draft: Draft) -> None:
        self.functions: dict[str, _Function] = {}
        self.calls = 0
        self._draft = draft
        self._names: dict[str, str] = {}
        self._unparsed: list[_Unparsed] = []
        self._options: dict[str, list[Token]] = {}

    def name(self, written: str) -> str:
        if written.lower() not in self._names:
            self._names[written.lower()] = self._draft.fresh(written)
        return self._names[written.lower()]

    def line(self, place: Place, continuation: list[Token]) -> None:
        word = (place.text.split() or [""])[0].lower()
        if left := _LEFT.match(place.text):
            self._assignment(left, word, scan(place, left.end()) + continuation, place)
            return
        keyword = re.match(r"\s*(@|\w*)", place.text)
        assert keyword
        tokens = scan(place, keyword.end()) + continuation
        if word.startswith("@"):
            self._options.update({name.text.lower(): value for name, value in _pairs(tokens)})
        elif re.fullmatch(r"p(ar\w*)?|n(um\w*)?", word):
            for name, value in _pairs(tokens):
                self._parse_later(self._draft.given, self.name(name.text), value, name.place)
        elif re.fullmatch(r"i(nit\w*)?", word):
            for name, value in _pairs(tokens):
                self._parse_later(self._draft.given, initial_name(self.name(name.text)), value, name.place)
        elif word in ("set", "only", "option", "options"):
            doubt = message("The '{word}' line, line {line}, was left out.", word=word, line=place.line)
            self._draft.doubts.append(doubt)
        else:
            cause = _why_refused(word, place.text)
            raise InputError(cause, message("Use equations, par, init, number, aux and functions."), place)

    def _assignment(self, left: re.Match[str], first_word: str, right: list[Token], place: Place) -> None:
        if state := left["over_dt"] or left["primed"]:
            self._parse_later(self._draft.equations, self.name(state), right, place)
        elif left["start"]:
            self._parse_later(self._draft.history, self.name(left["start"]), right, place)
        elif left["function"]:
            inputs = left["args"].lower().replace(" ", "").split(",")
            if inputs == [TIME] and any(token.text.lower() == "int" for token in right):
                cause = message("Volterra equations are not supported.")
                raise InputError(cause, message("Write them as differential equations."), place)
            self.functions[left["function"].lower()] = _Function(inputs, right)
        elif left["name"] == "0":
            cause = message("Algebraic equations are not supported.")
            raise InputError(cause, message("Solve them for one name."), place)
        elif first_word != "aux" or left["name"].lower() not in self._names:  # aux w=w only asks to plot w
            self._parse_later(self._draft.given, self.name(left["name"]), right, place)

    def _parse_later(self, target: dict[str, Expr], name: str, tokens: list[Token], place: Place) -> None:
        if any(other.target is target and other.name == name for other in self._unparsed[-2000:]):
            cause = message("{name} is given twice.", name=name)
            raise InputError(cause, message("XPPAUT takes names in any case as one. Keep one."), place)
        self._unparsed.append(_Unparsed(target, name, tokens, place))
        self._draft.places.setdefault(name, place)

    def finish(self) -> Model:
        for line in self._unparsed:
            line.target[line.name] = as_value(_Formula(self, line.tokens, line.place, {}).whole())
        self._settle_histories()
        self._apply_options()
        return self._draft.model()

    def _settle_histories(self) -> None:
        """A history is kept only if the model has a delay, and if it says more than the initial value does."""
        draft = self._draft
        for name, past in list(draft.history.items()):
            start = draft.given.setdefault(initial_name(name), substitute(past, {TIME: ZERO}))
            has_delay = any("lag" in node.ops for node in (*draft.equations.values(), *draft.given.values()))
            if not has_delay or past == start:
                del draft.history[name]

    def _apply_options(self) -> None:
        draft = self._draft
        method = self._options.get("meth", self._options.get("method", []))
        if "".join(token.text for token in method).lower().startswith("disc"):
            cause = message("{file} is a map in discrete time, which is not supported.", file=draft.source)
            raise InputError(cause, message("Write it with rates."))
        start, length = self._option("t0") or ZERO, self._option("total")
        if length and not start.names and not length.names:
            draft.time = TimeSpan(evaluate(start, {}), evaluate(start, {}) + evaluate(length, {}))

    def _option(self, word: str) -> Expr | None:
        if word not in self._options:
            return None
        return _Formula(self, self._options[word], Place(self._draft.source, 0, ""), {}).whole()


def _pairs(tokens: list[Token]) -> list[tuple[Token, list[Token]]]:
    """The names and values of a=1, b=-2 c=3."""
    starts = [i for i in range(len(tokens) - 1) if tokens[i].kind == "name" and tokens[i + 1].kind == "="]
    if tokens and 0 not in starts:
        cause = message("A name and its value should stand here.")
        raise InputError(cause, message("Write a=1, b=2."), tokens[0].place)
    return [
        (tokens[start], [token for token in tokens[start + 2 : end] if token.kind != ","])
        for start, end in pairwise([*starts, len(tokens)])
    ]


def _why_refused(word: str, line: str) -> Message:
    if "(t+1)" in word:
        return message("XPPAUT's maps are not supported.")
    if "[" in line:
        return message("XPPAUT's arrays are not supported.")
    for start, cause in _REFUSED.items():
        if word.startswith(start) and word.isalpha():
            return cause
    return message("This line is not one that Wabah knows of XPPAUT.")


def _lines(source: Source) -> Iterator[tuple[Place, list[Token]]]:
    """Each line up to `done` without its comment, and the tokens of any lines that continue it."""
    numbered = enumerate(source.text.splitlines(), 1)
    places = (Place(source.name, number, line.partition("#")[0].rstrip()) for number, line in numbered)
    for place in places:
        if place.text.strip().lower() in ("done", "d"):
            return
        continuation: list[Token] = []
        last = place
        while last.text.endswith("\\") and (following := next(places, None)):
            continuation += [token for token in scan(following) if token.kind != "\\"]
            last = following
        if place.text.strip() and not place.text.lstrip().startswith(('"', "%")):
            yield Place(source.name, place.line, place.text.removesuffix("\\")), continuation


def read_xpp(source: Source) -> Model:
    if len(source.text) > 4 * MOST_TOKENS:
        cause = message("{file} is past the limit of {limit:,} characters.", file=source.name, limit=4 * MOST_TOKENS)
        raise InputError(cause, message("Shorten it."))
    draft = Draft(source.name)
    draft.take_wabah_comments(source.text, "#")
    reader = _Reader(draft)
    for place, continuation in _lines(source):
        reader.line(place, continuation)
    return reader.finish()
