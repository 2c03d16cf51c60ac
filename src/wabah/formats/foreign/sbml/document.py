"""An SBML file as a document of libSBML, once it is known to be plain XML and valid core SBML."""

import re
from typing import Any
from xml.parsers import expat

from wabah.errors import InputError, Place
from wabah.messages import listing, message

# The namespace of the annotation in which an export keeps the lines that SBML has no place for.
WABAH_NAMESPACE = "urn:wabah:lines"
_DEEPEST_XML = 150
_REFUSED_PACKAGES = ("comp", "fbc", "qual", "multi", "spatial", "arrays", "distrib")


def libsbml() -> Any:
    try:
        import libsbml as library
    except ImportError:
        cause = message("SBML needs libSBML, which is an extra.")
        raise InputError(cause, message("Run 'pip install python-libsbml'.")) from None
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
            cause = message(
                "{file} is nested deeper than the limit of {levels} levels.", file=source, levels=_DEEPEST_XML
            )
            raise InputError(cause, message("Check the file."))

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        raise InputError(message("{file} has a DOCTYPE, which SBML does not use.", file=source), message("Remove it."))

    parser = expat.ParserCreate("utf-8", " ")
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cause = message("This is not well-formed XML: {reason}.", reason=expat.ErrorString(error.code))
        place = Place(source, error.lineno, _line(content, error.lineno), error.offset)
        raise InputError(cause, message("Export it again."), place) from None
    return lines


def read_document(content: str, source: str) -> Any:
    sbml = libsbml()
    # The text has been decoded already, so any encoding that it declares is out of date.
    body = re.sub(r"^\s*<\?xml[^>]*>", "", content)
    document = sbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + body)  # not prose
    for i in range(document.getNumErrors()):
        error = document.getError(i)
        if error.getSeverity() >= sbml.LIBSBML_SEV_ERROR:
            cause = message("This is not valid SBML: {reason}.", reason=error.getShortMessage().rstrip("."))
            place = Place(source, error.getLine(), _line(content, error.getLine()).strip())
            raise InputError(cause, message("Export it again."), place)
    if document.getModel() is None:
        cause = message("{file} holds no SBML model.", file=source)
        raise InputError(cause, message("Check that it is the right file."))
    packages = [document.getPlugin(i).getPackageName() for i in range(document.getNumPlugins())]
    if refused := [name for name in packages if name in _REFUSED_PACKAGES]:
        cause = message(
            "{file} uses the SBML package {packages}, which is not supported.", file=source, packages=listing(refused)
        )
        raise InputError(cause, message("Export it as core SBML."))
    return document


def _line(content: str, number: int) -> str:
    lines = content.split("\n")
    return lines[number - 1] if 1 <= number <= len(lines) else ""
