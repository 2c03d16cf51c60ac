"""Messages, and the ways in which they are put together. Each is a string: its own English."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, Self

DECIMAL = re.compile(r"\d\.\d")


class Message(str):
    """`key` is the template under which the catalogues list it, and `template` the one that English uses."""

    key: str
    template: str
    slots: Mapping[str, object]

    def __new__(cls, key: str, template: str, slots: Mapping[str, object]) -> Self:
        made = super().__new__(cls, cls._english(template, slots))
        made.key, made.template, made.slots = key, template, slots
        return made

    @staticmethod
    def _english(template: str, slots: Mapping[str, object]) -> str:
        return template.format_map(slots)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.key, self.template, self.slots)


class Capitalised(Message):
    """Its one slot, with a capital if it starts with a word of ours."""

    @staticmethod
    def _english(template: str, slots: Mapping[str, object]) -> str:
        clause = slots["clause"]
        if isinstance(clause, Message) and not _opens_with_a_word(clause):
            return str(clause)
        return str(clause)[:1].upper() + str(clause)[1:]


def _opens_with_a_word(said: object) -> bool:
    """Of a template, and not with a name or a formula from a slot."""
    if not isinstance(said, Message):
        return False
    words, name, _, _ = next(iter(Formatter().parse(said.template)), ("", None, None, None))
    return bool(words) or (name is not None and _opens_with_a_word(said.slots[name]))


class Clause(Message):
    """Its one slot, without the full stop."""

    @staticmethod
    def _english(template: str, slots: Mapping[str, object]) -> str:
        return str(slots["sentence"]).removesuffix(".")


class Enumeration(Message):
    """Its slots with commas between them, or with semicolons where a comma could be taken for a decimal mark."""


def message(template: str, /, **slots: object) -> Message:
    """The template must be written out in the call, so that the translator's tools find it."""
    return Message(template, template, slots)


def counted(singular: str, plural: str, count: int, /, **slots: object) -> Message:
    """A message whose English depends on a number. Either template may show that number in the slot {count}."""
    return Message(singular, singular if count == 1 else plural, {"count": count, **slots})


def capitalised(clause: str) -> Message:
    """A clause that is to open a sentence."""
    return Capitalised("", "{clause}", {"clause": clause})


def as_clause(sentence: str) -> Message:
    """A sentence, such as the cause of an error, that is to be the reason in another."""
    return Clause("", "{sentence}", {"sentence": sentence})


def _in_a_row(kind: type[Message], items: Sequence[object], between: str) -> Message:
    slots = {f"item{k}": item for k, item in enumerate(items)}
    return kind("", between.join(f"{{{name}}}" for name in slots), slots)


def sentences(*wholes: object) -> Message:
    """Whole sentences, one after another. Any that is empty or None is left out."""
    return _in_a_row(Message, [whole for whole in wholes if whole], " ")


def separated(items: Iterable[object], between: str = ", ") -> Message:
    """As in "a, b, c". What stands `between` them is punctuation, never a word."""
    return _in_a_row(Enumeration if between == ", " else Message, list(items), between)


def listing(items: Iterable[object], conjunction: str = "and") -> Message:
    """As a sentence lists them: "S, E and I". The conjunction is "and" or "or"."""
    every = list(items)
    if len(every) < 2:
        return separated(every)
    most, last = separated(every[:-1]), every[-1]
    # Indonesian puts a comma before the last of three or more, but not among decimal commas.
    if len(every) > 2 and not DECIMAL.search(most):
        if conjunction == "or":
            return message("{several} or {last}", several=most, last=last)
        return message("{several} and {last}", several=most, last=last)
    if conjunction == "or":
        return message("{most} or {last}", most=most, last=last)
    return message("{most} and {last}", most=most, last=last)


def with_slots(said: Message, change: Callable[[object], object]) -> Message:
    """With this change made to what each slot holds, at any depth, in the order of the slots."""
    slots = {
        name: with_slots(value, change) if isinstance(value, Message) else change(value)
        for name, value in said.slots.items()
    }
    return type(said)(said.key, said.template, slots)
