"""Names that are spelled in several ways, and names that run together, as in βSI."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from wabah.errors import InputError
from wabah.formats.tokens import Token
from wabah.model.expression import FUNCTIONS, TIME
from wabah.model.printing import GREEK, greek_name

_LONGEST = 40
_LETTER = re.compile(rf"(?:{'|'.join(GREEK)}|[^\W\d_])(?:_?\d+|_[^\W\d_])?")
WORDS = (*FUNCTIONS, "if", "and", "or", "sum", "table", "ln", TIME)


def in_ascii(name: str) -> str:
    """With Greek letters spelled out."""
    return name if name.isascii() else "".join(greek_name(letter) or letter for letter in name)


@lru_cache(maxsize=8192)
def key(name: str) -> str:
    """The same for β₁, beta_1 and beta1."""
    return re.sub(r"var(?=epsilon|phi|theta|rho)|_", "", in_ascii(name))


class Names:
    """`declared` are those on left sides, and `alone` those that stand as a word somewhere. In a file that is
    `explicit` about its products, a word is split only into what is declared or Greek."""

    def __init__(self, declared: Iterable[str], alone: Iterable[str] = (), explicit: bool = True) -> None:
        self.declared, self._explicit = set(declared), explicit
        self._spelled: dict[str, list[str]] = {}
        for name in sorted(self.declared):
            self._spelled.setdefault(key(name), []).append(name)
        self._alone = {key(name) for name in alone if _LETTER.fullmatch(name)}
        self._first: dict[str, str] = {}
        self.splits: dict[str, str] = {}

    def spelled(self, name: str) -> str:
        """As it was declared, or else as it was first used."""
        if name in self.declared or name in WORDS:
            return name
        options = self._spelled.get(key(name), ())
        return options[0] if len(options) == 1 else self._first.setdefault(in_ascii(name), name)

    def _cost(self, piece: str, is_call: bool) -> int | None:
        if piece[-1] == "_" or not piece[0].isalpha():
            return None
        if key(piece) in self._spelled or (is_call and piece in (*FUNCTIONS, "ln")):
            return 0
        if not _LETTER.fullmatch(piece) or (self._explicit and piece.isascii() and piece != TIME):
            return None
        return 1 if piece == TIME or key(piece) in self._alone else 2

    def _readings(self, word: str, is_call: bool) -> list[tuple[str, ...]]:
        """Up to two of the ways to split it that invent the fewest names."""
        best: dict[int, tuple[int, list[tuple[str, ...]]]] = {len(word): (0, [()])}
        for start in reversed(range(len(word))):
            ways = [
                (cost + best[end][0], (word[start:end], *rest))
                for end in best
                if (cost := self._cost(word[start:end], is_call and end == len(word))) is not None
                for rest in best[end][1]
            ]
            if ways:
                least = min(cost for cost, _ in ways)
                best[start] = least, [parts for cost, parts in ways if cost == least][:2]
        return best[0][1] if 0 in best else []

    def _is_word(self, parts: tuple[str, ...]) -> bool:
        """Such as Births or kd, whose letters happen to be possible names."""
        new = "".join("n" if self._cost(part, True) and part.isascii() else "k" for part in parts)
        return "nnn" in new or (
            "k" not in new and not any(part.rstrip("_0123456789") in GREEK or part == TIME for part in parts)
        )

    def split(self, token: Token, is_call: bool, beside: Iterable[str]) -> list[Token]:
        """`beside` are the names that a written * joins it to."""
        word, bracket, labels = token.text.partition("[")
        is_whole = key(word) in self._spelled or word in WORDS or _LETTER.fullmatch(word) or len(word) > _LONGEST
        readings = [] if is_whole else self._readings(word, is_call)
        if not readings or self._is_word(parts := readings[0]):
            return [replace(token, text=self.spelled(word) + bracket + labels)]
        # A small letter after a name may be its subscript, and a name that is a factor twice was hardly meant.
        is_subscript = any(
            self._cost(part, True) == 2
            and part[0].islower()
            and part.isascii()
            and part.rstrip("_0123456789") not in GREEK
            for part in parts[1:]
        )
        if readings[1:] or is_subscript or not set(parts).isdisjoint(beside):
            other = "*".join(readings[1]) if readings[1:] else "a name with no value"
            remedy = (
                "Write the one that you mean with *."
                if readings[1:]
                else "Write the product with *, or give the name a value."
            )
            raise InputError(f"{word} may be {'*'.join(parts)} or {other}.", remedy, token.place)
        self.splits[word] = "*".join(parts)
        tokens = [replace(token, text=self.spelled(part)) for part in parts]
        return [*tokens[:-1], replace(token, text=tokens[-1].text + bracket + labels)]
