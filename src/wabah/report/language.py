"""A finished document in another language, from a catalogue of the phrases that its sentences are built of.

Each line of a catalogue is `English => translation`. In it, {} stands for one name, number or formula, and {*} for any
words, which are translated in their turn; the translation may reorder them as {1}, {2}. At each point the longest
phrase that fits is taken. Words that no phrase covers stay as they are.

A phrase may run across a formula. So a line is first made into one string, in which each part that must not change is
a single placeholder: a character from a private plane of Unicode. Afterwards the parts are put back.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import count

from wabah.analysis.status import Status
from wabah.errors import InputError
from wabah.model.model import Model
from wabah.report.document import Document, Inline, Line, Math, Picture, Verbatim, every_block, inlines, reworded

LANGUAGES = ("en", "id")
_MOST_LABELS_OF_AN_INDEX = 2000

_FIRST_PLACEHOLDER = 0xF0000
_PLACEHOLDER = re.compile("([\U000f0000-\U000ffffd])")

_ENGLISH_SLOT = re.compile(r"(\{\*?\})")
_TRANSLATED_SLOT = re.compile(r"\{(\d?)\*?\}")
_SLOT_PATTERNS = {
    "{}": r"([^\s,;:]*[^\s,;:.]|\S*\[[^]]*\])",  # up to a space or punctuation, or a name with indices in brackets
    "{*}": r"(.+?)",
}
_END_OF_A_WORD = r"(?![\w*/^[]|-\w)"

# What stands in quotes, or after two dashes, is for the user to type. It counts as one word, and starts no phrase.
_WORD = re.compile(r"(?<!\w)'[^']+'(?!\w)|--\w+|(?<![\w*/^])(?<![A-Za-z][-'])[A-Za-z]+")
_FORMULA_GOES_ON = re.compile(r"[\w*/^[(]")
_FORMULA_IN_A_FIGURE = r"\$[^$]+\$"
_NUMBER_WITH_COMMAS = re.compile(r"(?<![\w[,.])(\d{1,3})((?:,\d{3})+)(?![\d\]])")


def check_language(language: str) -> None:
    if language not in LANGUAGES:
        raise InputError(f"There is no language {language}.", "Use en for English, or id for Indonesian.")


def catalogue(language: str) -> dict[str, str]:
    """The translation of each English phrase, from the text files in the language's folder."""
    translations = {}
    for file in sorted(files("wabah.report").joinpath(language).iterdir(), key=str):
        # macOS leaves files of its own in a folder: .DS_Store, and on some disks a ._NAME.txt beside each NAME.txt.
        if file.name.startswith(".") or not file.name.endswith(".txt"):
            continue
        for line in file.read_text(encoding="utf-8").splitlines():
            if line and not line.startswith("#"):
                english, translation = line.split(" =>")
                translations[english] = translation.strip()
    return translations


@dataclass(frozen=True)
class _Phrase:
    """`pattern` finds the English, and has a group for each slot."""

    pattern: re.Pattern[str]
    translation: str

    def filled(self, slots: Sequence[str]) -> str:
        """The translation. Slots without a number are filled in their English order."""
        in_order = count(1)

        def content(slot: re.Match[str]) -> str:
            number = int(slot[1]) if slot[1] else next(in_order)
            return slots[number - 1]

        return _TRANSLATED_SLOT.sub(content, self.translation)


def _pattern(english: str) -> re.Pattern[str]:
    """The first letter may be in either case, since a phrase may or may not open a sentence."""
    pattern = f"[{english[0].lower()}{english[0].upper()}]"
    for part in _ENGLISH_SLOT.split(english[1:]):
        pattern += _SLOT_PATTERNS.get(part, re.escape(part))
    if english[-1].isalnum():
        pattern += _END_OF_A_WORD
    return re.compile(pattern)


@cache
def _phrases_by_first_word(language: str) -> dict[str, list[_Phrase]]:
    """In each list, the longest phrase comes first. Slots do not count towards the length."""
    translations = catalogue(language)
    phrases: defaultdict[str, list[_Phrase]] = defaultdict(list)
    for english in sorted(translations, key=lambda phrase: -len(_ENGLISH_SLOT.sub("", phrase))):
        first_word = re.split(r"[^a-z]", english.lower())[0]
        phrases[first_word].append(_Phrase(_pattern(english), translations[english]))
    return phrases


class _Placeholders:
    """The parts of a line that are kept from translation."""

    def __init__(self) -> None:
        self._parts: list[Inline] = []

    def stand_in_for(self, part: Inline) -> str:
        self._parts.append(part)
        return chr(_FIRST_PLACEHOLDER + len(self._parts) - 1)

    def put_back(self, text: str) -> list[Inline]:
        line: list[Inline] = []
        for piece in _PLACEHOLDER.split(text):
            if _PLACEHOLDER.fullmatch(piece):
                line.append(self._parts[ord(piece) - _FIRST_PLACEHOLDER])
            elif piece:
                line.append(piece)
        return line


def _opens_a_sentence(word: re.Match[str]) -> bool:
    """A capital straight after another word belongs to a name, such as Routh."""
    before = word.string[: word.start()].rstrip()
    return word[0][0].isupper() and not before[-1:].isalnum()


def _is_prose(word: re.Match[str]) -> bool:
    """Neither a single letter, nor a thing to type, nor the start of a formula."""
    return len(word[0]) > 1 and word[0].isalpha() and not _FORMULA_GOES_ON.match(word.string, word.end())


class Translator:
    """Call it on a string, or use `line` or `document`.

    The names and labels of the `model` are left alone. `missed` gathers the words that no phrase covered.
    """

    def __init__(self, language: str, model: Model | None = None) -> None:
        check_language(language)
        self._language = language
        self._names: set[str] = set()
        self._labels: set[str] = set()
        self.missed: list[str] = []
        if model:
            self._names.update(model.states, model.parameters, model.given)
            self._labels.update(model.scenarios)
        if model and model.grouped:
            self._names.update(model.grouped.used, model.grouped.axes, model.grouped.equations)
            for axis in model.grouped.axes.values():
                self._labels.update(axis.shown[:_MOST_LABELS_OF_AN_INDEX])

    def __call__(self, text: str) -> str:
        return "".join(part.text if isinstance(part, Math) else part for part in self.line(str(text)))

    def document(self, document: Document) -> Document:
        """Its figures are relabelled in place, but for texts with the label "Verbatim"."""
        if self._language == "en":
            return document
        for block in every_block(document.blocks):
            if isinstance(block, Picture):
                self._relabel(block)
        return Document(document.title, reworded(document.blocks, self.line, self), self._language, self)

    def _relabel(self, picture: Picture) -> None:
        from matplotlib.text import Text

        for text in dict.fromkeys(picture.figure.findobj(Text)):  # each once, though it may be found twice
            if text.get_label() != Verbatim.__name__:
                text.set_text(self(text.get_text()))

    def line(self, line: Line) -> list[Inline]:
        if self._language == "en":
            return list(inlines(line))
        placeholders = _Placeholders()
        text = ""
        for part in inlines(line):
            # A text that has one of our placeholders in it already is kept whole.
            if isinstance(part, Math | Status | Verbatim) or _PLACEHOLDER.search(part):
                text += placeholders.stand_in_for(part)
            else:
                text += part
        text = re.sub(self._kept_in(text), lambda kept: placeholders.stand_in_for(Verbatim(kept[0])), text)
        # A comma between digits would be read as a decimal mark.
        text = _NUMBER_WITH_COMMAS.sub(lambda number: number[0].replace(",", "\u00a0"), text)
        return placeholders.put_back(self._words(text))

    def _kept_in(self, text: str) -> str:
        """A pattern for the formulas and the user's labels in the text. A longer label goes before a part of it."""
        labels = [label for label in self._labels if label in text and not label.isdigit()]
        labels.sort(key=len, reverse=True)
        return "|".join([_FORMULA_IN_A_FIGURE, *(rf"(?<!\w){re.escape(label)}(?!\w)" for label in labels)])

    def _phrase_at(self, word: re.Match[str]) -> tuple[_Phrase, re.Match[str]] | None:
        """The longest phrase that starts with this word, and its match. None too if that is a name in the model."""
        for phrase in _phrases_by_first_word(self._language).get(word[0].lower(), ()):
            if english := phrase.pattern.match(word.string, word.start()):
                return None if english[0] in self._names else (phrase, english)
        return None

    def _words(self, text: str) -> str:
        result = ""
        position = 0
        while word := _WORD.search(text, position):
            result += text[position : word.start()]
            found = self._phrase_at(word)
            if found is None:
                if _is_prose(word) and word[0] not in self._names:
                    self.missed.append(word[0])
                result += word[0]
                position = word.end()
                continue
            phrase, english = found
            translation = phrase.filled([self._words(slot) for slot in english.groups()])
            if _opens_a_sentence(word):
                translation = translation[:1].upper() + translation[1:]
            result += translation
            position = english.end()
            if not translation and text.startswith(" ", position):  # a word that is dropped takes its space along
                position += 1
        return result + text[position:]


def translated(document: Document, language: str, model: Model) -> Document:
    return Translator(language, model).document(document)
