"""The punctuation around an equation, and the forms of its left side."""

import re
from collections.abc import Sequence

from wabah.formats.tokens import Token
from wabah.model.model import initial_name

NAME = r"[^\W\d_]\w*(?:\[[^][]*\])?"
_AT = r"(?: \( t \))?"
_RATES = [
    re.compile(form)
    for form in (
        rf"(?P<name>{NAME}){_AT} (?:\^ )?'{_AT}",
        rf"(?:\( )?d ?(?P<name>{NAME}){_AT}(?: \))? / (?:\( )?d ?t(?: \))?{_AT}",
        rf"d \( (?P<name>{NAME}){_AT} \) / d ?t",
        rf"(?:\( )?d / d ?t(?: \))? (?:\( )?(?P<name>{NAME}){_AT}(?: \))?",
    )
]
_BETWEEN = ("and", "dan", "where", "with", "dengan")


def left_side(tokens: Sequence[Token]) -> tuple[str, str] | None:
    """The kind and the name of what stands left of an equals sign."""
    words = " ".join(token.text for token in tokens[:20])
    if found := re.fullmatch(rf"({NAME})(?: \( (t|0) \))?", words):
        return "given", initial_name(found[1]) if found[2] == "0" else found[1]
    if found := next(filter(None, (form.fullmatch(words) for form in _RATES)), None):
        return "equation", found["name"]
    return None


def _is_tag(tokens: Sequence[Token]) -> bool:
    """Whether they end in the number of an equation, such as (2.1), set apart from what it follows."""
    words = "".join(token.text for token in tokens[-5:])
    found = re.search(r"\([1-9]\d?(?:\.\d\d?){0,2}[a-z]?\)$", words)
    opening = next((i for i in range(len(tokens) - 1, 0, -1) if tokens[i].kind == "("), 0) if found else 0
    before = tokens[opening - 1]
    return (
        bool(opening) and before.kind in ("name", "number", ")", ",", ".", "..") and not before.touches(tokens[opening])
    )


def without_tag(tokens: list[Token]) -> list[Token]:
    if tokens and _is_tag(tokens):
        return tokens[: max(i for i, token in enumerate(tokens) if token.kind == "(")]
    return tokens


def without_full_stop(tokens: list[Token]) -> list[Token]:
    end = len(tokens)
    while end and tokens[end - 1].kind in (",", ";", ".", ".."):
        end -= 1
    return tokens[:end]


def several(tokens: list[Token]) -> list[list[Token]]:
    """The statements of a line such as "S(0) = 990, I(0) = 10"."""
    starts, depth, last = [0], 0, None
    for i, token in enumerate(tokens):
        depth += (token.kind in "([") - (token.kind in ")]")
        if not depth and (token.kind in ",;" or token.text in _BETWEEN):
            last = i + 1
        elif token.kind == "=" and last and left_side(tokens[last:i]):
            starts.append(last)
            last = None
    parts = (tokens[start:end] for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True))
    trimmed = (part[:-1] if part[-1].text in _BETWEEN and part[-1] is not tokens[-1] else part for part in parts)
    return [part for part in trimmed if part]
