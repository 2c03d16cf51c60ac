"""The list of writers, and the files of a report in the format that its name asks for.

To add a format, write a module with a function `write(document, folder) -> Written`, and give it a line in WRITERS.
The workbench's menu of formats is in web/static/index.html.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from wabah.errors import InputError
from wabah.formats.files import write_bytes

if TYPE_CHECKING:
    from wabah.report.document import Document


@dataclass(frozen=True)
class Written:
    """A report, and any figures that it keeps in files of their own, by their paths from beside it."""

    report: bytes
    figures: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Writer:
    """`kind` is the usual suffix of the file. The module is imported on first use, since its libraries load slowly."""

    kind: str
    module: str
    other_suffixes: tuple[str, ...] = ()

    def write(self, document: Document, folder: str) -> Written:
        """`folder` is the name of the one for the figures."""
        from wabah.report.wording import in_words

        return import_module(f"wabah.report.writers.{self.module}").write(in_words(document), folder)


WRITERS = (
    Writer("html", module="html", other_suffixes=("htm",)),
    Writer("docx", module="word"),
    Writer("tex", module="latex"),
    Writer("md", module="markdown"),
)


def _writer_for(path: Path) -> Writer:
    suffix = path.suffix.lower().removeprefix(".")
    for writer in WRITERS:
        if suffix == writer.kind or suffix in writer.other_suffixes:
            return writer
    *most, last = (f".{writer.kind}" for writer in WRITERS)
    remedy = f"End the name in {', '.join(most)} or {last}."
    if suffix == "pdf":
        remedy += " For a PDF, print the HTML or compile the LaTeX."
    raise InputError(f"Cannot write a report as {path.name}.", remedy)


def report_kind(path: Path) -> str:
    """Refuses a name that no writer takes. Call it before the work, so that none is lost."""
    return _writer_for(path).kind


def _figure_folder(path: Path) -> str:
    """TeX and Markdown links need a plain name. A checksum keeps apart two reports with the same plain name."""
    plain = re.sub(r"[^A-Za-z0-9-]+", "-", path.stem).strip("-")
    if plain == path.stem:
        return f"{plain}-figures"
    return f"{plain}-{zlib.crc32(path.stem.encode()):08x}-figures".lstrip("-")


def report_files(document: Document, path: Path) -> dict[str, bytes]:
    """By their names beside the report, with the report itself last."""
    written = _writer_for(path).write(document, _figure_folder(path))
    return {**written.figures, path.name: written.report}


def write_report(document: Document, path: Path) -> None:
    for name, content in report_files(document, path).items():
        target = path.parent / name
        if target.parent != path.parent:
            try:
                target.parent.mkdir(exist_ok=True)
            except OSError as error:
                raise InputError(f"Cannot make {target.parent}: {error.strerror}.", "Choose another name.") from None
        write_bytes(target, content)
