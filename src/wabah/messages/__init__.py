"""Every sentence that a user reads, as a whole message with named slots, in English or in Indonesian.

    message("{name} has no value (line {line}).", name="beta", line=7)

That is the English string, and it remembers its template and its slots. `say` looks the template up in the catalogue of
the language that is spoken, and fills the slots again. So a sentence is never put together with + or an f-string, which
would leave plain English: a part that varies is a slot, or else each wording is a message of its own.

A slot may hold a name or other text of the user's, a number with its format as in {value:.4g}, a formula, or another
message. docs/translating.md tells how to add a message, and how to translate.
"""

from wabah.messages.advice import Advised, advised, without_advice
from wabah.messages.language import LANGUAGES, decimal_comma, language, speaking
from wabah.messages.message import (
    Message,
    as_clause,
    capitalised,
    counted,
    listing,
    message,
    sentences,
    separated,
    with_slots,
)
from wabah.messages.reference import Reference
from wabah.messages.wording import Numeral, Words, pieces, say

__all__ = [
    "LANGUAGES",
    "Advised",
    "Message",
    "Numeral",
    "Reference",
    "Words",
    "advised",
    "as_clause",
    "capitalised",
    "counted",
    "decimal_comma",
    "language",
    "listing",
    "message",
    "pieces",
    "say",
    "sentences",
    "separated",
    "speaking",
    "with_slots",
    "without_advice",
]
