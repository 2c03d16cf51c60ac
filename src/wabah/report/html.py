"""A document as one HTML file that needs nothing else: formulas are MathML and figures are embedded."""

import base64
import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, Template
from latex2mathml.converter import convert
from markupsafe import Markup

from wabah.analysis.status import Status
from wabah.report.document import Document, Line, Math, Matrix, Picture, inlines

_WIDEST_MATRIX = 105


@cache
def _mathml(latex: str) -> Markup:
    # The LaTeX is our own. A user's names reach it only as letters and digits.
    written = convert("\\displaystyle " + latex) if latex else ""
    return Markup(written.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))


def _math(math: Math) -> Markup:
    pieces = (piece if not i else "{}" + piece for i, piece in enumerate(math.pieces))
    return Markup("<wbr>").join(map(_mathml, pieces))


def _line(line: Line) -> Markup:
    return Markup().join(
        Markup('<span class="mark {0}">{0}</span>').format(part.value)
        if isinstance(part, Status)
        else _math(part)
        if isinstance(part, Math)
        else part
        for part in inlines(line)
    )


def _printed_width(entry: Math) -> int:
    """In characters, roughly: a fraction is as wide as its wider half, and a Greek name is one letter."""
    return (
        max(len(re.sub(r"[A-Za-z]+|[*_^]", lambda m: "x" * m[0].isalpha(), half)) for half in entry.text.split("/")) + 2
    )


def _is_wide(matrix: Matrix) -> bool:
    return sum(max(map(_printed_width, column)) for column in zip(*matrix.rows, strict=True)) > _WIDEST_MATRIX


def _image(picture: Picture) -> str:
    from wabah.report.figures import render

    return "data:image/svg+xml;base64," + base64.b64encode(render(picture.figure, "svg")).decode()


@cache
def _template() -> Template:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(line=_line, image=_image, kind=lambda block: type(block).__name__, is_wide=_is_wide)
    return environment.from_string(files("wabah.report").joinpath("page.html.jinja").read_text(encoding="utf-8"))


def as_html(document: Document, whole_page: bool = True) -> str:
    """Without `whole_page`, a fragment for a notebook, with the working folded away."""
    return _template().render(document=document, whole_page=whole_page)
