"""What a reader is given."""

from dataclasses import dataclass
from pathlib import Path

MOST_FILE_BYTES = 5_000_000
MOST_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class Source:
    """A reader of text gets `text`, decoded and without a byte-order mark. A reader of a binary format gets `data`.

    `name` is for messages. Files that the model names are looked for in `folder`; without one, none may be read.
    """

    name: str
    text: str = ""
    data: bytes = b""
    folder: Path | None = None
