"""Products that are written without a sign."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.errors import InputError
from wabah.formats.pasted.names import Names
from wabah.formats.tokens import Token
from wabah.model.expression import FUNCTIONS, TIME
from wabah.model.printing import GREEK

# A bar of LaTeX's \frac, which leaves no doubt about where the divisor ends.
BAR = "frac"
_CALLS = (*FUNCTIONS, "if", "sum", "table")
_JOINS = ("and", "or")


def _closing(tokens: Sequence[Token], opening: int) -> int:
    depth = 0
    for i in range(opening, len(tokens)):
        depth += (tokens[i].kind == "(") - (tokens[i].kind == ")")
        if not depth:
            return i
    return len(tokens) - 1


def with_names_split(tokens: Sequence[Token], names: Names) -> list[Token]:
    result: list[Token] = []
    skip = -1
    for i, token in enumerate(tokens):
        is_call = i + 1 < len(tokens) and tokens[i + 1].kind == "("
        skip = _closing(tokens, i + 1) if is_call and token.text == "table" else skip
        if token.kind != "name" or i <= skip or (i and tokens[i - 1].kind in ("==", "!=")):
            result.append(token)
        else:
            sides = (side for side in (-1, 1) if 0 <= i + 2 * side < len(tokens) and tokens[i + side].kind == "*")
            result += names.split(token, is_call, [tokens[i + 2 * side].text for side in sides])
    return result


def _multiplies(tokens: Sequence[Token], i: int, names: Names) -> bool:
    """Whether the bracket at `i` is a factor, and not the argument of the name before it."""
    name = tokens[i - 1].text.partition("[")[0]
    if name in _CALLS and name not in names.declared:
        return False
    inside = [token.text for token in tokens[i + 1 : min(_closing(tokens, i), i + 4)]]
    if inside == ["0"] or (inside[:1] == [TIME] and inside[1:2] in ([], ["-"], ["+"])) or inside[1:2] == [","]:
        return False
    if len(inside) == 1 and name not in names.declared:
        return False
    return name in names.declared or len(stem := name.split("_")[0].rstrip("0123456789")) == 1 or stem in GREEK


def _written(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in tokens)


def with_products(tokens: Sequence[Token], names: Names) -> list[Token]:
    """With a * wherever one factor follows another. Right after a / or a ^, that would have two readings."""
    result: list[Token] = []
    # For each open bracket, the sign that the factor being read follows, and where it is.
    signs: list[tuple[str, int]] = [("", 0)]
    for i, token in enumerate(tokens):
        token = replace(token, text="log") if token.text == "ln" and "ln" not in names.declared else token
        before = result[-1] if result else None
        follows = before and before.kind in ("name", "number", ")") and before.text not in _JOINS
        if before and follows and token.kind in ("name", "number", "(") and token.text not in _JOINS:
            is_call = before.kind == "name" and (before.text in _CALLS and before.text not in names.declared)
            is_factor = not is_call and (token.kind != "(" or before.kind != "name" or _multiplies(tokens, i, names))
            if is_factor:
                _check(result, tokens, i, signs[-1], names)
                result.append(Token("*", "*", token.place))
                signs[-1] = "*", len(result) - 1
        if token.kind == "(":
            signs.append(("", 0))
        elif token.kind == ")" and signs[1:]:
            signs.pop()
        elif (
            token.kind not in ("name", "number")
            and (follows or token.kind not in "+-")
            and (token.kind, signs[-1][0]) != ("^", "/")
        ):
            signs[-1] = token.text, len(result)
        result.append(token)
    return result


def _check(result: list[Token], tokens: Sequence[Token], i: int, sign: tuple[str, int], names: Names) -> None:
    token, last = tokens[i], result[-1]
    end = _closing(tokens, i) if token.kind == "(" else i
    following, factor = _written(tokens[i : end + 1])[:40], _written(result[sign[1] + 1 :])[:40]
    if (token.kind == "number" and last.kind != ")") or (
        token.kind == "(" and [t.kind for t in tokens[i + 1 : end]] == ["number"]
    ):
        remedy = f"For a product, write {last.text}*{following}. Write a subscript with _, and a number without spaces."
        raise InputError(f"An operator is missing between {last.text} and {following}.", remedy, token.place)
    is_plain_power = sign[0] == "^" and (last.kind == ")" or [t.kind for t in result[sign[1] + 1 :]] == ["number"])
    if sign[0] in ("/", "^") and not is_plain_power:
        readings = f"{sign[0]}({factor}*{following})", f"{sign[0]}{factor}*{following}"
        cause = f"This may be ...{readings[0]} or ...{readings[1]}."
        raise InputError(cause, "Write the one that you mean, with brackets or with *.", token.place)
    word = token.text
    if (
        word.isalpha()
        and word.isascii()
        and len(word) > 2
        and word not in (*names.declared, *GREEK, *_CALLS)
        and not last.touches(token)
    ):
        remedy = f"Put a unit or a remark after #. For a product, write {last.text}*{word}."
        raise InputError(f"{word} is not a name that the model gives a value.", remedy, token.place)
