"""The result of `Model.check`."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from wabah.api.screened import Screened, worked
from wabah.messages import message

if TYPE_CHECKING:
    from wabah.analysis.claims.judge import Judgements
    from wabah.model.model import Model
    from wabah.report.document import Document
    from wabah.report.screen.commands.frame import Answer


@dataclass(frozen=True)
class Claim:
    """`verdict` is "holds", "fails" or "undecided", and `status` says whether that is "proved" or "computed".
    `counterexample` has the values to change, for `with_values` or --set, and is None if there is none."""

    text: str
    verdict: str
    status: str
    evidence: str
    counterexample: dict[str, str] | None


def claims_of(model: Model) -> Claims:
    from wabah.analysis.by_size import judge_claims

    return Claims(judge_claims(model))


class Claims(Screened):
    """Print it, or let a notebook show it. `claims` are in the order in which they were written."""

    def __init__(self, results: Judgements) -> None:
        from wabah.report.sections.claims import evidence

        self._results, self.warnings = results, results.warnings
        self.claims = tuple(
            Claim(claim.text, found.verdict, found.status.value, str(evidence(found)), found.counterexample)
            for claim, found in zip(results.model.claims, results.rulings, strict=True)
        )

    def to_dict(self) -> dict[str, Any]:
        from wabah.report.data import FORMAT, conditions_data, plain

        pairs = zip(self.claims, self._results.rulings, strict=True)
        claims = [asdict(claim) | plain(conditions_data(ruling.statement)) for claim, ruling in pairs]
        return {"format": FORMAT, "claims": claims, "warnings": list(self.warnings)}

    def _answer(self) -> Answer:
        from wabah.report.screen.commands.claims import claims_answer

        return claims_answer(self._results)

    def _document(self) -> Document:
        from wabah.report.document import Section
        from wabah.report.sections.claims import claim_blocks

        return worked(self._results.model, [Section(message("Claims"), claim_blocks(self._results))])
