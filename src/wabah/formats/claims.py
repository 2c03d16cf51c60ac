"""Reading a `claim` line.

    claim = "R0" ("=" | "<" | "<=" | ">" | ">=") expression
          | "equilibrium:" class "=" expression {"," class "=" expression}
          | "eigenvalues at" kind ":" complex {"," complex}
          | kind ["locally" | "globally"] ["asymptotically"] ("stable" | "unstable") ("when" | "if") "R0" ("<" | ">") 1
          | kind ["locally"] ["asymptotically"] "stable for all" parameter
          | "non-negative"
          | ("backward" | "forward") "bifurcation"
    kind  = "endemic" | "disease-free"

Forms are matched on the tokens with a space between each two, so disease-free is "disease - free" there.
A number keeps its last printed place, since 1.25 claims less than 1.2500 does.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from wabah.errors import InputError, did_you_mean
from wabah.formats.grammar import Parser, Vocabulary, exact_number
from wabah.formats.statements import Statement
from wabah.formats.tokens import Token, depth_change
from wabah.messages import message
from wabah.model import claims
from wabah.model.claims import Claim, Digits, Value
from wabah.model.expression import COMPARISONS
from wabah.model.model import LARGEST_EXPANSION, Model, initial_name

_KIND = r"(?P<kind>endemic|disease - free)"
_STABLE = rf"{_KIND} (?:locally |(?P<globally>globally ))?(?:asymptotically )?(?P<not>un)?stable"
_FORMS = message(
    "Write one of: R0 = FORMULA; R0 < 1; equilibrium: S = ..., I = ...; eigenvalues at endemic: -1.69, -0.35 + 0.17i; "
    "endemic stable when R0 > 1; disease-free globally stable when R0 < 1; endemic stable for all tau; non-negative; "
    "backward bifurcation."
)
_EXACT_ZERO = Digits(Fraction(0), Fraction(1))


def read_claim(statement: Statement, model: Model) -> Claim:
    tokens = statement.tokens
    text = _written(tokens)
    words = " ".join(token.text for token in tokens).lower()
    if re.match(r"r_?0 ", words) and tokens[1].kind in ("=", *COMPARISONS):
        return claims.R0Is(text, tokens[1].kind, _value(statement, tokens[2:], model))
    if words.startswith("equilibrium :"):
        return claims.EquilibriumIs(text, _state(statement, tokens[2:], model))
    if found := re.match(rf"eigenvalues at {_KIND} :", words):
        parts = _between_commas(tokens[len(found[0].split()) :])
        return claims.EigenvaluesAre(text, _kind(found), tuple(z for part in parts for z in _complex(statement, part)))
    found = re.fullmatch(rf"{_STABLE} (?:when|if) r_?0 (?P<sign>[<>]) 1", words)
    if found and not (found["not"] and found["globally"]):
        return claims.StableWhen(text, _kind(found), not found["not"], bool(found["globally"]), found["sign"])
    found = re.fullmatch(rf"{_STABLE} for all \S+", words)
    if found and not (found["not"] or found["globally"]):
        if tokens[-1].text not in model.parameters:
            cause = message("The model has no parameter {name}.", name=tokens[-1].text)
            remedy = did_you_mean(tokens[-1].text, model.parameters, message("Name a delay, or another parameter."))
            raise InputError(cause, remedy, tokens[-1].place)
        return claims.StableForAll(text, _kind(found), tokens[-1].text)
    if words in ("non - negative", "nonnegative"):
        return claims.NonNegative(text)
    if found := re.fullmatch("(backward|forward) bifurcation", words):
        return claims.BifurcationIs(text, found[1])
    place = tokens[0].place if tokens else statement.place
    raise InputError(message("This is not a claim that Wabah knows."), _FORMS, place)


def _kind(found: re.Match[str]) -> str:
    return found["kind"].replace(" ", "")


def _written(tokens: Sequence[Token]) -> str:
    """The text that the tokens came from, on one line."""
    lines: dict[int, list[Token]] = {}
    for token in tokens:
        lines.setdefault(token.place.line, []).append(token)
    places = ((own[0].place, own[-1].place) for own in lines.values())
    return " ".join(first.text[first.column : last.column + last.width] for first, last in places)


def _between_commas(tokens: Sequence[Token]) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += depth_change(token)
        if token.kind == "," and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _digits(token: Token, negative: bool = False) -> Digits:
    value = exact_number(token)
    mantissa, _, exponent = token.text.lower().partition("e")
    decimals = len(mantissa.partition(".")[2])
    return Digits(-value if negative else value, unit=Fraction(10) ** (int(exponent or 0) - decimals))


def _value(statement: Statement, tokens: Sequence[Token], model: Model, more: Sequence[str] = ()) -> Value:
    vocabulary = Vocabulary.of(model)
    expression = Parser(tokens, statement.place, vocabulary).whole_expression()
    known = {*model.states, *model.parameters, *model.given, *map(initial_name, model.states), *more}
    if name := min(expression.names - known, default=None):
        otherwise = message("Use the names that the equations use, or add a line '{name} = ...'.", name=name)
        remedy = did_you_mean(name, known, otherwise)
        raise InputError(message("The model has no {name}.", name=name), remedy, vocabulary.first_use.get(name))
    if "lag" in expression.ops or model.expand(expression).size > LARGEST_EXPANSION:
        cause = message(
            "A claim cannot use a delayed value, or be past {symbols:,} symbols when written out.",
            symbols=LARGEST_EXPANSION,
        )
        raise InputError(cause, message("Write it in the parameters."), tokens[0].place)
    kinds = [token.kind for token in tokens]
    if kinds in (["number"], ["-", "number"]):
        return Value(expression, _digits(tokens[-1], negative=kinds[0] == "-"))
    return Value(expression)


def _state(statement: Statement, tokens: Sequence[Token], model: Model) -> dict[str, Value]:
    state: dict[str, Value] = {}
    for part in _between_commas(tokens):
        place = part[0].place if part else statement.place
        if len(part) > 1 and part[1].kind == "*":
            del part[1]  # a paper's S* is S
        if len(part) < 2 or part[1].kind != "=":
            cause = message("A class and its value should stand here.")
            raise InputError(cause, message("Write equilibrium: S = A/b, I = 0."), place)
        name = part[0].text
        if name not in model.states or name in state:
            if name in state:
                cause = message("{name} is given twice.", name=name)
            else:
                cause = message("{name} is not a class.", name=name)
            remedy = did_you_mean(name, set(model.states) - state.keys(), message("Give each class once."))
            raise InputError(cause, remedy, place)
        state[name] = _value(statement, part[2:], model, ("R0", "R_0"))
    return state


def _complex(statement: Statement, tokens: Sequence[Token]) -> list[tuple[Digits, Digits]]:
    """a, bi or a + bi as one pair of real and imaginary part, and a +- bi as two. In `shape`, each number is an n."""
    shape = "".join("n" if token.kind == "number" else token.text for token in tokens)
    found = re.fullmatch(r"(?P<real>[+-]?n(?!\*?[ij]))?(?:(?P<sign>\+-|[+-]|^)n\*?[ij])?", shape)
    numbers = [token for token in tokens if token.kind == "number"]
    if not found or not numbers or shape.count("n") != len(numbers):
        remedy = message("Write numbers such as -1.69, -0.35 + 0.17i or -0.35 +- 0.17i, with commas between them.")
        raise InputError(message("This is not a number."), remedy, tokens[0].place if tokens else statement.place)
    real = _digits(numbers[0], shape[0] == "-") if found["real"] else _EXACT_ZERO
    if found["sign"] is None:
        return [(real, _EXACT_ZERO)]
    imaginary = _digits(numbers[-1])
    by_sign = {"+": imaginary, "-": replace(imaginary, value=-imaginary.value)}
    return [(real, by_sign[sign]) for sign in found["sign"] or "+"]
