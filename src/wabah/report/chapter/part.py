"""What one topic gives to a chapter."""

from collections.abc import Sequence
from dataclasses import dataclass

from wabah.report.document import Block


@dataclass(frozen=True)
class Part:
    """The blocks of its section, of which any section of `working` goes to the appendix. The rest are whole sentences
    for the closing sections: what it leaves `undecided`, its `suggestions` on the theorems that are undecided, and its
    `conclusions` in the terms of the disease."""

    blocks: Sequence[Block] = ()
    undecided: Sequence[str] = ()
    conclusions: Sequence[str] = ()
    suggestions: Sequence[str] = ()
