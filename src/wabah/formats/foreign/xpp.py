"""Reading the .ode files of XPPAUT."""

import re
from collections.abc import Callable, Mapping, Sequence

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import Draft, as_condition, as_value, bounded, function
from wabah.formats.foreign.infix import Infix, scan
from wabah.formats.statements import MOST_TOKENS
from wabah.formats.tokens import Token
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import PI, TIME, Expr, symbol
from wabah.model.model import Model, TimeSpan

_LEFT = re.compile(
    r"\s*(?:d(?P<a>\w+)/dt|(?P<b>\w+)'|(?P<start>\w+)\(0\)"
    r"|(?P<f>\w+)\((?P<args>[\w, ]+)\)|(?:!|aux\s+)?\s*(?P<name>\w+))\s*=",
    re.I,
)
_REFUSED = {
    "g": "events (global)",
    "w": "noise (wiener)",
    "m": "Markov chains",
    "t": "tables",
    "v": "Volterra equations",
}
_REFUSED |= {
    "b": "boundary conditions",
    "sp": "special arrays",
    "so": "algebraic equations",
    "ex": "exported functions",
}


class _Formula(Infix[Expr]):
    def __init__(
        self, reader: "_Reader", tokens: Sequence[Token], place: Place, bound: Mapping[str, Expr], depth: int = 0
    ) -> None:
        super().__init__(tokens, place, depth)
        self._reader, self._bound = reader, bound

    def lifted(self, node: Expr) -> Expr:
        return node

    def each(self, operation: Callable[..., Expr], token: Token, *values: Expr) -> Expr:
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
            raise InputError(f"'{word}' should stand here.", "Write if(x)then(a)else(b).", self.next.place)
        return as_value(self._arguments()[0])

    def operand(self, token: Token) -> Expr:
        if token.kind == "(":
            value = self.expression()
            self.expect(")")
            return value
        if token.kind != "name":
            raise InputError("A number, a name or '(' should stand here.", "Arrays are not supported.", token.place)
        word, reader = token.text.lower(), self._reader
        if self.next.kind != "(":
            return self._bound.get(word) or {"t": symbol(TIME), "pi": PI}.get(word) or symbol(reader.name(token.text))
        args = self._arguments()
        reader.calls += 1
        if word == "if":
            return Expr("if", (as_condition(args[0]), self._branch("then"), self._branch("else")))
        if word == "delay" and len(args) == 2 and args[0].op == "name":
            return Expr("lag", (as_value(args[1]),), args[0].name)
        if (
            word in reader.functions
            and len(args) == len(reader.functions[word][0])
            and reader.calls < MOST_TOKENS // 10
        ):
            names, body = reader.functions[word]
            return bounded(
                _Formula(reader, body, token.place, dict(zip(names, args, strict=True)), self._depth).whole(),
                token.place,
            )
        if found := function("step" if word == "heav" else word, args):
            return found
        raise InputError(
            f"The function {token.text} is not supported here.",
            "Write it with exp, ln, heav, min, max and the like.",
            token.place,
        )


class _Reader:
    """Names are the same in any case, and keep the spelling of their first use."""

    def __init__(self, source: str) -> None:
        self.draft, self.calls = Draft(source), 0
        self.functions: dict[str, tuple[list[str], list[Token]]] = {}
        self._names: dict[str, str] = {}
        self._formulas: list[tuple[dict[str, Expr], str, list[Token], Place]] = []
        self._options: dict[str, list[Token]] = {}

    def name(self, written: str) -> str:
        return self._names.get(written.lower()) or self._names.setdefault(written.lower(), self.draft.fresh(written))

    def _later(self, target: dict[str, Expr], name: str, tokens: list[Token], place: Place) -> None:
        if any(own is target and other == name for own, other, _, _ in self._formulas[-2000:]):
            raise InputError(f"{name} is given twice.", "XPPAUT takes names in any case as one. Keep one.", place)
        self._formulas.append((target, name, tokens, place))
        self.draft.places.setdefault(name, place)

    def _pairs(self, tokens: list[Token]) -> list[tuple[Token, list[Token]]]:
        """a=1, b=-2 c=3."""
        starts = [
            i
            for i, token in enumerate(tokens)
            if token.kind == "name" and [t.kind for t in tokens[i + 1 : i + 2]] == ["="]
        ]
        if tokens and starts[:1] != [0]:
            raise InputError("A name and its value should stand here.", "Write a=1, b=2.", tokens[0].place)
        ends = [*starts[1:], len(tokens)]
        return [
            (tokens[a], [t for t in tokens[a + 2 : b] if t.kind != ","]) for a, b in zip(starts, ends, strict=False)
        ]

    def line(self, place: Place, more: list[Token]) -> None:
        draft, code, word = self.draft, place.text, (place.text.split() or [""])[0].lower()
        if left := _LEFT.match(code):
            tokens = scan(place, left.end()) + more
            if left["a"] or left["b"]:
                self._later(draft.equations, self.name(left["a"] or left["b"]), tokens, place)
            elif left["start"]:
                self._later(draft.history, self.name(left["start"]), tokens, place)
            elif left["f"] and left["args"].strip().lower() != TIME:
                self.functions[left["f"].lower()] = left["args"].lower().replace(" ", "").split(","), tokens
            elif left["f"] and any(token.text.lower() == "int" for token in tokens):
                raise InputError(
                    "Volterra equations are not supported.", "Write them as differential equations.", place
                )
            elif left["f"]:
                self.functions[left["f"].lower()] = [TIME], tokens
            elif left["name"] == "0":
                raise InputError("Algebraic equations are not supported.", "Solve them for one name.", place)
            elif word != "aux" or left["name"].lower() not in self._names:
                self._later(draft.given, self.name(left["name"]), tokens, place)
            return
        tokens = scan(place, re.match(r"\s*(@|\w*)", code).end()) + more  # type: ignore[union-attr]
        if word.startswith("@"):
            self._options |= {name.text.lower(): value for name, value in self._pairs(tokens)}
        elif re.fullmatch(r"p(ar\w*)?|n(um\w*)?|i(nit\w*)?", word):
            for name, value in self._pairs(tokens):
                self._later(draft.given, self.name(name.text) + "(0)" * (word[0] == "i"), value, name.place)
        elif word in ("set", "only", "option", "options"):
            draft.doubts.append(f"The '{word}' line, line {place.line}, was left out.")
        else:
            what = next((what for start, what in _REFUSED.items() if word.startswith(start) and word.isalpha()), "")
            what = "maps" if "(t+1)" in word else "arrays" if "[" in code else what
            cause = (
                f"XPPAUT's {what} are not supported." if what else "This line is not one that Wabah knows of XPPAUT."
            )
            raise InputError(cause, "Use equations, par, init, number, aux and functions.", place)

    def finish(self) -> Model:
        draft = self.draft
        for target, name, tokens, place in self._formulas:
            target[name] = as_value(_Formula(self, tokens, place, {}).whole())
        for name, past in list(draft.history.items()):
            # XPPAUT's x(0) = ... is the history too, and gives the initial value where no init line does.
            draft.given.setdefault(f"{name}(0)", substitute(past, {TIME: Expr("num")}))
            if (
                not any("lag" in node.ops for node in (*draft.equations.values(), *draft.given.values()))
                or past == draft.given[f"{name}(0)"]
            ):
                del draft.history[name]
        if (
            "".join(token.text for token in self._options.get("meth", self._options.get("method", [])))
            .lower()
            .startswith("disc")
        ):
            raise InputError(
                f"{draft.source} is a map in discrete time, which is not supported.", "Write it with rates."
            )
        ends = {
            word: _Formula(self, self._options[word], Place(draft.source, 0, ""), {}).whole()
            for word in ("t0", "total")
            if word in self._options
        }
        if "total" in ends and not any(end.names for end in ends.values()):
            start = evaluate(ends["t0"], {}) if "t0" in ends else 0.0
            draft.time = TimeSpan(start, start + evaluate(ends["total"], {}))
        return draft.model()


def read_xpp(content: str, source: str) -> Model:
    reader, lines = _Reader(source), content.splitlines()
    reader.draft.kept_lines(content, "#")
    if len(content) > 4 * MOST_TOKENS:
        raise InputError(f"{source} is past the limit of {4 * MOST_TOKENS:,} characters.", "Shorten it.")
    places = iter(Place(source, number, line.partition("#")[0].rstrip()) for number, line in enumerate(lines, 1))
    for place in places:
        if place.text.strip().lower() in ("done", "d"):
            break
        more, last = list[Token](), place
        while last.text.endswith("\\") and (following := next(places, None)):
            more, last = more + [token for token in scan(following) if token.kind != "\\"], following
        if place.text.strip() and not place.text.lstrip().startswith(('"', "%")):
            reader.line(Place(source, place.line, place.text.removesuffix("\\")), more)
    return reader.finish()
