"""The list of the works that a report cites, and the form of an entry in it."""

from dataclasses import dataclass

from wabah.literature import Work
from wabah.messages import listing, message, say, separated
from wabah.report.document import Document, every_inline

HEADING = message("References")


@dataclass(frozen=True)
class Entry:
    """Its text in three parts. The one in italics is the name of the journal, or the title of a book."""

    before: str
    italic: str
    after: str


def works_cited(document: Document) -> list[Work]:
    """Each once, by authors and then by year. The document must be in words already."""
    parts = every_inline([*document.blocks, *document.appendix])
    works = {part for part in parts if isinstance(part, Work)}
    return sorted(works, key=lambda work: ([author.casefold() for author in work.authors], work.year, work.key))


def entry(work: Work) -> Entry:
    """In the language that is spoken."""
    if work.authors[-1] == "others":
        authors = message("{first} and others", first=separated(work.authors[:-1]))
    else:
        authors = listing(work.authors)
    opening = f"{say(authors)} ({work.year}). "
    if not work.journal:
        return Entry(opening, work.title, f". {work.publisher}.")
    place = ", ".join(part for part in (work.volume, work.pages) if part)
    return Entry(f"{opening}{work.title}. ", work.journal, f" {place}." if place else ".")
