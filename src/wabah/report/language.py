"""A finished document in another language, from a catalogue of the phrases that its sentences are built of.

Each line of a catalogue is `English => translation`. In it, {} stands for one name, number or formula, and {*} for any
words, which are translated in their turn; the translation may reorder them as {1}, {2}. At each point the longest
phrase that fits is taken. Words that no phrase covers stay as they are.
"""

import re
from collections import defaultdict
from functools import cache
from importlib.resources import files
from itertools import count

from wabah.analysis.status import Status
from wabah.errors import InputError
from wabah.model.model import Model
from wabah.report.document import (
    Document,
    Inline,
    Line,
    Math,
    Picture,
    Verbatim,
    every_block,
    inlines,
    reworded,
)

LANGUAGES = ("en", "id")
_FIRST_HELD = 0xF0000
_HELD = re.compile("[\U000f0000-\U000ffffd]")
_SLOT = re.compile(r"\{\*?\}")
# What stands in quotes, or after two dashes, is for the user to type.
_WORD = re.compile(r"(?<!\w)'[^']+'(?!\w)|--\w+|(?<![\w*/^])(?<![A-Za-z][-'])[A-Za-z]+")

Phrase = tuple[re.Pattern[str], str]


def check_language(language: str) -> None:
    if language not in LANGUAGES:
        raise InputError(f"There is no language {language}.", "Use en for English, or id for Indonesian.")


def catalogue(language: str) -> dict[str, str]:
    # macOS leaves files of its own in a folder: .DS_Store, and on some disks a ._NAME.txt beside each NAME.txt.
    in_the_folder = sorted(files("wabah.report").joinpath(language).iterdir(), key=str)
    own = (file for file in in_the_folder if file.name.endswith(".txt") and not file.name.startswith("."))
    texts = (file.read_text(encoding="utf-8") for file in own)
    pairs = (line.split(" =>") for text in texts for line in text.splitlines() if line and not line.startswith("#"))
    return {english: other.strip() for english, other in pairs}


@cache
def _phrases(language: str) -> dict[str, list[Phrase]]:
    """By first word, the longest first."""
    found: defaultdict[str, list[Phrase]] = defaultdict(list)
    for english, other in sorted(catalogue(language).items(), key=lambda pair: -len(_SLOT.sub("", pair[0]))):
        parts = [
            r"([^\s,;:]*[^\s,;:.]|\S*\[[^]]*\])" if part == "{}" else r"(.+?)" if part == "{*}" else re.escape(part)
            for part in re.split(r"(\{\*?\})", english[1:])
        ]
        pattern = (
            f"[{english[0].lower()}{english[0].upper()}]{''.join(parts)}" + r"(?![\w*/^[]|-\w)" * english[-1].isalnum()
        )
        found[re.split(r"[^a-z]", english.lower())[0]].append((re.compile(pattern), other))
    return found


class Translator:
    """The names and labels of the `model` are left alone. `missed` gathers the words that no phrase covered."""

    def __init__(self, language: str, model: Model | None = None) -> None:
        check_language(language)
        self._language = language
        self._names = {*model.states, *model.parameters, *model.given} if model else set()
        self._labels = list(model.scenarios if model else ())
        if model and model.grouped:
            self._names |= {*model.grouped.used, *model.grouped.axes, *model.grouped.equations}
            self._labels += [label for axis in model.grouped.axes.values() for label in axis.shown[:2000]]
        self.missed: list[str] = []

    def __call__(self, text: str) -> str:
        return "".join(part if isinstance(part, str) else part.text for part in self.line(str(text)))

    def _words(self, text: str) -> str:
        result, position = [], 0
        while word := _WORD.search(text, position):
            result.append(text[position : word.start()])
            fits = (
                (found, other)
                for pattern, other in _phrases(self._language).get(word[0].lower(), ())
                if (found := pattern.match(text, word.start()))
            )
            found, other = next(fits, (word, None))
            if other is None or found[0] in self._names:
                is_prose = len(word[0]) > 1 and word[0].isalpha() and not re.match(r"[\w*/^[(]", text[word.end() :])
                self.missed += [word[0]] * (is_prose and word[0] not in self._names)
                result.append(word[0])
                position = word.end()
                continue
            slots, order = [self._words(slot) for slot in found.groups()], count(1)
            other = re.sub(r"\{(\d?)\*?\}", lambda slot, s=slots, o=order: s[int(slot[1] or next(o)) - 1], other)  # type: ignore[misc]
            is_capital = word[0][0].isupper() and not text[: word.start()].rstrip()[-1:].isalnum()
            result.append(other[:1].upper() + other[1:] if is_capital else other)
            position = found.end() + (not other and text[found.end() : found.end() + 1] == " ")
        return "".join(result) + text[position:]

    def line(self, line: Line) -> list[Inline]:
        if self._language == "en":
            return list(inlines(line))
        held: list[Inline] = []

        def hold(part: Inline) -> str:
            held.append(part)
            return chr(_FIRST_HELD + len(held) - 1)

        text = "".join(
            hold(p) if isinstance(p, Math | Status | Verbatim) or _HELD.search(p) else p for p in inlines(line)
        )
        # What stands between dollar signs is a figure's formula.
        labels = (
            rf"|(?<!\w){re.escape(label)}(?!\w)"
            for label in sorted(set(self._labels), key=len, reverse=True)
            if not label.isdigit() and label in text
        )
        text = re.sub(r"\$[^$]+\$" + "".join(labels), lambda found: hold(Verbatim(found[0])), text)
        # A comma between digits would be read as a decimal mark.
        text = self._words(
            re.sub(r"(?<![\w[,.])(\d{1,3})((?:,\d{3})+)(?![\d\]])", lambda found: found[0].replace(",", "\u00a0"), text)
        )
        parts = re.split(f"({_HELD.pattern})", text)
        return [held[ord(part) - _FIRST_HELD] if i % 2 else part for i, part in enumerate(parts) if part]

    def document(self, document: Document) -> Document:
        """Its figures are relabelled in place, but for texts with the label "Verbatim"."""
        if self._language == "en":
            return document
        for picture in (block for block in every_block(document.blocks) if isinstance(block, Picture)):
            from matplotlib.text import Text

            for text in dict.fromkeys(picture.figure.findobj(Text)):
                if text.get_label() != Verbatim.__name__:
                    text.set_text(self(text.get_text()))
        return Document(document.title, reworded(document.blocks, self.line, self), self._language, self)


def translated(document: Document, language: str, model: Model) -> Document:
    return Translator(language, model).document(document)
