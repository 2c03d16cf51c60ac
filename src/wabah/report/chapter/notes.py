"""Notes and warnings as a chapter gives them."""

from collections.abc import Iterable

from wabah.messages import message, without_advice

NOT_PROVED = message("This was found numerically, and is not proved.")


def facts(notes: Iterable[str]) -> list[str]:
    """Notes or warnings, without what they advise the user of the program."""
    return [fact for fact in map(without_advice, notes) if fact]
