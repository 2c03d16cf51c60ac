"""A fact about the model, kept apart from advice to the user of the program, so that a chapter can print it alone."""

from wabah.messages.message import Message


class Advised(Message):
    """Its slots are the `fact`, and the `advice` that follows it: a flag to give, or a line to add to the file."""


def advised(fact: str, advice: str, between: str = " ") -> Advised:
    """Two sentences, or two clauses with "; " `between` them. A note only about how the file was read has no fact."""
    template = "{fact}" + between + "{advice}" if fact else "{advice}"
    return Advised("", template, {"fact": fact, "advice": advice})


def without_advice(text: str) -> str:
    """With the advice left out, also from the messages in its slots. It is empty if there was nothing but advice."""
    if not isinstance(text, Message):
        return text
    slots = {name: without_advice(slot) if isinstance(slot, Message) else slot for name, slot in text.slots.items()}
    if isinstance(text, Advised):
        fact = slots["fact"]
        assert isinstance(fact, str)
        return fact
    return type(text)(text.key, text.template, slots)
