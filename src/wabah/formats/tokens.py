"""The words and signs of the model language, and the forms in which Word and PDF files give them."""

import re
import unicodedata
from dataclasses import dataclass, replace

from wabah.errors import InputError, Place

_BELOW = "₀-₉ₐ-ₜᵢ-ᵪⱼ"
_ABOVE = "⁰¹²³⁴-⁹"
_NAME = rf"[^\W\d_{_BELOW}](?:_\{{[\w, ]+\}}|_\((?![t0]\))[\w,]+\)|\w)*"
_TOKEN = re.compile(
    rf"""(?P<space>\s+)
      | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<above>[⁻⁺]?[{_ABOVE}]+)
      | (?P<name>{_NAME}(?:\^\*|\^\{{\*\}})?)
      | (?P<sign>\*\*|<=|>=|:=|\.\.\.?|[-+*/^(),=<>':;.√])""",
    re.VERBOSE,
)
# In a model with an index, S[i] is one name, and there is text in quotes for tables and labels.
_INDEXED_TOKEN = re.compile(
    r"""(?P<name>[^\W\d_]\w*\[(?:"[^"]*"|[^][()"])*\])
      | (?P<text>"[^"]*"|“[^”]*”|(?<![\w\])])'[^']*')
      | (?P<sign>!=|==|≠|[][])""",
    re.VERBOSE,
)
_ALIKE = {
    "-": "−–—‐‑‒﹣", "*": "×·⋅∗•∙⨯\u2062\uf0b4\uf0d7", "/": "÷∕⁄", "'": "’′´‘ʹʼ\uf0a2", "(": "[{〖", ")": "]}〗",
    " ": "\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff\u00ad", "d": "∂ⅆ", "μ": "µ", "Δ": "∆", "ε": "ϵɛ", "=": "≔≡",
}  # fmt: skip
_PLAIN = {letter: plain for plain, letters in _ALIKE.items() for letter in letters}
_SIGNS = {"**": "^", ":=": "=", "...": "..", "…": "..", "≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">="}
# The Symbol font of older Word files keeps its Greek at the places of the Latin letters.
_SYMBOL = dict(zip("abgdezhqiklmnxprstufcywjGDQLXPSFYW", "αβγδεζηθικλμνξπρστυφχψωφΓΔΘΛΞΠΣΦΨΩ", strict=True))
_KEPT = re.compile(rf"[{_BELOW}{_ABOVE}⁻⁺…]")


@dataclass(frozen=True)
class Token:
    """`kind` is number, name, text, end, or the sign itself."""

    kind: str
    text: str
    place: Place

    def touches(self, following: "Token") -> bool:
        ours, theirs = self.place, following.place
        return ours.line == theirs.line and ours.column + ours.width >= theirs.column


def _plain(letter: str) -> str:
    """One character for one, so that columns stay as they are."""
    if letter in _PLAIN:
        return _PLAIN[letter]
    if "\uf020" <= letter <= "\uf07e":
        under = chr(ord(letter) - 0xF000)
        return _SYMBOL.get(under, letter if under.isalpha() else _PLAIN.get(under, under))
    usual = unicodedata.normalize("NFKC", letter)
    is_styled = len(usual) == 1 and not _KEPT.match(letter) and unicodedata.category(letter) not in ("No", "Lm")
    return _PLAIN.get(usual, usual) if is_styled else letter


def _name(written: str) -> str:
    """S₁ and S_{1} are S_1, and mu^* is mu_star."""
    written = re.sub(r"\^\{?\*\}?$", "_star", written)
    written = re.sub(r"_[{(]([\w, ]+)[})]", lambda found: "_" + found[1].replace(" ", "").replace(",", "_"), written)
    return re.sub(rf"_?([{_BELOW}]+)", lambda found: "_" + unicodedata.normalize("NFKC", found[1]), written)


def tokenize(line: Place, start: int = 0, indexed: bool = False) -> list[Token]:
    """The tokens of a line from the given column on, up to any comment."""
    written, tokens = line.text.partition("#")[0], []
    # Braces stay where they hold a subscript or a star.
    code = written if written.isascii() else "".join(map(_plain, written)).replace("\u0307", "'")
    code = re.sub(
        r"(_\{[\w, ]+\}|\^\{\*\})|[][{}]", lambda found: found[1] or _PLAIN[found[0]], _with_braces(code, written)
    )

    def add(kind: str, text: str, width: int) -> None:
        tokens.append(Token(kind, text, replace(line, column=start, width=width)))

    while start < len(code):
        if indexed and (found := _INDEXED_TOKEN.match(written, start)):
            word = found[0].replace("≠", "!=")
            head, bracket, labels = word.partition("[")
            word = _name("".join(map(_plain, head))) + bracket + labels if found.lastgroup == "name" else word
            add(word if found.lastgroup == "sign" else str(found.lastgroup), word, len(found[0]))
            start = found.end()
            continue
        found = _TOKEN.match(code, start)
        word = found[0] if found else code[start]
        if found and found.lastgroup == "name":
            # Python's \w takes in superscripts and fractions, and S² must never pass for a name.
            odd = (
                i
                for i, c in enumerate(word)
                if unicodedata.category(c) in ("No", "Nl", "Lm") and not re.match(f"[{_BELOW}]", c)
            )
            word = word[: next(odd, len(word))]
        if word and found and found.lastgroup == "above":
            number = unicodedata.normalize("NFKC", word).lstrip("+")
            for kind, text in (
                ("^", "^"),
                ("(", "("),
                *[("-", "-")] * (word[0] == "⁻"),
                ("number", number.lstrip("−")),
                (")", ")"),
            ):
                add(kind, text, len(word))
        elif word in _SIGNS or (found and found.lastgroup == "sign"):
            add(
                "name" if word == "√" else _SIGNS.get(word, word),
                "sqrt" if word == "√" else _SIGNS.get(word, word),
                len(word),
            )
        elif not found or not word:
            raise _stray(written[start], replace(line, column=start, width=1))
        elif found.lastgroup != "space":
            add(str(found.lastgroup), _name(word), len(word))
        start += len(word)
    return tokens


def _with_braces(code: str, written: str) -> str:
    return "".join(old if old in "{}" else new for new, old in zip(code, written, strict=True))


def _stray(character: str, place: Place) -> InputError:
    if character == "%":
        remedy = "A comment starts with #, and 5% is written 0.05."
    elif character == "|":
        remedy = "For an absolute value, write abs(...)."
    elif unicodedata.category(character) in ("No", "Lm"):
        remedy = "Write a fraction as 1/2, a power as x^n and a subscript as x_n."
    else:
        remedy = "Use letters, digits, _ and the signs + - * / ^ ( )."
    shown = f"'{character}'" if character.isprintable() else f"U+{ord(character):04X}"
    return InputError(f"The character {shown} has no meaning here.", remedy, place)
