"""Writing a model in another format."""

import re
from pathlib import Path

from wabah.api.arguments import about
from wabah.api.display import FileName
from wabah.errors import InputError, listing
from wabah.formats.files import write_text
from wabah.model.model import Model

ENDINGS = {
    ".epi": "epi",
    ".tex": "latex",
    ".xml": "sbml",
    ".sbml": "sbml",
    ".ode": "xpp",
    ".m": "matlab",
    ".py": "scipy",
}
FORMATS = tuple(dict.fromkeys(ENDINGS.values()))


def converted(read: Model, path: FileName | None, to: str | None) -> str:
    from wabah.formats.export import code, epi, latex, programs, sbml

    target = Path("model.epi" if path is None else path)
    to = to or ENDINGS.get(target.suffix.lower())
    if to not in FORMATS:
        remedy = f"End the name in {listing(ENDINGS, 'or')}, or choose {listing(FORMATS, 'or')} with --to."
        raise InputError("That is not a format that Wabah writes.", remedy)
    model = about(read, written_out=True)
    if to == "matlab":
        content = programs.as_matlab(
            model, re.sub(r"^(?![A-Za-z])", "model", re.sub(r"\W", "_", target.stem, flags=re.ASCII))
        )
    elif to == "epi":
        content = epi.as_epi(code.renamed(model) if model.grouped else model)
    else:
        writers = {
            "latex": latex.as_latex,
            "sbml": sbml.as_sbml,
            "xpp": programs.as_xpp,
            "scipy": programs.as_python,
        }
        content = writers[to](model)
    if path is not None:
        write_text(target, content)
    return content
