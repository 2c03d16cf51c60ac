"""A document as one HTML file that needs nothing else: formulas are MathML and figures are embedded."""

import base64
from functools import cache
from importlib.resources import files

from jinja2 import Environment, Template
from latex2mathml.converter import convert
from markupsafe import Markup, escape

from wabah.analysis.status import Status
from wabah.model.breaking import width
from wabah.report.document import Document, Line, Math, Picture, inlines
from wabah.report.writers.layout import SMALLEST, Numbers, by_entries, column_shares, matrix_scale


@cache
def _mathml(latex: str) -> Markup:
    # The LaTeX is our own. A user's names reach it only as letters and digits.
    written = convert("\\displaystyle " + latex) if latex else ""
    return Markup(written.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))


def _typeset(math: Math, after: str) -> Markup:
    """A short formula stays whole, and the mark after it stays on its line."""
    pieces = [math.latex] if width(math.latex) < 24 else [p if not i else "{}" + p for i, p in enumerate(math.pieces)]
    *most, last = map(_mathml, pieces)
    return Markup("<wbr>").join(
        [*most, Markup('<span class="tied">{}{}</span>').format(last, after) if after else last]
    )


def line_html(line: Line, document: Document | None = None) -> Markup:
    parts, written = [*inlines(line), ""], []
    for i in range(len(parts) - 1):
        part, following = parts[i : i + 2]
        if isinstance(part, Math):
            mark = following[:1] if isinstance(following, str) and following[:1] in ".,:" else ""
            parts[i + 1] = following[1:] if mark and isinstance(following, str) else following
            written.append(_typeset(part, mark))
        elif isinstance(part, Status):
            written.append(
                Markup('<span class="mark {}">{}</span>').format(part.value, document.say(part) if document else part)
            )
        else:
            written.append(escape(part))
    return Markup().join(written)


def _image(picture: Picture) -> str:
    from wabah.report.figures import render

    return "data:image/svg+xml;base64," + base64.b64encode(render(picture.figure, "svg")).decode()


@cache
def _template() -> Template:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(
        line=line_html, image=_image, kind=lambda block: type(block).__name__, scale=matrix_scale
    )
    environment.globals.update(by_entries=by_entries, column_shares=column_shares, smallest=SMALLEST)
    return environment.from_string(files(__package__).joinpath("page.html.jinja").read_text(encoding="utf-8"))


def as_html(document: Document, whole_page: bool = True, bare: bool = False) -> str:
    """Without `whole_page`, a fragment for a notebook, with the working folded away. A `bare` one has no title."""
    return _template().render(document=document, whole_page=whole_page, bare=bare, numbers=Numbers(document))
