"""Splitting a model file into statements, and telling their kinds apart."""

import re
from dataclasses import dataclass, replace

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.tokens import Token, tokenize
from wabah.model.expression import TIME
from wabah.model.model import initial_name

MOST_TOKENS = 50_000

_NAME = r"[^\W\d_]\w*(?:\[[^][]*\])?"
_INDEX = r"index\s+(?P<name>[^\W\d_][\w\s,]{0,200}):"
_HEADS = {
    "title": r"title\s*:",
    "infected": r"infected\s*:",
    "time": r"time\s*:",
    "index": _INDEX,
    "control": rf"control\s+(?P<name>{_NAME})\s*:",
    "cost": r"cost\s*:",
    "final cost": r"final\s+cost\s*:",
    "assume": r"assume\s*:",
    "scenario": r"scenario\s+(?P<name>[^\s:=#][^:=#]{0,80}):",
    "range": rf"range\s+(?P<name>{_NAME}(?:\(0\))?)\s*:",
    "new infections": rf"new\s+infections\s+in\s+(?P<name>{_NAME})\s*:",
    "claim": r"claim(?:\s*:|\s+(?![\s=('/]))",
    "history": rf"history\s+(?P<name>{_NAME})\s*(?:\(\s*t\s*\)\s*)?=",
}
_HEAD_PATTERNS = {kind: re.compile(r"\s*" + head, re.IGNORECASE) for kind, head in _HEADS.items()}
_FORMS = {
    "title": "title: TEXT", "infected": "infected: E, I", "time": "time: 0 .. 120 days", "assume": "assume: e > b",
    "scenario": "scenario low: beta = 0.1", "range": "range beta: 0.05 .. 2", "history": "history S = 5",
    "new": "new infections in E: beta*S*I", "claim": "claim R0 < 1", "index": "index i, j: 1 .. 16",
    "control": "control u: 0 .. 1", "cost": "cost: I + w*u^2/2", "final": "final cost: I",
}  # fmt: skip
_CONTINUES = ("+", "-", "*", "/", "^", "(", "[", ",", "=")


@dataclass(frozen=True)
class Statement:
    """`kind` is equation, given or a keyword. `name` is what it is about, and `tokens` are its right-hand side."""

    kind: str
    name: str
    place: Place
    tokens: list[Token]
    comment: str = ""


def has_index(content: str) -> bool:
    return any(_HEAD_PATTERNS["index"].match(line) for line in content.removeprefix("\ufeff").splitlines())


def split_statements(content: str, file: str) -> list[Statement]:
    statements: list[Statement] = []
    count, indexed = 0, has_index(content)
    for line_number, written in enumerate(re.split(r"\r\n|\r|\n", content.rstrip("\x1a")), 1):
        line = Place(file, line_number, written)
        kind, head = next(((k, m) for k, p in _HEAD_PATTERNS.items() if (m := p.match(written))), ("", None))
        if kind == "title" and head:
            title = re.split(r"\s#(?:\s|$)", written[head.end() :])[0]
            printable = "".join(c if c.isprintable() else " " for c in title)
            statements.append(Statement(kind, " ".join(printable.split()), line, []))
            continue
        line = replace(line, text=written.replace("±", "+-")) if kind == "claim" else line
        too_long = len(written.partition("#")[0]) > MOST_TOKENS
        tokens = [] if too_long else tokenize(line, head.end() if head else 0, indexed)
        count += len(tokens)
        if too_long or count > MOST_TOKENS:
            cause = f"The model is past the limit of {MOST_TOKENS:,} symbols, or as many characters on a line."
            raise InputError(cause, "Give repeated parts a definition.", line)
        if head:
            start, end = head.span("name") if "name" in head.groupdict() else (0, head.end())
            name = head.groupdict().get("name", "").strip().replace("µ", "μ")
            statements.append(Statement(kind, name, replace(line, column=start, width=end - start), tokens))
        elif tokens and statements and _continues(statements[-1], tokens):
            statements[-1].tokens.extend(tokens)
        elif tokens:
            statements.append(_assignment(tokens, written.partition("#")[2].strip()))
    return statements


def _continues(previous: Statement, tokens: list[Token]) -> bool:
    if previous.kind == "title":
        return False
    unfinished = not previous.tokens or previous.tokens[-1].kind in _CONTINUES
    if any(token.kind == "=" for token in tokens):
        return unfinished and previous.kind in ("scenario", "claim") and bool(previous.tokens)
    return unfinished or tokens[0].kind in ("+", "-", "*", "/", "^", ")", "]", ",") or tokens[0].text in ("and", "or")


def left_side(tokens: list[Token]) -> tuple[str, str] | None:
    """The kind and the name of what stands left of an equals sign."""
    words = [token.text for token in tokens]
    if not tokens or tokens[0].kind != "name":
        return None
    match words:
        case [name] | [name, "(", "t", ")"]:
            return "given", name
        case [name, "(", "0", ")"]:
            return "given", initial_name(name)
        case [name, "'"] | [name, "'", "(", "t", ")"] | [name, "(", "t", ")", "'"]:
            return "equation", name
        case ["d", name, "/", "dt"] | ["d", name, "(", "t", ")", "/", "dt"] | ["d", "/", "dt", name]:
            return ("equation", name) if re.fullmatch(_NAME, name) else None
        case [name, "/", "dt"] | [name, "(", "t", ")", "/", "dt"] if re.fullmatch("d" + _NAME, name):
            return "equation", name[1:]
    return None


def _assignment(tokens: list[Token], comment: str) -> Statement:
    first = tokens[0]
    equals = next((i for i, token in enumerate(tokens) if token.kind == "="), 0)
    side = left_side(tokens[:equals])
    if side is None:
        raise InputError("This line is not a statement that Wabah knows.", _remedy(tokens, equals), first.place)
    if side[1] in (TIME, "if", "and", "or"):
        cause = "t is time." if side[1] == TIME else f"'{side[1]}' is a word of the model language."
        raise InputError(cause, "Choose another name. For the span of time, write 'time: 0 .. 120'.", first.place)
    last = tokens[equals - 1].place
    place = replace(first.place, width=last.column + last.width - first.place.column)
    return Statement(*side, place, tokens[equals + 1 :], comment)


def _remedy(tokens: list[Token], equals: int) -> str:
    word = tokens[0].text.lower()
    if word in _FORMS:
        return f"Write it as '{_FORMS[word]}'."
    general = "Write an equation 'dS/dt = ...', a value 'beta = 0.5' or an initial value 'S(0) = 100'."
    if any(token.kind == ":" for token in tokens):
        return did_you_mean(word, _FORMS, general)
    if not equals:
        return f"{general} To run a long equation over lines, start the next line with + or -."
    return general
