"""Reading a model in any format. Its name tells which, or else its content does."""

import re
from dataclasses import replace
from pathlib import Path

from wabah.errors import InputError
from wabah.formats.epi import MOST_BYTES, parse_model
from wabah.formats.files import decoded, read_bytes
from wabah.model.model import Model

MOST_FILE_BYTES = 5_000_000
_BY_NAME = {".tex": "latex", ".m": "matlab", ".ode": "xpp", ".xml": "sbml", ".sbml": "sbml"}
_BY_CONTENT = {
    "sbml": r"\A\s*<(\?xml|sbml)",
    "latex": r"^(?![ \t]*title)[^#\n]*\\([dt]?frac|dot|begin|beta|gamma|mu)(?![a-zA-Z])",
    "matlab": r"^[ \t]*function[ \t]+[\w[][^\n]{0,200}\(|^[^#\n]{0,200}@\([ \t]*[\w~]+[ \t]*,",
    "xpp": r"^[ \t]*(par|param|init)[ \t]+\w+[ \t]*=",
}


def _format(content: str, name: str) -> str:
    found = (kind for kind, pattern in _BY_CONTENT.items() if re.search(pattern, content, re.MULTILINE))
    return _BY_NAME.get(Path(name).suffix.lower()) or next(found, "epi")


def parse_any(content: str, source: str = "model", folder: Path | None = None) -> Model:
    content = content.removeprefix("\ufeff")
    kind = _format(content, source)
    if len(content) > (limit := MOST_FILE_BYTES if kind == "sbml" else MOST_BYTES):
        raise InputError(f"{source} is longer than the limit of {limit:,} characters.", "Keep just the model.")
    if kind == "epi":
        return parse_model(content, source, folder)
    from wabah.formats.foreign.matlab.reader import read_matlab
    from wabah.formats.foreign.sbml import read_sbml
    from wabah.formats.foreign.xpp import read_xpp
    from wabah.formats.latex.reader import read_latex

    return {"latex": read_latex, "matlab": read_matlab, "xpp": read_xpp, "sbml": read_sbml}[kind](content, source)


def _text(data: bytes, path: Path) -> tuple[str, str]:
    if data.startswith((b"%PDF", b"PK\x03\x04", b"{\\rtf")):
        raise InputError(
            f"{path} is a document or an archive, and not plain text.", "Copy its equations into a text file."
        )
    return decoded(data, path)


def read_any(path: Path) -> Model:
    content, note = _text(read_bytes(path, MOST_FILE_BYTES), path)
    model = parse_any(content, str(path), path.parent)
    return replace(model, doubts=(note, *model.doubts)) if note else model


def as_model_text(data: bytes, name: str) -> str:
    """The file's own text if it is in the model language, errors and all; or else the model converted to that."""
    from wabah.formats.export.epi import as_epi

    content = _text(data, Path(name))[0]
    return content if _format(content, name) == "epi" else as_epi(parse_any(content, name))
