"""What a screen may leave to --working so as to fit. It never leaves out a statement, nor that one has conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.messages import Message, listing, message


@dataclass(frozen=True)
class Detail:
    """The lengths are in characters."""

    has_blank_lines: bool = True
    says_why_undecided: bool = True
    longest_conditions: int = 180
    longest_formula: int = 260

    def can_show(self, conditions: Sequence[Hypothesis]) -> bool:
        return sum(len(str(condition)) + 2 for condition in conditions) <= self.longest_conditions

    def conditions(self, conditions: Sequence[Hypothesis]) -> Message:
        """To follow the word "with"."""
        if self.can_show(conditions):
            return listing(conditions)
        return message("conditions that --working gives")


_FULL = Detail()
_CLOSE = replace(_FULL, has_blank_lines=False)
_SHORTER = replace(_CLOSE, longest_conditions=90, longest_formula=170)
_WITHOUT_REASONS = replace(_SHORTER, says_why_undecided=False)
_SHORTEST = replace(_WITHOUT_REASONS, longest_conditions=45, longest_formula=90)

FROM_MOST_TO_LEAST = (_FULL, _CLOSE, _SHORTER, _WITHOUT_REASONS, _SHORTEST)
