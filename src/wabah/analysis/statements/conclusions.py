"""What a statement about a theorem can conclude. Every other conclusion is in the file of its question."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from wabah.analysis.proofs.verdicts import Subject

if TYPE_CHECKING:
    from wabah.analysis.proofs.many_starts import Runs
    from wabah.analysis.proofs.method import Proof


@dataclass(frozen=True)
class TheoremHolds:
    """`aside` are the running counts of which it says nothing."""

    subject: Subject
    proof: Proof
    aside: tuple[str, ...]


@dataclass(frozen=True)
class TheoremFails:
    """Or is open, if the statement is undecided: perhaps only at these values, `beside_a_theorem` for others."""

    subject: Subject
    beside_a_theorem: bool = False


@dataclass(frozen=True)
class RunsSuggest:
    """What runs from many starts did, where global stability is open."""

    subject: Subject
    runs: Runs
