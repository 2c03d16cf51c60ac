"""Reading a model from a file in any format."""

from pathlib import Path

from wabah.formats.epi import read_model
from wabah.model.model import Model


def read_any(path: Path) -> Model:
    return read_model(path)
