"""A cross-reference, for the slot of a message."""

from dataclasses import dataclass

from wabah.messages.message import Message


@dataclass(frozen=True)
class Reference:
    """To the block of a document that has this label. It reads "(1b)" for an equation, and "Theorem 2", "Table 1",
    "Figure 3", "Section 4" or "Appendix A" for the rest. Where the document lacks that block, as when only some
    sections are asked for, the words `otherwise` stand in its place."""

    label: str
    otherwise: Message

    def __str__(self) -> str:
        return str(self.otherwise)
