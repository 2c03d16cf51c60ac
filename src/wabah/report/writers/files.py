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
from wabah.messages import listing, message, sentences

if TYPE_CHECKING:
    from wabah.report.document import Document

# All fragments share one database, since BibTeX refuses a work that it finds in two. Its first line shows whose it is.
BIBLIOGRAPHY = "wabah.bib"
BIBLIOGRAPHY_MARK = "% Written by Wabah."  # not prose


@dataclass(frozen=True)
class Written:
    """A report, and any files that it needs, such as its figures, by their paths from beside it."""

    report: bytes
    beside: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Writer:
    """`kind` is the usual suffix of the file. The module is imported on first use, since its libraries load slowly."""

    kind: str
    module: str
    other_suffixes: tuple[str, ...] = ()

    def write(self, document: Document, folder: str) -> Written:
        """`folder` is the name of the one for the figures."""
        return import_module(f"wabah.report.writers.{self.module}").write(document, folder)


WRITERS = (
    Writer("html", module="html", other_suffixes=("htm",)),
    Writer("docx", module="word"),
    Writer("tex", module="latex"),
    Writer("md", module="markdown"),
)
_FRAGMENT_WRITER = Writer("tex", module="latex_fragment")


def _writer_for(path: Path) -> Writer:
    suffix = path.suffix.lower().removeprefix(".")
    for writer in WRITERS:
        if suffix == writer.kind or suffix in writer.other_suffixes:
            return writer
    remedy = message("End the name in {suffixes}.", suffixes=listing([f".{writer.kind}" for writer in WRITERS], "or"))
    if suffix == "pdf":
        remedy = sentences(remedy, message("For a PDF, print the HTML or compile the LaTeX."))
    raise InputError(message("Cannot write a report as {file}.", file=path.name), remedy)


def report_kind(path: Path, fragment: bool = False) -> str:
    """Refuses a name that no writer takes, and a fragment that cannot be written. Call it before the work, so that none
    is lost."""
    if not fragment:
        return _writer_for(path).kind
    kind = _fragment_writer_for(path).kind
    _check_that_it_is_ours(path.with_name(BIBLIOGRAPHY))
    return kind


def _fragment_writer_for(path: Path) -> Writer:
    if path.suffix.lower() != f".{_FRAGMENT_WRITER.kind}":
        cause = message("Only LaTeX can be written as a fragment, and {file} is not a LaTeX file.", file=path.name)
        raise InputError(cause, message("End the name in .tex, or ask for a whole report."))
    return _FRAGMENT_WRITER


def _check_that_it_is_ours(database: Path) -> None:
    mark = BIBLIOGRAPHY_MARK.encode()
    try:
        with database.open("rb") as file:
            is_ours = file.read(len(mark)) == mark
    except (FileNotFoundError, NotADirectoryError):
        return
    except OSError:
        is_ours = False
    if not is_ours:
        cause = message(
            "The fragment's references would replace {file}, which Wabah did not write.", file=str(database)
        )
        raise InputError(cause, message("Rename that file, or write the fragment in another folder."))


def _figure_folder(path: Path) -> str:
    """TeX and Markdown links need a plain name. A checksum keeps apart two reports with the same plain name."""
    plain = re.sub(r"[^A-Za-z0-9-]+", "-", path.stem).strip("-")
    if plain == path.stem:
        return f"{plain}-figures"
    return f"{plain}-{zlib.crc32(path.stem.encode()):08x}-figures".lstrip("-")


def report_files(document: Document, path: Path, fragment: bool = False) -> dict[str, bytes]:
    """By their names beside the report, with the report itself last. A `fragment` is LaTeX for a thesis to \\input."""
    writer = _fragment_writer_for(path) if fragment else _writer_for(path)
    written = writer.write(document, _figure_folder(path))
    return {**written.beside, path.name: written.report}


def write_report(document: Document, path: Path, fragment: bool = False) -> None:
    report_kind(path, fragment)
    for name, content in report_files(document, path, fragment).items():
        target = path.parent / name
        if target.parent != path.parent:
            try:
                target.parent.mkdir(exist_ok=True)
            except OSError as error:
                cause = message("Cannot make {folder}: {reason}.", folder=str(target.parent), reason=error.strerror)
                raise InputError(cause, message("Choose another name.")) from None
        write_bytes(target, content)
