"""What one topic gives to a chapter."""

from collections.abc import Sequence, Set
from dataclasses import dataclass

from wabah.analysis.proofs.subjects import Subject
from wabah.messages import sentences
from wabah.report.document import Block, Paragraph

_SHORT_PARAGRAPH = 330


@dataclass(frozen=True)
class Part:
    """The blocks of its section, of which any section of `working` goes to the appendix. The rest are whole sentences
    for the closing sections: what it leaves `undecided`, its `conclusions` in the terms of the disease, and its
    `suggestions`, each with the subjects on which it bears if they are undecided."""

    blocks: Sequence[Block] = ()
    undecided: Sequence[str] = ()
    conclusions: Sequence[str] = ()
    suggestions: Sequence[tuple[Set[Subject], str]] = ()


def run_on(blocks: Sequence[Block]) -> list[Block]:
    """With each short paragraph joined to the one after it, so that the page is not a list of single lines."""
    joined: list[Block] = []
    for block in blocks:
        last = joined[-1] if joined else None
        if isinstance(last, Paragraph) and isinstance(block, Paragraph) and len(str(last.content)) < _SHORT_PARAGRAPH:
            joined[-1] = Paragraph(sentences(last.content, block.content))
        else:
            joined.append(block)
    return joined
