"""Reading a model from a file in any format."""

from pathlib import Path

from wabah.formats.epi import read_model
from wabah.formats.files import decoded
from wabah.model.model import Model

MOST_FILE_BYTES = 5_000_000


def read_any(path: Path) -> Model:
    return read_model(path)


def as_model_text(data: bytes, name: str) -> str:
    return decoded(data, Path(name))[0]
