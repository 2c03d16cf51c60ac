"""Statements as they were pasted, made into those that one would type."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from wabah.errors import InputError, listing
from wabah.formats.pasted.names import Names
from wabah.formats.pasted.products import with_names_split, with_products
from wabah.formats.statements import Statement
from wabah.formats.tokens import Token

_FORMULAS = ("equation", "given", "history", "new infections", "assume", "cost", "final cost", "scenario")


def _family(name: str) -> str:
    return name.removesuffix("(0)").partition("[")[0]


def _formula_start(statement: Statement) -> int | None:
    if statement.kind == "claim":
        words = "".join(token.text for token in statement.tokens[:2]).lower()
        return 2 if re.match(r"r_?0[=<>]|equilibrium:", words) else None
    return 0 if statement.kind in _FORMULAS else None


def _with_rates(statements: Sequence[Statement]) -> list[Statement]:
    """dSdt is what is left of a fraction that was copied from a web page, and so is a letter with a dot above it."""
    used = {token.text for statement in statements for token in statement.tokens}
    named = {statement.name for statement in statements}
    result = []
    for s in statements:
        found = re.fullmatch(r"d_?(\w+?)_?dt", s.name) or re.fullmatch(
            r"(\w+)\u0307(.*)", unicodedata.normalize("NFD", s.name)
        )
        is_rate = s.kind == "given" and found and s.name not in used and "".join(found.groups()) not in named
        result.append(replace(s, kind="equation", name="".join(found.groups())) if found and is_rate else s)
    return result


def as_typed(statements: Sequence[Statement]) -> tuple[list[Statement], list[str]]:
    """With notes on how they were read."""
    statements = _with_rates(statements)
    declared = {
        _family(s.name)
        for s in statements
        if s.kind in ("equation", "control") or (s.kind == "given" and "(" not in s.name)
    }
    declared |= {index for s in statements if s.kind == "index" for index in s.name.replace(",", " ").split()}
    formulas = [s.tokens for s in statements if s.kind in _FORMULAS]
    explicit = any(
        token.kind == "*" and token.place.text[token.place.column] == "*" and "name" in (before.kind, after.kind)
        for tokens in formulas
        for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False)
    )
    names = Names(declared, (token.text for tokens in formulas for token in tokens if token.kind == "name"), explicit)
    result = []
    for s in statements:
        start = _formula_start(s)
        if start is not None:
            formula = s.tokens[start:]
            formula = (
                [replace(t, text=names.spelled(t.text)) if t.kind == "name" else t for t in formula]
                if s.is_split
                else with_names_split(formula, names)
            )
            s = replace(s, tokens=[*s.tokens[:start], *with_products(formula, names)])
        elif s.kind in ("infected", "claim", "time", "range", "control"):
            s = replace(s, tokens=[replace(t, text=names.spelled(t.text)) if t.kind == "name" else t for t in s.tokens])
        if s.kind in ("range", "history", "new infections") or s.name.endswith("(0)"):
            s = replace(s, name=names.spelled(_family(s.name)) + s.name[len(_family(s.name)) :])
        result.append(s)
    splits = [f"{word} as {product}" for word, product in list(names.splits.items())[:8]]
    notes = [f"Names that run together were read as products: {listing(splits)}."] * bool(splits)
    result, has_exponential = _with_exponentials(result)
    return result, notes + ["e^x is read as exp(x), because the file gives e no value."] * has_exponential


def _with_exponentials(statements: list[Statement]) -> tuple[list[Statement], bool]:
    """e is the base of the exponential if it is only ever a base. If it is a parameter too, that has two readings."""
    uses = [
        (token, s.tokens[i + 1 : i + 5])
        for s in statements
        for i, token in enumerate(s.tokens)
        if (token.kind, token.text) == ("name", "e") and s.kind != "index"
    ]
    powers = [token for token, rest in uses if rest[:1] and rest[0].kind == "^"]
    value = next((s for s in statements if s.name == "e" and s.kind in ("given", "equation")), None)
    if powers and not value and len(powers) == len(uses):
        return [
            replace(s, tokens=[Token("e", "e", t.place) if t in powers else t for t in s.tokens]) for s in statements
        ], True
    first = value.tokens[0].text if value and value.tokens else ""
    is_euler = first == "exp" or first.startswith("2.71")
    for token, rest in uses:
        kinds = [part.kind for part in rest]
        if kinds[:1] == ["^"] and kinds[1:2] != ["number"] and kinds[1:4] != ["(", "number", ")"] and not is_euler:
            cause = "This e may be the base of the exponential, or the model's own e."
            raise InputError(cause, "Write exp(...) for the first, or (e)^... for the second.", token.place)
    return statements, False
