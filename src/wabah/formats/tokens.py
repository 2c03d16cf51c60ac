"""The words and signs of the model language."""

import re
import unicodedata
from dataclasses import dataclass, replace

from wabah.errors import InputError, Place

_TOKEN = re.compile(
    r"""(?P<space>\s+)
      | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d_]\w*)
      | (?P<sign>\*\*|<=|>=|\.\.|[-+*/^(),=<>':])""",
    re.VERBOSE,
)
# In a model with an index, S[i] is one name, and there is text in quotes for tables and labels.
_INDEXED_TOKEN = re.compile(
    r"""(?P<name>[^\W\d_]\w*\[(?:"[^"]*"|[^][()"])*\])
      | (?P<text>"[^"]*"|“[^”]*”|(?<![\w\])])'[^']*')
      | (?P<sign>!=|==|≠|[][])""",
    re.VERBOSE,
)
_LOOKALIKES = {"−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "’": "'", "′": "'",
               "[": "(", "]": ")", "{": "(", "}": ")", "≤": "<=", "≥": ">="}  # fmt: skip


@dataclass(frozen=True)
class Token:
    """`kind` is number, name, text, end, or the sign itself."""

    kind: str
    text: str
    place: Place


def tokenize(line: Place, start: int = 0, indexed: bool = False) -> list[Token]:
    """The tokens of a line from the given column on, up to any comment."""
    code, tokens = line.text.partition("#")[0], []
    while start < len(code):
        if indexed and (found := _INDEXED_TOKEN.match(code, start)):
            word = found[0].replace("≠", "!=").replace("µ", "μ")
            kind = word if found.lastgroup == "sign" else str(found.lastgroup)
            tokens.append(Token(kind, word, replace(line, column=start, width=len(found[0]))))
            start = found.end()
            continue
        found = _TOKEN.match(code, start)
        if not found:
            raise _stray(code[start], replace(line, column=start, width=1))
        word = found[0]
        for offset, letter in enumerate(word):
            # Python's \w takes in superscripts and fractions, and S² must never pass for a name.
            if unicodedata.category(letter) in ("No", "Nl", "Lm"):
                raise _stray(letter, replace(line, column=start + offset, width=1))
        if found.lastgroup != "space":
            kind = word.replace("**", "^") if found.lastgroup == "sign" else str(found.lastgroup)
            tokens.append(Token(kind, word.replace("µ", "μ"), replace(line, column=start, width=len(word))))
        start = found.end()
    return tokens


def _stray(character: str, place: Place) -> InputError:
    plain = unicodedata.normalize("NFKC", character)
    if character in _LOOKALIKES:
        remedy = f"Write {_LOOKALIKES[character]} in its place."
    elif plain.isdigit():
        remedy = f"Write ^{plain} for a power, or _{plain} for a subscript."
    elif character == "%":
        remedy = "A comment starts with #, and 5% is written 0.05."
    elif character == ";":
        remedy = "Put each statement on a line of its own, with no semicolon."
    else:
        remedy = "Use letters, digits, _ and the signs + - * / ^ ( )."
    shown = f"'{character}'" if character.isprintable() else f"U+{ord(character):04X}"
    return InputError(f"The character {shown} has no meaning here.", remedy, place)
