"""The files of a report, in the format that its name asks for."""

from __future__ import annotations

import re
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

from wabah.errors import InputError
from wabah.formats.files import write_bytes

if TYPE_CHECKING:
    from wabah.report.document import Document

KINDS = {".html": "html", ".htm": "html", ".tex": "tex", ".docx": "docx", ".md": "md"}


def report_kind(path: Path) -> str:
    if path.suffix.lower() not in KINDS:
        remedy = "End the name in .html, .docx, .tex or .md."
        remedy += " For a PDF, print the HTML or compile the LaTeX." * (path.suffix.lower() == ".pdf")
        raise InputError(f"Cannot write a report as {path.name}.", remedy)
    return KINDS[path.suffix.lower()]


def report_files(document: Document, path: Path) -> dict[str, bytes]:
    """By their names beside the report, with the report itself last."""
    kind, stem = report_kind(path), re.sub(r"[^A-Za-z0-9-]+", "-", path.stem).strip("-")
    # TeX and Markdown links need a plain name, and two reports must not come to share it.
    folder = (
        f"{stem}-figures" if stem == path.stem else f"{stem}-{zlib.crc32(path.stem.encode()):08x}-figures".lstrip("-")
    )
    if kind == "docx":
        from wabah.report.writers.word import as_word

        return {path.name: as_word(document)}
    if kind == "html":
        from wabah.report.writers.html import as_html

        return {path.name: as_html(document).encode()}
    from wabah.report.writers.latex import as_latex
    from wabah.report.writers.markdown import as_markdown

    text, figures = (as_latex if kind == "tex" else as_markdown)(document, folder)
    return {**figures, path.name: text.encode()}


def write_report(document: Document, path: Path) -> None:
    for name, content in report_files(document, path).items():
        target = path.parent / name
        if "/" in name:
            try:
                target.parent.mkdir(exist_ok=True)
            except OSError as error:
                raise InputError(f"Cannot make {target.parent}: {error.strerror}.", "Choose another name.") from None
        write_bytes(target, content)
