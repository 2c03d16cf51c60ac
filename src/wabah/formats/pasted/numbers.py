"""Decimal commas and thousands marks in a model."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wabah.errors import InputError
from wabah.formats.tokens import Token

_LISTS = ("min", "max", "if", "sum", "table")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:(,)\d{3}(?:,\d{3})*(?:\.\d+)?|(\.)\d{3}(?:\.\d{3})*(?:,\d+)?)")
_DECIMAL = re.compile(r"\d+,\d+(?:[eE][-+]?\d+)?")


def _runs(tokens: Sequence[Token]) -> Iterator[tuple[int, int, str, bool]]:
    """Each number, with any that only a comma or a point joins to it, and whether commas part arguments there."""
    brackets: list[bool] = []
    end = 0
    for i, token in enumerate(tokens):
        if token.kind in ("(", "["):
            brackets.append(token.kind == "[" or (i > 0 and tokens[i - 1].text in _LISTS))
        elif token.kind in (")", "]") and brackets:
            brackets.pop()
        elif token.kind == "number" and i >= end:
            end = i + 1
            while end < len(tokens) and end < i + 20 and tokens[end - 1].touches(tokens[end]):
                if tokens[end].kind == "number" and tokens[end].text[0] == ".":
                    end += 1
                elif [t.kind for t in tokens[end : end + 2]] == [",", "number"] and tokens[end].touches(
                    tokens[end + 1]
                ):
                    end += 2
                else:
                    break
            yield i, end, "".join(part.text for part in tokens[i:end]), bool(brackets and brackets[-1])


def has_decimal_commas(lines: Sequence[Sequence[Token]]) -> bool:
    found = (text for tokens in lines for _, _, text, in_list in _runs(tokens) if not in_list)
    return any(_DECIMAL.fullmatch(text) and not _THOUSANDS.fullmatch(text) for text in found)


def with_whole_numbers(tokens: Sequence[Token], decimal_commas: bool) -> list[Token]:
    """`decimal_commas` says that the file has one beyond doubt."""
    result = list(tokens)
    for start, end, text, in_list in reversed(list(_runs(tokens))):
        place, grouped = replace(tokens[start].place, width=len(text)), _THOUSANDS.fullmatch(text)
        if in_list:
            if decimal_commas and "," in text:
                cause = f"{text} may be one number with a decimal comma, or several."
                raise InputError(cause, f"Write {text.replace(',', '.', 1)}, or {text.replace(',', ', ')}.", place)
            continue
        if grouped and len(re.findall("[.,]", text)) > 1:
            plain = text.replace(grouped[1] or grouped[2], "").replace(",", ".")
        elif grouped and bool(grouped[1]) != decimal_commas:
            readings = text.replace(",", ".") + "0", re.sub("[.,]", "", text)
            raise InputError(
                f"{text} may have a decimal mark or a thousands mark.", f"Write {' or '.join(readings)}.", place
            )
        elif _DECIMAL.fullmatch(text):
            plain = text.replace(",", ".")
        else:
            continue
        result[start:end] = [Token("number", plain, place)]
    return result
