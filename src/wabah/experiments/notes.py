"""The note of a run in a sweep, which gives one reason or several. Millions of runs may share a few notes."""

from collections import Counter
from collections.abc import Iterable

from wabah.messages import Message
from wabah.simulation.solution import Outcome

_STOPS = [(outcome.sentence(0), outcome.reason) for outcome in Outcome]
_WITHOUT_THE_TIME = {timed.key: reason for timed, reason in _STOPS if isinstance(timed, Message)}


class _Several(Message):
    """A note, and a further reason."""


def with_reason(note: str, reason: str) -> str:
    if not note:
        return reason
    if reason in note:
        return note
    return _Several("", "{note}; {reason}", {"note": note, "reason": reason})


def _reasons_in(note: object) -> list[str]:
    if isinstance(note, _Several):
        return [reason for part in note.slots.values() for reason in _reasons_in(part)]
    if isinstance(note, Message):
        return [_WITHOUT_THE_TIME.get(note.key, note)]
    return [str(note)] if note else []


def reason_counts(notes: Iterable[str]) -> Counter[str]:
    """In how many runs each reason is given. Runs that stopped for one reason count together, whenever they stopped."""
    counts: Counter[str] = Counter()
    for note, count in Counter(notes).items():
        counts.update(dict.fromkeys(_reasons_in(note), count))
    return counts
