"""An SBML file as a document of libSBML, once it is known to be plain XML and valid core SBML."""

import re
from typing import Any
from xml.parsers import expat

from wabah.errors import InputError, Place
from wabah.messages import listing

# The namespace of the annotation in which an export keeps the lines that SBML has no place for.
WABAH_NAMESPACE = "urn:wabah:lines"
_DEEPEST_XML = 150
_REFUSED_PACKAGES = ("comp", "fbc", "qual", "multi", "spatial", "arrays", "distrib")


def libsbml() -> Any:
    try:
        import libsbml as library
    except ImportError:
        raise InputError("SBML needs libSBML, which is an extra.", "Run 'pip install python-libsbml'.") from None
    return library


def inspect_xml(content: str, source: str) -> list[str]:
    """Refuses what is not plain XML before libSBML sees it. Returns the lines that an export of ours keeps."""
    depth, lines = 0, []

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if name == f"{WABAH_NAMESPACE} line":
            lines.append(" ".join(attributes.get("text", "").split()))
        if depth > _DEEPEST_XML:
            raise InputError(f"{source} is nested deeper than the limit of {_DEEPEST_XML} levels.", "Check the file.")

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{source} has a DOCTYPE, which SBML does not use.", "Remove it.")

    parser = expat.ParserCreate("utf-8", " ")
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cause = f"This is not well-formed XML: {expat.ErrorString(error.code)}."
        place = Place(source, error.lineno, _line(content, error.lineno), error.offset)
        raise InputError(cause, "Export it again.", place) from None
    return lines


def read_document(content: str, source: str) -> Any:
    sbml = libsbml()
    # The text has been decoded already, so any encoding that it declares is out of date.
    body = re.sub(r"^\s*<\?xml[^>]*>", "", content)
    document = sbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + body)
    for i in range(document.getNumErrors()):
        error = document.getError(i)
        if error.getSeverity() >= sbml.LIBSBML_SEV_ERROR:
            cause = f"This is not valid SBML: {error.getShortMessage().rstrip('.')}."
            place = Place(source, error.getLine(), _line(content, error.getLine()).strip())
            raise InputError(cause, "Export it again.", place)
    if document.getModel() is None:
        raise InputError(f"{source} holds no SBML model.", "Check that it is the right file.")
    packages = [document.getPlugin(i).getPackageName() for i in range(document.getNumPlugins())]
    if refused := [name for name in packages if name in _REFUSED_PACKAGES]:
        cause = f"{source} uses the SBML package {listing(refused)}, which is not supported."
        raise InputError(cause, "Export it as core SBML.")
    return document


def _line(content: str, number: int) -> str:
    lines = content.split("\n")
    return lines[number - 1] if 1 <= number <= len(lines) else ""
