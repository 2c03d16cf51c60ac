"""The list of the works that a report cites, and the form of an entry in it."""

from collections.abc import Iterable
from dataclasses import dataclass

from wabah.analysis.proofs.verdicts import Proofs
from wabah.literature import Work
from wabah.messages import listing, message, say, separated
from wabah.report.document import Block, Document, Paragraph, Verbatim, every_inline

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


SOURCES = {
    "delay roots": "Breda, D., Maset, S. and Vermiglio, R. (2005). Pseudospectral differencing methods for "
    "characteristic roots of delay differential equations. SIAM Journal on Scientific Computing 27, 482–495.",
    "threshold": "Castillo-Chavez, C. and Song, B. (2004). Dynamical models of tuberculosis and their applications. "
    "Mathematical Biosciences and Engineering 1, 361–404.",
    "Routh-Hurwitz": "Gantmacher, F. R. (1959). The Theory of Matrices, volume 2. Chelsea.",
    "continuation": "Kuznetsov, Y. A. (2004). Elements of Applied Bifurcation Theory, third edition. Springer.",
    "optimal control": "Lenhart, S. and Workman, J. T. (2007). Optimal Control Applied to Biological Models. "
    "Chapman & Hall/CRC.",
    "Cayley": "Meerbergen, K., Spence, A. and Roose, D. (1994). Shift-invert and Cayley transforms for detection of "
    "rightmost eigenvalues of nonsymmetric matrices. BIT 34, 409–423.",
    "profiles": "Raue, A. and others (2009). Structural and practical identifiability analysis of partially observed "
    "dynamical models by exploiting the profile likelihood. Bioinformatics 25, 1923–1929.",
    "types": "Roberts, M. G. and Heesterbeek, J. A. P. (2003). A new method for estimating the effort required to "
    "control an infectious disease. Proceedings of the Royal Society of London B 270, 1359–1364.",
    "R0": "van den Driessche, P. and Watmough, J. (2002). Reproduction numbers and sub-threshold endemic equilibria "
    "for compartmental models of disease transmission. Mathematical Biosciences 180, 29–48.",
}


def cited_works(proofs: Proofs) -> list[str]:
    """The sources of the methods whose proofs a report prints, in full."""
    shown = (proofs.verdict(subject).proof for subject in proofs.subjects_shown)
    return [Verbatim(source) for proof in shown if proof for source in proof.method.sources]


def bibliography(sources: Iterable[str]) -> list[Block]:
    """Each once, by first author. A source is a key of SOURCES, or a work in full as `Verbatim` text."""
    works = {source if isinstance(source, Verbatim) else SOURCES[source] for source in sources}
    return [Paragraph(Verbatim(work)) for work in sorted(works, key=str.casefold)]
