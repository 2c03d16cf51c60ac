"""Splitting a model file into statements, and telling their kinds apart."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.pasted.lines import NAME, left_side, several, without_full_stop, without_tag
from wabah.formats.pasted.numbers import has_decimal_commas, with_whole_numbers
from wabah.formats.tokens import Token, tokenize
from wabah.model.expression import TIME

MOST_TOKENS = 50_000

_INDEX = r"index\s+(?P<name>[^\W\d_][\w\s,]{0,200}):"
_HEADS = {
    "title": r"title\s*:",
    "infected": r"infected\s*:",
    "time": r"time\s*:",
    "index": _INDEX,
    "control": rf"control\s+(?P<name>{NAME})\s*:",
    "cost": r"cost\s*:",
    "final cost": r"final\s+cost\s*:",
    "assume": r"assume\s*:",
    "scenario": r"scenario\s+(?P<name>[^\s:=#][^:=#]{0,80}):",
    "range": rf"range\s+(?P<name>{NAME}(?:\(0\))?)\s*:",
    "new infections": rf"new\s+infections\s+in\s+(?P<name>{NAME})\s*:",
    "claim": r"claim(?:\s*:|\s+(?![\s=('/]))",
    "history": rf"history\s+(?P<name>{NAME})\s*(?:\(\s*t\s*\)\s*)?=",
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
    """`kind` is equation, given or a keyword. `name` is what it is about, and `tokens` are its right-hand side.
    It `is_split` if no name in it can be several that run together."""

    kind: str
    name: str
    place: Place
    tokens: list[Token]
    comment: str = ""
    is_split: bool = False


def has_index(content: str) -> bool:
    return any(_HEAD_PATTERNS["index"].match(line) for line in content.removeprefix("\ufeff").splitlines())


def _rejoined(content: str) -> list[str]:
    """The lines. A PDF file gives dS/dt as dS over dt, on two."""
    lines = re.split(r"\r\n|[\r\n\x0b\x0c\x85\u2028\u2029]", content.rstrip("\x1a"))
    for i, (above, below) in enumerate(pairwise(lines.copy())):
        if (
            len(above) < 30
            and re.fullmatch(r"\s*[d𝑑] ?[\w ]+(\([t𝑡]\))?\s*", above)
            and re.match(r"\s*[d𝑑][t𝑡]\s*(=|$)", below)
        ):
            lines[i : i + 2] = "", f"{above.strip()}/{below.strip()}"
            if "=" not in below and lines[i + 2 : i + 3]:
                lines[i + 1 : i + 3] = "", f"{lines[i + 1]} {lines[i + 2]}"
    return lines


def split_statements(content: str, file: str) -> list[Statement]:
    pieces: list[tuple[Statement | None, list[Token], str]] = []
    count, indexed = 0, has_index(content)
    for line_number, written in enumerate(_rejoined(content), 1):
        line = Place(file, line_number, written)
        kind, head = next(((k, m) for k, p in _HEAD_PATTERNS.items() if (m := p.match(written))), ("", None))
        if kind == "title" and head:
            title = re.split(r"\s#(?:\s|$)", written[head.end() :])[0]
            printable = "".join(c if c.isprintable() else " " for c in title)
            pieces.append((Statement(kind, " ".join(printable.split()), line, []), [], ""))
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
            pieces.append((Statement(kind, name, replace(line, column=start, width=end - start), []), tokens, ""))
        elif tokens and pieces and _continues(*pieces[-1][:2], tokens):
            pieces[-1][1].extend(without_tag(tokens))
        elif tokens:
            pieces += [(None, part, written.partition("#")[2].strip()) for part in several(without_tag(tokens))]
    commas = has_decimal_commas([tokens for keyword, tokens, _ in pieces if not keyword or keyword.kind != "index"])
    statements = []
    for keyword, tokens, comment in pieces:
        if not keyword or keyword.kind != "index":
            tokens = without_full_stop(with_whole_numbers(tokens, commas)) or tokens
        statements.append(replace(keyword, tokens=tokens) if keyword else _assignment(tokens, comment))
    return statements


def is_statement(line: str) -> bool:
    """Whether it starts as a statement does."""
    return any(head.match(line) for head in _HEAD_PATTERNS.values()) or bool(re.match(r"\s*[\w/'()]{1,40}\s*=", line))


def _continues(keyword: Statement | None, previous: list[Token], tokens: list[Token]) -> bool:
    kind = keyword.kind if keyword else ""
    if kind == "title":
        return False
    unfinished = not previous or previous[-1].kind in _CONTINUES
    if any(token.kind == "=" for token in tokens):
        return unfinished and kind in ("scenario", "claim") and bool(previous)
    return unfinished or tokens[0].kind in ("+", "-", "*", "/", "^", ")", "]", ",") or tokens[0].text in ("and", "or")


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
