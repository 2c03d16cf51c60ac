"""Indices, and names with subscripts: C[i,j], S[i-1], S[Bogor] and S[Bogor](0).

After `index i, j: Jakarta, Bogor`, the *indices* i and j run over one *axis*, whose *labels* are Jakarta and Bogor.
S is a *family*, S[Bogor] is one of its *elements*, and S[i] or S[Bogor] in a formula is a *reference* to the family.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from wabah.messages import Message, message, separated

_SUBSCRIPTED = re.compile(r"([^[]+)\[(.*)\](\(0\))?")
_UNFIT = str.maketrans({",": ";", "[": "(", "]": ")", '"': "'", "=": "-", "#": " "})
_MOST_LISTED = 6


def clean_label(written: str) -> str:
    """A label that can stand between the brackets of a name."""
    return " ".join("".join(c if c.isprintable() else " " for c in written).translate(_UNFIT).split())


def label_key(label: str) -> str:
    """Labels match whatever their case, spacing and kind of dash."""
    return re.sub(r"[-–—−]", "-", "".join(clean_label(label).casefold().split()))


def some(words: Iterable[str]) -> Message:
    """The first few of what may be thousands."""
    listed = list(words)
    if len(listed) <= _MOST_LISTED + 1:
        return separated(listed)
    return message("{first}, ... ({total:,} in all)", first=separated(listed[:_MOST_LISTED]), total=len(listed))


@dataclass(frozen=True, eq=False)
class Axis:
    """What some indices run over. An index has the value `first` at the first label. A numbered axis takes its
    `titles` from a table that has labels."""

    indices: tuple[str, ...]
    labels: tuple[str, ...]
    first: int = 1
    is_numbered: bool = False
    titles: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def shown(self) -> tuple[str, ...]:
        return self.titles or self.labels

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label_key(label): i for labels in (self.titles, self.labels) for i, label in enumerate(labels)}

    def position(self, label: str) -> int | None:
        return self._positions.get(label_key(label))


@dataclass(frozen=True)
class Subscript:
    """An index with a shift; or, with no index, the position of one label."""

    index: str
    shift: int = 0

    def text(self, axis: Axis) -> str:
        if not self.index:
            return axis.labels[self.shift]
        return f"{self.index}{self.shift:+}" if self.shift else self.index


@dataclass(frozen=True)
class Reference:
    family: str
    subscripts: tuple[Subscript, ...] = ()

    @property
    def indices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(s.index for s in self.subscripts if s.index))


@lru_cache(maxsize=4096)
def split_name(name: str) -> tuple[str, tuple[str, ...]]:
    """S[i,Bogor](0) is the family S(0) with the subscripts i and Bogor."""
    found = _SUBSCRIPTED.fullmatch(name)
    return (found[1] + (found[3] or ""), tuple(found[2].split(","))) if found else (name, ())


def join_name(family: str, subscripts: Iterable[str]) -> str:
    base, inside = family.removesuffix("(0)"), ",".join(subscripts)
    return f"{base}[{inside}]{family[len(base) :]}" if inside else family


def family_of(name: str) -> str:
    return split_name(name)[0]


def index_in(written: str, indices: Iterable[str]) -> Subscript | None:
    """The subscript, if it is an index such as i or i - 1."""
    found = re.fullmatch(r"(\w+)\s*(?:([-+−])\s*(\d{1,6}))?", written)
    if not found or found[1] not in indices:
        return None
    index, sign, distance = found.groups(default="0")
    return Subscript(index, int(distance) if sign == "+" else -int(distance))
